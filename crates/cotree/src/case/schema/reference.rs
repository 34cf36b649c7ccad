//! The reference page of the case file: `reference.md` with its tables filled in from the schema
//! and the limits.

use cotree_geometry::limits as geometry;
use serde_json::Value;

use super::json::{describe, forms, json_schema, properties, required, show, table_of};
use crate::case::error::Key;
use crate::expression::function_names;
use crate::limits;
use crate::wording::{count, list, number};

pub(crate) fn reference_page() -> String {
    let mut keys = String::new();
    add_table(&mut keys, &json_schema(), &Key::default());
    include_str!("reference.md")
        .replace("{keys}", keys.trim_end())
        .replace("{functions}", &list(function_names().map(|name| format!("`{name}`"))))
        .replace("{limits}", limit_rows().trim_end())
}

/// Appends a table's own keys, and then a section for each table within it.
fn add_table(page: &mut String, table: &Value, key: &Key) {
    *page += "| Key | Value | Default | Meaning |\n|---|---|---|---|\n";
    let is_only_tables =
        |schema: &Value| forms(schema).into_iter().all(|form| table_of(form).is_some());
    for (name, schema) in properties(table).filter(|(_, schema)| !is_only_tables(schema)) {
        let default = match &schema["default"] {
            _ if required(table).any(|required| required == name) => "required".to_owned(),
            Value::Null => String::new(),
            value => format!("`{}`", show(value)),
        };
        *page +=
            &format!("| `{name}` | {} | {default} | {} |\n", describe(schema), meaning(schema));
    }
    let mut shown = Vec::new();
    for (name, schema) in properties(table) {
        let Some((inner, listed)) = table_of(schema) else { continue };
        // Several keys may take one kind of table beside their plain values. It is shown once.
        if !is_only_tables(schema) && shown.contains(&inner) {
            continue;
        }
        shown.push(inner);
        let key = key.child(name);
        let level = "#".repeat(key.0.len() + 1);
        let heading = if listed { format!("[[{key}]]") } else { format!("[{key}]") };
        let about = if is_only_tables(schema) { schema["description"].as_str() } else { None };
        let about = about.or(inner["description"].as_str()).unwrap_or_default();
        *page += &format!("\n{level} `{heading}`\n\n{about}\n\n");
        add_table(page, inner, &key);
    }
}

/// A key's description, with that of each keyword that has one.
fn meaning(schema: &Value) -> String {
    let choices = forms(schema)
        .into_iter()
        .filter_map(|form| Some((form["const"].as_str()?, form["description"].as_str()?)));
    let choices: String = choices.map(|(word, about)| format!("<br>`{word}`: {about}")).collect();
    format!("{}{choices}", schema["description"].as_str().unwrap_or_default())
}

fn limit_rows() -> String {
    let whole = |value: usize, unit: &str| count(value as u64, unit, unit).trim_end().to_owned();
    let rows = [
        ("Case file", whole(limits::CASE_BYTES >> 20, "MB")),
        ("Keys in it", whole(limits::CASE_KEYS, "")),
        ("Geometry file", whole(geometry::MAX_FILE_BYTES >> 20, "MB")),
        ("Length of an expression", whole(limits::EXPRESSION_LENGTH, "characters")),
        ("Nesting in an expression", whole(limits::EXPRESSION_DEPTH, "levels")),
        ("Degree, of the geometry or the solution", whole(cotree_spline::MAX_DEGREE, "")),
        (
            "Frequencies",
            format!("{}, up to {} Hz", whole(limits::FREQUENCIES, ""), number(limits::HERTZ)),
        ),
        ("A voltage or a current", number(limits::DRIVE)),
        ("Parameters, boundary entries, terminals, windings", whole(limits::TABLES, "each")),
        ("Rows of a material's table", whole(limits::TABLE_ROWS, "")),
        ("Probe points", whole(limits::PROBE_POINTS, "in all")),
        ("Boxes", whole(geometry::MAX_BOXES, "")),
        ("Turns of a spiral", whole(geometry::MAX_TURNS, "")),
        ("Patches, and cells of the boxes' grid", whole(geometry::MAX_PATCHES, "")),
        ("Native cells, after refinement", whole(geometry::MAX_CELLS, "")),
        ("Degree of a native cell", whole(geometry::MAX_CELL_DEGREE, "")),
        ("Order of a curved cell", whole(geometry::MAX_CELL_ORDER, "")),
        ("Nodes of all curved cells, counted by cell", whole(geometry::MAX_CELL_NODES, "")),
        ("Control points of a patch", whole(geometry::MAX_CONTROL_POINTS, "")),
        ("Physical groups of one Gmsh entity", whole(geometry::MAX_GROUPS_AN_ENTITY, "")),
        ("Coordinates", format!("±{:e} m", geometry::MAX_COORDINATE)),
        ("Extent of a patch", format!("at least {:e} m", geometry::MIN_LENGTH)),
        ("Knot span of a patch", format!("at least {:e} of its range", geometry::MIN_KNOT_SPAN)),
        ("Elements along one patch", whole(geometry::MAX_ELEMENTS_A_DIRECTION, "")),
        ("Knots of a mesh", whole(geometry::MAX_KNOTS, "")),
        ("Edge functions", format!("{:e}", geometry::MAX_EDGE_FUNCTIONS)),
    ];
    rows.map(|(what, limit)| format!("| {what} | {limit} |\n")).concat()
}
