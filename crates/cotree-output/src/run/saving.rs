//! A run under way: saves each frequency as it comes, and finishes the folder.

use std::time::Instant;

use cotree_maxwell::{Discretisation, Model, Snapshot, Solution};

use crate::digest::Digest;
use crate::digest::costs::Costs;
use crate::error::{Result, from_root, on_root};
use crate::fields::probes;
use crate::solution::{MeshLevel, Record, Snapshots, Store};
use crate::{
    Folder, Notes, Outcome, Passes, Plan, Start, error_estimate, field_file_name, picture,
    write_fields,
};

/// The tables are rewritten whole after each frequency, which takes quadratic time in a long sweep.
/// So past this many frequencies, and for frequencies from a reduced model, rewrites are skipped to
/// keep them to a tenth of the run's time. A larger value keeps the tables current for longer, at
/// that cost. The solution itself is always saved at once.
const SHORT_SWEEP: usize = 32;

/// The results folder of a run under way, from [`Folder::begin`].
pub struct Run<'m> {
    folder: Folder,
    model: &'m Model,
    plan: Plan,
    store: Store,
    pending: Vec<usize>,
    next_refresh: Instant,
}

impl Folder {
    /// Collective. Starts a run of `model`, or goes on with the earlier one.
    pub fn begin(mut self, model: &Model, mut plan: Plan, start: Start) -> Result<Run<'_>> {
        let store = self.store(model, &mut plan, start)?;
        let next_refresh = Instant::now();
        let mut run = Run { folder: self, model, plan, store, pending: Vec::new(), next_refresh };
        run.pending = run.unfinished()?;
        Ok(run)
    }
}

impl Run<'_> {
    /// The indices of the frequencies that were not finished when the run began.
    pub fn pending(&self) -> Vec<usize> {
        self.pending.clone()
    }

    /// Saves the frequency with this index in the plan, and brings the tables up to date.
    ///
    /// Collective over the discretisation's ranks only: groups of ranks may each save their own
    /// frequencies, at any time.
    pub fn save(
        &mut self,
        index: usize,
        discretisation: &Discretisation,
        solution: &Solution,
        notes: Notes,
    ) -> Result<()> {
        assert!(self.pending.binary_search(&index).is_ok(), "frequency {index} is not pending");
        let started = Instant::now();
        let (plan, Solution { results, fields, .. }) = (&self.plan, solution);
        let record = Record {
            results: results.clone(),
            warnings: notes.warnings,
            estimate: notes.finer.map(|finer| error_estimate(results, &finer)),
            seconds: notes.seconds,
            interpolated: notes.interpolated,
            has_coefficients: plan.coefficients,
            winding_currents: fields.winding_currents().to_vec(),
            probes: probes::read(&plan.probes, discretisation, fields),
            slices: match self.is_pictured(index) {
                true => picture::slices(
                    self.model,
                    discretisation,
                    fields,
                    (&plan.layers, plan.y_runs_down),
                ),
                false => Vec::new(),
            },
        };
        // The solution is saved before the field file, because it is smaller and the field file can
        // be made from it later.
        self.store.save(index, record, discretisation, fields)?;
        if !plan.fields.is_empty() {
            let path = self.folder.path.join(field_file_name(index));
            write_fields(&path, self.model, discretisation, fields, &plan.fields, plan.samples)?;
        }
        let comm = discretisation.comm();
        self.folder.meter.count(discretisation, results);
        let memory = self.folder.meter.peak_of(comm);
        on_root(comm, || self.refresh(memory, notes.interpolated))?;
        self.folder.meter.output_seconds += started.elapsed().as_secs_f64();
        Ok(())
    }

    /// Collective over all ranks. For each saved frequency: its index, the largest error that the
    /// solver has estimated, and whether it came from a reduced model.
    pub fn estimates(&mut self) -> Result<Vec<(usize, f64, bool)>> {
        let (world, store) = (&self.folder.world, &mut self.store);
        let list = || {
            store.catch_up()?;
            let entry = |(&index, record): (&usize, &Record)| {
                let estimate = record.results.error_estimate.map_or(0.0, |errors| errors.largest());
                [index as f64, estimate, record.interpolated.into()]
            };
            Ok(store.records.iter().map(entry).collect::<Vec<_>>())
        };
        let mut entries = on_root(world, list)?.unwrap_or_default();
        world.broadcast(0, &mut entries);
        Ok(entries
            .into_iter()
            .map(|[index, estimate, flag]| (index as usize, estimate, flag > 0.0))
            .collect())
    }

    /// Replaces the plan's passes.
    pub fn set_passes(&mut self, passes: Passes) {
        self.plan.passes = Some(passes);
    }

    /// The folder that the run writes to.
    pub fn folder(&self) -> &Folder {
        &self.folder
    }

    /// Leaves the run as it is, unfinished, so that another can begin in its folder.
    pub fn into_folder(self) -> Folder {
        self.folder
    }

    /// Collective over all ranks. How many snapshots an earlier run left, numbered from 0.
    pub fn snapshot_count(&self, level: MeshLevel) -> Result<usize> {
        Snapshots::of(&self.folder.path).count(&self.folder.world, level)
    }

    /// Collective over the discretisation's ranks, which need not be those that saved it.
    pub fn read_snapshot(
        &self,
        level: MeshLevel,
        number: usize,
        discretisation: &Discretisation,
    ) -> Result<Snapshot> {
        Snapshots::of(&self.folder.path).read(level, number, discretisation, &self.plan.frequencies)
    }

    /// Keeps a full solve of an adaptive sweep until the run is complete. Collective over the
    /// discretisation's ranks; only one group of ranks may call it.
    pub fn save_snapshot(
        &mut self,
        level: MeshLevel,
        discretisation: &Discretisation,
        snapshot: &Snapshot,
    ) -> Result<()> {
        let (started, snapshots) = (Instant::now(), Snapshots::of(&self.folder.path));
        snapshots.save(level, discretisation, &self.plan.frequencies, snapshot)?;
        self.folder.meter.output_seconds += started.elapsed().as_secs_f64();
        Ok(())
    }

    /// Collective over all ranks; call it however the run ended.
    ///
    /// Writes the last summary and the report and, if all frequencies are there, makes
    /// `solution.h5` one file. `seconds` is this rank's time by phase. The phase `output` is added
    /// to it, and so is `total` if it is missing.
    pub fn finish(mut self, outcome: Outcome, seconds: &[(&str, f64)]) -> Result<()> {
        let world = self.folder.world.clone();
        world.barrier();
        let started = Instant::now();
        let merged = self.merge_if_done();
        // Groups of ranks can end in different ways. If any failed, that is the outcome to report.
        let failure = match (&outcome, &merged) {
            (Outcome::Failed(why), _) => Some(why.clone()),
            (_, Err(error)) => Some(error.to_string()),
            _ => None,
        };
        let outcome = match world.first_error(failure) {
            Some(why) => Outcome::Failed(why),
            None if self.store.is_complete() => Outcome::Finished,
            None => Outcome::Stopped,
        };
        let view = self.plan.report.then(|| picture::view(&world, self.model.problem())).flatten();
        let costs = self.folder.meter.gather(&world, seconds, started.elapsed().as_secs_f64());
        let written = on_root(&world, || {
            let digest = self.digest(Some(&outcome), &costs);
            // Every file is tried even if one fails, since on a full disk the small ones may still
            // fit.
            let links = self.store.write_links();
            links
                .and(digest.write_tables(&self.folder.path))
                .and(view.map_or(Ok(()), |view| digest.write_report(&self.folder.path, view)))
        });
        merged.and(written.map(drop))
    }

    fn merge_if_done(&mut self) -> Result<()> {
        if self.unfinished()?.is_empty() { self.store.merge(&self.folder.world) } else { Ok(()) }
    }

    /// Collective over all ranks. The frequencies that lack their record or their field file.
    fn unfinished(&mut self) -> Result<Vec<usize>> {
        let (plan, store, path) = (&self.plan, &mut self.store, &self.folder.path);
        from_root(&self.folder.world, || {
            if store.is_complete() {
                return Ok(Vec::new());
            }
            store.catch_up()?;
            let has_fields =
                |index| plan.fields.is_empty() || path.join(field_file_name(index)).exists();
            let done = |&index: &usize| store.records.contains_key(&index) && has_fields(index);
            Ok((0..plan.frequencies.len()).filter(|index| !done(index)).collect())
        })
    }

    /// The report shows the fields at the first, the middle and the last frequency.
    fn is_pictured(&self, index: usize) -> bool {
        let count = self.plan.frequencies.len();
        self.plan.report && [0, count / 2, count - 1].contains(&index)
    }

    /// Rewrites the tables, on the first rank of a group.
    fn refresh(&mut self, memory: f64, interpolated: bool) -> Result<()> {
        let started = Instant::now();
        if started < self.next_refresh {
            return Ok(());
        }
        let costs = self.folder.meter.so_far(self.folder.world.size(), memory);
        self.store.catch_up()?;
        // Another group may save a frequency and write its tables while we write ours, which then
        // replace the newer ones. So we look for new parts afterwards, and write again if there are
        // any.
        for _ in 0..3 {
            self.store.write_links()?;
            self.digest(None, &costs).write_tables(&self.folder.path)?;
            if !self.store.catch_up()? {
                break;
            }
        }
        if interpolated || self.store.records.len() > SHORT_SWEEP {
            self.next_refresh = Instant::now() + 9 * started.elapsed();
        }
        Ok(())
    }

    fn digest<'a>(&'a self, outcome: Option<&'a Outcome>, costs: &'a Costs) -> Digest<'a> {
        let records = self.store.records.iter().map(|(&index, record)| (index, record)).collect();
        let resumed = self.plan.frequencies.len() - self.pending.len();
        Digest { model: self.model, plan: &self.plan, records, resumed, outcome, costs }
    }
}
