//! Cases on Gmsh files: the family that they get, and the names that they can use.

use cotree_maxwell::Problem;

use super::{Case, load, refusal};

/// A quarter of a tube in two regions, which has a named face between them.
const TUBE: &str = r#"[geometry]
file = "tet10.msh"
[[material]]
regions = ["copper bar", 9]
conductivity = 1e6
[[terminal]]
name = "in"
on = "top"
current = 1
[[terminal]]
name = "out"
on = "bottom"
ground = true
"#;

/// A round bar and a hexagonal one on a plate, in a file with no physical groups.
const BARS: &str = r#"geometry.file = "bars.msh"
material = [{ regions = [1, 3] }, { regions = 2, conductivity = 1e6 }]
boundary = [{ on = "zmin", kind = "metal" }]
terminal = [{ name = "in", on = "zmax", voltage = 1 }]
"#;

fn problem(case: &Case) -> &Problem {
    case.model().problem()
}

#[test]
fn the_family_follows_the_mesh_and_the_size_keys() {
    // Each row has the settings, whether the cells are native, and the degree.
    let rows: [(&[&str], bool, usize); 13] = [
        (&[], true, 2),
        (&["mesh.grading=1"], true, 3),
        (&["mesh.subdivisions=1", "mesh.accuracy=0.1"], true, 2),
        (&["mesh.degree=4"], true, 4),
        (&["mesh.subdivisions=1"], false, 2),
        (&["mesh.max_size=2", "mesh.degree=3"], false, 3),
        (&["mesh.grading=2"], false, 2),
        (&["mesh.subdivisions=2", "mesh.degree=1"], true, 1),
        (&["mesh.subdivisions=2", "mesh.elements=native"], true, 2),
        (&["geometry.file=hex27.msh"], false, 2),
        (&["geometry.file=hex27.msh", "mesh.elements=native"], true, 2),
        (&["geometry.file=third_order.msh", "mesh.subdivisions=1"], true, 2),
        (&["geometry.file=pyramids.msh", "mesh.max_size=2"], true, 2),
    ];
    for (settings, is_native, degree) in rows {
        let case = load(TUBE, settings).unwrap();
        let found = (problem(&case).geometry.is_native(), problem(&case).mesh.degree());
        assert_eq!(found, (is_native, degree), "{settings:?}");
        assert_eq!(case.notes().concat().contains("elements = \"native\""), !is_native);
        // The stored case says what was chosen, so it means the same whatever the defaults are.
        let again = load(&case.plan().case, &[]).unwrap();
        assert_eq!(problem(&again).mesh, problem(&case).mesh);
    }
    assert!(load(TUBE, &["mesh.elements=patches"]).unwrap().notes().is_empty());
    assert!(
        refusal(TUBE, &["geometry.file=pyramids.msh", "mesh.elements=patches"])
            .contains("pyramids")
    );
    assert!(refusal(super::WIRE, &["mesh.elements=native"]).contains("only a Gmsh mesh"));
    assert!(refusal(TUBE, &["mesh.degree=10"]).contains("mesh.degree"));
}

#[test]
fn keys_for_patches_get_a_warning_on_native_cells() {
    assert!(load(TUBE, &[]).unwrap().input_warnings().is_empty());
    for setting in ["mesh.grading=2", "mesh.resolve_skin_depth=true", "mesh.split=2"] {
        let case = load(TUBE, &["mesh.elements=native", setting]).unwrap();
        let key = setting.split('=').next().unwrap();
        assert!(case.input_warnings().concat().contains(&format!("{key} has no effect")));
    }
}

#[test]
fn the_error_estimate_and_probes_take_native_cells() {
    let case = load(
        format!("{TUBE}[[probe]]\nname = 'p'\npoints = [[1, 1, 1]]"),
        &["solve.error_estimate=true"],
    );
    assert_eq!(
        case.unwrap().finer_model().unwrap().problem().mesh.cells().unwrap().total(),
        8 * 36
    );
    let in_the_bore = format!("{TUBE}[[probe]]\nname = 'p'\npoints = [[1, 1, 1], [0.5, 0.5, 1]]");
    assert!(refusal(in_the_bore, &[]).contains("[0.5, 0.5, 1] is outside"));
}

#[test]
fn elementary_volumes_are_regions_unless_only_region_one_is_named() {
    for elements in ["mesh.elements=native", "mesh.elements=patches"] {
        let case = load(BARS, &[elements]).unwrap();
        assert_eq!(problem(&case).geometry.regions().len(), 3);
        assert!(case.input_warnings().is_empty(), "a hexagon is not a faceted circle");
        let round = load(BARS, &[elements, "material.0.conductivity=1"]).unwrap();
        assert!(matches!(round.input_warnings(), [one] if one.contains("region `1` is curved")));

        let whole = BARS.replace("[1, 3] }, { regions = 2", "1");
        let case = load(&whole, &[elements, "terminal.0.on=17"]).unwrap();
        assert_eq!(problem(&case).geometry.regions().len(), 1);
        assert!(case.notes().concat().contains("3 elementary volumes"));
    }
}

#[test]
fn inner_faces_are_never_dropped_in_silence() {
    for elements in ["mesh.elements=native", "mesh.elements=patches"] {
        let with = |on: &str| format!("{TUBE}[[boundary]]\non = '{on}'\nkind = 'magnetic'");
        let message = refusal(with("interface"), &[elements]);
        assert!(message.contains("`interface` has no outer face: it has faces inside the model"));
        let case = load(with("planes"), &[elements, "geometry.file=groups.msh"]).unwrap();
        let warnings = case.input_warnings().concat();
        assert!(warnings.contains("boundary.0.on applies only to the outer faces of `planes`"));
    }
}

#[test]
fn groups_may_overlap_unless_their_materials_differ() {
    let with = |materials: &str, elements| {
        let rest = &TUBE[TUBE.find("[[terminal]]").unwrap()..];
        load(format!("geometry.file = 'groups.msh'\nmaterial = [{materials}]\n{rest}"), &[elements])
    };
    for elements in ["mesh.elements=native", "mesh.elements=patches"] {
        let both = with("{ regions = 'everything', conductivity = 5 }", elements).unwrap();
        assert!(
            matches!(&problem(&both).materials[..], [a, b] if a == b && a.conductivity.0[0][0] == 5.0)
        );
        with(
            "{ regions = 'everything', conductivity = 5 }, { regions = 9, conductivity = 5 }",
            elements,
        )
        .unwrap();
        let differ =
            with("{ regions = 'everything', conductivity = 5 }, { regions = 9 }", elements);
        assert!(differ.err().unwrap().to_string().contains("region `9` has a material already"));
    }
}

#[test]
fn a_mesh_that_only_patches_can_join_still_loads() {
    let unmerged = ["geometry.file=unmerged.msh"];
    let case = load(TUBE, &unmerged).unwrap();
    assert!(
        !problem(&case).geometry.is_native() && case.input_warnings().concat().contains("unmerged")
    );
    assert!(refusal(TUBE, &[unmerged[0], "mesh.elements=native"]).contains("BooleanFragments"));
}
