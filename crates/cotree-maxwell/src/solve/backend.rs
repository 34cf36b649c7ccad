//! What the two linear solvers, GMRES and the direct one, have in common.

use cotree_linalg::{C64, Traffic};

use crate::discrete::equations::{ScalarProblem, VectorProblem};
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

/// A solver of both problems at one frequency. It sets up what it needs when it first needs it.
pub(crate) trait LinearBackend {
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
