//! The connected pieces of the faces on which A is fixed up to a gradient. Current can flow along such
//! a piece, and it is one node of the spanning tree.

use std::collections::BTreeMap;

use cotree_geometry::{Bodies, Face};
use petgraph::unionfind::UnionFind;

use crate::problem::input_error::{InputError, Subject};

/// A connected part of the walls that are not magnetic, the terminals and the perfect conductors.
pub(crate) struct Piece {
    /// One of its vertices: one with A × n = 0, if it has any.
    pub(crate) vertex: usize,
}

/// Numbers the connected pieces of `faces` in the order in which it reaches them, and gives each
/// entity's piece.
pub(crate) fn find_pieces(bodies: Bodies<'_>, faces: &[Face]) -> (Vec<Option<u32>>, Vec<Piece>) {
    let mut sets = UnionFind::new(bodies.entity_count());
    for &face in faces {
        let entities = bodies.face_entities(face);
        entities.iter().for_each(|&entity| _ = sets.union(entities[0], entity));
    }
    let (mut piece_of, mut pieces) = (vec![None; bodies.entity_count()], Vec::new());
    for &face in faces {
        let vertex = bodies.face_vertex(face);
        let piece = *piece_of[sets.find_mut(vertex)].get_or_insert_with(|| {
            pieces.push(Piece { vertex });
            pieces.len() as u32 - 1
        });
        bodies.face_entities(face).into_iter().for_each(|entity| piece_of[entity] = Some(piece));
    }
    (piece_of, pieces)
}

/// Splits ascending entities into connected sets, each ascending.
pub(crate) fn connected_sets(bodies: Bodies<'_>, entities: &[usize]) -> Vec<Vec<usize>> {
    let mut sets = UnionFind::new(entities.len());
    for (place, &entity) in entities.iter().enumerate() {
        let rim =
            bodies.rim(entity).into_iter().filter_map(|other| entities.binary_search(&other).ok());
        rim.for_each(|other| _ = sets.union(place, other));
    }
    let mut by_root: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (root, &entity) in sets.into_labeling().into_iter().zip(entities) {
        by_root.entry(root).or_default().push(entity);
    }
    by_root.into_values().collect()
}

pub(crate) fn refuse_handles(bodies: Bodies<'_>, fixed: &[Face]) -> Result<(), InputError> {
    match bodies.handle_count(fixed) {
        0 => Ok(()),
        count => Err(InputError::new(
            Subject::Walls,
            format!(
                "the domain has {count} handle(s) with magnetic walls round them, so nothing fixes the \
                 flux through the hole; fill the hole with air, or make a wall that runs round it \
                 insulating, a-dirichlet or metal"
            ),
        )),
    }
}
