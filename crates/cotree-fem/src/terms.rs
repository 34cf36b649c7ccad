//! The terms of the equations, as both families of elements see them: a material's tensors, their
//! weights, and how a tensor is pulled back to a tile's own coordinates.

use std::borrow::Cow;

use cotree_geometry::Point;
use cotree_geometry::vector::{cross, determinant, dot};
use cotree_linalg::C64;

use crate::stretch::{Stretch, StretchPart};

/// A real 3 × 3 matrix, by rows.
pub type Matrix3 = [[f64; 3]; 3];

/// The kind of a field, which decides how it is mapped from a reference shape.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// Scalar potentials.
    Nodal,
    /// Fields with continuous tangential parts.
    Edge,
    /// Their curls.
    Face,
}

/// The factors by which a region's [`MaterialTensors`] are multiplied.
#[derive(Debug, Clone, Copy, Default)]
pub struct Weights {
    /// For the curl-curl term.
    pub curl: C64,
    /// For the mass terms.
    pub mass: [C64; 2],
    /// Only for a region of the outer layers, whose tiles it makes complex.
    pub stretch: Option<Stretch>,
}

impl Weights {
    /// With the curl-curl term times `curl`, and the mass terms times `mass`.
    pub fn scaled(self, curl: C64, mass: C64) -> Self {
        Self { curl: curl * self.curl, mass: self.mass.map(|weight| mass * weight), ..self }
    }
}

/// One entry of a tile's edge matrices, before the weights.
#[derive(Debug, Clone, Copy)]
pub struct Entry {
    /// The test function's place in the tile.
    pub row: usize,
    /// The trial function's place in the tile.
    pub column: usize,
    /// The curl-curl term.
    pub curl: f64,
    /// The mass terms; the second is zero where the material has only one.
    pub mass: [f64; 2],
}

/// The real, symmetric tensors of a region's material. [`Weights`] scale them.
#[derive(Debug, Clone)]
pub struct MaterialTensors {
    /// In the curl-curl matrix K.
    pub curl: Matrix3,
    /// In the mass matrix M, which is a sum of one or two terms.
    pub mass: Vec<Matrix3>,
    /// In a stretched region, which of its two real metrics is meant.
    pub part: Option<StretchPart>,
}

impl MaterialTensors {
    /// The real tensors whose matrices, each times its factor, add up to those under `stretch`. With
    /// no stretch they are these tensors alone.
    pub fn parts(&self, stretch: Option<Stretch>) -> impl Iterator<Item = (C64, Cow<'_, Self>)> {
        let units = [C64::ONE, C64::I].into_iter().take(1 + usize::from(stretch.is_some()));
        units.map(move |unit| {
            let part = stretch.map(|stretch| StretchPart { stretch, is_imaginary: unit == C64::I });
            (unit, part.map_or(Cow::Borrowed(self), |_| Cow::Owned(Self { part, ..self.clone() })))
        })
    }
}

/// The vectors that a form's three components multiply, times the Jacobian's determinant.
fn frame(form: Form, tangents: &[Point; 3]) -> [Point; 3] {
    match form {
        Form::Face => *tangents,
        _ => [0, 1, 2].map(|d| cross(tangents[(d + 1) % 3], tangents[(d + 2) % 3])),
    }
}

/// The Cartesian vector that each of a form's components multiplies. The determinant keeps its sign,
/// which makes curls right on left-handed tiles.
pub(crate) fn unit_frame(form: Form, tangents: &[Point; 3]) -> [Point; 3] {
    let scale = 1.0 / determinant(*tangents);
    frame(form, tangents).map(|vector| vector.map(|x| x * scale))
}

/// The index of entry (a, b) among the six of a symmetric matrix, which are stored in the order 00,
/// 11, 22, 12, 02, 01.
pub(crate) fn packed(a: usize, b: usize) -> usize {
    if a == b { a } else { 6 - a - b }
}

/// Pulls `tensor` back to the tile's parameters, and returns the entries of the result g in the
/// order of [`packed`]. The integral of uᵀ `tensor` v over the tile is that of ûᵀ g v̂ over the
/// parameters, where û and v̂ are the form's components there.
pub(crate) fn pull_back(form: Form, tensor: &Matrix3, tangents: &[Point; 3]) -> [f64; 6] {
    let frame = frame(form, tangents);
    let scale = 1.0 / determinant(*tangents).abs();
    let mapped = frame.map(|vector| tensor.map(|row| dot(row, vector) * scale));
    [(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)].map(|(a, b)| dot(frame[a], mapped[b]))
}
