//! From a layout's figures to the curves that the mesh must follow.
//!
//! `stencils` turns the figures into polygons with heights, and `ports` adds the places of the ports.
//! `noding` joins all their outlines into one plane graph, and `overlay` finds the [`Stack`]'s column
//! of materials in each face of it. Out come the [`Chain`]s between faces of different columns.

mod chain;
mod nets;
mod noding;
mod overlay;
mod ports;
mod stack;
mod stencils;
mod widths;

pub(super) use chain::{Chain, Fit, Piece, piece_tree};
pub(super) use overlay::{Cdt, Outlines, triangulate};
pub use ports::PortWay;
pub(super) use ports::add_ports;
pub(super) use stack::{OUTSIDE, Stack};
pub(super) use stencils::Stencils;
