//! Splines on patches.
//!
//! In: a geometry of patches, and a mesh of knots. Out: one rank's share of the spline spaces, their
//! matrices and matrix-free operators, their values at points, and the two smaller problems that
//! precondition them, which are the LOR grid and the coarse space.

pub(crate) mod assembly;
pub(crate) mod coarse;
pub(crate) mod evaluator;
pub(crate) mod face_mass;
mod grid;
pub(crate) mod lor;
mod mass;
mod metric;
mod numbering;
pub(crate) mod operators;
pub(crate) mod partition;
pub(crate) mod pattern;
pub(crate) mod space;
mod tables;
mod transfer;
