//! The full Maxwell equations in the frequency domain, stable from 0 Hz.
//!
//! Describe a [`Problem`], check it as a [`Model`], spread it over the ranks as a
//! [`Discretisation`], and let a [`Solver`] take one frequency after another. All quantities are
//! SI, and phasors are peak values with the time dependence exp(+iωt). A call marked *collective*
//! must be made by all ranks, and fails on all of them alike.
//!
//! The resistance and internal inductance of a copper bar, alone or under `mpirun`:
//!
//! ```
//! use cotree_maxwell::geometry::{Geometry, Mesh, MeshOptions, RegionBox};
//! use cotree_maxwell::{Discretisation, Drive, Material, Model, Problem, Runtime, Settings, Solver, Terminal};
//!
//! let geometry = Geometry::from_boxes(&[RegionBox::new("copper", [0.0; 3], [10e-3, 1e-3, 1e-3])])?;
//! let mesh = Mesh::new(&geometry, &MeshOptions::new(2, 4))?;
//! let [near, far] = [false, true].map(|upper| geometry.faces_on_plane(0, upper));
//! let mut problem = Problem::new(geometry, mesh, vec![Material::conductor(5.8e7)]);
//! problem.terminals.push(Terminal::new("in", near, Drive::Current(1.0.into())));
//! problem.terminals.push(Terminal::new("out", far, Drive::Ground));
//! let model = Model::new(problem)?;
//!
//! let runtime = Runtime::start();
//! {
//!     let discretisation = Discretisation::new(&runtime.world(), &model);
//!     let mut solver = Solver::new(&discretisation, Settings::default())?;
//!     let network = solver.solve(0.0, &mut ())?.results.network;
//!     let (resistance, inductance) = (network.resistance[0][0], network.inductance[0][0]);
//!     println!("R = {resistance:?} Ω, L = {inductance:?} H");
//!     assert!(resistance.is_some_and(|ohms| (ohms - 172.4138e-6).abs() < 1e-10));
//! }
//! runtime.finish();
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod adaptive;
mod assembled;
mod auxiliary;
mod boundary;
mod coarse;
mod coarse_grid;
mod coarse_unknowns;
mod conditioning;
mod direct;
mod discretisation;
mod driven;
mod error;
mod exact;
mod excitation;
mod factor_size;
mod fields;
mod grid_cost;
mod index_range;
mod islands;
mod iterative;
mod material;
mod memory;
mod model;
mod monitor;
mod multigrid;
mod network;
mod potentials;
mod problem;
mod reaction;
mod reduced;
mod reduced_model;
mod resolution;
mod results;
mod rows;
mod scalar;
mod scalar_system;
mod separators;
mod settings;
mod snapshot;
mod solver;
mod sources;
mod square;
mod steps;
mod system;
mod timings;
mod unknowns;
mod winding;

pub use adaptive::Sampling;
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
pub use reduced_model::ReducedModel;
pub use resolution::skinless_faces;
pub use results::{Errors, Iterations, Network, PortState, Power, Results, Solution};
pub use settings::{Formulation, LinearSolver, Settings};
pub use snapshot::Snapshot;
pub use solver::Solver;
pub use winding::{Racetrack, Winding};
