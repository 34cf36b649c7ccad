//! Applies `--set KEY=VALUE` to the tree of a case.

use serde_json::{Map, Value};
use toml::de::DeValue;

use super::literals;
use super::tree::plain;
use crate::case::error::{Key, same_word};

/// Keys of one table that exclude each other: setting one removes the rest.
const RIVALS: [&[&str]; 3] = [
    &["subdivisions", "max_size"],
    &["voltage", "current", "ground"],
    &["file", "box", "planar_coil", "planar_transformer", "round_wire", "coax"],
];

/// A key with more parts than this is refused, since no key of a case lies that deep.
const DEEPEST: usize = 8;

/// Applies one `KEY=VALUE` and returns the key that it changed. A list entry that was named, as in
/// `material.copper`, is given by its index.
pub(in crate::case) fn apply(tree: &mut Value, setting: &str) -> Result<Key, String> {
    let (path, text) = setting.split_once('=').ok_or("write KEY=VALUE, as in mesh.degree=3")?;
    let path = path.replace('[', ".").replace(']', "");
    let parts: Vec<&str> = path.split('.').map(str::trim).collect();
    if parts.contains(&"") || parts.len() > DEEPEST {
        return Err("write the key as names joined by dots, as in mesh.degree".to_owned());
    }
    let mut key = Key::default();
    let mut place = tree;
    for part in parts {
        place = descend(place, part, &mut key)?;
    }
    *place = parse_value(text.trim())?;
    Ok(key)
}

/// Returns the entry `part` of a table or a list, and creates it if it is missing. The part is also
/// appended to `key`.
fn descend<'a>(place: &'a mut Value, part: &str, key: &mut Key) -> Result<&'a mut Value, String> {
    if place.is_null() && part == "0" {
        *place = Value::Array(Vec::new());
    } else if !place.is_array() && !place.is_object() {
        *place = Value::Object(Map::new());
    }
    match place {
        Value::Array(items) => {
            let index =
                part.parse().ok().or_else(|| items.iter().position(|item| is_named(item, part)));
            let index = index.filter(|&index| index <= items.len()).ok_or_else(|| {
                format!(
                    "`{key}` is a list of {}: follow it by an entry's name, or its number from 0",
                    items.len()
                )
            })?;
            if index == items.len() {
                items.push(Value::Null);
            }
            key.0.push(index.to_string());
            Ok(&mut items[index])
        }
        Value::Object(table) => {
            let rivals =
                RIVALS.iter().find(|rivals| rivals.iter().any(|rival| same_word(rival, part)));
            let holds_names = ["constants", "parameters"].map(Key::new);
            if let Some(rivals) =
                rivals.filter(|_| !holds_names.iter().any(|own| key.is_within(own)))
            {
                table.retain(|name, _| {
                    same_word(name, part) || !rivals.iter().any(|rival| same_word(rival, name))
                });
            }
            let existing = table
                .keys()
                .find(|name| *name == part)
                .or(table.keys().find(|name| same_word(name, part)));
            let name = existing.map_or(part, String::as_str).to_owned();
            key.0.push(name.clone());
            Ok(table.entry(name).or_insert(Value::Null))
        }
        _ => unreachable!("the place was made a table above"),
    }
}

/// Whether a list entry has this name or, for a material, this region.
fn is_named(entry: &Value, name: &str) -> bool {
    let regions = &entry["regions"];
    entry["name"] == name
        || *regions == name
        || regions.as_array().is_some_and(|all| all.iter().any(|r| *r == name))
}

/// Parses the value as TOML. The shell removes quotes, so a bare word counts as text, also inside a
/// list that is not nested.
fn parse_value(text: &str) -> Result<Value, String> {
    let error = match DeValue::parse(&literals::respell(text)) {
        Ok(value) => {
            return plain(value.get_ref(), &mut Key::default()).map_err(|fault| fault.message);
        }
        Err(error) => error,
    };
    match text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        Some(items) if !items.contains(['[', '{']) => {
            // A comma in parentheses belongs to an expression, as in `max(a, b)`.
            let mut depth = 0;
            let separates = |c: char| {
                depth += i32::from(c == '(') - i32::from(c == ')');
                c == ',' && depth == 0
            };
            items.split(separates).map(|item| parse_value(item.trim())).collect()
        }
        _ if text.starts_with(['[', '{', '"', '\'']) => {
            Err(format!("not a TOML value: {}", error.message().trim()))
        }
        _ => Ok(text.into()),
    }
}
