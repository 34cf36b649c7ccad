//! What a run is asked to write, and what it is told along the way.

use cotree_maxwell::Results;

use crate::error::{OutputError, Result};
use crate::{Field, Probe};

/// What a run solves and which files it writes.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Plan {
    /// The text of the case, kept in `solution.h5`.
    pub case: String,
    /// In Hz. A frequency is known by its index here.
    pub frequencies: Vec<f64>,
    /// The report's heading.
    pub title: String,
    /// The points of `probes.csv`.
    pub probes: Vec<Probe>,
    /// What the field files hold; with none there are no field files.
    pub fields: Vec<Field>,
    /// The field files' cells for each element and direction; chosen from the model if absent.
    pub samples: Option<usize>,
    /// Of the Touchstone file, in Ω.
    pub reference_impedance: f64,
    /// Whether to write `report.html`.
    pub report: bool,
    /// Whether `solution.h5` keeps the coefficients, from which fields can be sampled later.
    pub coefficients: bool,
    /// Warnings about the run as a whole.
    pub warnings: Vec<String>,
}

impl Plan {
    /// A plan for all files but field files and probes.
    pub fn new(case: impl Into<String>, frequencies: Vec<f64>) -> Self {
        Self {
            case: case.into(),
            frequencies,
            title: "Results".to_owned(),
            probes: Vec::new(),
            fields: Vec::new(),
            samples: None,
            reference_impedance: 50.0,
            report: true,
            coefficients: true,
            warnings: Vec::new(),
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let ohms = self.reference_impedance;
        if ohms.is_finite() && ohms > 0.0 {
            return Ok(());
        }
        Err(OutputError::Invalid(format!("the reference impedance must be positive, not {ohms}")))
    }
}

/// What to do about earlier results in the folder.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Start {
    /// Refuse to start if there are any.
    Fresh,
    /// Remove them. Files with other names than ours stay.
    Overwrite,
    /// Keep them and solve what is missing; with none, simply start.
    Resume,
}

/// What is known about one frequency beside its solution.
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
