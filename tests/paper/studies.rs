//! How `cotree study` behaves when all is not well.

use std::fs;

use crate::support::{Ended, Sandbox, example, words};

const SMALL: &str = "study convergence --degrees 2 --subdivisions 2 --formulations tree-cotree";

fn run(sandbox: &Sandbox, ranks: usize, line: &str) -> Ended {
    sandbox.run(ranks, &words(line))
}

#[test]
fn bad_input_is_refused_before_anything_is_written() {
    let sandbox = Sandbox::new();
    sandbox.write("bars.toml", fs::read(example("bars")).unwrap());
    run(&sandbox, 2, "study convergence bars.toml").exits(2).complains("no exact solution");
    run(&sandbox, 1, "study convergence --degrees 1,99").exits(2).complains("error: ");
    run(&sandbox, 1, "study gauge --frequencies 1,nan").exits(2).complains("a frequency is");
    run(&sandbox, 1, "study condition --set mesh.degre=1").exits(2).complains("`degree`");
    assert!(!sandbox.path("results").exists());
}

#[test]
fn earlier_results_are_replaced_only_on_request() {
    let sandbox = Sandbox::new();
    run(&sandbox, 1, SMALL).exits(0).says("results/convergence/convergence.csv");
    run(&sandbox, 1, SMALL).exits(0).says("results/convergence-2/convergence.csv");
    sandbox.write("convergence.csv", "mine");
    run(&sandbox, 2, &format!("{SMALL} -o .")).exits(2).complains("exists already");
    assert_eq!(sandbox.read("convergence.csv"), b"mine");
}

#[test]
fn a_solve_that_does_not_converge_has_no_numbers_and_fails_the_study() {
    let sandbox = Sandbox::new();
    let line = format!("{SMALL} -o out --set mesh.split=1 --set solve.max_iterations=1");
    run(&sandbox, 1, &line).exits(3).complains("did not converge");
    let results = sandbox.results("out");
    assert_eq!(results.table("convergence").len(), 3);
    for row in results.table("convergence") {
        assert_eq!([row.text("status"), row.text("a_hcurl")], ["not_converged", "nan"]);
    }
}
