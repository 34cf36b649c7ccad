//! Finds the corners and the skins in a mesh of native cells, and the cuts that grade it toward them.

use super::corners::{Wedge, corner};
use super::hints::Hints;
use crate::Geometry;
use crate::cells::reference::{direction, first_face};
use crate::cells::{Cells, Cut};
use crate::lists::Lists;
use crate::vector::{
    add_scaled, combine, cross, determinant, dot, largest, lerp, norm, smallest, sub,
};

/// A cut by size takes the edges that are at least this share of the longest. A smaller share makes
/// more pieces at once, and a larger one leaves most of the cell's error.
const LONG_EDGE: f64 = 0.75;

/// By entity of a whole mesh, what it lies on.
pub(super) struct Features<'a> {
    geometry: &'a Geometry,
    hints: &'a Hints,
    cells: &'a Cells,
    on_corner: Vec<bool>,
    on_skin: Vec<bool>,
}

impl<'a> Features<'a> {
    pub(super) fn new(geometry: &'a Geometry, hints: &'a Hints, cells: &'a Cells) -> Self {
        let count = cells.mesh_entities().len();
        let (mut on_corner, mut on_skin) = (vec![false; count], vec![false; count]);
        let mut on_face = vec![false; count];
        for cell in 0..cells.len() {
            let (shape, entities) = (cells.shape(cell), cells.entities(cell));
            for (local, vertices) in shape.faces().iter().enumerate() {
                let Some(face) = cells.face(cell, local) else { continue };
                let has_skin = hints.has_skin(geometry, face);
                let is_in = |&local: &usize| {
                    shape.entity_vertices(local).iter().all(|v| vertices.contains(v))
                };
                for entity in (0..first_face(shape)).filter(is_in).map(|l| entities[l] as usize) {
                    on_face[entity] = true;
                    on_skin[entity] |= has_skin;
                }
            }
        }

        let on_face = &on_face;
        let edges = (0..cells.len()).flat_map(|cell| {
            let all = cells.shape(cell).edges().iter();
            all.map(move |&ends| (cells.directed(cell, ends) as usize / 2, (cell, ends)))
                .filter(|&(edge, _)| on_face[edge])
        });
        for (edge, round) in Lists::grouped(count, edges).iter().enumerate() {
            let wedges: Vec<Wedge> =
                round.iter().map(|&(at, ends)| wedge(cells, at, ends)).collect();
            if corner(geometry, hints, &wedges).is_some() {
                let (cell, ends) = round[0];
                on_corner[edge] = true;
                ends.iter().for_each(|&v| on_corner[cells.entities(cell)[v] as usize] = true);
            }
        }
        Self { geometry, hints, cells, on_corner, on_skin }
    }

    /// A cell's edges along one of its directions.
    pub(super) fn edges(&self, cell: usize, d: usize) -> impl Iterator<Item = [usize; 2]> + use<> {
        let shape = self.cells.shape(cell);
        shape.edges().iter().copied().filter(move |&ends| direction(shape, ends) == d)
    }

    pub(super) fn longest(&self, cell: usize, d: usize) -> f64 {
        largest(self.edges(cell, d).map(|ends| self.cells.edge_length(cell, ends)))
    }

    /// The edges that halve a cell along a direction, each with its cut.
    pub(super) fn by_size(&self, cell: usize, d: usize) -> Vec<([usize; 2], Cut)> {
        let least = LONG_EDGE * self.longest(cell, d);
        let long = self.edges(cell, d).filter(|&ends| self.cells.edge_length(cell, ends) >= least);
        long.map(|ends| (ends, Cut::Middle(self.cells.directed(cell, ends)))).collect()
    }

    /// The same for the edges that leave a corner.
    pub(super) fn toward_corner(&self, cell: usize, d: usize) -> Vec<([usize; 2], Cut)> {
        self.leaving(cell, d, &self.on_corner, |_| false)
    }

    /// The same for the edges that leave a skin, if the cell is more than `depths` skin depths thick.
    pub(super) fn toward_skin(&self, cell: usize, d: usize, depths: f64) -> Vec<([usize; 2], Cut)> {
        let (cells, shape) = (self.cells, self.cells.shape(cell));
        let thickest = depths * self.hints.bodies[cells.body(cell)].skin_depth;
        if thickest.is_infinite() || self.thickness(cell, d) <= thickest {
            return Vec::new();
        }
        // An edge in one skin may leave another, as one up the side of a track does.
        let leaves_own_face = |[a, b]: [usize; 2]| {
            shape.faces().iter().enumerate().any(|(local, face)| {
                face.contains(&a) != face.contains(&b)
                    && cells
                        .face(cell, local)
                        .is_some_and(|at| self.hints.has_skin(self.geometry, at))
            })
        };
        self.leaving(cell, d, &self.on_skin, leaves_own_face)
    }

    /// The least height of a cell over any face that its edges along a direction leave.
    fn thickness(&self, cell: usize, d: usize) -> f64 {
        let (shape, places) = (self.cells.shape(cell), self.cells.shape(cell).vertices());
        let tangents = self.cells.map(cell, shape.centre()).1;
        let normals = [0, 1, 2].map(|e| cross(tangents[(e + 1) % 3], tangents[(e + 2) % 3]));
        let is_left = |face: &&&[usize]| {
            self.edges(cell, d).any(|[a, b]| face.contains(&a) != face.contains(&b))
        };
        smallest(shape.faces().iter().filter(is_left).map(|face| {
            let [first, second] = [1, 2].map(|k| sub(places[face[k]], places[face[0]]));
            let normal = cross(first, second);
            let height =
                largest(places.iter().map(|&place| dot(sub(place, places[face[0]]), normal).abs()));
            height * determinant(tangents).abs() / norm(combine(&normals, &normal))
        }))
    }

    /// The edges that touch a feature, and either do not lie on it or are wanted `anyway`.
    fn leaving(
        &self,
        cell: usize,
        d: usize,
        is_on: &[bool],
        anyway: impl Fn([usize; 2]) -> bool,
    ) -> Vec<([usize; 2], Cut)> {
        let cut = |ends: [usize; 2]| {
            let edge = self.cells.directed(cell, ends);
            let cut = match ends.map(|v| is_on[self.cells.entities(cell)[v] as usize]) {
                [true, false] => Cut::NearStart(edge),
                [false, true] => Cut::NearStart(edge ^ 1),
                [true, true] if !is_on[edge as usize / 2] || anyway(ends) => Cut::Middle(edge),
                _ => return None,
            };
            Some((ends, cut))
        };
        self.edges(cell, d).filter_map(cut).collect()
    }
}

fn wedge(cells: &Cells, cell: usize, [a, b]: [usize; 2]) -> Wedge {
    let (shape, places) = (cells.shape(cell), cells.shape(cell).vertices());
    let middle = lerp(places[a], places[b], 0.5);
    let tangents = cells.map(cell, middle).1;
    let holds = |&local: &usize| [a, b].iter().all(|v| shape.faces()[local].contains(v));
    let mut both = (0..shape.faces().len()).filter(holds);
    let both = [(); 2].map(|()| both.next().expect("an edge lies in two faces"));
    let arm = |local: usize| {
        let toward = |sum, &v: &usize| add_scaled(sum, 1.0, sub(places[v], middle));
        combine(&tangents, &shape.faces()[local].iter().fold([0.0; 3], toward))
    };
    Wedge {
        body: cells.body(cell),
        along: combine(&tangents, &sub(places[b], places[a])),
        arms: both.map(arm),
        faces: both.map(|local| cells.face(cell, local)),
    }
}
