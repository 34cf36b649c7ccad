//! `[solve]`, `[[probe]]` and `[output]`.

use cotree_geometry::Point;
use cotree_maxwell::Settings;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{FieldName, OneOrMany};
use crate::limits;

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct SolveKeys {
    /// In Hz. They are solved in the order given.
    pub(crate) frequencies: Frequencies,
    /// How step 2 is gauged.
    pub(crate) formulation: FormulationName,
    /// The linear solver. By default `"gmres"` for the tree-cotree formulation, and `"direct"` for
    /// the others.
    pub(crate) solver: Option<SolverName>,
    /// How a list of frequencies is solved.
    pub(crate) sweep: SweepName,
    /// The relative error that the solver may leave in each port's R, L and C. It also bounds the
    /// relative residual of GMRES. By default 1e-8 on a fixed mesh. On one that is refined it is a
    /// thousandth of the accuracy, and at most 1e-5. Several ports on patches get a tenth of that.
    #[schemars(extend("exclusiveMinimum" = 0), range(max = 0.5))]
    pub(crate) tolerance: Option<f64>,
    /// The iterations after which a solve has failed.
    #[schemars(range(min = 1, max = limits::ITERATIONS))]
    pub(crate) max_iterations: usize,
    /// The estimated relative error of Z at which an adaptive sweep stops adding full solves.
    #[schemars(extend("exclusiveMinimum" = 0), range(max = 0.5))]
    pub(crate) sweep_tolerance: f64,
    /// By default the errors of R, L and C are estimated from the fields. `false` turns that off on a
    /// mesh that is not refined. `true` solves again with every element halved, and reports the change
    /// instead; that takes up to 8 times the time and memory.
    pub(crate) error_estimate: Option<bool>,
}

impl Default for SolveKeys {
    fn default() -> Self {
        let settings = Settings::default();
        Self {
            frequencies: Frequencies::One(Hertz(0.0)),
            formulation: FormulationName::TreeCotree,
            solver: None,
            sweep: SweepName::Full,
            tolerance: None,
            max_iterations: settings.max_iterations,
            sweep_tolerance: 1e-4,
            error_estimate: None,
        }
    }
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
#[schemars(title = "a number, a list of numbers, or a range")]
pub(crate) enum Frequencies {
    One(Hertz),
    List(#[schemars(length(min = 1, max = limits::FREQUENCIES))] Vec<Hertz>),
    /// A range of frequencies, as in `frequencies = { from = 1, to = 1e9, points = 91 }`.
    Range(FrequencyRange),
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Hertz(#[schemars(range(min = 0, max = limits::HERTZ))] pub(crate) f64);

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct FrequencyRange {
    /// The first frequency.
    pub(crate) from: Hertz,
    /// The last frequency.
    pub(crate) to: Hertz,
    /// How many there are, with both ends.
    #[schemars(range(min = 1, max = limits::FREQUENCIES))]
    pub(crate) points: usize,
    /// By default `"log"`, or `"linear"` if an end is 0 Hz.
    pub(crate) spacing: Option<Spacing>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Spacing {
    Log,
    Linear,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FormulationName {
    /// The gauge replaces the rows of a spanning tree. Stable down to 0 Hz.
    TreeCotree,
    /// The gauge is added with Lagrange multipliers. Stable, but larger.
    Lagrange,
    /// No gauge. It breaks down at low frequency, and is there for comparison.
    Original,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum SolverName {
    /// Preconditioned and matrix-free.
    Gmres,
    /// A distributed factorisation by MUMPS, for small models.
    Direct,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum SweepName {
    /// One solve at each frequency.
    Full,
    /// Full solves at a few frequencies, and a reduced model for the rest.
    Adaptive,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ProbeKeys {
    /// Its name in the results.
    pub(crate) name: String,
    /// Points inside the model.
    #[schemars(length(min = 1))]
    pub(crate) points: Option<Vec<Point>>,
    /// The start of a line.
    pub(crate) from: Option<Point>,
    /// Its end.
    pub(crate) to: Option<Point>,
    /// The number of points on it, with both ends. By default 101.
    #[schemars(range(min = 1, max = limits::PROBE_POINTS))]
    pub(crate) count: Option<usize>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct OutputKeys {
    /// What the field files hold; `[]` writes none. `_eqs` marks step 1's part, and `_maxwell` step
    /// 2's. By default B, E and J for up to 10 frequencies, and none for more.
    pub(crate) fields: Option<OneOrMany<FieldName>>,
    /// The cells of a field file for each element and direction. By default enough to show
    /// the degree and the curves, and 1 on a large mesh.
    #[schemars(range(min = 1, max = limits::SAMPLES))]
    pub(crate) samples: Option<usize>,
    /// Whether `solution.h5` keeps the coefficients, which `cotree export` needs. By default it
    /// does, except in an adaptive sweep where they would take over 50 MB.
    pub(crate) coefficients: Option<bool>,
    /// Whether to write `report.html`.
    pub(crate) report: bool,
    /// The Touchstone file's reference impedance for the ports that give none, in ohms.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(crate) reference_impedance: f64,
}

impl Default for OutputKeys {
    fn default() -> Self {
        Self {
            fields: None,
            samples: None,
            coefficients: None,
            report: true,
            reference_impedance: 50.0,
        }
    }
}
