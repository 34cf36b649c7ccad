//! The adaptive sweep: full solves only where a reduced model needs them.

use crate::excitation::{Effort, Excitation};
use crate::islands::Islands;
use crate::material::i_omega;
use crate::network::PortBasis;
use crate::reduced::ReducedBasis;
use crate::sources::SourceLoads;
use crate::system::System;
use crate::timings::Phase;
use crate::{
    Formulation, InputError, Model, Monitor, Network, Solution, SolveError, Solver, Subject,
    reaction,
};

/// The most full solves of one sweep.
const MOST_SAMPLES: usize = 100;
/// The sweep ends when this many full solves in a row, each where the estimate was worst, ...
const CONFIRMATIONS: usize = 2;
/// ... find the model within this share of the tolerance.
const MARGIN: f64 = 0.2;
/// R or X below this share of |Z| is judged against that share.
const NEGLIGIBLE_PART: f64 = 1e-9;

/// A model of a band of frequencies, from full solves at a few of them.
pub struct ReducedModel {
    /// None if every frequency needs a full solve.
    basis: Option<ReducedBasis>,
    sampled: Vec<f64>,
    efforts: Vec<Effort>,
}

impl Solver<'_> {
    /// Builds a model whose R and X at each of `frequencies` are within `tolerance` of a full
    /// solve's. Collective.
    pub fn adaptive(
        &mut self,
        frequencies: &[f64],
        tolerance: f64,
        monitor: &mut dyn Monitor,
    ) -> Result<ReducedModel, SolveError> {
        let (shared, model) = (&self.shared, self.shared.discretisation.model);
        frequencies.iter().try_for_each(|&hertz| model.check_frequency(hertz))?;
        if !(tolerance > 0.0 && tolerance < 1.0) {
            let message =
                format!("the sweep's tolerance must lie between 0 and 1, but is {tolerance}");
            return Err(InputError::new(Subject::Model, message).into());
        }
        let mut reduced = ReducedModel { basis: None, sampled: Vec::new(), efforts: Vec::new() };
        let problem = model.problem();
        if problem.current_density.is_some()
            || problem.charge_density.is_some()
            || shared.settings.formulation == Formulation::Original
        {
            monitor.warning("a source or the original formulation has no reduced model, so every frequency is solved in full");
            return Ok(reduced);
        }
        let mut band: Vec<f64> = frequencies.iter().copied().filter(|&hertz| hertz > 0.0).collect();
        band.sort_by(f64::total_cmp);
        band.dedup();
        let (Some(&lowest), Some(&highest)) = (band.first(), band.last()) else {
            return Ok(reduced);
        };
        let mut waiting: Vec<(f64, PortBasis)> = (band.into_iter())
            .map(|hertz| {
                (
                    hertz,
                    PortBasis::new(
                        model,
                        &Islands::new(model, &model.boundary.scalar, hertz),
                        hertz,
                    ),
                )
            })
            .collect();

        let (mut next, mut confirmed) = (0, 0);
        loop {
            let (hertz, _) = waiting.remove(next);
            let system = shared.timings.time(Phase::Operators, || System::new(shared, hertz));
            let (excitations, effort) =
                self.ports.excite(&system, &mut SourceLoads::default(), monitor)?;
            reduced.sampled.push(hertz);
            reduced.efforts.push(effort);
            let (error, worst) = shared.timings.time(Phase::Reduction, || {
                let basis = reduced
                    .basis
                    .get_or_insert_with(|| ReducedBasis::new(&system, (lowest * highest).sqrt()));
                let error = learn(basis, &system, &excitations, reduced.sampled.len() == 1);
                (error, worst_estimate(basis, model, &waiting))
            });
            // All ranks hold the same small matrices, but must not rely on equal rounding.
            let mut decision = vec![error, worst as f64];
            for comm in [shared.discretisation.comm()].into_iter().chain(&self.ports.across) {
                comm.broadcast(0, &mut decision);
            }
            confirmed = if decision[0] <= MARGIN * tolerance { confirmed + 1 } else { 0 };
            if confirmed == CONFIRMATIONS || waiting.is_empty() {
                return Ok(reduced);
            }
            if reduced.sampled.len() == MOST_SAMPLES {
                return Err(SolveError::SweepNotConverged {
                    samples: MOST_SAMPLES,
                    error: decision[0],
                });
            }
            next =
                if reduced.sampled.len() == 1 { waiting.len() - 1 } else { decision[1] as usize };
        }
    }
}

/// Adds a full solve to the basis, and returns the error that the model had there before.
fn learn(
    basis: &mut ReducedBasis,
    system: &System<'_>,
    excitations: &[Excitation],
    is_first: bool,
) -> f64 {
    let predict = |basis: &ReducedBasis| {
        network(basis, system.model(), system.hertz, &system.ports, &basis.vector_subspaces()[0])
    };
    let predicted = (!is_first).then(|| predict(basis));
    basis.add(system, excitations);
    let solved =
        reaction::solution(system, excitations, &SourceLoads::default(), Effort::default())
            .results
            .network;
    predicted.map_or(f64::INFINITY, |predicted| difference(&predicted, &solved))
}

fn network(
    basis: &ReducedBasis,
    model: &Model,
    hertz: f64,
    ports: &PortBasis,
    subspace: &nalgebra::DMatrix<crate::C64>,
) -> Network {
    let mut reactions = basis.solve(i_omega(hertz), ports, subspace).1;
    reaction::subtract_winding_resistances(model, &mut reactions);
    ports.network(&reactions)
}

/// The place among `waiting` where the error estimate is largest.
fn worst_estimate(basis: &ReducedBasis, model: &Model, waiting: &[(f64, PortBasis)]) -> usize {
    let subspaces = basis.vector_subspaces();
    let estimates = waiting.iter().map(|(hertz, ports)| {
        let [better, worse] =
            subspaces.each_ref().map(|subspace| network(basis, model, *hertz, ports, subspace));
        difference(&worse, &better)
    });
    estimates.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(place, _)| place)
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

impl ReducedModel {
    /// The frequencies that were solved in full, in the order of their choice.
    pub fn sampled(&self) -> &[f64] {
        &self.sampled
    }

    /// Whether [`ReducedModel::solution`] at this frequency rests on no full solve of its own.
    pub fn interpolates(&self, hertz: f64) -> bool {
        self.basis.is_some() && hertz > 0.0 && !self.sampled.contains(&hertz)
    }

    /// The solution at one of the sweep's frequencies, from the solver that built the model. 0 Hz
    /// is solved in full. Collective.
    pub fn solution(
        &self,
        solver: &mut Solver<'_>,
        hertz: f64,
        monitor: &mut dyn Monitor,
    ) -> Result<Solution, SolveError> {
        let Some(basis) = self.basis.as_ref().filter(|_| hertz > 0.0) else {
            return solver.solve(hertz, monitor);
        };
        let (shared, timings) = (&solver.shared, &solver.shared.timings);
        let system = timings.time(Phase::Operators, || System::new(shared, hertz));
        let excitations: Vec<Excitation> = timings.time(Phase::Reduction, || {
            let coordinates =
                basis.solve(system.i_omega, &system.ports, &basis.vector_subspaces()[0]).0;
            (0..system.ports.len()).map(|port| basis.expand(&system, &coordinates, port)).collect()
        });
        let sample = self.sampled.iter().position(|&sampled| sampled == hertz);
        let effort = sample.map_or_else(Effort::default, |sample| self.efforts[sample].clone());
        Ok(timings.time(Phase::Results, || {
            reaction::solution(&system, &excitations, &SourceLoads::default(), effort)
        }))
    }
}
