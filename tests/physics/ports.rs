//! Ports in metal, across gaps and on surfaces, with lumped parts.

use std::f64::consts::{PI, TAU};

use super::closed_forms::{EPS0, Line, MU0, round_wire};
use super::compare::*;
use crate::support::{Results, assert_close, example};

/// The block of `plates.toml` and `squares.toml` as tetrahedra.
pub(super) const TETRAHEDRA: [&str; 2] =
    ["geometry={ unit = 'mm', file = 'plates.msh' }", "mesh.elements=native"];

/// The line of `plates.toml`, with this impedance for each square of its two plates together.
pub(super) fn plates(omega: f64, square: C64) -> Line {
    let (squares, height) = (2.0, 1e-3);
    Line {
        series: squares * (square + C64::new(0.0, omega * MU0 * height)),
        shunt: C64::new(0.0, omega * EPS0 * 8e-6 / height),
    }
}

/// The impedance of a line that ends in `load`.
pub(super) fn ended(line: &Line, load: C64) -> C64 {
    // This form has no difference of large terms toward 0 Hz.
    let [own, _] = line.impedances();
    (line.series / line.shunt + own * load) / (own + load)
}

#[test]
fn a_line_that_ends_in_its_own_impedance_reflects_nothing() {
    let ohms = 0.5 * (MU0 / EPS0).sqrt();
    for (what, mesh) in [("boxes", &[][..]), ("tetrahedra", &TETRAHEDRA)] {
        let results = solve(&case("plates"), &[mesh, &["mesh.subdivisions=1"]].concat());
        let reflection = |hertz| {
            let z = impedance(&results, hertz, ["in"; 2]);
            ((z - ohms) / (z + ohms)).norm()
        };
        bound(what, 1e-6, frequencies(&results).into_iter().map(reflection));
        power_balances(&results);
        // The load is counted downward, so it has the port's own voltage and current.
        let load = &results.table("lumped")[0];
        assert_close(load.number("voltage_re_v"), ohms, 1e-7);
        assert_close(load.number("current_re_a"), 1.0, 1e-7);
        assert_close(number(&results.frequencies()[0]["lumped"]["load"]["loss_w"]), ohms, 1e-7);
    }
}

#[test]
fn lumped_elements_join_in_series_and_in_parallel() {
    let (ohms, henry, farad) = (30.0, 5e-9, 2e-12);
    for connection in ["series", "parallel"] {
        let part = format!(
            "lumped.0={{ name = 'load', on = 'xmax', direction = '-z', connection = '{connection}', \
             resistance = {ohms}, inductance = {henry}, capacitance = {farad} }}"
        );
        let results = solve(&case("plates"), &[&part, "solve.frequencies=[1,1e6,1.5e9,5e9]"]);
        let expected = |omega: f64| {
            let elements = [ohms.into(), C64::I * omega * henry, (C64::I * omega * farad).inv()];
            let load = match connection {
                "series" => elements.iter().sum(),
                _ => elements.iter().map(C64::inv).sum::<C64>().inv(),
            };
            ended(&plates(omega, C64::ZERO), load)
        };
        impedance_matches(connection, 1e-5, &results, ["in"; 2], expected);
        power_balances(&results);
    }
}

#[test]
fn a_loop_with_a_capacitor_has_the_resonance_and_the_q_of_its_circuit() {
    let farad = 1e-2;
    let closed = solve(
        &case("loop"),
        &["lumped=[]", "geometry.box.3.region=brass", "material.0.regions=air"],
    );
    let row = &closed.table("impedance")[0];
    let (resistance, henry) = (row.number("resistance_ohm"), row.number("inductance_h"));

    let hertz = 1.0 / (TAU * (henry * farad).sqrt());
    let near = [0.999 * hertz, 1.001 * hertz];
    let settings = [format!("lumped.0.capacitance={farad}"), format!("solve.frequencies={near:?}")];
    let tuned = solve(&case("loop"), &[&settings[0], &settings[1]]);
    let [below, above] = near.map(|hertz| impedance(&tuned, hertz, ["feed"; 2]));
    let slope = (above.im - below.im) / (near[1] - near[0]);
    let resonance = near[0] - below.im / slope;
    let quality = resonance * slope / (below.re + above.re);
    bound("resonance", 1e-3, [error(resonance, hertz)]);
    bound("Q", 5e-3, [error(quality, (henry / farad).sqrt() / resistance)]);
    power_balances(&tuned);
}

#[test]
fn a_port_in_a_round_wire_is_in_series_with_it() {
    // The wire's ends lie on metal. The tetrahedra do not follow the box, and the patches are cut.
    let settings = [
        "terminal=[]",
        "boundary=[{ on = ['in', 'out'], kind = 'metal' }]",
        "port=[{ name = 'p', min = [-2, -2, 0.7], max = [2, 2, 0.8], direction = '-z' }]",
        "solve.frequencies=[0,1,1e4]",
    ];
    let shape = [
        "geometry={ unit = 'mm', round_wire = { radius = 1, length = 2 } }",
        "mesh={ degree = 3, subdivisions = 1 }",
    ];
    let native = ["mesh={ elements = 'native', degree = 2, subdivisions = 1 }"];
    for (what, mesh, tolerance) in [("patches", &shape[..], 1e-3), ("tetrahedra", &native, 5e-3)] {
        let results = solve(&example("gmsh_wire"), &[&settings, mesh].concat());
        let expected = |omega| 2e-3 * round_wire(omega, 1e-3);
        impedance_matches(what, tolerance, &results, ["p"; 2], expected);
        power_balances(&results);
    }
}

#[test]
fn ports_share_one_matrix_with_terminals_and_windings() {
    // Two sheets of 20 Ω lie between the terminals, and the port is a piece of the upper one.
    let second = [
        "boundary.1={ min = [0, 0, 0.75], max = [4, 2, 0.75], kind = 'sheet', sheet_resistance = 10 }",
        "port=[{ name = 'p', min = [1, 0, 0.75], max = [2, 2, 0.75], direction = '+x' }]",
    ];
    let results = solve(&case("squares"), &second);
    for (ports, ohms) in [(["in"; 2], 20.0), (["in", "p"], -20.0), (["p"; 2], 40.0)] {
        bound("a terminal and a port", 1e-8, [error(impedance(&results, 0.0, ports).re, ohms)]);
    }
    power_balances(&results);

    // A solenoid runs right across the line, whose field is uniform.
    let solenoid = "winding=[{ name = 'w', axis = 'y', min = [1, 0, 0.25], max = [3, 2, 0.75], \
                    width = 0.125, outer_radius = 0, turns = 10, current = 1 }]";
    let results = solve(&case("plates"), &[solenoid, "solve.frequencies=[0]"]);
    let mean_area = 1e-6 * (1.0 - 2.5 * 0.125 + 4.0 / 3.0 * 0.125 * 0.125);
    let henry = results.entry("impedance", 0.0, ["w", "in"]).number("inductance_h");
    bound("a winding and a port", 1e-3, [error(henry, 10.0 * MU0 * mean_area / 2e-3)]);
}

fn capacitances(results: &Results) -> Vec<f64> {
    results.table("admittance").iter().map(|row| row.number("capacitance_f")).collect()
}

#[test]
fn a_dipole_with_a_port_in_its_metal_keeps_its_capacitance_down_to_zero_hertz() {
    let results = solve(&case("dipole"), &[]);
    let found = capacitances(&results);
    assert!((5e-14..2e-13).contains(&found[0]), "{found:?}");
    bound("dipole, port in metal", 1e-7, found[1..].iter().map(|&own| error(own, found[0])));
    power_balances(&results);
}

#[test]
fn a_port_across_a_curved_gap_has_the_capacitance_of_the_matrix() {
    let arms = "terminal=[{ name = 'a', region = 'lower', voltage = 1 }, { name = 'b', region = 'upper', voltage = 0 }]";
    let matrix = solve(&case("skewed_gap"), &["port=[]", arms, "solve.frequencies=[0]"]);
    let [aa, ab, _, bb] = capacitances(&matrix)[..] else { panic!("there are two ports") };
    // The arms float, so their charges are equal and opposite.
    let expected = (aa * bb - ab * ab) / (aa + bb + 2.0 * ab);
    let results = solve(&case("skewed_gap"), &[]);
    bound(
        "dipole, curved gap",
        1e-7,
        capacitances(&results).into_iter().map(|c| error(c, expected)),
    );
    power_balances(&results);
}

#[test]
fn a_radial_port_sees_an_open_a_shorted_and_a_matched_coax() {
    let index = 2.08_f64.sqrt();
    let ohms = (MU0 / EPS0).sqrt() / index * (2.7305_f64 / 0.81915).ln() / (2.0 * PI);
    let tangent = (omega(2e8) * (MU0 * EPS0).sqrt() * index * 0.04).tan();
    let load = format!(
        "lumped=[{{ name = 'load', on = 'far', direction = 'radial', resistance = {ohms} }}]"
    );
    let ends = [
        ("boundary.1.kind=magnetic", -C64::I * ohms / tangent),
        ("boundary.1.kind=metal", C64::I * ohms * tangent),
        (&load, ohms.into()),
    ];
    let errors = ends.map(|(end, expected)| {
        let results = solve(&case("coax_end"), &[end, "mesh.degree=2"]);
        power_balances(&results);
        error(impedance(&results, 2e8, ["in"; 2]), expected)
    });
    bound("coax with a radial port", 5e-3, errors);
}
