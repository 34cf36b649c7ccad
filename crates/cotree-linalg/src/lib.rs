//! Distributed linear algebra over MPI: vectors with ghosts, complex GMRES, algebraic multigrid
//! and a direct solver.
//!
//! A call marked *collective* must be made by every rank of its communicator, in the same order.
//! Its error is the same on all of them. A rank may own nothing.

mod comm;
mod direct;
mod error;
mod gmres;
#[cfg(target_os = "linux")]
mod late_event;
mod layout;
mod libraries;
mod messages;
mod multigrid;
mod runtime;
#[cfg(feature = "testing")]
pub mod testing;
mod tuning;

pub use comm::{Comm, Ordered, Summable};
pub use direct::{DirectSolver, Symmetry, factor_entries, worker_group};
pub use error::LinalgError;
pub use gmres::{GmresOutcome, GmresSettings, PreconditionedSystem, gmres};
pub use layout::{Layout, Pending};
pub use libraries::{IndexLimits, index_limits, library_versions};
pub use messages::Traffic;
pub use multigrid::{LocalMatrix, Multigrid, MultigridOptions};
pub use runtime::Runtime;

/// The scalar of all vectors.
pub type C64 = num_complex::Complex64;
