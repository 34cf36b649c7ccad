//! The files that are made from the records of all frequencies so far.

use std::collections::HashSet;
use std::path::Path;

use cotree_maxwell::{Model, Results};

use crate::costs::Costs;
use crate::error::Result;
use crate::network::missing_values;
use crate::solution::Record;
use crate::{Outcome, Plan, probes, report, summary, tables, touchstone, write_atomically};

const IMPEDANCE: &str = "impedance.csv";
const ADMITTANCE: &str = "admittance.csv";
const REGIONS: &str = "regions.csv";
const PROBES: &str = "probes.csv";
const SUMMARY: &str = "summary.json";
const REPORT: &str = "report.html";
pub(crate) const FILE_NAMES: [&str; 6] = [IMPEDANCE, ADMITTANCE, REGIONS, PROBES, SUMMARY, REPORT];

/// A run as it stands.
pub(crate) struct Digest<'a> {
    pub model: &'a Model,
    pub plan: &'a Plan,
    /// The finished frequencies with their indices, ascending.
    pub records: Vec<(usize, &'a Record)>,
    /// How many of them an earlier job solved.
    pub resumed: usize,
    /// None while it is running.
    pub outcome: Option<&'a Outcome>,
    pub costs: &'a Costs,
}

impl Digest<'_> {
    /// The summary goes last, so that what it lists is in the other files.
    pub(crate) fn write_tables(&self, folder: &Path) -> Result<()> {
        let write = |name: &str, bytes: &[u8]| write_atomically(&folder.join(name), bytes);
        let results: Vec<&Results> =
            self.records.iter().map(|(_, record)| &record.results).collect();
        let ports = self.model.port_names();
        if !results.is_empty() {
            write(IMPEDANCE, &tables::impedance(&ports, &results))?;
            write(ADMITTANCE, &tables::admittance(&ports, &results))?;
            write(REGIONS, &tables::regions(&self.model.problem().geometry, &results))?;
            if !ports.is_empty() {
                let networks = results.iter().map(|at| (at.frequency, &at.network)).collect();
                let text = touchstone::text(&ports, self.plan.reference_impedance, networks);
                write(&touchstone::file_name(ports.len()), text.as_bytes())?;
            }
            if !self.plan.probes.is_empty() {
                let readings =
                    self.records.iter().map(|(_, at)| (at.results.frequency, &at.probes[..]));
                write(PROBES, &probes::table(&self.plan.probes, readings))?;
            }
        }
        write(SUMMARY, format!("{:#}\n", summary::json(self)).as_bytes())
    }

    pub(crate) fn write_report(&self, folder: &Path) -> Result<()> {
        if !self.plan.report {
            return Ok(());
        }
        write_atomically(&folder.join(REPORT), report::html(self).as_bytes())
    }

    /// Those of the run and of each frequency, each once.
    pub(crate) fn warnings(&self) -> Vec<&str> {
        let of_records = self.records.iter().flat_map(|(_, record)| &record.warnings);
        let mut seen = HashSet::new();
        let all = self.plan.warnings.iter().chain(of_records).map(String::as_str);
        all.filter(|&warning| seen.insert(warning)).collect()
    }

    /// Why some values are missing.
    pub(crate) fn notes(&self) -> Vec<String> {
        let ports = self.model.port_names();
        self.records
            .iter()
            .flat_map(|(_, record)| missing_values(&record.results, &ports))
            .collect()
    }
}
