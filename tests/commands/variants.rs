//! `--vary`.

use std::process::Command;

use serde_json::Value;

use super::{BAR, BAR_OHMS};
use crate::support::{Sandbox, assert_close, paired, words};

/// The bar, `long` times as long and `wide` times as wide.
fn with_scaled_bar() -> Sandbox {
    let sandbox = Sandbox::new();
    let bar = BAR.replace("[0.01, 0.001,", "['0.01 * long', '0.001 * wide',");
    let rest = "[parameters]\nlong = 1\nwide = 1\n[mesh]\nsubdivisions = 1\n[output]\nfields = []";
    sandbox.write("bar.toml", format!("title = '<b>'\n{bar}{rest}"));
    sandbox
}

/// `variants.csv` has these variants, each with the resistance of its closed form.
#[track_caller]
fn assert_solved(sandbox: &Sandbox, expected: &[[f64; 2]]) {
    let results = sandbox.results("out");
    for (row, &[long, wide]) in paired(results.table("variants"), expected) {
        assert_eq!([row.number("long"), row.number("wide")], [long, wide]);
        assert_close(row.number("resistance_ohm"), BAR_OHMS * long / wide, 1e-8);
    }
}

fn statuses(sandbox: &Sandbox) -> Vec<String> {
    let index: Value = serde_json::from_slice(&sandbox.read("out/variants.json")).unwrap();
    let variants = index["variants"].as_array().unwrap().iter();
    variants.map(|variant| variant["status"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn groups_solve_every_combination_and_a_failure_spares_the_rest() {
    let sandbox = with_scaled_bar();
    let line = "solve bar.toml -o out --vary long=0.1:0.5:3 --vary wide=2,0 --groups 2";
    sandbox
        .run(3, &words(line))
        .exits(2)
        .says("variant 3/6, long=0.3,wide=2: finished")
        .complains("3 variants failed, with 3 of 6 variants finished")
        .complains("long=0.3,wide=0");
    assert_solved(&sandbox, &[[0.1, 2.0], [0.3, 2.0], [0.5, 2.0]]);
    let table = String::from_utf8(sandbox.read("out/variants.csv")).unwrap();
    let own = String::from_utf8(sandbox.read("out/long=0.1,wide=2/impedance.csv")).unwrap();
    assert_eq!(table.lines().next().unwrap(), format!("long,wide,{}", own.lines().next().unwrap()));
    let report = String::from_utf8(sandbox.read("out/report.html")).unwrap();
    assert!(
        report.contains("Over long") && report.contains("<svg") && report.contains("no extent")
    );
    assert!(report.contains("<h1>&lt;b&gt;</h1>"));
}

#[test]
fn tasks_share_a_folder_and_no_outdated_result_reaches_the_table() {
    let sandbox = with_scaled_bar();
    let run = |rest: &str| {
        sandbox.run(1, &words(&format!("solve bar.toml -o out --vary wide=1 --vary long={rest}")))
    };
    run("1:4:3:log --task 1/2").exits(0).says("1 of 3 variants finished");
    assert_eq!(statuses(&sandbox), ["pending", "finished", "pending"]);
    run("1:4:3:log --task 0/2").exits(0).says("3 of 3 variants finished");
    assert_solved(&sandbox, &[[1.0, 1.0], [2.0, 1.0], [4.0, 1.0]]);

    run("1,3").exits(2).complains("holds earlier results");
    run("1,3 --resume").exits(0).says("resuming with 1 of 1");
    run("1,5 --resume --set mesh.degree=1").exits(2).complains("cannot resume");
    assert_solved(&sandbox, &[[5.0, 1.0]]);
    run("1 --overwrite --set mesh.degree=1").exits(0);
    assert_solved(&sandbox, &[[1.0, 1.0]]);
}

#[test]
fn a_stopped_job_goes_on() {
    let sandbox = with_scaled_bar();
    let line = "solve bar.toml -o out --vary long=1:12:12 --vary wide=1 --set output.report=false";
    let mut job = sandbox.start_script(1, r#"exec cotree "$@""#, &words(line));
    while !job.said.contains("finished in") {
        job.next_line();
    }
    assert!(
        Command::new("kill").args(["-USR1", &job.id().to_string()]).status().unwrap().success()
    );
    job.wait().exits(75).complains("go on with --resume");
    assert_eq!([&statuses(&sandbox)[0], &statuses(&sandbox)[11]], ["finished", "pending"]);
    let resumed = sandbox.run(1, &words(&format!("{line} --resume")));
    assert!(resumed.exits(0).stdout.contains("resuming with 1 of 1"));
    assert_solved(&sandbox, &(1..=12).map(|long| [f64::from(long), 1.0]).collect::<Vec<_>>());
}

#[test]
fn mistakes_are_refused_before_any_solve() {
    let sandbox = with_scaled_bar();
    for (options, message) in [
        ("--vary lnog=1,2", "did you mean `long`?"),
        ("--vary long=1:2:0.5", "POINTS is an integer"),
        ("--vary long=1,1.0", "1 is given twice"),
        ("--vary long=1mm", "not a number"),
        ("--vary long=1 --vary long=2", "twice"),
        ("--vary long=1:2:200 --vary wide=1:2:200", "over the limit"),
        ("--vary long=1,2 --set parameters.long=3", "keep one"),
        ("--vary long=1,2 --set mesh.degre=3", "did you mean `degree`?"),
        ("--vary long=1,2 --task 2/2", "K from 0"),
    ] {
        sandbox
            .run(1, &words(&format!("solve bar.toml -o out {options}")))
            .exits(2)
            .complains(message);
        assert!(!sandbox.path("out").exists());
    }
}
