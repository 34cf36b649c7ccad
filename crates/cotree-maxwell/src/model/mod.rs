//! The problem, checked and sorted out. It needs no MPI.
//!
//! In: a problem. Out: a [`Model`](crate::Model), which knows what the walls and terminals fix on each
//! entity, which islands there are at a frequency, and what its mesh does not resolve.

pub(crate) mod boundary;
pub(crate) mod checked;
pub(crate) mod coefficients;
pub(crate) mod index_range;
pub(crate) mod islands;
pub(crate) mod resolution;
