//! Solves cases whose answers are known from closed forms, measurements or other codes.
//!
//! Each comparison prints its largest error, which `-- --nocapture` shows.

mod capacitors;
pub(crate) mod closed_forms;
mod coil;
mod compare;
mod conductors;
mod estimates;
mod lines;
mod materials;
mod open_space;
mod patch_shapes;
mod ports;
mod surfaces;
mod sweeps;
mod windings;
mod wires;
