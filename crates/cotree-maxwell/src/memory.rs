//! How large a model is, before anything of its size is allocated.

use cotree_fem::{partition, patch_work};
use cotree_linalg::index_limits;

use crate::coarse_grid::{coarse_grid, has_many_patches};
use crate::{InputError, LinearSolver, Model, Settings, Subject};

// The sizes are fitted to measured runs, in bytes.
/// A process with its libraries and no model.
const BARE_PROCESS: f64 = 55e6;
/// For each edge function: the operators, the multigrids and the work vectors.
const BYTES_AN_EDGE: f64 = 780.0;
/// For each edge function and port: its potentials.
const BYTES_A_PORT: f64 = 40.0;
/// For each coarse unknown: its matrix entries, here and in MUMPS.
const BYTES_A_COARSE_ROW: f64 = 8000.0;
/// For each stored quadrature point: two metrics.
const BYTES_A_POINT: f64 = 96.0;
/// The Krylov vectors that a solve typically holds, for each digit that it gains.
const KRYLOV_VECTORS_A_DIGIT: f64 = 3.0;
/// The entries of a row of the largest multigrid matrix, for each edge function.
const MULTIGRID_ENTRIES: u64 = 7;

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
        let (degree, edges) = (mesh.degree() as f64, mesh.function_counts(geometry).1 as f64);
        let (each_edge, factors) = match settings.solver {
            LinearSolver::Gmres => {
                // The coarse grid changes slowly with the frequency, so a few stand for all.
                let few = frequencies
                    .iter()
                    .rev()
                    .step_by(frequencies.len() / 12 + 1)
                    .filter(|_| !has_many_patches(self));
                let rows =
                    3.0 * few.map(|&hertz| coarse_grid(self, hertz).1).max().unwrap_or(0) as f64;
                let krylov = -16.0 * KRYLOV_VECTORS_A_DIGIT * settings.tolerance.log10();
                (BYTES_AN_EDGE + krylov, BYTES_A_COARSE_ROW * rows + factor_bytes(rows, 1.0))
            }
            LinearSolver::Direct => {
                (70.0 * (2.0 * degree + 1.0).powi(3), 2.0 * factor_bytes(edges, degree))
            }
        };
        let of_edges = edges * (each_edge + BYTES_A_PORT * self.ports().count() as f64);
        let work: Vec<_> =
            (0..geometry.patches().len()).map(|patch| patch_work(geometry, mesh, patch)).collect();
        let with_repeats: usize = work.iter().map(|work| work.edges).sum();
        let mut bytes = vec![BARE_PROCESS + factors / ranks as f64; ranks];
        for (work, rank) in work.iter().zip(partition(geometry, mesh, ranks)) {
            bytes[rank as usize] += of_edges * work.edges as f64 / with_repeats as f64
                + BYTES_A_POINT * work.points as f64;
        }
        bytes.into_iter().map(|bytes| bytes as u64).collect()
    }

    /// Refuses settings that make no sense, and a model that the linked libraries cannot index.
    pub fn check_size(&self, ranks: usize, settings: &Settings) -> Result<(), InputError> {
        settings.check()?;
        let (geometry, mesh) = (&self.problem().geometry, &self.problem().mesh);
        let (nodes, edges) = mesh.function_counts(geometry);
        let largest_patch = (0..geometry.patches().len())
            .map(|patch| patch_work(geometry, mesh, patch).edges)
            .max();
        let on_a_rank = edges.div_ceil(ranks as u64).max(largest_patch.unwrap_or(0) as u64);
        let limits = index_limits();
        let rebuild = "link a build with 64-bit indices, or coarsen the mesh";
        let spread = "use more ranks, split large patches, or coarsen the mesh";
        let demands = match settings.solver {
            LinearSolver::Gmres => vec![
                ("the linked hypre", edges, limits.hypre_global, "rows", rebuild),
                (
                    "the linked hypre",
                    MULTIGRID_ENTRIES * on_a_rank,
                    limits.hypre_local,
                    "entries on a rank",
                    spread,
                ),
            ],
            LinearSolver::Direct => {
                vec![("the linked MUMPS", edges + nodes, limits.mumps, "rows", rebuild)]
            }
        };
        let own = ("cotree", on_a_rank, 1 << 30, "edge functions on a rank", spread);
        match demands.into_iter().chain([own]).find(|(_, needed, limit, ..)| needed > limit) {
            Some((library, needed, limit, what, mend)) => Err(InputError::new(
                Subject::Model,
                format!(
                    "the model needs {needed} {what}, but {library} can index only {limit}; {mend}"
                ),
            )),
            None => Ok(()),
        }
    }
}

/// The symmetric factor of an edge matrix on a cube, by nested dissection.
fn factor_bytes(unknowns: f64, degree: f64) -> f64 {
    16.0 * 10.0 * degree * unknowns.powf(4.0 / 3.0)
}
