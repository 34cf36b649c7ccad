//! What is prescribed at a port.

use cotree_linalg::C64;

/// What is prescribed at a terminal, a winding or a port.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Drive {
    /// The reference of all voltages.
    Ground,
    /// The voltage against ground.
    Voltage(C64),
    /// The current into the model.
    Current(C64),
}

impl Drive {
    pub(crate) fn value(self) -> C64 {
        match self {
            Self::Ground => C64::ZERO,
            Self::Voltage(value) | Self::Current(value) => value,
        }
    }
}
