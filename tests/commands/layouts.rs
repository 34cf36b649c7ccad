//! From a layout's file to a case, and what `check` says of it.

use std::fs;

use crate::support::{Sandbox, project_file, words};

/// Two pads with no track between them, and a third that a track joins to the second.
const PADS: &str = "%FSLAX33Y33*%%MOMM*%%ADD10R,1X1*%D10*X0Y0D03*X2000D03*Y3000D03*Y0D01*M02*";

#[test]
fn init_lists_a_board_and_its_case_needs_only_a_port() {
    let sandbox = Sandbox::new();
    let board = fs::read_to_string(project_file("config/geometry/antenna.kicad_pcb")).unwrap();
    sandbox.write("my \"board\".kicad_pcb", board.replace("\"J1\"", "\"<J1>\""));
    let init = ["init", "--from", "my \"board\".kicad_pcb", "-o", "out"];
    sandbox.run(2, &init).exits(0).says("dielectric 1").says("/COIL").says("<J1>.2  [98, 98.5]");
    let picture = String::from_utf8(sandbox.read("out/my \"board\".layers.svg")).unwrap();
    assert!(picture.contains("&lt;J1&gt;.1") && !picture.contains("<J1>"));
    let case = String::from_utf8(sandbox.read("out/my \"board\".toml")).unwrap();
    assert!(case.contains(r#"file = "../my \"board\".kicad_pcb""#), "{case}");
    sandbox.run(1, &init).exits(2).complains("exists already");

    sandbox.write(
        "out/a.toml",
        format!("{case}[[port]]\nname = 'a'\nplus = '<J1>.1'\nminus = '<J1>.3'"),
    );
    sandbox
        .run(2, &words("check out/a.toml"))
        .exits(2)
        .complains("no pad or label `<J1>.3`; did you mean");
}

#[test]
fn init_gives_pads_that_share_a_name_by_their_places() {
    let sandbox = Sandbox::new();
    let board = fs::read_to_string(project_file("config/geometry/antenna.kicad_pcb")).unwrap();
    sandbox.write("twins.kicad_pcb", board.replace("(pad \"2\"", "(pad \"1\""));
    sandbox.run(1, &words("init --from twins.kicad_pcb")).exits(0);
    let case = String::from_utf8(sandbox.read("twins.toml")).unwrap();
    assert!(case.contains(r#"us = { layer = "F.Cu", at = [98, 98.5] }"#), "{case}");
}

#[test]
fn check_says_what_each_port_joins_and_which_are_open() {
    let sandbox = Sandbox::new();
    sandbox.write("pads.gtl", PADS);
    let port = |name: &str, [x, y]: [f64; 2]| {
        format!(
            "[[port]]\nname = '{name}'\nplus = {{ layer = 'F.Cu', at = [2, 0] }}\nminus = {{ layer = 'F.Cu', at = [{x}, {y}] }}\n"
        )
    };
    let case =
        "geometry = { unit = 'mm', layout = { file = 'pads.gtl' } }\nsolve.frequencies = [1e3]\n";
    sandbox.write("open.toml", format!("{case}{}", port("gap", [0.0, 0.0])));
    let checked = sandbox.run(2, &words("check open.toml --picture part.png"));
    checked.exits(0).says("0.14 mm^3").says("0.035 mm^3").says("no stack-up");
    checked.says("on conductor 1  minus [0, 0] on F.Cu on conductor 2  open at DC");
    assert!(sandbox.read("part.layers.svg").starts_with(b"<svg"));

    sandbox.write("bare.toml", format!("{case}{}", port("off", [1.0, 2.0])));
    sandbox
        .run(2, &words("check bare.toml"))
        .exits(2)
        .complains("there is no metal at `[1, 2] on F.Cu`");
}
