//! Distributed linear algebra over MPI: vectors with ghosts, complex GMRES, algebraic multigrid
//! and direct solvers.
//!
//! A call marked *collective* must be made by every rank of its communicator, in the same order.
//! Its error is the same on all of them. A rank may own nothing.
//!
//! Each module uses only those before it: `parallel`, `error`, `process`, `simd`, and then the
//! solvers `gmres`, `multigrid`, `direct` and `cholesky`.

mod cholesky;
mod direct;
mod error;
mod gmres;
mod multigrid;
mod parallel;
mod process;
mod simd;
#[cfg(feature = "testing")]
pub mod testing;

pub use cholesky::{Cholesky, Cliques};
pub use direct::{DirectSolver, Symmetry, dissect, factor_entries, worker_group};
pub use error::LinalgError;
pub use gmres::{GmresOutcome, GmresSettings, PreconditionedSystem, gmres};
pub use multigrid::{LocalMatrix, Multigrid, MultigridOptions};
pub use parallel::{Comm, Layout, Ordered, Pending, Summable, Traffic};
pub use process::{
    IndexLimits, MemoryPool, Runtime, index_limits, library_versions, memory_pools, memory_share,
};
pub use simd::vectorised;

/// The scalar of all vectors.
pub type C64 = num_complex::Complex64;

/// The absolute value, with the same bits on every node.
///
/// `C64::norm` calls the system's maths library, whose last bits differ between versions and
/// processors. Ranks that decide something from such a number can decide differently, and hang.
pub fn modulus(value: C64) -> f64 {
    libm::hypot(value.re, value.im)
}
