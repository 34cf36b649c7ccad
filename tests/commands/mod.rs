//! How the commands behave. The physics is tested elsewhere.

mod adaptive;
mod check;
mod clusters;
mod docs;
mod export;
mod groups;
mod init;
mod interruptions;
mod layout_meshes;
mod layouts;
mod meshes;
mod native;
mod open_walls;
mod ports;
mod refining;
mod refusals;
mod released;
mod solve;
mod variants;

use crate::support::{Results, Sandbox, assert_close, paired, words};

/// The least that makes a case: a copper bar of 10 x 1 x 1 mm with 1 A.
const BAR: &str = r#"
[[geometry.box]]
region = "copper"
min = [0, 0, 0]
max = [0.01, 0.001, 0.001]

[[material]]
regions = "copper"
conductivity = 5.8e7

[[terminal]]
name = "in"
on = "xmax"
current = 1

[[terminal]]
name = "out"
on = "xmin"
ground = true
"#;

const BAR_OHMS: f64 = 0.01 / (5.8e7 * 1e-6);

/// A sandbox with `bar.toml`: the bar in 8 patches, at these frequencies, with a probe and no field
/// files.
fn with_bar(frequencies: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let rest = format!(
        "[mesh]\nsubdivisions = 2\nsplit = 1\n[solve]\nfrequencies = {frequencies}\n[output]\nfields = []\n\
         [[probe]]\nname = 'inside'\npoints = [[0.003, 0.0002, 0.0007]]\n"
    );
    sandbox.write("bar.toml", format!("{BAR}{rest}"));
    sandbox
}

#[track_caller]
fn assert_same_impedance(results: &Results, expected: &Results, relative: f64) {
    let [rows, expected] = [results, expected].map(|results| results.table("impedance"));
    for (row, expected) in paired(rows, expected) {
        assert_eq!(
            [row.text("row"), row.text("column")],
            [expected.text("row"), expected.text("column")]
        );
        for column in ["frequency_hz", "resistance_ohm", "inductance_h"] {
            assert_close(row.number(column), expected.number(column), relative);
        }
    }
}
