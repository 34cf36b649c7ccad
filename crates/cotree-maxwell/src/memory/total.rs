//! How much memory a run takes, before anything of its size is allocated.
//!
//! The constants are sizes in bytes that were fitted to measured runs, and trade nothing off.
//! `scripts/benchmark.py memory` tries them on other runs.

use cotree_fem::{GridPattern, partition, patch_work};
use cotree_geometry::Face;
use cotree_linalg::worker_group;

use crate::discrete::symmetric_form::heavy_regions;
use crate::memory::cell_memory::cell_bytes;
use crate::memory::factor_size::{nodal_factor, ordered_factor};
use crate::model::checked::Model;
use crate::precondition::patches::coarse::cost::{cell_count, patch_count};
use crate::precondition::patches::coarse::grid::{CoarseGrid, fine_cells};
use crate::precondition::patches::options::{has_flat_cells, skips_a_level};
use crate::precondition::patches::skewed::skewed_patches;
use crate::precondition::stages::Strength;
use crate::problem::settings::{Formulation, LinearSolver, Settings};

/// A process with its libraries and no model.
const BARE_PROCESS: f64 = 50e6;
/// For each patch of the model, on every rank: its shape and its topology.
const KNOWN_PATCH: f64 = 1400.0;
/// For each of a rank's own patches: its maps and operators.
const OWN_PATCH: f64 = 4000.0;
/// For each stored quadrature point: two metrics.
const POINT: f64 = 96.0;

/// For each edge function: the potentials of one port.
const PORT: f64 = 48.0;
/// For each edge function: what one port's full solve adds to a reduced model.
const REDUCED_PORT: f64 = 32.0;
/// For each edge function: the operators, the multigrids and the work vectors.
const ITERATION: f64 = 540.0;
/// For each edge function: the Krylov vectors that a solve typically holds for each digit that it gains.
const DIGIT: f64 = 3.0 * 16.0;
/// For each edge function: the second level of one nodal multigrid.
const SECOND_LEVEL: f64 = 55.0;
/// For each edge function: the multigrids' cross terms in a patch that is extruded along one direction.
/// A patch that is not extruded takes twice as much.
const CROSS_TERMS: f64 = 65.0;
/// For each edge function: the coarse levels of the layers' multigrid.
const LAYER_LEVELS: f64 = 35.0;

/// The full solves of a typical adaptive sweep.
const FULL_SOLVES: usize = 13;
/// What sharing a factor among workers adds, for each entry of the nodal factor.
const SHARED_FACTOR: f64 = 90.0;
/// It adds no more than this share of a small factor.
const SHARED_SHARE: f64 = 0.6;

/// The bytes of a factorised matrix.
struct MatrixBytes {
    /// For each entry of a patch's matrix: on the patch's rank, on its worker, and, if there are
    /// several workers, on the first, which orders the graph.
    entry: [f64; 3],
    /// For each entry of the nodal factor.
    factor: f64,
}

const COARSE: MatrixBytes = MatrixBytes { entry: [4.0, 22.0, 3.0], factor: 150.0 };
/// The factors of both steps on the skewed patches.
const SKEWED: MatrixBytes = MatrixBytes { entry: [16.0, 22.0, 3.0], factor: 165.0 };
/// The symmetric form of the square system, if all regions are light and if all are heavy.
const SYMMETRIC: [MatrixBytes; 2] = [
    MatrixBytes { entry: [22.0, 12.0, 4.0], factor: 48.0 },
    MatrixBytes { entry: [36.0, 19.0, 8.0], factor: 150.0 },
];
const ORIGINAL: MatrixBytes = MatrixBytes { entry: [52.0, 28.0, 12.0], factor: 315.0 };
const LAGRANGE: MatrixBytes = MatrixBytes { entry: [104.0, 56.0, 20.0], factor: 315.0 };

impl Model {
    /// The bytes that each of `ranks` ranks is expected to hold at its peak, in a run over these
    /// frequencies.
    pub fn memory_estimate(
        &self,
        ranks: usize,
        settings: &Settings,
        frequencies: &[f64],
    ) -> Vec<u64> {
        let (geometry, mesh) = (&self.problem().geometry, &self.problem().mesh);
        if let Some(cells) = mesh.cells() {
            let ports =
                PORT * self.ports().count() as f64 * mesh.function_counts(geometry).1 as f64;
            let share = (cell_bytes(self, cells, settings, frequencies) + ports) / ranks as f64;
            return vec![(BARE_PROCESS + share) as u64; ranks];
        }
        let (owners, patches) = (partition(geometry, mesh, ranks), geometry.patches());
        let work: Vec<_> =
            (0..patches.len()).map(|patch| patch_work(geometry, mesh, patch)).collect();
        let with_repeats: f64 = work.iter().map(|work| work.edges as f64).sum();
        let distinct = mesh.function_counts(geometry).1 as f64 / with_repeats;
        let (each_edge, cross_terms) = match settings.solver {
            LinearSolver::Gmres => (iteration_bytes(self, ranks, settings), CROSS_TERMS),
            LinearSolver::Direct => (0.0, 0.0),
        };
        let each_edge = each_edge + PORT * self.ports().count() as f64;

        let mut bytes = matrix_bytes(self, &owners, ranks, settings, frequencies);
        if settings.solver == LinearSolver::Gmres {
            add_skewed_bytes(self, &owners, &mut bytes);
        }
        for ((work, patch), &rank) in work.iter().zip(patches).zip(&owners) {
            let extruded = patch.extruded().iter().filter(|&&extruded| extruded).count();
            let each_edge = each_edge + cross_terms * 2usize.saturating_sub(extruded) as f64;
            bytes[rank as usize] +=
                OWN_PATCH + each_edge * distinct * work.edges as f64 + POINT * work.points as f64;
        }
        let everywhere = BARE_PROCESS + KNOWN_PATCH * patches.len() as f64;
        bytes.into_iter().map(|bytes| (bytes + everywhere) as u64).collect()
    }
}

/// The bytes of the reduced model of a sweep of this many frequencies, over all ranks.
pub(crate) fn reduced_model_bytes(model: &Model, frequencies: usize) -> u64 {
    let edges = model.problem().mesh.function_counts(&model.problem().geometry).1;
    let solves = model.ports().count() * frequencies.min(FULL_SOLVES);
    (REDUCED_PORT * edges as f64 * solves as f64) as u64
}

/// What GMRES and its cycles hold for each edge function of a box.
fn iteration_bytes(model: &Model, ranks: usize, settings: &Settings) -> f64 {
    let [scalar, gauge] = [&model.boundary.scalar, &model.boundary.gauge].map(|of| &of.of_entity);
    let is_shared = scalar.iter().zip(gauge).all(|(a, b)| a.is_some() == b.is_some());
    let nodal_multigrids = if is_shared { 2.0 } else { 3.0 };
    let second_levels = if skips_a_level(model, ranks, settings) { 0.0 } else { nodal_multigrids };
    let layer_levels = if has_flat_cells(model) { LAYER_LEVELS } else { 0.0 };
    ITERATION - DIGIT * settings.tolerance.log10() + SECOND_LEVEL * second_levels + layer_levels
}

/// Each rank's bytes for the matrix that is factorised: the coarse one, or the whole system's.
fn matrix_bytes(
    model: &Model,
    owners: &[u32],
    ranks: usize,
    settings: &Settings,
    frequencies: &[f64],
) -> Vec<f64> {
    let (geometry, mesh) = (&model.problem().geometry, &model.problem().mesh);
    let (sizes, grid) = match (settings.solver, settings.formulation) {
        (LinearSolver::Gmres, _) => (COARSE, largest_coarse_grid(model, frequencies)),
        (_, formulation) => (
            match formulation {
                Formulation::TreeCotree => symmetric_bytes(model, frequencies),
                Formulation::Lagrange => LAGRANGE,
                Formulation::Original => ORIGINAL,
            },
            CoarseGrid { cells: fine_cells(model), thinned_for: None, band: None },
        ),
    };
    let pattern = GridPattern::new(geometry, mesh, &grid.cells);
    let (factor, mut bytes) = (nodal_factor(model, &grid, &pattern), vec![0.0; ranks]);
    let patches: Vec<usize> = (0..owners.len()).collect();
    add_factor_bytes(model, owners, &patches, &pattern, &sizes, factor, &mut bytes);
    bytes
}

/// Adds each rank's bytes for the exact solve on skewed patches.
fn add_skewed_bytes(model: &Model, owners: &[u32], bytes: &mut [f64]) {
    let (geometry, mesh) = (&model.problem().geometry, &model.problem().mesh);
    let is_skewed = skewed_patches(model, Strength::Usual);
    let patches: Vec<usize> = (0..owners.len()).filter(|&patch| is_skewed[patch]).collect();
    if patches.is_empty() {
        return;
    }
    let grid = CoarseGrid { cells: fine_cells(model), thinned_for: None, band: None };
    let pattern = GridPattern::new(geometry, mesh, &grid.cells);
    let factor = ordered_factor(model, &grid, &pattern, |entity| {
        geometry.topology().patches_at(entity).iter().any(|&patch| is_skewed[patch as usize])
    });
    add_factor_bytes(model, owners, &patches, &pattern, &SKEWED, factor, bytes);
}

/// Adds each rank's bytes for a matrix on these patches, whose nodal factor has `factor` entries.
fn add_factor_bytes(
    model: &Model,
    owners: &[u32],
    patches: &[usize],
    pattern: &GridPattern<'_>,
    sizes: &MatrixBytes,
    factor: f64,
    bytes: &mut [f64],
) {
    let (geometry, ranks, cells) = (&model.problem().geometry, bytes.len(), pattern.class_cells());
    let cells: f64 = patches.iter().map(|&patch| patch_count(geometry, &cells, patch)).sum();
    // Most cells have three edges of their own, but those on the walls have no unknown.
    let unknowns = (2.6 * cells) as u64;
    let worker = |rank: usize| worker_group(unknowns, ranks, rank).start;
    let workers: Vec<usize> = (0..ranks).filter(|&rank| worker(rank) == rank).collect();
    let is_shared = workers.len() > 1;
    let shared = SHARED_FACTOR.min(SHARED_SHARE * sizes.factor);
    let each_entry = sizes.factor + if is_shared { shared } else { 0.0 };
    workers.iter().for_each(|&rank| bytes[rank] += each_entry * factor / workers.len() as f64);
    let is_pinned = |face: Face| {
        model.boundary.is_root[geometry.topology().placement(face.patch, face.slots()[4]).entity]
    };
    for (patch, rank) in patches.iter().map(|&patch| (patch, owners[patch] as usize)) {
        let entries = pattern.edge_entries(patch) * pattern.share_without(patch, is_pinned);
        let holders = [rank, worker(rank)].into_iter().chain(is_shared.then_some(0));
        for (holder, size) in holders.zip(sizes.entry) {
            bytes[holder] += size * entries;
        }
    }
}

/// Between the two ends of [`SYMMETRIC`], by the share of the edge functions that lie in heavy regions
/// at the highest frequency.
fn symmetric_bytes(model: &Model, frequencies: &[f64]) -> MatrixBytes {
    let (geometry, mesh) = (&model.problem().geometry, &model.problem().mesh);
    let is_heavy = heavy_regions(model, frequencies.iter().copied().fold(0.0, f64::max));
    let mut edges = [0.0; 2];
    for patch in 0..geometry.patches().len() {
        edges[usize::from(is_heavy[geometry.region_of(patch)])] +=
            patch_work(geometry, mesh, patch).edges as f64;
    }
    let between =
        |[light, heavy]: [f64; 2]| (light * edges[0] + heavy * edges[1]) / (edges[0] + edges[1]);
    MatrixBytes {
        entry: [0, 1, 2].map(|holder| between(SYMMETRIC.map(|of| of.entry[holder]))),
        factor: between(SYMMETRIC.map(|of| of.factor)),
    }
}

fn largest_coarse_grid(model: &Model, frequencies: &[f64]) -> CoarseGrid {
    // The grid changes slowly with the frequency, so a few stand for all.
    let highest = frequencies.iter().copied().fold(0.0, f64::max);
    let few = frequencies.iter().copied().step_by(frequencies.len() / 12 + 1);
    let few = few.filter(|&hertz| hertz < highest).chain([highest]);
    let count = |grid: &CoarseGrid| cell_count(&model.problem().geometry, &grid.cells);
    let grids = few.map(|hertz| CoarseGrid::new(model, hertz));
    grids.max_by(|a, b| count(a).total_cmp(&count(b))).expect("the highest frequency is there")
}
