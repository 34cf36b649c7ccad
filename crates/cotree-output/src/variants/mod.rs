//! The files that compare the variants of a case.
//!
//! In: a folder with one results folder for each variant. Out: `variants.csv`,
//! `variants_admittance.csv`, `variants.json` and `report.html` in it. They are made from what is on
//! the disk, so that jobs which know nothing of each other can share the variants.

mod files;
mod reading;
mod report;

use std::path::{Path, PathBuf};

pub use files::{Variant, VariantRecord, VariantStatus, Variants};
use reading::Reading;
use serde_json::{Map, Value, json};

use crate::error::Result;
use crate::text::csv;
use crate::text::units::exact;
use crate::write_atomically;

const FORMAT_VERSION: u32 = 1;
const PLACE_COLUMNS: [&str; 3] = ["frequency_hz", "row", "column"];
const IMPEDANCE_COLUMNS: [&str; 3] = ["resistance_ohm", "reactance_ohm", "inductance_h"];
const ADMITTANCE_COLUMNS: [&str; 3] = ["conductance_s", "susceptance_s", "capacitance_f"];

impl Variants {
    /// The file that marks `folder` as one of variants.
    pub fn index_path(folder: &Path) -> PathBuf {
        folder.join("variants.json")
    }

    /// Whether the tables have a column of this name beside those of the parameters.
    pub fn has_column(name: &str) -> bool {
        [PLACE_COLUMNS, IMPEDANCE_COLUMNS, ADMITTANCE_COLUMNS].as_flattened().contains(&name)
    }

    /// Writes the files that compare the variants, and returns how each stands.
    ///
    /// Another job may finish a variant and write these files between our reading and our writing.
    /// So they are written again until nothing has changed meanwhile, which needs no lock.
    pub fn collect(&self) -> Result<Vec<VariantRecord>> {
        let records = || self.list.iter().map(|one| self.record(one)).collect::<Result<Vec<_>>>();
        let mut written = records()?;
        loop {
            self.write(&written)?;
            let now = records()?;
            if now == written {
                return Ok(now);
            }
            written = now;
        }
    }

    fn write(&self, records: &[VariantRecord]) -> Result<()> {
        let read = |(variant, record)| Reading::new(&self.path(variant), variant, record);
        let readings: Vec<Reading> =
            self.list.iter().zip(records).map(read).collect::<Result<_>>()?;
        let write = |name: &str, bytes: &[u8]| write_atomically(&self.folder.join(name), bytes);
        write("variants.csv", &self.table(&readings, IMPEDANCE_COLUMNS, |of| &of.impedance))?;
        write(
            "variants_admittance.csv",
            &self.table(&readings, ADMITTANCE_COLUMNS, |of| &of.admittance),
        )?;
        if self.report {
            write("report.html", report::page(self, &readings).as_bytes())?;
        }
        let index = format!("{:#}\n", self.index(records));
        write_atomically(&Self::index_path(&self.folder), index.as_bytes())
    }

    fn table<'a>(
        &self,
        readings: &'a [Reading<'a>],
        columns: [&str; 3],
        lines: fn(&'a Reading<'a>) -> &'a Vec<reading::Line>,
    ) -> Vec<u8> {
        let names = self.parameters.iter().map(String::as_str);
        let header: Vec<&str> = names.chain(PLACE_COLUMNS).chain(columns).collect();
        let rows = readings.iter().flat_map(|reading| {
            lines(reading).iter().map(|(hertz, row, column, values)| {
                let numbers = reading.variant.values.iter().chain([hertz]).copied().map(exact);
                numbers.chain([row.clone(), column.clone()]).chain(values.map(exact)).collect()
            })
        });
        csv(&header, rows)
    }

    fn index(&self, records: &[VariantRecord]) -> Value {
        let entry = |(variant, record): (&Variant, &VariantRecord)| {
            let values = variant.values.iter().map(|&value| json!(value));
            let values: Map<_, _> = self.parameters.iter().cloned().zip(values).collect();
            let mut entry =
                json!({ "folder": variant.name, "parameters": values, "status": record.status });
            if let Some(failure) = &record.failure {
                entry["failure"] = json!(failure);
            }
            entry["has_results"] = json!(record.has_results());
            entry
        };
        json!({
            "format_version": FORMAT_VERSION,
            "cotree_version": env!("CARGO_PKG_VERSION"),
            "parameters": self.parameters,
            "variants": self.list.iter().zip(records).map(entry).collect::<Vec<_>>(),
        })
    }
}
