//! Result files: HDF5, tables, Touchstone, plots and the report.
//!
//! A run claims a [`Folder`], begins a [`Run`] in it, saves each frequency as it is solved, and
//! finishes. Whenever it is killed, all that it has saved still opens, and it can be resumed.
//! [`SavedRun`] reads a solution back, on any number of ranks. A collective call returns the same
//! error on all its ranks.
//!
//! ```no_run
//! use cotree_maxwell::{Comm, Discretisation, Model, Monitor, Settings, Solver};
//! use cotree_output::{Folder, Notes, Outcome, Plan, Start};
//!
//! fn sweep(
//!     world: &Comm,
//!     model: &Model,
//!     monitor: &mut dyn Monitor,
//! ) -> Result<(), Box<dyn std::error::Error>> {
//!     let frequencies = vec![0.0, 1e3, 1e6];
//!     let plan = Plan::new("", frequencies.clone());
//!     let mut run = Folder::claim(world, "results".as_ref())?.begin(model, plan, Start::Resume)?;
//!     let discretisation = Discretisation::new(world, model);
//!     let mut solver = Solver::new(&discretisation, Settings::default())?;
//!     for index in run.pending() {
//!         let solution = solver.solve(frequencies[index], monitor)?;
//!         run.save(index, &discretisation, &solution, Notes::default())?;
//!     }
//!     Ok(run.finish(Outcome::Finished, &solver.timings())?)
//! }
//! ```

mod costs;
mod digest;
mod error;
mod field;
mod files;
mod folder;
mod hdf5;
mod network;
mod picture;
mod plan;
mod plot;
mod probes;
mod report;
mod run;
mod solution;
mod summary;
mod tables;
mod touchstone;
mod units;
mod vtk;

pub use error::OutputError;
pub use field::Field;
pub use files::write_atomically;
pub use folder::Folder;
pub use hdf5::hdf5_version;
pub use network::{ErrorEstimate, error_estimate};
pub use plan::{Notes, Outcome, Plan, Start};
pub use plot::{Axis, Plot, Series};
pub use probes::{Probe, ProbeTable};
pub use run::Run;
pub use solution::{MeshLevel, SavedRun};
pub use units::{grouped, quantity};
pub use vtk::{field_file_name, write_fields};
