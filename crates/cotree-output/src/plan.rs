//! The instructions for a run: what to solve and write, and what to do about earlier results.

use std::collections::BTreeMap;

use cotree_maxwell::Results;

use crate::error::{OutputError, Result};
use crate::{Field, Passes, Probe};

/// What a run solves and which files it writes.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Plan {
    /// The text of the case, kept in `solution.h5`.
    pub case: String,
    /// The frequencies in Hz. Everywhere else a frequency is named by its index in this list.
    pub frequencies: Vec<f64>,
    /// The report's heading.
    pub title: String,
    /// If the run refines its mesh, the passes that have led to it.
    pub passes: Option<Passes>,
    /// The points of `probes.csv`.
    pub probes: Vec<Probe>,
    /// The fields that the field files hold. If the list is empty, no field files are written.
    pub fields: Vec<Field>,
    /// Into how many cells a field file cuts each element along each direction. If this is absent,
    /// it is chosen from the model.
    pub samples: Option<usize>,
    /// The reference impedance of the Touchstone file, in Ω.
    pub reference_impedance: f64,
    /// By name, the ports that have a reference impedance of their own.
    pub port_impedances: BTreeMap<String, f64>,
    /// The name and the height of each layer of metal whose current density the report shows.
    pub layers: Vec<(String, f64)>,
    /// Whether those pictures have y running down, as the editor of the layout does.
    pub y_runs_down: bool,
    /// Whether to write `report.html`.
    pub report: bool,
    /// Whether `solution.h5` keeps the coefficients, from which fields can be evaluated later.
    pub coefficients: bool,
    /// Warnings about the run as a whole.
    pub warnings: Vec<String>,
    /// An error estimate above this draws a warning. It is meant for a mesh that is not refined.
    pub warn_above: Option<f64>,
}

impl Plan {
    /// A plan for all files but field files and probes.
    pub fn new(case: impl Into<String>, frequencies: Vec<f64>) -> Self {
        Self {
            case: case.into(),
            frequencies,
            title: "Results".to_owned(),
            passes: None,
            probes: Vec::new(),
            fields: Vec::new(),
            samples: None,
            reference_impedance: 50.0,
            port_impedances: BTreeMap::new(),
            layers: Vec::new(),
            y_runs_down: false,
            report: true,
            coefficients: true,
            warnings: Vec::new(),
            warn_above: None,
        }
    }

    /// The reference impedance of the port with this name, in Ω.
    pub(crate) fn reference_of(&self, port: &str) -> f64 {
        self.port_impedances.get(port).copied().unwrap_or(self.reference_impedance)
    }

    pub(crate) fn check(&self) -> Result<()> {
        let mut all = self.port_impedances.values().chain([&self.reference_impedance]);
        let Some(ohms) = all.find(|ohms| !(ohms.is_finite() && **ohms > 0.0)) else {
            return Ok(());
        };
        Err(OutputError::Invalid(format!("the reference impedance must be positive, not {ohms}")))
    }
}

/// What to do about earlier results in the folder.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Start {
    /// Refuse to start if there are earlier results.
    Fresh,
    /// Remove the earlier results. Files that cotree did not write stay.
    Overwrite,
    /// Keep the earlier results and solve the frequencies that are missing. If there are no
    /// results, start from the beginning.
    Resume,
}

/// What the caller knows about one frequency in addition to its solution.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Notes {
    /// Warnings about this frequency.
    pub warnings: Vec<String>,
    /// The results on a finer mesh, which give the error estimate.
    pub finer: Option<Results>,
    /// The time that the solve took.
    pub seconds: f64,
    /// Whether the solution came from a reduced model.
    pub interpolated: bool,
}

/// How a run ended.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It solved all that it had to.
    Finished,
    /// It was asked to stop, and can be resumed.
    Stopped,
    /// It ended with this error.
    Failed(String),
}
