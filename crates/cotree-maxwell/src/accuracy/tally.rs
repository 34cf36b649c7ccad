//! Adds up the elements' errors, as matrices between the ports and as each element's share.
//!
//! An element's error of F is w s², with a weight w and the error s of its flux, and with no conjugate.
//! Its real part is at most |Re w| |s|² + 2 |Im w| |Re s| |Im s|, and its imaginary part likewise. So
//! an error in the air counts toward R only as far as the field there is out of phase with the current.

use cotree_linalg::{C64, Comm, vectorised};
use nalgebra::{DMatrix, DVector};

use crate::accuracy::measures::{Measure, eigen};
use crate::accuracy::residuals::Outline;

/// A loss's crossed errors are summed with their signs, and this share of their bound is added for the
/// doubt in that sum. Their bound alone is often a hundred times too high, because the parts of the field in and
/// out of phase with the current err in unlike ways.
const UNSIGNED: f64 = 0.1;
/// In a slender tetrahedron with no skin, the crossed errors of H count toward a loss by this share. Such cells
/// line the edges of conductors, where the fields in and out of phase differ in shape. Raising their degree
/// changes R by a quarter of their full sum. The errors of E count in full, since near a resonance its two
/// phases are alike.
const UNLIKE_PHASES: f64 = 0.5;
/// A tetrahedron is slender if its volume is above this many cubes of its least height. A regular one has 0.2.
const SLENDER: f64 = 2.0;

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
        // With few modes, loops of unknown length would cost more than their sums.
        match width {
            2 => return self.set_of::<2>(rows),
            4 => return self.set_of::<4>(rows),
            6 => return self.set_of::<6>(rows),
            8 => return self.set_of::<8>(rows),
            _ => self.clear(),
        }
        for row in rows.chunks_exact(width) {
            for (i, left) in row.iter().enumerate() {
                let sums = &mut self.0[i * (i + 1) / 2..][..=i];
                sums.iter_mut().zip(row).for_each(|(sum, right)| *sum += left * right);
            }
        }
    }

    fn set_of<const WIDTH: usize>(&mut self, rows: &[f64]) {
        let sums = vectorised(
            #[inline(always)]
            |_| {
                let mut sums = [[0.0; WIDTH]; WIDTH];
                for row in rows.as_chunks::<WIDTH>().0 {
                    for i in 0..WIDTH {
                        for j in 0..WIDTH {
                            sums[i][j] += row[i] * row[j];
                        }
                    }
                }
                sums
            },
        );
        for (i, row) in sums.iter().enumerate() {
            self.0[i * (i + 1) / 2..][..=i].copy_from_slice(&row[..=i]);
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
    /// The direct errors, and the bound on the crossed ones.
    sums: [Gram; 2],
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
        Self { squares: Gram(squares.collect()), rows, sums: [(); 2].map(|()| Gram::new(modes)) }
    }
}

/// The number of measures: R and X for given currents, and G and B for given voltages.
pub(super) const MEASURES: usize = 4;

/// The errors so far.
pub(super) struct Tally {
    measures: [Option<(Measure, [Part; 2])>; MEASURES],
    scales: Vec<f64>,
    /// The sum of the errors' products, each times the imaginary part of its weight.
    signed: Gram,
    /// `[element][direction][measure]`: the direct error, and the bound on the crossed one.
    pub(super) shares: Vec<[[[f32; 2]; MEASURES]; 3]>,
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
            signed: Gram::new(scales.len()),
            shares: vec![Default::default(); elements],
            powers: vec![0.0; elements],
        }
    }

    /// Adds the error `weight` s² in an element, where `errors` has the products of s. A share `skin` of its
    /// modulus counts as a loss whatever its phase.
    pub(super) fn add(&mut self, element: &Outline, weight: C64, skin: f64, errors: &Gram) {
        let modulus = weight.norm_sqr().sqrt();
        self.powers[element.element as usize] += modulus * errors.trace(&self.scales);
        let is_slender = element.tied == 3 && element.volume > SLENDER * element.thinnest.powi(3);
        let is_of_plain_h = weight.im > 0.0 && skin < 1e-3;
        let in_phase = if is_slender && is_of_plain_h { UNLIKE_PHASES } else { 1.0 };
        self.signed.add(in_phase * weight.im, errors);
        let shares = &mut self.shares[element.element as usize];
        for (number, measure) in self.measures.iter_mut().enumerate() {
            let Some((measure, [real, imaginary])) = measure else { continue };
            let (direct, crossed) = if measure.is_loss {
                (
                    weight.re.abs() + skin * modulus,
                    in_phase * measure.phase_weight * weight.im.abs(),
                )
            } else {
                (weight.im.abs(), weight.re.abs())
            };
            let squares =
                [real.squares.dot(errors).max(0.0), imaginary.squares.dot(errors).max(0.0)];
            // 2xy is at most t x² + y² / t, which is a sum of squares, and equal to it at t = y / x.
            let t = (squares[1] / squares[0]).sqrt();
            let factors = if t.is_normal() { [crossed * t, crossed / t] } else { [0.0; 2] };
            for (part, factor) in [real, imaginary].into_iter().zip(factors) {
                part.sums[0].add(direct, errors);
                part.sums[1].add(factor, errors);
            }
            let own = [
                direct * (squares[0] + squares[1]),
                factors[0] * squares[0] + factors[1] * squares[1],
            ];
            for direction in element.direction..element.direction + element.tied {
                for (share, own) in shares[usize::from(direction)][number].iter_mut().zip(own) {
                    *share += (own / f64::from(element.tied)) as f32;
                }
            }
        }
    }

    /// One for each measure. Collective.
    pub(super) fn totals(&self, comm: &Comm) -> [Option<Total>; MEASURES] {
        let width = 2 * self.scales.len();
        let summed = |gram: Option<&Gram>| {
            let mut sum = gram.cloned().unwrap_or_else(|| Gram::new(width / 2));
            comm.sum(&mut sum.0);
            sum.matrix(width)
        };
        let signed = summed(Some(&self.signed));
        // Rounding could leave one rank without a measure that the others have, so all send the same amount.
        let totals = self.measures.each_ref().map(|measure| {
            let sums = [0, 1].map(|kind| {
                [0, 1]
                    .map(|part| summed(measure.as_ref().map(|(_, parts)| &parts[part].sums[kind])))
            });
            let Some((measure, [Part { rows: x, .. }, Part { rows: y, .. }])) = measure else {
                return Total { worst: -1.0, sum: 0.0, crossed: 0.0 };
            };
            let [direct, bound] = sums
                .map(|[real, imaginary]| x * real * x.transpose() + y * imaginary * y.transpose());
            let mut crossed = bound.clone();
            if measure.is_loss {
                let half = x * &signed * y.transpose() * measure.phase_weight;
                let (values, vectors) = eigen(&half + half.transpose());
                let sizes = DMatrix::from_diagonal(&DVector::from_vec(values).abs());
                crossed =
                    &bound * UNSIGNED + &vectors * sizes * vectors.transpose() * (1.0 - UNSIGNED);
            }
            let share = Some(crossed.trace() / bound.trace()).filter(|share| share.is_finite());
            let values = eigen(direct + crossed).0;
            let (sum, crossed) = (values.iter().sum::<f64>(), share.unwrap_or(1.0));
            // An estimate that has overflowed must not pass for a small one.
            if sum.is_finite() {
                Total { worst: values.into_iter().fold(0.0, f64::max), sum, crossed }
            } else {
                Total { worst: 1.0, sum: f64::INFINITY, crossed }
            }
        });
        let mut agreed = totals.to_vec();
        comm.broadcast(0, &mut agreed);
        std::array::from_fn(|measure| Some(agreed[measure]).filter(|total| total.worst >= 0.0))
    }
}

/// The errors of one measure over all elements.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Total {
    /// That of the worst combination of the ports.
    pub(super) worst: f64,
    /// The sum of the elements' shares.
    pub(super) sum: f64,
    /// The factor with which their crossed errors count in that.
    pub(super) crossed: f64,
}
