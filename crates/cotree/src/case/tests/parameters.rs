//! Parameters, and expressions in place of numbers.

use super::{WIRE, edited, load, refusal};
use crate::case::StoredCase;

const PARAMETERS: &str = "[parameters]\nlength = \"5 * half\"\nhalf = 2\n";

/// The case as it is stored, without its parameters.
fn resolved(text: &str, overrides: &[&str]) -> toml::Table {
    let mut table: toml::Table = load(text, overrides).unwrap().plan().case.parse().unwrap();
    table.remove("parameters");
    table
}

#[test]
fn an_expression_gives_what_the_number_would() {
    for (old, expression, number) in [
        ("[10, 3, 3]", "['length', 'half + 1', 3]", "[10, 3, 3]"),
        ("degree = 2", "degree = '0.3 / 0.1'", "degree = 3"),
        ("5.8e7", "'half * 1e7'", "2e7"),
        ("5.8e7", "['half', 1, 1]", "[2, 1, 1]"),
        ("5.8e7", "[['half', 0, 0], [0, 1, 0], [0, 0, 1]]", "[[2, 0, 0], [0, 1, 0], [0, 0, 1]]"),
        ("voltage = 1.0", "voltage = 'half + i'", "voltage = [2, 1]"),
        ("[0, 50]", "'length'", "10"),
        ("[0, 50]", "['half', 50]", "[2, 50]"),
        (
            "[0, 50]",
            "{ from = 1, to = '10^half', points = 'half' }",
            "{ from = 1, to = 100, points = 2 }",
        ),
    ] {
        let with_expression = edited(old, expression) + PARAMETERS;
        assert_eq!(resolved(&with_expression, &[]), resolved(&edited(old, number), &[]));
    }
}

#[test]
fn an_override_reaches_all_that_depends_on_a_parameter() {
    let text = edited("[0, 50]", "['length', 'current']")
        + PARAMETERS
        + "voltage = 3\ncurrent = 'voltage'";
    let case = load(&text, &["parameters.half=3", "parameters.voltage=4"]).unwrap();
    assert_eq!(case.frequencies(), [15.0, 4.0]);
    let case = load(&text, &["solve.frequencies=[max(half, 3), length]"]).unwrap();
    assert_eq!(case.frequencies(), [3.0, 10.0]);

    let earlier = StoredCase::parse(&case.plan().case).unwrap();
    let changed = load(&text, &["parameters.half=3"]).unwrap().check_unchanged(&earlier);
    assert!(changed.unwrap_err().to_string().contains("parameters.half: cannot resume"));
}

#[test]
fn names_stay_names_and_sources_see_the_parameters() {
    let text =
        format!("{WIRE}[parameters]\ncopper = 1\nrho = 7\n[source]\ncharge_density = 'rho * x'");
    let case = load(text, &["solve.frequencies=50"]).unwrap();
    let density = case.model().problem().charge_density.as_ref().unwrap();
    assert_eq!(density([2.0, 0.0, 0.0], 1.0), 14.0.into());
    let unused = case.input_warnings().iter().filter(|text| text.contains("parameter"));
    assert_eq!(unused.collect::<Vec<_>>(), ["no expression uses the parameter `copper`"]);
}

#[test]
fn mistakes_are_named() {
    for (old, new, words) in [
        ("5.8e7", "'2 * lenght'", "did you mean `length`?"),
        ("5.8e7", "'1 / (half - 2)'", "not finite"),
        ("5.8e7", "'sqrt(-half)'", "not real"),
        ("5.8e7", "'half * omega'", "cannot depend on x, y, z or omega"),
        ("degree = 2", "degree = 'half / 4'", "found 0.5 (the value of \"half / 4\")"),
        ("degree = 2", "degree = 'half * 6'", "12 is out of range"),
        ("half = 2", "half = 'length / 5'", "length needs half needs length"),
        ("half = 2", "half = [2, 1]", "parameters.half: expected a number"),
        ("half = 2", "half = 2\nx = 1", "choose another"),
        ("half = 2", "half = 2\n[constants]\nhalf = 1", "a parameter has this name too"),
    ] {
        let message = refusal(format!("{WIRE}{PARAMETERS}").replacen(old, new, 1), &[]);
        assert!(message.starts_with("wire.toml:") && message.contains(words), "{message}");
    }
    let message = refusal(format!("{WIRE}{PARAMETERS}"), &["parameters.hlaf=1"]);
    assert!(message.contains("no such parameter; did you mean `half`?"), "{message}");
}
