//! Solves at the few frequencies that steer the refinement, and collects where their errors lie.

use std::collections::BTreeMap;
use std::time::Instant;

use cotree_maxwell::{Discretisation, Model, Results, Solution, SolveError};

use crate::Case;
use crate::commands::solve::engine::{Engine, Held};
use crate::commands::solve::job::Job;
use crate::commands::solve::monitor::Watch;
use crate::failure::Failure;
use crate::ranks::share;
use crate::wording::hertz;

/// A pilot is minor if its last estimate was below this share of the worst one's. With a larger share, a pilot
/// that was passed over would more often turn out to need a pass of its own.
const MINOR: f64 = 0.5;

/// What the solves of one pass have shown.
#[derive(Default)]
pub(super) struct Measured {
    /// Each frequency's index, results and seconds, ascending.
    pub(super) solved: Vec<(usize, Results, f64)>,
    /// On the first rank: for each of those, the errors as `Mesh::toward` takes them.
    pub(super) errors: Vec<Vec<f64>>,
}

impl Measured {
    fn ascending(mut self) -> Self {
        let indices = self.solved.iter().map(|(index, ..)| *index);
        let errors: BTreeMap<usize, Vec<f64>> = indices.zip(self.errors).collect();
        self.solved.sort_by_key(|(index, ..)| *index);
        Self { solved: self.solved, errors: errors.into_values().collect() }
    }

    /// The largest estimate.
    pub(super) fn estimate(&self) -> f64 {
        self.solved.iter().map(|(_, results, _)| estimate(results)).fold(0.0, f64::max)
    }
}

pub(super) fn estimate(results: &Results) -> f64 {
    results.error_estimate.map_or(0.0, |errors| errors.largest())
}

/// Collective. The groups of ranks share the frequencies with the indices `due`. Each group's
/// `engine` keeps its solutions, since this mesh may prove to be the last.
///
/// `latest` has each pilot's last estimate, and is kept up to date. The worst are solved first. If one of those
/// misses the accuracy `wanted`, there will be another pass, and the minor pilots are left to that.
pub(super) fn measure(
    job: &mut Job<'_>,
    case: &Case,
    engine: &mut Engine<'_>,
    (due, latest): (&[usize], &mut BTreeMap<usize, f64>),
    (pass, wanted): (usize, f64),
) -> Result<Measured, Failure> {
    let (world, groups, mut measured) = (job.world, job.groups, Measured::default());
    let mut watch = Watch::new(job.console, job.stop, case.settings().tolerance);
    let mut due: Vec<(usize, f64)> =
        due.iter().map(|&index| (index, latest.get(&index).copied().unwrap_or(1.0))).collect();
    due.sort_by(|a, b| b.1.total_cmp(&a.1));
    for (number, round) in due.chunks(groups.count).enumerate() {
        if measured.estimate() > wanted && round[0].1 < MINOR * due[0].1 {
            break;
        }
        if world.any(watch.is_stopped()) {
            return Err(SolveError::Stopped.into());
        }
        let mut errors = Vec::new();
        let own = round.get(groups.index).map(|&(index, _)| {
            let (frequency, started) = (case.frequencies()[index], Instant::now());
            let task = format!("pass {pass}, {}", hertz(frequency));
            watch.begin(task, number, due.len().div_ceil(groups.count));
            let mut solution = engine.solver.solve_and_keep(frequency, &mut watch)?;
            errors = own_errors(case.model(), engine.discretisation, &solution);
            solution.indicators = None;
            let (results, took) = (solution.results.clone(), started.elapsed());
            engine.held.push(Held { index, solution, warnings: watch.take_warnings(), took });
            Ok::<_, Failure>((index, results, took.as_secs_f64()))
        });
        for outcome in share(world, own.filter(|_| groups.saves() && groups.team.rank() == 0)) {
            measured.solved.push(outcome?);
        }
        for group in 0..round.len() {
            let sends = group == groups.index && groups.saves();
            let all = world.gather(if sends { &errors[..] } else { &[] });
            if world.rank() == 0 {
                let placed = all.into_iter().map(|[place, error]| (place as usize, error));
                measured.errors.push(case.bare_errors(placed));
            }
        }
    }
    latest.extend(measured.solved.iter().map(|(index, results, _)| (*index, estimate(results))));
    Ok(measured.ascending())
}

/// This rank's shares of the error, each with its place in the list of errors.
fn own_errors(
    model: &Model,
    discretisation: &Discretisation<'_>,
    solution: &Solution,
) -> Vec<[f64; 2]> {
    let Some(indicators) = &solution.indicators else { return Vec::new() };
    let (problem, tiles) = (model.problem(), discretisation.patches());
    let shares = tiles.iter().enumerate().map(|(tile, &id)| (id, indicators.shares(tile)));
    let placed = problem.mesh.placed_errors(&problem.geometry, shares);
    placed.into_iter().map(|(place, error)| [place as f64, error]).collect()
}
