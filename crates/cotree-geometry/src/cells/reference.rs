//! What the mesh needs to know of the reference cells, worked out once.

use std::array::from_fn;
use std::sync::OnceLock;

use cotree_element::{Lagrange, Shape};

use crate::limits::MAX_CELL_ORDER;
use crate::vector::{add_scaled, lerp, sub};

/// Coordinates in a reference cell.
pub(crate) type Place = [f64; 3];

/// One value for each shape and order, made when it is first asked for.
pub(crate) struct ByOrder<T>([[OnceLock<T>; MAX_CELL_ORDER]; 4]);

impl<T> ByOrder<T> {
    pub(crate) const fn new() -> Self {
        Self([const { [const { OnceLock::new() }; MAX_CELL_ORDER] }; 4])
    }

    pub(crate) fn get(&self, shape: Shape, order: usize, make: impl FnOnce() -> T) -> &T {
        self.0[shape as usize][order - 1].get_or_init(make)
    }
}

pub(crate) fn lagrange(shape: Shape, order: usize) -> &'static Lagrange {
    static TABLE: ByOrder<Lagrange> = ByOrder::new();
    TABLE.get(shape, order, || Lagrange::new(shape, order))
}

/// The shape's name in a message.
pub(crate) fn name(shape: Shape) -> &'static str {
    ["tetrahedron", "prism", "pyramid", "hexahedron"][shape as usize]
}

/// The vertex at the end of each reference axis. Vertex 0 is the origin.
pub(crate) fn axis_ends(shape: Shape) -> [usize; 3] {
    match shape {
        Shape::Tetrahedron | Shape::Prism => [1, 2, 3],
        Shape::Pyramid | Shape::Hexahedron => [1, 3, 4],
    }
}

/// The local entity that is a shape's first face.
pub(crate) fn first_face(shape: Shape) -> usize {
    shape.vertices().len() + shape.edges().len()
}

/// The other local entities in the closure of a local entity.
pub(crate) fn within(shape: Shape, local: usize) -> &'static [usize] {
    static TABLE: ByOrder<Vec<Vec<usize>>> = ByOrder::new();
    let closure = |whole: usize| {
        let is_in = |vertex| shape.entity_vertices(whole).contains(vertex);
        (0..whole).filter(|&part| shape.entity_vertices(part).iter().all(is_in)).collect()
    };
    &TABLE.get(shape, 1, || (0..shape.entity_count()).map(closure).collect())[local]
}

/// Each vertex's share in a straight cell's map at `place`.
pub(crate) fn vertex_weights(shape: Shape, place: Place) -> [f64; 8] {
    let mut weights = [0.0; 8];
    lagrange(shape, 1).evaluate(place, &mut weights, &mut [[0.0; 3]; 8]);
    weights
}

/// The [`vertex_weights`] at each node of a map of that order, without the vertices themselves.
pub(crate) fn straight_weights(shape: Shape, order: usize) -> &'static [[f64; 8]] {
    static TABLE: ByOrder<Vec<[f64; 8]>> = ByOrder::new();
    TABLE.get(shape, order, || {
        let places = &lagrange(shape, order).points()[shape.vertices().len()..];
        places.iter().map(|&place| vertex_weights(shape, place)).collect()
    })
}

/// Carries a place in a cell into a larger reference cell, in which its vertices lie at `corners`.
/// The cell must be an affine image of its shape there.
pub(crate) fn carry(shape: Shape, corners: &[Place], place: Place) -> Place {
    let steps = axis_ends(shape).map(|end| sub(corners[end], corners[0]));
    (0..3).fold(corners[0], |sum, d| add_scaled(sum, place[d], steps[d]))
}

/// The place on a face at `s` and `t` from 0 to 1, and its derivatives by those. A triangle is a
/// square with its side t = 1 collapsed.
pub(crate) fn on_face(shape: Shape, face: usize, [s, t]: [f64; 2]) -> (Place, [Place; 2]) {
    let corners = shape.faces()[face];
    let [a, b, c, d] = from_fn(|n| shape.vertices()[corners[n.min(corners.len() - 1)]]);
    let (near, far) = (lerp(a, b, s), lerp(d, c, s));
    (lerp(near, far, t), [lerp(sub(b, a), sub(c, d), t), sub(far, near)])
}

/// Each vertex at which three edges meet, with the far ends of those edges.
pub(crate) fn corners(shape: Shape) -> &'static [(usize, [usize; 3])] {
    static TABLE: ByOrder<Vec<(usize, [usize; 3])>> = ByOrder::new();
    TABLE.get(shape, 1, || {
        let corner = |vertex: usize| {
            let edges = shape.edges().iter().filter(|edge| edge.contains(&vertex));
            let ends: Vec<usize> = edges.map(|[a, b]| a + b - vertex).collect();
            Some((vertex, ends.try_into().ok()?))
        };
        (0..shape.vertices().len()).filter_map(corner).collect()
    })
}

/// The direction of a cell that an edge belongs to. All edges of a triangle have the first.
pub(crate) fn direction(shape: Shape, [a, b]: [usize; 2]) -> usize {
    let step = sub(shape.vertices()[b], shape.vertices()[a]);
    match shape {
        Shape::Tetrahedron | Shape::Pyramid => 0,
        Shape::Prism => 2 * usize::from(step[2] != 0.0),
        Shape::Hexahedron => usize::from(step[1] != 0.0) + 2 * usize::from(step[2] != 0.0),
    }
}

/// Gives each of a cell's three directions the value of the direction that stands for it.
pub(crate) fn by_direction<T: Copy>(shape: Shape, [a, b, c]: [T; 3]) -> [T; 3] {
    match shape {
        Shape::Tetrahedron | Shape::Pyramid => [a; 3],
        Shape::Prism => [a, a, c],
        Shape::Hexahedron => [a, b, c],
    }
}

/// A rule that integrates the determinant of a map of that order exactly.
pub(crate) fn volume_rule(shape: Shape, order: usize) -> &'static [(Place, f64)] {
    static TABLE: ByOrder<Vec<(Place, f64)>> = ByOrder::new();
    TABLE.get(shape, order, || {
        let line = cotree_spline::Quadrature::gauss((3 * order).div_ceil(2), &[0.0, 1.0]);
        let point = |index: [usize; 3]| {
            let (place, scale) = shape.from_cube(index.map(|i| line.points[i]));
            (place, scale * index.iter().map(|&i| line.weights[i]).product::<f64>())
        };
        crate::vector::grid([line.points.len(); 3]).map(point).collect()
    })
}
