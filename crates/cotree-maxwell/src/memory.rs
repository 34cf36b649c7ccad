//! How large a model is, before anything of its size is allocated.

use cotree_fem::{partition, patch_work};
use cotree_linalg::index_limits;

use crate::coarse_grid::coarse_grid;
use crate::{InputError, LinearSolver, Model, Settings, Subject};

/// A process with its libraries and no model.
const BARE_PROCESS: f64 = 40e6;
/// For each edge function of a patch: the operators, the multigrids and the work vectors.
const BYTES_AN_EDGE: f64 = 700.0;
/// The Krylov vectors that a solve to 1e-8 typically holds.
const KRYLOV_VECTORS: f64 = 28.0;
/// The entries of a row of the largest multigrid matrix, for each edge function.
const MULTIGRID_ENTRIES: u64 = 7;

impl Model {
    /// The bytes that each of `ranks` ranks is expected to hold at its peak.
    pub fn memory_estimate(&self, ranks: usize, settings: &Settings) -> Vec<u64> {
        let (geometry, mesh) = (&self.problem().geometry, &self.problem().mesh);
        let degree = mesh.degree() as f64;
        let edges = mesh.function_counts(geometry).1 as f64;
        let excitations = 40.0 * self.ports().count() as f64;
        let (each_edge, factors) = match settings.solver {
            LinearSolver::Gmres => {
                let krylov = 16.0 * KRYLOV_VECTORS * settings.tolerance.log10() / -8.0;
                (
                    BYTES_AN_EDGE + krylov + excitations,
                    factor_bytes(3.0 * coarse_grid(self, 0.0).1 as f64, 1.0),
                )
            }
            LinearSolver::Direct => {
                (200.0 * (2.0 * degree + 1.0).powi(3), 4.0 * factor_bytes(edges, degree))
            }
        };
        let mut bytes = vec![BARE_PROCESS + factors / ranks as f64; ranks];
        for (patch, rank) in partition(geometry, mesh, ranks).into_iter().enumerate() {
            let (functions, extruded) = patch_work(geometry, mesh, patch);
            let quadrature = if extruded { 0.0 } else { 25.0 * (degree + 1.0).powi(3) };
            bytes[rank as usize] += functions as f64 * (each_edge + quadrature);
        }
        bytes.into_iter().map(|bytes| bytes as u64).collect()
    }

    /// Refuses settings that make no sense, and a model that the linked libraries cannot index.
    pub fn check_size(&self, ranks: usize, settings: &Settings) -> Result<(), InputError> {
        settings.check()?;
        let (geometry, mesh) = (&self.problem().geometry, &self.problem().mesh);
        let (nodes, edges) = mesh.function_counts(geometry);
        let largest_patch =
            (0..geometry.patches().len()).map(|patch| patch_work(geometry, mesh, patch).0).max();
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
