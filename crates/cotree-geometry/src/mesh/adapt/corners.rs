//! Finds the edges at which the fields are singular, which are called *corners*.

use std::f64::consts::{FRAC_PI_2, PI};

use super::hints::Hints;
use crate::vector::{add_scaled, dot, norm};
use crate::{Face, Geometry, Point};

/// A surface that bends by less than this angle, 35°, counts as flat. A smaller angle would take the
/// facets of a curved surface for corners, and a larger one would miss those of an octagon.
const FLAT: f64 = 0.61;

/// The part of one tile that lies at an edge.
pub(super) struct Wedge {
    pub(super) body: usize,
    /// The edge's tangent.
    pub(super) along: Point,
    /// For each of the tile's two faces there, a vector that leaves the edge within it.
    pub(super) arms: [Point; 2],
    /// The geometry's faces that those two lie in.
    pub(super) faces: [Option<Face>; 2],
}

/// How singular the fields are at an edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Corner {
    /// Between dielectrics.
    Weak,
    /// On a conductor, a core, a sheet or the model's boundary.
    Strong,
}

impl Wedge {
    /// An arm as a unit vector at right angles to the edge.
    fn arm(&self, side: usize) -> Point {
        let share = dot(self.arms[side], self.along) / dot(self.along, self.along);
        let across = add_scaled(self.arms[side], -share, self.along);
        across.map(|x| x / norm(across))
    }

    fn angle(&self) -> f64 {
        libm::acos(dot(self.arm(0), self.arm(1)).clamp(-1.0, 1.0))
    }
}

/// What the edge with these `wedges` round it is; none if the fields are smooth on each side of it.
pub(super) fn corner(geometry: &Geometry, hints: &Hints, wedges: &[Wedge]) -> Option<Corner> {
    if wedges.iter().all(|wedge| wedge.faces == [None; 2]) {
        return None;
    }
    let mut angles: Vec<(usize, f64)> = Vec::new();
    let (mut walls, mut sheets, mut sheet_arms) = (Vec::new(), Vec::new(), [0.0; 3]);
    for wedge in wedges {
        let material = hints.bodies[wedge.body].material;
        match angles.iter_mut().find(|(known, _)| *known == material) {
            Some((_, angle)) => *angle += wedge.angle(),
            None => angles.push((material, wedge.angle())),
        }
        for (side, face) in wedge.faces.into_iter().enumerate() {
            let Some(face) = face else { continue };
            let condition = hints.conditions.get(&face);
            if geometry.is_outer(face) {
                walls.push(condition);
            } else if condition.is_some() {
                sheets.push(condition);
                sheet_arms = add_scaled(sheet_arms, 0.5, wedge.arm(side));
            }
        }
    }

    // Each face of a sheet was met from both sides. A sheet is smooth where it goes straight on, and
    // where it ends on a wall.
    let is_alike = |all: &[Option<&usize>]| all.iter().all(|one| *one == all[0]);
    let is_smooth_sheet = match sheets.len() {
        0 => true,
        2 => !walls.is_empty(),
        4 => walls.is_empty() && is_alike(&sheets) && norm(sheet_arms) < FLAT,
        _ => false,
    };
    // A wall acts as a mirror, so an angle there counts twice, and twice again between two
    // different walls or beside a second material.
    let widest = match (angles.len(), walls.is_empty()) {
        (1, true) => f64::INFINITY,
        (2, true) => PI,
        (1, false) if is_alike(&walls) => PI,
        (1 | 2, false) => FRAC_PI_2,
        _ => f64::NEG_INFINITY,
    };
    if is_smooth_sheet && !angles.iter().any(|&(_, angle)| angle > widest + FLAT) {
        return None;
    }
    let carries = wedges.iter().any(|wedge| hints.bodies[wedge.body].carries);
    let is_strong = carries || !is_smooth_sheet || !walls.is_empty();
    Some(if is_strong { Corner::Strong } else { Corner::Weak })
}
