//! The connected perfect conductors that are not grounded, and what decides their potentials.

use std::collections::BTreeSet;

use cotree_geometry::{Bodies, Face};

use crate::model::faces::{Condition, Faces};
use crate::model::pieces::{connected_sets, find_pieces};
use crate::problem::description::Wall;

/// A connected set of faces of kind [`Condition::Conductor`].
pub(crate) struct Conductor {
    /// One of the surfaces that it is made of.
    pub(crate) surface: usize,
    pub(crate) vertex: usize,
    /// Ascending.
    pub(crate) entities: Vec<usize>,
    /// In how many separate places it touches insulating or a-dirichlet walls. Those walls carry
    /// current, so with two places they close a loop through it.
    pub(crate) wall_contacts: usize,
}

/// Those that touch a wall come first.
pub(crate) fn find_conductors(bodies: Bodies<'_>, faces: &Faces) -> Vec<Conductor> {
    let of_surface = |(face, condition)| match condition {
        Condition::Conductor(surface) => Some((face, surface)),
        _ => None,
    };
    let (own, surfaces): (Vec<Face>, Vec<usize>) = faces.iter().filter_map(of_surface).unzip();
    if own.is_empty() {
        return Vec::new();
    }
    let (conductor_of, pieces) = find_pieces(bodies, &own);
    let empty = |vertex| Conductor { surface: 0, vertex, entities: Vec::new(), wall_contacts: 0 };
    let mut conductors: Vec<Conductor> = pieces.iter().map(|piece| empty(piece.vertex)).collect();
    for (entity, conductor) in conductor_of.iter().enumerate() {
        conductor
            .iter()
            .for_each(|&conductor| conductors[conductor as usize].entities.push(entity));
    }
    for (&face, surface) in own.iter().zip(surfaces) {
        let conductor = conductor_of[bodies.face_vertex(face)].expect("each face is in a piece");
        conductors[conductor as usize].surface = surface;
    }
    let walls = faces.of_wall(Wall::Insulating).chain(faces.of_wall(Wall::ADirichlet));
    let on_wall: BTreeSet<usize> = walls.flat_map(|face| bodies.face_entities(face)).collect();
    for conductor in &mut conductors {
        let contact: Vec<usize> =
            conductor.entities.iter().copied().filter(|entity| on_wall.contains(entity)).collect();
        conductor.wall_contacts = connected_sets(bodies, &contact).len();
    }
    conductors.sort_by_key(|conductor| conductor.wall_contacts == 0);
    conductors
}
