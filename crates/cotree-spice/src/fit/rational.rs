//! The model of the modes' impedance: Z(s) = D + s L + K / s + the terms of the poles.

use super::poles::Pole;
use crate::C64;
use crate::data::Complex;

// The places of D, L and K among an entry's coefficients. Those of the poles' terms follow.
pub(crate) const CONSTANT: usize = 0;
pub(crate) const INDUCTANCE: usize = 1;
pub(crate) const ELASTANCE: usize = 2;
pub(crate) const LEADING: usize = 3;

#[derive(Debug, Clone)]
pub(crate) struct Rational {
    pub(crate) modes: usize,
    /// All entries share them.
    pub(crate) poles: Vec<Pole>,
    /// The upper triangle, row by row.
    pub(crate) entries: Vec<Series>,
}

#[derive(Debug, Clone)]
pub(crate) struct Series {
    /// Whether the poles' terms are low-passes.
    pub(crate) falls: bool,
    pub(crate) coefficients: Vec<f64>,
}

/// The values of all terms at s = iω: first with high-passes, then with low-passes.
pub(super) fn terms(poles: &[Pole], omega: f64) -> [Vec<C64>; 2] {
    [false, true].map(|falls| {
        let mut terms = vec![C64::ONE, C64::new(0.0, omega), C64::new(0.0, -1.0 / omega)];
        poles.iter().for_each(|pole| pole.push_terms(omega, falls, &mut terms));
        terms
    })
}

impl Series {
    /// Each term times its coefficient.
    pub(super) fn products<'a>(
        &'a self,
        terms: &'a [Vec<C64>; 2],
    ) -> impl Iterator<Item = C64> + 'a {
        terms[usize::from(self.falls)]
            .iter()
            .zip(&self.coefficients)
            .map(|(term, factor)| term * factor)
    }
}

impl Rational {
    pub(crate) fn entry(&self, i: usize, j: usize) -> &Series {
        let (row, column) = (i.min(j), i.max(j));
        &self.entries[row * (2 * self.modes - row - 1) / 2 + column]
    }

    pub(crate) fn at(&self, omega: f64) -> Complex {
        let terms = terms(&self.poles, omega);
        Complex::from_fn(self.modes, self.modes, |i, j| self.entry(i, j).products(&terms).sum())
    }
}
