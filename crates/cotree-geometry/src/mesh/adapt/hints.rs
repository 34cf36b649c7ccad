//! What a problem's physics says about where its fields vary quickly, before any solve.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Face, Geometry, Point};

/// The physics that a mesh must follow, at the highest frequency.
#[doc(hidden)]
#[derive(Debug, Clone, Default)]
pub struct Hints {
    /// One for each patch, or each body of native cells.
    pub bodies: Vec<BodyHints>,
    /// For a face with a wall, a terminal, a port or a sheet: a number that is equal on faces with
    /// the same one. Both sides of an inner face are listed.
    pub conditions: BTreeMap<Face, usize>,
    /// The outer faces under which no current crowds.
    pub skinless: BTreeSet<Face>,
    /// The windings that do not follow the bodies.
    pub coils: Vec<Coil>,
}

/// What [`Hints`] knows of one body.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct BodyHints {
    /// Any number that is equal for bodies of one material.
    pub material: usize,
    /// Whether it carries a current or a flux, so that the fields crowd at its edges.
    pub carries: bool,
    /// In metres; infinite if it has no skin.
    pub skin_depth: f64,
    /// In metres; infinite if no wave needs resolving in it.
    pub wavelength: f64,
}

/// The outline of a winding.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct Coil {
    /// The box round it.
    pub bounds: [Point; 2],
    /// The least side of its cross-section.
    pub thickness: f64,
    /// By axis, the planes on which its current density jumps.
    pub planes: [Vec<f64>; 3],
}

/// Elements in a winding's box start at half its thickness, but no smaller than this share of the box.
/// A smaller share follows thin windings from the first pass, which then costs more.
const LEAST_COIL_SHARE: f64 = 1.0 / 16.0;
/// A wavelength gets this many elements, divided by the degree. The phase of a line is then about
/// 1 % off.
const ELEMENTS_A_WAVELENGTH: f64 = 10.0;

impl Coil {
    /// The size of the starting mesh's elements in its box.
    pub(super) fn element_size(&self) -> f64 {
        let [low, high] = self.bounds;
        (0..3).map(|x| LEAST_COIL_SHARE * (high[x] - low[x])).fold(self.thickness / 2.0, f64::max)
    }

    /// The distance from its box to another.
    pub(super) fn gap(&self, [low, high]: [Point; 2]) -> f64 {
        let [ours_low, ours_high] = self.bounds;
        crate::vector::norm(
            [0, 1, 2].map(|x| (low[x] - ours_high[x]).max(ours_low[x] - high[x]).max(0.0)),
        )
    }
}

impl BodyHints {
    /// The longest element that resolves its waves.
    pub(super) fn longest_element(&self, degree: usize) -> f64 {
        self.wavelength * degree as f64 / ELEMENTS_A_WAVELENGTH
    }
}

impl Hints {
    /// Whether the current crowds under `face`, inside its own body.
    pub(super) fn has_skin(&self, geometry: &Geometry, face: Face) -> bool {
        let own = &self.bodies[face.patch];
        own.skin_depth.is_finite()
            && match geometry.bodies().neighbour(face) {
                Some(other) => self.bodies[other.patch].material != own.material,
                None => !self.skinless.contains(&face),
            }
    }
}
