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
//!
//! Each module uses only those before it: `error`, `disk`, `text`, `plot`, `cells`, `fields`,
//! `picture`, `network`, `passes`, `plan`, `solution`, `digest`, `run` and `variants`.

mod cells;
mod digest;
mod disk;
mod error;
mod estimated;
mod fields;
mod network;
mod passes;
mod picture;
mod plan;
mod plot;
mod run;
mod solution;
mod text;
mod variants;

pub use cotree_maxwell::ErrorEstimate;
pub use disk::files::write_atomically;
pub use disk::hdf5::hdf5_version;
pub use error::OutputError;
pub use estimated::{Entries, Estimated, coarse_mesh_warning, percent};
pub use fields::field::Field;
pub use fields::names::{field_file_name, second_name};
pub use fields::probes::{Probe, ProbeTable};
pub use fields::vtk::write_fields;
pub use network::error_estimate;
pub use passes::{Pass, Passes, StoredPasses};
pub use picture::write_picture;
pub use plan::{Notes, Outcome, Plan, Start};
pub use plot::{Axis, Plot, Series};
pub use run::{Folder, Run};
pub use solution::{MeshLevel, SavedRun};
pub use text::units::{grouped, quantity};
pub use variants::{Variant, VariantRecord, VariantStatus, Variants};
