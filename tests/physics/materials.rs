//! Materials that follow the frequency, superconductors, and the loss of cores.

use std::f64::consts::{PI, TAU};

use super::closed_forms::{COPPER, Line, MU0, kappa, sheet};
use super::compare::*;
use crate::support::{Results, Sandbox, assert_close, example, paired, words};

const SWEEP: [&str; 2] = ["solve.frequencies={from=1e3,to=1e7,points=29}", "solve.sweep=adaptive"];

fn debye(omega: f64, infinite: f64, step: f64, pole: f64) -> C64 {
    infinite + step / C64::new(1.0, omega / (TAU * pole))
}

/// Twenty rows of a law for each decade from 100 Hz to 100 MHz. Few of them are frequencies of [`SWEEP`].
fn rows(law: impl Fn(f64) -> C64) -> Vec<[f64; 3]> {
    let row = |hertz: f64| [hertz, law(TAU * hertz).re, -law(TAU * hertz).im];
    (40..=160).map(|step| row(10f64.powf(f64::from(step) / 20.0))).collect()
}

fn full_solves(results: &Results) -> usize {
    results.frequencies().iter().filter(|at| at["interpolated"] == false).count()
}

#[test]
fn a_capacitor_follows_its_table_and_its_poles_in_an_adaptive_sweep() {
    let lower = |omega| debye(omega, 3.0, 9.0, 1e5);
    let upper = |omega| debye(omega, 2.0, 1.0, 1e4) + debye(omega, 0.0, 4.0, 2e6);
    let table = format!("material.lower.relative_permittivity={{table={:?}}}", rows(lower));
    let poles =
        "material.upper.relative_permittivity={model='debye',infinite=2,poles=[[1e4,1],[2e6,4]]}";
    let settings = [&table, poles, "mesh={degree=1,subdivisions=1}", SWEEP[0], SWEEP[1]];
    let results = solve(&example("capacitor"), &settings);
    let expected = |omega: f64| {
        1e-4 / 0.5e-3
            / [lower(omega), upper(omega)].map(|of| kappa(omega, 0.0, of).inv()).iter().sum::<C64>()
    };
    admittance_matches("capacitor of a table and of poles", 1e-3, &results, ["top"; 2], expected);
    assert!(full_solves(&results) <= 6);
}

fn ring_core(omega: f64, permeability: C64) -> C64 {
    let inductance = MU0 * 5e-3 / TAU * (permeability * 2f64.ln() + 0.25);
    5e-3 / (1e3 * PI * 4e-6) + C64::I * omega * inductance
}

#[test]
fn a_ring_core_follows_its_file_in_a_sweep_and_in_an_export() {
    let (sandbox, ferrite) = (Sandbox::new(), |omega| debye(omega, 1.0, 2000.0, 1e6));
    let lines = rows(ferrite)
        .into_iter()
        .rev()
        .map(|[hertz, real, loss]| format!("{};{real};{loss}\r\n", hertz / 1e3).replace('.', ","));
    sandbox
        .write("ferrite.csv", format!("\u{feff}f (kHz);µ';µ''\r\n{}", lines.collect::<String>()));
    sandbox.write("core.toml", std::fs::read(case("ring_core")).unwrap());
    let settings = [
        "material.1.relative_permeability={table='ferrite.csv'}",
        "material.0.conductivity={expression='1e3 + 0 * omega'}",
        "probe=[{name='across',points=[[3,0,2],[1,0,2]]}]",
        "output={fields=[],report=false,coefficients=true}",
        "solve.frequencies={from=1e3,to=4e6,points=12}",
        SWEEP[1],
    ];
    let results = sandbox.solve(2, "core.toml", &settings);
    let expected = |omega| ring_core(omega, ferrite(omega));
    impedance_matches("ring core of a table", 1e-3, &results, ["in"; 2], expected);
    assert!(full_solves(&results) <= 6);

    // The export needs the laws for J, and has only the stored ones.
    sandbox.write("ferrite.csv", "1e3,100,0\n1e7,100,0\n");
    sandbox.run(1, &words("export out -o exported")).exits(0);
    let exported = sandbox.results("exported");
    for (found, solved) in paired(exported.table("probes"), results.table("probes")) {
        let current = if found.number("x") < 2e-3 { 1.0 / (PI * 4e-6) } else { 0.0 };
        assert_close(found.number("Jz_re").abs(), current, 1e-2);
        assert_close(found.number("By_re"), solved.number("By_re"), 1e-9);
    }
    let mut resume = words("solve core.toml -o out --resume");
    resume.extend(settings.iter().flat_map(|setting| ["--set", setting]));
    assert!(sandbox.run(1, &resume).exits(2).stderr.contains("materials"));
}

#[test]
fn a_line_on_a_laminate_follows_the_wideband_debye_law() {
    // The law is the mean of Debye poles from 1 kHz to 1 THz, which are summed here one by one.
    let spread = |omega: f64| -> C64 {
        let pole = |k: i32| 1e3 * 1e9f64.powf((f64::from(k) + 0.5) / 4000.0);
        (0..4000).map(|k| debye(omega, 0.0, 1.0, pole(k))).sum()
    };
    let given = spread(TAU * 1e9);
    let laminate = |omega| 4.4 - 4.4 * 0.02 / given.im * (spread(omega) - given.re);
    let settings = [
        "material.1={regions='dielectric',relative_permittivity={model='wideband-debye',value=4.4,loss_tangent=0.02,at=1e9}}",
        "mesh={degree=3,max_size=1}",
        "solve.frequencies=[0,1e2,1e3,1e4,1e5,1e6,1e7,1e8,5e8,1e9,2e9,3e9,4e9,5e9,6e9,7e9,8e9,9e9,1e10]",
        SWEEP[1],
    ];
    let results = solve(&case("film_line"), &settings);
    let expected = |omega: f64| {
        let square = 2.0 * sheet(omega, COPPER, C64::ONE, 1e-6) + C64::I * omega * MU0 * 1e-4;
        Line { series: 50.0 * square, shunt: kappa(omega, 0.0, laminate(omega)) * 0.5 }.impedances()
            [0]
        .inv()
    };
    admittance_matches("line on a laminate", 2e-3, &results, ["in"; 2], expected);
}

#[test]
fn a_core_has_its_peak_its_loss_and_its_warning() {
    let laws = ["material.1.saturation=0.16", "material.1.steinmetz={k=1.5,alpha=1.4,beta=2.5}"];
    let results = solve(&case("ring_core"), &[laws[0], laws[1], "mesh.subdivisions=3"]);
    let core = &results.frequencies()[0]["regions"]["dielectric"];
    // B is this over the radius.
    let flux = 2000.0 * MU0 / TAU;
    let integral = TAU * 5e-3 * flux.powf(2.5) * 2.0 * (2e-3f64.powf(-0.5) - 4e-3f64.powf(-0.5));
    assert_close(number(&core["core_loss_w"]), 1.5 * 1e5f64.powf(1.4) * integral, 1e-3);
    assert_close(number(&core["peak_flux_density_t"]), flux / 2e-3, 5e-3);
    assert_close(number(&core["saturated_share"]), (2.5 * 2.5 - 4.0) / 12.0, 0.3);
    assert!(results.summary["warnings"].to_string().contains("above its saturation"));
    solve_resolved(&case("ring_core"), &["material.1.saturation=0.21"]);
}

#[test]
fn laws_that_cannot_hold_are_refused_and_short_tables_are_named() {
    let (sandbox, case) = (Sandbox::new(), case("ring_core"));
    let cases = [
        ("{table=[[1e4,9,1],[1e6,9,-1]]}", 2, "gain at 1e6 Hz"),
        ("{expression='9 + i * (omega > 1)'}", 2, "gain at 1e5 Hz"),
        ("{expression='9 - i / omega'}", 2, "no finite, positive value at 0 Hz"),
        ("{expression='9 + x'}", 2, "not x, y or z"),
        ("{table=[[1e4,9,1],[1e4,8,1]]}", 2, "two rows at 1e4 Hz"),
        ("{table=[]}", 2, "at least two rows"),
        ("{table='none.csv'}", 2, "cannot read"),
        ("{model='debye',infinite=1,poles=[[1,1]],at=3}", 2, "no such key"),
        ("{model='wideband-debye',value=4,loss_tangent=0.9,at=1e6}", 2, "would fall to"),
        ("{table=[[0,9],[1e4,8]]}", 0, "above 1e4 Hz are outside the range"),
        ("{table=[[1e4,9],[1e6,8]]}", 0, "below 1e4 Hz are outside the range"),
    ];
    for (law, code, message) in cases {
        let law = format!("material.1.relative_permeability={law}");
        let arguments = ["check", &case, "--set", &law, "--set", "solve.frequencies=[0,1e5]"];
        let ended = sandbox.run(1, &arguments);
        assert!(ended.exits(code).stderr.contains(message), "{law}: {}", ended.stderr);
    }
}

/// The inductance of a square of `london_strip.toml`'s strip, with the field inside it.
fn london_square() -> f64 {
    MU0 * 100e-9 / 0.2f64.tanh()
}

#[test]
fn a_superconducting_strip_has_its_kinetic_inductance_from_0_hz() {
    assert_close(10.0 * MU0 * 100e-9f64.powi(2) / 20e-9, 6.28e-12, 1e-3);
    let inductance = 10.0 * (london_square() + MU0 * 20e-9);
    for (ranks, solver) in [(1, "solve.solver=direct"), (2, "solve.solver=gmres")] {
        let results = solve_in(&Sandbox::new(), ranks, &case("london_strip"), &[solver]);
        let expected = |omega: f64| C64::new(0.0, omega * inductance);
        impedance_matches("superconducting strip", 1e-4, &results, ["in"; 2], expected);
        for probe in results.table("probes") {
            assert_close(probe.number("Jx_re"), 1e-3 / 20e-15, 1e-2);
        }
        let at_rest = &results.frequencies()[0];
        assert_close(number(&at_rest["magnetic_energy_j"]), inductance * 1e-6 / 2.0, 1e-4);
        assert_eq!(at_rest["loss_w"], 0.0);
    }
    let (sandbox, case) = (Sandbox::new(), case("london_strip"));
    let by_voltage = "terminal.0={name='in',on='xmin',region='lead',voltage=1}";
    let ended =
        sandbox.run(1, &["solve", &case, "--set", by_voltage, "--set", "solve.frequencies=0"]);
    assert!(ended.exits(2).stderr.contains("its current is infinite at 0 Hz"));
}

#[test]
fn a_superconductor_in_series_with_a_resistor_keeps_both_at_0_hz() {
    let settings =
        ["material.2={regions='lead',conductivity=1e9}", "solve.frequencies=[0,1e3,1e6]"];
    let results = solve(&case("london_strip"), &settings);
    let inductance = 8.0 * london_square() + MU0 * 20e-9 * (10.0 + 2.0 / 3.0);
    let expected = |omega: f64| C64::new(0.1, omega * inductance);
    impedance_matches("superconductor and resistor", 1e-3, &results, ["in"; 2], expected);
    for probe in results.table("probes") {
        assert_close(probe.number("Jx_re"), 1e-3 / 20e-15, 1e-2);
    }
}
