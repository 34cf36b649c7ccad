//! Adds up the elements' errors, as matrices between the ports and as each element's share.
//!
//! An element's error of F is w s², with a weight w and the error s of its flux, and with no conjugate.
//! Its real part is at most |Re w| |s|² + 2 |Im w| |Re s| |Im s|, and its imaginary part likewise. So
//! an error in the air counts toward R only as far as the field there is out of phase with the current.

use cotree_linalg::{C64, Comm};
use nalgebra::DMatrix;

use crate::accuracy::measures::{Measure, eigen};
use crate::accuracy::residuals::Outline;

/// A symmetric matrix between the real and imaginary parts of all modes, which alternate. It holds the
/// lower triangle, by rows.
#[derive(Clone)]
pub(super) struct Gram(Vec<f64>);

impl Gram {
    pub(super) fn new(modes: usize) -> Self {
        Self(vec![0.0; modes * (2 * modes + 1)])
    }

    pub(super) fn clear(&mut self) {
        self.0.fill(0.0);
    }

    /// Makes it the sum of the outer products of `rows`, each of `width` numbers.
    pub(super) fn set(&mut self, rows: &[f64], width: usize) {
        self.clear();
        if let [real, mixed, imaginary] = &mut self.0[..] {
            // With one mode, which is the usual case, the loops below would cost more than their sums.
            for row in rows.chunks_exact(2) {
                *real += row[0] * row[0];
                *mixed += row[0] * row[1];
                *imaginary += row[1] * row[1];
            }
            return;
        }
        for row in rows.chunks_exact(width) {
            for (i, left) in row.iter().enumerate() {
                let sums = &mut self.0[i * (i + 1) / 2..][..=i];
                sums.iter_mut().zip(row).for_each(|(sum, right)| *sum += left * right);
            }
        }
    }

    pub(super) fn add(&mut self, factor: f64, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(sum, entry)| *sum += factor * entry);
    }

    /// The sum of the modes' squared moduli, each times its scale.
    pub(super) fn trace(&self, scales: &[f64]) -> f64 {
        (0..2 * scales.len()).map(|i| scales[i / 2] * self.0[i * (i + 3) / 2]).sum()
    }

    fn dot(&self, other: &Self) -> f64 {
        self.0.iter().zip(&other.0).map(|(left, right)| left * right).sum()
    }

    fn matrix(&self, width: usize) -> DMatrix<f64> {
        DMatrix::from_fn(width, width, |i, j| self.0[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)])
    }
}

/// The real or the imaginary part of the errors of a measure's combinations.
struct Part {
    /// Takes the modes' parts to this part of each combination.
    rows: DMatrix<f64>,
    /// Its product with a Gram matrix is the sum of the squares of this part over the combinations.
    squares: Gram,
    sum: Gram,
}

impl Part {
    fn new(amplitudes: &DMatrix<C64>, of: fn(C64) -> f64) -> Self {
        let (modes, combinations) = amplitudes.shape();
        let rows = DMatrix::from_fn(combinations, 2 * modes, |row, column| {
            of(amplitudes[(column / 2, row)] * [C64::ONE, C64::I][column % 2])
        });
        let products = rows.transpose() * &rows;
        let entries = (0..2 * modes).flat_map(|i| (0..=i).map(move |j| (i, j)));
        let squares = entries.map(|(i, j)| products[(i, j)] * if i == j { 1.0 } else { 2.0 });
        Self { squares: Gram(squares.collect()), rows, sum: Gram::new(modes) }
    }
}

/// The number of measures: R and X for given currents, and G and B for given voltages.
pub(super) const MEASURES: usize = 4;

/// The errors so far.
pub(super) struct Tally {
    measures: [Option<(Measure, [Part; 2])>; MEASURES],
    scales: Vec<f64>,
    /// `[element][direction][measure]`.
    pub(super) shares: Vec<[[f32; MEASURES]; 3]>,
    /// For each element, the modulus of its error of F, with the modes scaled.
    pub(super) powers: Vec<f64>,
}

impl Tally {
    /// `scales` has one over each mode's stored power.
    pub(super) fn new(
        measures: [Option<Measure>; MEASURES],
        scales: &[f64],
        elements: usize,
    ) -> Self {
        let with_parts = |measure: Measure| {
            let parts = [|z: C64| z.re, |z: C64| z.im].map(|of| Part::new(&measure.amplitudes, of));
            (measure, parts)
        };
        Self {
            measures: measures.map(|measure| measure.map(with_parts)),
            scales: scales.to_vec(),
            shares: vec![Default::default(); elements],
            powers: vec![0.0; elements],
        }
    }

    /// Adds the error `weight` s² in an element, where `errors` has the products of s. A share `skin` of its
    /// modulus counts as a loss whatever its phase.
    pub(super) fn add(&mut self, element: &Outline, weight: C64, skin: f64, errors: &Gram) {
        let modulus = weight.norm_sqr().sqrt();
        self.powers[element.element as usize] += modulus * errors.trace(&self.scales);
        let shares = &mut self.shares[element.element as usize];
        for (number, measure) in self.measures.iter_mut().enumerate() {
            let Some((measure, [real, imaginary])) = measure else { continue };
            let (direct, crossed) = if measure.is_loss {
                (weight.re.abs() + skin * modulus, measure.phase_weight * weight.im.abs())
            } else {
                (weight.im.abs(), weight.re.abs())
            };
            let squares =
                [real.squares.dot(errors).max(0.0), imaginary.squares.dot(errors).max(0.0)];
            // 2xy is at most t x² + y² / t, which is a sum of squares, and equal to it at t = y / x.
            let t = (squares[1] / squares[0]).sqrt();
            let factors = if t.is_normal() {
                [direct + crossed * t, direct + crossed / t]
            } else {
                [direct; 2]
            };
            real.sum.add(factors[0], errors);
            imaginary.sum.add(factors[1], errors);
            let share =
                (factors[0] * squares[0] + factors[1] * squares[1]) / f64::from(element.tied);
            for direction in element.direction..element.direction + element.tied {
                shares[usize::from(direction)][number] += share as f32;
            }
        }
    }

    /// For each measure: the error of its worst combination, and the sum of its shares. Collective.
    pub(super) fn totals(&self, comm: &Comm) -> [Option<[f64; 2]>; MEASURES] {
        let modes = self.scales.len();
        // Rounding could leave one rank without a measure that the others have, so all send the same amount.
        let totals = self.measures.each_ref().map(|measure| {
            let mut sums = [0, 1].map(|part| {
                measure.as_ref().map_or(Gram::new(modes), |(_, parts)| parts[part].sum.clone())
            });
            sums.iter_mut().for_each(|sum| comm.sum(&mut sum.0));
            let Some((_, parts)) = measure else { return [-1.0; 2] };
            let [real, imaginary] = [0, 1].map(|part| {
                &parts[part].rows * sums[part].matrix(2 * modes) * parts[part].rows.transpose()
            });
            let values = eigen(real + imaginary).0;
            let total: f64 = values.iter().sum();
            // An estimate that has overflowed must not pass for a small one.
            if total.is_finite() {
                [values.into_iter().fold(0.0, f64::max), total]
            } else {
                [1.0, f64::INFINITY]
            }
        });
        let mut agreed = totals.to_vec();
        comm.broadcast(0, &mut agreed);
        std::array::from_fn(|measure| Some(agreed[measure]).filter(|total| total[0] >= 0.0))
    }
}
