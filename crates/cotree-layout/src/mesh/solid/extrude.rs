//! Extrudes triangles into cells, first through the stack and then outward on all sides.
//!
//! A *pillar* is the edge that a vertex sweeps out. It is *loose* if one of its ends may be removed
//! later. A prism with a loose pillar is cut into tetrahedra, or into one and a pyramid, by raising
//! the pillars one after the other in an order that all prisms share.

use cotree_geometry::vector::bounds;
use cotree_geometry::{Point, Shape};
use rustc_hash::FxHashMap;

use super::cells::{Cell, SolidMesh};
use super::clearance::Clearance;
use super::coarsen::{Coarsener, SHORT};
use crate::mesh::flat::FlatMesh;
use crate::mesh::outlines::Stack;

#[derive(Clone, Copy)]
struct Pillar {
    foot: usize,
    head: usize,
    is_loose: bool,
    /// How long its shortest level edge is, over the clearance at its head.
    spacing: f64,
}

pub(in crate::mesh) struct Extruder<'a> {
    pub(in crate::mesh) mesh: SolidMesh,
    clearance: &'a Clearance,
    stack: &'a Stack,
    bounds: [Point; 2],
}

impl<'a> Extruder<'a> {
    /// Fills the stack. `courses` has the course of each gap between the `planes`.
    pub(in crate::mesh) fn new(
        flat: &FlatMesh,
        stack: &'a Stack,
        (planes, courses): (&[f64], &[usize]),
        clearance: &'a Clearance,
    ) -> Self {
        let mut mesh = SolidMesh::default();
        for point in planes.iter().flat_map(|&z| flat.points.iter().map(move |&[x, y]| [x, y, z])) {
            mesh.add_point(point, clearance.at(point));
        }
        let mut own = Self { bounds: bounds(mesh.points.iter().copied()), mesh, clearance, stack };
        let count = flat.points.len();
        let mut shortest = vec![f64::INFINITY; count];
        own.note_shortest(flat.triangles.iter().map(|triangle| triangle.0), |vertex, length| {
            shortest[vertex] = shortest[vertex].min(length);
        });
        let is_removable = own.removable(flat, (planes, courses), &shortest);
        for (gap, &course) in courses.iter().enumerate() {
            // Pillars rise away from the solids, as their heads are the easier ends to remove.
            let clearances =
                |plane: usize| own.mesh.clearances[plane * count..][..count].iter().sum::<f64>();
            let [from, to] = if clearances(gap) <= clearances(gap + 1) {
                [gap, gap + 1]
            } else {
                [gap + 1, gap]
            };
            for &(corners, column) in &flat.triangles {
                let pillars = corners.map(|vertex| {
                    let [foot, head] = [from, to].map(|plane| plane * count + vertex);
                    let is_loose =
                        is_removable[foot] || is_removable[head] || own.is_on_side(foot, 2);
                    Pillar {
                        foot,
                        head,
                        is_loose,
                        spacing: shortest[vertex] / own.mesh.clearances[head],
                    }
                });
                let bulges = [0, 1, 2].map(|i| flat.bulge(corners[i], corners[(i + 1) % 3]));
                own.raise(pillars, bulges, stack.part(column, course));
            }
        }
        own.coarsen((0..own.mesh.points.len()).collect());
        own
    }

    /// By vertex, whether it has an edge that is short enough to go, and does not touch metal.
    fn removable(
        &self,
        flat: &FlatMesh,
        (planes, courses): (&[f64], &[usize]),
        shortest: &[f64],
    ) -> Vec<bool> {
        let mut is_removable = Vec::new();
        for (plane, &z) in planes.iter().enumerate() {
            let near = [plane.wrapping_sub(1), plane]
                .map(|gap| courses.get(gap).copied().unwrap_or(usize::MAX));
            let mut first = vec![None; flat.points.len()];
            // Whether each vertex may move along z, and within its plane.
            let mut may_move =
                vec![[plane > 0 && plane + 1 < planes.len(), true]; flat.points.len()];
            for &(corners, column) in &flat.triangles {
                let parts = near.map(|course| self.stack.part(column, course));
                let is_metal = parts.iter().any(|&part| self.stack.matter_of(part).is_metal());
                for vertex in corners {
                    may_move[vertex][0] &= !is_metal && parts[0] == parts[1];
                    may_move[vertex][1] &=
                        !is_metal && *first[vertex].get_or_insert(parts) == parts;
                }
            }
            let others = [plane.wrapping_sub(1), plane + 1]
                .into_iter()
                .filter_map(|other| planes.get(other));
            let lowest = others.map(|other| (other - z).abs()).fold(f64::INFINITY, f64::min);
            is_removable.extend(may_move.iter().enumerate().map(|(vertex, may_move)| {
                let limit = SHORT * self.mesh.clearances[plane * flat.points.len() + vertex];
                (may_move[0] && lowest < limit) || (may_move[1] && shortest[vertex] < limit)
            }));
        }
        is_removable
    }

    fn note_shortest(
        &self,
        triangles: impl Iterator<Item = [usize; 3]>,
        mut note: impl FnMut(usize, f64),
    ) {
        for [a, b, c] in triangles {
            for [from, to] in [[a, b], [b, c], [c, a]] {
                [from, to].into_iter().for_each(|end| note(end, self.mesh.length(from, to)));
            }
        }
    }

    /// Whether a vertex is on a side of the box that runs along `axis`. Those must be of triangles.
    fn is_on_side(&self, vertex: usize, axis: usize) -> bool {
        let point = self.mesh.points[vertex];
        (0..3).any(|other| {
            other != axis && self.bounds.iter().any(|corner| corner[other] == point[other])
        })
    }

    /// `bulges` are those of the edges from each pillar to the next.
    fn raise(&mut self, mut pillars: [Pillar; 3], bulges: [[f64; 2]; 3], part: usize) {
        for (i, bulge) in bulges.into_iter().enumerate().filter(|(_, bulge)| *bulge != [0.0; 2]) {
            let (own, next) = (pillars[i], pillars[(i + 1) % 3]);
            for [a, b] in [
                [own.foot, next.foot],
                [own.head, next.head],
                [own.foot, next.head],
                [own.head, next.foot],
            ] {
                self.mesh.set_bulge(a, b, bulge);
            }
        }
        // The head that is raised last is the easiest to remove.
        pillars.sort_by(|a, b| {
            a.is_loose
                .cmp(&b.is_loose)
                .then(b.spacing.total_cmp(&a.spacing))
                .then(a.foot.cmp(&b.foot))
        });
        let [a, b, c] = pillars;
        if !c.is_loose {
            return self.mesh.add(Cell::new(
                Shape::Prism,
                &[a.foot, b.foot, c.foot, a.head, b.head, c.head],
                part,
            ));
        }
        let mut tetrahedra = vec![[a.head, b.head, c.foot, c.head]];
        if b.is_loose {
            tetrahedra.extend([[a.foot, b.foot, c.foot, a.head], [a.head, b.foot, c.foot, b.head]]);
        } else {
            self.mesh.add(Cell::new(
                Shape::Pyramid,
                &[a.foot, b.foot, b.head, a.head, c.foot],
                part,
            ));
        }
        for mut corners in tetrahedra {
            if self.mesh.volume(corners) < 0.0 {
                corners.swap(0, 1);
            }
            self.mesh.add(Cell::new(Shape::Tetrahedron, &corners, part));
        }
    }

    /// The coordinate of a side of the box: the lower for `end` 0, and the upper for 1.
    pub(in crate::mesh) fn side(&self, axis: usize, end: usize) -> f64 {
        self.bounds[end][axis]
    }

    /// Moves a side of the box outward, by one layer of cells. Slabs go on sideways, and above and
    /// below there is air.
    pub(in crate::mesh) fn grow(&mut self, axis: usize, end: usize, thickness: f64) {
        let (old, mesh) = (self.bounds[end][axis], &self.mesh);
        let is_on =
            |vertex: &usize| mesh.points[*vertex][axis] == old && !mesh.stars[*vertex].is_empty();
        let feet: Vec<usize> = (0..mesh.points.len()).filter(is_on).collect();
        let mut triangles = Vec::new();
        for (&foot, cell) in feet
            .iter()
            .flat_map(|foot| mesh.stars[*foot].iter().map(move |&cell| (foot, mesh.cells[cell])))
        {
            let on: Vec<usize> = cell.vertices().iter().copied().filter(is_on).collect();
            if let Some(corners) =
                <[usize; 3]>::try_from(on).ok().filter(|corners| corners[0] == foot)
            {
                triangles.push((corners, if axis == 2 { 0 } else { cell.part }));
            }
        }
        let mut shortest: FxHashMap<usize, f64> = FxHashMap::default();
        self.note_shortest(triangles.iter().map(|triangle| triangle.0), |vertex, length| {
            shortest.entry(vertex).and_modify(|own| *own = own.min(length)).or_insert(length);
        });
        self.bounds[end][axis] = if end == 0 { old - thickness } else { old + thickness };
        let mut pillars = FxHashMap::default();
        for &foot in &feet {
            let mut point = self.mesh.points[foot];
            point[axis] = self.bounds[end][axis];
            let head = self.mesh.add_point(point, self.clearance.at(point));
            let spacing = shortest[&foot] / self.mesh.clearances[head];
            let is_loose = axis != 2 || spacing < SHORT || self.is_on_side(foot, axis);
            pillars.insert(foot, Pillar { foot, head, is_loose, spacing });
        }
        for (corners, part) in triangles {
            let bulges = [0, 1, 2].map(|i| self.mesh.bulge(corners[i], corners[(i + 1) % 3]));
            self.raise(corners.map(|foot| pillars[&foot]), bulges, part);
        }
        self.coarsen(feet.iter().flat_map(|foot| [pillars[foot].head, *foot]).collect());
    }

    fn coarsen(&mut self, vertices: Vec<usize>) {
        let is_metal =
            (0..self.stack.parts.len()).map(|part| self.stack.matter_of(part).is_metal());
        Coarsener { mesh: &mut self.mesh, is_metal: is_metal.collect() }.run(vertices);
    }
}
