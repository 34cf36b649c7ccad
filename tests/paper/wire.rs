//! The skin effect in a round wire of NURBS patches.

use std::f64::consts::TAU;

use cotree_maxwell::C64;

use crate::physics::closed_forms::round_wire;
use crate::support::{Sandbox, TABLES_ONLY, example};

const HERTZ: f64 = 2e4;

/// Of Z, relative to the Bessel formula.
fn error(degree: usize, subdivisions: usize) -> f64 {
    let exact = 1e-2 * round_wire(TAU * HERTZ, 1e-3);
    let settings = [
        &format!("mesh={{ degree = {degree}, subdivisions = {subdivisions} }}"),
        &format!("solve.frequencies={HERTZ}"),
        TABLES_ONLY,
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
