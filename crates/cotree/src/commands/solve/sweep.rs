//! The state of a sweep over the frequencies, and what happens to each frequency once it is solved.

use std::collections::BTreeMap;
use std::time::Instant;

use cotree_maxwell::{Comm, Results, Solution, SolveError};
use cotree_output::{Notes, Run};
use serde::{Deserialize, Serialize};

use super::engine::Engine;
use super::groups::Groups;
use super::monitor::Watch;
use super::overview::Rows;
use super::phases::Phases;
use crate::Case;
use crate::failure::Failure;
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
    /// The iterations and the time as text, or `None` if the solution came from the reduced model.
    pub(super) effort: Option<String>,
    warnings: Vec<String>,
    rows: Rows,
}

impl Sweep<'_, '_> {
    /// Collective. If any team failed, all ranks get the error of the first that did.
    pub(super) fn agree<T>(&self, result: Result<T, impl Into<Failure>>) -> Result<T, Failure> {
        self.groups.agree(self.world, result)
    }

    /// Collective.
    pub(super) fn check_stop(&self) -> Result<(), SolveError> {
        if self.world.any(self.watch.is_stopped()) { Err(SolveError::Stopped) } else { Ok(()) }
    }

    pub(super) fn tell(&mut self, index: usize, news: &str) {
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
        notes.warnings.extend(self.case.model().saturation_warnings(&solution.results));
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

/// Describes a solve for the console: the iterations of both steps, the last residual and the time.
/// A direct solve has only the time.
pub(super) fn effort(results: &Results, seconds: f64) -> String {
    let (eqs, maxwell) = (results.iterations.eqs, results.iterations.maxwell);
    let iterations = (eqs + maxwell > 0).then(|| format!("{eqs} + {maxwell} iterations"));
    let residual = results.residuals.last().map(|residual| format!("residual {residual:.1e}"));
    list([iterations, residual, Some(format!("{seconds:.2} s"))].into_iter().flatten())
}
