//! Spline interpolation: good points for it, and the inverse of its matrix.

use multiversion::multiversion;
use num_complex::Complex64;

use crate::{Banded, Family, KnotVector, MAX_DEGREE};

/// How many reals stay in the first-level cache while the elimination steps pass over them.
const CACHE_BLOCK: usize = 2048;

/// One step of an elimination: `x[target] = keep · x[target] + factor · x[source]`.
#[derive(Debug, Clone, Copy)]
struct Step {
    target: usize,
    source: usize,
    keep: f64,
    factor: f64,
}

/// The inverse of a totally positive banded matrix, which needs no pivoting.
#[derive(Debug, Clone)]
pub struct BandedInverse {
    size: usize,
    steps: Vec<Step>,
}

impl BandedInverse {
    /// Factorises a square `matrix`.
    pub fn new(matrix: &Banded) -> Self {
        let size = matrix.rows();
        let mut steps = Vec::new();
        // Row i of the upper factor, from its diagonal on.
        let mut upper: Vec<Vec<f64>> = Vec::with_capacity(size);
        for target in 0..size {
            let support = matrix.support(target);
            let start = support.start;
            let mut row: Vec<f64> = support.map(|column| matrix.get(target, column)).collect();
            for source in start..target {
                let factor = -row[source - start] / upper[source][0];
                row.resize(row.len().max(source - start + upper[source].len()), 0.0);
                for (entry, above) in row[source - start..].iter_mut().zip(&upper[source]) {
                    *entry += factor * above;
                }
                steps.push(Step { target, source, keep: 1.0, factor });
            }
            upper.push(row.split_off(target - start));
        }
        for (target, row) in upper.iter().enumerate().rev() {
            let mut keep = 1.0 / row[0];
            for (k, entry) in row.iter().enumerate().skip(1) {
                steps.push(Step { target, source: target + k, keep, factor: -entry / row[0] });
                keep = 1.0;
            }
            steps.push(Step { target, source: target, keep, factor: 0.0 });
        }
        steps.retain(|step| step.keep != 1.0 || step.factor != 0.0);
        Self { size, steps }
    }

    /// Solves in place along the middle index of `values[outer][size][inner]`.
    pub fn solve(&self, inner: usize, values: &mut [Complex64]) {
        if !self.steps.is_empty() {
            eliminate(self, inner, bytemuck::cast_slice_mut(values));
        }
    }
}

#[multiversion(targets("x86_64+avx512f+avx512vl+avx2+fma", "x86_64+avx2+fma", "aarch64+neon"))]
fn eliminate(inverse: &BandedInverse, inner: usize, values: &mut [f64]) {
    let (row, block) = (2 * inner, 2 * inner * inverse.size);
    for group in values.chunks_mut(block * (CACHE_BLOCK / block).max(1)) {
        for step in &inverse.steps {
            let (target, source) = (step.target * row, step.source * row);
            assert!(target + row <= block && source + row <= block);
            if inner == 1 {
                for values in group.chunks_exact_mut(block) {
                    combine::<2>(step, values, target, source);
                }
                continue;
            }
            for values in group.chunks_exact_mut(block) {
                let mut done = 0;
                while done + 8 <= row {
                    combine::<8>(step, values, target + done, source + done);
                    done += 8;
                }
                while done < row {
                    combine::<2>(step, values, target + done, source + done);
                    done += 2;
                }
            }
        }
    }
}

#[inline(always)]
fn combine<const LANES: usize>(step: &Step, values: &mut [f64], target: usize, source: usize) {
    let mut sum = [0.0; LANES];
    let (kept, added) = (&values[target..][..LANES], &values[source..][..LANES]);
    for lane in 0..LANES {
        sum[lane] = step.factor.mul_add(added[lane], step.keep * kept[lane]);
    }
    values[target..][..LANES].copy_from_slice(&sum);
}

/// The extrema of the spline that swings between −1 and 1 as often as it can.
///
/// Interpolation at these points is well conditioned for any degree and knots. On one span they are
/// the Chebyshev–Lobatto points, where the Greville points would be equidistant.
pub fn demko_points(knots: &KnotVector) -> Vec<f64> {
    let mut points = knots.greville();
    let count = points.len();
    if knots.degree() == 1 {
        return points;
    }
    let sign = |i: usize| if i.is_multiple_of(2) { 1.0 } else { -1.0 };
    for _ in 0..4 {
        let mut spline: Vec<Complex64> = (0..count).map(|i| sign(i).into()).collect();
        BandedInverse::new(&knots.table(Family::Nodal, &points)).solve(1, &mut spline);
        let evaluate = |basis: fn(&KnotVector, f64, &mut [f64]) -> usize, t: f64| -> f64 {
            let mut values = [0.0; MAX_DEGREE + 1];
            let first = basis(knots, t, &mut values);
            (0..=knots.degree()).map(|k| values[k] * spline[first + k].re).sum()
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

/// Where a function that is negative at `low` turns positive.
fn bisect(mut low: f64, mut high: f64, function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..50 {
        let middle = (low + high) / 2.0;
        if function(middle) < 0.0 { low = middle } else { high = middle }
    }
    (low + high) / 2.0
}
