//! `[geometry.layout]`.

use cotree_layout::limits::{MAX_LAYERS, MAX_TURNS};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Length, OneOrMany};
use crate::limits;

type Point = [f64; 2];

/// A board or a chip: a file, a description, or a file with more described round it. It lies in
/// `air`. That, `copper` and the materials of its stack-up need no `[[material]]`.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct LayoutKeys {
    /// A `.kicad_pcb` or GDSII file, or a folder or a `.zip` of Gerber and drill files, relative to
    /// the case file. It keeps its own unit.
    pub(crate) file: Option<String>,
    /// The XML stack-up of a chip's process, for a GDSII file or a description.
    pub(crate) stackup: Option<String>,
    /// Keeps only the copper of these nets of a board, and any copper of no net that touches it.
    pub(crate) nets: Option<OneOrMany<String>>,
    /// The GDSII cell to take. By default the top one.
    pub(crate) cell: Option<String>,
    /// What to leave out: `"text"` for text on a KiCad board's copper, or the names of Gerber files.
    pub(crate) ignore: Option<OneOrMany<String>>,
    /// The thickness of the copper in the plated holes of a board's file. By default 25 µm.
    pub(crate) via_plating: Option<Length>,
    /// A layer of the stack-up. It changes the file's layer of the same name or source, which keeps
    /// what is not given here. A new layer needs `z` and `region`.
    #[serde(default)]
    #[schemars(length(max = MAX_LAYERS))]
    pub(crate) layer: Vec<LayerKeys>,
    /// A figure on a layer, or between its own heights. Give one of `circle`, `ring`, `rectangle`,
    /// `polygon` and `track`. Shapes overwrite the slabs, the file's shapes and earlier shapes.
    #[serde(default)]
    pub(crate) shape: Vec<ShapeKeys>,
    /// A round via, which overwrites all shapes.
    #[serde(default)]
    pub(crate) via: Vec<ViaKeys>,
    /// Spirals in series, with their vias and leads. It is a port of its name, whose current runs
    /// counter-clockwise about z. A `[[port]]` of that name with no place sets its drive.
    #[serde(default)]
    #[schemars(length(max = limits::COILS))]
    pub(crate) coil: Vec<CoilKeys>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct LayerKeys {
    /// Its name.
    pub(crate) name: String,
    /// Its bottom and its top.
    pub(crate) z: Option<[f64; 2]>,
    /// The region of its shapes, or of its slab.
    pub(crate) region: Option<String>,
    /// Where its shapes come from: a KiCad layer, a Gerber file's name, or GDSII layers and
    /// datatypes such as `"134/0"` or `"134/0, 134/22"`.
    pub(crate) source: Option<String>,
    /// Makes it a slab, out to the board's outline, or else without end.
    pub(crate) fill: Option<bool>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ShapeKeys {
    /// The layer whose heights and region it takes, unless it gives its own.
    pub(crate) layer: Option<String>,
    /// Its bottom and its top.
    pub(crate) z: Option<[f64; 2]>,
    /// Its region. `"air"` cuts a hole or a gap.
    pub(crate) region: Option<String>,
    /// Its corners. A third number makes the side to the next corner an arc of that many degrees,
    /// counter-clockwise if positive.
    #[schemars(length(min = 2))]
    pub(crate) polygon: Option<Vec<Corner>>,
    /// A disc.
    pub(crate) circle: Option<CircleKeys>,
    /// The area between two circles.
    pub(crate) ring: Option<RingKeys>,
    /// A rectangle along the axes.
    pub(crate) rectangle: Option<RectangleKeys>,
    /// A line of one width, with round ends and corners.
    pub(crate) track: Option<TrackKeys>,
}

// A point, and the angle of the arc to the next. This is no doc comment, since that would show in
// the schema.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[schemars(title = "`[x, y]` or `[x, y, degrees]`")]
pub(crate) struct Corner(pub(crate) Vec<f64>);

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CircleKeys {
    /// Its centre.
    #[serde(default)]
    pub(crate) centre: Point,
    /// Its radius.
    pub(crate) radius: Length,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct RingKeys {
    /// Its centre.
    #[serde(default)]
    pub(crate) centre: Point,
    /// Its inner and its outer radius.
    pub(crate) radii: [f64; 2],
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct RectangleKeys {
    /// The lower corner.
    pub(crate) min: Point,
    /// The upper corner.
    pub(crate) max: Point,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TrackKeys {
    /// The corners of its centre line, with arcs as in a polygon.
    #[schemars(length(min = 2))]
    pub(crate) points: Vec<Corner>,
    /// Its width.
    pub(crate) width: Length,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ViaKeys {
    /// The two layers that it joins. It passes through both, and all between.
    pub(crate) layers: [String; 2],
    /// Its centre.
    pub(crate) at: Point,
    /// Its outer diameter.
    pub(crate) diameter: Length,
    /// The thickness of its wall. Without this it is solid.
    pub(crate) plating: Option<Length>,
    /// Its region. By default that of the first of its layers.
    pub(crate) region: Option<String>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CoilKeys {
    /// The name of its port. Its ends are the pads `NAME.1` and `NAME.2`.
    pub(crate) name: String,
    /// The layers of its spirals, in order of height, upward or downward.
    pub(crate) layers: OneOrMany<String>,
    /// For an odd number of layers, the next one, on which a track leads out from the inner end.
    pub(crate) return_layer: Option<String>,
    /// The form of its turns.
    #[serde(default)]
    pub(crate) shape: CoilShapeName,
    /// The turns on each layer, which need not be whole.
    #[schemars(range(min = 0.25, max = MAX_TURNS))]
    pub(crate) turns: f64,
    /// The track's width.
    pub(crate) width: Length,
    /// The distance between turns.
    pub(crate) gap: Length,
    /// Twice the distance from the centre to the outer edge, at the outer end. For a polygon, that
    /// is across its flats, and for a rectangle along x.
    pub(crate) outer_diameter: Length,
    /// The size of a rectangle along y.
    pub(crate) outer_length: Option<Length>,
    /// Its centre.
    #[serde(default)]
    pub(crate) centre: Point,
    /// Turns it about its centre, in degrees. At 0 its leads point along x. By default 0, but 180,
    /// 90 and 270 for the next coils that are interleaved with it.
    pub(crate) rotation: Option<f64>,
    /// The diameter of its solid vias. By default `width`.
    pub(crate) via_diameter: Option<Length>,
}

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum CoilShapeName {
    #[default]
    Circle,
    Square,
    Hexagon,
    Octagon,
    Rectangle,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
#[schemars(title = "a pad, a label, or `{ layer, at }`")]
pub(crate) enum PadValue {
    Name(String),
    Point(PadKeys),
}

/// A point of a layout's metal. If it is on a pad, it stands for that pad.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct PadKeys {
    /// The layer.
    pub(crate) layer: String,
    /// The point.
    pub(crate) at: Point,
}
