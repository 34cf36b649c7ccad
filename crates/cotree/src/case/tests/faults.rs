//! Each mistake is traced to its line and key, with a mend.

use super::{WIRE, edited, load, refusal};
use crate::case::StoredCase;

#[track_caller]
fn assert_says(message: &str, start: &str, mend: &str) {
    assert!(
        message.starts_with(start) && message.contains(mend),
        "wanted `{start}` ... `{mend}`, got\n{message}"
    );
}

#[test]
fn mistakes_in_the_file() {
    #[rustfmt::skip]
    let mistakes = [
        ("conductivity", "condutcivity", "18: material.1.condutcivity: unknown key", "did you mean `conductivity`?"),
        ("conductivity", "permeability", "18: material.1.permeability", "did you mean `relative_permeability`?"),
        ("conductivity", "sigma", "18: material.1.sigma", "the choices are `regions`, `conductivity`"),
        ("[[material]]", "[[materials]]", "14: materials", "did you mean `material`?"),
        ("degree = 2", "tolerance = 1e-6", "12: mesh.tolerance", "it belongs in [solve]"),
        ("degree = 2", "degree = 2\nDegree = 3", "13: mesh.degree", "given twice"),
        ("degree = 2", "degree = 11", "12: mesh.degree", "an integer from 1 to 10"),
        ("degree = 2", "degree = 2.5", "12: mesh.degree", "expected an integer"),
        ("degree = 2", "degree = \"two\"", "12: mesh.degree", "unknown name `two`"),
        ("degree = 2", "degree = 2024-01-02", "12: mesh.degree", "a date"),
        ("subdivisions = 2", "subdivisions = 99999", "13: mesh.subdivisions", "the limit is"),
        ("subdivisions = 2", "max_size = 1e-30", "13: mesh.max_size", "check the unit"),
        ("[mesh]", "[[mesh]]", "11: mesh", "write [mesh]"),
        ("\"mm\"", "\"millimetre\"", "2: geometry.unit", "`mm`"),
        ("\"mm\"", "“mm”", "2: not valid TOML", "straight quotes"),
        ("5.8e7", "5,8e7", "18: not valid TOML", "decimals take a point"),
        ("5.8e7", "58 MS/m", "18: not valid TOML", "no unit"),
        ("5.8e7", "-5.8e7", "18: material.1.conductivity: -5.8e7 is negative", "0 or more"),
        ("5.8e7", "nan", "18: material.1.conductivity", "not a finite number"),
        ("5.8e7", "1e999", "18: material.1.conductivity", "not a finite number"),
        ("5.8e7", "[1, 2]", "18: material.1.conductivity", "a list of 3 numbers"),
        ("5.8e7", "[[2, 1, 0], [0, 2, 0], [0, 0, 2]]", "16: material.1", "symmetric"),
        ("conductivity = 5.8e7", "relative_permeability = 0", "18: material.1.relative_permeability", "above 0"),
        ("[\"copper\"]", "[\"coper\"]", "17: material.1.regions", "did you mean `copper`?"),
        ("[\"copper\"]", "[\"air\"]", "17: material.1.regions", "has a material already, in material.0"),
        ("[[material]]\nregions = [\"air\"]", "\n", "16: material", "region `air` has no material"),
        ("[10, 2, 2]", "[10, 1, 2]", "10: geometry.box.1.max", "no extent along y"),
        ("[10, 2, 2]", "[9, 2, 2]", "22: terminal.0.region", "selects no face"),
        ("[\"xmax\"]", "[\"x_max\"]", "21: terminal.0.on", "did you mean `xmax`?"),
        ("[\"xmax\"]", "[]", "21: terminal.0.on", "empty"),
        ("[\"xmin\"]", "[\"all\"]", "24: terminal.1", "shorts"),
        ("name = \"in\"\n", "\n", "19: terminal.0", "`name` is missing"),
        ("\"out\"", "\"in\"", "25: terminal.1.name", "used twice"),
        ("voltage = 1.0", "voltage = 1.0\ncurrent = 1.0", "19: terminal.0", "exactly one of"),
        ("voltage = 1.0", "ground = true", " no excitation", "give a terminal a voltage"),
        ("ground = true", "voltage = 0", "19: terminal.0: no ground", "ground = true"),
        ("[solve]", "[[boundary]]\non = \"all\"\nkind = \"magnetic\"\n[solve]", "19: terminal.0", "no return path"),
        ("[solve]", "[boundary]\non = \"all\"\n[solve]", "28: boundary", "write [[boundary]]"),
        ("[0, 50]", "[\n0,\n-50]", "31: solve.frequencies.1", "-50 is out of range"),
        ("[0, 50]", "[]", "29: solve.frequencies", "empty"),
        ("[0, 50]", "{ from = 0, to = 1, points = 2, spacing = \"log\" }", "29: solve.frequencies", "cannot reach 0 Hz"),
        ("[0, 50]", "{ from = 1, to = 2, points = 1e12 }", "29: solve.frequencies.points", "from 1 to 100000"),
        ("[solve]", "[source]\ncharge_density = \"sin(q)\"\n[solve]", "29: source.charge_density", "unknown name `q`"),
        ("[solve]", "[source]\ncharge_density = \"1/omega\"\n[solve]", "29: source.charge_density", "not finite at 0 Hz"),
        ("[solve]", "[constants]\npi = 3\n[solve]", "29: constants.pi", "choose another"),
        ("[solve]", "[[probe]]\nname = \"p\"\npoints = [[5, 1, 4]]\n[solve]", "30: probe.0.points.0", "[0, 0, 0] and [10, 3, 3]"),
        ("[solve]", "[[probe]]\nname = \"p\"\npoints = [[5, 1, 1]]\n[[probe]]\nname = \"q\"\npoints = [[5, 1, 2], [5, 1, 4]]\n[solve]", "33: probe.1.points.1", "[5, 1, 4] is outside"),
        ("[solve]", "[output]\nfields = [\"B\", \"Q\"]\n[solve]", "29: output.fields.1", "the choices are `phi`"),
        ("[geometry]", "format_version = 2\nnew_key = 1\n[geometry]", "1: format_version", "install a newer one"),
        ("unit = \"mm\"", "file = \"part.msh\"", "3: geometry.box", "given already, by `file`"),
    ];
    for (old, new, start, mend) in mistakes {
        assert_says(&refusal(edited(old, new), &[]), &format!("wire.toml:{start}"), mend);
    }
    assert_says(&refusal("", &[]), "wire.toml: the [geometry] table is missing", "cotree init");
}

#[test]
fn the_line_is_quoted_as_it_was_written() {
    let message = refusal(edited("5.8e7", "-5.8D7  # annealed"), &[]);
    assert!(message.ends_with("\n  18 | conductivity = -5.8D7  # annealed"), "{message}");
}

#[test]
fn a_name_in_a_legacy_code_page_is_not_guessed() {
    let latin_1: Vec<u8> = edited("\"in\"", "\"entrée\"").chars().map(|c| c as u8).collect();
    assert_says(&refusal(latin_1, &[]), "wire.toml:20: terminal.0.name", "save the file as UTF-8");
}

#[test]
fn mistakes_in_an_override() {
    for (setting, mend) in [
        ("mesh.degree", "KEY=VALUE"),
        ("mesh..degree=2", "joined by dots"),
        ("mesh.degre=2", "did you mean `degree`?"),
        ("mseh.degree=2", "did you mean `mesh`?"),
        ("mesh.degree=0", "from 1 to 10"),
        ("material.7.conductivity=1", "is a list of 2"),
        ("material.conductivity=1", "is a list of 2"),
        ("material.1.conductivity=inf", "not a finite number"),
        ("solve.frequencies=[1,", "not a TOML value"),
        ("solve.solver=drect", "did you mean `direct`?"),
        ("geometry.file=missing.msh", "cannot read missing.msh"),
        ("geometry.file=flat\\square.txt", "square.txt:2:"),
    ] {
        assert_says(&refusal(WIRE, &[setting]), &format!("--set {setting}: "), mend);
    }
    let unrelated = refusal(edited("degree = 2", "degree = 0"), &["mesh.grading=2"]);
    assert_says(&unrelated, "wire.toml:12: mesh.degree", "out of range");
}

#[test]
fn a_changed_case_is_named() {
    let earlier = StoredCase::parse(&load(WIRE, &[]).unwrap().plan().case).unwrap();
    let compare = |text: String| {
        load(text, &[]).unwrap().check_unchanged(&earlier).map_err(|error| error.to_string())
    };
    for (old, new) in [
        ("5.8e7", "58000000 # the same"),
        ("degree = 2\n", ""),
        ("[solve]", "[solve]\nmax_iterations = 9"),
    ] {
        assert_eq!(compare(edited(old, new)), Ok(()));
    }
    let changed = compare(edited("5.8e7", "6e7")).unwrap_err();
    assert_says(
        &changed,
        "wire.toml:18: material.1.conductivity: cannot resume",
        "from 5.8e7 to 6e7",
    );
    assert_says(
        &compare(edited("[0, 50]", "[0]")).unwrap_err(),
        "wire.toml:29: solve.frequencies",
        "2 to 1 entries",
    );
}
