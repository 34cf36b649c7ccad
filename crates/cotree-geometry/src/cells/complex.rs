//! The order of a mesh's cells, and the vertices, edges and faces that they share.

use std::array::from_fn;

use cotree_element::Shape;
use rustc_hash::FxHashMap;

use super::list::{Cell, CellList, NONE};
use super::reference::{axis_ends, by_direction, carry, direction, first_face, lagrange, within};
use crate::Point;
use crate::lists::Lists;
use crate::vector::{bounds, distance, largest, lerp, sub};

/// Cells along a space-filling curve, each in its shape's canonical order, with their entities
/// numbered by first appearance. The points are numbered likewise, and all are in use.
pub(crate) struct Complex {
    pub(crate) list: CellList,
    /// Each cell's index in the list that it came from.
    pub(crate) sources: Vec<u32>,
    /// The new index of each point of that list; [`NONE`] if no cell has it as a vertex.
    pub(crate) new_points: Vec<u32>,
    /// By cell, then local entity.
    pub(crate) entities: Lists<u32>,
    /// By entity, its first cell and its local entity there.
    pub(crate) homes: Vec<(u32, u8)>,
    /// By entity: for a face, the second cell that has it, or else [`NONE`].
    second_cells: Vec<u32>,
}

impl Complex {
    pub(crate) fn new(mut list: CellList) -> Self {
        let sources = curve_order(&list);
        list.cells = sources.iter().map(|&source| list.cells[source as usize]).collect();
        let new_points = renumber_points(&mut list);
        make_canonical(&mut list);
        Self::in_order(list, sources, new_points)
    }

    /// Numbers the entities of a list whose cells and points are in their order already.
    pub(crate) fn in_order(list: CellList, sources: Vec<u32>, new_points: Vec<u32>) -> Self {
        let (mut entities, mut homes, mut second_cells) =
            (Lists::default(), Vec::new(), Vec::new());
        let mut of_point = vec![NONE; list.points.len()];
        // An edge or a face is looked for only among those with the same highest vertex. Neighbours
        // along the curve have near numbers, so these small tables are mostly in the cache.
        const POINTS_A_TABLE: usize = 256;
        let mut tables = vec![FxHashMap::default(); list.points.len() / POINTS_A_TABLE + 1];
        for (at, cell) in (0..).zip(&list.cells) {
            let (shape, mut found) = (cell.shape, [NONE; 27]);
            let (vertices, last) = (shape.vertices().len(), shape.entity_count() - 1);
            // New vertices are taken by ascending point, so that points and entities sort alike.
            let mut order: [usize; 27] = from_fn(|local| local);
            order[..vertices].sort_unstable_by_key(|&local| cell.vertices[local]);
            for &local in &order[..=last] {
                let mut own = NONE;
                let entity = if local < vertices {
                    &mut of_point[cell.vertices[local] as usize]
                } else if local < last {
                    let corners = shape.entity_vertices(local);
                    let key = cell.key(corners);
                    tables[key[corners.len() - 1] as usize / POINTS_A_TABLE]
                        .entry(key)
                        .or_insert(NONE)
                } else {
                    &mut own
                };
                if *entity == NONE {
                    *entity = homes.len() as u32;
                    homes.push((at, local as u8));
                    second_cells.push(NONE);
                } else if local >= first_face(shape) {
                    second_cells[*entity as usize] = at;
                }
                found[local] = *entity;
            }
            entities.push(found[..=last].iter().copied());
        }
        Self { list, sources, new_points, entities, homes, second_cells }
    }

    /// Each cell with each of its local faces.
    pub(crate) fn sides(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        let cells = self.list.cells.iter().enumerate();
        cells.flat_map(|(at, cell)| (0..cell.shape.faces().len()).map(move |face| (at, face)))
    }

    pub(crate) fn face_entity(&self, cell: usize, face: usize) -> usize {
        self.entities[cell][first_face(self.list.cells[cell].shape) + face] as usize
    }

    /// The cell on the other side of a face; none on the boundary.
    pub(crate) fn across(&self, cell: usize, face: usize) -> Option<usize> {
        let entity = self.face_entity(cell, face);
        let (first, second) = (self.homes[entity].0 as usize, self.second_cells[entity]);
        (second != NONE).then_some(if first == cell { second as usize } else { first })
    }

    /// The edges round a face in its order, each with its start and its end among the points.
    pub(crate) fn rim(&self, cell: usize, face: usize) -> impl Iterator<Item = (usize, [u32; 2])> {
        let Cell { shape, vertices, .. } = &self.list.cells[cell];
        let corners = shape.faces()[face];
        (0..corners.len()).map(move |n| {
            let (a, b) = (corners[n], corners[(n + 1) % corners.len()]);
            let edge =
                shape.edges().iter().take_while(|&&edge| edge != [a.min(b), a.max(b)]).count();
            (
                self.entities[cell][shape.vertices().len() + edge] as usize,
                [vertices[a], vertices[b]],
            )
        })
    }

    /// The other entities in the closure of an entity.
    pub(crate) fn within(&self, entity: usize) -> impl Iterator<Item = usize> {
        let (at, local) = self.homes[entity];
        let (shape, own) = (self.list.cells[at as usize].shape, &self.entities[at as usize]);
        within(shape, local.into()).iter().map(move |&part| own[part] as usize)
    }

    /// A face's entity, with those of its vertices and edges.
    pub(crate) fn closure(&self, cell: usize, face: usize) -> impl Iterator<Item = usize> {
        let corners = self.list.cells[cell].shape.faces()[face].iter();
        let vertices = corners.map(move |&vertex| self.entities[cell][vertex] as usize);
        vertices
            .chain(self.rim(cell, face).map(|(edge, _)| edge))
            .chain([self.face_entity(cell, face)])
    }
}

/// The cells' indices along Morton's curve. It goes by their vertices' boxes, which do not depend
/// on the order of the vertices.
fn curve_order(list: &CellList) -> Vec<u32> {
    let centre = |cell: &Cell| {
        let [low, high] = bounds(cell.vertices().iter().map(|&v| list.points[v as usize]));
        lerp(low, high, 0.5)
    };
    let centres: Vec<Point> = list.cells.iter().map(centre).collect();
    let [low, high] = bounds(centres.iter().copied());
    let scale = f64::from((1 << 21) - 1) / largest(sub(high, low));
    let key = |centre: &Point| {
        let steps = sub(*centre, low).map(|x| (x * scale) as u64);
        (0..21).fold(0, |key, bit| {
            key | ((steps[0] >> bit & 1) | (steps[1] >> bit & 1) << 1 | (steps[2] >> bit & 1) << 2)
                << (3 * bit)
        })
    };
    let mut keyed: Vec<(u64, u32)> = centres.iter().map(key).zip(0..).collect();
    keyed.sort_unstable();
    keyed.into_iter().map(|(_, source)| source).collect()
}

/// Numbers the points by their first cell, and within it by position. Returns the new indices.
fn renumber_points(list: &mut CellList) -> Vec<u32> {
    let (mut new_points, mut points) = (vec![NONE; list.points.len()], Vec::new());
    let mut fresh = Vec::new();
    for cell in &mut list.cells {
        fresh
            .extend(cell.vertices().iter().map(|&v| v as usize).filter(|&v| new_points[v] == NONE));
        fresh.sort_by(|&a, &b| {
            list.points[a].partial_cmp(&list.points[b]).unwrap_or(std::cmp::Ordering::Equal)
        });
        for vertex in fresh.drain(..) {
            new_points[vertex] = points.len() as u32;
            points.push(list.points[vertex]);
        }
        cell.vertices = cell.vertices.map(|v| if v == NONE { v } else { new_points[v as usize] });
    }
    list.points = points;
    new_points
}

/// A symmetry of a shape, as the old index of each new face, direction and further node.
struct Symmetry {
    faces: Vec<usize>,
    directions: [usize; 3],
    nodes: Vec<usize>,
}

impl Symmetry {
    /// New vertex `k` is old vertex `order[k]`.
    fn new(shape: Shape, map_order: usize, order: &[usize]) -> Self {
        let old_face = |face: &&[usize]| {
            let holds = |old: &&[usize]| face.iter().all(|&v| old.contains(&order[v]));
            shape.faces().iter().position(holds).expect("a symmetry takes faces to faces")
        };
        let corners: Vec<_> = order.iter().map(|&old| shape.vertices()[old]).collect();
        let places = &lagrange(shape, map_order).points()[order.len()..];
        let old_node = |&place| {
            let old = carry(shape, &corners, place);
            let found = places.iter().position(|&other| distance(old, other) < 1e-9);
            found.expect("a symmetry takes nodes to nodes")
        };
        let directions = axis_ends(shape).map(|end| direction(shape, [order[0], order[end]]));
        Self {
            faces: shape.faces().iter().map(old_face).collect(),
            directions: by_direction(shape, directions),
            nodes: places.iter().map(old_node).collect(),
        }
    }
}

/// Puts each cell's vertices into canonical order, and the further nodes into the cells' order.
fn make_canonical(list: &mut CellList) {
    let mut symmetries = FxHashMap::default();
    let mut nodes = Vec::with_capacity(list.nodes.len());
    for at in 0..list.cells.len() {
        let old = list.cells[at];
        let order = old.shape.canonical_order(&old.vertices.map(u64::from)[..old.vertices().len()]);
        let code = order.iter().fold(0, |code, vertex| 8 * code + vertex);
        let symmetry = symmetries
            .entry((old.shape, old.order, code))
            .or_insert_with(|| Symmetry::new(old.shape, old.order.into(), &order));
        let first_node = nodes.len() as u32;
        nodes.extend(symmetry.nodes.iter().map(|&node| list.nodes[old.first_node as usize + node]));
        list.cells[at] = Cell {
            vertices: from_fn(|v| order.get(v).map_or(NONE, |&v| old.vertices[v])),
            sides: from_fn(|f| symmetry.faces.get(f).map_or(NONE, |&f| old.sides[f])),
            degrees: symmetry.directions.map(|d| old.degrees[d]),
            first_node,
            ..old
        };
    }
    list.nodes = nodes;
}
