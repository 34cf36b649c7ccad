//! Runs a case, and compares its results with known values.

use std::f64::consts::TAU;

pub(super) use num_complex::Complex64 as C64;
use serde_json::Value;

use crate::support::{Results, Sandbox, TABLES_ONLY, project_file};

/// The path of a case in `cases/`.
pub(super) fn case(name: &str) -> String {
    project_file(&format!("tests/physics/cases/{name}.toml")).to_str().unwrap().to_owned()
}

/// Solves on one rank, and writes only the tables.
#[track_caller]
pub(super) fn solve(case: &str, settings: &[&str]) -> Results {
    solve_in(&Sandbox::new(), 1, case, settings)
}

#[track_caller]
pub(super) fn solve_in(sandbox: &Sandbox, ranks: usize, case: &str, settings: &[&str]) -> Results {
    sandbox.solve(ranks, case, &[&[TABLES_ONLY], settings].concat())
}

/// Like [`solve`], for a mesh that must draw no warning.
#[track_caller]
pub(super) fn solve_resolved(case: &str, settings: &[&str]) -> Results {
    let results = solve(case, settings);
    let warnings = results.summary["warnings"].as_array();
    assert!(warnings.is_none_or(Vec::is_empty), "{warnings:?}");
    results
}

/// At each frequency, a warning about `subject` must come with an error of over 0.1 %, and none
/// with one of under 2 %. Both must occur.
#[track_caller]
pub(super) fn warnings_follow_errors(
    case: &str,
    mesh: &str,
    subject: &str,
    errors: impl IntoIterator<Item = (f64, f64)>,
) {
    let (sandbox, mut seen) = (Sandbox::new(), [false; 2]);
    for (hertz, error) in errors {
        let frequency = format!("solve.frequencies={hertz}");
        let checked = sandbox.run(1, &["check", case, "--set", mesh, "--set", &frequency]);
        let warned = checked.exits(0).stderr.contains(subject);
        assert!(
            if warned { error > 1e-3 } else { error < 2e-2 },
            "{mesh}, {hertz} Hz: {error}, warned: {warned}"
        );
        seen[usize::from(warned)] = true;
    }
    assert_eq!(seen, [true; 2]);
}

pub(super) fn number(value: &Value) -> f64 {
    value.as_f64().expect("the summary has this number")
}

pub(super) fn frequencies(results: &Results) -> Vec<f64> {
    results.frequencies().iter().map(|at| number(&at["frequency_hz"])).collect()
}

pub(super) fn impedance(results: &Results, hertz: f64, ports: [&str; 2]) -> C64 {
    let row = results.entry("impedance", hertz, ports);
    C64::new(row.number("resistance_ohm"), row.number("reactance_ohm"))
}

/// A terminal's or a winding's voltage and current, from one of the summary's frequencies.
pub(super) fn state(at: &Value, name: &str) -> [C64; 2] {
    let parts = ["voltage", "current"].map(|key| &at["terminals"][name][key]);
    parts.map(|value| C64::new(number(&value[0]), number(&value[1])))
}

/// The angular frequency at which to evaluate a closed form: for 0 Hz, one that gives its limit.
pub(super) fn omega(hertz: f64) -> f64 {
    if hertz > 0.0 { TAU * hertz } else { 1e-20 }
}

/// Prints the largest of some errors, and fails if it exceeds `tolerance` or there are none.
#[track_caller]
pub(super) fn bound(what: &str, tolerance: f64, errors: impl IntoIterator<Item = f64>) {
    let errors: Vec<f64> = errors.into_iter().collect();
    let largest = errors.iter().copied().max_by(f64::total_cmp).expect("something is compared");
    println!("{what}: {largest:.1e}");
    let shown: Vec<String> = errors.iter().map(|error| format!("{error:.1e}")).collect();
    assert!(errors.iter().all(|error| *error <= tolerance), "{what}: {shown:?} > {tolerance:e}");
}

/// The relative error.
pub(super) fn error(value: impl Into<C64>, expected: impl Into<C64>) -> f64 {
    let expected = expected.into();
    (value.into() - expected).norm() / expected.norm()
}

/// Compares R and L, each with its own size, at all frequencies where Z is finite.
#[track_caller]
pub(super) fn impedance_matches(
    what: &str,
    tolerance: f64,
    results: &Results,
    ports: [&str; 2],
    expected: impl Fn(f64) -> C64,
) {
    let columns = ["resistance_ohm", "inductance_h"];
    bound(what, tolerance, part_errors(results, "impedance", columns, ports, expected));
}

/// The same for G and C.
#[track_caller]
pub(super) fn admittance_matches(
    what: &str,
    tolerance: f64,
    results: &Results,
    ports: [&str; 2],
    expected: impl Fn(f64) -> C64,
) {
    let columns = ["conductance_s", "capacitance_f"];
    bound(what, tolerance, part_errors(results, "admittance", columns, ports, expected));
}

fn part_errors(
    results: &Results,
    table: &str,
    columns: [&str; 2],
    ports: [&str; 2],
    expected: impl Fn(f64) -> C64,
) -> Vec<f64> {
    let mut errors = Vec::new();
    for hertz in frequencies(results) {
        let [real, slope] = columns.map(|column| results.entry(table, hertz, ports).number(column));
        let exact = expected(omega(hertz));
        // A limit that is infinite or zero shows as an imaginary part that dwarfs the real one.
        let is_reactive = exact.re.abs() < 1e-9 * exact.im.abs();
        if hertz == 0.0 && exact.im.abs() > 1e9 {
            assert!(real.is_nan() && slope.is_nan(), "{table} {ports:?} is infinite at 0 Hz");
            continue;
        }
        errors.push(if exact.re == 0.0 || (hertz == 0.0 && is_reactive) {
            real.abs() / exact.im.abs()
        } else {
            error(real, exact.re)
        });
        errors.push(error(slope, exact.im / omega(hertz)));
    }
    errors
}

/// At each frequency, the power that the ports give must be lost or radiated.
#[track_caller]
pub(super) fn power_balances(results: &Results) {
    let imbalance = |at: &Value| {
        let names = at["terminals"].as_object().expect("the summary has the ports").keys();
        let power: C64 = names.map(|name| state(at, name)).map(|[u, i]| u * i.conj()).sum();
        let mean = if at["frequency_hz"] == 0.0 { 1.0 } else { 0.5 };
        let spent = number(&at["loss_w"]) + at["radiated_w"].as_f64().unwrap_or(0.0);
        // A part with no loss is judged against a sliver of its reactive power.
        (mean * power.re - spent).abs() / spent.max(1e-9 * power.norm()).max(f64::MIN_POSITIVE)
    };
    bound("balance of power", 1e-2, results.frequencies().iter().map(imbalance));
}
