//! Materials that follow the frequency.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::TensorValue;
use crate::limits;

// A conductivity, a permittivity or a permeability.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
#[schemars(title = "a number, `[xx, yy, zz]`, 3 rows of 3, or a law")]
pub(crate) enum Property {
    Constant(TensorValue),
    Law(Box<LawKeys>),
}

/// A law: the complex value x' − i x'' as a function of the frequency. Give one of `table`,
/// `expression` and `model`.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct LawKeys {
    /// Rows of `[Hz, x']` or `[Hz, x', x'']`, or a CSV file of them, from the case file's folder.
    pub(crate) table: Option<TableValue>,
    /// An expression in `omega`.
    pub(crate) expression: Option<String>,
    /// A causal model.
    pub(crate) model: Option<ModelName>,
    /// For `debye`, the value far above all poles.
    pub(crate) infinite: Option<f64>,
    /// For `debye`, each pole as `[Hz, step]`.
    #[schemars(length(min = 1, max = limits::TABLE_ROWS))]
    pub(crate) poles: Option<Vec<[f64; 2]>>,
    /// For `wideband-debye`, x' at the frequency `at`.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(crate) value: Option<f64>,
    /// For `wideband-debye`, x'' / x' there.
    #[schemars(extend("minimum" = 0))]
    pub(crate) loss_tangent: Option<f64>,
    /// For `wideband-debye`, the frequency of those two, in Hz.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(crate) at: Option<f64>,
    /// For `wideband-debye`, the lowest and the highest pole in Hz. By default `[1e3, 1e12]`.
    pub(crate) band: Option<[f64; 2]>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
#[schemars(title = "a list of rows, or a file's name")]
pub(crate) enum TableValue {
    File(String),
    Rows(#[schemars(length(max = limits::TABLE_ROWS))] Vec<Vec<f64>>),
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ModelName {
    /// `infinite` + Σ step / (1 + i f / pole).
    Debye,
    /// The law of Djordjevic and Sarkar for laminates, from one point of a data sheet.
    WidebandDebye,
}

/// Steinmetz's law: the core loses k f^alpha B^beta in W/m³, with f in Hz and the peak B in T. That
/// loss is a result of its own, and not part of R.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SteinmetzKeys {
    /// The factor.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(crate) k: f64,
    /// The power of the frequency.
    #[schemars(extend("exclusiveMinimum" = 0, "maximum" = 10))]
    pub(crate) alpha: f64,
    /// The power of the flux density.
    #[schemars(extend("exclusiveMinimum" = 0, "maximum" = 10))]
    pub(crate) beta: f64,
}
