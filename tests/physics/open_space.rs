//! Parts in open space, from 0 Hz until they radiate.

use std::f64::consts::{PI, TAU};

use serde_json::Value;

use super::closed_forms::{EPS0, MU0};
use super::compare::*;
use crate::support::Results;

fn wavenumber(hertz: f64) -> f64 {
    TAU * hertz * (MU0 * EPS0).sqrt()
}

fn radiated(at: &Value) -> f64 {
    number(&at["radiated_w"])
}

/// The port's power must be the losses plus the radiation, wherever it is not zero.
#[track_caller]
fn power_balances(what: &str, results: &Results, port: &str) {
    let errors = results.frequencies().iter().filter_map(|at| {
        let ([voltage, current], taken) = (state(at, port), number(&at["loss_w"]) + radiated(at));
        let mean = if at["frequency_hz"] == 0.0 { 1.0 } else { 0.5 };
        (taken != 0.0).then(|| error(mean * (voltage * current.conj()).re, taken))
    });
    bound(&format!("{what}: power"), 1e-4, errors);
}

/// The radiation resistance of a loop with a uniform current: π ω μ₀ a / 2 times the integral of J₂ from
/// 0 to 2ka, by its series.
fn loop_resistance(hertz: f64, radius: f64) -> f64 {
    let ka = wavenumber(hertz) * radius;
    let terms = (0..20).map(f64::from).scan(ka.powi(3), |term, m| {
        let own = *term / (2.0 * m + 3.0);
        *term *= -ka * ka / ((m + 1.0) * (m + 3.0));
        Some(own)
    });
    PI * TAU * hertz * MU0 * radius / 2.0 * terms.sum::<f64>()
}

#[test]
fn a_square_loop_has_its_impedance_wherever_the_wall_is() {
    let [near, far] = ["parameters.air=5", "parameters.air=10"].map(|air| {
        let results = solve(&case("open_loop"), &[air]);
        power_balances("square loop", &results, "feed");
        let row = results.entry("impedance", 0.0, ["feed"; 2]);
        ["resistance_ohm", "inductance_h"].map(|column| row.number(column) / 2.0)
    });
    bound("square loop", 5e-3, [error(near[0], 1.349e-3), error(near[1], 48.6e-9)]);
    bound("square loop, wall moved", 2e-3, [error(far[1], near[1])]);
}

#[test]
fn an_isolated_sphere_has_its_capacitance() {
    let settings = [
        "terminal=[{ name = 'ball', on = 'ball', voltage = 1 }]",
        "boundary=[{ on = 'shell', kind = 'open' }]",
    ];
    let (results, expected) = (solve(&case("ball_in_shell"), &settings), 4.0 * PI * EPS0 * 10e-3);
    let capacitance = results.entry("admittance", 0.0, ["ball"; 2]).number("capacitance_f");
    // Half of the energy lies beyond the wall.
    let energy = number(&results.frequencies()[0]["electric_energy_j"]);
    let inside = results.table("regions");
    assert_eq!(inside.len(), 1);
    let values = [capacitance, 2.0 * energy, 4.0 * inside[0].number("electric_energy_j")];
    bound("isolated sphere", 3e-3, values.map(|value| error(value, expected)));
}

#[test]
fn a_loop_of_uniform_current_radiates() {
    let results = solve(&case("radiating_loop"), &[]);
    let errors = frequencies(&results).into_iter().map(|hertz| {
        error(8.0 * impedance(&results, hertz, ["loop"; 2]).re, loop_resistance(hertz, 10e-3))
    });
    bound("radiating loop", 5e-3, errors);
    power_balances("radiating loop", &results, "loop");
    assert!(results.frequencies().iter().all(|at| at["loss_w"] == 0.0));
}

#[test]
fn a_short_current_radiates() {
    let results = solve(&case("short_current"), &[]);
    let errors = results.frequencies().iter().map(|at| {
        let wavelengths = 4e-3 * wavenumber(number(&at["frequency_hz"])) / TAU;
        error(8.0 * 2.0 * radiated(at), 80.0 * PI * PI * wavelengths.powi(2))
    });
    bound("short current", 1e-2, errors);
}

/// A charge lies across the plane between two half-spaces, with a density in proportion to their
/// permittivities. Its field is then that in vacuum, and its energy grows as their mean.
#[test]
fn a_half_space_runs_on_through_the_layers() {
    let energy = |permittivity: &str| {
        let settings = [
            "geometry.box=[{ region = 'air', min = [0, -3, 0], max = [3, 3, 4] }, \
             { region = 'ground', min = [0, -3, 0], max = [3, 0, 4] }, \
             { region = 'air', min = [0, 0, 0], max = [0.5, 0.5, 2] }, \
             { region = 'ground', min = [0, -0.5, 0], max = [0.5, 0, 2] }]",
            &format!(
                "material=[{{ regions = 'air' }}, {{ regions = 'ground', relative_permittivity = {permittivity} }}]"
            ),
            "boundary=[{ on = 'all', kind = 'open' }, { on = 'xmin', kind = 'magnetic' }, { on = 'zmin', kind = 'metal' }]",
            &format!(
                "source={{ charge_density = '(x < 5e-4) * (abs(y) < 5e-4) * (z < 2e-3) * ((y > 0) + {permittivity} * (y < 0))' }}"
            ),
            "mesh.subdivisions=1",
            "solve.frequencies=[0]",
        ];
        number(&solve(&case("short_current"), &settings).frequencies()[0]["electric_energy_j"])
    };
    bound("half-space", 1e-6, [error(energy("9"), 5.0 * energy("1"))]);
}

#[test]
fn a_line_that_runs_out_through_the_wall_is_matched() {
    let settings = [
        "lumped=[]",
        "boundary=[{ on = 'all', kind = 'magnetic' }, { on = ['zmin', 'zmax'], kind = 'metal' }, { on = 'xmax', kind = 'open' }]",
        "solve.frequencies=[1e7, 5e9, 3e10]",
    ];
    let results = solve(&case("plates"), &settings);
    let own = |hertz| error(impedance(&results, hertz, ["in"; 2]), (MU0 / EPS0).sqrt() / 2.0);
    bound("endless line", 3e-3, frequencies(&results).into_iter().map(own));
    power_balances("endless line", &results, "in");
}

#[test]
fn a_dipole_keeps_its_capacitance_and_radiates_what_it_takes() {
    let settings = ["boundary.0.kind='open'", "solve.frequencies=[0, 1, 1e3, 1e10]"];
    let results = solve(&case("skewed_gap"), &settings);
    let of = |hertz| results.entry("admittance", hertz, ["feed"; 2]).number("capacitance_f");
    bound("open dipole", 1e-6, [1.0, 1e3].map(|hertz| error(of(hertz), of(0.0))));
    let top = &results.frequencies()[3];
    assert!(radiated(top) > 100.0 * number(&top["loss_w"]));
    let [voltage, current] = state(top, "feed");
    let taken = number(&top["loss_w"]) + radiated(top);
    bound("open dipole: power", 1e-4, [error(0.5 * (voltage * current.conj()).re, taken)]);
}

/// The wall lies 13 mm from the middle, so kr is 0.003 at 11 MHz and 1 at 3.67 GHz.
#[test]
fn one_adaptive_sweep_goes_from_0_hz_to_a_radiating_coil() {
    let hertz = "0, 1, 1e3, 1e4, 1e5, 1e6, 3e6, 1e7, 2e8, 3.3e9, 3.4e9, 3.45e9, 3.5e9, 3.55e9, 3.6e9, 3.67e9";
    let settings = [
        &format!("solve.frequencies=[{hertz}]"),
        "solve.sweep='adaptive'",
        "mesh.max_size=4",
        "winding.0.resistance=1e-9",
    ];
    let results = solve(&case("radiating_loop"), &settings);
    let (mut quiet, mut radiating, mut interpolated) = (Vec::new(), Vec::new(), [0; 2]);
    for at in results.frequencies() {
        let hertz = number(&at["frequency_hz"]);
        let (z, is_quiet) = (impedance(&results, hertz, ["loop"; 2]), hertz < 1.1e7);
        assert!(z.re > 0.0, "R is {} at {hertz} Hz", z.re);
        interpolated[usize::from(is_quiet)] += usize::from(at["interpolated"] == true);
        match is_quiet {
            true => quiet.push(error(z.re, 1e-9)),
            false => radiating.push(error(8.0 * (z.re - 1e-9), loop_resistance(hertz, 10e-3))),
        }
    }
    bound("sweep, quiet", 1e-9, quiet);
    bound("sweep, radiating", 1e-2, radiating);
    assert!(interpolated.iter().all(|&count| count > 0), "{interpolated:?}");
    power_balances("sweep", &results, "loop");
}

#[test]
fn an_open_wall_costs_few_iterations() {
    // The finer meshes are too large for the coarse grid to hold all their cells.
    let runs = [
        ("radiating_loop", "0, 4.8e9", "mesh.max_size=1.5"),
        ("dipole", "1e10", "mesh.subdivisions=1"),
        ("dipole", "1e10", "mesh.subdivisions=2"),
        ("endless_strip", "1e7, 3e9", "mesh.subdivisions=3"),
    ];
    for (name, hertz, mesh) in runs {
        let [closed, open] = ["metal", "open"].map(|kind| {
            let kind = format!("boundary.0.kind='{kind}'");
            solve(&case(name), &[&kind, mesh, &format!("solve.frequencies=[{hertz}]")])
        });
        let count = |at: &Value| number(&at["iterations"]["maxwell"]);
        let pairs = open.frequencies().iter().zip(closed.frequencies());
        bound(
            &format!("{name}: iterations, open over closed"),
            1.5,
            pairs.map(|(open, closed)| count(open) / count(closed)),
        );
    }
}
