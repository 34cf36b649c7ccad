//! Bars, slabs and wires: resistance, internal inductance and the skin effect.

use std::f64::consts::PI;

use super::closed_forms::{COPPER, MU0, diffusion, lossy, round_wire, sheet};
use super::compare::*;
use crate::support::{Results, Sandbox, assert_close, example};

/// The slab of `slab.toml`: two sheets back to back, of five squares each.
pub(super) fn slab(omega: f64, permeability: C64) -> C64 {
    2.5 * sheet(omega, 1e7, permeability, 0.5e-3)
}

#[test]
fn a_copper_bar_has_its_resistance_loss_and_inductance_from_0_hz_up() {
    let results = solve_resolved(&example("copper_bar"), &["solve.frequencies=[0,1e-9,1e-3,1]"]);
    let resistance = 10e-3 / (COPPER * 1e-6);
    // With B · n = 0 on its sides, L follows from the torsion constant of a square.
    let odd = (0..100).map(|n| f64::from(2 * n + 1));
    let series: f64 = odd.map(|n| (n * PI / 2.0).tanh() / n.powi(5)).sum();
    let inductance = MU0 * 10e-3 * (1.0 - 192.0 / PI.powi(5) * series) / 12.0;
    let expected = |omega: f64| C64::new(resistance, omega * inductance);
    impedance_matches("copper bar, R and L", 1e-3, &results, ["in"; 2], expected);

    let at_rest = results.entry("impedance", 0.0, ["in"; 2]).number("inductance_h");
    for (hertz, at) in frequencies(&results).into_iter().zip(results.frequencies()) {
        let row = results.entry("impedance", hertz, ["in"; 2]);
        assert_close(row.number("resistance_ohm"), resistance, 1e-9);
        assert_close(row.number("inductance_h"), at_rest, 1e-9);
        let mean = if hertz > 0.0 { 0.5 } else { 1.0 };
        assert_close(number(&at["loss_w"]), mean * resistance, 1e-7);
        assert_close(number(&at["magnetic_energy_j"]), mean * at_rest / 2.0, 1e-7);
    }
}

#[test]
fn a_permeable_slab_has_its_skin_effect() {
    let results = solve_resolved(&case("slab"), &[]);
    impedance_matches("slab, R and L", 1e-4, &results, ["in"; 2], |omega| {
        slab(omega, 100.0.into())
    });
}

#[test]
fn probes_follow_the_fields_into_a_slab() {
    let results =
        solve(&case("slab"), &["solve.frequencies=[1e4]", "mesh.elements_per_skin_depth=10"]);
    let k = diffusion(omega(1e4), 1e7, 100.0).sqrt();
    // 2 A in a width of 2 mm. They flow against x, for the terminal is at xmax.
    let amplitude = -500.0 / (k * 0.5e-3).sinh();
    let errors = results.table("probes").iter().flat_map(|row| {
        let field =
            |name| C64::new(row.number(&format!("{name}_re")), row.number(&format!("{name}_im")));
        let kz = k * row.number("z");
        let (current, flux) = (amplitude * k * kz.cosh(), -100.0 * MU0 * amplitude * kz.sinh());
        let flux_error = (field("By") - flux).norm() / (100.0 * MU0 * 500.0);
        [error(field("Jx"), current), error(1e7 * field("Ex"), current), flux_error]
    });
    bound("slab, probes of J, E and B", 3e-3, errors);
}

#[test]
fn a_magnetic_loss_tangent_adds_its_loss() {
    let settings = ["material.0.magnetic_loss_tangent=0.2", "solve.frequencies=[50,1e3,1e5]"];
    let results = solve(&case("slab"), &settings);
    let expected = |omega| slab(omega, lossy(100.0, 0.2));
    impedance_matches("slab with a magnetic loss tangent", 1e-4, &results, ["in"; 2], expected);
    for at in results.frequencies() {
        let resistance = expected(omega(number(&at["frequency_hz"]))).re;
        assert_close(number(&at["regions"]["slab"]["loss_w"]), resistance * 4.0 / 2.0, 1e-4);
    }
}

/// In the slab only σ along x and μ along y count.
const CONDUCTIVITIES: [f64; 3] = [1e7, 3e5, 4e7];
const PERMEABILITIES: [f64; 3] = [7.0, 100.0, 30.0];

#[test]
fn diagonal_tensors_act_along_their_axes() {
    let conductivity = format!("material.0.conductivity={CONDUCTIVITIES:?}");
    let permeability = format!("material.0.relative_permeability={PERMEABILITIES:?}");
    let results = solve(&case("slab"), &[&conductivity, &permeability]);
    let expected = |omega| slab(omega, 100.0.into());
    impedance_matches("slab, diagonal tensors", 1e-4, &results, ["in"; 2], expected);
}

#[test]
fn full_tensors_turn_with_the_slab() {
    let axes =
        [[2.0, 3.0, 6.0], [3.0, -6.0, 2.0], [6.0, 2.0, -3.0]].map(|axis| axis.map(|x| x / 7.0));
    let tensor = |values: [f64; 3]| {
        let entry =
            |i: usize, j: usize| (0..3).map(|k| values[k] * (axes[k][i] * axes[k][j])).sum();
        [0, 1, 2].map(|i| [0, 1, 2].map(|j| -> f64 { entry(i, j) }))
    };
    let mut geometry = format!("3 3 1 0 1\nPATCH 1\n1 1 1\n2 2 2\n{}", "0 0 1 1\n".repeat(3));
    for x in 0..3 {
        for corner in 0..8 {
            let along = |k: usize| f64::from((corner >> k) & 1) * [10.0, 2.0, 1.0][k] * axes[k][x];
            geometry += &format!("{} ", (0..3).map(along).sum::<f64>());
        }
        geometry += "\n";
    }
    geometry += "1 1 1 1 1 1 1 1\nSUBDOMAIN 1\n1\n";
    geometry += "BOUNDARY 1\n1\n1 1\nBOUNDARY 2\n1\n1 2\nBOUNDARY 3\n2\n1 3\n1 4\n";
    let sandbox = Sandbox::new();
    sandbox.write("turned.txt", geometry);
    let settings = [
        &format!("geometry.file='{}'", sandbox.path("turned.txt").display()),
        &format!("material.0.conductivity={:?}", tensor(CONDUCTIVITIES)),
        &format!("material.0.relative_permeability={:?}", tensor(PERMEABILITIES)),
        "material.0.regions=1",
        "terminal.in.on=1",
        "terminal.out.on=2",
        "boundary.0.on=3",
        "probe=[]",
    ];
    let results = solve_in(&sandbox, 1, &case("slab"), &settings);
    let expected = |omega| slab(omega, 100.0.into());
    impedance_matches("slab, turned with full tensors", 1e-4, &results, ["in"; 2], expected);
}

#[test]
fn the_round_wire_example_matches_the_bessel_functions() {
    let results = solve_resolved(&example("round_wire"), &[]);
    let expected = |omega| 10e-3 * round_wire(omega, 1e-3);
    impedance_matches("round_wire.toml", 1e-4, &results, ["in"; 2], expected);
}

#[test]
fn the_gmsh_example_matches_the_bessel_functions() {
    let results = solve_resolved(&example("gmsh_wire"), &[]);
    let expected = |omega| 2e-3 * round_wire(omega, 1e-3);
    impedance_matches("gmsh_wire.toml", 1e-3, &results, ["in"; 2], expected);
}

/// The larger error of the slab's R and X.
fn slab_error(results: &Results, hertz: f64) -> f64 {
    let (found, exact) = (impedance(results, hertz, ["in"; 2]), slab(omega(hertz), 100.0.into()));
    assert!(found.is_finite(), "`max` would hide a part that is not a number");
    error(found.re, exact.re).max(error(found.im, exact.im))
}

#[test]
fn automatic_layers_resolve_any_skin_depth() {
    for (degree, elements, tolerance) in [(2, 2, 1e-3), (3, 2, 2e-4), (3, 4, 1e-5)] {
        let errors = [1e4, 1e6, 1e8].map(|hertz| {
            let settings = [
                format!("mesh.degree={degree}"),
                format!("mesh.elements_per_skin_depth={elements}"),
                format!("solve.frequencies=[{hertz}]"),
            ];
            slab_error(
                &solve_resolved(&case("slab"), &settings.each_ref().map(String::as_str)),
                hertz,
            )
        });
        let what =
            format!("slab of 6 to 630 skin depths, degree {degree}, {elements} elements in each");
        bound(&what, tolerance, errors);
    }
}

#[test]
fn a_skin_depth_draws_a_warning_where_it_begins_to_matter() {
    let sweep = "solve.frequencies=[2e3,4.5e3,1e4,2e4,1e5]";
    let meshes = ["degree=2,subdivisions=4", "degree=3,subdivisions=4", "degree=4,subdivisions=4"];
    for mesh in meshes.map(|mesh| format!("mesh={{{mesh}}}")) {
        let results = solve(&case("slab"), &[&mesh, sweep]);
        let errors =
            frequencies(&results).into_iter().map(|hertz| (hertz, slab_error(&results, hertz)));
        warnings_follow_errors(&case("slab"), &mesh, "skin depth", errors);
    }
}

#[test]
fn a_thin_layer_does_not_hide_a_thick_one() {
    // The elements under the copper's faces are 0.14 and 2.7 mm thick, and the skin depth is 0.65 mm.
    let (sandbox, coil) = (Sandbox::new(), example("accurate_coil"));
    let checked = sandbox.run(1, &["check", &coil, "--set", "mesh={subdivisions=3,grading=20}"]);
    checked.exits(0).complains("2.727e-3 m thick");
}

#[test]
fn the_error_estimate_is_the_error_of_a_smooth_field() {
    let settings =
        ["mesh={degree=2,subdivisions=4}", "solve.frequencies=[2e3]", "solve.error_estimate=true"];
    let results = solve(&case("slab"), &settings);
    let (found, exact) = (impedance(&results, 2e3, ["in"; 2]), slab(omega(2e3), 100.0.into()));
    let estimate = &results.frequencies()[0]["error_estimate"];
    let errors = [
        error(number(&estimate["resistance"]), error(found.re, exact.re)),
        error(number(&estimate["inductance"]), error(found.im, exact.im)),
    ];
    bound("slab, error estimate against the true error", 0.1, errors);
}

#[test]
fn the_error_estimate_is_over_half_the_error_at_a_corner() {
    let results = solve(&case("bend"), &[]);
    // By conformal mapping, the corner square counts as 1 − 2 ln 2 / π squares.
    let exact = (7.0 - 2.0 * 2f64.ln() / PI) / (COPPER * 1e-3);
    let estimate = number(&results.frequencies()[0]["error_estimate"]["resistance"]);
    let share = estimate / error(impedance(&results, 0.0, ["in"; 2]).re, exact);
    println!("bend, error estimate over the true error: {share:.2}");
    assert!((0.5..1.0).contains(&share));
}

#[test]
fn several_grounds_each_take_their_share() {
    let results = solve(&case("two_grounds"), &["solve.frequencies=[0]"]);
    let at = &results.frequencies()[0];
    let conductances = [("copper", COPPER * 1e-6 / 10e-3), ("steel", 2e6 * 2e-6 / 10e-3)];
    let voltage = 3.0 / (conductances[0].1 + conductances[1].1);
    let errors = conductances.into_iter().flat_map(|(name, conductance)| {
        let loss = number(&at["regions"][name]["loss_w"]);
        [
            error(state(at, name)[1], -voltage * conductance),
            error(loss, voltage.powi(2) * conductance),
        ]
    });
    bound(
        "two grounds, currents and losses",
        1e-7,
        errors.chain([error(state(at, "in")[0], voltage)]),
    );
}

#[test]
fn separate_solves_are_reciprocal() {
    let driven = |name: &str, measured: &str| {
        let drive = format!("terminal.{name}.voltage=1");
        let settings = ["terminal.in.ground=true", &drive, "solve.frequencies=[1e4]"];
        state(&solve(&case("two_grounds"), &settings).frequencies()[0], measured)[1]
    };
    bound(
        "two bars, reciprocity",
        1e-5,
        [error(driven("copper", "steel"), driven("steel", "copper"))],
    );
}

#[test]
fn one_element_of_each_degree_converges_between_insulating_walls() {
    for degree in 1..=5 {
        let mesh = format!("mesh={{degree={degree},subdivisions=1}}");
        let results = solve(&example("copper_bar"), &[&mesh, "solve.frequencies=[0]"]);
        assert_close(impedance(&results, 0.0, ["in"; 2]).re, 10e-3 / (COPPER * 1e-6), 1e-9);
    }
}
