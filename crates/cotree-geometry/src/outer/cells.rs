//! Outer layers of native cells: a prism on each triangle of the wall, and a hexahedron on each
//! quadrangle, in each shell.

use std::collections::{BTreeMap, BTreeSet};

use cotree_element::Shape;
use rustc_hash::FxHashMap;

use super::wall::Facet;
use super::{Layered, Opening, Renumbering, Shell};
use crate::assembly::{Names, OuterLayers};
use crate::cells::complex::Complex;
use crate::cells::list::{Cell, CellList, NONE, sorted_key};
use crate::cells::reference::lagrange;
use crate::cells::{Cells, check};
use crate::error::{Result, too_fine};
use crate::limits::MAX_CELLS;
use crate::skeleton::{Marks, Skeleton};
use crate::vector::{add_scaled, distance, largest, sub};
use crate::{Face, Geometry, Label, Mesh, Point};

/// What a face of a cell is marked with, so that it can be found in the new skeleton.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Mark {
    /// It lies in this old face.
    Old(Face),
    /// This old face runs on in it.
    Continued(Face),
    Far,
}

/// The old cells and the layers' cells, before they are joined.
struct Growing<'a> {
    opening: &'a Opening<'a>,
    list: CellList,
    /// For each vertex of the wall, its point in the first shell's outer surface. Those of the other
    /// shells follow it.
    raised: FxHashMap<u32, u32>,
    marked: Vec<([u32; 4], Mark)>,
}

pub(super) fn layered(
    opening: &Opening<'_>,
    shells: &[Shell],
    degree: usize,
    layers: &OuterLayers,
    regions: Vec<Label>,
) -> Result<Layered> {
    let (old, wall) = (opening.geometry, &opening.wall);
    let cells = opening.mesh.cells().expect("the geometry is of native cells");
    let (count, bodies) = (cells.len(), old.bodies().count());
    let total = count + shells.len() * wall.open.len();
    if total > MAX_CELLS {
        return Err(too_fine(format!("{total} cells"), MAX_CELLS));
    }
    let mut growing = Growing::new(opening, cells, layers);
    // All cells of the layers get one order, so that they agree on the edges between them.
    let order = wall.open.iter().map(|facet| cells.list.cells[facet.tile].order).max();
    for (index, shell) in shells.iter().enumerate() {
        let span = layers.span(index);
        let most =
            if index == 0 { u8::MAX } else { growing.degree_across(span[0], shell.tolerance) };
        for facet in &wall.open {
            let below = cells.degrees(facet.tile).into_iter().max().unwrap_or(1);
            // A cell's body stands for its group until the skeleton is built: an old body, or a region.
            let group = bodies + layers.region(old.region_of(facet.face.patch), index);
            let mut cell = growing.cell(facet, index, group);
            cell.degrees = [below.min(most), below.min(most), degree as u8];
            growing.push(cell, facet, order.unwrap_or(1).into(), span);
        }
    }
    growing.mark_layers(shells.len());

    let Growing { list, marked, .. } = growing;
    let origin_of =
        |at: usize| at.checked_sub(count).map_or(at, |at| wall.open[at % wall.open.len()].tile);
    let name = |at: usize| (if at < count { "a cell" } else { "a layer's cell" }.to_owned(), None);
    (count..total).try_for_each(|at| check::cell(&list, at, &name))?;
    let mut complex = Complex::new(list);
    check::assembly(&complex, old.tolerance, &|at| name(complex.sources[at] as usize))?;

    let kinds = Vec::from_iter(marked.iter().map(|&(_, mark)| mark).collect::<BTreeSet<_>>());
    let mut marks = Marks::default();
    for (key, mark) in marked {
        let corners = key.into_iter().filter(|&v| v != NONE);
        let own = marks.entry(sorted_key(corners.map(|v| complex.new_points[v as usize])));
        let (own, number) = (own.or_default(), kinds.partition_point(|&of| of < mark) as u32);
        if let Err(place) = own.binary_search(&number) {
            own.insert(place, number);
        }
    }
    let (mut skeleton, classes, landmarks) = Skeleton::new(&mut complex, &marks, old.tolerance);
    let renumbering = renumbering(&skeleton, bodies, &kinds);
    for body in &mut skeleton.bodies {
        body.region = body.region.checked_sub(bodies).unwrap_or_else(|| old.region_of(body.region));
    }
    (skeleton.inner_point, skeleton.quality) = (old.inner_point(), old.quality());
    for spread in [&mut skeleton.quality.aspect_ratio, &mut skeleton.quality.largest_angle] {
        spread.worst_in = renumbering.bodies[spread.worst_in];
    }

    let origins = complex.sources.iter().map(|&at| origin_of(at as usize) as u32).collect();
    let geometry =
        Geometry::from_skeleton(skeleton, regions, Vec::new(), Names::default(), old.tolerance);
    let mesh = Mesh::from_cells(Cells::new(complex, &classes, landmarks, old.tolerance));
    Ok(Layered { geometry, mesh, renumbering, origins })
}

/// The skeleton's bodies still have their groups as regions, of which the first `old_bodies` are the
/// old bodies. `kinds` are the marks, by their numbers.
fn renumbering(skeleton: &Skeleton, old_bodies: usize, kinds: &[Mark]) -> Renumbering {
    let mut bodies = vec![0; old_bodies];
    for (new, body) in skeleton.bodies.iter().enumerate().filter(|(_, of)| of.region < old_bodies) {
        bodies[body.region] = new;
    }
    let (mut faces, mut continued, mut far) = (BTreeMap::new(), BTreeMap::new(), Vec::new());
    for (face, side) in skeleton.sides() {
        for mark in side.marks.iter().map(|&number| kinds[number as usize]) {
            match mark {
                Mark::Old(old) if bodies[old.patch] == face.patch => {
                    faces.entry(old).or_insert_with(Vec::new).push(face)
                }
                Mark::Continued(old) if side.neighbour.is_none_or(|other| face <= other) => {
                    continued.entry(old).or_insert_with(Vec::new).push(face)
                }
                Mark::Far => far.push(face),
                _ => {}
            }
        }
    }
    Renumbering { bodies, faces, continued, far }
}

impl<'a> Growing<'a> {
    /// The old cells with their marks, and the points of all shells.
    fn new(opening: &'a Opening<'a>, cells: &Cells, layers: &OuterLayers) -> Self {
        let (mut list, mut marked) = (cells.list.clone(), Vec::new());
        for (at, cell) in list.cells.iter_mut().enumerate() {
            for (side, corners) in cell.shape.faces().iter().enumerate() {
                marked.extend(cells.face(at, side).map(|old| (cell.key(corners), Mark::Old(old))));
            }
            cell.sides = [NONE; 6];
        }
        let mut growing = Self { opening, list, raised: FxHashMap::default(), marked };
        for facet in &opening.wall.open {
            for vertex in growing.corners(facet) {
                let points = &mut growing.list.points;
                growing.raised.entry(vertex).or_insert_with(|| {
                    let (first, on_wall) = (points.len() as u32, points[vertex as usize]);
                    points.extend(layers.depths.iter().map(|&at| opening.fan.moved(on_wall, at)));
                    first
                });
            }
        }
        growing
    }

    fn corners(&self, facet: &Facet) -> Vec<u32> {
        let cell = &self.list.cells[facet.tile];
        cell.shape.faces()[facet.side].iter().map(|&local| cell.vertices[local]).collect()
    }

    /// The point over a vertex of the wall, with that many shells between them.
    fn over(&self, vertex: u32, shells: usize) -> u32 {
        if shells == 0 { vertex } else { self.raised[&vertex] + shells as u32 - 1 }
    }

    fn cell(&self, facet: &Facet, shell: usize, group: usize) -> Cell {
        let corners = self.corners(facet);
        let shape = if corners.len() == 3 { Shape::Prism } else { Shape::Hexahedron };
        let ends = [shell, shell + 1].into_iter();
        let vertices = ends.flat_map(|end| corners.iter().map(move |&of| self.over(of, end)));
        Cell::new(shape, group as u32, vertices)
    }

    /// Adds the cell that stands on `facet` between two depths, with a map of that order.
    fn push(&mut self, cell: Cell, facet: &Facet, order: usize, [inner, outer]: [f64; 2]) {
        let below = self.list.cells[facet.tile];
        let corners = below.shape.faces()[facet.side];
        let [origin, first, last] =
            [0, 1, corners.len() - 1].map(|n| below.shape.vertices()[corners[n]]);
        let node = |&[s, t, outward]: &[f64; 3]| {
            let place = add_scaled(add_scaled(origin, s, sub(first, origin)), t, sub(last, origin));
            let on_wall = self.list.map(&below, place).0;
            self.opening.fan.moved(on_wall, inner + outward * (outer - inner))
        };
        let places = &lagrange(cell.shape, order).points()[cell.vertices().len()..];
        let nodes: Vec<Point> = places.iter().map(node).collect();
        self.list.push(cell, order, &nodes);
    }

    /// The least degree with which the cells at some depth follow a dipole's field across the way
    /// outward, to within `tolerance` of its energy.
    fn degree_across(&self, depth: f64, tolerance: f64) -> u8 {
        let (mut squares, mut fourth_powers) = (0.0, 0.0);
        for facet in &self.opening.wall.open {
            let moved = |&of: &u32| self.opening.fan.moved(self.list.points[of as usize], depth);
            let points: Vec<Point> = self.corners(facet).iter().map(moved).collect();
            let next = points.iter().cycle().skip(1);
            let square = largest(points.iter().zip(next).map(|(&a, &b)| distance(a, b))).powi(2);
            (squares, fourth_powers) = (squares + square, fourth_powers + square * square);
        }
        // This is the square of the angle under which the part sees a typical cell, with more weight on
        // the large ones. Each degree then gains about a quarter of it, as a sine's series does.
        let angle_squared = fourth_powers / squares / (self.opening.sizes.near + depth).powi(2);
        let error = |degree: u8| (angle_squared / 4.0).powi(degree.into()) / f64::from(2 * degree);
        (1..u8::MAX).find(|&degree| error(degree) <= tolerance).unwrap_or(u8::MAX)
    }

    /// Marks the faces in which the layers end, and those in which old faces run on.
    fn mark_layers(&mut self, shells: usize) {
        let wall = &self.opening.wall;
        for facet in &wall.open {
            let key = sorted_key(self.corners(facet).into_iter().map(|of| self.over(of, shells)));
            self.marked.push((key, Mark::Far));
        }
        for seam in &wall.seams {
            let (corners, edge) = (self.corners(&wall.open[seam.open.0]), seam.open.1);
            let ends = [corners[edge], corners[(edge + 1) % corners.len()]];
            for shell in 0..shells {
                let points = [shell, shell + 1].map(|at| ends.map(|end| self.over(end, at)));
                let key = sorted_key(points.into_iter().flatten());
                self.marked.push((key, Mark::Continued(seam.facet.face)));
            }
        }
    }
}
