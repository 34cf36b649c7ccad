//! What stays the same throughout a solve, and how the sweep on one mesh begins and ends.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use cotree_maxwell::Comm;
use cotree_output::{Outcome, Run, SavedRun};

use super::engine::Engine;
use super::groups::Groups;
use super::monitor::Watch;
use super::overview::{self, Rows};
use super::phases::Phases;
use super::sweep::Sweep;
use crate::Case;
use crate::console::Console;
use crate::failure::{Exit, Failure};
use crate::wording::count;

/// On a mesh that is not refined, an error estimate above this draws a warning.
pub(super) const COARSE_MESH: f64 = 0.02;

pub(super) struct Job<'a> {
    pub(super) world: &'a Comm,
    pub(super) groups: &'a Groups,
    pub(super) console: &'a mut Console,
    pub(super) stop: &'a AtomicBool,
    pub(super) phases: Phases,
    /// The results folder.
    pub(super) path: PathBuf,
    /// The frequencies that are finished on the present mesh, by index.
    pub(super) finished: BTreeMap<usize, Rows>,
}

impl Job<'_> {
    /// Counts as finished the frequencies of the `earlier` run, and no others.
    pub(super) fn take_over(&mut self, case: &Case, earlier: Option<&SavedRun>) {
        let ports = case.model().port_names();
        let rows = |earlier: &SavedRun| {
            let rows = |index| Some((index, Rows::new(&ports, earlier.results(index)?, None)));
            earlier.finished().into_iter().filter_map(rows).collect()
        };
        self.finished = earlier.map(rows).unwrap_or_default();
        if earlier.is_some() {
            let tally = self.tally(case);
            self.console.say(format_args!("resuming with {tally}"));
        }
    }

    /// Collective. Solves and saves the pending frequencies, with `engine` if there is one already.
    pub(super) fn sweep(
        &mut self,
        case: &Case,
        run: &mut Run<'_>,
        engine: Option<&mut Engine<'_>>,
    ) -> Result<(), Failure> {
        self.console.show_bar();
        let sweep = Sweep {
            world: self.world,
            groups: self.groups,
            case,
            pending: run.pending(),
            run,
            watch: Watch::new(self.console, self.stop, case.settings().tolerance),
            phases: &mut self.phases,
            finished: &mut self.finished,
        };
        let result = sweep.solve_all(engine);
        self.console.hide_bar();
        result
    }

    /// Collective. Finishes the folder however the sweep has ended, and prints the closing table.
    pub(super) fn close(
        &mut self,
        case: &Case,
        run: Run<'_>,
        result: Result<(), Failure>,
    ) -> Result<(), Failure> {
        let seconds = self.phases.for_summary();
        let written = self.phases.time(Phases::OUTPUT, || run.finish(outcome(&result), &seconds));
        if let Some(table) = overview::render(&self.finished) {
            self.console.say(format_args!("\n{table}\n"));
        }
        if let Some(warning) =
            overview::warning(&self.finished, COARSE_MESH).filter(|_| case.wish().is_none())
        {
            self.console.warn(&warning);
        }
        self.console.say(&self.phases);

        let kept = format!("{} in {}", self.tally(case), self.path.display());
        result.map_err(|failure| match failure.exit {
            Exit::Stopped => stopped(&kept),
            _ if self.finished.is_empty() => failure,
            exit => Failure::new(exit, format!("{}\n  kept: {kept}", failure.message)),
        })?;
        written?;
        self.console.say(format_args!("results: {}", self.path.display()));
        Ok(())
    }

    fn tally(&self, case: &Case) -> String {
        let all = count(case.frequencies().len() as u64, "frequency", "frequencies");
        format!("{} of {all} finished", self.finished.len())
    }
}

pub(super) fn outcome(result: &Result<(), Failure>) -> Outcome {
    match result {
        Ok(()) => Outcome::Finished,
        Err(failure) if failure.exit == Exit::Stopped => Outcome::Stopped,
        Err(failure) => Outcome::Failed(failure.message.clone()),
    }
}

pub(super) fn stopped(kept: &str) -> Failure {
    Failure::new(Exit::Stopped, format!("on a signal, with {kept}; go on with --resume"))
}
