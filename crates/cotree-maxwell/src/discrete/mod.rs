//! The discrete equations, spread over the ranks.
//!
//! In: a model. Out: this rank's spaces, operators, tree and loads; the [`system::System`] at one
//! frequency; and its matrices, for those who factorise them.

pub(crate) mod assembled;
pub(crate) mod discrete_model;
pub(crate) mod discretisation;
pub(crate) mod equations;
pub(crate) mod fields;
pub(crate) mod island_basis;
pub(crate) mod port_loads;
pub(crate) mod profile;
pub(crate) mod quadrature;
pub(crate) mod series;
pub(crate) mod sheets;
pub(crate) mod source_loads;
pub(crate) mod strap;
pub(crate) mod symmetric_form;
pub(crate) mod system;
pub(crate) mod tile_matrix;
pub(crate) mod timings;
pub(crate) mod unknowns;
pub(crate) mod vectors;
pub(crate) mod windings;
