//! Reads one variant's tables and summary back.

use std::fs;
use std::path::Path;

use serde::Deserialize;

use super::files::{Variant, VariantRecord, is_absent};
use crate::error::{AtPath, Result};

/// A line of a port table: the frequency, the row's and the column's port, and three values.
pub(super) type Line = (f64, String, String, [f64; 3]);

pub(super) struct Reading<'a> {
    pub(super) variant: &'a Variant,
    pub(super) record: &'a VariantRecord,
    pub(super) summary: Summary,
    pub(super) impedance: Vec<Line>,
    pub(super) admittance: Vec<Line>,
    pub(super) has_report: bool,
}

/// What the report needs of `summary.json`.
#[derive(Default, Deserialize)]
pub(super) struct Summary {
    pub(super) ports: Vec<String>,
    pub(super) warnings: Vec<String>,
    pub(super) frequencies: Vec<Frequency>,
}

#[derive(Deserialize)]
pub(super) struct Frequency {
    pub(super) index: usize,
    pub(super) frequency_hz: f64,
    pub(super) loss_w: Option<f64>,
    pub(super) electric_energy_j: Option<f64>,
    pub(super) magnetic_energy_j: Option<f64>,
}

impl<'a> Reading<'a> {
    pub(super) fn new(
        folder: &Path,
        variant: &'a Variant,
        record: &'a VariantRecord,
    ) -> Result<Self> {
        let bytes = |path: &Path| match record.has_results().then(|| fs::read(path)) {
            Some(Err(error)) if is_absent(&error) => Ok(None),
            read => read.transpose().reading(path),
        };
        let table = |name: &str| {
            let path = folder.join(name);
            let bytes = bytes(&path)?.unwrap_or_default();
            let lines = csv::Reader::from_reader(&bytes[..]).into_deserialize();
            lines.collect::<csv::Result<Vec<Line>>>().reading(&path)
        };
        let path = folder.join("summary.json");
        let summary = bytes(&path)?.map(|bytes| serde_json::from_slice(&bytes));
        Ok(Self {
            variant,
            record,
            summary: summary.transpose().reading(&path)?.unwrap_or_default(),
            impedance: table("impedance.csv")?,
            admittance: table("admittance.csv")?,
            has_report: record.has_results() && folder.join("report.html").exists(),
        })
    }

    /// The values of an entry of `table`, at the finished frequency that comes at `place` in the
    /// summary. The tables list the frequencies in the same order.
    pub(super) fn entry(&self, table: &[Line], place: usize, ports: [&str; 2]) -> Option<[f64; 3]> {
        let names = &self.summary.ports;
        let [row, column] = ports.map(|port| names.iter().position(|name| name == port));
        Some(table.get((place * names.len() + row?) * names.len() + column?)?.3)
    }
}
