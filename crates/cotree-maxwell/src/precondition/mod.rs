//! Approximate inverses of both steps' operators.
//!
//! In: the system at one frequency. Out: [`stages::Stages`], a sequence of cheap partial solves. A new
//! smoother implements [`stages::Stage`], and is put in the sequence by its family's `plan.rs`.

pub(crate) mod bundles;
pub(crate) mod cells;
pub(crate) mod clusters;
pub(crate) mod components;
pub(crate) mod exact;
pub(crate) mod family;
pub(crate) mod island_multigrid;
pub(crate) mod matrix_builder;
pub(crate) mod patches;
pub(crate) mod stages;
mod turned;
