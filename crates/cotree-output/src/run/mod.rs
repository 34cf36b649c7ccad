//! One run and its results folder, from the first lock to the last report.
//!
//! In: a plan, and then each frequency's solution as it is found. Out: all files of the results
//! folder, which the other modules of this crate write when this one calls them.

mod folder;
mod refining;
mod saving;

pub use folder::Folder;
pub use saving::Run;
