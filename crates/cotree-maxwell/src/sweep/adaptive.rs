//! The adaptive sweep: full solves only where a reduced model needs them.

use std::collections::BTreeSet;

use crate::discrete::discrete_model::DiscreteModel;
use crate::discrete::source_loads::SourceLoads;
use crate::discrete::system::System;
use crate::discrete::timings::Phase;
use crate::memory::total::reduced_model_bytes;
use crate::model::checked::Model;
use crate::outcome::error::SolveError;
use crate::outcome::monitor::Monitor;
use crate::outcome::results::Solution;
use crate::ports::modes::PortModes;
use crate::ports::network::Network;
use crate::post::reaction::{estimated_solution, network_of};
use crate::problem::input_error::{InputError, Subject};
use crate::problem::material::i_omega;
use crate::problem::settings::Formulation;
use crate::solve::excitation::{Effort, Excitation};
use crate::sweep::reduced_basis::ReducedBasis;
use crate::sweep::reduced_model::ReducedModel;
use crate::sweep::reduced_system::{ReducedSystem, Subspace};
use crate::sweep::snapshot::Snapshot;
use crate::sweep::solver::Solver;

/// The most full solves of one sweep. Each adds vectors to the basis, so this bounds its memory.
const MOST_FULL_SOLVES: usize = 100;
/// The sweep ends when this many full solves in a row, each made where the estimate was worst, agree
/// with the model. One alone can agree by chance, and each more costs a solve.
const CONFIRMATIONS: usize = 2;
/// They must agree to within this share of the tolerance, because the estimate may have missed the
/// worst frequency. A smaller share costs more full solves.
const MARGIN: f64 = 0.2;
/// Where R or X is below this share of |Z|, its error is measured against that share. Otherwise a part
/// that is only rounding would keep the sweep from ending.
const NEGLIGIBLE_PART: f64 = 1e-9;

impl Solver<'_> {
    /// Builds a model whose R and X at each of `frequencies` are within `tolerance` of a full
    /// solve's. Collective.
    pub fn adaptive(
        &mut self,
        frequencies: &[f64],
        tolerance: f64,
        monitor: &mut dyn Monitor,
    ) -> Result<ReducedModel, SolveError> {
        let mut sweep = AdaptiveSweep::new(self, frequencies, tolerance, monitor)?;
        while let Some(snapshot) = sweep.solve_next(self, monitor)? {
            sweep.add(self, snapshot)?;
        }
        sweep.finish()
    }
}

/// [`Solver::adaptive`] step by step, for a caller that stores the full solves.
///
/// To go on after a stop, on any number of ranks, first add the stored snapshots in their order,
/// with none left out.
/// All calls take the same solver.
pub struct AdaptiveSweep {
    reduced: ReducedModel,
    tolerance: f64,
    /// The frequencies above 0 Hz that the present basis is for, ascending. The lowest and the highest
    /// are solved first.
    band: Vec<f64>,
    /// The frequencies of the later bands, ascending. Only an open wall makes more than one band.
    later: Vec<f64>,
    /// The band's frequencies with no full solve yet, ascending.
    waiting: Vec<(f64, PortModes)>,
    /// What the model's error was at each of the band's full solves, before it had that solve.
    errors: Vec<f64>,
}

impl AdaptiveSweep {
    /// Starts a model with no full solves. The arguments are those of [`Solver::adaptive`].
    pub fn new(
        solver: &Solver<'_>,
        frequencies: &[f64],
        tolerance: f64,
        monitor: &mut dyn Monitor,
    ) -> Result<Self, SolveError> {
        let model = solver.discrete.discretisation.model;
        frequencies.iter().try_for_each(|&hertz| model.check_frequency(hertz))?;
        if !(tolerance > 0.0 && tolerance < 1.0) {
            let message =
                format!("the sweep's tolerance must lie between 0 and 1, but is {tolerance}");
            return Err(InputError::new(Subject::Model, message).into());
        }
        let mut band: Vec<f64> = frequencies.iter().copied().filter(|&hertz| hertz > 0.0).collect();
        band.sort_by(f64::total_cmp);
        band.dedup();
        let problem = model.problem();
        if problem.current_density.is_some()
            || problem.charge_density.is_some()
            || solver.discrete.settings.formulation == Formulation::Original
        {
            monitor.warning("a source or the original formulation has no reduced model, so every frequency is solved in full");
            band.clear();
        }
        let mut sweep = Self {
            reduced: ReducedModel::empty(tolerance),
            tolerance,
            band: Vec::new(),
            later: band,
            waiting: Vec::new(),
            errors: Vec::new(),
        };
        sweep.start_next_band(&solver.discrete);
        Ok(sweep)
    }

    /// Does nothing while the present band needs more full solves, or if it is the last.
    fn start_next_band(&mut self, discrete: &DiscreteModel<'_>) {
        let model = discrete.discretisation.model;
        let Some(&first) = self.later.first().filter(|_| self.has_converged()) else { return };
        let count = self.later.partition_point(|&hertz| model.band(hertz) == model.band(first));
        self.band = self.later.drain(..count).collect();
        self.waiting = self
            .band
            .iter()
            .map(|&hertz| (hertz, discrete.with_wires(PortModes::at(model, hertz))))
            .collect();
        self.errors.clear();
    }

    /// The bytes that the reduced model of a sweep of this many frequencies is expected to add to
    /// [`Model::memory_estimate`], over all ranks.
    pub fn memory_estimate(model: &Model, frequencies: usize) -> u64 {
        // With an open wall, each band has a basis of its own.
        let planned = model.problem().open.iter().flat_map(|open| &open.frequencies);
        let bands = planned.map(|&hertz| model.band(hertz)).collect::<BTreeSet<_>>().len().max(1);
        bands as u64 * reduced_model_bytes(model, frequencies.div_ceil(bands))
    }

    /// Makes the full solve that the model needs most. Returns `None` if the sweep is over.
    /// Collective.
    pub fn solve_next(
        &self,
        solver: &mut Solver<'_>,
        monitor: &mut dyn Monitor,
    ) -> Result<Option<Snapshot>, SolveError> {
        if self.has_converged() || self.errors.len() >= MOST_FULL_SOLVES {
            return Ok(None);
        }
        let (discrete, hertz) = (&solver.discrete, self.next_frequency(solver));
        let mut system = discrete.timings.time(Phase::Operators, || System::new(discrete, hertz));
        system.is_for_basis = true;
        // The solve does not start from the reduced model's answer. It would keep that answer's
        // gradients in the air, which have almost no energy, and the basis would amplify them.
        let (excitations, effort) =
            solver.ports.excite(&system, &mut SourceLoads::default(), monitor)?;
        Ok(Some(Snapshot::of(&system, excitations, effort)))
    }

    /// Adds a full solve to the model, and returns the solution at its frequency. Collective.
    pub fn add(&mut self, solver: &Solver<'_>, snapshot: Snapshot) -> Result<Solution, SolveError> {
        let (discrete, hertz) = (&solver.discrete, snapshot.frequency);
        let place = (self.waiting.iter().position(|waiting| waiting.0 == hertz))
            .filter(|&place| self.waiting[place].1.len() == snapshot.excitations.len());
        let Some(place) = place else {
            let message =
                format!("the snapshot at {hertz} Hz is of another sweep, or was added before");
            return Err(InputError::new(Subject::Model, message).into());
        };
        let system = discrete.timings.time(Phase::Operators, || System::new(discrete, hertz));
        let (excitations, effort) = snapshot.into_parts();
        let solution =
            estimated_solution(&system, &excitations, &SourceLoads::default(), effort.clone())?;
        self.reduced
            .estimates
            .extend(solution.results.error_estimate.map(|errors| (hertz, errors)));
        self.waiting.remove(place);
        let error = discrete.timings.time(Phase::Reduction, || {
            self.learn(&system, &excitations, effort, &solution.results.network)
        });
        self.errors.push(agreed(solver, error));
        self.start_next_band(discrete);
        Ok(solution)
    }

    /// The model, or an error if it has not reached its tolerance.
    pub fn finish(self) -> Result<ReducedModel, SolveError> {
        if self.has_converged() {
            return Ok(self.reduced);
        }
        let error = self.errors.last().copied().unwrap_or(f64::INFINITY);
        Err(SolveError::SweepNotConverged { samples: self.errors.len(), error })
    }

    fn has_converged(&self) -> bool {
        let close = self.errors.iter().rev().take_while(|&&error| error <= MARGIN * self.tolerance);
        self.waiting.is_empty() || close.count() >= CONFIRMATIONS
    }

    /// Collective.
    fn next_frequency(&self, solver: &Solver<'_>) -> f64 {
        let ends = [self.band.first(), self.band.last()];
        let end = self.waiting.iter().find(|waiting| ends.contains(&Some(&waiting.0)));
        if let Some(&(hertz, _)) = end {
            return hertz;
        }
        let (discrete, timings) = (&solver.discrete, &solver.discrete.timings);
        let basis = &self.reduced.bases[&discrete.discretisation.model.band(self.band[0])];
        let projected = &basis.projected;
        agreed(
            solver,
            timings.time(Phase::Reduction, || worst_estimate(projected, discrete, &self.waiting)),
        )
    }

    /// Extends the basis, and returns the error that the model had here before.
    fn learn(
        &mut self,
        system: &System<'_>,
        excitations: &[Excitation],
        effort: Effort,
        solved: &Network,
    ) -> f64 {
        let (reduced, band) = (&mut self.reduced, system.model().band(system.hertz));
        let error = reduced.bases.get(&band).map_or(f64::INFINITY, |basis| {
            // The small matrices lose a small R to rounding under a strong skin effect.
            // The expanded fields do better, and are what the results come from.
            difference(&network_of(system, &basis.excitations(system)), solved)
        });
        let basis =
            reduced.bases.entry(band).or_insert_with(|| ReducedBasis::new(system, &self.band));
        basis.add(system, excitations);
        reduced.sampled.push(system.hertz);
        reduced.efforts.push(effort);
        error
    }
}

/// The first rank's value. All ranks hold the same small matrices, but may round differently, and
/// must take the same decisions.
fn agreed(solver: &Solver<'_>, value: f64) -> f64 {
    let mut values = vec![value];
    for comm in [solver.discrete.discretisation.comm()].into_iter().chain(&solver.ports.across) {
        comm.broadcast(0, &mut values);
    }
    values[0]
}

fn network(
    projected: &ReducedSystem,
    discrete: &DiscreteModel<'_>,
    hertz: f64,
    ports: &PortModes,
    subspace: &Subspace,
) -> Network {
    let reactions = projected.solve(i_omega(hertz), &discrete.weights(hertz), ports, subspace).1;
    ports.network(discrete.discretisation.model, &reactions)
}

/// The one of `waiting` where the error estimate is largest. Both models are exact where a
/// full solve was made, so their difference estimates the error.
fn worst_estimate(
    projected: &ReducedSystem,
    discrete: &DiscreteModel<'_>,
    waiting: &[(f64, PortModes)],
) -> f64 {
    let subspaces = [projected.vector_subspace(), projected.snapshot_subspace()];
    let estimates = waiting.iter().map(|(hertz, ports)| {
        let [better, worse] = subspaces
            .each_ref()
            .map(|subspace| network(projected, discrete, *hertz, ports, subspace));
        (*hertz, difference(&worse, &better))
    });
    estimates.max_by(|a, b| a.1.total_cmp(&b.1)).expect("a frequency is waiting").0
}

/// The largest difference in R or X, relative to the geometric mean of its row's and its column's
/// diagonal entries, or to itself if that is larger.
fn difference(network: &Network, reference: &Network) -> f64 {
    let entry = |matrix: &[Vec<Option<f64>>], row: usize, column: usize| {
        matrix[row][column].unwrap_or(f64::NAN)
    };
    let magnitude = |port| {
        entry(&reference.resistance, port, port).hypot(entry(&reference.reactance, port, port))
    };
    let mut largest: f64 = 0.0;
    for (found, expected) in
        [(&network.resistance, &reference.resistance), (&network.reactance, &reference.reactance)]
    {
        let own = |port| entry(expected, port, port).abs().max(NEGLIGIBLE_PART * magnitude(port));
        for (row, column) in
            (0..found.len()).flat_map(|row| (0..=row).map(move |column| (row, column)))
        {
            let scale = (own(row) * own(column)).sqrt().max(entry(expected, row, column).abs());
            let error = (entry(found, row, column) - entry(expected, row, column)).abs() / scale;
            largest = if error.is_nan() { f64::INFINITY } else { largest.max(error) };
        }
    }
    largest
}
