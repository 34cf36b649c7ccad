//! The full Maxwell equations in the frequency domain, stable from 0 Hz.
//!
//! Describe a [`Problem`], check it as a [`Model`], spread it over the ranks as a
//! [`Discretisation`], and let a [`Solver`] take one frequency after another. All quantities are
//! SI, and phasors are peak values with the time dependence exp(+iωt). A call marked *collective*
//! must be made by all ranks, and fails on all of them alike.

mod adaptive;
mod assembled;
mod auxiliary;
mod boundary;
mod coarse;
mod coarse_grid;
mod conditioning;
mod direct;
mod discretisation;
mod error;
mod exact;
mod excitation;
mod fields;
mod islands;
mod iterative;
mod material;
mod memory;
mod model;
mod monitor;
mod network;
mod potentials;
mod problem;
mod reaction;
mod reduced;
mod results;
mod rows;
mod scalar;
mod settings;
mod solver;
mod sources;
mod square;
mod steps;
mod system;
mod timings;
mod unknowns;
mod winding;

pub use adaptive::ReducedModel;
pub use cotree_fem::Block;
pub use cotree_geometry as geometry;
pub use cotree_linalg::{C64, Comm, Runtime, Traffic};
pub use discretisation::{Basis, Discretisation};
pub use error::{InputError, SolveError, Subject};
pub use fields::{Fields, Sample};
pub use material::{EPS0, MU0, Material, Tensor};
pub use model::Model;
pub use monitor::{Monitor, Step};
pub use problem::{Drive, Exact, Problem, ScalarFunction, Terminal, VectorFunction, Wall};
pub use results::{Errors, Iterations, Network, PortState, Power, Results, Solution};
pub use settings::{Formulation, LinearSolver, Settings};
pub use solver::Solver;
pub use winding::{Racetrack, Winding};

pub(crate) fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

pub(crate) fn amg(prefix: &str, row_sum: f64) -> cotree_linalg::MultigridOptions {
    let k = |name: &str, default: f64| knob(&format!("{prefix}{name}"), knob(name, default));
    cotree_linalg::MultigridOptions {
        strength_threshold: k("TH", 0.4),
        truncation: k("TRUNC", 0.3),
        coarsen_within_ranks: k("HMIS", 0.0) > 0.0,
        max_row_sum: k("RS", row_sum),
        aggressive_levels: k("AGG", 0.0) as usize,
        interpolation_entries: k("PMAX", 4.0) as usize,
        max_levels: k("LEV", 25.0) as usize,
        sweeps: k("SW", 1.0) as usize,
        coarse_sweeps: k("CSW", 1.0) as usize,
        ..Default::default()
    }
}
