//! How much algebraic multigrid a mesh needs. Its set-up costs as much as twenty cycles, so
//! well-shaped cells get the cheap kind.

use cotree_linalg::MultigridOptions;

use crate::Model;
use crate::system::System;

/// Cells are flat if one interval of a patch is this many times another.
const FLAT_ASPECT: f64 = 40.0;
/// With this many nodes a rank, the ranks' borders are too small a share to spoil a coarsening that
/// takes each rank's rows in sequence.
const MANY_NODES: u64 = 20_000;
/// With this many nodes a patch, most of the grid is regular enough to skip a level.
const REGULAR_NODES: u64 = 300;
/// A solve to this tolerance is too short to repay the stronger hierarchy.
const LOOSE_TOLERANCE: f64 = 1e-6;

pub(crate) fn has_flat_cells(model: &Model) -> bool {
    let (geometry, mesh) = (&model.problem().geometry, &model.problem().mesh);
    let extremes: Vec<(f64, f64)> = (mesh.sheet_knots().iter())
        .map(|knots| {
            let greville = knots.greville();
            let intervals = || greville.windows(2).map(|t| t[1] - t[0]);
            (intervals().fold(1.0, f64::min), intervals().fold(0.0, f64::max))
        })
        .collect();
    geometry.patches().iter().enumerate().any(|(patch, shape)| {
        let lengths = shape.lengths();
        let intervals = [0, 1, 2].map(|d| extremes[geometry.topology().sheet(patch, d).0]);
        let is_flat = |long: usize, short: usize| {
            lengths[long] * intervals[long].1 > FLAT_ASPECT * lengths[short] * intervals[short].0
        };
        (0..3).any(|d| is_flat(d, (d + 1) % 3) || is_flat(d, (d + 2) % 3))
    })
}

fn is_short(system: &System<'_>) -> bool {
    system.shared.settings.tolerance >= LOOSE_TOLERANCE
}

/// For a nodal Laplacian. A `cheap` hierarchy skips its second level.
pub(crate) fn nodal_options(system: &System<'_>, cheap: bool) -> MultigridOptions {
    let layout = system.space().nodes.layout();
    let is_large = layout.global_len() >= MANY_NODES * layout.comm().size() as u64;
    let is_regular = layout.global_len()
        >= REGULAR_NODES * system.model().problem().geometry.patches().len() as u64;
    MultigridOptions {
        max_row_sum: 0.9,
        aggressive_levels: usize::from(cheap && is_large && is_regular && is_short(system)),
        coarsen_within_ranks: is_large,
        ..MultigridOptions::default()
    }
}

/// For the layers of parallel edges, which need coarse levels only where cells are flat.
pub(crate) fn layer_options(system: &System<'_>) -> MultigridOptions {
    let options = MultigridOptions { max_row_sum: 0.1, ..nodal_options(system, true) };
    if system.shared.has_flat_cells {
        options
    } else {
        MultigridOptions { max_levels: 1, sweeps: if is_short(system) { 1 } else { 3 }, ..options }
    }
}
