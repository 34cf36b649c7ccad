//! Gives the solution on one mesh at any frequency: from the reduced model if there is one, and
//! otherwise by a full solve.

use std::time::Duration;

use cotree_maxwell::{Comm, Discretisation, Monitor, ReducedModel, Solution, SolveError, Solver};

use super::groups::Groups;
use crate::Case;
use crate::failure::Failure;

/// A solution that a pass has made, and that is not saved yet.
pub(super) struct Held {
    /// The index of its frequency.
    pub(super) index: usize,
    pub(super) solution: Solution,
    pub(super) warnings: Vec<String>,
    pub(super) took: Duration,
}

pub(super) struct Engine<'a> {
    pub(super) discretisation: &'a Discretisation<'a>,
    pub(super) solver: Solver<'a>,
    pub(super) reduced: Option<ReducedModel>,
    pub(super) held: Vec<Held>,
}

impl<'a> Engine<'a> {
    /// Collective over `world`.
    pub(super) fn new(
        world: &Comm,
        discretisation: &'a Discretisation<'a>,
        case: &Case,
        groups: &Groups,
    ) -> Result<Self, Failure> {
        let mut solver = groups.agree(world, Solver::new(discretisation, *case.settings()))?;
        solver.limit_memory(crate::commands::memory::share(world) as u64);
        if groups.across.size() > 1 {
            solver.share_ports(groups.across.clone());
        }
        Ok(Self { discretisation, solver, reduced: None, held: Vec::new() })
    }

    pub(super) fn solve(
        &mut self,
        frequency: f64,
        monitor: &mut dyn Monitor,
    ) -> Result<Solution, SolveError> {
        if let Some(place) = self.place_held(frequency) {
            let held = self.held.swap_remove(place);
            held.warnings.iter().for_each(|warning| monitor.warning(warning));
            return Ok(held.solution);
        }
        match &self.reduced {
            Some(reduced) => reduced.solution(&mut self.solver, frequency, monitor),
            None => self.solver.solve(frequency, monitor),
        }
    }

    /// The time that has already gone into the solution at this frequency.
    pub(super) fn spent(&self, frequency: f64) -> Duration {
        self.place_held(frequency).map_or(Duration::ZERO, |place| self.held[place].took)
    }

    fn place_held(&self, frequency: f64) -> Option<usize> {
        self.held.iter().position(|held| held.solution.results.frequency == frequency)
    }

    /// Whether no full solve was made at this frequency.
    pub(super) fn interpolates(&self, frequency: f64) -> bool {
        self.reduced.as_ref().is_some_and(|reduced| reduced.interpolates(frequency))
    }
}
