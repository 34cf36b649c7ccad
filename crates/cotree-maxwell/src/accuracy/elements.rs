//! The elements of a tile, with their faces: the spans of a patch, or one native cell.

use std::array::from_fn;
use std::rc::Rc;

use cotree_fem::{CellSpace, Evaluator, Space};
use cotree_geometry::{Face, KnotVector, Point, Shape};
use cotree_spline::Quadrature;

use crate::accuracy::stencil::{Frame, Stencil, Stencils};
use crate::discrete::discretisation::Discretisation;
use crate::problem::description::Problem;

/// A patch is sampled in slabs of about this many points. Larger ones take more memory, and smaller
/// ones more passes over the patch's coefficients.
const SLAB_POINTS: usize = 1 << 14;

/// A face of an element.
pub(super) struct ElementFace {
    /// It is the same from both sides, and on all ranks.
    pub(super) key: [u64; 2],
    pub(super) frame: Frame,
    /// The face of the geometry that it lies in, if any.
    pub(super) on: Option<Face>,
    /// The element's direction that leads across it. In a simplex this is the first of the tied ones.
    pub(super) direction: usize,
    /// How many derivatives of the potentials are continuous across it.
    pub(super) smoothness: usize,
}

pub(super) struct Element {
    /// Its number within its tile.
    pub(super) number: usize,
    /// Where the evaluator has each point of the stencil.
    pub(super) points: Vec<usize>,
    /// Its lower corner and its extent, in the tile's parameters.
    pub(super) origin: Point,
    pub(super) spans: [f64; 3],
    pub(super) faces: Vec<ElementFace>,
}

/// Some elements of a tile, with one evaluator for all their points.
pub(super) struct Slab<'a> {
    discretisation: &'a Discretisation<'a>,
    pub(super) tile: usize,
    /// None for a native cell.
    patch: Option<Rc<PatchFaces>>,
    pub(super) evaluator: Evaluator<'a>,
    pub(super) stencil: Rc<Stencil>,
    pub(super) elements: Vec<Element>,
}

/// An edge of an element.
pub(super) struct Edge {
    /// It is the same from all its elements, and on all ranks.
    pub(super) key: [u64; 2],
    /// Whether it runs against the direction that they agree on.
    pub(super) is_reversed: bool,
    /// The entity of the geometry that it lies in.
    pub(super) entity: usize,
    pub(super) degree: u8,
    /// How many derivatives are continuous across it, within a side of its patch.
    pub(super) smoothness: usize,
}

impl Slab<'_> {
    /// Where a point of an element's reference shape lies, and the tangents along the tile's parameters.
    pub(super) fn map(&self, element: &Element, point: Point) -> (Point, [Point; 3]) {
        let parameters = from_fn(|d| element.origin[d] + element.spans[d] * point[d]);
        match &self.discretisation.space {
            Space::Cells(space) => space.cells().map(self.tile, parameters),
            Space::Patches(space) => {
                let patches = self.discretisation.model.problem().geometry.patches();
                patches[space.patches()[self.tile].id].map(parameters)
            }
        }
    }

    /// The edge between two vertices of an element's reference shape.
    pub(super) fn edge(&self, element: &Element, ends: [Point; 2]) -> Edge {
        let cells = match (&self.patch, self.discretisation.cells()) {
            (Some(patch), _) => {
                return patch.edge(self.discretisation.model.problem(), element.number, ends);
            }
            (None, cells) => cells.expect("a tile is a patch or a cell"),
        };
        let shape = self.stencil.shape;
        let entity =
            |local: usize| &cells.mesh_entities()[cells.entities(self.tile)[local] as usize];
        let [from, to] = ends.map(|end| {
            shape.vertices().iter().position(|vertex| *vertex == end).expect("an end is a vertex")
        });
        let number = shape.edges().iter().position(|edge| *edge == [from.min(to), from.max(to)]);
        let own = entity(shape.vertices().len() + number.expect("the vertices share an edge"));
        Edge {
            key: [own.first_edge, 0],
            is_reversed: entity(from).first_nodal > entity(to).first_nodal,
            entity: own.skeleton as usize,
            degree: own.degrees[0],
            smoothness: 0,
        }
    }
}

pub(super) struct Elements<'a> {
    discretisation: &'a Discretisation<'a>,
    stencils: Stencils,
}

impl<'a> Elements<'a> {
    pub(super) fn new(discretisation: &'a Discretisation<'a>) -> Self {
        Self { discretisation, stencils: Stencils::default() }
    }

    /// The number of a tile's elements along each direction.
    pub(super) fn counts(&self, tile: usize) -> [usize; 3] {
        match &self.discretisation.space {
            Space::Cells(_) => [1; 3],
            Space::Patches(_) => self.knots(tile).map(|knots| knots.breaks().len() - 1),
        }
    }

    pub(super) fn each_slab(&mut self, tile: usize, mut visit: impl FnMut(Slab<'a>)) {
        match &self.discretisation.space {
            Space::Cells(space) => visit(self.cell(space, tile)),
            Space::Patches(_) => self.patch(tile, visit),
        }
    }

    fn knots(&self, tile: usize) -> [KnotVector; 3] {
        let Problem { geometry, mesh, .. } = self.discretisation.model.problem();
        from_fn(|d| mesh.knots(geometry, self.discretisation.space.tile_id(tile), d))
    }

    fn cell(&mut self, space: &'a CellSpace, tile: usize) -> Slab<'a> {
        let cells = space.cells();
        let (shape, entities) = (cells.shape(tile), cells.entities(tile));
        let entity = |local: usize| &cells.mesh_entities()[entities[local] as usize];
        let id = |vertex: usize| entity(vertex).first_nodal;
        let corner = |vertex: usize| shape.vertices()[vertex].map(|x| x as i8);
        let face = |(number, vertices): (usize, &&[usize])| {
            let count = vertices.len();
            let first = (0..count).min_by_key(|&k| id(vertices[k])).unwrap_or(0);
            let mut ends = [1, count - 1].map(|step| vertices[(first + step) % count]);
            ends.sort_by_key(|&vertex| id(vertex));
            let origin = corner(vertices[first]);
            let axes = ends.map(|end| from_fn(|d| corner(end)[d] - origin[d]));
            let own = entity(shape.vertices().len() + shape.edges().len() + number);
            let degree = own.degrees[0].max(if count == 4 { own.degrees[1] } else { 0 });
            let direction = match shape {
                Shape::Hexahedron => {
                    (0..3).position(|d| axes.iter().all(|axis: &[i8; 3]| axis[d] == 0))
                }
                Shape::Prism if count == 3 => Some(2),
                _ => None,
            };
            // A face of degree 1 has no functions to number it by, but three vertices tell it apart.
            let [a, b, c] =
                [vertices[first], ends[0], ends[1]].map(|vertex| u128::from(id(vertex)));
            let key = a << 85 | b << 43 | c;
            ElementFace {
                key: [(key >> 64) as u64, key as u64],
                frame: Frame {
                    origin,
                    axes,
                    is_triangle: count == 3,
                    points: degree + u8::from(count == 4 || degree == 1),
                },
                on: cells.face(tile, number),
                direction: direction.unwrap_or(0),
                smoothness: 0,
            }
        };
        let faces = shape.faces().iter().enumerate().map(face).collect();
        let stencil = self.stencils.get(shape, cells.degrees(tile));
        let points = (0..stencil.points.len()).collect();
        Slab {
            discretisation: self.discretisation,
            tile,
            patch: None,
            evaluator: Evaluator::in_cell(space, tile, &stencil.points),
            stencil,
            elements: vec![Element { number: 0, points, origin: [0.0; 3], spans: [1.0; 3], faces }],
        }
    }

    fn patch(&mut self, tile: usize, mut visit: impl FnMut(Slab<'a>)) {
        let (space, knots) = (&self.discretisation.space, self.knots(tile));
        let patch = Rc::new(PatchFaces::new(
            self.discretisation.model.problem(),
            space.tile_id(tile),
            &knots,
        ));
        let stencil = self.stencils.get(Shape::Hexahedron, from_fn(|d| knots[d].degree() as u8));
        let breaks = knots.each_ref().map(KnotVector::breaks);
        let each: [usize; 3] = from_fn(|d| knots[d].degree() + 1);
        let [u, v, w] = from_fn(|d| Quadrature::gauss(each[d], &breaks[d]).points);
        let [rows, columns, layers] = patch.counts;
        let thickness = SLAB_POINTS.div_ceil(u.len() * v.len() * each[2]);
        for first in (0..layers).step_by(thickness) {
            let last = layers.min(first + thickness);
            let element = |number: usize| {
                let at = patch.indices(number);
                let mut points = Vec::with_capacity(stencil.points.len());
                for k in (at[2] - first) * each[2]..(at[2] - first + 1) * each[2] {
                    for j in at[1] * each[1]..(at[1] + 1) * each[1] {
                        let start = at[0] * each[0] + u.len() * (j + v.len() * k);
                        points.extend(start..start + each[0]);
                    }
                }
                let spans = from_fn(|d| breaks[d][at[d] + 1] - breaks[d][at[d]]);
                let faces = (0..6).map(|side| patch.face(at, side)).collect();
                Element { number, points, origin: from_fn(|d| breaks[d][at[d]]), spans, faces }
            };
            visit(Slab {
                discretisation: self.discretisation,
                tile,
                patch: Some(Rc::clone(&patch)),
                evaluator: Evaluator::new(
                    space,
                    tile,
                    [&u, &v, &w[first * each[2]..last * each[2]]],
                ),
                stencil: Rc::clone(&stencil),
                elements: (rows * columns * first..rows * columns * last).map(element).collect(),
            });
        }
    }
}

/// What the faces of a patch's elements are made from.
struct PatchFaces {
    id: usize,
    counts: [usize; 3],
    degrees: [usize; 3],
    /// Along each direction, at each break.
    smoothness: [Vec<usize>; 3],
    /// For each side: its entity, and its two directions in the order of the
    /// entity's home patch, each with whether it runs against the home's.
    sides: [(usize, [(usize, bool); 2]); 6],
    /// The entity of the inside.
    inside: usize,
}

impl PatchFaces {
    fn new(problem: &Problem, id: usize, knots: &[KnotVector; 3]) -> Self {
        let topology = problem.geometry.topology();
        let smoothness: [Vec<usize>; 3] = knots.each_ref().map(|knots| {
            let repeats = knots.knots().chunk_by(|a, b| a == b);
            repeats.map(|repeats| knots.degree().saturating_sub(repeats.len())).collect()
        });
        let sides = from_fn(|side| {
            let placement = topology.placement(id, Face { patch: id, side }.slots()[4]);
            let mut along = [1, 2].map(|step| (side / 2 + step) % 3);
            along.sort_by_key(|&d| placement.axes[d].0);
            (placement.entity, along.map(|d| (d, placement.axes[d].1)))
        });
        let (counts, degrees) =
            (from_fn(|d| smoothness[d].len() - 1), from_fn(|d| knots[d].degree()));
        Self { id, counts, degrees, smoothness, sides, inside: topology.placement(id, 13).entity }
    }

    /// An element's place along each direction.
    fn indices(&self, element: usize) -> [usize; 3] {
        let [rows, columns, _] = self.counts;
        [element % rows, element / rows % columns, element / rows / columns]
    }

    /// See [`Slab::edge`]. The edge must lie on a side of the patch.
    fn edge(&self, problem: &Problem, element: usize, [from, to]: [Point; 2]) -> Edge {
        // In halves of an element, the edge's middle lies at an odd place along it and at even ones across.
        let middle: [usize; 3] =
            from_fn(|d| 2 * self.indices(element)[d] + (from[d] + to[d]) as usize);
        let in_slot: [usize; 3] =
            from_fn(|d| usize::from(middle[d] > 0) + usize::from(middle[d] == 2 * self.counts[d]));
        let placement = problem
            .geometry
            .topology()
            .placement(self.id, in_slot[0] + 3 * in_slot[1] + 9 * in_slot[2]);
        let (mut at_home, mut smoothness) = ([0; 3], 0);
        let along = (0..3).position(|d| from[d] != to[d]).unwrap_or(0);
        for d in (0..3).filter(|&d| in_slot[d] == 1) {
            let (axis, against) = placement.axes[d];
            at_home[axis] =
                (if against { 2 * self.counts[d] - middle[d] } else { middle[d] }) as u64;
            if d != along {
                smoothness = self.smoothness[d][middle[d] / 2];
            }
        }
        Edge {
            key: [(placement.entity as u64) << 26 | at_home[2], at_home[0] << 32 | at_home[1]],
            is_reversed: (from[along] > to[along]) != placement.axes[along].1,
            entity: placement.entity,
            degree: self.degrees[along] as u8,
            smoothness,
        }
    }

    /// A side of the element `at`.
    fn face(&self, mut at: [usize; 3], side: usize) -> ElementFace {
        let direction = side / 2;
        at[direction] += side % 2;
        let is_outer = at[direction] == 0 || at[direction] == self.counts[direction];
        let (entity, along, place) = if is_outer {
            let (entity, along) = self.sides[side];
            let [i, j] =
                along.map(|(d, against)| if against { self.counts[d] - 1 - at[d] } else { at[d] });
            (entity, along, [i, j, 0, 0])
        } else {
            let along = [1, 2].map(|step| ((direction + step) % 3, false));
            (self.inside, along, [at[0], at[1], at[2], direction])
        };
        let mut frame = Frame { origin: [0; 3], axes: [[0; 3]; 2], is_triangle: false, points: 0 };
        frame.origin[direction] = (side % 2) as i8;
        for (axis, (d, against)) in frame.axes.iter_mut().zip(along) {
            (frame.origin[d], axis[d]) = if against { (1, -1) } else { (0, 1) };
            frame.points = frame.points.max(self.degrees[d] as u8 + 1);
        }
        let [i, j, k, kind] = place.map(|index| index as u64);
        ElementFace {
            key: [(entity as u64) << 26 | k << 2 | kind, i << 32 | j],
            frame,
            on: is_outer.then_some(Face { patch: self.id, side }),
            direction,
            smoothness: self.smoothness[direction][at[direction]],
        }
    }
}
