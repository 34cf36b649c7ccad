//! `[geometry]` and `[mesh]`.

use cotree_geometry::Point;
use cotree_geometry::limits::{MAX_BOXES, MAX_EDGE_FUNCTIONS, MAX_ELEMENTS_A_DIRECTION};
use cotree_spline::MAX_DEGREE;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{CoaxKeys, LayoutKeys, PlanarCoilKeys, PlanarTransformerKeys, RoundWireKeys, Unit};

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct GeometryKeys {
    /// The unit of every length in the case file and the geometry file. Expressions and results are
    /// in metres.
    #[serde(default)]
    pub(crate) unit: Unit,
    /// A GeoPDEs 2.1 or Gmsh `.msh` file, relative to the case file. One that has no regions has
    /// region 1, unless the case names the elementary volumes of a Gmsh file by their numbers.
    pub(crate) file: Option<String>,
    /// An axis-aligned box. Later boxes overwrite earlier ones, and the cells of their common grid
    /// are the patches.
    #[serde(default, rename = "box")]
    #[schemars(length(max = MAX_BOXES))]
    pub(crate) boxes: Vec<BoxKeys>,
    pub(crate) layout: Option<LayoutKeys>,
    pub(crate) planar_coil: Option<PlanarCoilKeys>,
    pub(crate) planar_transformer: Option<PlanarTransformerKeys>,
    pub(crate) round_wire: Option<RoundWireKeys>,
    pub(crate) coax: Option<CoaxKeys>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct BoxKeys {
    /// The name of its region. Boxes may share one.
    pub(crate) region: String,
    /// The lower corner.
    pub(crate) min: Point,
    /// The upper corner.
    pub(crate) max: Point,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct MeshKeys {
    /// The relative error of R, L and C to refine the mesh to, starting from the other keys. By
    /// default 0.01, but a case that gives `subdivisions`, `max_size`, `grading` or
    /// `resolve_skin_depth` without it is solved on just that mesh, and so is one with no ports.
    #[schemars(range(min = 1e-9, max = 0.5))]
    pub(crate) accuracy: Option<f64>,
    /// The most edge functions that refining may lead to. By default what the memory allows, and no
    /// more than 5,000,000 if `accuracy` is not given.
    #[schemars(range(min = 1, max = MAX_EDGE_FUNCTIONS))]
    pub(crate) max_unknowns: Option<u64>,
    /// What the elements of a Gmsh mesh become. By default `"native"`, but `"patches"` for a mesh of
    /// hexahedra alone, and for a case of degree 2 or more that gives `subdivisions`, `max_size`,
    /// `grading` or `resolve_skin_depth`. A mesh with pyramids or of an order above 2 can only be native.
    pub(crate) elements: Option<ElementsName>,
    /// The degree of the nodal functions. Refining keeps it if it is given, and otherwise starts at 2
    /// and may raise it. On a fixed mesh it is 2 by default, but 3 on native cells if no size is
    /// given and that makes at most 2,000,000 edge functions.
    #[schemars(range(min = 1, max = MAX_DEGREE))]
    pub(crate) degree: Option<usize>,
    /// The least number of elements in each knot span of a patch. On a fixed mesh, by default 4; 1 with `max_size`;
    /// and fewer than 4 where that would give over 30,000 elements. Each edge of a native cell is cut
    /// into this many, by default 1.
    #[schemars(range(min = 1, max = MAX_ELEMENTS_A_DIRECTION))]
    pub(crate) subdivisions: Option<usize>,
    /// The longest edge of an element.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(crate) max_size: Option<f64>,
    /// The ratio of neighbouring elements' sizes. Above 1, they shrink toward material interfaces.
    /// By default 1. Only for patches.
    #[schemars(range(min = 1, max = 100))]
    pub(crate) grading: Option<f64>,
    /// Puts layers of thin elements under conductors' surfaces, for the skin depth at the highest
    /// frequency. Terminals and metal and magnetic walls need none and get none. Only for patches.
    pub(crate) resolve_skin_depth: Option<bool>,
    /// The skin depth divided by the depth of the first such layer. Deeper layers grow by the factor 1 + 1 / this.
    #[schemars(range(min = 0.1, max = 100))]
    pub(crate) elements_per_skin_depth: f64,
    /// Cuts patches until none has more elements than this along a direction, so that many ranks
    /// can share a model of few patches. The cuts add unknowns, and do not depend on the number of
    /// ranks.
    #[schemars(range(min = 1, max = MAX_ELEMENTS_A_DIRECTION))]
    pub(crate) split: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ElementsName {
    /// The tetrahedra, prisms, pyramids and hexahedra as they are.
    Native,
    /// Hexahedral spline patches, of which a tetrahedron makes four.
    Patches,
}

impl MeshKeys {
    /// Whether the case says how large the elements are to be.
    pub(crate) fn has_size_key(&self) -> bool {
        self.subdivisions.is_some()
            || self.max_size.is_some()
            || self.grading() != 1.0
            || self.resolves_skin_depth()
    }

    /// Whether the case gives a size key at all, even with its default value.
    pub(crate) fn fixes_mesh(&self) -> bool {
        self.has_size_key() || self.grading.is_some() || self.resolve_skin_depth.is_some()
    }

    pub(crate) fn grading(&self) -> f64 {
        self.grading.unwrap_or(1.0)
    }

    pub(crate) fn resolves_skin_depth(&self) -> bool {
        self.resolve_skin_depth == Some(true)
    }

    /// The accuracy that is given, or the usual one.
    pub(crate) fn wanted_accuracy(&self) -> f64 {
        self.accuracy.unwrap_or(0.01)
    }
}

impl Default for MeshKeys {
    fn default() -> Self {
        Self {
            accuracy: None,
            max_unknowns: None,
            elements: None,
            degree: None,
            subdivisions: None,
            max_size: None,
            grading: None,
            resolve_skin_depth: None,
            elements_per_skin_depth: 2.0,
            split: None,
        }
    }
}
