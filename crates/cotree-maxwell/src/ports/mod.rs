//! The ports as a network. It needs no MPI.
//!
//! In: a model and its islands. Out: the modes that are excited one by one, and the small dense algebra
//! that turns their reactions into Z, Y, voltages and currents.

pub(crate) mod frequency_check;
pub(crate) mod hybrid;
pub(crate) mod modes;
pub(crate) mod network;
mod wide;
