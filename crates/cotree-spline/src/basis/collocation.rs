//! Spline interpolation: good points for it, and the inverse of its matrix.

use crate::{Banded, Family, KnotVector, MAX_DEGREE};

/// The inverse is computed only this far from its diagonal, where it has decayed below rounding at
/// any degree. A smaller reach would be quicker for long knot vectors, but would cut off entries
/// that count.
const REACH: usize = 256;

/// The LU factors of a collocation matrix. Such a matrix is totally positive, so it needs no
/// pivoting.
struct Factors {
    /// The row operations that make it upper triangular: target, source and factor.
    operations: Vec<(usize, usize, f64)>,
    /// Each row of the upper factor, from its diagonal on.
    upper: Vec<Vec<f64>>,
}

impl Factors {
    fn new(matrix: &Banded) -> Self {
        let (mut operations, mut upper) = (Vec::new(), Vec::<Vec<f64>>::new());
        for target in 0..matrix.rows() {
            let support = matrix.support(target);
            let start = support.start;
            let mut row: Vec<f64> = support.map(|column| matrix.get(target, column)).collect();
            for source in start..target {
                let factor = -row[source - start] / upper[source][0];
                row.resize(row.len().max(source - start + upper[source].len()), 0.0);
                for (entry, above) in row[source - start..].iter_mut().zip(&upper[source]) {
                    *entry += factor * above;
                }
                operations.push((target, source, factor));
            }
            upper.push(row.split_off(target - start));
        }
        Self { operations, upper }
    }

    /// Solves for the entries from `first` on that `values` covers, as if all others were zero.
    fn solve(&self, first: usize, mut values: Vec<f64>) -> Vec<f64> {
        let end = first + values.len();
        let operations =
            &self.operations[self.operations.partition_point(|operation| operation.0 < first)..];
        for &(target, source, factor) in operations.iter().take_while(|operation| operation.0 < end)
        {
            if source >= first {
                values[target - first] += factor * values[source - first];
            }
        }
        for (i, row) in self.upper[first..end].iter().enumerate().rev() {
            let known: f64 = row.iter().zip(&values[i..]).skip(1).map(|(entry, x)| entry * x).sum();
            values[i] = (values[i] - known) / row[0];
        }
        values
    }
}

/// The rows of the inverse of a collocation matrix, each from its first to its last entry that is
/// not `negligible`. They decay exponentially from the diagonal.
pub(crate) fn inverse(matrix: &Banded, negligible: f64) -> Vec<(usize, Vec<f64>)> {
    let (size, factors) = (matrix.rows(), Factors::new(&matrix.transposed()));
    let row = |i: usize| {
        let window = i.saturating_sub(REACH)..size.min(i + REACH);
        let start = window.start;
        let row = factors.solve(start, window.map(|k| f64::from(k == i)).collect());
        let counts = |value: &f64| value.abs() >= negligible;
        let first = row.iter().position(counts).unwrap_or(i - start);
        let last = row.iter().rposition(counts).unwrap_or(i - start);
        (start + first, row[first..=last].to_vec())
    };
    (0..size).map(row).collect()
}

/// The Demko points: the extrema of the spline that swings between −1 and 1 as often as it can.
///
/// Interpolation at these points is well conditioned for any degree and knots. On one span they are
/// the Chebyshev–Lobatto points, where the Greville points would be equidistant.
pub(crate) fn demko_points(knots: &KnotVector) -> Vec<f64> {
    let mut points = knots.greville();
    let count = points.len();
    if knots.degree() == 1 {
        return points;
    }
    let sign = |i: usize| if i.is_multiple_of(2) { 1.0 } else { -1.0 };
    for _ in 0..4 {
        let spline = Factors::new(&knots.table(Family::Nodal, &points))
            .solve(0, (0..count).map(sign).collect());
        let evaluate = |basis: fn(&KnotVector, f64, &mut [f64]) -> usize, t: f64| -> f64 {
            let mut values = [0.0; MAX_DEGREE + 1];
            let first = basis(knots, t, &mut values);
            (0..=knots.degree()).map(|k| values[k] * spline[first + k]).sum()
        };
        let zeros: Vec<f64> = (1..count)
            .map(|i| bisect(points[i - 1], points[i], |t| sign(i) * evaluate(KnotVector::nodal, t)))
            .collect();
        for i in 1..count - 1 {
            let falling = |t| -sign(i) * evaluate(KnotVector::derivative, t);
            points[i] = bisect(zeros[i - 1], zeros[i], falling);
        }
    }
    points
}

impl KnotVector {
    /// The matrix that takes a spline's coefficients on `other` to those of its interpolant here. It
    /// keeps the values at both ends.
    pub fn interpolation_of(&self, other: &Self) -> Banded {
        let points = demko_points(self);
        let rows = inverse(&self.table(Family::Nodal, &points), f64::EPSILON / 8.0);
        Banded::from_rows(points.len(), rows).times(&other.table(Family::Nodal, &points))
    }
}

/// Where a function that is negative at `low` turns positive.
fn bisect(mut low: f64, mut high: f64, function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..50 {
        let middle = (low + high) / 2.0;
        if function(middle) < 0.0 { low = middle } else { high = middle }
    }
    (low + high) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_matrix_times_its_inverse_is_the_identity() {
        let knots = KnotVector::uniform(5, 3 * REACH).unwrap();
        let matrix = knots.table(Family::Nodal, &demko_points(&knots));
        let product = Banded::from_rows(matrix.rows(), inverse(&matrix, 1e-14)).times(&matrix);
        for row in 0..product.rows() {
            for column in product.support(row).chain([row]) {
                assert!((product.get(row, column) - f64::from(row == column)).abs() < 1e-10);
            }
        }
    }
}
