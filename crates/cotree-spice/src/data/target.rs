//! The values to fit, and what counts as an error of each.
//!
//! An error of Z is relative to |Z|. The real and the imaginary part are also judged each against
//! itself, which keeps R where Q is high and L where it is low. Both hold for the ports, for the
//! modes, and for each port with the others shorted.

use super::matrices::{Complex, Real};
use super::modes::Modes;
use super::sample::Sample;
use crate::{C64, FitError};

/// Below this share of |Z|, a real part is judged against that share and not against itself. A
/// smaller share would keep R at a higher Q, but spend poles on the solver's own error.
const SMALLEST_PART: f64 = 1e-4;
/// Where a mutual impedance passes through zero, it is judged against a tenth of the strongest
/// coupling of its two ports, taken to lie in this range.
const COUPLINGS: [f64; 2] = [1e-3, 1e-1];
/// A port's impedance with the others shorted may demand this many times the accuracy of the modes'.
/// At a resonance it magnifies their errors without bound, and more would spend poles on that alone.
const MAGNIFICATION: f64 = 20.0;
/// A resistance at 0 Hz this many times above |Z| somewhere in the band is built from low-pass
/// terms. As a constant less high-pass terms, it would leave |Z| there to cancellation.
const FALL: f64 = 100.0;
/// The weight of a resistance at 0 Hz that is not simply a constant term. It makes the last
/// correction to the exact value negligible; much more would cost the fit digits.
const DC_WEIGHT: f64 = 1e3;

/// A relative error, and where it is largest.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Deviation {
    /// The relative error.
    pub size: f64,
    /// The frequency.
    pub hertz: f64,
    pub(crate) point: usize,
}

impl Deviation {
    pub(crate) fn or_worse(self, other: Self) -> Self {
        if other.size > self.size { other } else { self }
    }
}

/// The largest errors of a model over its samples.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Errors {
    /// Of any entry of Z, of the impedance of a mode, or of a port's with the others shorted.
    pub impedance: Deviation,
    /// Of R, L or C, each against itself.
    pub parts: Deviation,
}

/// The sizes against which errors are measured, at one frequency: for each entry, those of the
/// whole value, of its real part and of its imaginary part. An infinite size means no demand.
type Sizes = [Real; 3];

pub(crate) struct Point {
    pub(crate) hertz: f64,
    pub(crate) omega: f64,
    /// The modes' Z, with zeros for what is not known.
    pub(crate) z: Complex,
    of_modes: Sizes,
    of_ports: Sizes,
    /// Each port's impedance with the others shorted, if there are others.
    shorted: Option<(Complex, Sizes)>,
}

/// One entry of the modes' symmetric Z.
pub(crate) struct Entry {
    pub(crate) row: usize,
    pub(crate) column: usize,
    /// Its value at 0 Hz, if it has one that is known.
    pub(crate) resistance: Option<f64>,
    /// Whether it is built from low-pass terms, and not from high-pass ones.
    pub(crate) falls: bool,
    /// Whether it has a pole at 0 Hz.
    pub(crate) open: bool,
    /// For each point, the least of its three sizes at the modes and at the ports.
    sizes: Vec<[f64; 3]>,
}

impl Entry {
    /// The weights of the real and of the imaginary part. With an `emphasis` below 1, errors of the
    /// parts count that much less than those of the whole.
    pub(crate) fn weights(&self, point: usize, emphasis: f64) -> [f64; 2] {
        let [whole, real, imaginary] = self.sizes[point];
        [real, imaginary].map(|part| whole.recip().max(emphasis / part))
    }
}

pub(crate) struct Target<'a> {
    modes: &'a Modes,
    /// They ascend in frequency, from 0 Hz if that is known.
    pub(crate) points: Vec<Point>,
    pub(crate) entries: Vec<Entry>,
}

impl<'a> Target<'a> {
    pub(crate) fn new(
        modes: &'a Modes,
        dc: Option<&Sample>,
        samples: &[&Sample],
    ) -> Result<Self, FitError> {
        let count = modes.open.len();
        let at_dc = dc.map(|dc| modes.at_dc(dc));
        let floors = Real::from_fn(count, count, |i, j| {
            let coupling =
                |z: &Complex| z[(i, j)].norm() / (z[(i, i)].norm() * z[(j, j)].norm()).sqrt();
            let strongest = samples.iter().map(|one| coupling(&one.z)).fold(0.0, f64::max);
            0.1 * strongest.clamp(COUPLINGS[0], COUPLINGS[1])
        });
        let mut points = Vec::new();
        for sample in samples {
            let z = modes.impedance(sample);
            if !(0..count).all(|i| z[(i, i)].norm() > 0.0) {
                return Err(FitError::NoImpedance(sample.hertz));
            }
            let mut of_ports = sizes(&sample.z, dc.map(|dc| &dc.z));
            of_ports[0] = of_ports[0]
                .map_with_location(|i, j, size| sample.z[(i, j)].norm().max(floors[(i, j)] * size));
            let of_modes = sizes(&z, at_dc.as_ref());
            let shorted = shorted(modes, &z, &of_modes);
            let (hertz, omega) = (sample.hertz, sample.omega);
            points.push(Point { hertz, omega, z, of_modes, of_ports, shorted });
        }
        if let Some((dc, z)) = dc.zip(at_dc.as_ref()) {
            points.insert(0, limit_point(modes, dc.omega, z, &points[0]));
        }

        let least: Vec<Sizes> = points.iter().map(|point| least_sizes(modes, point)).collect();
        let entry = |(row, column): (usize, usize)| {
            let resistance = |i, j| at_dc.as_ref().map(|z| z[(i, j)].re).filter(|r| !r.is_nan());
            let own = [row, column].map(|i| if modes.open[i] { None } else { resistance(i, i) });
            let is_short = own.contains(&Some(0.0));
            let has_open = modes.open[row] || modes.open[column];
            let size = own[0].zip(own[1]).map_or(0.0, |(a, b)| (a * b).sqrt());
            let is_below =
                |at: &Point| at.hertz > 0.0 && FALL * at.of_modes[0][(row, column)] < size;
            let falls = !is_short && (has_open || points.iter().any(is_below));
            let mut sizes: Vec<_> =
                least.iter().map(|of| of.each_ref().map(|of| of[(row, column)])).collect();
            if falls && size > 0.0 {
                sizes[0][1] = size / DC_WEIGHT;
            }
            let resistance =
                if is_short { Some(0.0) } else { resistance(row, column).filter(|_| !has_open) };
            Entry {
                row,
                column,
                resistance,
                falls,
                open: modes.open[row] && modes.open[column],
                sizes,
            }
        };
        let entries = (0..count).flat_map(|i| (i..count).map(move |j| (i, j))).map(entry).collect();
        Ok(Self { modes, points, entries })
    }

    pub(crate) fn mode_count(&self) -> usize {
        self.modes.open.len()
    }

    /// The number of the first point above 0 Hz.
    pub(crate) fn first(&self) -> usize {
        usize::from(self.points[0].hertz == 0.0)
    }

    /// The lowest and the highest angular frequency, without 0 Hz.
    pub(crate) fn band(&self) -> [f64; 2] {
        [self.first(), self.points.len() - 1].map(|point| self.points[point].omega)
    }

    /// The errors at these points of a model, which gives the modes' Z at an angular frequency.
    pub(crate) fn errors(
        &self,
        points: impl IntoIterator<Item = usize>,
        model: impl Fn(f64) -> Complex,
    ) -> Errors {
        let mut errors = Errors::default();
        for point in points {
            let at = &self.points[point];
            let own = model(at.omega);
            let shorted = at.shorted.as_ref().map(|(z, of)| (self.modes.shorted(&own) - z, of));
            let modal = own - &at.z;
            let open = [(self.modes.at_ports(&modal), &at.of_ports), (modal, &at.of_modes)];
            let sizes = largest(open.into_iter().chain(shorted));
            let [impedance, parts] = sizes.map(|size| Deviation { size, hertz: at.hertz, point });
            errors.impedance = errors.impedance.or_worse(impedance);
            errors.parts = errors.parts.or_worse(parts);
        }
        errors
    }

    /// How far one value of the modes' Z is from another: as a whole, or in the parts of a port's
    /// impedance with the others shorted.
    pub(crate) fn distance(&self, z: &Complex, other: &Complex) -> f64 {
        let of_modes = sizes(other, None);
        let shorted = shorted(self.modes, other, &of_modes);
        let errors = shorted.as_ref().map(|(value, of)| (self.modes.shorted(z) - value, of));
        largest([(z - other, &of_modes)])[0].max(largest(errors)[1])
    }

    /// The largest relative change of a mode's R, L or C from 0 Hz to the next point.
    pub(crate) fn change_below_band(&self) -> Option<f64> {
        let [dc, next] = [&self.points[0], &self.points[1]];
        let change = |entry: &Entry| {
            let at = (entry.row, entry.row);
            let growth = if entry.open { dc.omega / next.omega } else { next.omega / dc.omega };
            let real = entry.resistance.map_or(0.0, |ohms| (next.z[at].re - ohms).abs());
            let is_known = dc.of_modes[2][at].is_finite();
            let imaginary =
                if is_known { (next.z[at].im - growth * dc.z[at].im).abs() } else { 0.0 };
            (real / next.of_modes[1][at]).max(imaginary / next.of_modes[2][at])
        };
        let own = self.entries.iter().filter(|entry| entry.row == entry.column);
        (dc.hertz == 0.0).then(|| own.map(change).fold(0.0, f64::max))
    }
}

/// The largest of these errors, each over its size: of the whole values, and of their parts.
fn largest<'a>(errors: impl IntoIterator<Item = (Complex, &'a Sizes)>) -> [f64; 2] {
    let mut found = [0.0_f64; 2];
    for (errors, of) in errors {
        for (k, error) in errors.iter().enumerate() {
            let parts = (error.re.abs() / of[1][k]).max(error.im.abs() / of[2][k]);
            let whole = if error.is_finite() { error.norm() / of[0][k] } else { f64::INFINITY };
            found = [found[0].max(whole), found[1].max(parts)];
        }
    }
    found
}

/// An entry off the diagonal is measured against the geometric mean of its row's and its column's.
fn between(own: &[f64]) -> Real {
    Real::from_fn(own.len(), own.len(), |i, j| own[i].sqrt() * own[j].sqrt())
}

fn sizes(z: &Complex, dc: Option<&Complex>) -> Sizes {
    let own = |i: usize| {
        let (value, whole) = (z[(i, i)], z[(i, i)].norm());
        // X passes through zero at a resonance. How far Z has come from 0 Hz does not, and at low
        // frequency it is X.
        let start = dc.map(|dc| dc[(i, i)].re).filter(|ohms| !ohms.is_nan());
        let travelled = start.map_or(0.01 * whole, |ohms| (value - ohms).norm().min(whole));
        let parts = [whole, value.re.abs(), value.im.abs().max(travelled)];
        parts.map(|part| part.max(SMALLEST_PART * whole))
    };
    let own: Vec<[f64; 3]> = (0..z.nrows()).map(own).collect();
    [0, 1, 2].map(|kind| between(&own.iter().map(|of| of[kind]).collect::<Vec<_>>()))
}

/// Each port's impedance with the others shorted, with its sizes, if there are others.
fn shorted(modes: &Modes, z: &Complex, of_modes: &Sizes) -> Option<(Complex, Sizes)> {
    let value = Some(modes.shorted(z)).filter(|value| z.nrows() > 1 && value.sum().is_finite())?;
    let (currents, mut own) = (modes.shorted_currents(z), sizes(&value, None));
    for port in 0..z.nrows() {
        let mut reach = [0.0; 3];
        for (i, j) in (0..z.nrows()).flat_map(|i| (0..z.nrows()).map(move |j| (i, j))) {
            let factor = currents[(i, port)] * currents[(j, port)];
            let [whole, real, imaginary] = of_modes.each_ref().map(|of| of[(i, j)]);
            reach[0] += factor.norm() * whole;
            reach[1] += factor.re.abs() * real + factor.im.abs() * imaginary;
            reach[2] += factor.re.abs() * imaginary + factor.im.abs() * real;
        }
        for (of, reach) in own.iter_mut().zip(reach) {
            of[(port, port)] = of[(port, port)].max(reach / MAGNIFICATION);
        }
    }
    Some((value, own))
}

/// The point at 0 Hz, where the limits of L and C are to be met like any other value. R is not
/// measured here, since every model has it exactly.
fn limit_point(modes: &Modes, omega: f64, z: &Complex, next: &Point) -> Point {
    let own = |i: usize| {
        let growth = if modes.open[i] { next.omega / omega } else { omega / next.omega };
        z[(i, i)].im.abs().max(growth * next.of_modes[2][(i, i)])
    };
    let unbounded = z.map(|_| f64::INFINITY);
    let imaginary = between(&(0..z.nrows()).map(own).collect::<Vec<_>>())
        .zip_map(z, |size, value| if value.im.is_nan() { f64::INFINITY } else { size });
    let known = |part: f64| if part.is_nan() { 0.0 } else { part };
    Point {
        hertz: 0.0,
        omega,
        z: z.map(|value| C64::new(known(value.re), known(value.im))),
        of_modes: [unbounded.clone(), unbounded.clone(), imaginary],
        of_ports: [0; 3].map(|_| unbounded.clone()),
        shorted: None,
    }
}

/// For each entry of the modes' Z, the least of its own size and of the errors that would use up
/// the size of some entry at the ports.
fn least_sizes(modes: &Modes, point: &Point) -> Sizes {
    let count = modes.open.len();
    let through = |sizes: &Real| {
        Real::from_fn(count, count, |other, mode| {
            let share = |port: usize| sizes[(port, other)] / modes.voltages[(port, mode)].abs();
            (0..count).map(share).fold(f64::INFINITY, f64::min)
        })
    };
    [0, 1, 2].map(|kind| {
        through(&through(&point.of_ports[kind])).zip_map(&point.of_modes[kind], f64::min)
    })
}
