//! How much memory a run on native cells takes.
//!
//! The constants are sizes in bytes that were fitted to measured runs, and trade nothing off.

use cotree_geometry::Cells;

use crate::discrete::symmetric_form::heavy_regions;
use crate::model::checked::Model;
use crate::precondition::cells::plan::MOST_EXACT_FUNCTIONS;
use crate::precondition::cells::shapes::WORST_ASPECTS;
use crate::precondition::cells::whole::is_factorised_whole;
use crate::problem::settings::{LinearSolver, Settings};

/// For each cell: its place in the mesh and in the numberings, and its share of the lowest-order
/// multigrids.
const CELL: f64 = 1450.0;
/// For each edge function: the work vectors of an iteration, and the scales of the smoothers.
const ITERATION: f64 = 260.0;
/// For each edge function: the Krylov vectors that a solve typically holds for each digit it gains.
const DIGIT: f64 = 75.0;
/// For each edge function, and each one that a cell has: the smoothers' blocks.
const BLOCKS: f64 = 12.0;
/// For each edge function of the badly shaped cells: their factors. The second size is for each
/// function that a cell has.
const EXACT: [f64; 2] = [2200.0, 125.0];
/// Factors are this many times as large once all regions are heavy, since they then hold the
/// gradients too.
const HEAVY: f64 = 2.1;
/// The direct solver's factors take this many bytes, times the number of edge functions to the
/// power 4/3.
const FACTORS: f64 = 115.0;
/// For each edge function of a mesh that is factorised whole. The second size is multiplied by the cube
/// root of their number.
const WHOLE: [f64; 2] = [1500.0, 19.0];
/// For each edge function of such a mesh, where it radiates: the far shells' factors. They take from 900 to
/// 5,000, by how far the wall's cells are refined.
const FAR: f64 = 3000.0;
/// For each edge function, and each one that a cell has: the direct solver's matrix.
const MATRIX: f64 = 85.0;

/// The bytes of all ranks together, without their processes and their ports' potentials.
pub(crate) fn cell_bytes(
    model: &Model,
    cells: &Cells,
    settings: &Settings,
    frequencies: &[f64],
) -> f64 {
    let highest = frequencies.iter().copied().fold(0.0, f64::max);
    let growth = if heavy_regions(model, highest).contains(&false) { 1.0 } else { HEAVY };
    let edges = model.problem().mesh.function_counts(&model.problem().geometry).1 as f64;
    let count = cells.total() as f64;
    let each_cell = edges / count;
    let solver = match settings.solver {
        LinearSolver::Gmres if is_factorised_whole(model, cells, highest) => {
            let far = if model.radiates(highest) { FAR * edges } else { 0.0 };
            let factors = WHOLE[0] + WHOLE[1] * libm::cbrt(edges);
            (ITERATION - DIGIT * settings.tolerance.log10() + factors) * edges + far
        }
        LinearSolver::Gmres => {
            let bad = each_cell * cells.total_with_aspect_above(WORST_ASPECTS[0] as usize) as f64;
            // Stretched cells count as bad ones. They are about half of the outer layers, which hold about
            // half of a radiating model's functions.
            let bad = if model.radiates(highest) { bad.max(edges / 4.0) } else { bad };
            // The limit counts a function once for each of its cells, which is about twice.
            let exact = bad.min(MOST_EXACT_FUNCTIONS[0] as f64 / 2.0);
            (ITERATION - DIGIT * settings.tolerance.log10() + BLOCKS * each_cell) * edges
                + growth * (EXACT[0] + EXACT[1] * each_cell) * exact
        }
        LinearSolver::Direct => {
            growth * (FACTORS * edges.powf(4.0 / 3.0) + MATRIX * each_cell * edges)
        }
    };
    CELL * count + solver
}
