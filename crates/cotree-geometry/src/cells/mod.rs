//! Native cells: the tetrahedra, prisms, pyramids and hexahedra of a mesh.
//!
//! A plain `CellList` goes in. `Complex` sorts it and finds the vertices, edges and faces that its
//! cells share, `check` refuses what cannot be solved on, and `Classes` sorts those entities by the
//! bodies and faces that they touch. Out come [`Cells`], which are numbered, and which can be
//! refined and cut into the ranks' parts.

pub(crate) mod check;
pub(crate) mod classes;
pub(crate) mod complex;
pub(crate) mod list;
mod numbered;
mod parts;
pub(crate) mod reference;
mod refine;
mod search;
mod stored;

pub use numbered::{Cells, MeshEntity};
pub use parts::CellGraph;
pub use refine::Pieces;
pub(crate) use refine::{Cut, Directed, EdgeClasses};
