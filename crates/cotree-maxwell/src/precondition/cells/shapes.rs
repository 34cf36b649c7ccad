//! Finds the cells that are too flat or too slender for the smoother.

use cotree_fem::{CellSpace, Form, NO_NODE};

use crate::discrete::system::System;
use crate::precondition::exact::in_tiles;

/// A cell is solved exactly if its aspect is above the limit. The first limit is for
/// the usual stages, and the second for the strong ones. A lower limit saves iterations,
/// but the cells that it adds soon join into large parts that are costly to factorise.
pub(crate) const WORST_ASPECTS: [f32; 2] = [6.0, 3.5];
/// The limit on the aspect is raised by this factor at a time. A smaller one takes more rounds, and
/// comes closer to the number of functions that is allowed.
const LIMIT_GROWTH: f32 = 1.2;

/// The aspect of each of this rank's cells.
pub(crate) fn aspects(space: &CellSpace) -> Vec<f32> {
    (0..space.cells().len()).map(|cell| space.cells().aspect(cell) as f32).collect()
}

/// For each tile, whether its aspect is above `limit`. The limit is raised until those cells have no
/// more than `most_functions` edge functions, counted cell by cell. Collective.
pub(crate) fn worst_cells(
    space: &CellSpace,
    aspects: &[f32],
    mut limit: f32,
    most_functions: u64,
) -> Vec<bool> {
    loop {
        let worst = (0..aspects.len()).filter(|&tile| aspects[tile] > limit);
        let mut functions: [u64; 1] = [worst.map(|tile| space.edges.map(tile).len() as u64).sum()];
        space.comm().sum(&mut functions);
        if functions[0] <= most_functions {
            return aspects.iter().map(|&aspect| aspect > limit).collect();
        }
        limit *= LIMIT_GROWTH;
    }
}

/// Tells which local nodes and edges a factorisation of W on the chosen tiles needs. It has a tile's gradient
/// functions only if `has_mass` is set for one of the tile's media, and otherwise leaves them to the
/// scalar stages. Collective.
pub(crate) fn functions_of<'a, F: Fn(usize) -> bool>(
    system: &System<'a>,
    is_chosen: F,
    has_mass: &[bool],
) -> impl Fn(Form, usize) -> bool + use<'a, F> {
    let (ends, chosen) = (system.space().ends(), in_tiles(system, Form::Edge, &is_chosen));
    let [nodes_with_mass, edges_with_mass] = [Form::Nodal, Form::Edge].map(|form| {
        in_tiles(system, form, |tile| {
            is_chosen(tile) && system.media_of(tile).any(|medium| has_mass[medium])
        })
    });
    move |form, index| match (form, ends.get(index)) {
        (Form::Nodal, _) => nodes_with_mass[index],
        (_, Some(&[NO_NODE, head])) if head != NO_NODE => edges_with_mass[index],
        _ => chosen[index],
    }
}
