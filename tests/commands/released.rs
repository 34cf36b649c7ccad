//! Folders that a released version left still export and resume.

use super::{BAR_OHMS, assert_same_impedance, words};
use crate::support::{Sandbox, assert_close, project_file};

/// A sandbox with a copy of `released/`.
fn with_released() -> Sandbox {
    let (sandbox, source) = (Sandbox::new(), project_file("tests/commands/released/."));
    sandbox.start_script(1, r#"cp -R "$1" ."#, &[source.to_str().unwrap()]).wait().exits(0);
    sandbox
}

#[test]
fn they_export() {
    let sandbox = with_released();
    for folder in ["stopped", "finished"] {
        sandbox.run(2, &["export", folder]).exits(0).says("fields_0000.vtkhdf (0 Hz)");
        let exported = sandbox.results(&format!("{folder}/export"));
        assert_close(exported.table("probes")[0].number("Jx_re"), -1e6, 1e-7);
    }
}

#[test]
fn they_resume() {
    let sandbox = with_released();
    for (options, tally) in
        [("-o stopped", "1 of 7"), ("-o finished --set solve.frequencies=0", "1 of 1")]
    {
        let line = format!("solve bar.toml --resume {options}");
        sandbox.run(2, &words(&line)).exits(0).says(&format!("resuming with {tally}"));
        let results = sandbox.results(words(options)[1]);
        assert_eq!(results.summary["status"], "finished");
        assert_close(results.table("impedance")[0].number("resistance_ohm"), BAR_OHMS, 1e-9);
    }
    let full = sandbox.solve(1, "bar.toml", &["solve.sweep=full"]);
    assert_same_impedance(&sandbox.results("stopped"), &full, 1e-4);
}
