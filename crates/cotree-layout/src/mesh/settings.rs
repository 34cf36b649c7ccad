//! What the mesher is told about the physics, and the lengths that it derives from that.

use std::collections::BTreeMap;

use cotree_geometry::Point;

/// No cell along an outline is longer than the layout over this. More would help only the far field.
const CELLS_ACROSS: f64 = 4.0;

/// What the mesher needs to know of a region's material.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Matter {
    /// For a metal, its skin depth at the highest frequency, which may be infinite.
    pub skin_depth: Option<f64>,
    /// Whether it guides the flux, so that the field is singular at its edges.
    pub is_magnetic: bool,
}

impl Matter {
    /// A metal with that skin depth, or with `None` an insulator or a semiconductor.
    pub fn new(skin_depth: Option<f64>, is_magnetic: bool) -> Self {
        Self { skin_depth, is_magnetic }
    }

    pub(super) fn is_metal(self) -> bool {
        self.skin_depth.is_some()
    }

    /// Whether the mesh is graded toward its edges.
    pub(super) fn is_solid(self) -> bool {
        self.is_metal() || self.is_magnetic
    }
}

/// How to mesh a layout. Lengths are in metres.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MeshSettings {
    /// By the region's name. A region that is not here is a plain insulator.
    pub matter: BTreeMap<String, Matter>,
    /// The relative error that the results may have. The outlines' tolerances follow it.
    pub accuracy: f64,
    /// No cell is made much longer than this.
    pub max_size: f64,
    /// How far the air reaches beyond the layout, as a multiple of the layout's size.
    pub reach: f64,
    /// Boxes that the cells must follow, each as its lower and its upper corner. They may be flat.
    pub boxes: Vec<[Point; 2]>,
    /// Whether the layout's own ports are the only sources. Metal that they do not reach is then a
    /// *bystander*, and is meshed the more coarsely the further it is from them.
    pub has_only_pad_ports: bool,
    /// The mesher gives up where it would make more triangles in the plane than this.
    pub max_triangles: usize,
}

impl Default for MeshSettings {
    fn default() -> Self {
        Self {
            matter: BTreeMap::new(),
            accuracy: 0.01,
            max_size: f64::INFINITY,
            reach: 1.0,
            boxes: Vec::new(),
            has_only_pad_ports: false,
            max_triangles: 400_000,
        }
    }
}

/// The lengths that all stages share.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scales {
    /// The longer side of the layout.
    pub(super) size: f64,
    /// The longest that a cell may be along an outline.
    pub(super) longest: f64,
    /// How far the polygons may stray from true arcs.
    pub(super) flatness: f64,
    /// How far a cell's edge may stray from an outline, as a share of the width or the gap there.
    /// Each edge keeps the area, so the results change as the square of this.
    pub(super) leeway: f64,
}

impl Scales {
    /// `narrowest` is the least width of a track or a via.
    pub(super) fn new(size: f64, narrowest: f64, settings: &MeshSettings) -> Self {
        let accuracy = settings.accuracy.clamp(1e-4, 0.02);
        Self {
            size,
            longest: (size / CELLS_ACROSS).min(settings.max_size),
            flatness: (accuracy * (5e-4 * size).min(0.2 * narrowest)).max(1e-7 * size),
            leeway: 1.2 * accuracy.sqrt(),
        }
    }

    /// Points that are nearer than this differ only by the rounding of the polygon clipper.
    pub(super) fn rounding(&self) -> f64 {
        3e-8 * self.size
    }
}
