//! Assembles a stand-in, cell by cell.

use cotree_fem::{CellSpace, Form};
use cotree_linalg::Cliques;

/// The matrix between some global unknowns of a form. `terms` adds to a list those that make up a local edge
/// function, each with its factor. `matrix` gives a tile's dense matrix between some of its places.
pub(super) fn assemble(
    (space, form): (&CellSpace, Form),
    terms: impl Fn(usize, &mut Vec<(u64, f64)>),
    matrix: impl Fn(usize, &[usize]) -> Vec<f64>,
) -> Cliques {
    let tiles = 0..space.cells().len();
    let mut cliques =
        Cliques::with_room(tiles.clone().map(|tile| space.numbering(form).map(tile).len()));
    let (mut places, mut unknowns, mut own) = (Vec::new(), Vec::new(), Vec::new());
    // For each term: its row in the tile's matrix, its row in the clique, and its factor.
    let (mut parts, mut sums) = (Vec::new(), Vec::new());
    for tile in tiles {
        places.clear();
        unknowns.clear();
        parts.clear();
        for (place, edge) in space.edges.map(tile).iter().enumerate() {
            terms(edge.index(), &mut own);
            places.extend((!own.is_empty()).then_some(place));
            for (unknown, factor) in own.drain(..) {
                let known = unknowns.iter().position(|&other| u64::from(other) == unknown);
                parts.push((
                    places.len() - 1,
                    known.unwrap_or(unknowns.len()),
                    edge.sign() * factor,
                ));
                unknowns.extend(known.is_none().then_some(unknown as u32));
            }
        }
        let dense = matrix(tile, &places);
        sums.clear();
        sums.resize(unknowns.len() * unknowns.len(), 0.0);
        for &(i, row, of_row) in &parts {
            let (sums, dense) = (&mut sums[row * unknowns.len()..], &dense[i * places.len()..]);
            for &(j, column, of_column) in parts.iter().filter(|part| part.1 <= row) {
                sums[column] += of_row * dense[j] * of_column;
            }
        }
        cliques.push(&unknowns, &sums);
    }
    cliques
}

pub(super) fn add(sum: &mut [f64], term: Vec<f64>) {
    sum.iter_mut().zip(term).for_each(|(sum, entry)| *sum += entry);
}
