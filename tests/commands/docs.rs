//! The pages that are generated are current, and the tutorial works as it is written.

use std::fs;

use crate::support::{Sandbox, project_file, words};

fn page(name: &str) -> String {
    fs::read_to_string(project_file(&format!("docs/{name}"))).unwrap()
}

#[test]
fn generated_pages_are_current() {
    for (command, name) in [("schema", "case.schema.json"), ("schema --markdown", "case-file.md")] {
        let ended = Sandbox::new().run(1, &words(command));
        assert!(ended.exits(0).stdout == page(name), "run `cotree {command} > docs/{name}`");
    }
}

#[test]
fn every_option_is_in_the_manual() {
    let commands = ["solve", "check", "init", "export", "schema"].map(|name| (name, "commands.md"));
    for (command, name) in commands.into_iter().chain([("study convergence", "studies.md")]) {
        let help = Sandbox::new().run(1, &words(&format!("{command} --help"))).stdout;
        let options: Vec<&str> =
            help.split_whitespace().filter(|word| word.starts_with("--")).collect();
        assert!(options.len() > 1);
        for option in options.iter().map(|option| option.trim_end_matches(']')) {
            assert!(page(name).contains(option), "docs/{name} lacks {command} {option}");
        }
    }
}

/// A `toml` or `spice` block is added to the file that its first line names, an `sh` block is run,
/// and each line of a `text` block must be in what the last commands printed. The Python tests run
/// the `python` block.
#[test]
fn the_tutorial_runs() {
    let (sandbox, tutorial) = (Sandbox::new(), page("tutorial.md"));
    let squeezed = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let (mut printed, mut compared) = (String::new(), 0);
    for block in tutorial.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("toml" | "spice", text) => {
                let name = text.lines().next().unwrap().split(' ').next_back().unwrap();
                sandbox
                    .write(name, fs::read_to_string(sandbox.path(name)).unwrap_or_default() + text);
            }
            ("sh", script) => {
                let ended =
                    sandbox.start_script(1, &format!("set -e; exec 2>&1; {script}"), &[]).wait();
                printed = ended.exits(0).stdout.clone();
            }
            ("text", lines) => {
                for line in lines.lines() {
                    assert!(
                        squeezed(&printed).contains(&squeezed(line)),
                        "`{line}` is not in:\n{printed}"
                    );
                    compared += 1;
                }
            }
            ("python", _) => {}
            (language, _) => panic!("the tutorial has a block of `{language}`"),
        }
    }
    assert!(compared > 0);
}
