//! What can be wrong with a layout.

use std::fmt::Display;

/// A fault in a layout or in its file, in words for the user.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// The result of reading, describing or meshing a layout.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// A fault with this message.
    pub fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }

    /// The same fault, with the file, line or item in which it lies put before it.
    pub fn within(self, place: impl Display) -> Self {
        Self(format!("{place}: {}", self.0))
    }
}
