//! Manufactured solutions in vacuum: sums of standing waves, with the sources that drive them.

use std::f64::consts::{FRAC_PI_2, PI};
use std::fmt;
use std::ops::{Add, Mul};

/// sin(`wavenumber` x + `quarters` π/2) along one axis.
#[derive(Clone, Copy)]
pub(super) struct Factor {
    wavenumber: f64,
    quarters: u8,
}

/// sin(kπx)
pub(super) fn sin(k: f64) -> Factor {
    Factor { wavenumber: k * PI, quarters: 0 }
}

/// cos(kπx)
pub(super) fn cos(k: f64) -> Factor {
    Factor { quarters: 1, ..sin(k) }
}

/// A sum of amplitudes times a factor for each axis.
#[derive(Clone, Default)]
pub(super) struct Waves(Vec<(f64, [Factor; 3])>);

pub(super) type Field = [Waves; 3];

pub(super) fn wave(factors: [Factor; 3]) -> Waves {
    Waves(vec![(1.0, factors)])
}

impl Waves {
    fn slope(&self, axis: usize) -> Self {
        let terms = self.0.iter().map(|&(amplitude, mut factors)| {
            factors[axis].quarters += 1;
            (amplitude * factors[axis].wavenumber, factors)
        });
        Self(terms.filter(|(amplitude, _)| *amplitude != 0.0).collect())
    }

    fn laplacian(&self) -> Self {
        let square =
            |factors: [Factor; 3]| factors.iter().map(|f| f.wavenumber.powi(2)).sum::<f64>();
        Self(self.0.iter().map(|&(amplitude, of)| (-amplitude * square(of), of)).collect())
    }

    pub(super) fn at(&self, point: [f64; 3]) -> f64 {
        let value =
            |(f, x): (&Factor, f64)| (f.wavenumber * x + f64::from(f.quarters) * FRAC_PI_2).sin();
        self.0
            .iter()
            .map(|(amplitude, of)| amplitude * of.iter().zip(point).map(value).product::<f64>())
            .sum()
    }
}

impl Add for Waves {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self([self.0, other.0].concat())
    }
}

impl Mul<f64> for Waves {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self(self.0.into_iter().map(|(amplitude, of)| (factor * amplitude, of)).collect())
    }
}

/// As an expression of a case file.
impl fmt::Display for Waves {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "(0")?;
        for (amplitude, factors) in &self.0 {
            write!(out, " + ({amplitude:e})")?;
            for (Factor { wavenumber, quarters }, axis) in factors.iter().zip(["x", "y", "z"]) {
                let function = ["sin", "cos", "-sin", "-cos"][usize::from(quarters % 4)];
                write!(out, " * ({function}({wavenumber} * {axis}))")?;
            }
        }
        write!(out, ")")
    }
}

pub(super) fn curl(field: &Field) -> Field {
    let slope = |of: usize, along: usize| field[of % 3].slope(along % 3);
    [0, 1, 2].map(|axis| slope(axis + 2, axis + 1) + slope(axis + 1, axis + 2) * -1.0)
}

/// A field with no divergence. It has A × n = 0 on the planes where a factor vanishes, and
/// H × n = 0 and A · n = 0 where its slope does.
pub(super) fn mode(factors: [Factor; 3]) -> Field {
    let weights = [1.0, 2.0, -3.0];
    [0, 1, 2]
        .map(|axis| wave(factors).slope(axis) * (weights[axis] / factors[axis].wavenumber.powi(2)))
}

/// The tables `source` and `exact` for φ and for an A with no divergence.
pub(super) fn sources(a: &Field, phi: &Waves) -> String {
    // In volts of this size, φ drives currents that matter beside those of A.
    let phi = phi.clone() * 3e8;
    let list = |entry: &dyn Fn(usize) -> String| format!("{:?}", [0, 1, 2].map(entry));
    let current = |axis: usize| {
        let (a, slope) = (&a[axis], phi.slope(axis));
        format!("-{} / mu0 + i * omega * eps0 * (i * omega * {a} + {slope})", a.laplacian())
    };
    format!(
        "source.current_density = {}\nsource.charge_density = '-eps0 * {}'\n\
         exact.a = {}\nexact.b = {}\nexact.phi = '{phi}'\nexact.grad_phi = {}\n",
        list(&current),
        phi.laplacian(),
        list(&|axis| a[axis].to_string()),
        list(&|axis| curl(a)[axis].to_string()),
        list(&|axis| phi.slope(axis).to_string()),
    )
}
