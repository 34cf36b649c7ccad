//! From potentials to results.
//!
//! In: the potentials of the unit excitations. Out: a [`Solution`](crate::Solution) with Z, Y, losses
//! and energies, and the fields at any point.

pub(crate) mod cores;
pub(crate) mod exact_errors;
pub(crate) mod point_fields;
pub(crate) mod port_states;
pub(crate) mod powers;
mod radiation;
pub(crate) mod reaction;
