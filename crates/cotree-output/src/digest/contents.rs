//! What the tables, the summary and the report are made from.

use std::collections::HashSet;

use cotree_maxwell::Model;

use super::costs::Costs;
use crate::estimated::coarse_mesh_warning;
use crate::network::missing_values;
use crate::solution::Record;
use crate::{Outcome, Plan};

/// The state of a run at one moment.
pub(crate) struct Digest<'a> {
    pub model: &'a Model,
    pub plan: &'a Plan,
    /// The finished frequencies with their indices, ascending.
    pub records: Vec<(usize, &'a Record)>,
    /// How many of them an earlier job solved.
    pub resumed: usize,
    /// How the run ended, or `None` while it goes on.
    pub outcome: Option<&'a Outcome>,
    pub costs: &'a Costs,
}

impl Digest<'_> {
    /// The warnings of the run and of all frequencies, without repeats.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let of_records = self.records.iter().flat_map(|(_, record)| &record.warnings);
        let mut seen = HashSet::new();
        let shortfall = self.plan.passes.iter().flat_map(|passes| &passes.shortfall);
        let all = shortfall.chain(&self.plan.warnings).chain(of_records).map(String::as_str);
        let estimates = (self.records.iter())
            .filter_map(|(_, record)| Some((record.results.frequency, record.errors()?)));
        let coarse = self.plan.warn_above.and_then(|limit| coarse_mesh_warning(estimates, limit));
        all.filter(|&warning| seen.insert(warning)).map(String::from).chain(coarse).collect()
    }

    /// Sentences that explain why some entries of the port matrices are missing.
    pub(crate) fn notes(&self) -> Vec<String> {
        let ports = self.model.port_names();
        self.records
            .iter()
            .flat_map(|(_, record)| missing_values(&record.results, &ports))
            .collect()
    }
}
