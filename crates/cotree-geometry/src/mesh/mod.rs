//! The elements that a solution lives on.
//!
//! A geometry of patches and [`MeshOptions`] go in, and the knots of each direction class come out.
//! A mesh of native cells comes from a reader instead, and is refined here. `adapt` makes the
//! meshes of a run that refines to an accuracy.

mod adapt;
mod counts;
mod layers;
mod native;
mod options;
mod spacing;
mod split;
mod survey;

use std::sync::Arc;

use cotree_spline::KnotVector;

pub use adapt::{BodyHints, Coil, Finer, Goal, Hints, Refinement};
pub use options::MeshOptions;
pub use split::Split;

use self::counts::{check_element_count, check_knot_count};
use crate::cells::Cells;
use crate::error::{Result, refuse, too_fine};
use crate::limits::MAX_EDGE_FUNCTIONS;
use crate::slots::interior_directions;
use crate::vector::largest;
use crate::{Face, Geometry};

/// The elements on a geometry. For patches, that is a knot vector for each direction class, all of one
/// degree. For native cells, it is the cells with their degrees.
#[derive(Debug, Clone, PartialEq)]
pub struct Mesh {
    classes: Vec<KnotVector>,
    cells: Option<Arc<Cells>>,
}

impl Mesh {
    /// Meshes a geometry of patches as `options` ask.
    pub fn new(geometry: &Geometry, options: &MeshOptions) -> Result<Self> {
        options.check(geometry)?;
        if geometry.is_native() {
            return Self::from_class_knots(geometry, Vec::new());
        }
        let mut classes = Vec::new();
        let mut total = 0;
        for class in survey::survey(geometry, options) {
            let knots = spacing::knots(&class, options)?;
            total += knots.knots().len();
            check_knot_count(total)?;
            classes.push(knots);
        }
        Self::from_class_knots(geometry, classes)
    }

    /// A mesh from the knots of each direction class, as [`Mesh::class_knots`] gives them.
    pub fn from_class_knots(geometry: &Geometry, classes: Vec<KnotVector>) -> Result<Self> {
        if geometry.is_native() {
            refuse!("native cells have no knots; refine the mesh that came with their geometry");
        }
        let topology = geometry.topology();
        if classes.len() != topology.direction_class_count() {
            refuse!(
                "the geometry has {} direction classes, not {}",
                topology.direction_class_count(),
                classes.len()
            );
        }
        for (class, knots) in classes.iter().enumerate() {
            if knots.degree() != classes[0].degree() {
                refuse!("the direction classes' knots differ in degree");
            }
            let mut mirrored = knots.knots().iter().zip(knots.knots().iter().rev());
            if topology.is_twisted(class) && mirrored.any(|(a, b)| (a + b - 1.0).abs() > 1e-12) {
                refuse!(
                    "direction class {class} meets itself reversed, so its knots must be symmetric"
                );
            }
        }
        let mesh = Self { classes, cells: None };
        let edges = mesh.function_counts(geometry).1;
        if edges > MAX_EDGE_FUNCTIONS {
            return Err(too_fine(format!("{edges} edge functions"), MAX_EDGE_FUNCTIONS));
        }
        Ok(mesh)
    }

    pub(crate) fn from_cells(cells: Cells) -> Self {
        Self { classes: Vec::new(), cells: Some(Arc::new(cells)) }
    }

    /// The native cells, or this rank's part of them; none for a mesh of patches.
    pub fn cells(&self) -> Option<&Cells> {
        self.cells.as_deref()
    }

    fn whole(&self) -> Result<&Cells> {
        match self.cells() {
            Some(cells) if cells.part().is_none() => Ok(cells),
            _ => refuse!("this needs a whole mesh of native cells, not patches or one rank's part"),
        }
    }

    fn cut(&self, subdivisions: usize, max_size: Option<f64>) -> Result<Self> {
        Ok(self
            .whole()?
            .refined(subdivisions, max_size)?
            .map_or_else(|| self.clone(), Self::from_cells))
    }

    /// The degree of the nodal functions; the largest, where cells differ.
    pub fn degree(&self) -> usize {
        self.cells().map_or_else(|| self.classes[0].degree(), |cells| cells.whole.largest_degree)
    }

    /// The knots of each direction class, in the direction that the class runs in.
    pub fn class_knots(&self) -> &[KnotVector] {
        &self.classes
    }

    /// The earlier name of [`Mesh::from_class_knots`].
    #[deprecated(note = "renamed to `from_class_knots`")]
    pub fn from_sheet_knots(geometry: &Geometry, classes: Vec<KnotVector>) -> Result<Self> {
        Self::from_class_knots(geometry, classes)
    }

    /// The earlier name of [`Mesh::class_knots`].
    #[deprecated(note = "renamed to `class_knots`")]
    pub fn sheet_knots(&self) -> &[KnotVector] {
        self.class_knots()
    }

    /// The knots along one direction of a patch.
    pub fn knots(&self, geometry: &Geometry, patch: usize, direction: usize) -> KnotVector {
        let (class, against) = geometry.topology().direction_class(patch, direction);
        if against { self.classes[class].reversed() } else { self.classes[class].clone() }
    }

    /// The numbers of nodal and of edge functions, with those on the boundary.
    pub fn function_counts(&self, geometry: &Geometry) -> (u64, u64) {
        if let Some(cells) = self.cells() {
            return cells.whole.function_counts;
        }
        let topology = geometry.topology();
        let (mut nodal, mut edge) = (0u64, 0u64);
        for entity in 0..topology.entity_count() {
            let (patch, slot) = topology.home(entity);
            let (mut nodes, mut edges) = (1u64, 0u64);
            for d in interior_directions(slot) {
                let inner =
                    self.classes[topology.direction_class(patch, d).0].function_count() as u64 - 2;
                edges = edges.saturating_mul(inner).saturating_add(nodes.saturating_mul(inner + 1));
                nodes = nodes.saturating_mul(inner);
            }
            (nodal, edge) = (nodal.saturating_add(nodes), edge.saturating_add(edges));
        }
        (nodal, edge)
    }

    /// The mesh with every element halved in each direction. Its space holds this one's.
    /// Native cells must be the whole mesh, not one rank's part.
    pub fn finer(&self) -> Result<Self> {
        if self.cells.is_some() {
            return self.cut(2, None);
        }
        check_knot_count(self.classes.iter().map(|k| k.knots().len() + k.breaks().len()).sum())?;
        let halve = |coarse: &KnotVector| {
            let breaks = coarse.breaks();
            check_element_count(2.0 * (breaks.len() - 1) as f64)?;
            let mut knots = coarse.knots().to_vec();
            knots.extend(breaks.windows(2).map(|span| 0.5 * (span[0] + span[1])));
            knots.sort_by(f64::total_cmp);
            Ok(KnotVector::new(coarse.degree(), knots)?)
        };
        Ok(Self { classes: self.classes.iter().map(halve).collect::<Result<_>>()?, cells: None })
    }

    /// The longest edge of the elements of a patch or a body, in metres.
    pub fn largest_element(&self, geometry: &Geometry, patch: usize) -> f64 {
        if let Some(cells) = self.cells() {
            return cells.whole.longest_edges[patch];
        }
        largest((0..3).flat_map(|d| {
            geometry.patches()[patch].extents(d, &self.knots(geometry, patch, d).breaks())
        }))
    }

    /// The largest thickness of each layer of a patch's elements, from a face inward, in metres.
    /// For native cells, there is only the layer of those that have a face on it.
    pub fn layers(&self, geometry: &Geometry, face: Face) -> Vec<f64> {
        if let Some(cells) = self.cells() {
            return vec![cells.whole.depths[face.patch][face.side]];
        }
        let direction = face.side / 2;
        let breaks = self.knots(geometry, face.patch, direction).breaks();
        let mut layers = geometry.patches()[face.patch].extents(direction, &breaks);
        if face.side % 2 == 1 {
            layers.reverse();
        }
        layers
    }
}
