//! The error estimate, against the true errors on coarse meshes. `scripts/validate.sh accuracy` has more parts.

use std::f64::consts::PI;

use serde_json::Value;

use super::closed_forms::{COPPER, EPS0};
use super::compare::{case, error, frequencies, impedance, number, omega, solve, solve_in};
use super::conductors::slab;
use crate::support::{Results, Sandbox, assert_close, example};

/// The squares of a track with a right-angle bend between two arms of three, by conformal mapping.
const BENT_SQUARES: f64 = 7.0 - 2.0 * std::f64::consts::LN_2 / PI;

fn estimate(results: &Results, index: usize, quantity: &str) -> f64 {
    number(&results.frequencies()[index]["error_estimate"][quantity])
}

fn capacitance(results: &Results, ports: [&str; 2]) -> f64 {
    results.entry("admittance", 0.0, ports).number("capacitance_f")
}

/// The true error must be large enough to count. One above 50 % counts as 50 %.
#[track_caller]
fn is_honest(what: &str, estimate: f64, error: f64) {
    println!("{what}: error {error:.1e}, estimate {estimate:.1e}");
    assert!(error > 1e-4 && (0.5 * error.min(0.5)..10.0 * error).contains(&estimate), "{what}");
}

#[test]
fn a_corner_is_estimated_in_metal_and_in_a_sheet() {
    for (name, square) in [("bend", 1e3 / COPPER), ("bent_sheet", 10.0)] {
        for mesh in
            ["degree=1,subdivisions=3", "degree=2,subdivisions=1", "degree=3,subdivisions=2"]
        {
            let results =
                solve(&case(name), &[&format!("mesh={{{mesh}}}"), "solve={frequencies=0}"]);
            let error = error(impedance(&results, 0.0, ["in"; 2]).re, BENT_SQUARES * square);
            is_honest(&format!("{name}, {mesh}"), estimate(&results, 0, "resistance"), error);
        }
    }
}

#[test]
fn a_skin_is_estimated_at_every_frequency_of_an_adaptive_sweep() {
    let sweep =
        "solve={frequencies={from=3e3,to=3e6,points=25},sweep=\"adaptive\",sweep_tolerance=1e-4}";
    let results = solve(&case("slab"), &["mesh={degree=2,subdivisions=4}", sweep]);
    assert!(results.frequencies().iter().any(|at| at["interpolated"] == true));
    for (index, hertz) in frequencies(&results).into_iter().enumerate() {
        let (found, exact) =
            (impedance(&results, hertz, ["in"; 2]), slab(omega(hertz), 100.0.into()));
        for (quantity, error) in
            [("resistance", error(found.re, exact.re)), ("inductance", error(found.im, exact.im))]
        {
            let estimate = estimate(&results, index, quantity);
            assert!(
                estimate >= 0.5 * error.min(0.5),
                "{quantity} at {hertz} Hz: {estimate} for {error}"
            );
        }
    }
    assert!(estimate(&results, 0, "resistance") < 0.05);
}

#[test]
fn what_the_mesh_does_not_see_is_estimated() {
    let coil = solve(&case("brooks_coil"), &[]);
    let found = coil.entry("impedance", 0.0, ["coil"; 2]).number("inductance_h");
    is_honest("a thin winding", estimate(&coil, 0, "inductance"), error(found, 254.9e-6));

    let track = solve(&case("flex_track"), &[]);
    let found = capacitance(&track, ["track"; 2]);
    is_honest("a thin fringe", estimate(&track, 0, "capacitance"), error(found, 270.59e-15));

    let wire =
        solve(&example("round_wire"), &["mesh={degree=1,subdivisions=1}", "solve.frequencies=0"]);
    let found = impedance(&wire, 0.0, ["in"; 2]).re;
    is_honest(
        "a circle's area",
        estimate(&wire, 0, "resistance"),
        error(found, 1e4 / (COPPER * PI)),
    );
}

#[test]
fn the_worst_combination_of_ports_is_estimated() {
    // Cohn's odd mode, with K(k) / K(k') from the arithmetic-geometric mean.
    let mean = |b: f64| (0..9).fold([1.0, b], |[a, b], _| [(a + b) / 2.0, (a * b).sqrt()])[0];
    let modulus = (PI * 0.25).tanh() / (PI * 0.3).tanh();
    let odd = 2e-3 * EPS0 * mean(modulus) / mean((1.0 - modulus * modulus).sqrt());
    let results = solve(&case("coupled_strips"), &[]);
    let found = capacitance(&results, ["a", "a"]) - capacitance(&results, ["a", "b"]);
    is_honest("the odd mode", estimate(&results, 0, "capacitance"), error(found, odd));
}

#[test]
fn native_cells_are_estimated() {
    let results = solve(&case("ball_in_shell"), &["mesh.degree=1"]);
    let error = error(capacitance(&results, ["ball"; 2]), 4.0 * PI * EPS0 * 0.02);
    is_honest("tetrahedra", estimate(&results, 0, "capacitance"), error);
}

#[test]
fn a_line_between_two_ports_is_estimated() {
    let settings = ["mesh={degree=2,subdivisions=1}", "solve.frequencies=3e10"];
    let results = solve(&case("plates"), &settings);
    let error = error(impedance(&results, 3e10, ["in"; 2]), 188.365_156_730_885);
    let parts = results.frequencies()[0]["error_estimate"].as_object().unwrap();
    is_honest("a matched line", parts.values().map(number).fold(0.0, f64::max), error);
}

/// The line ends in 1 Ω, so it resonates at 18.7 GHz, where it is a quarter of a wave long.
#[test]
fn the_flank_of_a_resonance_gets_the_whole_error_of_r() {
    let settings =
        ["mesh={degree=1,subdivisions=12}", "solve.frequencies=1.8e10", "lumped.0.resistance=1"];
    let results = solve(&case("plates"), &settings);
    let (own, turn) = (188.365_156_730_885_f64, (omega(1.8e10) * 4e-3 / 299_792_458.0).tan());
    let exact = own * own * (1.0 + turn * turn) / (own * own + turn * turn);
    let error = error(impedance(&results, 1.8e10, ["in"; 2]).re, exact);
    let on_flank = estimate(&results, 0, "resistance_on_flank");
    is_honest("a flank", on_flank, error);
    assert!(estimate(&results, 0, "resistance") < 0.5 * on_flank);
}

#[test]
fn the_estimate_does_not_depend_on_the_ranks() {
    for (name, mesh) in [
        ("ring", "mesh.degree=2"),
        ("bent_sheet", "mesh.degree=2"),
        ("ball_in_shell", "mesh.degree=1"),
    ] {
        let [alone, shared] = [1, 3].map(|ranks| {
            let results = solve_in(&Sandbox::new(), ranks, &case(name), &[mesh]);
            results.frequencies()[0]["error_estimate"].as_object().unwrap().clone()
        });
        assert!(!alone.is_empty() && alone.keys().eq(shared.keys()));
        alone
            .iter()
            .for_each(|(key, value)| assert_close(number(&shared[key]), number(value), 1e-4));
    }
}

#[test]
fn a_fixed_mesh_warns_and_shows_few_digits_unless_the_estimate_is_off() {
    let (sandbox, coil) = (Sandbox::new(), case("brooks_coil"));
    let ended = sandbox.run(1, &["solve", &coil, "-o", "on"]);
    ended.exits(0).says(" 9 µH ").says("≥100 %").complains("may be off: L by 100 % or more");
    assert!(sandbox.results("on").summary["warnings"].to_string().contains("mesh.accuracy"));
    assert!(String::from_utf8(sandbox.read("on/report.html")).unwrap().contains("9 µH ≥100 %"));

    let ended =
        sandbox.run(1, &["solve", &coil, "-o", "off", "--set", "solve.error_estimate=false"]);
    assert_eq!(ended.exits(0).stderr, "");
    let digits = 1e6 * sandbox.results("off").table("impedance")[0].number("inductance_h");
    ended.says(&format!(" {digits:.5} µH "));
    assert_eq!(sandbox.results("off").frequencies()[0]["error_estimate"], Value::Null);
}
