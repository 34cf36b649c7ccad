//! The types of a layout.

use crate::plane::{Area, Bounds, Figure, Point};

/// The region round a layout, and inside its holes.
pub const AIR: &str = "air";
/// The region of a board's metal.
pub const COPPER: &str = "copper";

/// A board or a chip, in metres, with z upward.
///
/// Space starts as [`AIR`] and is painted in this order, each over what came before: the layers
/// that are slabs, then the shapes, then the vias.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Layout {
    /// The stack-up. Layers are in no order of height, and may overlap in z.
    pub layers: Vec<Layer>,
    /// The materials that the stack-up names. A region that is not among them is the case's to define.
    pub materials: Vec<Material>,
    /// The shapes, in painting order.
    pub shapes: Vec<Shape>,
    /// The drilled vias and plated holes. A chip's vias are shapes on layers of their own.
    pub vias: Vec<Via>,
    /// The names of the nets.
    pub nets: Vec<String>,
    /// The pads and labels. Several may share a name.
    pub pads: Vec<Pad>,
    /// How far the slabs reach. If it is empty they have no end.
    pub outline: Vec<Area>,
    /// The ports, each between two pads.
    pub ports: Vec<Port>,
    /// Whether the file's editor shows y running down, as KiCad does. Only pictures heed it.
    pub y_runs_down: bool,
    /// What was assumed or left out in reading, as sentences for the user.
    pub notes: Vec<String>,
}

/// A range of heights with one material.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Layer {
    /// Its name, which no other layer has.
    pub name: String,
    /// Its bottom and its top.
    pub z: [f64; 2],
    /// The region that its shapes, or its slab, belong to.
    pub region: String,
    /// Whether it is a slab, which fills the layout's outline.
    pub fill: bool,
    /// The layer of the file that it takes its shapes from, if that has another name.
    pub source: Option<String>,
}

impl Layer {
    /// A layer for shapes.
    pub fn new(name: impl Into<String>, z: [f64; 2], region: impl Into<String>) -> Self {
        Self { name: name.into(), z, region: region.into(), fill: false, source: None }
    }

    /// A slab.
    pub fn slab(name: impl Into<String>, z: [f64; 2], region: impl Into<String>) -> Self {
        Self { fill: true, ..Self::new(name, z, region) }
    }
}

/// The material of a region, as a stack-up gives it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// The region's name.
    pub name: String,
    /// In S/m.
    pub conductivity: f64,
    /// Relative to that of the vacuum.
    pub permittivity: f64,
    /// The dielectric's tan δ.
    pub loss_tangent: f64,
    /// For a merged array of vias: the vias' own region, and the share of the area that they cover.
    /// `conductivity` is already scaled by that share.
    pub diluted: Option<(String, f64)>,
}

impl Material {
    /// A material with no dielectric loss.
    pub fn new(name: impl Into<String>, conductivity: f64, permittivity: f64) -> Self {
        Self { name: name.into(), conductivity, permittivity, loss_tangent: 0.0, diluted: None }
    }
}

/// A figure, extruded through a layer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shape {
    /// An index into the layout's layers.
    pub layer: usize,
    /// What it covers in the plane.
    pub figure: Figure,
    /// Whether it paints nothing, and takes its figure out of the earlier shapes of its own layer.
    /// What lay under those shows again. Gerber calls this clear polarity.
    pub erases: bool,
    /// An index into the layout's nets, where the file gives one.
    pub net: Option<usize>,
}

impl Shape {
    /// A shape that paints, on no net.
    pub fn new(layer: usize, figure: Figure) -> Self {
        Self { layer, figure, erases: false, net: None }
    }
}

/// A drilled hole, lined or filled with metal. Its pads are shapes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Via {
    /// The centres of a slot's two ends. They are the same for a round hole.
    pub ends: [Point; 2],
    /// The outer diameter of the metal.
    pub diameter: f64,
    /// The thickness of the wall, inside which is air. With `None` the via is solid.
    pub plating: Option<f64>,
    /// The lowest and the highest layer that it joins. It passes right through both.
    pub layers: [usize; 2],
    /// The region of its metal.
    pub region: String,
    /// An index into the layout's nets, where the file gives one.
    pub net: Option<usize>,
}

/// A named place on the metal, at which a port can end.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pad {
    /// Such as `J1.2`, or a label's text. It is empty for a pad of a Gerber file with no attributes.
    pub name: String,
    /// The layers that it lies on, the highest first. There is at least one.
    pub layers: Vec<usize>,
    /// Its centre, which may be in a drilled hole, or on the metal's edge for a label.
    pub at: Point,
    /// Its copper, which is also among the shapes. A label or a bare point has none.
    pub figures: Vec<Figure>,
    /// An index into the layout's nets, where the file gives one.
    pub net: Option<usize>,
}

/// A source between two pads. Its current enters the metal at `plus`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Port {
    /// The name of the case's port, or of the coil.
    pub name: String,
    /// Where the current enters the metal.
    pub plus: Pad,
    /// Where it leaves.
    pub minus: Pad,
}

impl Pad {
    /// The rectangle round its copper and its centre.
    pub fn bounds(&self) -> Bounds {
        self.figures.iter().map(Figure::bounds).fold(Bounds::of([self.at]), Bounds::with)
    }
}

impl Via {
    /// The hole's outline, and that of the air inside its wall if there is any.
    pub fn figures(&self) -> (Figure, Option<Figure>) {
        let of_width = |width| Figure::stroke(self.ends[0], self.ends[1], width);
        let bore = self.plating.map(|wall| self.diameter - 2.0 * wall).filter(|&bore| bore > 0.0);
        (of_width(self.diameter), bore.map(of_width))
    }

    /// Its bottom and its top.
    pub fn z(&self, layout: &Layout) -> [f64; 2] {
        [layout.layers[self.layers[0]].z[0], layout.layers[self.layers[1]].z[1]]
    }
}
