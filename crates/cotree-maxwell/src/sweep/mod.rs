//! One frequency after another.
//!
//! In: a discretisation and frequencies. Out: a solution for each, from a full solve by the
//! [`Solver`](crate::Solver), or from the reduced model that an adaptive sweep builds.

pub(crate) mod adaptive;
pub(crate) mod reduced_basis;
pub(crate) mod reduced_model;
pub(crate) mod reduced_system;
pub(crate) mod snapshot;
pub(crate) mod solver;
pub(crate) mod starts;
pub(crate) mod terms;
