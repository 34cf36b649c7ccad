//! Solves and saves the pending frequencies.
//!
//! Groups work in rounds, each on one frequency, and then tell each other how it went. So a stop or
//! a failure anywhere ends them all together, and rank 0 reports for all.

use std::collections::BTreeMap;
use std::time::Instant;

use cotree_maxwell::{Comm, Discretisation, Results, Solution, SolveError};
use cotree_output::{MeshLevel, Notes, Run};
use serde::{Deserialize, Serialize};

use super::engine::Engine;
use super::groups::Groups;
use super::monitor::Watch;
use super::overview::Rows;
use super::phases::Phases;
use crate::Case;
use crate::failure::{Exit, Failure};
use crate::ranks::share;
use crate::wording::{hertz, list};

pub(super) struct Sweep<'a, 'm> {
    pub(super) world: &'a Comm,
    pub(super) groups: &'a Groups,
    pub(super) case: &'a Case,
    pub(super) run: &'a mut Run<'m>,
    pub(super) watch: Watch<'a>,
    pub(super) phases: &'a mut Phases,
    /// The indices of the frequencies that are still to be taken up, ascending.
    pub(super) pending: Vec<usize>,
    /// The finished frequencies, by index.
    pub(super) finished: &'a mut BTreeMap<usize, Rows>,
}

/// What a group tells the others about a finished frequency.
#[derive(Serialize, Deserialize)]
pub(super) struct Solved {
    /// None where the reduced model gave it.
    pub(super) effort: Option<String>,
    warnings: Vec<String>,
    rows: Rows,
}

impl Sweep<'_, '_> {
    /// Collective.
    pub(super) fn solve_all(mut self) -> Result<(), Failure> {
        if self.pending.is_empty() {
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

        let (engine, finer) = engines.split_first_mut().expect("there is a model");
        let result = self.solve_with(engine, finer.first_mut());
        for (name, seconds) in engines.iter().flat_map(|engine| engine.solver.timings()) {
            self.phases.add(name, seconds);
        }
        result
    }

    fn solve_with(
        &mut self,
        engine: &mut Engine<'_>,
        mut finer: Option<&mut Engine<'_>>,
    ) -> Result<(), Failure> {
        if let Some(tolerance) = self.case.sweep_tolerance() {
            // The finer mesh goes first, since no frequency is finished without its estimate.
            if let Some(finer) = finer.as_deref_mut() {
                self.reduce(tolerance, MeshLevel::Finer, finer, None)?;
            }
            self.reduce(tolerance, MeshLevel::Own, engine, finer.as_deref_mut())?;
        }
        self.rounds(engine, finer)
    }

    /// Gives every rank the first team's error, if any has one.
    pub(super) fn agree<T>(&self, result: Result<T, impl Into<Failure>>) -> Result<T, Failure> {
        let result = result.map_err(Into::into);
        let own = result.as_ref().err().filter(|_| self.groups.team.rank() == 0).cloned();
        share(self.world, own).into_iter().next().map_or(result, Err)
    }

    /// Collective.
    pub(super) fn check_stop(&self) -> Result<(), SolveError> {
        if self.world.any(self.watch.is_stopped()) { Err(SolveError::Stopped) } else { Ok(()) }
    }

    fn rounds(
        &mut self,
        engine: &mut Engine<'_>,
        mut finer: Option<&mut Engine<'_>>,
    ) -> Result<(), Failure> {
        let pending = std::mem::take(&mut self.pending);
        let frequencies = self.case.frequencies();
        let mut unconverged = Vec::new();
        for (number, round) in pending.chunks(self.groups.count).enumerate() {
            self.check_stop()?;
            let own = round.get(self.groups.index).map(|&index| {
                self.watch.begin(
                    hertz(frequencies[index]),
                    number,
                    pending.len().div_ceil(self.groups.count),
                );
                let started = Instant::now();
                let solution = engine.solve(frequencies[index], &mut self.watch);
                let saved = solution.map_err(Failure::from).and_then(|solution| {
                    self.save(index, &solution, started, engine, finer.as_deref_mut())
                });
                // The warnings of a frequency that failed are not the next one's.
                self.watch.take_warnings();
                (index, saved)
            });
            let reports = self.groups.saves() && self.groups.team.rank() == 0;
            let mut ending = None;
            for (index, outcome) in share(self.world, own.filter(|_| reports)) {
                match outcome {
                    Ok(solved) => self.record(index, solved),
                    Err(failure) if failure.exit == Exit::NotConverged => {
                        self.tell(index, "no result");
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

    fn tell(&mut self, index: usize, news: &str) {
        let frequencies = self.case.frequencies();
        let (place, all, at) = (index + 1, frequencies.len(), hertz(frequencies[index]));
        self.watch.console.say(format_args!("  [{place}/{all}] {at}: {news}"));
    }

    pub(super) fn record(&mut self, index: usize, solved: Solved) {
        if let Some(effort) = &solved.effort {
            self.tell(index, effort);
        }
        solved.warnings.iter().for_each(|warning| self.watch.print_once(warning));
        self.finished.insert(index, solved.rows);
    }

    /// Collective over the group. Saves `engine`'s solution, with its error estimate from `finer`.
    pub(super) fn save(
        &mut self,
        index: usize,
        solution: &Solution,
        started: Instant,
        engine: &Engine<'_>,
        finer: Option<&mut Engine<'_>>,
    ) -> Result<Solved, Failure> {
        let frequency = solution.results.frequency;
        let finer = finer.map(|finer| finer.solve(frequency, &mut self.watch)).transpose()?;
        let mut notes = Notes::default();
        notes.finer = finer.map(|finer| finer.results);
        notes.warnings = self.watch.take_warnings();
        notes.interpolated = engine.interpolates(frequency);
        notes.seconds = started.elapsed().as_secs_f64();

        let results = &solution.results;
        let effort = (!notes.interpolated).then(|| effort(results, notes.seconds));
        let rows = Rows::new(&self.case.model().port_names(), results, notes.finer.as_ref());
        let warnings = notes.warnings.clone();
        if self.groups.saves() {
            self.phases.time(Phases::OUTPUT, || {
                self.run.save(index, engine.discretisation, solution, notes)
            })?;
        }
        Ok(Solved { effort, warnings, rows })
    }
}

/// The iterations of both steps and the last residual, as far as the solver had any, and the time.
pub(super) fn effort(results: &Results, seconds: f64) -> String {
    let (eqs, maxwell) = (results.iterations.eqs, results.iterations.maxwell);
    let iterations = (eqs + maxwell > 0).then(|| format!("{eqs} + {maxwell} iterations"));
    let residual = results.residuals.last().map(|residual| format!("residual {residual:.1e}"));
    list([iterations, residual, Some(format!("{seconds:.2} s"))].into_iter().flatten())
}
