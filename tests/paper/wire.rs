//! The skin effect in a round wire of NURBS patches.

use std::f64::consts::{PI, TAU};

use cotree_maxwell::{C64, MU0};

use crate::support::{Sandbox, example};

const HERTZ: f64 = 2e4;

/// J₀ or J₁ by its power series.
fn bessel(order: u32, z: C64) -> C64 {
    let (mut term, mut sum) = ((z / 2.0).powu(order), C64::ZERO);
    for k in 1..40 {
        sum += term;
        term *= -z * z / f64::from(4 * k * (k + order));
    }
    sum
}

/// Of Z, relative to Z = l k J₀(ka) / (2πaσ J₁(ka)) with k² = −iωμ₀σ.
fn error(degree: usize, subdivisions: usize) -> f64 {
    let (radius, length, conductivity) = (1e-3, 1e-2, 5.8e7);
    let k = C64::new(0.0, -TAU * HERTZ * MU0 * conductivity).sqrt();
    let ratio = bessel(0, k * radius) / bessel(1, k * radius);
    let exact = length * k * ratio / (2.0 * PI * radius * conductivity);

    let settings = [
        &format!("mesh={{ degree = {degree}, subdivisions = {subdivisions} }}"),
        &format!("solve.frequencies={HERTZ}"),
        "output={ fields = [], report = false, coefficients = false }",
    ];
    let results = Sandbox::new().solve(1, &example("round_wire"), &settings);
    let row = results.entry("impedance", HERTZ, ["in", "in"]);
    (C64::new(row.number("resistance_ohm"), row.number("reactance_ohm")) / exact - 1.0).norm()
}

/// Z is an energy, so its optimal rate is twice the degree.
#[test]
fn the_impedance_converges_to_the_bessel_formula_at_the_optimal_rate() {
    for degree in 1..=3 {
        let (coarse, fine) = (error(degree, 4), error(degree, 8));
        let rate = (coarse / fine).log2();
        assert!(rate > 2.0 * degree as f64 - 0.2, "degree {degree}: {coarse:e}, then {fine:e}");
        assert!(degree == 1 || fine < 1e-4, "degree {degree}: {fine:e}");
    }
}
