//! Stranded windings, as sources and as ports.

use std::f64::consts::PI;

use super::closed_forms::{MU0, bessel_ratio, diffusion, lossy};
use super::compare::*;
use crate::support::{Sandbox, assert_close, example, project_file};

/// The integral over the plane of the square of an endless solenoid's field, which is one inside.
fn own_area(inner_radius: f64, width: f64) -> f64 {
    PI * (inner_radius.powi(2) + 2.0 / 3.0 * inner_radius * width + width.powi(2) / 6.0)
}

/// The integral of the field itself.
fn mean_area(inner_radius: f64, width: f64) -> f64 {
    PI * (inner_radius.powi(2) + inner_radius * width + width.powi(2) / 3.0)
}

/// The Z matrix of `solenoids.toml`, whose rod holds `rod` times the flux of air.
fn solenoids(omega: f64, rod: C64) -> [[C64; 2]; 2] {
    let entry = |turns: f64, area: f64| {
        C64::new(0.0, omega * MU0 * turns / 10e-3) * (area + (rod - 1.0) * PI * 16e-6)
    };
    let mutual = entry(20.0 * 50.0, mean_area(4e-3, 2e-3));
    [[entry(400.0, own_area(4e-3, 2e-3)), mutual], [mutual, entry(2500.0, own_area(6e-3, 3e-3))]]
}

#[track_caller]
fn solenoids_match(what: &str, settings: &[&str], rod: impl Fn(f64) -> C64) {
    let results = solve_resolved(&case("solenoids"), settings);
    for (row, column) in [(0, 0), (0, 1), (1, 1)] {
        let ports = [row, column].map(|port| ["inner", "outer"][port]);
        let expected = |omega| solenoids(omega, rod(omega))[row][column];
        impedance_matches(&format!("{what} {ports:?}"), 1e-4, &results, ports, expected);
    }
}

#[test]
fn two_solenoids_have_their_inductances() {
    solenoids_match("solenoids in air", &[], |_| C64::ONE);
}

#[test]
fn a_core_multiplies_the_flux() {
    solenoids_match("solenoids on a core", &["material.0.relative_permeability=1e4"], |_| {
        1e4.into()
    });
    let lossy_core = [
        "material.0.relative_permeability=1e4",
        "material.0.magnetic_loss_tangent=0.01",
        "solve.frequencies=[1e3]",
    ];
    solenoids_match("solenoids on a lossy core", &lossy_core, |_| lossy(1e4, 0.01));
}

#[test]
fn a_core_leaves_the_leakage_inductance_as_it_is() {
    let settings = [
        "material.0.relative_permeability=1e4",
        "winding.outer.voltage=0",
        "solve.frequencies=[1e3]",
    ];
    let results = solve(&case("solenoids"), &settings);
    let [[own, mutual], [_, other]] = solenoids(omega(1e3), 1e4.into());
    let voltage = state(&results.frequencies()[0], "inner")[0];
    bound("solenoids on a core, leakage", 1e-4, [error(voltage, own - mutual * mutual / other)]);
}

#[test]
fn eddy_currents_push_the_flux_out_of_a_rod() {
    let settings = [
        "material.0.conductivity=1e7",
        "material.0.relative_permeability=50",
        "mesh={degree=3,subdivisions=3,resolve_skin_depth=true}",
        "solve.frequencies=[0,10,1e3]",
    ];
    let rod = |omega| 50.0 / bessel_ratio(diffusion(omega, 1e7, 50.0) * 16e-6);
    solenoids_match("solenoids on a steel rod", &settings, rod);
}

#[test]
fn voltages_drive_windings_with_and_without_resistance() {
    for (resistances, sweep) in [([0.02, 0.3], "[0,1e3]"), ([0.0, 0.0], "[1e3]")] {
        let settings = [
            "winding.inner.voltage=[1,2]",
            "winding.outer.voltage=0.5",
            &format!("winding.inner.resistance={}", resistances[0]),
            &format!("winding.outer.resistance={}", resistances[1]),
            &format!("solve.frequencies={sweep}"),
        ];
        let results = solve(&case("solenoids"), &settings);
        let errors = results.frequencies().iter().flat_map(|at| {
            let hertz = number(&at["frequency_hz"]);
            let [[own, mutual], [_, other]] = solenoids(omega(hertz), C64::ONE);
            let (own, other, voltage) =
                (own + resistances[0], other + resistances[1], C64::new(1.0, 2.0));
            let currents = [other * voltage - 0.5 * mutual, 0.5 * own - mutual * voltage]
                .map(|numerator| numerator / (own * other - mutual * mutual));
            let heat: f64 = (0..2).map(|port| resistances[port] * currents[port].norm_sqr()).sum();
            let loss = if hertz > 0.0 { heat / 2.0 } else { heat };
            assert_close(number(&at["loss_w"]), loss, 1e-4);
            [error(state(at, "inner")[1], currents[0]), error(state(at, "outer")[1], currents[1])]
        });
        bound(&format!("solenoids of {resistances:?} Ω on voltages"), 1e-4, errors);
    }
}

#[test]
fn a_solenoid_holds_its_field_and_energy() {
    let results = solve(&case("solenoids"), &["solve.frequencies=[0]"]);
    let flux_density = MU0 * 20.0 / 10e-3;
    assert_close(results.table("probes")[0].number("Bz_re"), flux_density, 1e-3);
    let energy = number(&results.frequencies()[0]["regions"]["inner"]["magnetic_energy_j"]);
    assert_close(energy, flux_density.powi(2) / (2.0 * MU0) * PI * 16e-6 * 10e-3, 1e-4);
}

#[test]
fn symmetry_walls_leave_a_share_of_a_winding() {
    let henries = |area: f64| MU0 * 25.0 / 1e-3 * area / 4.0;
    let open = henries(own_area(6e-3, 3e-3));
    // Walls with B · n = 0 all round make the flux return inside the box.
    let boxed = open - henries(mean_area(6e-3, 3e-3).powi(2) / 400e-6);
    let walls = [
        ("boundary.1.kind=a-dirichlet", open),
        ("boundary.1.kind=insulating", open),
        ("boundary.1={on=['xmin','xmax','ymin','ymax'],kind='metal'}", boxed),
    ];
    for (wall, inductance) in walls {
        let results = solve(&case("quarter_solenoid"), &[wall]);
        let expected = |omega: f64| C64::new(0.0, omega * inductance);
        impedance_matches(
            &format!("quarter of a solenoid, {wall}"),
            1e-3,
            &results,
            ["coil"; 2],
            expected,
        );
    }
}

#[test]
fn a_closed_ring_does_not_feel_the_partition() {
    let sandbox = Sandbox::new();
    let solved = |ranks, solver| {
        let results = solve_in(&sandbox, ranks, &case("ring"), &[solver]);
        let z = impedance(&results, 1e3, ["coil"; 2]);
        [z.re, z.im, 2.0 * number(&results.frequencies()[0]["regions"]["ring"]["loss_w"])]
    };
    let [resistance, reactance, _] = solved(1, "solve.solver=direct");
    // A ring that carried no net current would have a tenth of this resistance.
    assert!(resistance > 0.02 * reactance);
    let errors = [1, 2, 3, 5].into_iter().flat_map(|ranks| {
        let found = solved(ranks, "solve.solver=gmres");
        [error(found[0], resistance), error(found[1], reactance), error(found[2], resistance)]
    });
    bound("closed ring on 1, 2, 3 and 5 ranks", 1e-6, errors);
}

#[test]
fn team_problem_7_matches_its_measurements() {
    let results = solve_resolved(&example("team7"), &[]);
    let mut table =
        csv::Reader::from_path(project_file("tests/reference/team7_bz_50hz.csv")).unwrap();
    let measured: Vec<(String, [f64; 6])> = table.deserialize().map(Result::unwrap).collect();
    let probes = results.table("probes");
    assert_eq!(probes.len(), measured.len());
    for (probes, measured) in probes.chunks(17).zip(measured.chunks(17)) {
        let (mut squares, mut peak) = (0.0, 0.0f64);
        for (probe, (line, [_, x, .., in_phase, quadrature])) in probes.iter().zip(measured) {
            assert!(probe.text("probe") == line && (1e3 * probe.number("x") - x).abs() < 1e-9);
            let gauss = 1e4 * C64::new(probe.number("Bz_re"), -probe.number("Bz_im"));
            let expected = C64::new(*in_phase, *quadrature);
            squares += (gauss - expected).norm_sqr();
            peak = peak.max(expected.norm());
        }
        bound(&format!("team7.toml, {}", measured[0].0), 0.03, [(squares / 17.0).sqrt() / peak]);
    }
}
