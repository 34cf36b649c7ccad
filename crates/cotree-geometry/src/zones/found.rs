//! Whether the bodies or the faces that lie in a zone make up all of it.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::unionfind::UnionFind;
use serde::{Deserialize, Serialize};

use super::zone::Fitted;
use crate::vector::{grid, lerp};
use crate::{Face, Geometry, Point};

/// What a zone holds.
#[doc(hidden)]
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Found {
    /// The bodies that fill the zone, as far as it lies in the model.
    Bodies(Vec<usize>),
    /// The faces that fill a flat zone, each from one side.
    Faces(Vec<Face>),
    /// The bodies of a slice of metal that runs through a zone which the geometry does not follow.
    Metal(Vec<usize>),
    /// The zone misses the model.
    Outside,
    /// The geometry has no face where the zone has one, near this point.
    NotFollowed(Point),
}

/// What one family of elements found in a zone.
#[derive(Default)]
pub(super) struct Held {
    pub(super) is_touched: bool,
    /// Ascending.
    pub(super) bodies: Vec<usize>,
    /// The faces in a flat zone, from either side or from both.
    pub(super) faces: Vec<Face>,
    /// The edges of the tiles' faces in a flat zone, once for each such face, with their boxes.
    pub(super) edges: Vec<(usize, [Point; 2])>,
    /// The edges at which a flat zone leaves the model.
    pub(super) wall_edges: BTreeSet<usize>,
}

impl Held {
    pub(super) fn judge(self, geometry: &Geometry, zone: &Fitted) -> Found {
        if self.bodies.is_empty() && self.faces.is_empty() {
            return if self.is_touched {
                Found::NotFollowed(zone.centre())
            } else {
                Found::Outside
            };
        }
        let stray = match (zone.flat_axis(), zone.metal) {
            (Some(axis), _) => self.stray_edge(zone, axis),
            (None, None) => self.stray_face(geometry, zone),
            (None, Some(metal)) if self.is_one_slice(geometry, zone, metal.direction) => {
                return Found::Metal(self.bodies);
            }
            (None, Some(_)) => Some([zone.centre(); 2]),
        };
        match stray {
            Some([low, high]) => Found::NotFollowed(lerp(low, high, 0.5)),
            None if self.faces.is_empty() => Found::Bodies(self.bodies),
            None => Found::Faces(geometry.bodies().each_once(self.faces)),
        }
    }

    /// A face at which the bodies end, though neither the zone nor the model does.
    fn stray_face(&self, geometry: &Geometry, zone: &Fitted) -> Option<[Point; 2]> {
        let all = geometry.bodies();
        let is_outside = |other: Face| self.bodies.binary_search(&other.patch).is_err();
        let faces = self.bodies.iter().flat_map(|&body| all.faces(body));
        let ends = faces.filter(|&face| all.neighbour(face).is_some_and(is_outside));
        ends.map(|face| all.face_bounds(face)).find(|&own| zone.plane_of(own, None).is_none())
    }

    /// An edge at which the faces end, though neither the zone nor the model does.
    fn stray_edge(&self, zone: &Fitted, flat_axis: usize) -> Option<[Point; 2]> {
        let mut uses: BTreeMap<usize, usize> = BTreeMap::new();
        self.edges.iter().for_each(|&(edge, _)| *uses.entry(edge).or_default() += 1);
        let ends = self.edges.iter().filter(|(edge, _)| uses[edge] == 1);
        let inside = ends.filter(|(edge, _)| !self.wall_edges.contains(edge));
        inside.map(|&(_, own)| own).find(|&own| zone.plane_of(own, Some(flat_axis)).is_none())
    }

    /// Whether the bodies are joined, and reach the middle of the zone. Otherwise the zone lies
    /// across a gap, which it must follow exactly.
    fn is_one_slice(&self, geometry: &Geometry, zone: &Fitted, direction: Point) -> bool {
        let all = geometry.bodies();
        let (mut joined, mut first_at) = (UnionFind::new(self.bodies.len()), BTreeMap::new());
        let mut corners = Vec::new();
        for (index, &body) in self.bodies.iter().enumerate() {
            for entity in all.contacts(body) {
                joined.union(*first_at.entry(entity).or_insert(index), index);
            }
            let own = all.bounding_box(body);
            corners.extend(grid([2; 3]).map(|ends| [0, 1, 2].map(|d| own[ends[d]][d])));
        }
        (1..self.bodies.len()).all(|index| joined.equiv(0, index))
            && zone.reaches_middle(direction, &corners)
    }
}
