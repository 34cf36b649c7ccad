//! Recombines the ports into modes.
//!
//! A transformer's leakage is a small difference of its self and mutual inductances, and the
//! resistance of a line with open ends is one of huge capacitive impedances. Each becomes the
//! impedance of a mode, so that a fit with a relative error keeps it. The ports' voltages are T
//! times the modes', and the modes' currents Tᵀ times the ports', which preserves the power.

use super::matrices::{Complex, Real, block, congruent, eigen, inverse, magnitude, scaled};
use super::sample::Sample;
use crate::{C64, FitError};

/// Ports are recombined if the least eigenvalue of their scaled impedance is below this, which for
/// two coils means a coupling above 0.8. Ports that stay apart make a smaller circuit.
const TIGHT: f64 = 0.2;
/// What is left of a value after cancellation is noise if it is below this share of the value.
const NOISE: f64 = 1e-11;
/// Y is used for a mode if what is left of Z after cancellation is below this share.
const CANCELLED: f64 = 1e-6;

pub(crate) struct Modes {
    /// T.
    pub(crate) voltages: Real,
    inverse: Real,
    /// Whether each mode is open at 0 Hz.
    pub(crate) open: Vec<bool>,
}

impl Modes {
    pub(crate) fn new(dc: Option<&Sample>, samples: &[&Sample]) -> Result<Self, FitError> {
        let mut modes = Self::with_open_apart(dc, samples[0])?;
        for open in [true, false] {
            let members = modes.select(open);
            // Cost grows with the number of samples, and a hundred show the tightest coupling.
            let thinned = samples.iter().step_by(samples.len().div_ceil(100));
            let own = |z: Complex| block(&z, &members, &members);
            let mut blocks: Vec<Complex> = thinned.map(|one| own(modes.impedance(one))).collect();
            let resistance = dc.filter(|_| !open).map(|dc| own(modes.at_dc(dc)).map(|z| z.re));
            blocks.retain(|z| (0..z.nrows()).all(|i| z[(i, i)].norm() > 0.0));
            if members.len() > 1 && !blocks.is_empty() {
                modes.decouple(&members, resistance, &blocks);
            }
        }
        Ok(modes)
    }

    /// Finds the combinations of port voltages that drive no current at 0 Hz. Each raises one
    /// floating conductor, so its entries are 0, 1 and -1.
    fn with_open_apart(dc: Option<&Sample>, lowest: &Sample) -> Result<Self, FitError> {
        let count = lowest.ports();
        let mut suspects: Vec<usize> =
            (0..count).filter(|&p| dc.is_none_or(|dc| dc.z[(p, p)].is_nan())).collect();
        // What conducts is resistive or inductive, and not capacitive. Where a perfect conductor
        // leaves no Y at 0 Hz, the lowest frequency must tell.
        let conductance = dc.map(|dc| block(&dc.y, &suspects, &suspects));
        let telling = dc.filter(|_| conductance.is_some_and(|g| !g.sum().is_nan()));
        let mut rest = telling.unwrap_or(lowest).y.map(|y| y.re - y.im);
        let sizes: Vec<f64> = (0..count).map(|p| rest[(p, p)].abs()).collect();
        let mut voltages = Real::identity(count, count);
        let had_suspects = !suspects.is_empty();
        // Gaussian elimination takes out the ports that conduct, the strongest first.
        while let Some(pivot) = (suspects.iter().copied())
            .filter(|&p| rest[(p, p)] > NOISE * sizes[p])
            .max_by(|&a, &b| rest[(a, a)].total_cmp(&rest[(b, b)]))
        {
            suspects.retain(|&p| p != pivot);
            for &p in &suspects {
                let factor = rest[(p, pivot)] / rest[(pivot, pivot)];
                suspects.iter().for_each(|&q| rest[(p, q)] -= factor * rest[(pivot, q)]);
                (0..count).for_each(|port| voltages[(port, p)] -= factor * voltages[(port, pivot)]);
            }
        }
        if dc.is_some() && had_suspects && suspects.is_empty() {
            return Err(FitError::StartsTooHigh);
        }
        let open: Vec<bool> = (0..count).map(|p| suspects.contains(&p)).collect();
        let joins = voltages.map_with_location(|port, mode, value| {
            if open[mode] && port != mode { value.round() } else { 0.0 }
        });
        let identity = Real::identity(count, count);
        Ok(Self { voltages: &identity + &joins, inverse: identity - joins, open })
    }

    /// If the modes `members` are tightly coupled, replaces them by those that are uncoupled both at
    /// the low end of the band and where the coupling is tightest.
    fn decouple(&mut self, members: &[usize], resistance: Option<Real>, blocks: &[Complex]) {
        let count = members.len();
        let diagonal = |of: &Real| (0..count).map(|i| of[(i, i)].max(1e-200)).collect::<Vec<_>>();
        let looseness = |of: &Real| eigen(scaled(of, &diagonal(of)))[0].0;
        let all: Vec<(f64, Real)> =
            blocks.iter().map(magnitude).map(|of| (looseness(&of), of)).collect();
        let low = resistance.unwrap_or_else(|| all[0].1.clone());
        let present: Vec<usize> = (0..count).filter(|&i| low[(i, i)] > 0.0).collect();
        let low_is_tight = present.len() > 1 && {
            let low = block(&low, &present, &present);
            eigen(scaled(&low, low.diagonal().as_slice()))[0].0 < TIGHT
        };
        let sound = all.iter().filter(|(looseness, _)| *looseness > CANCELLED);
        let loosest = || all.iter().max_by(|a, b| a.0.total_cmp(&b.0));
        let tightest = sound.min_by(|a, b| a.0.total_cmp(&b.0)).or_else(loosest);
        let Some((_, high)) =
            tightest.filter(|_| low_is_tight || all.iter().any(|of| of.0 < TIGHT))
        else {
            return;
        };

        // With high = F Fᵀ, the eigenvectors of F⁻¹ low F⁻ᵀ make both matrices diagonal.
        let (sizes, pairs) = (diagonal(high), eigen(scaled(high, &diagonal(high))));
        let root = |k: usize| pairs[k].0.max(NOISE).sqrt();
        let forth = Real::from_fn(count, count, |i, k| sizes[i].sqrt() * pairs[k].1[i] * root(k));
        let back = Real::from_fn(count, count, |k, i| pairs[k].1[i] / sizes[i].sqrt() / root(k));
        let pairs = eigen(&back * low * back.transpose());
        let turn = Real::from_fn(count, count, |i, k| pairs[k].1[i]);
        let (mut forth, mut back) = (forth * &turn, turn.transpose() * back);
        for k in 0..count {
            // A mode gets the voltage of its strongest port, so that simulators' tolerances suit it.
            let largest =
                forth.column(k).iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs()));
            let largest = largest.expect("there are members");
            forth.column_mut(k).unscale_mut(largest);
            back.row_mut(k).scale_mut(largest);
        }
        let whole = |part: &Real| {
            let place = |mode| members.iter().position(|&member| member == mode);
            self.inverse.map_with_location(|i, j, _| match place(i).zip(place(j)) {
                Some(at) => part[at],
                None => f64::from(i == j),
            })
        };
        let [forth, back] = [whole(&forth), whole(&back)];
        (self.voltages, self.inverse) = (&self.voltages * forth, back * &self.inverse);
    }

    fn select(&self, open: bool) -> Vec<usize> {
        (0..self.open.len()).filter(|&mode| self.open[mode] == open).collect()
    }

    pub(crate) fn open_count(&self) -> usize {
        self.select(true).len()
    }

    /// Whether each mode is simply a port.
    pub(crate) fn are_ports(&self) -> bool {
        self.voltages == Real::identity(self.open.len(), self.open.len())
    }

    /// The ports' Z, from the modes'.
    pub(crate) fn at_ports(&self, modal: &Complex) -> Complex {
        congruent(&self.voltages, modal)
    }

    /// Each port's impedance when all others are shorted, from the modes' Z.
    pub(crate) fn shorted(&self, modal: &Complex) -> Complex {
        let admittance = congruent(&self.inverse.transpose(), &inverse(modal));
        admittance.map_with_location(|i, j, y| if i == j { y.inv() } else { C64::ZERO })
    }

    /// In each column, the modes' currents when 1 A flows into that port and the others are shorted.
    pub(crate) fn shorted_currents(&self, modal: &Complex) -> Complex {
        let (currents, shorted) =
            (inverse(modal) * self.inverse.map(C64::from), self.shorted(modal));
        currents.map_with_location(|_, port, current| current * shorted[(port, port)])
    }

    fn admittance(&self, sample: &Sample) -> Complex {
        congruent(&self.voltages.transpose(), &sample.y)
    }

    /// The modes' Z. Where that of a mode is lost in the rounding of the ports' Z, it comes from Y.
    pub(crate) fn impedance(&self, sample: &Sample) -> Complex {
        let mut z = congruent(&self.inverse, &sample.z);
        let terms = congruent(&self.inverse.abs(), &sample.z.map(|value| value.norm().into()));
        let (lost, kept): (Vec<usize>, Vec<usize>) =
            (0..z.nrows()).partition(|&i| z[(i, i)].norm() < CANCELLED * terms[(i, i)].re);
        if lost.is_empty() {
            return z;
        }
        let across = block(&z, &lost, &kept);
        let better = inverse(&block(&self.admittance(sample), &lost, &lost))
            + &across * inverse(&block(&z, &kept, &kept)) * across.transpose();
        if better.sum().is_finite() {
            put(&mut z, &lost, &better);
        }
        z
    }

    /// The modes' Z at 0 Hz, as far as the ports' matrices tell it. Each real or imaginary part
    /// that they do not is NaN.
    pub(crate) fn at_dc(&self, dc: &Sample) -> Complex {
        let (open, closed) = (self.select(true), self.select(false));
        let (mut z, y) = (self.impedance(dc), self.admittance(dc));
        // Modes that join open ports have their resistance in Y. Where Y is infinite too, they are
        // short circuits.
        let unknown: Vec<usize> = closed.iter().copied().filter(|&i| z[(i, i)].is_nan()).collect();
        if !unknown.is_empty() {
            let known = z.clone();
            let finite: Vec<usize> =
                closed.iter().copied().filter(|&i| !y[(i, i)].is_nan()).collect();
            let resistance = inverse(&block(&y, &finite, &finite).map(|y| y.re.into()));
            put(&mut z, &closed, &block(&y, &closed, &closed).map(|_| C64::new(0.0, f64::NAN)));
            put(&mut z, &finite, &resistance.map(|r| C64::new(r.re, f64::NAN)));
            z.zip_apply(&known, |value, known| {
                *value = if known.is_nan() { *value } else { known }
            });
        }
        let terms = congruent(&self.inverse.abs(), &dc.z.map(|value| value.re.abs().into()));
        let from_z = congruent(&self.inverse, &dc.z);
        for &i in &closed {
            let is_noise = z[(i, i)] == from_z[(i, i)] && z[(i, i)].re < NOISE * terms[(i, i)].re;
            let largest = closed.iter().map(|&j| z[(j, j)].re).fold(0.0, f64::max);
            if is_noise || z[(i, i)].re.is_nan() || z[(i, i)].re <= 1e-28 * largest {
                (0..z.nrows()).for_each(|j| (z[(i, j)].re, z[(j, i)].re) = (0.0, 0.0));
            }
        }
        let terms = congruent(&self.voltages.transpose().abs(), &dc.y.map(|y| y.im.abs().into()));
        if open.iter().all(|&i| y[(i, i)].im > NOISE * terms[(i, i)].re) {
            let elastance = inverse(&block(&y, &open, &open).map(|y| y.im.into()));
            put(&mut z, &open, &elastance.map(|value| C64::new(f64::NAN, -value.re)));
        }
        z
    }
}

fn put(matrix: &mut Complex, members: &[usize], part: &Complex) {
    for (i, &row) in members.iter().enumerate() {
        for (j, &column) in members.iter().enumerate() {
            matrix[(row, column)] = part[(i, j)];
        }
    }
}
