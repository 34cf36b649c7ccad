//! A patch's map and its tangents.

use std::array::from_fn;

use cotree_spline::{KnotVector, MAX_DEGREE};

use super::Patch;
use crate::Point;
use crate::vector::{add_scaled, lerp, sub};

/// Weighted coordinates, then the weight.
type Homogeneous = [f64; 4];

/// The B-splines that live at one parameter.
struct Basis {
    first: usize,
    count: usize,
    values: [f64; MAX_DEGREE + 1],
    slopes: [f64; MAX_DEGREE + 1],
}

impl Basis {
    fn at(knots: &KnotVector, t: f64) -> Self {
        let (mut values, mut slopes) = ([0.0; MAX_DEGREE + 1], [0.0; MAX_DEGREE + 1]);
        let first = knots.nodal(t, &mut values);
        knots.derivative(t, &mut slopes);
        Self { first, count: knots.degree() + 1, values, slopes }
    }

    /// Sums `terms(i)` over the splines i. Also returns the derivative of the first term's sum.
    fn contract<const N: usize>(
        &self,
        terms: impl Fn(usize) -> [Homogeneous; N],
    ) -> ([Homogeneous; N], Homogeneous) {
        let (mut sums, mut slope) = ([[0.0; 4]; N], [0.0; 4]);
        for i in 0..self.count {
            let term = terms(self.first + i);
            sums = from_fn(|n| add_scaled(sums[n], self.values[i], term[n]));
            slope = add_scaled(slope, self.slopes[i], term[0]);
        }
        (sums, slope)
    }
}

impl Patch {
    /// The position at `u`, and the tangents dx/du_d.
    pub fn map(&self, u: [f64; 3]) -> (Point, [Point; 3]) {
        if self.trilinear {
            return self.line(u[1], u[2])(u[0]);
        }
        let [along_u, along_v, along_w] = from_fn(|d| Basis::at(&self.knots[d], u[d]));
        let [l, m, _] = self.counts();
        let ([value, dw, dv], du) = along_u.contract(|i| {
            let ([value, dw], dv) = along_v.contract(|j| {
                let ([value], dw) = along_w.contract(|k| [self.relative(i + l * (j + m * k))]);
                [value, dw]
            });
            [value, dw, dv]
        });
        self.project(value, [du, dv, dw])
    }

    /// [`Patch::map`] on a tensor grid, first direction fastest.
    pub fn map_grid(&self, u: [&[f64]; 3]) -> Vec<(Point, [Point; 3])> {
        let mut mapped = Vec::with_capacity(u.iter().map(|u| u.len()).product());
        if self.trilinear {
            for &w in u[2] {
                for &v in u[1] {
                    mapped.extend(u[0].iter().copied().map(self.line(v, w)));
                }
            }
            return mapped;
        }
        let bases: [Vec<Basis>; 3] =
            from_fn(|d| u[d].iter().map(|&t| Basis::at(&self.knots[d], t)).collect());
        let [l, m, _] = self.counts();
        let mut plane = vec![[[0.0; 4]; 2]; l * m];
        let mut row = vec![[[0.0; 4]; 3]; l];
        for along_w in &bases[2] {
            for (at, entry) in plane.iter_mut().enumerate() {
                let ([value], dw) = along_w.contract(|k| [self.relative(at + l * m * k)]);
                *entry = [value, dw];
            }
            for along_v in &bases[1] {
                for (i, entry) in row.iter_mut().enumerate() {
                    let ([value, dw], dv) = along_v.contract(|j| plane[i + l * j]);
                    *entry = [value, dw, dv];
                }
                mapped.extend(bases[0].iter().map(|along_u| {
                    let ([value, dw, dv], du) = along_u.contract(|i| row[i]);
                    self.project(value, [du, dv, dw])
                }));
            }
        }
        mapped
    }

    /// A trilinear patch's map along the first direction, at fixed `v` and `w`.
    fn line(&self, v: f64, w: f64) -> impl Fn(f64) -> (Point, [Point; 3]) {
        let [[start, dv0, dw0], [end, dv1, dw1]] = from_fn(|i| {
            let [a, b, c, d] = from_fn(|corner| self.points[i + 2 * corner]);
            let position = lerp(lerp(a, b, v), lerp(c, d, v), w);
            [position, lerp(sub(b, a), sub(d, c), w), lerp(sub(c, a), sub(d, b), v)]
        });
        let [a, b, c, d] = from_fn(|edge| sub(self.points[2 * edge + 1], self.points[2 * edge]));
        let du = lerp(lerp(a, b, v), lerp(c, d, v), w);
        move |u| (lerp(start, end, u), [du, lerp(dv0, dv1, u), lerp(dw0, dw1, u)])
    }

    /// A control point, measured from the first, so that a small patch far out keeps its digits.
    pub(super) fn relative(&self, at: usize) -> Homogeneous {
        let ([x, y, z], weight) = (sub(self.points[at], self.points[0]), self.weights[at]);
        [x * weight, y * weight, z * weight, weight]
    }

    fn project(&self, value: Homogeneous, slopes: [Homogeneous; 3]) -> (Point, [Point; 3]) {
        let scale = 1.0 / value[3];
        let offset: Point = from_fn(|i| value[i] * scale);
        let tangents = slopes.map(|slope| from_fn(|i| (slope[i] - offset[i] * slope[3]) * scale));
        (add_scaled(self.points[0], 1.0, offset), tangents)
    }
}
