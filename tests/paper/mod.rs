//! The experiments of the method's paper, and the walls, holes and patches that it leaves out.

mod conditioning;
mod convergence;
mod fields;
mod formulations;
mod impedance;
mod orientation;
mod sources;
mod studies;
mod walls;
mod waves;
mod wire;

use cotree_maxwell::C64;

use crate::support::{Results, Row, Sandbox, project_file, words};

/// The published and the independent figures in `tests/reference`.
fn reference() -> Results {
    Results::read(&project_file("tests/reference"))
}

/// Runs `cotree study` with these options into the folder `out`. It must succeed.
#[track_caller]
fn study(sandbox: &Sandbox, ranks: usize, options: &str) -> Results {
    let line = format!("study {options} -o out --overwrite");
    sandbox.run(ranks, &words(&line)).exits(0);
    sandbox.results("out")
}

/// The rows in which `column` reads `text`.
fn rows_with<'a>(table: &'a [Row], column: &str, text: &str) -> Vec<&'a Row> {
    table.iter().filter(|row| row.text(column) == text).collect()
}

/// A probe's B, E or J.
fn vector(row: &Row, field: &str) -> [C64; 3] {
    let part = |axis, part| row.number(&format!("{field}{axis}_{part}"));
    ["x", "y", "z"].map(|axis| C64::new(part(axis, "re"), part(axis, "im")))
}

fn length(vector: [C64; 3]) -> f64 {
    vector.iter().map(C64::norm_sqr).sum::<f64>().sqrt()
}

fn distance(left: [C64; 3], right: [C64; 3]) -> f64 {
    length([0, 1, 2].map(|axis| left[axis] - right[axis]))
}

/// One of the summary's errors against `[exact]`, at each frequency.
fn errors(results: &Results, name: &str) -> Vec<f64> {
    results.frequencies().iter().map(|at| at["errors"][name].as_f64().unwrap()).collect()
}
