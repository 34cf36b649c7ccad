//! `[[port]]` and `[[lumped]]`.

use cotree_geometry::Point;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{OneOrMany, PadValue, Phasor, Selector};

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct PortKeys {
    /// Its name in the results.
    pub(crate) name: String,
    /// The lower corner of its box, which may be flat.
    pub(crate) min: Option<Point>,
    /// The upper corner of that box.
    pub(crate) max: Option<Point>,
    /// The region that it fills. With a box or `on`, keeps only their part in this region.
    pub(crate) region: Option<OneOrMany<Selector>>,
    /// The inner or outer faces that it lies on, named as for a boundary.
    pub(crate) on: Option<OneOrMany<Selector>>,
    /// The way of its current through it, from its minus end to its plus end. `"radial"` is from the
    /// shield inward.
    pub(crate) direction: Option<DirectionValue>,
    /// In a layout, the pad at which its current enters the metal: `"J1.1"`, or a GDSII label.
    pub(crate) plus: Option<PadValue>,
    /// The pad at which its current leaves the metal.
    pub(crate) minus: Option<PadValue>,
    /// The peak current, in A. With neither this nor `voltage`, 1 A.
    pub(crate) current: Option<Phasor>,
    /// The peak voltage of its plus end against its minus end, in V.
    pub(crate) voltage: Option<Phasor>,
    /// Its reference in the Touchstone file, in ohms. By default that of `[output]`.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(crate) reference_impedance: Option<f64>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct LumpedKeys {
    /// Its name in the results.
    pub(crate) name: String,
    /// The lower corner of its box, which may be flat.
    pub(crate) min: Option<Point>,
    /// The upper corner of that box.
    pub(crate) max: Option<Point>,
    /// The region that it fills. With a box or `on`, keeps only their part in this region.
    pub(crate) region: Option<OneOrMany<Selector>>,
    /// The inner or outer faces that it lies on, named as for a boundary.
    pub(crate) on: Option<OneOrMany<Selector>>,
    /// The way from one of its ends to the other, in which its current is counted.
    pub(crate) direction: Option<DirectionValue>,
    /// In a layout, the pad at one end, as for a port.
    pub(crate) plus: Option<PadValue>,
    /// The pad at its other end.
    pub(crate) minus: Option<PadValue>,
    /// In ohms.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(crate) resistance: Option<f64>,
    /// In H.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(crate) inductance: Option<f64>,
    /// In F.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(crate) capacitance: Option<f64>,
    /// How those are joined.
    #[serde(default)]
    pub(crate) connection: ConnectionName,
}

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ConnectionName {
    #[default]
    Parallel,
    Series,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
#[schemars(title = "`\"+x\"`, `\"-x\"` and so on to `\"-z\"`, `\"radial\"`, or a vector")]
pub(crate) enum DirectionValue {
    Name(DirectionName),
    Vector(Point),
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum DirectionName {
    #[serde(rename = "+x")]
    PlusX,
    #[serde(rename = "-x")]
    MinusX,
    #[serde(rename = "+y")]
    PlusY,
    #[serde(rename = "-y")]
    MinusY,
    #[serde(rename = "+z")]
    PlusZ,
    #[serde(rename = "-z")]
    MinusZ,
    X,
    Y,
    Z,
    Radial,
}
