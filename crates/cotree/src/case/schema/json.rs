//! Derives the JSON Schema from the types of the keys, and answers questions about its parts.

use schemars::generate::SchemaSettings;
use schemars::transform::{RecursiveTransform, Transform};
use serde_json::Value;

use crate::case::keys::CaseFile;
use crate::wording::{list, number, shorten};

/// The schema in draft 7, which TOML editors read. Every definition is written out in place, so
/// there are no references to follow.
pub(crate) fn json_schema() -> Value {
    let mut settings = SchemaSettings::draft07().with_transform(RecursiveTransform(tidy));
    settings.inline_subschemas = true;
    settings.into_generator().into_root_schema_for::<CaseFile>().to_value()
}

/// The schema for editors, in which text may stand for any number, since it may be an expression.
pub(crate) fn editor_schema() -> Value {
    let mut schema = schemars::Schema::try_from(json_schema()).expect("it was a schema before");
    let admit_text = |schema: &mut schemars::Schema| {
        let numeric = |kind: &&mut Value| **kind == "number" || **kind == "integer";
        if let Some(kind) = schema.get_mut("type").filter(numeric) {
            *kind = [kind.take(), "string".into()].into();
        }
    };
    RecursiveTransform(admit_text).transform(&mut schema);
    schema.to_value()
}

/// Adapts one generated schema. It drops null, which TOML lacks, and Rust's number formats, and
/// joins the lines of each doc comment.
fn tidy(schema: &mut schemars::Schema) {
    let Some(schema) = schema.as_object_mut() else { return };
    schema.retain(|keyword, value| keyword != "format" && !value.is_null());
    if let Some(Value::Array(types)) = schema.get("type") {
        schema["type"] = types[0].clone();
    }
    if let Some(Value::Array(words)) = schema.get_mut("enum") {
        words.retain(|word| !word.is_null());
    }
    if let Some(Value::Array(forms)) = schema.get_mut("anyOf") {
        forms.retain(|form| form["type"] != "null");
    }
    if let Some(Value::String(text)) = schema.get_mut("description") {
        *text = text.replace('\n', " ");
    }
    if schema.get("default").is_some_and(Value::is_object) {
        schema.shift_remove("default");
    }
}

/// The forms that a value may take: the schema's alternatives, or the schema itself.
pub(in crate::case) fn forms(schema: &Value) -> Vec<&Value> {
    match schema["anyOf"].as_array().or(schema["oneOf"].as_array()) {
        Some(alternatives) => alternatives.iter().flat_map(forms).collect(),
        None => vec![schema],
    }
}

/// The fixed words that a value may be, such as `"log"` and `"linear"`. Empty for any other kind of
/// value.
pub(in crate::case) fn keywords(schema: &Value) -> Vec<&str> {
    let words = forms(schema)
        .into_iter()
        .flat_map(|form| form["enum"].as_array().into_iter().flatten().chain([&form["const"]]));
    words.filter_map(Value::as_str).collect()
}

/// If a value is a table or a list of tables, returns the table's schema and whether it is a list.
pub(in crate::case) fn table_of(schema: &Value) -> Option<(&Value, bool)> {
    forms(schema).into_iter().find_map(|form| {
        match (&form["properties"], &form["items"]["properties"]) {
            (Value::Object(_), _) => Some((form, false)),
            (_, Value::Object(_)) => Some((&form["items"], true)),
            _ => None,
        }
    })
}

/// The keys of a table, with their schemas.
pub(in crate::case) fn properties(table: &Value) -> impl Iterator<Item = (&str, &Value)> {
    table["properties"]
        .as_object()
        .into_iter()
        .flatten()
        .map(|(name, schema)| (name.as_str(), schema))
}

/// The keys that a table must have.
pub(in crate::case) fn required(table: &Value) -> impl Iterator<Item = &str> {
    table["required"].as_array().into_iter().flatten().filter_map(Value::as_str)
}

/// In words, the values that a schema admits.
pub(in crate::case) fn describe(schema: &Value) -> String {
    let words = keywords(schema);
    if let Some(title) = schema["title"].as_str() {
        return title.to_owned();
    }
    if !words.is_empty() && forms(schema).iter().all(|form| form["type"] == "string") {
        return format!("one of {}", list(words.iter().map(|word| format!("`\"{word}\"`"))));
    }
    match schema["type"].as_str() {
        None => match schema["anyOf"].as_array().map_or(&[][..], Vec::as_slice) {
            [one, many] if many["items"] == *one => {
                format!("{}, or a list of those", describe(one))
            }
            forms => forms.iter().map(describe).collect::<Vec<_>>().join(", or "),
        },
        Some("number") => format!("a number{}", describe_range(schema)),
        Some("integer") => format!("an integer{}", describe_range(schema)),
        Some("boolean") => "`true` or `false`".to_owned(),
        Some("string") => "text in quotes".to_owned(),
        Some("array") => {
            match schema["maxItems"].as_u64().filter(|_| schema["minItems"] == schema["maxItems"]) {
                Some(length) if schema["items"]["type"] == "number" => {
                    format!("a list of {length} numbers")
                }
                Some(length) => format!("a list of {length}, each {}", describe(&schema["items"])),
                None if schema["items"]["type"] == "object" => "a list of tables".to_owned(),
                None => format!("a list, each {}", describe(&schema["items"])),
            }
        }
        Some(_) => "a table".to_owned(),
    }
}

fn describe_range(schema: &Value) -> String {
    let bound = |keyword: &str| schema[keyword].as_f64().map(number);
    match (bound("exclusiveMinimum"), bound("minimum"), bound("maximum")) {
        (Some(low), _, Some(high)) => format!(" above {low} and at most {high}"),
        (Some(low), _, None) => format!(" above {low}"),
        (None, Some(low), Some(high)) if low == high => format!(", which must be {low}"),
        (None, Some(low), Some(high)) => format!(" from {low} to {high}"),
        (None, Some(low), None) => format!(" of at least {low}"),
        (None, None, Some(high)) => format!(" of at most {high}"),
        (None, None, None) => String::new(),
    }
}

/// A value as one would type it.
pub(in crate::case) fn show(value: &Value) -> String {
    match value {
        Value::Number(value) => number(value.as_f64().unwrap_or_default()),
        Value::Array(items) => format!("[{}]", list(items.iter().map(show))),
        Value::Object(_) => "a table".to_owned(),
        Value::Null => "nothing".to_owned(),
        other => shorten(&other.to_string()),
    }
}
