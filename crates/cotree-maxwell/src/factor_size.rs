//! The size of an edge matrix's factor, from a symbolic factorisation of its grid's nodes.

use cotree_fem::GridPattern;
use cotree_linalg::factor_entries;

use crate::Model;
use crate::separators::Separators;

/// A grid whose edge matrix has more entries than this is shrunk, and the count scaled up again.
const MOST_ENTRIES: f64 = 3e7;

/// The entries in one triangle of the nodal factor. Nodes with A × n = 0 are left out, as their
/// edges are, and each cluster on the separators is one node.
pub(crate) fn nodal_factor(
    model: &Model,
    pattern: &GridPattern<'_>,
    separators: Option<&Separators>,
) -> f64 {
    let total = |of: &dyn Fn(usize) -> f64| {
        (0..model.problem().geometry.patches().len()).map(of).sum::<f64>()
    };
    let excess = total(&|patch| pattern.edge_entries(patch)) / MOST_ENTRIES;
    let small = pattern.shrunk(excess.cbrt().max(1.0));
    let growth = total(&|patch| pattern.cells(patch)) / total(&|patch| small.cells(patch));

    let (entities, mut pairs) = small.nodal_graph();
    let mut first_node = vec![0; model.boundary.piece_of.len()];
    entities.iter().zip(0..).for_each(|(&entity, node)| first_node[entity] = node);
    pairs.retain_mut(|pair| {
        let [a, b] = pair.map(|node| entities[node as usize]);
        if let Some(Separators { cluster_of, .. }) = separators {
            *pair = [a, b].map(|vertex| first_node[cluster_of[vertex]]);
        }
        pair[0] != pair[1] && [a, b].iter().all(|&entity| !model.boundary.is_root[entity])
    });
    factor_entries(entities.len(), pairs) as f64 * growth.powf(4.0 / 3.0)
}
