//! What the two linear solvers, GMRES and the direct one, have in common.

use cotree_linalg::{C64, Traffic};

use crate::discrete::equations::{ScalarProblem, VectorProblem, shielded_guess};
use crate::discrete::system::System;
use crate::discrete::vectors::add_scaled;
use crate::outcome::error::SolveError;
use crate::outcome::monitor::Monitor;

/// A solved problem.
#[derive(Default)]
pub(crate) struct Solved {
    pub(crate) values: Vec<C64>,
    /// After each iteration.
    pub(crate) residuals: Vec<f64>,
    pub(crate) traffic: Traffic,
}

impl Solved {
    pub(crate) fn starting_at(values: Vec<C64>) -> Self {
        Self { values, ..Self::default() }
    }
}

/// An earlier solution of one excitation, perhaps from a coarser mesh.
pub(crate) struct Start {
    pub(crate) a: Vec<C64>,
    pub(crate) gradient: Vec<C64>,
}

impl Start {
    /// The start as a difference from the guess of `problem`. Where that guess shields thick conductors,
    /// it is E that carries over in them and not A, so the guess of the old gradient is taken off.
    /// Collective.
    pub(crate) fn iterate(mut self, system: &System<'_>, problem: &VectorProblem) -> Vec<C64> {
        if system.space().comm().any(problem.guess.iter().any(|value| *value != C64::ZERO)) {
            add_scaled(&mut self.a, -C64::ONE, &shielded_guess(system, &self.gradient).0);
        }
        self.a
    }
}

/// A solver of both problems at one frequency. It sets up what it needs when it first needs it.
pub(crate) trait LinearBackend {
    /// Offers a start for the next vector problem.
    fn start_from(&mut self, _start: Option<Start>) {}

    /// Collective.
    fn scalar(
        &mut self,
        problem: ScalarProblem<'_>,
        monitor: &mut dyn Monitor,
    ) -> Result<Solved, SolveError>;

    /// Collective.
    fn vector(
        &mut self,
        problem: VectorProblem,
        monitor: &mut dyn Monitor,
    ) -> Result<Solved, SolveError>;
}

/// The value in `cache`, built on first use.
pub(crate) fn built<T, E>(
    cache: &mut Option<T>,
    build: impl FnOnce() -> Result<T, E>,
) -> Result<&mut T, E> {
    Ok(match cache {
        Some(value) => value,
        None => cache.insert(build()?),
    })
}
