//! Why a problem is refused.

/// The part of a [`crate::Problem`] that an [`InputError`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// The material of this region.
    Material(usize),
    /// This terminal.
    Terminal(usize),
    /// This winding.
    Winding(usize),
    /// This one of [`crate::Problem::ports`].
    Port(usize),
    /// This lumped part.
    Lumped(usize),
    /// This surface.
    Surface(usize),
    /// The walls.
    Walls,
    /// The impressed current or charge.
    Source,
    /// No one part.
    Model,
}

/// A problem that has no solution as it stands. The message names the cause and the mend.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct InputError {
    subject: Subject,
    message: String,
}

impl InputError {
    pub(crate) fn new(subject: Subject, message: impl Into<String>) -> Self {
        Self { subject, message: message.into() }
    }

    /// The part to mend.
    pub fn subject(&self) -> Subject {
        self.subject
    }
}
