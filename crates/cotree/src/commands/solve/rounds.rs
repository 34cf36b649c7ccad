//! Solves and saves the pending frequencies.
//!
//! In each round every group of ranks solves one frequency, and then the groups tell each other how
//! it went. So a stop or a failure in one group ends all of them together, and rank 0 can report
//! for all.

use std::time::Instant;

use cotree_maxwell::Discretisation;
use cotree_output::MeshLevel;

use super::engine::Engine;
use super::sweep::Sweep;
use crate::failure::{Exit, Failure};
use crate::ranks::share;
use crate::wording::{hertz, list};

impl Sweep<'_, '_> {
    /// Collective. Uses `engine` for the case's own mesh, if there is one already.
    pub(super) fn solve_all(mut self, engine: Option<&mut Engine<'_>>) -> Result<(), Failure> {
        if self.pending.is_empty() {
            return Ok(());
        }
        let (world, case, groups) = (self.world, self.case, self.groups);
        let mut spread =
            |model| self.phases.time("partition", || Discretisation::new(&groups.team, model));
        let Some(engine) = engine else {
            let own = spread(case.model());
            return self.solve_all(Some(&mut Engine::new(world, &own, case, groups)?));
        };
        let finer = case.finer_model().map(spread);
        let finer = finer.as_ref().map(|finer| Engine::new(world, finer, case, groups));
        let mut finer = finer.transpose()?;

        let result = self.solve_with(engine, finer.as_mut());
        self.phases.add_all(engine.solver.timings());
        self.phases.add_all(finer.map(|finer| finer.solver.timings()).unwrap_or_default());
        result
    }

    fn solve_with(
        &mut self,
        engine: &mut Engine<'_>,
        mut finer: Option<&mut Engine<'_>>,
    ) -> Result<(), Failure> {
        // What the last pass has solved is saved before a stop is heeded, and in the order in which the
        // groups took it up. A finer mesh would need a solve of its own first, so then it waits its turn.
        let own = engine.held.iter().map(|held| held.index).filter(|_| finer.is_none());
        let held = self.world.all_gather(&own.collect::<Vec<_>>());
        let held = self.pending.extract_if(.., |index| held.contains(index)).collect();
        self.rounds(held, false, engine, None)?;
        if let Some(tolerance) = self.case.sweep_tolerance().filter(|_| !self.pending.is_empty()) {
            // The finer mesh goes first, since no frequency is finished without its estimate.
            if let Some(finer) = finer.as_deref_mut() {
                self.reduce(tolerance, MeshLevel::Finer, finer, None)?;
            }
            self.reduce(tolerance, MeshLevel::Own, engine, finer.as_deref_mut())?;
        }
        let pending = std::mem::take(&mut self.pending);
        self.rounds(pending, true, engine, finer)
    }

    fn rounds(
        &mut self,
        pending: Vec<usize>,
        heeds_stop: bool,
        engine: &mut Engine<'_>,
        mut finer: Option<&mut Engine<'_>>,
    ) -> Result<(), Failure> {
        let frequencies = self.case.frequencies();
        let mut unconverged = Vec::new();
        for (number, round) in pending.chunks(self.groups.count).enumerate() {
            if heeds_stop {
                self.check_stop()?;
            }
            let own = round.get(self.groups.index).map(|&index| {
                self.watch.begin(
                    hertz(frequencies[index]),
                    number,
                    pending.len().div_ceil(self.groups.count),
                );
                let started = Instant::now() - engine.spent(frequencies[index]);
                let solution = engine.solve(frequencies[index], &mut self.watch);
                let saved = solution.map_err(Failure::from).and_then(|solution| {
                    self.save(index, &solution, started, engine, finer.as_deref_mut())
                });
                // A frequency that failed leaves its warnings behind. They are dropped, so that
                // they are not saved with the next frequency.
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
}
