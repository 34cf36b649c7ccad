//! The ways to write a good case, and what they mean.

use cotree_maxwell::{C64, Drive, LinearSolver};

use super::{WIRE, edited, load, refusal};

fn resolved(bytes: impl AsRef<[u8]>, overrides: &[&str]) -> String {
    load(bytes, overrides).unwrap().plan().case.clone()
}

#[test]
fn files_as_people_save_them_give_the_same_case() {
    let commented = format!("# 5 µm, it's \"1.D0\"\n{WIRE}");
    let utf_16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{commented}").encode_utf16().flat_map(bytes).collect()
    };
    let mut variants: Vec<Vec<u8>> = vec![
        utf_16(u16::to_le_bytes),
        utf_16(u16::to_be_bytes),
        commented.chars().map(|c| c as u8).collect(),
    ];
    let texts = [
        format!("\u{feff}{WIRE}"),
        WIRE.replace('\n', "\r\n"),
        WIRE.replace('\n', "\r"),
        WIRE.replace('\n', " \n\n\t").replace(" = ", "\t=\u{a0}"),
        edited("[mesh]\ndegree = 2", "[MESH]\nDegree = 2.0"),
        edited("\"mm\"", "\"MM\""),
        edited("true", "True"),
        edited("5.8e7", "5.8D+07"),
        edited("5.8e7", ".58d8"),
        edited("5.8e7", "58.e6"),
        edited("5.8e7", "58_000_000"),
        edited("[solve]", "[solve]\nformulation = \"Tree_Cotree\""),
    ];
    variants.extend(texts.map(String::into_bytes));
    for variant in variants {
        assert_eq!(
            resolved(&variant, &[]),
            resolved(WIRE, &[]),
            "{}",
            String::from_utf8_lossy(&variant)
        );
    }
}

#[test]
fn text_is_never_respelt() {
    for (literal, name) in
        [(r#""1.D0 \" True""#, "1.D0 \" True"), (r"'5.\'", r"5.\"), (r#""""".5"""""#, "\".5\"")]
    {
        let case = load(edited("\"in\"", literal).replace("5.8e7", "5.8D7"), &[]).unwrap();
        assert_eq!(case.model().port_names(), [name]);
    }
}

#[test]
fn an_override_equals_an_edit() {
    for (setting, old, new) in [
        ("mesh.degree=3", "degree = 2", "degree = 3"),
        ("mesh.max_size=1", "subdivisions = 2", "max_size = 1"),
        ("material.1.conductivity=1e6", "5.8e7", "1e6"),
        ("material[1].conductivity = 1D6", "5.8e7", "1e6"),
        ("material.copper.conductivity=1e6", "5.8e7", "1e6"),
        ("terminal.in.current=[0, 2]", "voltage = 1.0", "current = [0, 2]"),
        ("exact.phi=2 * sin(x)", "[solve]", "[exact]\nphi = \"2 * sin(x)\"\n[solve]"),
        ("solve.frequencies.1=60", "[0, 50]", "[0, 60]"),
        ("solve.solver=direct", "[solve]", "[solve]\nsolver = \"direct\""),
        ("output.fields=[phi,b]", "[solve]", "[output]\nfields = [\"phi\", \"B\"]\n[solve]"),
        ("boundary.0={ on = 'ymin' }", "[solve]", "[[boundary]]\non = \"ymin\"\n[solve]"),
    ] {
        assert_eq!(resolved(WIRE, &[setting]), resolved(edited(old, new), &[]), "{setting}");
    }
    assert_eq!(resolved(WIRE, &["mesh.max_size=1", "mesh.subdivisions=2"]), resolved(WIRE, &[]));
}

#[test]
fn ranges_hit_round_numbers() {
    let range = |text: &str| load(edited("[0, 50]", text), &[]).unwrap().frequencies().to_vec();
    let decades: Vec<f64> =
        range("{ from = 1, to = 1e9, points = 181 }").into_iter().step_by(20).collect();
    assert_eq!(decades, [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9]);
    assert_eq!(range("{ from = 0, to = 150, points = 4 }"), [0.0, 50.0, 100.0, 150.0]);
    assert_eq!(range("{ from = 7, to = 9, points = 1 }"), [7.0]);
    assert_eq!(range("50"), [50.0]);
}

#[test]
fn lengths_take_the_unit_and_all_else_is_si() {
    let winding = "winding.0={ name = 'w', shape = 'circular', axis = 'x', min = [1, 0.5, 0.5], max = [2, 2.5, 2.5], \
                   width = 0.25, voltage = [1, -2], resistance = 3 }";
    let line = "probe.0={ name = 'p', from = [0, 0, 0], to = [10, 2, 0], count = 3 }";
    let case =
        load(WIRE, &["geometry.unit=µm", winding, line, "material.1.conductivity=[1, 2, 3]"])
            .unwrap();
    let problem = case.model().problem();
    let winding = &problem.windings[0];
    assert_eq!(
        (winding.shape.axis, winding.shape.outer_radius, winding.shape.width),
        (0, 1e-6, 0.25e-6)
    );
    assert_eq!((winding.drive, winding.resistance), (Drive::Voltage(C64::new(1.0, -2.0)), 3.0));
    assert_eq!(case.plan().probes[0].points[1], [5.0 * 1e-6, 1e-6, 0.0]);
    assert_eq!(
        problem.materials[1].conductivity.0,
        [[1.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 3.0]]
    );
}

#[test]
fn a_selector_is_a_name_before_it_is_another_letter_case() {
    let conductivities = |text: String| {
        let case = load(text, &[]).unwrap();
        case.model()
            .problem()
            .materials
            .iter()
            .map(|of| of.conductivity.0[0][0])
            .collect::<Vec<_>>()
    };
    assert_eq!(conductivities(edited("[\"copper\"]", "[\" COPPER\"]")), [0.0, 5.8e7]);
    assert_eq!(conductivities(WIRE.replace("air", "Copper")), [0.0, 5.8e7]);
}

#[test]
fn other_formulations_take_the_direct_solver() {
    let solver = |overrides| load(WIRE, overrides).unwrap().settings().solver;
    assert_eq!(solver(&[]), LinearSolver::Gmres);
    assert_eq!(solver(&["solve.formulation=lagrange"]), LinearSolver::Direct);
    assert!(
        refusal(WIRE, &["solve.formulation=original", "solve.solver=gmres"])
            .contains("solver = \"direct\"")
    );
}

#[test]
fn the_skin_is_meshed_for_the_highest_frequency_but_not_under_terminals() {
    let case =
        load(WIRE, &["mesh.resolve_skin_depth=true", "solve.frequencies=[1e6, 50]"]).unwrap();
    let problem = case.model().problem();
    let face = problem.terminals[0].faces[0];
    let depth =
        |side| problem.mesh.layers(&problem.geometry, cotree_geometry::Face { side, ..face })[0];
    let skin_depth = 66.085e-6;
    assert!((0.2 * skin_depth..=0.501 * skin_depth).contains(&depth(2)), "{}", depth(2));
    assert!((depth(face.side) - 5e-3).abs() < 1e-12);
    assert_eq!(case.warnings(), [""; 0]);
}

#[test]
fn split_patches_keep_their_walls_and_terminals() {
    let case =
        load(WIRE, &["mesh.split=1", "boundary.0={ on = 'ymin', kind = 'magnetic' }"]).unwrap();
    let problem = case.model().problem();
    assert_eq!(problem.geometry.patches().len(), 9 * 8);
    assert_eq!(problem.terminals[0].faces.len(), 4);
    assert_eq!(problem.terminals[1].faces.len(), 9 * 4);
    assert!(problem.walls.keys().eq(&problem.geometry.faces_on_plane(1, false)));
}
