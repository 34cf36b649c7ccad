//! Cells with global numbers for their functions.

use cotree_element::{Degrees, EntityKind, Shape, entity_degrees, function_counts};
use nalgebra::{Matrix3, Vector3};
use serde::{Deserialize, Serialize};

use super::classes::Landmarks;
use super::complex::Complex;
use super::list::{Cell, CellList, NONE};
use crate::lists::Lists;
use crate::vector::sub;
use crate::{Face, Point};

/// A vertex, an edge, a face or a cell of a mesh of native cells.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MeshEntity {
    /// Where its nodal functions start, in the order that does not depend on the ranks. For a
    /// vertex, this is its global id.
    pub first_nodal: u64,
    /// Where its edge functions start in that order.
    pub first_edge: u64,
    /// The entity of the geometry's skeleton that it lies in.
    pub skeleton: u32,
    /// The part that has its first cell.
    pub owner: u32,
    /// What it is.
    #[serde(with = "super::stored::kind")]
    pub kind: EntityKind,
    /// The least degrees of its cells, in its own frame.
    pub degrees: Degrees,
}

/// What every part knows of the whole mesh.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Whole {
    /// By shape.
    pub(crate) cell_counts: [u64; 4],
    /// Entry n counts the cells whose [`Cells::aspect`] is above n.
    pub(crate) aspect_counts: [u64; 16],
    pub(crate) largest_degree: usize,
    /// The nodal functions, then the edge functions.
    pub(crate) function_counts: (u64, u64),
    /// By body, the longest edge.
    pub(crate) longest_edges: Vec<f64>,
    /// By body and side, the farthest that a cell on that face reaches from it.
    pub(crate) depths: Vec<Vec<f64>>,
    /// The distance below which two points may be one, rounded in two ways.
    pub(crate) tolerance: f64,
}

/// Native cells with global numbers: a whole mesh, or one rank's part of it.
///
/// Cells are numbered along a space-filling curve, and their vertices, edges and faces by first
/// appearance, so no number depends on the ranks. A cell's vertices are in
/// [`Shape::canonical_order`], so its Jacobian may be negative. Methods take a cell's local index.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Cells {
    pub(crate) list: CellList,
    pub(super) ids: Vec<u64>,
    /// By cell, then local entity: indices into `mesh_entities`.
    pub(super) entities: Lists<u32>,
    pub(super) mesh_entities: Vec<MeshEntity>,
    /// A part has none.
    pub(super) landmarks: Landmarks,
    pub(super) part: Option<(usize, usize)>,
    pub(crate) whole: Whole,
}

impl Cells {
    /// A whole mesh. `classes` gives each entity's entity in the skeleton.
    pub(crate) fn new(
        complex: Complex,
        classes: &[u32],
        landmarks: Landmarks,
        tolerance: f64,
    ) -> Self {
        let Complex { list, entities, homes, .. } = complex;
        let entity = |(&(cell, local), &skeleton): (&(u32, u8), &u32)| MeshEntity {
            first_nodal: 0,
            first_edge: 0,
            skeleton,
            owner: 0,
            kind: list.cells[cell as usize].shape.entity_kind(local.into()),
            degrees: [0; 3],
        };
        let mesh_entities = homes.iter().zip(classes).map(entity).collect();
        let (ids, whole) = ((0..list.cells.len() as u64).collect(), measure(&list, tolerance));
        let mut cells = Self { list, ids, entities, mesh_entities, landmarks, part: None, whole };
        cells.number_functions();
        cells
    }

    /// Gives the cells of a whole mesh new degrees.
    pub(crate) fn set_degrees(&mut self, degrees: &[Degrees]) {
        self.list.cells.iter_mut().zip(degrees).for_each(|(cell, &degrees)| cell.degrees = degrees);
        self.number_functions();
    }

    fn number_functions(&mut self) {
        self.mesh_entities.iter_mut().for_each(|entity| entity.degrees = [u8::MAX; 3]);
        // Where a cell has one degree, its entities' degrees do not depend on its vertices' ids.
        let mut isotropic = rustc_hash::FxHashMap::default();
        for (cell, entities) in self.list.cells.iter().zip(self.entities.iter()) {
            // Points sort as the vertices' global ids do.
            let ids = &cell.vertices.map(u64::from)[..cell.vertices().len()];
            let compute = || entity_degrees(cell.shape, ids, cell.degrees);
            let degrees = if cell.degrees == [cell.degrees[0]; 3] {
                isotropic.entry((cell.shape, cell.degrees[0])).or_insert_with(compute)
            } else {
                &mut compute()
            };
            for (&entity, degrees) in entities.iter().zip(degrees) {
                let least = &mut self.mesh_entities[entity as usize].degrees;
                *least = std::array::from_fn(|d| least[d].min(degrees[d]));
            }
        }
        let (mut nodal, mut edge) = (0, 0);
        for entity in &mut self.mesh_entities {
            (entity.first_nodal, entity.first_edge) = (nodal, edge);
            let counts = function_counts(entity.kind, entity.degrees);
            (nodal, edge) = (nodal + counts.nodal as u64, edge + counts.edge() as u64);
        }
        self.whole.function_counts = (nodal, edge);
        let degrees = self.list.cells.iter().flat_map(|cell| cell.degrees);
        self.whole.largest_degree = degrees.max().unwrap_or(1).into();
    }

    /// The number of cells here.
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    /// Whether there is no cell here, as in a part of a mesh with fewer cells than ranks.
    pub fn is_empty(&self) -> bool {
        self.ids.is_empty()
    }

    /// The number of cells in the whole mesh.
    pub fn total(&self) -> u64 {
        self.whole.cell_counts.iter().sum()
    }

    /// The number of cells of one shape in the whole mesh.
    pub fn total_of(&self, shape: Shape) -> u64 {
        self.whole.cell_counts[shape as usize]
    }

    /// The number of cells in the whole mesh whose [`Cells::aspect`] is above `limit`, which must be
    /// below 16.
    pub fn total_with_aspect_above(&self, limit: usize) -> u64 {
        self.whole.aspect_counts[limit]
    }

    /// This part and the number of parts; none for the whole mesh.
    pub fn part(&self) -> Option<(usize, usize)> {
        self.part
    }

    /// A cell's number in the whole mesh. These ascend.
    pub fn id(&self, cell: usize) -> u64 {
        self.ids[cell]
    }

    /// The local index of the cell with this number in the whole mesh, if it is here.
    pub fn local(&self, id: u64) -> Option<usize> {
        self.ids.binary_search(&id).ok()
    }

    /// A cell's shape.
    pub fn shape(&self, cell: usize) -> Shape {
        self.list.cells[cell].shape
    }

    /// The body that a cell lies in.
    pub fn body(&self, cell: usize) -> usize {
        self.list.cells[cell].body as usize
    }

    /// The degrees that a cell asks for, by direction. Those of its entities may be lower.
    pub fn degrees(&self, cell: usize) -> Degrees {
        self.list.cells[cell].degrees
    }

    /// Whether a cell's tangents are constant.
    pub fn is_affine(&self, cell: usize) -> bool {
        self.list.cells[cell].is_affine
    }

    /// How much further a cell's vertices spread in one direction than in another. It is 1 for a
    /// regular tetrahedron and for a cube.
    pub fn aspect(&self, cell: usize) -> f64 {
        aspect(&self.list, &self.list.cells[cell])
    }

    /// The geometry's face that holds one of a cell's [`Shape::faces`]. There is none inside a body,
    /// unless the mesh marks a surface there.
    pub fn face(&self, cell: usize, face: usize) -> Option<Face> {
        let side = self.list.cells[cell].sides[face];
        (side != NONE).then(|| Face { patch: self.body(cell), side: side as usize })
    }

    /// Replaces `nodes` by the values of a cell's map at [`cotree_element::Lagrange::points`], and
    /// returns the map's order, which is 1 if the cell is straight.
    pub fn nodes(&self, cell: usize, nodes: &mut Vec<Point>) -> usize {
        let cell = &self.list.cells[cell];
        nodes.clear();
        nodes.extend(self.list.all_nodes(cell));
        cell.order.into()
    }

    /// The position at a point of the reference cell, and the tangents.
    pub fn map(&self, cell: usize, reference: [f64; 3]) -> (Point, [Point; 3]) {
        self.list.map(&self.list.cells[cell], reference)
    }

    /// A cell's indices into [`Cells::mesh_entities`], by local entity.
    pub fn entities(&self, cell: usize) -> &[u32] {
        &self.entities[cell]
    }

    /// The entities that the cells here touch, in the global order.
    pub fn mesh_entities(&self) -> &[MeshEntity] {
        &self.mesh_entities
    }

    /// For each point: its cell among those here, its reference point, and the distance by which the
    /// cell misses it. One call for all points is much quicker than one for each.
    ///
    /// The distance is zero if the cell holds the point, and the lowest such cell is taken. A point
    /// that misses by no more than rounding to six digits goes to the nearest cell.
    pub fn locate(&self, points: &[Point]) -> Vec<Option<(usize, [f64; 3], f64)>> {
        self.locate_in(points, |_| true)
    }

    /// [`Cells::locate`] among the cells whose body `is_wanted`.
    #[doc(hidden)]
    pub fn locate_in(
        &self,
        points: &[Point],
        is_wanted: impl Fn(usize) -> bool,
    ) -> Vec<Option<(usize, [f64; 3], f64)>> {
        self.list.locate(points, self.whole.tolerance, is_wanted)
    }
}

fn aspect(list: &CellList, cell: &Cell) -> f64 {
    let count = cell.vertices().len();
    let offsets =
        || (0..count).map(|k| Vector3::from(sub(list.vertex(cell, k), list.vertex(cell, 0))));
    let centre = offsets().sum::<Vector3<f64>>() / count as f64;
    let spread: Matrix3<f64> =
        offsets().map(|offset| offset - centre).map(|arm| arm * arm.transpose()).sum();
    let moments = (spread / spread.trace()).symmetric_eigenvalues();
    (moments.max() / moments.min().max(f64::EPSILON)).sqrt()
}

fn measure(list: &CellList, tolerance: f64) -> Whole {
    let bodies = list.cells.iter().map(|cell| cell.body as usize + 1).max().unwrap_or(0);
    let (longest_edges, depths) = (vec![0.0; bodies], vec![Vec::new(); bodies]);
    let mut whole = Whole { longest_edges, depths, tolerance, ..Whole::default() };
    for cell in &list.cells {
        whole.cell_counts[cell.shape as usize] += 1;
        let limits_below = aspect(list, cell).ceil() as usize;
        whole.aspect_counts.iter_mut().take(limits_below).for_each(|count| *count += 1);
        let longest = &mut whole.longest_edges[cell.body as usize];
        *longest = longest.max(list.longest_edge(cell));
        for (face, &side) in cell.sides.iter().enumerate().filter(|(_, side)| **side != NONE) {
            let (depths, side) = (&mut whole.depths[cell.body as usize], side as usize);
            depths.resize(depths.len().max(side + 1), 0.0);
            depths[side] = depths[side].max(list.depth(cell, face));
        }
    }
    whole
}
