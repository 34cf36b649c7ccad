//! The mesh of the plane: curved triangles that follow all outlines.
//!
//! Chains go in. `cuts` chooses the vertices on them, `fill` triangulates between those, `curving`
//! bends the edges, and `strips` lines the outlines with thin triangles. Out comes a [`FlatMesh`].

mod curving;
mod cuts;
mod fill;
mod strips;
mod triangles;

pub(super) use fill::fill;
pub(super) use strips::add_strips;
pub(super) use triangles::{Border, FlatMesh, edge};
