//! The problem, checked and sorted out. It needs no MPI.
//!
//! In: a problem. Out: a [`Model`](crate::Model), which knows what the walls and terminals fix on each
//! entity, where its ports end, which islands there are at a frequency, and what its mesh does not
//! resolve.

pub(crate) mod boundary;
pub(crate) mod checked;
pub(crate) mod circuit;
pub(crate) mod coefficients;
pub(crate) mod conductors;
pub(crate) mod equipotentials;
pub(crate) mod faces;
mod hints;
pub(crate) mod index_range;
pub(crate) mod islands;
mod outside;
pub(crate) mod parts;
pub(crate) mod pieces;
pub(crate) mod placement;
pub(crate) mod ports;
pub(crate) mod resolution;
pub(crate) mod sites;
pub(crate) mod surface_warnings;
pub(crate) mod windings;
