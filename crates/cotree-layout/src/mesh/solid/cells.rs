//! Prisms, pyramids and tetrahedra whose edges may bulge sideways.

use cotree_geometry::vector::{determinant, distance, sub};
use cotree_geometry::{CellArrays, GeometryError, Label, Point, Shape};
use rustc_hash::FxHashMap;

use crate::mesh::flat::edge;

/// A tetrahedron's edges in the order in which Gmsh lists their nodes.
const TETRAHEDRON_EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [2, 0], [3, 0], [3, 2], [3, 1]];

#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub(super) shape: Shape,
    /// In Gmsh's order. A tetrahedron is right-handed.
    slots: [usize; 6],
    pub(super) part: usize,
}

impl Cell {
    pub(super) fn new(shape: Shape, vertices: &[usize], part: usize) -> Self {
        let mut slots = [0; 6];
        slots[..vertices.len()].copy_from_slice(vertices);
        Self { shape, slots, part }
    }

    pub(super) fn vertices(&self) -> &[usize] {
        &self.slots[..self.shape.vertices().len()]
    }

    /// The vertices of a tetrahedron.
    pub(super) fn corners(&self) -> [usize; 4] {
        [self.slots[0], self.slots[1], self.slots[2], self.slots[3]]
    }
}

#[derive(Default)]
pub(in crate::mesh) struct SolidMesh {
    pub(super) points: Vec<Point>,
    /// By point, how far it is from the nearest wall of a solid.
    pub(super) clearances: Vec<f64>,
    /// By point, its cells.
    pub(super) stars: Vec<Vec<usize>>,
    /// Those that are in no star have been removed.
    pub(super) cells: Vec<Cell>,
    unused: Vec<usize>,
    /// As in the flat mesh. An edge that is no longer there may still have an entry.
    pub(super) bulges: FxHashMap<[usize; 2], [f64; 2]>,
}

impl SolidMesh {
    pub(super) fn add_point(&mut self, point: Point, clearance: f64) -> usize {
        self.points.push(point);
        self.clearances.push(clearance);
        self.stars.push(Vec::new());
        self.points.len() - 1
    }

    pub(super) fn add(&mut self, cell: Cell) {
        let index = self.unused.pop().unwrap_or(self.cells.len());
        match self.cells.get_mut(index) {
            Some(place) => *place = cell,
            None => self.cells.push(cell),
        }
        cell.vertices().iter().for_each(|&vertex| self.stars[vertex].push(index));
    }

    pub(super) fn remove(&mut self, index: usize) {
        for &vertex in self.cells[index].vertices() {
            self.stars[vertex].retain(|&other| other != index);
        }
        self.unused.push(index);
    }

    pub(super) fn bulge(&self, a: usize, b: usize) -> [f64; 2] {
        self.bulges.get(&edge(a, b)).copied().unwrap_or_default()
    }

    pub(super) fn set_bulge(&mut self, a: usize, b: usize, bulge: [f64; 2]) {
        if bulge == [0.0; 2] {
            self.bulges.remove(&edge(a, b));
        } else {
            self.bulges.insert(edge(a, b), bulge);
        }
    }

    pub(super) fn length(&self, a: usize, b: usize) -> f64 {
        distance(self.points[a], self.points[b])
    }

    /// Six times the volume of the straight tetrahedron.
    pub(super) fn volume(&self, [a, b, c, d]: [usize; 4]) -> f64 {
        determinant([b, c, d].map(|vertex| sub(self.points[vertex], self.points[a])))
    }

    /// The largest volume that the directions of three of its edges span. It is 1 for a corner of a
    /// box, however thin, and falls to 0 as an angle nears 180°, which is what spoils the accuracy.
    pub(super) fn quality(&self, corners: [usize; 4]) -> f64 {
        let mut edges = TETRAHEDRON_EDGES
            .map(|[a, b]| (self.length(corners[a], corners[b]), 1_u8 << a | 1 << b));
        edges.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        // Those are the three shortest edges that do not form a triangle.
        let third = if edges[0].1 | edges[1].1 | edges[2].1 == 0b1111 { 2 } else { 3 };
        self.volume(corners) / (edges[0].0 * edges[1].0 * edges[third].0)
    }

    /// Whether a tetrahedron with these bulges is far from folding over.
    pub(super) fn is_sound(
        &self,
        corners: [usize; 4],
        bulge: impl Fn(usize, usize) -> [f64; 2],
    ) -> bool {
        let mut bulges = [[[0.0; 2]; 4]; 4];
        for [a, b] in TETRAHEDRON_EDGES {
            bulges[a][b] = bulge(corners[a], corners[b]);
            bulges[b][a] = bulges[a][b];
        }
        if bulges == [[[0.0; 2]; 4]; 4] {
            return true;
        }
        // No edge bulges along z, so the Jacobian is quadratic. It is then positive if its Bézier
        // coefficients are, which follow from its values at the corners and on the edges.
        let jacobian = |i: usize, j: usize| {
            let [a, b, c, d] = [0, 1, 2, 3].map(|k| {
                let [x, y, z] = self.points[corners[k]];
                [
                    x + 2.0 * (bulges[k][i][0] + bulges[k][j][0]),
                    y + 2.0 * (bulges[k][i][1] + bulges[k][j][1]),
                    z,
                ]
            });
            determinant([sub(b, a), sub(c, a), sub(d, a)])
        };
        let (at_corners, least) =
            ([0, 1, 2, 3].map(|i| jacobian(i, i)), 0.15 * self.volume(corners));
        at_corners.iter().all(|&value| value > least)
            && TETRAHEDRON_EDGES
                .iter()
                .all(|&[i, j]| 4.0 * jacobian(i, j) > at_corners[i] + at_corners[j])
    }

    pub(in crate::mesh) fn arrays(&self, regions: Vec<Label>) -> Result<CellArrays, GeometryError> {
        let is_there = |(index, cell): &(usize, &Cell)| self.stars[cell.slots[0]].contains(index);
        let (mut points, mut middles, mut lists) =
            (self.points.clone(), FxHashMap::default(), Vec::new());
        for (_, cell) in self.cells.iter().enumerate().filter(is_there) {
            let edges = if cell.shape == Shape::Tetrahedron {
                &TETRAHEDRON_EDGES
            } else {
                cell.shape.edges()
            };
            let edges = edges.iter().map(|&[a, b]| edge(cell.slots[a], cell.slots[b]));
            let mut nodes = cell.vertices().to_vec();
            if edges.clone().any(|key| self.bulges.contains_key(&key)) {
                nodes.extend(edges.map(|[a, b]| {
                    *middles.entry([a, b]).or_insert_with(|| {
                        let [x, y] = self.bulge(a, b);
                        points.push([0, 1, 2].map(|i| {
                            (self.points[a][i] + self.points[b][i]) / 2.0 + [x, y, 0.0][i]
                        }));
                        points.len() - 1
                    })
                }));
            }
            lists.push((cell.shape, nodes, cell.part));
        }
        let mut arrays = CellArrays::new(points, regions);
        lists
            .iter()
            .try_for_each(|(shape, nodes, part)| arrays.add_cell_of_part(*shape, nodes, *part))?;
        Ok(arrays)
    }
}
