//! Derivatives and values on faces, from a field's samples in a reference element.
//!
//! The samples fix a polynomial of the element's degrees, which on an affine element is the field itself.

use std::array::from_fn;
use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use cotree_geometry::{Degrees, Point, Shape};
use cotree_linalg::C64;
use cotree_spline::Quadrature;
use nalgebra::{DMatrix, DVector};
use rustc_hash::FxHashMap;

/// A weight below this share of its row's largest is rounding, and is dropped.
const NEGLIGIBLE: f64 = 1e-10;

/// A sparse matrix whose rows combine an element's samples.
pub(super) struct Rows {
    entries: Vec<(usize, f64)>,
    starts: Vec<usize>,
}

impl Rows {
    fn new(rows: impl Iterator<Item = Vec<f64>>) -> Self {
        let (mut entries, mut starts) = (Vec::new(), vec![0]);
        for row in rows {
            let least = NEGLIGIBLE * row.iter().fold(0.0, |most, weight| weight.abs().max(most));
            entries.extend(row.into_iter().enumerate().filter(|(_, weight)| weight.abs() > least));
            starts.push(entries.len());
        }
        Self { entries, starts }
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// One row's columns and weights.
    #[inline(always)]
    pub(super) fn row(&self, row: usize) -> &[(usize, f64)] {
        &self.entries[self.starts[row]..self.starts[row + 1]]
    }

    /// One row times the samples, each of which has `N` quantities.
    #[inline(always)]
    pub(super) fn times<const N: usize>(&self, row: usize, samples: &[[C64; N]]) -> [C64; N] {
        let mut sums = [C64::ZERO; N];
        for &(point, weight) in self.row(row) {
            let sample = &samples[point];
            for n in 0..N {
                sums[n] += sample[n] * weight;
            }
        }
        sums
    }
}

/// A face of a reference element, with the corner and the axes that both its elements agree on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Frame {
    pub(super) origin: [i8; 3],
    pub(super) axes: [[i8; 3]; 2],
    pub(super) is_triangle: bool,
    /// The number of Gauss points along each axis.
    pub(super) points: u8,
}

impl Frame {
    pub(super) fn axes(&self) -> [Point; 2] {
        self.axes.map(|axis| axis.map(f64::from))
    }

    /// The face's Gauss points, with weights that add up to one.
    fn rule(&self) -> Vec<(Point, f64)> {
        let (line, [a, b]) = (gauss(self.points.into()), self.axes());
        let pairs = line.iter().flat_map(|&t| line.iter().map(move |&s| (s, t)));
        let point = |((s, s_weight), (t, t_weight)): ((f64, f64), (f64, f64))| {
            let (s, stretch) =
                if self.is_triangle { (s * (1.0 - t), 2.0 * (1.0 - t)) } else { (s, 1.0) };
            let point = from_fn(|d| f64::from(self.origin[d]) + s * a[d] + t * b[d]);
            (point, s_weight * t_weight * stretch)
        };
        pairs.map(point).collect()
    }
}

fn gauss(count: usize) -> Vec<(f64, f64)> {
    let rule = Quadrature::gauss(count, &[0.0, 1.0]);
    rule.points.into_iter().zip(rule.weights).collect()
}

/// A line, a simplex or a pyramid. Every shape is a product of these.
struct Factor {
    directions: Range<usize>,
    /// With their weights.
    points: Vec<(Point, f64)>,
    powers: Vec<[usize; 3]>,
    /// Takes the monomials' values to the samples' weights.
    fit: DMatrix<f64>,
    /// Takes them to the samples of the polynomial with the same moments as a unit point source.
    projection: DMatrix<f64>,
}

impl Factor {
    fn line(direction: usize, degree: usize) -> Self {
        let point = |(t, weight)| (from_fn(|d| if d == direction { t } else { 0.0 }), weight);
        Self::new(
            Shape::Hexahedron,
            direction..direction + 1,
            degree,
            gauss(degree + 1).into_iter().map(point).collect(),
        )
    }

    /// Its points are a lattice that keeps off the faces, where a source or a material may jump.
    fn simplex(dimension: usize, degree: usize) -> Self {
        const MARGIN: f64 = 0.3;
        let step = 1.0 / (degree as f64 + MARGIN * (dimension + 1) as f64);
        let coordinate =
            |d, index: usize| if d < dimension { (index as f64 + MARGIN) * step } else { 0.0 };
        let points =
            powers(0..dimension, degree).map(|at| (from_fn(|d| coordinate(d, at[d])), 1.0));
        let shape = if dimension == 2 { Shape::Prism } else { Shape::Tetrahedron };
        Self::new(shape, 0..dimension, degree, points.collect())
    }

    fn pyramid(degree: usize) -> Self {
        Self::new(Shape::Pyramid, 0..3, degree, collapsed_rule(Shape::Pyramid, &(0..3), degree + 1))
    }

    /// The factor is the part of `shape` along these `directions`.
    fn new(
        shape: Shape,
        directions: Range<usize>,
        degree: usize,
        mut points: Vec<(Point, f64)>,
    ) -> Self {
        let total: f64 = points.iter().map(|(_, weight)| weight).sum();
        points.iter_mut().for_each(|(_, weight)| *weight /= total);
        let powers: Vec<_> = powers(directions.clone(), degree).collect();
        let values = DMatrix::from_fn(powers.len(), points.len(), |power, point| {
            monomial(powers[power], points[point].0, [0; 3])
        });
        let inverse =
            |matrix: DMatrix<f64>| matrix.try_inverse().expect("the points fix the polynomial");
        let rule = collapsed_rule(shape, &directions, degree + 2);
        let at_rule = DMatrix::from_fn(powers.len(), rule.len(), |power, point| {
            monomial(powers[power], rule[point].0, [0; 3]) * rule[point].1.sqrt()
        });
        let projection = values.transpose() * inverse(&at_rule * at_rule.transpose());
        let fit = if values.is_square() {
            inverse(values)
        } else {
            values.transpose() * inverse(&values * values.transpose())
        };
        Self { directions, points, powers, fit, projection }
    }

    /// The samples' weights in a derivative of these `orders` at a point.
    fn weights(&self, point: Point, orders: [usize; 3]) -> DVector<f64> {
        &self.fit * self.monomials(point, orders)
    }

    fn monomials(&self, point: Point, orders: [usize; 3]) -> DVector<f64> {
        let orders = from_fn(|d| if self.directions.contains(&d) { orders[d] } else { 0 });
        let values = self.powers.iter().map(|&powers| monomial(powers, point, orders));
        DVector::from_iterator(self.powers.len(), values)
    }
}

/// Gauss points along some directions of the unit cube, collapsed onto a shape.
fn collapsed_rule(shape: Shape, directions: &Range<usize>, count: usize) -> Vec<(Point, f64)> {
    let [u, v, w] =
        from_fn(|d| if directions.contains(&d) { gauss(count) } else { vec![(0.0, 1.0)] });
    let point = |k: usize| {
        let (u, v, w) = (u[k % u.len()], v[k / u.len() % v.len()], w[k / u.len() / v.len()]);
        let (point, stretch) = shape.from_cube([u.0, v.0, w.0]);
        (point, stretch * u.1 * v.1 * w.1)
    };
    (0..u.len() * v.len() * w.len()).map(point).collect()
}

/// The powers of the monomials up to a total degree.
fn powers(directions: Range<usize>, degree: usize) -> impl Iterator<Item = [usize; 3]> {
    let count = degree + 1;
    let all = (0..count.pow(3)).map(move |k| [k % count, k / count % count, k / count / count]);
    all.filter(move |powers| {
        let total: usize = powers.iter().sum();
        total <= degree && total == powers[directions.clone()].iter().sum()
    })
}

/// A derivative of the product of powers of 2x − 1, 2y − 1 and 2z − 1.
fn monomial(powers: [usize; 3], point: Point, orders: [usize; 3]) -> f64 {
    let along = |d: usize| {
        let Some(left) = powers[d].checked_sub(orders[d]) else { return 0.0 };
        let factor: f64 = (left + 1..=powers[d]).map(|k| 2.0 * k as f64).product();
        factor * (2.0 * point[d] - 1.0).powi(left as i32)
    };
    (0..3).map(along).product()
}

/// The sample points of all elements with one shape and the same degrees.
pub(super) struct Stencil {
    pub(super) shape: Shape,
    pub(super) degrees: Degrees,
    /// In a hexahedron these are the Gauss points, first direction fastest.
    pub(super) points: Vec<Point>,
    /// They add up to one.
    pub(super) weights: Vec<f64>,
    /// For each direction, the derivative at each point.
    pub(super) slopes: [Rows; 3],
    factors: Vec<Factor>,
    traces: RefCell<FxHashMap<(Frame, usize), Rc<Rows>>>,
}

/// The stencils so far.
#[derive(Default)]
pub(super) struct Stencils(FxHashMap<(Shape, Degrees), Rc<Stencil>>);

impl Stencils {
    pub(super) fn get(&mut self, shape: Shape, degrees: Degrees) -> Rc<Stencil> {
        let new = || Rc::new(Stencil::new(shape, degrees));
        Rc::clone(self.0.entry((shape, degrees)).or_insert_with(new))
    }
}

impl Stencil {
    fn new(shape: Shape, degrees: Degrees) -> Self {
        let [p, q, r] = degrees.map(usize::from);
        let factors = match shape {
            Shape::Tetrahedron => vec![Factor::simplex(3, p)],
            Shape::Prism => vec![Factor::simplex(2, p), Factor::line(2, r)],
            Shape::Pyramid => vec![Factor::pyramid(p)],
            Shape::Hexahedron => vec![Factor::line(0, p), Factor::line(1, q), Factor::line(2, r)],
        };
        let mut rule = vec![([0.0; 3], 1.0)];
        for factor in &factors {
            let joined = |&(next, weight): &(Point, f64)| {
                rule.iter().map(move |(point, own): &(Point, f64)| {
                    (from_fn(|d| point[d] + next[d]), own * weight)
                })
            };
            rule = factor.points.iter().flat_map(joined).collect();
        }
        let (points, weights): (Vec<Point>, Vec<f64>) = rule.into_iter().unzip();
        let slopes = from_fn(|direction| {
            let orders = from_fn(|d| usize::from(d == direction));
            Rows::new(points.iter().map(|&point| row(&factors, point, orders)))
        });
        Self { shape, degrees, points, weights, slopes, factors, traces: RefCell::default() }
    }

    /// The values at any points.
    pub(super) fn values_at(&self, points: &[Point]) -> Rows {
        Rows::new(points.iter().map(|&point| row(&self.factors, point, [0; 3])))
    }

    /// The samples of the polynomial that has the same moments as a unit source at a point.
    pub(super) fn projection(&self, point: Point) -> Vec<f64> {
        product(
            self.factors.iter().map(|factor| &factor.projection * factor.monomials(point, [0; 3])),
        )
    }

    /// The values at a face's points, each times the square root of its weight. With an `order` above
    /// zero they are derivatives across the face, which must then be a hexahedron's.
    pub(super) fn trace(&self, frame: Frame, order: usize) -> Rc<Rows> {
        let new = || {
            let is_across = |d: usize| frame.axes.iter().all(|axis| axis[d] == 0);
            let orders = from_fn(|d| if is_across(d) { order } else { 0 });
            let weighted = |(point, weight): (Point, f64)| {
                row(&self.factors, point, orders).into_iter().map(|x| x * weight.sqrt()).collect()
            };
            Rc::new(Rows::new(frame.rule().into_iter().map(weighted)))
        };
        Rc::clone(self.traces.borrow_mut().entry((frame, order)).or_insert_with(new))
    }
}

fn row(factors: &[Factor], point: Point, orders: [usize; 3]) -> Vec<f64> {
    product(factors.iter().map(|factor| factor.weights(point, orders)))
}

/// The products of one number from each factor, first factor fastest.
fn product(factors: impl Iterator<Item = DVector<f64>>) -> Vec<f64> {
    factors.fold(vec![1.0], |row, weights| {
        weights.iter().flat_map(|weight| row.iter().map(move |own| own * weight)).collect()
    })
}

/// The derivatives along the two axes of a face with this many points along each, from the values that
/// [`Stencil::trace`] gives, and with the same weights.
pub(super) fn face_slopes(points: u8, is_triangle: bool) -> [Rows; 2] {
    let count = usize::from(points);
    let rule = Frame { origin: [0; 3], axes: [[1, 0, 0], [0, 1, 0]], is_triangle, points }.rule();
    let lines = [0, 1].map(|direction| Factor::line(direction, count - 1));
    let slope = |axis: usize, k: usize| {
        let (s, t) = (lines[0].points[k % count].0[0], lines[1].points[k / count].0[1]);
        let [along_s, along_t] =
            [[1, 0, 0], [0, 1, 0]].map(|orders| row(&lines, [s, t, 0.0], orders));
        // A triangle's point is (s (1 − t), t).
        let factors = match (axis, is_triangle) {
            (0, false) => [1.0, 0.0],
            (_, false) => [0.0, 1.0],
            (0, true) => [1.0 / (1.0 - t), 0.0],
            (_, true) => [s / (1.0 - t), 1.0],
        };
        let weight = |j: usize| {
            (factors[0] * along_s[j] + factors[1] * along_t[j]) * (rule[k].1 / rule[j].1).sqrt()
        };
        (0..rule.len()).map(weight).collect()
    };
    [0, 1].map(|axis| Rows::new((0..rule.len()).map(|k| slope(axis, k))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stencils_differentiate_and_integrate_a_cubic() {
        let cubic = |[x, y, z]: Point| x * x * y + 2.0 * y * y * z - z;
        for shape in Shape::ALL {
            let stencil = Stencil::new(shape, [3; 3]);
            let samples: Vec<_> = stencil.points.iter().map(|&at| [C64::from(cubic(at))]).collect();
            for (k, &[x, y, z]) in stencil.points.iter().enumerate() {
                let slopes = [2.0 * x * y, x * x + 4.0 * y * z, 2.0 * y * y - 1.0];
                for d in 0..3 {
                    let found = stencil.slopes[d].times(k, &samples)[0].re;
                    assert!((found - slopes[d]).abs() < 1e-8, "{shape:?}: {found} along {d}");
                }
            }
            // On z = 0 the square of the cubic is x⁴y².
            let is_triangle = matches!(shape, Shape::Tetrahedron | Shape::Prism);
            let frame =
                Frame { origin: [0; 3], axes: [[0, 1, 0], [1, 0, 0]], is_triangle, points: 4 };
            let trace = stencil.trace(frame, 0);
            let mean: f64 = (0..trace.len()).map(|k| trace.times(k, &samples)[0].norm_sqr()).sum();
            let expected = if is_triangle { 1.0 / 420.0 } else { 1.0 / 15.0 };
            assert!((mean - expected).abs() < 1e-9, "{shape:?}: {mean}");
        }
    }
}
