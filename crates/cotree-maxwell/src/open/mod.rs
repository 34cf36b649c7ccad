//! The space beyond an open wall. It needs no MPI.
//!
//! In: a problem with an open wall. `waves` says which of its frequencies radiate, `shells` how deep the
//! outer layers must be for them, and `layered` moves the problem onto a geometry that has those layers.
//! Out: that problem, and [`bands::Outside`], which says what the layers are at each frequency.

pub(crate) mod bands;
pub(crate) mod layered;
mod shells;
mod waves;
