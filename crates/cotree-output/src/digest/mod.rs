//! The files that sum up all frequencies that a run has finished so far.
//!
//! In: a [`Digest`], which holds the frequencies' records and what the run has cost. Out: the CSV
//! tables, the Touchstone file, `summary.json` and `report.html`, each written anew as a whole.

mod coils;
mod contents;
pub(crate) mod costs;
mod parts;
pub(crate) mod report;
mod summary;
mod tables;
mod touchstone;

use std::path::Path;

use cotree_maxwell::Results;

pub(crate) use contents::Digest;
pub(crate) use summary::status;

use crate::error::Result;
use crate::fields::probes;
use crate::picture::View;
use crate::write_atomically;

const IMPEDANCE: &str = "impedance.csv";
const ADMITTANCE: &str = "admittance.csv";
const REGIONS: &str = "regions.csv";
const LUMPED: &str = "lumped.csv";
const SURFACES: &str = "surfaces.csv";
const PROBES: &str = "probes.csv";
pub(crate) const SUMMARY: &str = "summary.json";
const REPORT: &str = "report.html";
pub(crate) const FILE_NAMES: [&str; 8] =
    [IMPEDANCE, ADMITTANCE, REGIONS, LUMPED, SURFACES, PROBES, SUMMARY, REPORT];

/// Whether [`Digest::write_tables`] writes this file anew whatever the plan is.
pub(crate) fn is_rewritten(name: &str) -> bool {
    [IMPEDANCE, ADMITTANCE, REGIONS, SUMMARY].contains(&name)
}

impl Digest<'_> {
    /// Writes all files but the report. The summary is written last, so that every frequency that
    /// it lists is already in the other files.
    pub(crate) fn write_tables(&self, folder: &Path) -> Result<()> {
        let write = |name: &str, bytes: &[u8]| write_atomically(&folder.join(name), bytes);
        let results: Vec<&Results> =
            self.records.iter().map(|(_, record)| &record.results).collect();
        let ports = self.model.port_names();
        if !results.is_empty() {
            write(IMPEDANCE, &tables::impedance(&ports, &results))?;
            write(ADMITTANCE, &tables::admittance(&ports, &results))?;
            write(REGIONS, &tables::regions(&self.model.problem().geometry, &results))?;
            let problem = self.model.problem();
            if !problem.lumped.is_empty() {
                write(LUMPED, &parts::lumped_table(&results))?;
            }
            if parts::lossy_surfaces(problem).next().is_some() {
                write(SURFACES, &parts::surface_table(problem, &results))?;
            }
            if !ports.is_empty() {
                let networks = results.iter().map(|at| (at.frequency, &at.network)).collect();
                let ohms: Vec<f64> =
                    ports.iter().map(|port| self.plan.reference_of(port)).collect();
                let text = touchstone::text(&ports, &ohms, networks);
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

    pub(crate) fn write_report(&self, folder: &Path, view: View) -> Result<()> {
        write_atomically(&folder.join(REPORT), report::page(self, view).as_bytes())
    }
}
