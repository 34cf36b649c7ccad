//! The circuits.
//!
//! In: the rational model with its modes, or the samples. Out: the text of a SPICE file (`netlist`),
//! with the model's circuit (`model`) and the familiar small one (`simple`).

mod model;
mod netlist;
mod simple;

pub(crate) use model::add_model;
pub(crate) use netlist::Netlist;
pub use simple::{SimpleCircuit, Value};
