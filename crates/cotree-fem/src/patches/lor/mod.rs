//! The low-order-refined (LOR) discretisation: lowest-order elements on a grid that has one node for
//! each nodal spline, and one edge for each edge spline.
//!
//! In: a spline space. Out: sparse matrices that resemble the splines' own, for multigrid, and the
//! change of basis between the two.

mod faces;
pub(crate) mod matrices;
pub(crate) mod transfer;
