//! `cotree solve`: what it prints and writes, and where.

use super::{BAR, BAR_OHMS, assert_same_impedance, with_bar, words};
use crate::support::{Sandbox, assert_close};

#[test]
fn a_minimal_case_solves_on_any_number_of_ranks_and_again() {
    let sandbox = Sandbox::new();
    sandbox.write("bar.toml", BAR);
    for (ranks, folder) in [(1, "results/bar"), (2, "results/bar-2"), (3, "results/bar-3")] {
        let ended = sandbox.run(ranks, &["solve", "bar.toml"]);
        ended
            .exits(0)
            .says("[1/1] 0 Hz")
            .says("172.414 µOhm")
            .says("seconds: total")
            .says(&format!("results: {folder}"));
        assert_eq!(ended.stderr, "");
        assert!(!ended.stdout.contains('\x1b'), "a log has no bar");

        let results = sandbox.results(folder);
        assert_eq!(results.summary["ranks"], ranks);
        let seconds = |phase: &str| results.summary["seconds"][phase].as_f64().unwrap();
        assert!(seconds("total") > seconds("input"));
        assert_close(
            results.entry("impedance", 0.0, ["in", "in"]).number("resistance_ohm"),
            BAR_OHMS,
            1e-9,
        );
        for file in
            ["admittance.csv", "solution.h5", "fields_0000.vtkhdf", "network.s1p", "report.html"]
        {
            assert!(sandbox.path(folder).join(file).exists(), "{folder} lacks {file}");
        }
    }
}

#[test]
fn earlier_results_go_only_when_asked_and_other_files_stay() {
    let sandbox = with_bar("[0]");
    sandbox.solve(1, "bar.toml", &["output.fields=J"]);
    sandbox.write("out/notes.txt", "mine");
    let before = sandbox.read("out/impedance.csv");
    sandbox.run(2, &words("solve bar.toml -o out")).exits(2).complains("--overwrite");
    assert_eq!(sandbox.read("out/impedance.csv"), before);

    let results = sandbox.solve(
        1,
        "bar.toml",
        &["material.copper.conductivity=2.9e7", "output.report=false"],
    );
    assert_close(results.table("impedance")[0].number("resistance_ohm"), 2.0 * BAR_OHMS, 1e-9);
    assert!(
        !sandbox.path("out/fields_0000.vtkhdf").exists()
            && !sandbox.path("out/report.html").exists()
    );
    assert_eq!(sandbox.read("out/notes.txt"), b"mine");
}

#[test]
fn what_did_not_converge_is_no_result_and_the_rest_is_kept() {
    let sandbox = with_bar("[1e5, 0]");
    let ended = sandbox.run(2, &words("solve bar.toml -o out --set solve.max_iterations=1"));
    ended.exits(3).complains("error: no result at 100 kHz, 0 Hz");
    assert_eq!(sandbox.results("out").frequencies().len(), 0);
    sandbox.run(1, &words("solve bar.toml -o out --resume")).exits(0);

    sandbox.write("air.toml", std::fs::read(crate::support::example("manufactured")).unwrap());
    let line = "solve air.toml -o air --set solve.formulation=original --set mesh.subdivisions=2 \
                --set solve.frequencies=[1e-3,1e7]";
    sandbox
        .run(2, &words(line))
        .exits(3)
        .complains("breaks down")
        .complains("kept: 1 of 2 frequencies");
    let results = sandbox.results("air");
    assert_eq!(results.summary["status"], "failed");
    assert_eq!(
        results.frequencies().iter().map(|entry| &entry["frequency_hz"]).collect::<Vec<_>>(),
        [1e7]
    );
}

#[test]
fn quiet_keeps_only_warnings() {
    let sandbox = with_bar("[1e7, 1e8]");
    let ended = sandbox.run(2, &words("solve bar.toml -o out --quiet"));
    ended.exits(0).complains("skin depth").complains("the results may be off");
    assert_eq!(ended.stdout, "");
    assert_eq!(sandbox.results("out").summary["warnings"].as_array().unwrap().len(), 2);
}

#[test]
fn a_terminal_gets_a_bar() {
    let sandbox = with_bar("[50]");
    // Under MPICH's launcher a rank writes to a pipe, and so prints lines.
    let launched = cotree_linalg::testing::is_open_mpi().then_some("mpirun -n 2");
    for launcher in [""].into_iter().chain(launched) {
        // `script` lends the command a terminal.
        let line = format!("TERM=xterm script -qec '{launcher} cotree solve bar.toml' /dev/null");
        let ended = sandbox.start_script(1, &line, &[]).wait();
        assert!(ended.exits(0).stdout.contains('░'), "{}", ended.stdout);
    }
}

#[test]
fn the_error_estimate_is_the_change_on_the_halved_mesh() {
    let sandbox = Sandbox::new();
    sandbox.write("bar.toml", BAR);
    let solve = |settings: &[&str]| {
        sandbox.solve(1, "bar.toml", &[&["solve.frequencies=1e5"], settings].concat())
    };
    let coarse = solve(&["mesh.subdivisions=2", "solve.error_estimate=true"]);
    let fine = solve(&["mesh.subdivisions=4"]);
    let [r_coarse, r_fine] =
        [&coarse, &fine].map(|results| results.table("impedance")[0].number("resistance_ohm"));
    let estimate = coarse.frequencies()[0]["error_estimate"]["resistance"].as_f64().unwrap();
    assert_close(estimate, (r_coarse / r_fine - 1.0).abs(), 1e-2);
}

#[test]
fn an_adaptive_sweep_matches_the_full_one_with_fewer_solves() {
    let sandbox = with_bar("{ from = 1, to = 1e6, points = 31 }");
    let full = sandbox.solve(1, "bar.toml", &[]);
    let adaptive = sandbox.solve(2, "bar.toml", &["solve.sweep=adaptive"]);
    assert_same_impedance(&adaptive, &full, 1e-3);
    let solved = adaptive.frequencies().iter().filter(|entry| entry["interpolated"] == false);
    assert!((1..=10).contains(&solved.count()));
}
