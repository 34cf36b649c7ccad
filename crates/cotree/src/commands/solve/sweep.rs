//! Solves and saves the pending frequencies.
//!
//! Groups work in rounds, each on one frequency, and then tell each other how it went. So a stop or
//! a failure anywhere ends them all together, and rank 0 reports for all.

use std::collections::BTreeMap;
use std::time::Instant;

use cotree_maxwell::{Comm, Discretisation, Results, SolveError};
use cotree_output::{Notes, Run};
use serde::{Deserialize, Serialize};

use super::engine::Engine;
use super::groups::Groups;
use super::monitor::Watch;
use super::overview::Rows;
use super::phases::Phases;
use crate::Case;
use crate::failure::{Exit, Failure};
use crate::ranks::share;
use crate::wording::{count, hertz, list};

pub(super) struct Sweep<'a, 'm> {
    pub(super) world: &'a Comm,
    pub(super) groups: &'a Groups,
    pub(super) case: &'a Case,
    pub(super) run: &'a mut Run<'m>,
    pub(super) watch: Watch<'a>,
    pub(super) phases: &'a mut Phases,
    /// The finished frequencies, by index.
    pub(super) finished: &'a mut BTreeMap<usize, Rows>,
}

/// What a group tells the others about a finished frequency.
#[derive(Serialize, Deserialize)]
struct Solved {
    /// None where the reduced model gave it.
    effort: Option<String>,
    warnings: Vec<String>,
    rows: Rows,
}

impl Sweep<'_, '_> {
    /// Collective.
    pub(super) fn solve_all(mut self) -> Result<(), Failure> {
        let pending = self.run.pending();
        if pending.is_empty() {
            return Ok(());
        }
        let (case, team) = (self.case, &self.groups.team);
        let models = [case.model()].into_iter().chain(case.finer_model());
        let discretisations: Vec<_> = self
            .phases
            .time("partition", || models.map(|model| Discretisation::new(team, model)).collect());
        let engines = discretisations
            .iter()
            .map(|discretisation| Engine::new(discretisation, case, self.groups));
        let mut engines = self.agree(engines.collect::<Result<Vec<_>, _>>())?;

        let result = self
            .reduce(&mut engines)
            .and_then(|()| self.rounds(&pending, &discretisations[0], &mut engines));
        for (name, seconds) in engines.iter().flat_map(|engine| engine.solver.timings()) {
            self.phases.add(name, seconds);
        }
        result
    }

    /// Gives every rank the first group's error, if any has one.
    fn agree<T>(&self, result: Result<T, SolveError>) -> Result<T, Failure> {
        let result = result.map_err(Failure::from);
        let own = result.as_ref().err().filter(|_| self.groups.team.rank() == 0).cloned();
        share(self.world, own).into_iter().next().map_or(result, Err)
    }

    fn reduce(&mut self, engines: &mut [Engine<'_>]) -> Result<(), Failure> {
        let Some(tolerance) = self.case.sweep_tolerance() else { return Ok(()) };
        for engine in engines {
            self.watch.begin("reduced model".to_owned(), 0, 1);
            let result = engine.reduce(self.case, tolerance, &mut self.watch);
            self.agree(result)?;
            let Some(reduced) = &engine.reduced else { continue };
            let sampled: Vec<String> = reduced.sampled().iter().copied().map(hertz).collect();
            let solves = count(sampled.len() as u64, "full solve", "full solves");
            self.watch
                .console
                .say(format_args!("  reduced model from {solves}: {}", list(sampled)));
        }
        Ok(())
    }

    fn rounds(
        &mut self,
        pending: &[usize],
        discretisation: &Discretisation,
        engines: &mut [Engine<'_>],
    ) -> Result<(), Failure> {
        let frequencies = self.case.frequencies();
        let mut unconverged = Vec::new();
        for (number, round) in pending.chunks(self.groups.count).enumerate() {
            if self.world.any(self.watch.is_stopped()) {
                return Err(SolveError::Stopped.into());
            }
            let own = round.get(self.groups.index).map(|&index| {
                self.watch.begin(
                    hertz(frequencies[index]),
                    number,
                    pending.len().div_ceil(self.groups.count),
                );
                (index, self.solve_one(index, discretisation, engines))
            });
            let reports = self.groups.saves() && self.groups.team.rank() == 0;
            let mut ending = None;
            for (index, outcome) in share(self.world, own.filter(|_| reports)) {
                let label = format!(
                    "  [{}/{}] {}",
                    index + 1,
                    frequencies.len(),
                    hertz(frequencies[index])
                );
                match outcome {
                    Ok(solved) => self.record(index, &label, solved),
                    Err(failure) if failure.exit == Exit::NotConverged => {
                        self.watch.console.say(format_args!("{label}: no result"));
                        unconverged.push((frequencies[index], failure));
                    }
                    Err(failure) => ending = ending.or(Some(failure)),
                }
            }
            ending.map_or(Ok(()), Err)?;
        }
        let Some((_, first)) = unconverged.first() else { return Ok(()) };
        let all = list(unconverged.iter().map(|&(frequency, _)| hertz(frequency)));
        Err(Failure::new(Exit::NotConverged, format!("no result at {all}: {}", first.message)))
    }

    fn record(&mut self, index: usize, label: &str, solved: Solved) {
        if let Some(effort) = solved.effort {
            self.watch.console.say(format_args!("{label}: {effort}"));
        }
        solved.warnings.iter().for_each(|warning| self.watch.print_once(warning));
        self.finished.insert(index, solved.rows);
    }

    /// Collective over the group.
    fn solve_one(
        &mut self,
        index: usize,
        discretisation: &Discretisation,
        engines: &mut [Engine<'_>],
    ) -> Result<Solved, Failure> {
        let (frequency, started) = (self.case.frequencies()[index], Instant::now());
        let (engine, finer) = engines.split_first_mut().expect("there is a model");
        let solved = engine.solve(frequency, &mut self.watch).and_then(|solution| {
            let finer = finer
                .first_mut()
                .map(|finer| finer.solve(frequency, &mut self.watch))
                .transpose()?;
            Ok((solution, finer.map(|finer| finer.results)))
        });
        let mut notes = Notes::default();
        notes.warnings = self.watch.take_warnings();
        let solution;
        (solution, notes.finer) = solved?;
        notes.interpolated = engine.interpolates(frequency);
        notes.seconds = started.elapsed().as_secs_f64();

        let results = &solution.results;
        let effort = engine.reduced.is_none().then(|| effort(results, notes.seconds));
        let rows = Rows::new(&self.case.model().port_names(), results, notes.finer.as_ref());
        let warnings = notes.warnings.clone();
        if self.groups.saves() {
            self.phases
                .time(Phases::OUTPUT, || self.run.save(index, discretisation, &solution, notes))?;
        }
        Ok(Solved { effort, warnings, rows })
    }
}

/// The iterations of both steps and the last residual, as far as the solver had any, and the time.
fn effort(results: &Results, seconds: f64) -> String {
    let (eqs, maxwell) = (results.iterations.eqs, results.iterations.maxwell);
    let iterations = (eqs + maxwell > 0).then(|| format!("{eqs} + {maxwell} iterations"));
    let residual = results.residuals.last().map(|residual| format!("residual {residual:.1e}"));
    list([iterations, residual, Some(format!("{seconds:.2} s"))].into_iter().flatten())
}
