//! The matrices between the ports.

use serde::{Deserialize, Serialize};

/// Z = R + iX and Y = G + iB, as `[row][column]` in the order of [`crate::Model::port_names`].
///
/// An entry is `None` where no finite value exists: at 0 Hz, Z of an open port and Y of a port
/// with no resistance.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Network {
    /// R.
    pub resistance: Vec<Vec<Option<f64>>>,
    /// X.
    pub reactance: Vec<Vec<Option<f64>>>,
    /// X/ω, at 0 Hz its limit.
    pub inductance: Vec<Vec<Option<f64>>>,
    /// G.
    pub conductance: Vec<Vec<Option<f64>>>,
    /// B.
    pub susceptance: Vec<Vec<Option<f64>>>,
    /// B/ω, at 0 Hz its limit.
    pub capacitance: Vec<Vec<Option<f64>>>,
}
