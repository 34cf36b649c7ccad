//! Hierarchical polynomials on native cells.
//!
//! In: one rank's cells. Out: its share of the nodal and edge spaces, their matrices and matrix-free
//! operators, their values at points, and the lowest-order space that preconditions them.

pub(crate) mod blocks;
mod dissection;
pub(crate) mod evaluator;
mod face_mass;
mod kernels;
mod map_table;
pub(crate) mod matrices;
mod numbering;
pub(crate) mod operators;
pub(crate) mod partition;
mod point_values;
mod reference;
pub(crate) mod space;
mod subset;
pub(crate) mod whitney;
