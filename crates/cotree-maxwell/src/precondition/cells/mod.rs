//! The stages for native cells.
//!
//! In: the system, and the shapes of its cells. Out: the sequence that `plan.rs` puts together, of a
//! solve for the lowest-order functions, an exact solve on badly shaped cells, and a smoother for
//! the higher functions.

pub(crate) mod coarse;
pub(crate) mod lowest_order;
pub(crate) mod plan;
pub(crate) mod shapes;
pub(crate) mod smoother;
pub(crate) mod whole;
