//! Joins patches into a [`Geometry`], with their regions and named boundaries.
//!
//! Patches go in, from a reader or a shape, or else the skeleton of a mesh of native cells. Out comes
//! a checked geometry, which can say which bodies touch and how large they are.

mod bodies;
pub(crate) mod check;
mod cut;
mod geometry;
mod index;
mod join;
mod locate;
mod names;
mod native;
mod outside;
mod sizes;

pub use self::bodies::Bodies;
pub(crate) use self::cut::Pieces;
pub use self::geometry::Geometry;
pub(crate) use self::join::{check_patch_count, rounding_tolerance};
pub(crate) use self::names::Names;
pub use self::names::{Label, LeftOut};
pub use self::outside::{Medium, OuterLayers, WallSizes};
