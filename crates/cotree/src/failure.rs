//! Why a command ended early, and the exit code that says so.

use cotree_maxwell::SolveError;
use cotree_output::OutputError;
use serde::{Deserialize, Serialize};

use crate::CaseError;

/// The exit codes of failures. Scripts rely on them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Exit {
    Other = 1,
    BadInput = 2,
    NotConverged = 3,
    /// The results are there, but miss the accuracy that the case gives.
    Inaccurate = 4,
    Stopped = 75,
}

/// Why a command ended early. All ranks return the same failure.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Failure {
    pub(crate) exit: Exit,
    pub(crate) message: String,
}

impl Failure {
    pub(crate) fn new(exit: Exit, message: impl ToString) -> Self {
        Self { exit, message: message.to_string() }
    }

    pub(crate) fn bad_input(message: impl ToString) -> Self {
        Self::new(Exit::BadInput, message)
    }
}

impl From<CaseError> for Failure {
    fn from(error: CaseError) -> Self {
        Self::bad_input(error)
    }
}

impl From<OutputError> for Failure {
    fn from(error: OutputError) -> Self {
        Self::new(if error.is_bad_input() { Exit::BadInput } else { Exit::Other }, error)
    }
}

impl From<SolveError> for Failure {
    fn from(error: SolveError) -> Self {
        let exit = match error {
            SolveError::Input(_) => Exit::BadInput,
            SolveError::Stopped => Exit::Stopped,
            _ if error.diverged() => Exit::NotConverged,
            _ => Exit::Other,
        };
        Self::new(exit, error)
    }
}
