//! The results folder while a run refines its mesh, before the last mesh is known.

use cotree_maxwell::{Model, Results};
use serde_json::Value;

use super::Folder;
use crate::digest::{self, Digest};
use crate::error::{AtPath, Result, on_root};
use crate::passes::{FILE_NAME, StoredPasses};
use crate::solution::Record;
use crate::{Outcome, Plan, write_atomically};

impl Folder {
    /// Collective. The passes that an earlier run stored here, if it finished any.
    pub fn stored_passes(&self) -> Result<Option<StoredPasses>> {
        let read = || {
            self.path.join(FILE_NAME).exists().then(|| StoredPasses::read(&self.path)).transpose()
        };
        let StoredPasses { state, mut steps, has_finished_one } =
            on_root(&self.world, read)?.flatten().unwrap_or_default();
        if !self.world.any(has_finished_one) {
            return Ok(None);
        }
        let (mut state, mut count) = (state.into_bytes(), vec![steps.len()]);
        self.world.broadcast(0, &mut state);
        self.world.broadcast(0, &mut count);
        steps.resize(count[0], Vec::new());
        steps.iter_mut().for_each(|step| self.world.broadcast(0, step));
        let state = String::from_utf8_lossy(&state).into_owned();
        Ok(Some(StoredPasses { state, steps, has_finished_one: true }))
    }

    /// Collective. Stores the first rank's `passes`.
    pub fn store_passes(&self, passes: &StoredPasses) -> Result<()> {
        on_root(&self.world, || passes.write(&self.path)).map(drop)
    }

    /// Collective. Replaces all results by the tables and the summary of one pass. `solved` has its
    /// frequencies, ascending by index, each with its results and its seconds.
    pub fn show_pass(
        &self,
        model: &Model,
        plan: &Plan,
        solved: &[(usize, Results, f64)],
        outcome: Option<&Outcome>,
    ) -> Result<()> {
        let costs = self.meter.so_far(self.world.size(), self.meter.peak_of(&self.world));
        let plan = Plan { probes: Vec::new(), fields: Vec::new(), ..plan.clone() };
        let records: Vec<Record> = solved
            .iter()
            .map(|(_, results, seconds)| Record::bare(results.clone(), *seconds))
            .collect();
        let records = solved.iter().map(|(index, ..)| *index).zip(&records).collect();
        let digest = Digest { model, plan: &plan, records, resumed: 0, outcome, costs: &costs };
        let write = || {
            // The tables are replaced and not removed, so that a kill leaves those of some pass.
            self.remove_results(|name| name == FILE_NAME || digest::is_rewritten(name))?;
            digest.write_tables(&self.path)
        };
        on_root(&self.world, write).map(drop)
    }

    /// Collective. Notes in the summary that the run has ended within a pass. The results of the pass
    /// before stay.
    pub fn interrupt(&self, model: &Model, plan: &Plan, outcome: &Outcome) -> Result<()> {
        let path = self.path.join(digest::SUMMARY);
        let amend = || {
            let text = std::fs::read(&path).unwrap_or_default();
            let Ok(Value::Object(mut summary)) = serde_json::from_slice(&text) else {
                return Ok(false);
            };
            let (status, failure) = digest::status(Some(outcome));
            summary.insert("status".into(), status.into());
            summary.remove("failure");
            summary.extend(failure.map(|why| ("failure".into(), why.into())));
            let text = serde_json::to_string_pretty(&summary).writing(&path)? + "\n";
            write_atomically(&path, text.as_bytes()).map(|()| true)
        };
        let is_amended = on_root(&self.world, amend)? == Some(true);
        if self.world.any(is_amended) {
            Ok(())
        } else {
            self.show_pass(model, plan, &[], Some(outcome))
        }
    }
}
