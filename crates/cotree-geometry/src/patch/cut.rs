//! Parts of a patch, by knot insertion.

use std::array::from_fn;

use cotree_spline::KnotVector;

use super::Patch;
use crate::error::Result;
use crate::vector::{flat, grid, lerp};

/// Knots of different patches that are this close are one knot, rounded in two ways.
pub(crate) const KNOT_TOLERANCE: f64 = 2e-5;

impl Patch {
    /// The part between the parameters `from` and `to` of one direction, exactly.
    pub(crate) fn part(&self, direction: usize, from: f64, to: f64) -> Result<Self> {
        if (from, to) == (0.0, 1.0) {
            return Ok(self.clone());
        }
        let old = &self.knots[direction];
        // A cut a rounding error away from a knot would leave a sliver of a span.
        let [from, to] = [from, to].map(|cut| {
            let reach = (0.01 * (to - from)).min(KNOT_TOLERANCE);
            let mut inner = old.knots().iter().copied().filter(|&knot| 0.0 < knot && knot < 1.0);
            inner.find(|knot| 0.0 < cut && cut < 1.0 && (knot - cut).abs() <= reach).unwrap_or(cut)
        });
        let new = knots_between(old, from, to)?;
        let degree = old.degree();
        let inner = old.knots().iter().copied().filter(|&knot| from < knot && knot < to);
        let unscaled: Vec<f64> =
            [vec![from; degree + 1], inner.collect(), vec![to; degree + 1]].concat();

        let old_counts = self.counts();
        let mut counts = old_counts;
        counts[direction] = new.function_count();
        let (points, weights) = grid(counts)
            .map(|index| {
                let i = index[direction];
                let [x, y, z, weight] =
                    blossom(old, unscaled[i], &unscaled[i + 1..=i + degree], |j| {
                        let mut index = index;
                        index[direction] = j;
                        self.relative(flat(index, old_counts))
                    });
                (from_fn(|axis| self.points[0][axis] + [x, y, z][axis] / weight), weight)
            })
            .unzip();
        let mut knots = self.knots.clone();
        knots[direction] = new;
        Self::new(knots, points, weights)
    }
}

/// The knots between `from` and `to`, stretched to [0, 1].
pub(crate) fn knots_between(knots: &KnotVector, from: f64, to: f64) -> Result<KnotVector> {
    let all = knots.knots();
    let inner =
        &all[all.partition_point(|&knot| knot <= from)..all.partition_point(|&knot| knot < to)];
    let scaled: Vec<f64> = inner.iter().map(|knot| (knot - from) / (to - from)).collect();
    Ok(KnotVector::with_inner(knots.degree(), &scaled)?)
}

/// The polar form at `arguments` of the spline's polynomial piece just after `within`.
fn blossom(
    knots: &KnotVector,
    within: f64,
    arguments: &[f64],
    coefficient: impl Fn(usize) -> [f64; 4],
) -> [f64; 4] {
    let (degree, t) = (knots.degree(), knots.knots());
    let first = t[degree + 1..knots.function_count()].partition_point(|&knot| knot <= within);
    let mut values: Vec<[f64; 4]> = (first..=first + degree).map(coefficient).collect();
    for level in 1..=degree {
        for j in (level..=degree).rev() {
            let (left, right) = (t[first + j], t[first + j + degree + 1 - level]);
            let share = (arguments[degree - level] - left) / (right - left);
            values[j] = lerp(values[j - 1], values[j], share);
        }
    }
    values[degree]
}
