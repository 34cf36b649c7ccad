//! Stranded windings and their wire.

use cotree_geometry::Point;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Axis, OneOrMany, Phasor, Selector};

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct WindingKeys {
    /// Its name in the results.
    pub(crate) name: String,
    /// The way of its turns.
    #[serde(default)]
    pub(crate) shape: WindingShape,
    /// The current runs counter-clockwise about this axis; in a toroid the flux does. For a slanted one,
    /// `min` and `max` describe the winding about z, and it is then turned about its centre.
    #[serde(default = "upright")]
    pub(crate) axis: AxisValue,
    /// The lower corner of its outer bounding box.
    pub(crate) min: Option<Point>,
    /// The upper corner of that box.
    pub(crate) max: Option<Point>,
    /// The width of the bundle, from its outer to its inner side.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(crate) width: Option<f64>,
    /// The inner and the outer radius of a circular winding, in place of `min`, `max` and `width`. Of a
    /// toroid, those of the space inside its turns.
    pub(crate) radii: Option<[f64; 2]>,
    /// With `radii`, the length along the axis.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(crate) length: Option<f64>,
    /// With `radii`, the middle of the winding. By default the origin.
    pub(crate) centre: Option<Point>,
    /// For the shape `region`, the region that the turns fill, or several.
    pub(crate) region: Option<OneOrMany<Selector>>,
    /// The radius of the outer corners. By default `width`, or for a circle half the box's side.
    #[schemars(extend("minimum" = 0))]
    pub(crate) outer_radius: Option<f64>,
    /// The number of turns.
    #[serde(default = "one_turn")]
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(crate) turns: f64,
    /// The peak current in the wire, in A. With 0 the winding is open.
    pub(crate) current: Option<Phasor>,
    /// The peak voltage across its ends, in V. With 0 the winding is shorted.
    pub(crate) voltage: Option<Phasor>,
    /// The wire's resistance, in ohms.
    #[serde(default)]
    #[schemars(range(min = 0))]
    pub(crate) resistance: f64,
    pub(crate) wire: Option<WireKeys>,
    /// Its reference in the Touchstone file, in ohms. By default that of `[output]`.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(crate) reference_impedance: Option<f64>,
}

fn one_turn() -> f64 {
    1.0
}

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum WindingShape {
    /// A rectangle with rounded corners.
    #[default]
    Racetrack,
    /// A circle, by its `radii` or in a box that is square across the axis.
    Circular,
    /// Round a ring of rectangular cross-section.
    Toroidal,
    /// Along a region, which is one loop, or one path between two places on a wall.
    Region,
}

// The axis of a winding.
#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
#[schemars(title = "`\"x\"`, `\"y\"`, `\"z\"` or a vector")]
pub(crate) enum AxisValue {
    Name(Axis),
    Vector(Point),
}

fn upright() -> AxisValue {
    AxisValue::Name(Axis::Z)
}

/// Round wire or litz, in place of `resistance`. It gives the DC resistance, and the skin and proximity
/// losses.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct WireKeys {
    /// The diameter of one strand's metal, a length.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(crate) diameter: f64,
    /// The strands in parallel.
    #[serde(default = "one_strand")]
    #[schemars(range(min = 1, max = 1_000_000_000))]
    pub(crate) strands: usize,
    /// σ of the metal, in S/m.
    #[serde(default = "copper")]
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(crate) conductivity: f64,
}

fn one_strand() -> usize {
    1
}

fn copper() -> f64 {
    5.8e7
}
