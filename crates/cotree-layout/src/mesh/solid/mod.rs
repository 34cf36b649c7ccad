//! The mesh of space: the plane's triangles, extruded, and coarser away from the solids.
//!
//! A flat mesh and the heights of its planes go in. `extrude` makes prisms in and beside the metal
//! and tetrahedra elsewhere, and grows the air round them. `coarsen` removes the vertices that the
//! field does not need. Out comes a conforming [`SolidMesh`] that fills a box.

mod cells;
mod clearance;
mod coarsen;
mod extrude;

pub(super) use cells::SolidMesh;
pub(super) use clearance::Clearance;
pub(super) use extrude::Extruder;
