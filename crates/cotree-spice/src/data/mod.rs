//! What is to be fitted.
//!
//! In: the port matrices at each frequency (`sample`). Out: combinations of the ports in which no
//! small quantity is the difference of large ones (`modes`), and their impedances with the size of
//! error that counts for each (`target`).

mod matrices;
mod modes;
mod sample;
mod target;

pub(crate) use matrices::{Complex, Real, eigen, scaled};
pub(crate) use modes::Modes;
pub use sample::Sample;
pub(crate) use sample::sorted;
pub use target::{Deviation, Errors};
pub(crate) use target::{Entry, Target};
