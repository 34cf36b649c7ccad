//! What a solve tells its caller: its progress, its results, or why it failed.
//!
//! These are plain types. The folders that follow fill them in.

pub(crate) mod error;
pub(crate) mod estimate;
pub(crate) mod monitor;
pub(crate) mod results;
