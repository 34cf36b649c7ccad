//! Boards and chip layouts: flat figures on the layers of a stack-up.
//!
//! A [`Layout`] is read from a file, described shape by shape, or both. All lengths are in metres.
//! Nothing here needs MPI.

mod error;
mod model;
pub mod plane;

pub use error::{Error, Result};
pub use model::{AIR, COPPER, Layer, Layout, Material, Pad, Port, Shape, Via};
