//! The shape of a part and the elements on it: spline patches, or the native cells of a mesh.
//!
//! A [`Geometry`] of patches comes from a file ([`read_geometry`]), boxes ([`Geometry::from_boxes`]),
//! built-in [`shapes`] or plain patches ([`Geometry::new`]), and [`Mesh::new`] places the solution's
//! knots on it. Native cells come from a Gmsh file ([`read_cells`]) or from [`CellArrays`], as a
//! geometry together with its mesh. All lengths are in metres. Nothing here uses MPI.

mod assembly;
mod cells;
mod error;
pub mod limits;
mod lists;
mod measure;
mod mesh;
mod outer;
mod patch;
mod read;
pub mod shapes;
mod skeleton;
mod slots;
mod topology;
pub mod vector;
mod zones;

#[doc(hidden)]
pub use assembly::{Bodies, Medium, OuterLayers, WallSizes};
pub use assembly::{Geometry, Label, LeftOut};
#[doc(hidden)]
pub use cells::{CellGraph, Pieces};
pub use cells::{Cells, MeshEntity};
pub use cotree_element::{Degrees, EntityKind, Shape};
pub use cotree_spline::{Banded, Family, KnotError, KnotVector};
pub use error::GeometryError;
pub use measure::quality::{Quality, Spread};
#[doc(hidden)]
pub use mesh::{BodyHints, Coil, Finer, Goal, Hints, Refinement};
pub use mesh::{Mesh, MeshOptions, Split};
#[doc(hidden)]
pub use outer::{Layered, Opening, Renumbering, Shell};
pub use patch::Patch;
pub use read::{CellArrays, decode_text, parse_geometry, read_cells, read_geometry};
#[doc(hidden)]
pub use read::{GmshFile, Restored, StoredCell};
pub use shapes::boxes::RegionBox;
pub use slots::Face;
pub use topology::{Placement, Topology};
#[doc(hidden)]
pub use zones::{Found, Metal, Zone, Zoned};

/// A position or a vector in space.
pub type Point = [f64; 3];
