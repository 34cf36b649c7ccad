//! The `cotree` command, and the reader of its case files.
//!
//! [`run`] is the whole command. A program that drives the solver itself can read a case with
//! [`Case::load`] and hand its model to [`cotree_maxwell`]:
//!
//! ```no_run
//! use cotree::Case;
//! use cotree_maxwell::{Discretisation, Runtime, Solver};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let runtime = Runtime::start();
//! let case = Case::load(&runtime.world(), "coil.toml".as_ref(), &["mesh.degree=3".into()])?;
//! let discretisation = Discretisation::new(&runtime.world(), case.model());
//! let mut solver = Solver::new(&discretisation, *case.settings())?;
//! for &hertz in case.frequencies() {
//!     let solution = solver.solve(hertz, &mut ())?;
//!     println!("{hertz} Hz: {} W", solution.results.total.loss);
//! }
//! # Ok(())
//! # }
//! ```

mod case;
mod commands;
mod console;
mod expression;
mod failure;
mod limits;
mod ranks;
#[cfg(test)]
mod testing;
mod wording;

pub use case::{Case, CaseError};
pub use commands::run;
