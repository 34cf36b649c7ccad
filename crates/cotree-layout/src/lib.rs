//! Boards and chip layouts: flat figures on the layers of a stack-up.
//!
//! A [`Layout`] is read from a file, described shape by shape, or both. All lengths are in metres.
//! Nothing here needs MPI.

mod describe;
mod error;
pub mod limits;
mod mesh;
mod model;
mod picture;
pub mod plane;
mod read;

pub use describe::{Coil, CoilShape};
pub use error::{Error, Result};
pub use mesh::{LayoutMesh, Matter, MeshSettings, PortPlace, PortWay};
pub use model::{
    AIR, COPPER, Conductor, Conductors, Layer, Layout, Material, Pad, Port, Shape, Via,
};
pub use read::{File, GivenLayer, IGNORE_TEXT, Options};
