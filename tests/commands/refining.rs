//! Runs that refine their mesh: their passes, their limits, and their resumes.

use std::f64::consts::PI;

use serde_json::Value;

use super::interruptions::{signal, under_way};
use super::{BAR, assert_same_impedance, words};
use crate::support::{Results, Sandbox, TABLES_ONLY, assert_close, project_file};

/// A right-angle bend in a track, whose current density is infinite at its inner corner.
const BEND: &str = r#"
material = [{ regions = "copper", conductivity = 5.8e7 }]
terminal = [{ name = "in", on = "xmax", current = 1 }, { name = "out", on = "ymax", ground = true }]
output.fields = []
geometry.unit = "mm"
geometry.box = [
    { region = "copper", min = [0, 0, 0], max = [4, 1, 1] },
    { region = "copper", min = [0, 0, 0], max = [1, 4, 1] },
]
"#;

/// By conformal mapping, the corner square counts as 1 − 2 ln 2 / π squares.
const BEND_OHMS: f64 = (7.0 - 2.0 * std::f64::consts::LN_2 / PI) / (5.8e7 * 1e-3);

fn with_bend() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("bend.toml", BEND);
    sandbox
}

fn passes(results: &Results) -> &[Value] {
    results.summary["passes"].as_array().unwrap()
}

fn unknowns(results: &Results) -> Vec<u64> {
    passes(results).iter().map(|pass| pass["unknowns"].as_u64().unwrap()).collect()
}

/// The run says that it has met `accuracy`, on its last mesh and at every frequency.
#[track_caller]
fn assert_met(results: &Results, accuracy: f64) {
    assert_eq!(results.summary["accuracy"], serde_json::json!({ "wanted": accuracy, "met": true }));
    assert_eq!(results.summary["dofs"]["vector"], *unknowns(results).last().unwrap());
    for frequency in results.frequencies() {
        let errors = frequency["error_estimate"].as_object().unwrap().values();
        assert!(errors.map(|error| error.as_f64().unwrap()).all(|error| error <= accuracy));
    }
}

#[test]
fn any_number_of_ranks_reaches_the_accuracy_in_few_passes() {
    let sandbox = with_bend();
    for (ranks, accuracy) in [(1, 1e-2), (3, 1e-4)] {
        let given = format!("mesh.accuracy={accuracy}");
        let results = sandbox.solve(ranks, "bend.toml", &[&given[..]][..usize::from(ranks > 1)]);
        assert_met(&results, accuracy);
        assert_close(results.table("impedance")[0].number("resistance_ohm"), BEND_OHMS, accuracy);
        let unknowns = unknowns(&results);
        assert!(unknowns.len() > 1);
        assert!(2 * unknowns.iter().sum::<u64>() <= 5 * unknowns[unknowns.len() - 1]);
    }
    assert!(String::from_utf8(sandbox.read("out/report.html")).unwrap().contains("Refinement"));
}

#[test]
fn the_keys_say_whether_and_from_where_to_refine() {
    let sandbox = with_bend();
    let fixed = sandbox.solve(1, "bend.toml", &["mesh.subdivisions=1"]);
    assert!(fixed.summary.get("passes").is_none() && !sandbox.path("out/passes.h5").exists());
    let from_it = sandbox.solve(1, "bend.toml", &["mesh={subdivisions=1,degree=2,accuracy=2e-3}"]);
    assert_met(&from_it, 2e-3);
    assert_eq!(fixed.summary["dofs"]["vector"], unknowns(&from_it)[0]);
    assert!(passes(&from_it).iter().all(|pass| pass["degree"] == 2));

    // The first release stored a case with no mesh keys as one with this default.
    let released = sandbox.solve(1, "bend.toml", &["mesh.grading=1"]);
    sandbox.run(2, &words("solve bend.toml -o out --resume")).exits(0).says("resuming with 1 of 1");
    assert_eq!(sandbox.results("out").summary["dofs"], released.summary["dofs"]);
}

#[test]
fn the_direct_solver_and_an_idle_group_refine_with_no_solution_to_start_from() {
    let sandbox = with_bend();
    assert_met(&sandbox.solve(1, "bend.toml", &["solve.solver=direct"]), 1e-2);
    sandbox.run(2, &words("solve bend.toml -o out --overwrite --groups 2")).exits(0);
    assert_met(&sandbox.results("out"), 1e-2);
}

/// Smooth splines of degree 3 once gave an R that was 4.5 % too high here, with an estimate of 0.65 %.
#[test]
fn the_starting_mesh_follows_the_decay_of_a_skin() {
    let sandbox = Sandbox::new();
    sandbox.write("bar.toml", BAR);
    let ohms = |mesh: &str| {
        let results = sandbox.solve(1, "bar.toml", &["solve.frequencies=1e6", TABLES_ONLY, mesh]);
        results.table("impedance")[0].number("resistance_ohm")
    };
    let fine = ohms("mesh={degree=3,subdivisions=1,resolve_skin_depth=true}");
    assert_close(ohms("mesh.degree=3"), fine, 1e-2);
}

#[test]
fn a_limit_keeps_the_results_and_a_resume_can_lift_it() {
    let sandbox = with_bend();
    let line = "solve bend.toml -o out --set mesh.max_unknowns=400";
    sandbox.run(1, &words(line)).exits(0).complains("warning: ").complains("mesh.max_unknowns");
    let line = format!("{line} --overwrite --set mesh.accuracy=1e-3");
    sandbox.run(2, &words(&line)).exits(4).complains("misses the accuracy of 0.1 %");
    let short = sandbox.results("out");
    assert_eq!(
        [&short.summary["status"], &short.summary["accuracy"]["met"]],
        [&Value::from("finished"), &false.into()]
    );
    assert!(unknowns(&short).iter().all(|&count| count <= 400));
    assert!(short.summary["warnings"][0].as_str().unwrap().contains("400 unknowns"));
    assert_close(short.table("impedance")[0].number("resistance_ohm"), BEND_OHMS, 0.05);

    sandbox.run(1, &words("solve bend.toml -o out --resume --set mesh.accuracy=1e-3")).exits(0);
    let lifted = sandbox.results("out");
    assert_met(&lifted, 1e-3);
    assert!(unknowns(&lifted).starts_with(&unknowns(&short)));
    let changed = "solve bend.toml -o out --resume --set material.0.conductivity=1";
    sandbox.run(1, &words(changed)).exits(2).complains("cannot resume");
}

#[test]
fn a_pass_that_does_not_converge_leaves_the_one_before() {
    let sandbox = with_bend();
    let first = sandbox.solve(1, "bend.toml", &["mesh.subdivisions=1"]);
    let needed = first.frequencies()[0]["iterations"].as_object().unwrap().values();
    let most = needed.map(|count| count.as_u64().unwrap()).max().unwrap();
    let line = format!(
        "solve bend.toml -o out --overwrite --set mesh={{subdivisions=1,accuracy=1e-5}} --set solve={{tolerance=1e-8,max_iterations={most}}}"
    );
    sandbox.run(1, &words(&line)).exits(4).complains("the solve failed on a mesh of");
    assert_close(
        sandbox.results("out").table("impedance")[0].number("resistance_ohm"),
        BEND_OHMS,
        0.05,
    );
}

#[test]
fn a_stop_and_a_kill_lose_no_pass() {
    let sandbox = with_bend();
    // No job comes near this accuracy before its signal.
    let line = "solve bend.toml -o out --resume --set mesh.accuracy=1e-8";
    let (job, last_rank) = under_way(&sandbox, 2, line, ("unknowns, degree", 1));
    signal("USR1", &last_rank);
    job.wait().exits(75).complains("--resume");
    let stopped = sandbox.results("out");
    assert_eq!(stopped.summary["status"], "stopped");
    assert_close(stopped.table("impedance")[0].number("resistance_ohm"), BEND_OHMS, 0.05);
    sandbox.run(1, &words("solve bend.toml -o out")).exits(2).complains("holds earlier results");

    let finished = unknowns(&stopped).len();
    let (job, last_rank) = under_way(&sandbox, 1, line, ("unknowns, degree", finished + 1));
    signal("KILL", &last_rank);
    assert_eq!(job.wait().stdout.matches("read back").count(), finished);

    let ended = sandbox.run(1, &words("solve bend.toml -o out --resume"));
    assert!(ended.exits(0).stdout.matches("read back").count() > finished);
    assert!(unknowns(&sandbox.results("out")).starts_with(&unknowns(&stopped)));
}

#[test]
fn native_cells_reach_a_thin_skin_and_resume_on_their_mesh() {
    let sandbox = Sandbox::new();
    let mesh = project_file("crates/cotree-geometry/tests/data/mixed_straight_4.msh");
    let case = format!(
        "geometry = {{ file = '{}', unit = 'mm' }}
         material = [{{ regions = ['low', 'high'], conductivity = 5.8e7 }}]
         terminal = [{{ name = 'in', on = 'zmax', current = 1 }}, {{ name = 'out', on = 'zmin', ground = true }}]
         solve.frequencies = [0, 1e5]
         output = {{ fields = [], report = false }}",
        mesh.display()
    );
    sandbox.write("part.toml", case);
    sandbox.run(3, &words("solve part.toml -o out --groups 2")).exits(0);
    let refined = sandbox.results("out");
    assert_met(&refined, 1e-2);
    assert!(unknowns(&refined).len() > 1);
    let even = ["mesh={elements='native',degree=5,subdivisions=1}", "solve.tolerance=1e-5"];
    sandbox.run(1, &words("solve part.toml -o out --resume")).exits(0).says("resuming with 2 of 2");
    assert_eq!(unknowns(&sandbox.results("out")), unknowns(&refined));
    assert_same_impedance(&refined, &sandbox.solve(1, "part.toml", &even), 1e-2);
}

#[test]
fn a_sweep_is_refined_for_a_frequency_between_its_ends() {
    // The permeability peaks in the middle of the band, so the skin is thinnest there.
    let law = "conductivity = 5.8e7\nrelative_permeability = { table = [[1, 1, 0], [100, 3000, 0], [1000, 1, 0]] }";
    let rest = "[solve]\nfrequencies = [1, 10, 100, 300, 1000]\n[output]\nfields = []\n";
    let sandbox = Sandbox::new();
    sandbox.write("bar.toml", BAR.replace("conductivity = 5.8e7", law) + rest);
    let ended = sandbox.run(1, &words("solve bar.toml -o out --set mesh.accuracy=3e-3"));
    ended.exits(0).says("refining for 100 Hz too");
    assert_met(&sandbox.results("out"), 3e-3);
}
