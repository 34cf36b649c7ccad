//! The windings on this rank's tiles.
//!
//! In: a winding's outline, which need not follow the elements, or its regions. Out: its current density
//! at any point, its edge load, the length of its wire, and the term that the wire adds to K.
//!
//! `rule` integrates over an outline. Along regions, `cuts` finds a cross-section and `flow` the current
//! through it. `laid` is one interface to both, and `loads` builds what the solver needs.

mod cuts;
mod flow;
pub(crate) mod laid;
pub(crate) mod loads;
mod rule;
