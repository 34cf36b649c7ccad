//! The faces of a mesh's bodies.
//!
//! A face is a set of cell faces that are joined by edges and that nothing tells apart: they have
//! the same bodies on their two sides, the same marks, and the same bounding planes of the model.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::bodies::Body;
use super::planes::Planes;
use crate::Face;
use crate::cells::complex::Complex;

/// By the key of a cell face in a complex, the surfaces of the input that it lies in, ascending.
pub(crate) type Marks = FxHashMap<[u32; 4], Vec<u32>>;

/// A face as one body has it.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Side {
    /// The same face from its other side. A marked surface inside a body is its own neighbour.
    pub(crate) neighbour: Option<Face>,
    /// The surfaces of the input that it lies in.
    pub(crate) marks: Vec<u32>,
    /// For an outer face, a bit for each bounding plane: twice the axis, plus one for the upper.
    pub(crate) planes: u8,
    /// Its entities with those of its rim, ascending.
    pub(crate) entities: Vec<u32>,
    /// An entity that is a single vertex.
    pub(crate) vertex: u32,
    pub(crate) area: f64,
    /// The sum over its cells of their area on it, over their depth.
    pub(crate) area_over_depth: f64,
}

impl Side {
    pub(crate) fn is_outer(&self) -> bool {
        self.neighbour.is_none()
    }
}

/// What all cell faces of one face share.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Kind<'a> {
    body: u32,
    other_body: Option<u32>,
    marks: &'a [u32],
    planes: u8,
}

/// Gives the bodies their sides, and tells each cell which sides its faces lie in.
pub(super) fn find(complex: &mut Complex, bodies: &mut [Body], marks: &Marks, planes: &Planes) {
    let list = &complex.list;
    let mut found = Vec::new();
    for (at, face) in complex.sides() {
        let (cell, across) = (&list.cells[at], complex.across(at, face));
        let other_body = across.map(|other| list.cells[other].body);
        // An inner face is taken once, from the lower body or else from the lower cell.
        if across.is_some_and(|other| (list.cells[other].body, other) < (cell.body, at)) {
            continue;
        }
        let marks = marks.get(&cell.key(cell.shape.faces()[face])).map_or(&[][..], Vec::as_slice);
        if other_body != Some(cell.body) || !marks.is_empty() {
            let planes = if across.is_none() { planes.holding(list, cell, face) } else { 0 };
            found.push((at, face, Kind { body: cell.body, other_body, marks, planes }));
        }
    }
    let mut joined = UnionFind::<usize>::new(found.len());
    let mut first_on_edge = FxHashMap::default();
    for (index, &(at, face, kind)) in found.iter().enumerate() {
        for (edge, _) in complex.rim(at, face) {
            joined.union(*first_on_edge.entry((edge, kind)).or_insert(index), index);
        }
    }

    let mut face_of_root = vec![None; found.len()];
    for (&(at, face, kind), root) in found.iter().zip(joined.into_labeling()) {
        let cell = complex.list.cells[at];
        let vertex = cell.vertices[cell.shape.faces()[face][0]];
        let own = *face_of_root[root].get_or_insert_with(|| add_face(bodies, kind, vertex));
        let area = complex.list.area(&cell, face);
        let entity = complex.face_entity(at, face);
        let far = complex.across(at, face).zip(bodies[own.patch].sides[own.side].neighbour).map(
            |(other, own)| {
                (
                    other,
                    (0..6).take_while(|&face| complex.face_entity(other, face) != entity).count(),
                    own,
                )
            },
        );
        for (at, face, whole) in [(at, face, own)].into_iter().chain(far) {
            complex.list.cells[at].sides[face] = whole.side as u32;
            // A surface inside a body has cells on both sides, and each brings half of its area.
            let share = if kind.other_body == Some(kind.body) { 0.5 } else { 1.0 };
            let side = &mut bodies[whole.patch].sides[whole.side];
            side.area += share * area;
            side.area_over_depth +=
                share * area / complex.list.depth(&complex.list.cells[at], face);
        }
    }
}

/// Adds a face to the bodies on its two sides, and returns it as `kind.body` has it.
fn add_face(bodies: &mut [Body], kind: Kind, vertex: u32) -> Face {
    let next = |body: u32| Face { patch: body as usize, side: bodies[body as usize].sides.len() };
    let (own, other) = (next(kind.body), kind.other_body.map(next));
    let side = |neighbour| Side {
        neighbour,
        marks: kind.marks.to_vec(),
        planes: kind.planes,
        vertex,
        ..Side::default()
    };
    bodies[own.patch].sides.push(side(other));
    if let Some(other) = other.filter(|&other| other != own) {
        bodies[other.patch].sides.push(side(Some(own)));
    }
    own
}
