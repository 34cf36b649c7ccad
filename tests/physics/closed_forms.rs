//! Textbook solutions, as functions of ω. Each keeps its real and its imaginary part accurate down
//! to 0 Hz, however much one outweighs the other.

use std::f64::consts::PI;

use super::compare::C64;

pub(super) const EPS0: f64 = 8.854_187_812_8e-12;
pub(super) const MU0: f64 = 4e-7 * PI;
pub(super) const COPPER: f64 = 5.8e7;

/// A relative permittivity or permeability with its loss tangent.
pub(super) fn lossy(relative: f64, tangent: f64) -> C64 {
    relative * C64::new(1.0, -tangent)
}

pub(super) fn kappa(omega: f64, conductivity: f64, permittivity: impl Into<C64>) -> C64 {
    conductivity + C64::new(0.0, omega * EPS0) * permittivity.into()
}

/// k² = iωμσ.
pub(super) fn diffusion(omega: f64, conductivity: f64, permeability: impl Into<C64>) -> C64 {
    C64::new(0.0, omega * MU0 * conductivity) * permeability.into()
}

/// x coth x from x², by Lambert's continued fraction.
pub(super) fn x_coth(square: C64) -> C64 {
    (0..400).rev().fold(C64::ONE, |tail, n| f64::from(2 * n + 1) + square / tail)
}

/// x / sinh x from x².
pub(super) fn x_csch(square: C64) -> C64 {
    2.0 * x_coth(square / 4.0) - x_coth(square)
}

/// x I₀(x) / (2 I₁(x)) from x², by Gauss's continued fraction.
pub(super) fn bessel_ratio(square: C64) -> C64 {
    (1..2000).rev().fold(C64::ONE, |tail, n| f64::from(2 * n) + square / tail) / 2.0
}

/// The impedance of a square of a sheet that has no magnetic field on its far side.
pub(super) fn sheet(omega: f64, conductivity: f64, permeability: C64, thickness: f64) -> C64 {
    x_coth(diffusion(omega, conductivity, permeability) * thickness.powi(2))
        / (conductivity * thickness)
}

/// The internal impedance of a metre of round copper wire.
pub(crate) fn round_wire(omega: f64, radius: f64) -> C64 {
    bessel_ratio(diffusion(omega, COPPER, 1.0) * radius.powi(2)) / (COPPER * PI * radius.powi(2))
}

/// A uniform line, by its whole series impedance and shunt admittance.
pub(super) struct Line {
    pub(super) series: C64,
    pub(super) shunt: C64,
}

impl Line {
    /// Z₁₁ and Z₁₂.
    pub(super) fn impedances(&self) -> [C64; 2] {
        let square = self.series * self.shunt;
        [x_coth(square), x_csch(square)].map(|factor| factor / self.shunt)
    }

    /// Y₁₁ and Y₁₂.
    pub(super) fn admittances(&self) -> [C64; 2] {
        let square = self.series * self.shunt;
        [x_coth(square), -x_csch(square)].map(|factor| factor / self.series)
    }
}
