//! The size of an edge matrix's factor, from a symbolic factorisation of its grid's nodes.

use cotree_fem::GridPattern;
use cotree_linalg::factor_entries;

use crate::model::checked::Model;
use crate::precondition::patches::coarse::cost::{cell_count, equivalent_cube};
use crate::precondition::patches::coarse::grid::CoarseGrid;
use crate::precondition::patches::coarse::separators::{Separators, subdomain_patches};

/// A grid whose edge matrix has more entries than this is shrunk before it is ordered, and the result
/// is scaled up again. A larger value is more accurate, and makes `cotree check` slower.
const MOST_ENTRIES: f64 = 3e7;
/// A grid cannot be shrunk below one cell for each patch, so past this many patches the ordering would
/// take too long, and a rule of thumb is used.
const MOST_PATCHES: usize = 200_000;
/// By the rule of thumb, the factor has this many entries for each cell, times n. Here n is the
/// number of cells along a side of the cube that costs as much to factorise as the grid.
const ENTRIES_A_SIDE: f64 = 15.0;
/// The same for a thinned grid, where the cube is one subdomain.
const THINNED_ENTRIES_A_SIDE: f64 = 5.0;

/// The entries in one triangle of the nodal factor. Nodes with A × n = 0 are left out, as their
/// edges are, and each cluster on the separators is one node.
pub(crate) fn nodal_factor(model: &Model, grid: &CoarseGrid, pattern: &GridPattern<'_>) -> f64 {
    let geometry = &model.problem().geometry;
    let (patches, cells) = (geometry.patches().len(), cell_count(geometry, &grid.cells));
    if patches > MOST_PATCHES {
        return match grid.thinned_for {
            Some(_) => THINNED_ENTRIES_A_SIDE * cells * subdomain_patches(model).cbrt(),
            None => ENTRIES_A_SIDE * cells * equivalent_cube(geometry, &grid.cells).cbrt(),
        };
    }
    ordered_factor(model, grid, pattern, |_| true)
}

/// The same for the nodes of the entities that `is_kept` names, however many patches there are.
pub(crate) fn ordered_factor(
    model: &Model,
    grid: &CoarseGrid,
    pattern: &GridPattern<'_>,
    is_kept: impl Fn(usize) -> bool,
) -> f64 {
    let geometry = &model.problem().geometry;
    let (patches, cells) = (geometry.patches().len(), cell_count(geometry, &grid.cells));
    let entries: f64 = (0..patches).map(|patch| pattern.edge_entries(patch)).sum();
    let small = pattern.shrunk((entries / MOST_ENTRIES).cbrt().max(1.0));
    let growth = cells / cell_count(geometry, &small.class_cells());

    let separators = grid.thinned_for.map(|hertz| Separators::new(model, hertz));
    let (entities, mut pairs) = small.nodal_graph();
    let mut first_node = vec![0; model.boundary.piece_of.len()];
    entities.iter().zip(0..).for_each(|(&entity, node)| first_node[entity] = node);
    pairs.retain_mut(|pair| {
        let [a, b] = pair.map(|node| entities[node as usize]);
        if let Some(Separators { cluster_of, .. }) = &separators {
            *pair = [a, b].map(|vertex| first_node[cluster_of[vertex]]);
        }
        pair[0] != pair[1] && [a, b].iter().all(|&at| !model.boundary.is_root[at] && is_kept(at))
    });
    let left_out = entities.iter().filter(|&&entity| !is_kept(entity)).count() as u64;
    (factor_entries(entities.len(), pairs) - left_out) as f64 * growth.powf(4.0 / 3.0)
}
