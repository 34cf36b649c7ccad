//! The faces of patches or of cells that lie on an open wall, and those that end on it.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::cells::Cells;
use crate::cells::check::is_right_handed;
use crate::error::{Result, refuse};
use crate::vector::{cross, dot};
use crate::{Face, Geometry, Mesh, Point};

/// Where a face is sampled along each of its two directions. The ends are left out, since a face may
/// have no normal there.
const SAMPLES: [f64; 5] = [0.02, 0.26, 0.5, 0.74, 0.98];

/// Names an edge alike in all its tiles.
type EdgeKey = [u32; 2];

/// One face of one tile.
pub(super) struct Facet {
    pub(super) tile: usize,
    /// Its side of the patch, or its place among the cell's faces.
    pub(super) side: usize,
    /// The geometry's face that holds it.
    pub(super) face: Face,
    /// Points on it, each with the outward normal times its share of the area.
    pub(super) samples: Vec<(Point, Point)>,
    /// The thickness of the elements under it.
    pub(super) depth: f64,
}

/// An edge in which a facet that is not open ends on the open wall.
pub(super) struct Seam {
    pub(super) facet: Facet,
    /// An open facet that has the edge, and the edge's place in it.
    pub(super) open: (usize, usize),
    /// Points of the edge.
    pub(super) points: Vec<Point>,
}

pub(super) struct Wall {
    pub(super) open: Vec<Facet>,
    pub(super) seams: Vec<Seam>,
}

/// What the wall needs to know of a family's tiles. A facet is named by its tile and its side.
trait Tiles {
    /// All facets that lie in a face of the geometry.
    fn facets(&self) -> Vec<(usize, usize, Face)>;
    /// On a patch, edge n is at the end n % 2 of the facet's direction n / 2. On a cell it starts at
    /// the facet's corner n.
    fn edges(&self, tile: usize, side: usize) -> Vec<EdgeKey>;
    fn edge_points(&self, tile: usize, side: usize, edge: usize) -> Vec<Point>;
    /// The position, and the outward normal times the density of the area.
    fn map(&self, tile: usize, side: usize, at: [f64; 2]) -> (Point, Point);
    fn depth(&self, tile: usize, side: usize) -> f64;
}

impl Wall {
    pub(super) fn new(geometry: &Geometry, mesh: &Mesh, open: &[Face]) -> Result<Self> {
        let open = open.iter().copied().collect();
        Ok(match mesh.cells() {
            Some(cells) if cells.part().is_some() => {
                refuse!("outer layers need the whole mesh of native cells, not one rank's part")
            }
            Some(cells) => Self::of(cells, &open),
            None => Self::of(&(geometry, mesh), &open),
        })
    }

    fn of(tiles: &impl Tiles, open: &BTreeSet<Face>) -> Self {
        let facet = |(tile, side, face): (usize, usize, Face)| {
            let places = SAMPLES.into_iter().flat_map(|t| SAMPLES.map(|s| [s, t]));
            let share = 1.0 / SAMPLES.len().pow(2) as f64;
            let samples = places.map(|at| tiles.map(tile, side, at));
            let samples = samples.map(|(point, normal)| (point, normal.map(|x| share * x)));
            Facet { tile, side, face, samples: samples.collect(), depth: tiles.depth(tile, side) }
        };
        let (on_wall, others): (Vec<_>, Vec<_>) =
            tiles.facets().into_iter().partition(|(.., face)| open.contains(face));
        let mut first_with = FxHashMap::default();
        for (index, &(tile, side, _)) in on_wall.iter().enumerate() {
            for (place, key) in tiles.edges(tile, side).into_iter().enumerate() {
                first_with.entry(key).or_insert((index, place));
            }
        }
        let mut seams = Vec::new();
        for other @ (tile, side, _) in others {
            for (edge, key) in tiles.edges(tile, side).iter().enumerate() {
                if let Some(&open) = first_with.get(key) {
                    let points = tiles.edge_points(tile, side, edge);
                    seams.push(Seam { facet: facet(other), open, points });
                }
            }
        }
        Self { open: on_wall.into_iter().map(facet).collect(), seams }
    }
}

impl Tiles for (&Geometry, &Mesh) {
    fn facets(&self) -> Vec<(usize, usize, Face)> {
        self.0.faces().map(|face| (face.patch, face.side, face)).collect()
    }

    fn edges(&self, patch: usize, side: usize) -> Vec<EdgeKey> {
        let slots = Face { patch, side }.slots();
        let key = |n: usize| [self.0.topology().placement(patch, slots[n]).entity as u32, 0];
        [3, 5, 1, 7].map(key).to_vec()
    }

    fn edge_points(&self, patch: usize, side: usize, edge: usize) -> Vec<Point> {
        let (face, shape) = (Face { patch, side }, &self.0.patches()[patch]);
        let end = (edge % 2) as f64;
        let at = |t: f64| if edge < 2 { face.parameters(end, t) } else { face.parameters(t, end) };
        (0..=8).map(|step| shape.map(at(f64::from(step) / 8.0)).0).collect()
    }

    fn map(&self, patch: usize, side: usize, [s, t]: [f64; 2]) -> (Point, Point) {
        let face = Face { patch, side };
        let (point, tangents) = self.0.patches()[patch].map(face.parameters(s, t));
        let [first, second] = face.directions().map(|direction| tangents[direction]);
        let normal = cross(first, second);
        let is_outward = (dot(normal, tangents[side / 2]) > 0.0) == (side % 2 == 1);
        (point, if is_outward { normal } else { normal.map(|x| -x) })
    }

    fn depth(&self, patch: usize, side: usize) -> f64 {
        self.1.layers(self.0, Face { patch, side })[0]
    }
}

impl Tiles for Cells {
    fn facets(&self) -> Vec<(usize, usize, Face)> {
        let of_cell = |cell: usize| {
            let sides = 0..self.shape(cell).faces().len();
            sides.filter_map(move |side| Some((cell, side, self.face(cell, side)?)))
        };
        (0..self.len()).flat_map(of_cell).collect()
    }

    fn edges(&self, cell: usize, side: usize) -> Vec<EdgeKey> {
        let cell = &self.list.cells[cell];
        let corners = cell.shape.faces()[side];
        let key = |n: usize| {
            let [a, b] = [n, (n + 1) % corners.len()].map(|n| cell.vertices[corners[n]]);
            [a.min(b), a.max(b)]
        };
        (0..corners.len()).map(key).collect()
    }

    fn edge_points(&self, cell: usize, side: usize, edge: usize) -> Vec<Point> {
        let key = Tiles::edges(self, cell, side)[edge];
        key.map(|vertex| self.list.points[vertex as usize]).to_vec()
    }

    fn map(&self, cell: usize, side: usize, at: [f64; 2]) -> (Point, Point) {
        let (list, cell) = (&self.list, &self.list.cells[cell]);
        let (point, normal) = list.face_map(cell, side, at);
        (point, if is_right_handed(list, cell) { normal } else { normal.map(|x| -x) })
    }

    fn depth(&self, cell: usize, side: usize) -> f64 {
        self.list.depth(&self.list.cells[cell], side)
    }
}
