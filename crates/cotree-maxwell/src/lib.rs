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

// Each folder uses only those before it, in this order: problem, open, model, ports, discrete, outcome,
// precondition, memory, solve, accuracy, post, sweep, conditioning.
mod accuracy;
mod conditioning;
mod discrete;
mod memory;
mod model;
mod open;
mod outcome;
mod ports;
mod post;
mod precondition;
mod problem;
mod solve;
mod sweep;

pub use cotree_fem::Block;
pub use cotree_geometry as geometry;
pub use cotree_linalg::{C64, Comm, LinalgError, Ordered, Runtime, Summable, Traffic};
pub use discrete::discretisation::{Basis, Discretisation};
pub use discrete::fields::Fields;
pub use model::checked::Model;
pub use model::resolution::skinless_faces;
pub use outcome::error::SolveError;
pub use outcome::estimate::{ErrorEstimate, Indicators};
pub use outcome::monitor::{Monitor, Step};
pub use outcome::results::{
    CoreState, Errors, Iterations, LumpedState, PortState, Power, Results, Solution, WindingState,
};
pub use ports::network::Network;
pub use post::point_fields::PointFields;
pub use problem::description::{Exact, Problem, ScalarFunction, Terminal, VectorFunction, Wall};
pub use problem::drive::Drive;
pub use problem::input_error::{InputError, Subject};
pub use problem::law::Law;
pub use problem::material::{EPS0, MU0, Material, Tensor};
pub use problem::material_laws::{MaterialLaws, Steinmetz};
pub use problem::open_wall::OpenWall;
#[doc(hidden)]
pub use problem::outline::Outline;
pub use problem::port::{Connection, Direction, Lumped, Place, Port, Strap};
pub use problem::settings::{Formulation, LinearSolver, Settings};
pub use problem::surface::{Surface, SurfaceKind};
pub use problem::winding::{Course, Racetrack, Winding};
pub use problem::wire::Wire;
pub use sweep::adaptive::AdaptiveSweep;
pub use sweep::reduced_model::ReducedModel;
pub use sweep::snapshot::Snapshot;
pub use sweep::solver::Solver;
#[doc(hidden)]
pub use sweep::starts::{CoarseStarts, Starts};

/// The earlier name of [`PointFields`].
#[deprecated(note = "renamed to `PointFields`")]
pub type Sample = PointFields;
/// The earlier name of [`AdaptiveSweep`].
#[deprecated(note = "renamed to `AdaptiveSweep`")]
pub type Sampling = AdaptiveSweep;
