//! How much memory a solve will take.
//!
//! In: a model and its settings. Out: the bytes that each rank will need.

pub(crate) mod cell_memory;
pub(crate) mod factor_size;
pub(crate) mod total;
