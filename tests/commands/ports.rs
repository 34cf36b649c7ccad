//! Ports, lumped parts and sheets through all commands, on any ranks.

use std::fs;

use super::interruptions::{SOLVED, signal, under_way};
use super::{assert_same_impedance, words};
use crate::support::{Sandbox, assert_close, paired, project_file};

/// A line of a sheet over metal, with a port on the wall, one in a box, and a lumped part.
const LINE: &str = r#"
geometry = { unit = "mm", box = [{ region = "air", min = [0, 0, 0], max = [4, 2, 1] }] }
mesh = { degree = 2, subdivisions = 1 }
material = [{ regions = "air" }]
boundary = [
    { on = "all", kind = "magnetic" },
    { on = "zmin", kind = "metal" },
    { name = "film", min = [0, 0, 0.25], max = [4, 2, 0.25], kind = "sheet", sheet_resistance = 4 },
]
port = [
    { name = "near", min = [0, 0, 0], max = [0, 2, 0.25], direction = "+z" },
    { name = "middle", min = [1, 0, 0], max = [2, 2, 0.25], direction = "+z", voltage = 1 },
]
lumped = [{ name = "load", min = [4, 0, 0], max = [4, 2, 0.25], direction = "-z", resistance = 20, capacitance = 1e-12 }]
probe = [{ name = "inside", points = [[1.4, 0.7, 0.1], [3.3, 1.2, 0.2]] }]
solve.frequencies = [0, 1e9]
output.fields = []
"#;

/// A sandbox with `line.toml`, of boxes or else of tetrahedra.
fn with_line(is_native: bool) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("block.msh", fs::read(project_file("tests/physics/cases/plates.msh")).unwrap());
    let boxes = r#"box = [{ region = "air", min = [0, 0, 0], max = [4, 2, 1] }]"#;
    let text = match is_native {
        true => LINE
            .replace(boxes, "file = 'block.msh'")
            .replace("degree", "elements = 'native', degree"),
        false => LINE.replace("subdivisions = 1", "subdivisions = 2, split = 1"),
    };
    sandbox.write("line.toml", text);
    sandbox
}

#[test]
fn any_ranks_solve_and_export_the_same() {
    for (is_native, [solving, exporting]) in [(false, [2, 1]), (true, [3, 2])] {
        let sandbox = with_line(is_native);
        let alone = sandbox.solve(1, "line.toml", &[]);
        assert_same_impedance(&sandbox.solve(solving, "line.toml", &[]), &alone, 1e-6);
        let report = String::from_utf8(sandbox.read("out/report.html")).unwrap();
        for text in ["Lumped parts", "film (surface)", "conducting surfaces", "ports</span>"] {
            assert!(report.contains(text), "the report lacks {text}");
        }
        sandbox.run(exporting, &words("export out -o again")).exits(0);
        let again = sandbox.results("again");
        for (row, expected) in paired(again.table("probes"), alone.table("probes")) {
            for column in ["By_re", "Ez_re", "phi_re"] {
                assert_ne!(expected.number(column), 0.0);
                assert_close(row.number(column), expected.number(column), 1e-5);
            }
        }
    }
}

#[test]
fn an_adaptive_sweep_resumes_and_agrees_with_full_solves() {
    let sandbox = with_line(true);
    let band = "solve.frequencies=[0,1,1e3,1e6,1e8,3e8,1e9,2e9,3e9,4e9,5e9,6e9,7e9,8e9]";
    let full = sandbox.solve(1, "line.toml", &[band]);
    let line = format!("solve line.toml -o swept --resume --set {band} --set solve.sweep=adaptive");
    let (job, rank) = under_way(&sandbox, 1, &line, (SOLVED, 1));
    signal("KILL", &rank);
    job.wait();
    let moved = format!("{line} --set lumped.load.resistance=21");
    sandbox.run(1, &words(&moved)).exits(2).complains("lumped.0.resistance");
    sandbox.run(2, &words(&line)).exits(0);
    let swept = sandbox.results("swept");
    assert!(swept.frequencies().iter().any(|at| at["interpolated"] == true));
    assert_same_impedance(&swept, &full, 1e-3);
    for table in ["lumped", "surfaces"] {
        for (row, expected) in paired(swept.table(table), full.table(table)) {
            assert_close(row.number("loss_w"), expected.number("loss_w"), 1e-3);
        }
    }
}

#[test]
fn check_lists_and_draws_the_ports() {
    let sandbox = with_line(true);
    let checked = sandbox.run(2, &words("check line.toml --picture line.png"));
    checked
        .exits(0)
        .says("[1, 0, 0] to [2, 2, 0.25] mm  across the gap from a metal wall to surface");
    checked.says("20 Ohm || 1 pF").says("sheet of 4 Ohm a square");
    assert!(sandbox.read("line.png").starts_with(b"\x89PNG"));
}

#[test]
fn bad_ports_are_refused_by_name_with_the_place() {
    let rows = [
        (
            "port.middle.max=[2,2,0.2]",
            "port \"middle\", at (1.5000e-3, 1.0000e-3, 1.0000e-4) m, touches",
        ),
        (
            "boundary.0.kind=metal",
            "port \"near\", at (0.0000e0, 1.0000e-3, 1.2500e-4) m, is shorted",
        ),
        ("port.middle.min=[0,0,0]", "port \"middle\" overlaps port \"near\" at (0.0000e0, "),
        ("port.near.max=[0,0,0.25]", "port.0.max: the box is a line"),
        ("port.near.direction=+x", "port.0.max: the box is flat along x"),
        ("port.near.on=xmin", "port.0.on: the place is given already"),
        ("boundary.2.max=[4,2,0.3]", "boundary.2.max: this box must be flat"),
        ("boundary.1.thickness=1", "boundary.1.thickness: this needs kind"),
    ];
    let sandbox = with_line(false);
    for (setting, text) in rows {
        sandbox.run(1, &["check", "line.toml", "--set", setting]).exits(2).complains(text);
    }
    let astray = words("check line.toml --set port.middle.max=[2.5,2,0.25]");
    with_line(true)
        .run(2, &astray)
        .exits(2)
        .complains("not follow the box of port `middle` near [2,");
}
