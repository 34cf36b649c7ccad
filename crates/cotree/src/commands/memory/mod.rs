//! Holds a case's memory estimate against what a job has, or should ask for.
//!
//! In: the estimate for each rank, and the kernel's limits. Out: a refusal or a warning before the
//! solve (`guard`), and the options to give Slurm (`request`). `pools` says what a solve may count
//! on.

mod guard;
mod pools;
mod request;

pub(super) use guard::{check, excess};
pub(super) use pools::{reserve_for_others, share};
pub(super) use request::slurm_options;
