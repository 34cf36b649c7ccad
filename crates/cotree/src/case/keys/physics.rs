//! Materials, walls and excitations.

use cotree_geometry::Point;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Formula, OneOrMany, Phasor, Property, Selector, SteinmetzKeys, TensorValue};

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct MaterialKeys {
    /// The regions' names, or their numbers in the geometry file.
    pub(crate) regions: OneOrMany<Selector>,
    /// σ in S/m, from 0 up.
    #[serde(default = "zero_tensor")]
    pub(crate) conductivity: Property,
    /// ε / ε₀, above 0.
    #[serde(default = "unit_tensor")]
    pub(crate) relative_permittivity: Property,
    /// μ / μ₀, above 0.
    #[serde(default = "unit_tensor")]
    pub(crate) relative_permeability: Property,
    /// tan δ, which turns ε into ε (1 − i tan δ).
    #[serde(default)]
    #[schemars(range(min = 0))]
    pub(crate) electric_loss_tangent: f64,
    /// tan δ, which turns μ into μ (1 − i tan δ).
    #[serde(default)]
    #[schemars(range(min = 0))]
    pub(crate) magnetic_loss_tangent: f64,
    /// The London depth of a superconductor, a length. `conductivity` is then that of its normal
    /// carriers.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(crate) london_depth: Option<f64>,
    /// The flux density in T above which the material is no longer linear. A peak above it gives a
    /// warning.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(crate) saturation: Option<f64>,
    pub(crate) steinmetz: Option<SteinmetzKeys>,
}

fn zero_tensor() -> Property {
    Property::Constant(TensorValue::Scalar(0.0))
}

fn unit_tensor() -> Property {
    Property::Constant(TensorValue::Scalar(1.0))
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct BoundaryKeys {
    /// The faces: `"xmin"` to `"zmax"` for those on a bounding plane, `"all"` for the outer ones,
    /// or the geometry's own names and numbers.
    pub(crate) on: Option<OneOrMany<Selector>>,
    /// The lower corner of a flat box, in place of `on`.
    pub(crate) min: Option<Point>,
    /// The upper corner of that box.
    pub(crate) max: Option<Point>,
    /// The condition on them.
    #[serde(default)]
    pub(crate) kind: WallKind,
    /// Its name in messages and results. By default the names in `on`.
    pub(crate) name: Option<String>,
    /// Of a `sheet`, in ohms for each square; in place of `conductivity`.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(crate) sheet_resistance: Option<f64>,
    /// σ of a `sheet` or an `impedance` wall, in S/m.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(crate) conductivity: Option<f64>,
    /// The thickness of that metal.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(crate) thickness: Option<f64>,
    /// μ / μ₀ of an `impedance` wall. By default 1.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(crate) relative_permeability: Option<f64>,
}

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum WallKind {
    /// B · n = 0 and no normal current. Voltages and currents are unambiguous at all frequencies.
    #[default]
    Insulating,
    /// A × n = 0, and no normal current in step 1. This is the wall of the method's paper.
    ADirichlet,
    /// φ = 0 and A × n = 0: a grounded perfect conductor.
    Metal,
    /// H × n = 0 and no normal current: a symmetry plane that the flux crosses at right angles.
    Magnetic,
    /// Free space beyond the wall, with ground at infinity. What reaches the wall runs on without end.
    Open,
    /// A perfect conductor that is not grounded. Each connected piece has its own potential.
    Conductor,
    /// A film that is thinner than its skin depth. Give `sheet_resistance`, or `conductivity` and
    /// `thickness`.
    Sheet,
    /// The surface of a metal wall with `conductivity` and `thickness`, from DC through the skin
    /// effect. Only on outer faces.
    Impedance,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TerminalKeys {
    /// Its name in the results.
    pub(crate) name: String,
    /// The faces, as for a boundary.
    pub(crate) on: Option<OneOrMany<Selector>>,
    /// The lower corner of a flat box, in place of `on`.
    pub(crate) min: Option<Point>,
    /// The upper corner of that box.
    pub(crate) max: Option<Point>,
    /// Keeps only the faces of this region, or of these. By itself, it is their whole surface.
    pub(crate) region: Option<OneOrMany<Selector>>,
    /// The peak voltage against ground, in V.
    pub(crate) voltage: Option<Phasor>,
    /// The peak current into the model, in A. With 0 the terminal is open.
    pub(crate) current: Option<Phasor>,
    /// Holds it at 0 V, as the ports' reference.
    #[serde(default)]
    pub(crate) ground: bool,
    /// Its reference in the Touchstone file, in ohms. By default that of `[output]`.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(crate) reference_impedance: Option<f64>,
}

#[derive(Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SourceKeys {
    /// J in A/m², by component.
    pub(crate) current_density: Option<[Formula; 3]>,
    /// ρ in C/m³.
    pub(crate) charge_density: Option<Formula>,
}

#[derive(Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ExactKeys {
    /// The vector potential A, in Vs/m.
    pub(crate) a: Option<[Formula; 3]>,
    /// B = curl A, in T.
    pub(crate) b: Option<[Formula; 3]>,
    /// The scalar potential φ, in V.
    pub(crate) phi: Option<Formula>,
    /// grad φ, in V/m.
    pub(crate) grad_phi: Option<[Formula; 3]>,
}
