//! Seconds by phase.

use std::cell::Cell;
use std::time::Instant;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Phase {
    Tree,
    Operators,
    /// Multigrid set-up and factorisations.
    Preconditioner,
    Sources,
    Eqs,
    Maxwell,
    Reduction,
    Results,
    Estimate,
}

const NAMES: [&str; 9] = [
    "tree",
    "operators",
    "preconditioner",
    "sources",
    "eqs",
    "maxwell",
    "reduction",
    "results",
    "estimate",
];

#[derive(Default)]
pub(crate) struct Timings([Cell<f64>; NAMES.len()]);

impl Timings {
    pub(crate) fn time<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.0[phase as usize].update(|seconds| seconds + start.elapsed().as_secs_f64());
        result
    }

    pub(crate) fn seconds(&self) -> Vec<(&'static str, f64)> {
        NAMES.into_iter().zip(self.0.iter().map(Cell::get)).collect()
    }
}
