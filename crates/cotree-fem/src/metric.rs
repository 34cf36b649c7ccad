//! Materials pulled back to a patch's parameters.

use cotree_geometry::Point;
use cotree_geometry::vector::{cross, determinant, dot};

use crate::grid::Form;
use crate::space::LocalPatch;

/// A real 3 × 3 matrix, by rows.
pub type Matrix3 = [[f64; 3]; 3];

/// A cross term this much smaller than its diagonal terms is rounding.
const NEGLIGIBLE: f64 = 1e-13;

/// The real, symmetric tensors of a patch's material. [`crate::PatchWeights`] scale them.
#[derive(Debug, Clone)]
pub struct PatchTensors {
    /// In the curl-curl matrix K.
    pub curl: Matrix3,
    /// In the mass matrix M, which is a sum of one or two terms.
    pub mass: Vec<Matrix3>,
}

/// The vectors that a form's three components multiply, times the Jacobian's determinant.
pub(crate) fn frame(form: Form, tangents: &[Point; 3]) -> [Point; 3] {
    match form {
        Form::Face => *tangents,
        _ => [0, 1, 2].map(|d| cross(tangents[(d + 1) % 3], tangents[(d + 2) % 3])),
    }
}

/// The place of entry (a, b) among a symmetric matrix's six: the diagonal, then by the missing index.
pub(crate) fn packed(a: usize, b: usize) -> usize {
    if a == b { a } else { 6 - a - b }
}

/// The six entries that weigh a form's components in an integral over the parameters.
pub(crate) fn pull_back(form: Form, tensor: &Matrix3, tangents: &[Point; 3]) -> [f64; 6] {
    let frame = frame(form, tangents);
    let scale = 1.0 / determinant(*tangents).abs();
    let mapped = frame.map(|vector| tensor.map(|row| dot(row, vector) * scale));
    [(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)].map(|(a, b)| dot(frame[a], mapped[b]))
}

/// A pulled-back tensor at a patch's quadrature points.
pub(crate) struct Metric {
    /// One point stands for all along an extruded direction.
    pub(crate) shape: [usize; 3],
    /// `[packed entry][point]`; empty where the entry vanishes.
    entries: [Vec<f64>; 6],
}

impl Metric {
    /// The metric of the curl-curl term, then of each mass term.
    pub(crate) fn of_terms(patch: &LocalPatch, tensors: &PatchTensors) -> (Self, Vec<Self>) {
        let points = [0, 1, 2].map(|d| {
            let all = &patch.axes[d].tables.rule.points[..];
            if patch.extruded[d] { &all[..1] } else { all }
        });
        let map = patch.shape.map_grid(points);
        let metric = |form, tensor: &Matrix3| {
            let mut entries: [Vec<f64>; 6] = std::array::from_fn(|_| Vec::with_capacity(map.len()));
            for (_, tangents) in &map {
                for (entry, value) in entries.iter_mut().zip(pull_back(form, tensor, tangents)) {
                    entry.push(value);
                }
            }
            for (a, b) in [(0, 1), (0, 2), (1, 2)] {
                let small = |q: usize| {
                    entries[packed(a, b)][q].powi(2)
                        <= NEGLIGIBLE.powi(2) * entries[a][q] * entries[b][q]
                };
                if (0..map.len()).all(small) {
                    entries[packed(a, b)] = Vec::new();
                }
            }
            Self { shape: points.map(<[f64]>::len), entries }
        };
        let masses = tensors.mass.iter().map(|tensor| metric(Form::Edge, tensor));
        (metric(Form::Face, &tensors.curl), masses.collect())
    }

    /// Entry (a, b) at every point, unless it vanishes.
    pub(crate) fn entry(&self, a: usize, b: usize) -> Option<&[f64]> {
        Some(&self.entries[packed(a, b)][..]).filter(|values| !values.is_empty())
    }
}
