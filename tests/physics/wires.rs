//! Windings of real wire, and windings of other shapes than an upright racetrack.

use std::f64::consts::{PI, TAU};

use super::closed_forms::{COPPER, MU0, bessel_ratio, diffusion};
use super::compare::*;
use crate::support::{Results, Sandbox, assert_close, paired, words};

/// The winding of `litz_solenoid.toml`, as one whose way cotree has to find.
const IN_REGION: &str = "winding.0={name='coil',shape='region',region='dielectric',turns=20,current=1,wire={diameter=0.1,strands=100}}";

fn inductance(results: &Results, ports: [&str; 2]) -> f64 {
    results.entry("impedance", 0.0, ports).number("inductance_h")
}

/// The resistances at 0 Hz, by the skin effect and by the proximity effect of the strands of
/// `litz_solenoid.toml`, each of which lies alone in the winding's field.
fn litz_resistances(omega: f64) -> [f64; 3] {
    let ratio = bessel_ratio(diffusion(omega, COPPER, 1.0) * 0.05e-3f64.powi(2));
    let direct = 20.0 * TAU * 8.5e-3 / (COPPER * 100.0 * PI * 0.05e-3f64.powi(2));
    // The integral of H² over the winding, which falls from 2000 A/m at the inner radius to zero.
    let squares = 4e6 * TAU * 10e-3 * 3e-3 * (7e-3 / 3.0 + 3e-3 / 12.0);
    let fill = 2000.0 * PI * 0.05e-3f64.powi(2) / 30e-6;
    [direct, direct * (ratio.re - 1.0), -2.0 * omega * MU0 * fill * ratio.inv().im * squares]
}

#[test]
fn a_solenoid_of_litz_has_the_losses_of_its_strands() {
    let [direct, skin, proximity] = litz_resistances(omega(3e5));
    assert_close(direct, 23.45e-3, 1e-3);
    assert_close(direct + skin + proximity, 230e-3, 5e-3);
    for (ranks, setting) in [(1, "solve.solver=direct"), (2, IN_REGION)] {
        let results = solve_in(&Sandbox::new(), ranks, &case("litz_solenoid"), &[setting]);
        assert_close(impedance(&results, 0.0, ["coil"; 2]).re, direct, 1e-4);
        let (at, resistance) =
            (&results.frequencies()[1], impedance(&results, 3e5, ["coil"; 2]).re);
        let losses = ["dc_loss_w", "skin_loss_w", "proximity_loss_w"]
            .map(|key| number(&at["windings"]["coil"][key]));
        let errors = losses
            .iter()
            .zip([direct, skin, proximity])
            .map(|(loss, ohms)| error(2.0 * loss, ohms));
        bound("litz solenoid, losses by cause", 5e-3, errors);
        assert_close(2.0 * number(&at["loss_w"]), resistance, 1e-6);
        // The density is that of turns, and not that of a solid ring.
        results
            .table("probes")
            .iter()
            .for_each(|probe| assert_close(probe.number("Jy_re"), 20.0 / 30e-6, 1e-2));
    }
}

#[test]
fn a_wire_goes_through_an_adaptive_sweep_and_an_export() {
    let (sandbox, sweep) = (Sandbox::new(), "solve.frequencies={from=1e2,to=2e5,points=12}");
    let settings = [
        IN_REGION,
        sweep,
        "solve.sweep=adaptive",
        "mesh.degree=2",
        "output={fields=[],coefficients=true}",
    ];
    let results = sandbox.solve(1, &case("litz_solenoid"), &settings);
    assert!(results.frequencies().iter().filter(|at| at["interpolated"] == false).count() <= 5);
    let errors = frequencies(&results).into_iter().map(|hertz| {
        error(
            impedance(&results, hertz, ["coil"; 2]).re,
            litz_resistances(omega(hertz)).iter().sum::<f64>(),
        )
    });
    bound("litz solenoid in an adaptive sweep", 1e-2, errors);
    assert!(String::from_utf8_lossy(&sandbox.read("out/report.html")).contains("Proximity"));
    sandbox.run(2, &words("export out -o exported")).exits(0);
    for (found, solved) in
        paired(sandbox.results("exported").table("probes"), results.table("probes"))
    {
        assert_close(found.number("Jy_re"), solved.number("Jy_re"), 1e-8);
    }
}

#[test]
fn layers_of_solid_wire_match_their_meshed_turns() {
    let [meshed, wound] = ["layers", "wound_layers"].map(|name| solve(&case(name), &[]));
    let errors = frequencies(&wound).into_iter().flat_map(|hertz| {
        ["resistance_ohm", "inductance_h"].map(|column| {
            // The turns are in series, and the model has half of each.
            let rows =
                meshed.table("impedance").iter().filter(|row| row.number("frequency_hz") == hertz);
            let expected = rows.map(|row| row.number(column)).sum::<f64>() / 2.0;
            error(wound.entry("impedance", hertz, ["coil"; 2]).number(column), expected)
        })
    });
    bound("layers of wire against meshed turns, R and L", 0.05, errors);
}

#[test]
fn a_tilted_loop_has_the_mutual_inductance_of_its_projection() {
    let results = solve(&case("tilted_loops"), &[]);
    bound("tilted loops", 1e-2, [error(inductance(&results, ["large", "small"]), 0.697e-9)]);
}

#[test]
fn a_toroid_has_the_inductance_of_its_core_and_of_its_turns() {
    // In the turns the field falls linearly to zero. The model ends at the core's face, so it has the turns
    // inside and outside the core.
    let own: f64 = (0..1000)
        .map(|k| (f64::from(k) + 0.5) / 1000.0)
        .map(|x| (1.0 - x).powi(2) * (1.0 / (4.0 - x) + 1.0 / (8.0 + x)) / 1000.0)
        .sum();
    let errors = [1.0, 2000.0].map(|permeability| {
        let results = solve(
            &case("toroid"),
            &[
                &format!("material.1.relative_permeability={permeability}"),
                "boundary=[{on='all',kind='metal'}]",
            ],
        );
        let expected = MU0 * 900.0 * 2.5e-3 / TAU * (permeability * 2f64.ln() + own);
        error(inductance(&results, ["coil"; 2]), expected)
    });
    bound("toroid, with no core and with one", 2e-3, errors);
}

#[test]
fn a_region_carries_its_turns_round_a_loop_or_between_walls() {
    let (sandbox, case) = (Sandbox::new(), case("wound_frame"));
    // The field falls linearly across the frame, which is 18 mm wide inside and 1 mm thick.
    let expected = MU0 * 25.0 / 1e-3 * (18.0 * 18.0 + 4.0 * 18.0 / 3.0 + 4.0 / 6.0) * 1e-6;
    let quarter = [
        "geometry.box.0.min=[0,0,0]",
        "geometry.box.1.min=[0,0,0]",
        "geometry.box.2.min=[0,0,0]",
        "boundary=[{on='all',kind='magnetic'},{on=['xmin','ymin'],kind='insulating'}]",
    ];
    let variants: [(usize, &[&str], f64, f64); 3] = [
        (3, &[], 1.0, 1.0),
        (1, &["winding.0.axis=[0,0,-1]"], 1.0, -1.0),
        (2, &quarter, 0.25, 1.0),
    ];
    for (ranks, settings, share, sense) in variants {
        let results = solve_in(&sandbox, ranks, &case, settings);
        bound("frame", 2e-3, [error(inductance(&results, ["coil"; 2]), share * expected)]);
        assert_close(results.table("probes")[0].number("Bz_re"), sense * MU0 * 5e3, 1e-3);
    }
}

#[test]
fn windings_that_cannot_be_wound_are_refused_and_doubtful_wires_are_named() {
    let (sandbox, [frame, litz]) = (Sandbox::new(), ["wound_frame", "litz_solenoid"].map(case));
    let boxes = |last: &str| {
        format!(
            "geometry.box=[{{region='air',min=[0,0,0],max=[7,5,1]}},{{region='frame',min=[1,1,0],max=[6,4,1]}},{last}]"
        )
    };
    let two_holes =
        boxes("{region='air',min=[2,2,0],max=[3,3,1]},{region='air',min=[4,2,0],max=[5,3,1]}");
    let [open, apart] =
        [3, 5].map(|top| boxes(&format!("{{region='air',min=[2,0,0],max=[5,{top},1]}}")));
    let cases = [
        (&frame, &two_holes[..], 2, "more than one loop"),
        (&frame, &open, 2, "form no loop"),
        (&frame, &apart, 2, "2 separate pieces"),
        (&frame, "material.0.conductivity=1", 2, "would short its turns"),
        (&frame, "winding.0.wire={diameter=0.6}", 2, "more wire than fits"),
        (&litz, "winding.0.turns=40", 2, "more wire than fits"),
        (&litz, "winding.0.axis=[0,0,0]", 2, "needs an axis"),
        (&litz, "winding.0.width=3", 2, "leave this key out"),
        (&litz, "winding.0.resistance=3", 2, "keep one of the two"),
        (&litz, "winding.0.wire={diameter=1}", 0, "4.1 skin depths"),
    ];
    for (case, setting, code, message) in cases {
        let ended = sandbox.run(
            1,
            &[
                "solve",
                case,
                "-o",
                "out",
                "--overwrite",
                "--set",
                setting,
                "--set",
                "output={fields=[],report=false}",
            ],
        );
        assert!(ended.exits(code).stderr.contains(message), "{setting}: {}", ended.stderr);
    }
}
