//! The keys of a case file, as Rust types.
//!
//! `schema` derives the JSON Schema from these types and reads a case into them, and `build` takes
//! them from there. Their doc comments are what editors and the reference page show to users.

mod geometry;
mod laws;
mod layout;
mod physics;
mod ports;
mod shapes;
mod solve;
mod values;
mod windings;

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(super) use geometry::*;
pub(super) use laws::*;
pub(super) use layout::*;
pub(super) use physics::*;
pub(super) use ports::*;
pub(super) use shapes::*;
pub(super) use solve::*;
pub(super) use values::*;
pub(super) use windings::*;

use crate::limits;

/// The newest layout of case files that this program reads.
pub(super) const FORMAT_VERSION: u32 = 1;

/// A model and what to solve on it.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "cotree case")]
pub(super) struct CaseFile {
    /// The layout of this file. A program too old for it says so.
    #[serde(default = "first_version")]
    #[schemars(range(min = 1, max = FORMAT_VERSION))]
    pub(super) format_version: u32,
    /// The heading of the report. By default, the case file's name.
    pub(super) title: Option<String>,
    /// Named numbers, as in `parameters = { gap = 0.2 }`. Any number of the case may be an
    /// expression in them, in quotes.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) parameters: BTreeMap<String, f64>,
    /// The shape of the model. Give one of `file`, a layout, boxes and a built-in shape.
    pub(super) geometry: GeometryKeys,
    /// The elements: their kind, their degree and their size.
    #[serde(default)]
    pub(super) mesh: MeshKeys,
    /// Every region needs one material. A tensor must be symmetric.
    #[serde(default)]
    pub(super) material: Vec<MaterialKeys>,
    /// The outer wall is `insulating` unless an entry says otherwise. Later entries overwrite
    /// earlier ones, and terminals and ports overwrite all. Inner faces take `metal`, `conductor`
    /// and `sheet`. Give `on`, or a flat box by `min` and `max`.
    #[serde(default)]
    #[schemars(length(max = limits::TABLES))]
    pub(super) boundary: Vec<BoundaryKeys>,
    /// Faces with one potential and A × n = 0. Give one of `voltage`, `current` and `ground`. Each
    /// terminal that is not ground is a port, measured against ground. One that no wall joins to
    /// ground gives only capacitances, at 0 Hz.
    #[serde(default)]
    #[schemars(length(max = limits::TABLES))]
    pub(super) terminal: Vec<TerminalKeys>,
    /// A stranded coil with uniform current density, which need not follow the elements. Give
    /// `current` or `voltage`. Each winding is a port.
    #[serde(default)]
    #[schemars(length(max = limits::TABLES))]
    pub(super) winding: Vec<WindingKeys>,
    /// A source anywhere in the model or on its wall. Place it by `min` and `max`, by `region` or by
    /// `on`. Where metal joins its two ends, it is in series with that metal. Otherwise it lies
    /// across the gap between them.
    #[serde(default)]
    #[schemars(length(max = limits::TABLES))]
    pub(super) port: Vec<PortKeys>,
    /// A resistor, an inductor and a capacitor, or any of them, placed like a port.
    #[serde(default)]
    #[schemars(length(max = limits::TABLES))]
    pub(super) lumped: Vec<LumpedKeys>,
    /// Impressed currents and charges, as expressions.
    #[serde(default)]
    pub(super) source: SourceKeys,
    /// A known solution, as expressions. The errors against it go into the summary.
    #[serde(default)]
    pub(super) exact: ExactKeys,
    /// Named numbers or phasors for the expressions of fields, as in `constants = { radius = 2e-3 }`.
    #[serde(default)]
    pub(super) constants: BTreeMap<String, Phasor>,
    /// The frequencies and the method.
    #[serde(default)]
    pub(super) solve: SolveKeys,
    /// Points at which `probes.csv` gives the fields. Give `points`, or a line by `from` and `to`.
    #[serde(default)]
    pub(super) probe: Vec<ProbeKeys>,
    /// What is written beside the summary and the tables.
    #[serde(default)]
    pub(super) output: OutputKeys,
}

fn first_version() -> u32 {
    1
}
