//! The interpolating functions that map a reference cell into space.

use crate::dual::Dual;
use crate::jacobi::jacobi;
use crate::shape::Shape;

/// The functions that are one at one point of an equispaced lattice, and zero at the others.
///
/// They span the nodal space of the same degree, so neighbouring cells of one order meet without
/// gaps. A pyramid's are rational, as in Gmsh.
#[derive(Debug, Clone)]
pub struct Lagrange {
    shape: Shape,
    order: usize,
    points: Vec<[f64; 3]>,
    /// The points times the order.
    lattice: Vec<[usize; 3]>,
    /// Only for a pyramid: row `m` holds the share of `pyramid_modes`' mode `m` in each function.
    shares: Vec<Vec<f64>>,
}

impl Lagrange {
    /// The highest order. It bounds the tables that `evaluate` keeps on the stack.
    pub const MAX_ORDER: usize = 10;

    /// The functions of one order.
    ///
    /// # Panics
    /// If the order is zero or above [`Self::MAX_ORDER`].
    pub fn new(shape: Shape, order: usize) -> Self {
        assert!((1..=Self::MAX_ORDER).contains(&order), "a cell cannot have the order {order}");
        let corners: Vec<_> =
            shape.vertices().iter().map(|vertex| vertex.map(|x| x as usize * order)).collect();
        let inside = |&[i, j, k]: &[usize; 3]| match shape {
            Shape::Tetrahedron => i + j + k <= order,
            Shape::Prism => i + j <= order,
            Shape::Pyramid => i.max(j) + k <= order,
            Shape::Hexahedron => true,
        };
        let n = order + 1;
        let cube = (0..n * n * n).map(|m| [m % n, m / n % n, m / (n * n)]);
        let others = cube.filter(inside).filter(|point| !corners.contains(point));
        let lattice: Vec<_> = corners.iter().copied().chain(others).collect();
        let points: Vec<_> = lattice.iter().map(|p| p.map(|i| i as f64 / order as f64)).collect();
        let mut shares = Vec::new();
        if shape == Shape::Pyramid {
            let row = |&point| pyramid_modes(order, point).iter().map(|mode| mode.value).collect();
            shares = inverse(points.iter().map(row).collect());
        }
        Self { shape, order, points, lattice, shares }
    }

    /// The lattice: the vertices, and then the other points with x fastest and z slowest.
    pub fn points(&self) -> &[[f64; 3]] {
        &self.points
    }

    /// Fills in each function's value and reference gradient, in the order of [`Self::points`].
    pub fn evaluate(&self, point: [f64; 3], values: &mut [f64], gradients: &mut [[f64; 3]]) {
        // Nearly all cells have a low order, and tables for the highest would take most of their time.
        match self.order {
            ..=2 => self.with_tables::<3>(point, values, gradients),
            _ => self.with_tables::<{ Self::MAX_ORDER + 1 }>(point, values, gradients),
        }
    }

    /// `N` is above the order.
    fn with_tables<const N: usize>(
        &self,
        point: [f64; 3],
        values: &mut [f64],
        gradients: &mut [[f64; 3]],
    ) {
        let (values, gradients) =
            (&mut values[..self.points.len()], &mut gradients[..self.points.len()]);
        let mut fill = |function: &dyn Fn(usize, [usize; 3]) -> Dual| {
            for (n, &indices) in self.lattice.iter().enumerate() {
                Dual { value: values[n], gradient: gradients[n] } = function(n, indices);
            }
        };
        let [x, y, z] = Dual::coordinates(point);
        let (one, p) = (Dual::ONE, self.order);
        match self.shape {
            Shape::Tetrahedron => {
                let [x, y, z, rest] = [x, y, z, one - x - y - z].map(|t| self.factors::<N>(t));
                fill(&|_, [i, j, k]| x[i] * y[j] * z[k] * rest[p - i - j - k]);
            }
            Shape::Prism => {
                let [x, y, rest, z, down] =
                    [x, y, one - x - y, z, one - z].map(|t| self.factors::<N>(t));
                fill(&|_, [i, j, k]| x[i] * y[j] * rest[p - i - j] * z[k] * down[p - k]);
            }
            Shape::Pyramid => {
                let modes = pyramid_modes(p, point);
                let terms = || modes.iter().zip(&self.shares);
                fill(&|n, _| {
                    terms().fold(Dual::default(), |sum, (&mode, row)| sum + mode * row[n])
                });
            }
            Shape::Hexahedron => {
                let [x, y, z] = [x, y, z].map(|t| {
                    let (mut line, back) = (self.factors::<N>(t), self.factors::<N>(one - t));
                    (0..=p).for_each(|i| line[i] = line[i] * back[p - i]);
                    line
                });
                fill(&|_, [i, j, k]| x[i] * y[j] * z[k]);
            }
        }
    }

    /// Entry `i` is one on the lattice's plane `t = i / order`, and zero on the planes below it.
    #[inline]
    fn factors<const N: usize>(&self, t: Dual) -> [Dual; N] {
        let mut factors = [Dual::ONE; N];
        for i in 0..self.order {
            let distance = t * self.order as f64 - Dual::ONE * i as f64;
            factors[i + 1] = factors[i] * distance * (1.0 / (i + 1) as f64);
        }
        factors
    }
}

/// An orthogonal basis of the pyramid's nodal space.
fn pyramid_modes(order: usize, point: [f64; 3]) -> Vec<Dual> {
    let [a, b, s] = Dual::collapsed(point);
    let legendre = |t| jacobi(0, 0, [Dual::ONE - t, t]).take(order + 1).enumerate();
    let mut modes = Vec::new();
    for (i, along_x) in legendre(a) {
        for (j, along_y) in legendre(b) {
            let m = i.max(j);
            let base = along_x * along_y * s.power(m);
            let heights = jacobi(2 * m + 2, 0, [s, Dual::ONE - s]).take(order + 1 - m);
            modes.extend(heights.map(|height| base * height));
        }
    }
    modes
}

/// The inverse of a regular matrix, by Gauss-Jordan elimination with row pivoting.
fn inverse(mut rows: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    let n = rows.len();
    for (i, row) in rows.iter_mut().enumerate() {
        row.extend((0..n).map(|j| f64::from(i == j)));
    }
    for k in 0..n {
        let largest = (k..n).max_by(|&i, &j| rows[i][k].abs().total_cmp(&rows[j][k].abs()));
        rows.swap(k, largest.unwrap_or(k));
        let pivot: Vec<f64> = rows[k].iter().map(|x| x / rows[k][k]).collect();
        for row in &mut rows {
            let factor = row[k];
            row.iter_mut().zip(&pivot).for_each(|(x, p)| *x -= factor * p);
        }
        rows[k] = pivot;
    }
    rows.iter().map(|row| row[n..].to_vec()).collect()
}
