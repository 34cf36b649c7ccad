//! Triangles whose edges are parabolas.

use rustc_hash::FxHashMap;

use crate::plane::{Point, add, cross, scale, sub};

/// Names an edge alike from both of its ends.
pub(in crate::mesh) fn edge(a: usize, b: usize) -> [usize; 2] {
    [a.min(b), a.max(b)]
}

/// An edge that stands for a stretch of a chain, and runs the same way.
#[derive(Clone, Copy, Debug)]
pub(in crate::mesh) struct Border {
    pub(in crate::mesh) ends: [usize; 2],
    pub(in crate::mesh) chain: usize,
    pub(in crate::mesh) span: [f64; 2],
}

impl Border {
    pub(in crate::mesh) fn middle(&self) -> f64 {
        (self.span[0] + self.span[1]) / 2.0
    }
}

#[derive(Clone, Debug, Default)]
pub(in crate::mesh) struct FlatMesh {
    pub(in crate::mesh) points: Vec<Point>,
    /// The corners of each, counter-clockwise, and its column.
    pub(in crate::mesh) triangles: Vec<([usize; 3], usize)>,
    /// For each curved edge, the vector from the middle of its chord to its own middle.
    pub(in crate::mesh) bulges: FxHashMap<[usize; 2], Point>,
    pub(in crate::mesh) borders: Vec<Border>,
}

/// The least that a triangle's Jacobian may be at a corner, as a share of the straight triangle's.
const LEAST_JACOBIAN: f64 = 0.08;

impl FlatMesh {
    pub(in crate::mesh) fn bulge(&self, a: usize, b: usize) -> Point {
        self.bulges.get(&edge(a, b)).copied().unwrap_or_default()
    }

    pub(super) fn set_bulge(&mut self, a: usize, b: usize, bulge: Point) {
        if bulge == [0.0; 2] {
            self.bulges.remove(&edge(a, b));
        } else {
            self.bulges.insert(edge(a, b), bulge);
        }
    }

    /// The direction in which the edge to `to` leaves `from`.
    pub(super) fn tangent(&self, from: usize, to: usize) -> Point {
        add(sub(self.points[to], self.points[from]), scale(self.bulge(from, to), 4.0))
    }

    /// Twice the area of the straight triangle.
    pub(super) fn area(&self, [a, b, c]: [usize; 3]) -> f64 {
        cross(sub(self.points[b], self.points[a]), sub(self.points[c], self.points[a]))
    }

    /// Whether the triangle is far from folding over, both as it is and with straight edges.
    pub(super) fn is_sound(&self, corners: [usize; 3]) -> bool {
        let area = self.area(corners);
        // The Jacobian is quadratic, so it is positive if its Bézier coefficients are.
        let tangents = corners.map(|at| {
            let [a, b, c] = corners.map(|v| add(self.points[v], scale(self.bulge(at, v), 4.0)));
            [sub(b, a), sub(c, a)]
        });
        let coefficient = |i: usize, j: usize| {
            cross(tangents[i][0], tangents[j][1]) + cross(tangents[j][0], tangents[i][1])
        };
        area > 0.0
            && (0..3).all(|i| {
                coefficient(i, i) > 2.0 * LEAST_JACOBIAN * area && coefficient(i, (i + 1) % 3) > 0.0
            })
    }
}
