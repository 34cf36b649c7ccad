//! Solutions at any frequency of a band, from the basis that an adaptive sweep has built.

use std::collections::BTreeMap;

use crate::accuracy::band::between_full_solves;
use crate::discrete::source_loads::SourceLoads;
use crate::discrete::system::System;
use crate::discrete::timings::Phase;
use crate::outcome::error::SolveError;
use crate::outcome::estimate::ErrorEstimate;
use crate::outcome::monitor::Monitor;
use crate::outcome::results::Solution;
use crate::post::reaction::solution_of;
use crate::solve::excitation::Effort;
use crate::sweep::reduced_basis::ReducedBasis;
use crate::sweep::solver::Solver;

/// A model of a band of frequencies, from full solves at a few of them.
pub struct ReducedModel {
    /// By the band of the outer layers. It is empty if every frequency needs a full solve.
    pub(crate) bases: BTreeMap<Option<usize>, ReducedBasis>,
    pub(crate) sampled: Vec<f64>,
    /// Of each full solve.
    pub(crate) efforts: Vec<Effort>,
    /// The error estimate of each full solve, with its frequency.
    pub(crate) estimates: Vec<(f64, ErrorEstimate)>,
    /// The model's own error.
    tolerance: f64,
}

impl ReducedModel {
    pub(crate) fn empty(tolerance: f64) -> Self {
        Self {
            bases: BTreeMap::new(),
            sampled: Vec::new(),
            efforts: Vec::new(),
            estimates: Vec::new(),
            tolerance,
        }
    }

    /// The frequencies that were solved in full, in the order of their choice.
    pub fn sampled(&self) -> &[f64] {
        &self.sampled
    }

    /// Whether [`ReducedModel::solution`] at this frequency rests on no full solve of its own.
    pub fn interpolates(&self, hertz: f64) -> bool {
        !self.bases.is_empty() && hertz > 0.0 && !self.sampled.contains(&hertz)
    }

    /// The solution at one of the sweep's frequencies, from the solver that built the model. 0 Hz
    /// is solved in full. Collective.
    pub fn solution(
        &self,
        solver: &mut Solver<'_>,
        hertz: f64,
        monitor: &mut dyn Monitor,
    ) -> Result<Solution, SolveError> {
        let model = solver.discrete.discretisation.model;
        let Some(basis) = self.bases.get(&model.band(hertz)).filter(|_| hertz > 0.0) else {
            return solver.solve(hertz, monitor);
        };
        let (discrete, timings) = (&solver.discrete, &solver.discrete.timings);
        let system = timings.time(Phase::Operators, || System::new(discrete, hertz));
        let excitations = timings.time(Phase::Reduction, || basis.excitations(&system));
        let place = self.sampled.iter().position(|&sampled| sampled == hertz);
        let effort = place.map_or_else(Effort::default, |place| self.efforts[place].clone());
        let (mut solution, _) = timings.time(Phase::Results, || {
            solution_of(&system, &excitations, &SourceLoads::default(), effort)
        })?;
        solution.results.error_estimate =
            between_full_solves(&self.estimates, self.tolerance, &solution.results);
        Ok(solution)
    }
}
