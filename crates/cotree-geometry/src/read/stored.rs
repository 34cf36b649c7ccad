//! A mesh of native cells that was stored with its numbers, and must get the same ones again.

use std::collections::{BTreeMap, BTreeSet};

use cotree_element::{Degrees, Shape};

use crate::assembly::{Names, rounding_tolerance};
use crate::cells::Cells;
use crate::cells::complex::Complex;
use crate::cells::list::{Cell, CellList, NONE};
use crate::cells::reference::lagrange;
use crate::error::{Result, refuse};
use crate::limits::{MAX_CELL_NODES, MAX_CELL_ORDER, MAX_CELLS};
use crate::skeleton::{Marks, Skeleton};
use crate::vector::is_coordinate;
use crate::{Face, Geometry, Label, Mesh, Point};

/// One cell, as [`Cells`] gave it out.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct StoredCell<'a> {
    pub shape: Shape,
    pub order: usize,
    pub degrees: Degrees,
    pub body: usize,
    pub region: usize,
    /// The global ids of its vertices. Entries past the last vertex are passed over.
    pub vertices: &'a [i64],
    /// For each of its faces, the side of its body that it lies in, or a negative number.
    pub sides: &'a [i32],
}

/// A geometry and its mesh, built again from their cells.
#[doc(hidden)]
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Restored {
    pub geometry: Geometry,
    pub mesh: Mesh,
    /// Each stored face with a face of `geometry` that lies in it, ascending. The skeleton is found
    /// anew on the refined cells, so its bodies and faces have other numbers.
    pub faces: Vec<(Face, Face)>,
}

impl Restored {
    /// Keeps the order of the `cells`. `points` are the vertices with their global ids, which
    /// ascend, and `nodes` the further nodes of the curved cells, end to end.
    pub fn new<'a>(
        cells: impl Iterator<Item = StoredCell<'a>>,
        (ids, points): (&[i64], Vec<Point>),
        mut nodes: &[Point],
        regions: Vec<Label>,
        boundaries: Vec<(Label, Vec<Face>)>,
    ) -> Result<Self> {
        if ids.len() != points.len() || !ids.is_sorted_by(|a, b| a < b) {
            refuse!("the points and their ids do not match");
        }
        if !points.iter().chain(nodes).flatten().all(|&x| is_coordinate(x)) {
            refuse!("a coordinate is out of range");
        }
        let mut list = CellList { points, ..CellList::default() };
        let (mut marks, mut mark_of_face) = (Marks::default(), BTreeMap::new());
        let (mut degrees, mut points_in_use) = (Vec::new(), 0);
        // The cells are grouped by their stored bodies, since one region may be several that touch.
        let (mut groups, mut stored_sides) = (BTreeMap::new(), Vec::new());
        for (at, stored) in cells.enumerate() {
            if at >= MAX_CELLS || list.nodes.len() > MAX_CELL_NODES {
                refuse!("there are too many cells");
            }
            let parts = stored.parts(ids, &mut points_in_use, &mut nodes);
            let Some((mut cell, further)) = parts.filter(|_| stored.region < regions.len()) else {
                refuse!("cell {at} is not valid");
            };
            for (corners, &side) in cell.shape.faces().iter().zip(stored.sides) {
                if let Ok(side) = usize::try_from(side) {
                    let next = mark_of_face.len() as u32;
                    let mark =
                        mark_of_face.entry(Face { patch: stored.body, side }).or_insert(next);
                    let own = marks.entry(cell.key(corners)).or_default();
                    if let Err(place) = own.binary_search(mark) {
                        own.insert(place, *mark);
                    }
                }
            }
            let next = groups.len() as u32;
            cell.body = *groups.entry((stored.body, stored.region)).or_insert(next);
            stored_sides.push(stored.sides);
            list.push(cell, stored.order, further);
            degrees.push(stored.degrees);
        }
        if list.cells.is_empty() || points_in_use != ids.len() || !nodes.is_empty() {
            refuse!("the cells do not use all points");
        }

        let tolerance = rounding_tolerance(&list.points);
        let mut complex = Complex::in_order(list, Vec::new(), Vec::new());
        let (mut skeleton, classes, landmarks) = Skeleton::new(&mut complex, &marks, tolerance);
        let groups: BTreeMap<u32, _> = groups.into_iter().map(|(key, at)| (at, key)).collect();
        let mut bodies = Vec::new();
        for body in &mut skeleton.bodies {
            let (stored, region) = groups[&(body.region as u32)];
            body.region = region;
            bodies.push(stored);
        }
        let mut faces = BTreeSet::new();
        for (at, face) in complex.sides() {
            let cell = &complex.list.cells[at];
            let new = Face { patch: cell.body as usize, side: cell.sides[face] as usize };
            match stored_sides[at].get(face).and_then(|&side| usize::try_from(side).ok()) {
                Some(side) => drop(faces.insert((Face { patch: bodies[new.patch], side }, new))),
                None if complex.across(at, face).is_some() => {}
                None => refuse!("the cells leave a gap between them"),
            }
        }
        let faces: Vec<_> = faces.into_iter().collect();
        let renamed = |(label, stored): (Label, Vec<Face>)| {
            (label, stored.into_iter().flat_map(|face| Self::faces_in(&faces, face)).collect())
        };
        let boundaries = boundaries.into_iter().map(renamed).collect();
        let geometry =
            Geometry::from_skeleton(skeleton, regions, Vec::new(), Names::default(), tolerance)
                .with_boundaries(boundaries)?;
        let cells = Cells::new(complex, &classes, landmarks, tolerance);
        let mesh = Mesh::from_cells(cells).with_degrees(&degrees)?;
        let entities = mesh.cells().into_iter().flat_map(Cells::mesh_entities);
        let vertices = entities.filter(|entity| entity.kind == crate::EntityKind::Vertex);
        if !vertices.map(|vertex| vertex.first_nodal as i64).eq(ids.iter().copied()) {
            refuse!("the cells do not number their vertices as stored");
        }
        Ok(Self { geometry, mesh, faces })
    }

    /// The new bodies that lie in a `stored` one, given [`Restored::faces`].
    pub fn bodies_in(faces: &[(Face, Face)], stored: usize) -> Vec<usize> {
        let from = &faces[faces.partition_point(|&(old, _)| old.patch < stored)..];
        let own = from.iter().take_while(|&&(old, _)| old.patch == stored);
        Vec::from_iter(own.map(|&(_, new)| new.patch).collect::<BTreeSet<_>>())
    }

    /// The new faces that lie in a `stored` one, given [`Restored::faces`].
    pub fn faces_in(faces: &[(Face, Face)], stored: Face) -> impl Iterator<Item = Face> {
        let from = &faces[faces.partition_point(|&(old, _)| old < stored)..];
        from.iter().take_while(move |&&(old, _)| old == stored).map(|&(_, new)| new)
    }
}

impl StoredCell<'_> {
    /// The cell, and its further nodes, which are taken off `nodes`; none if it cannot be one of a
    /// numbered mesh. There, a cell's new points follow the `points_in_use` by earlier cells.
    fn parts<'n>(
        &self,
        ids: &[i64],
        points_in_use: &mut usize,
        nodes: &mut &'n [Point],
    ) -> Option<(Cell, &'n [Point])> {
        let (shape, count) = (self.shape, self.shape.vertices().len());
        let point = |id| ids.binary_search(id).map_or(NONE, |point| point as u32);
        let cell = Cell::new(shape, self.region as u32, self.vertices.iter().map(point));
        let mut sorted = cell.vertices;
        sorted.sort_unstable();
        *points_in_use += sorted[..count].iter().filter(|&&v| v as usize >= *points_in_use).count();
        let is_valid = sorted[..count].is_sorted_by(|a, b| a < b)
            && (sorted[count - 1] as usize) < ids.len().min(*points_in_use)
            && (1..=MAX_CELL_ORDER).contains(&self.order);
        let further = is_valid.then(|| lagrange(shape, self.order).points().len() - count)?;
        Some((cell, nodes.split_off(..further)?))
    }
}
