//! The variants, and the record in each one's folder that says how it stands.

use std::path::PathBuf;
use std::{fs, io};

use serde::{Deserialize, Serialize};

use crate::error::{AtPath, Result, to_json};
use crate::write_atomically;

const RECORD_NAME: &str = "variant.json";

/// The variants of a case.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Variants {
    /// The folder that holds theirs.
    pub folder: PathBuf,
    /// The heading of the report.
    pub title: String,
    /// Whether to write the report.
    pub report: bool,
    /// The names of the parameters that vary.
    pub parameters: Vec<String>,
    /// The variants, in the order of the tables.
    pub list: Vec<Variant>,
}

/// One choice of the parameters' values.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Variant {
    /// The name of its folder.
    pub name: String,
    /// The values, in the order of [`Variants::parameters`].
    pub values: Vec<f64>,
}

impl Variant {
    /// A variant with this name and these values.
    pub fn new(name: String, values: Vec<f64>) -> Self {
        Self { name, values }
    }
}

/// How far a variant has come.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum VariantStatus {
    /// No job has begun it.
    #[default]
    Pending,
    /// A job is solving it, or was killed while it did.
    Running,
    /// All its frequencies are solved.
    Finished,
    /// A signal stopped it.
    Stopped,
    /// It ended with an error.
    Failed,
}

/// How a variant stands. Its `summary.json` cannot tell, since a refused case leaves none.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct VariantRecord {
    /// How far it has come.
    pub status: VariantStatus,
    /// The error, if it failed.
    pub failure: Option<String>,
    /// Whether the case was refused, so that any results in the folder are those of another case.
    pub refused: bool,
    /// Whether the results in the folder are to be replaced, even by a job that resumes.
    pub outdated: bool,
}

impl VariantRecord {
    /// Whether the results in the folder, if there are any, are this variant's.
    pub(super) fn has_results(&self) -> bool {
        use VariantStatus::{Failed, Finished, Stopped};
        matches!(self.status, Finished | Stopped | Failed) && !self.refused && !self.outdated
    }
}

impl Variants {
    /// A variant's results folder.
    pub fn path(&self, variant: &Variant) -> PathBuf {
        self.folder.join(&variant.name)
    }

    /// How a variant stands.
    pub fn record(&self, variant: &Variant) -> Result<VariantRecord> {
        let path = self.path(variant).join(RECORD_NAME);
        match fs::read(&path) {
            Err(error) if is_absent(&error) => Ok(VariantRecord::default()),
            bytes => serde_json::from_slice(&bytes.reading(&path)?).reading(&path),
        }
    }

    /// Replaces a variant's record. Its folder must exist.
    pub fn keep(&self, variant: &Variant, record: &VariantRecord) -> Result<()> {
        write_atomically(&self.path(variant).join(RECORD_NAME), to_json(record).as_bytes())
    }
}

pub(super) fn is_absent(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory)
}
