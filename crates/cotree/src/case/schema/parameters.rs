//! The values of `[parameters]`, and of the expressions in them that stand for numbers.

use std::collections::{BTreeMap, BTreeSet};

use num_complex::Complex64;
use serde_json::{Map, Value};

use super::json::show;
use crate::case::error::{Fault, Key, same_word};
use crate::expression::{Expression, check_name, names_in};
use crate::limits;
use crate::wording::shorten;

/// An imaginary part below this share of the real part is rounding error, as in `exp(i * pi)`.
const ROUNDING: f64 = 1e-14;

/// The parameters' values, by name.
#[derive(Default)]
pub(super) struct Parameters(BTreeMap<String, Complex64>);

impl Parameters {
    /// Works out the parameters of a case. Each may be an expression in the others, in any order.
    pub(super) fn of(tree: &Value) -> Result<Self, Fault> {
        let mut parameters = Self::default();
        let Some(table) = table_in(tree) else { return Ok(parameters) };
        if table.len() > limits::TABLES {
            let (count, limit) = (table.len(), limits::TABLES);
            return Key::new("parameters")
                .fail(format!("there are {count}, and the limit is {limit}"));
        }
        for name in table.keys() {
            check_name(name).or_else(|why| key_of(name).fail(why))?;
        }
        let needs = |value: &'_ Value| -> BTreeSet<String> {
            let names = names_in(value.as_str().unwrap_or_default());
            names.filter(|name| table.contains_key(*name)).map(str::to_owned).collect()
        };
        let mut waiting: Vec<_> = table.iter().map(|(name, value)| (name, needs(value))).collect();
        while let Some(ready) = waiting.iter().position(|(_, needs)| needs.is_empty()) {
            let (name, _) = waiting.remove(ready);
            let value = parameters.real(&table[name]).or_else(|why| key_of(name).fail(why))?;
            parameters.0.insert(name.clone(), value.into());
            for (_, needs) in &mut waiting {
                needs.remove(name);
            }
        }
        match circle(&waiting).as_slice() {
            [] => Ok(parameters),
            names => key_of(names[0]).fail(format!(
                "this is defined by itself: {} needs {}",
                shorten(&names.join(" needs ")),
                names[0]
            )),
        }
    }

    /// The value of an expression that stands for a number. Rounding error in the imaginary part
    /// is dropped.
    pub(super) fn evaluate(&self, text: &str) -> Result<Complex64, String> {
        let expression = Expression::parse(text, &self.0).map_err(|error| error.to_string())?;
        match expression.value() {
            None => Err("it cannot depend on x, y, z or omega here".to_owned()),
            Some(value) if !value.is_finite() => {
                Err("it is not finite; look for a division by zero".to_owned())
            }
            Some(value) if value.im.abs() <= ROUNDING * value.re.abs() => Ok(value.re.into()),
            Some(value) => Ok(value),
        }
    }

    fn real(&self, value: &Value) -> Result<f64, String> {
        let Some(text) = value.as_str() else {
            let found = || format!("expected a number, but found {}", show(value));
            return value.as_f64().ok_or_else(found);
        };
        match self.evaluate(text)? {
            value if value.im == 0.0 => Ok(value.re),
            value => Err(format!("a parameter is a real number, but this gives {value}")),
        }
    }
}

fn key_of(name: &str) -> Key {
    Key::new("parameters").child(name)
}

fn table_in(tree: &Value) -> Option<&Map<String, Value>> {
    tree.as_object()?.iter().find(|(name, _)| same_word(name, "parameters"))?.1.as_object()
}

/// Parameters of which each needs the next, and the last the first. Every waiting parameter needs
/// another that waits, so following the needs must come back to one.
fn circle<'a>(waiting: &'a [(&'a String, BTreeSet<String>)]) -> Vec<&'a str> {
    let mut path: Vec<&str> = Vec::new();
    let mut next = waiting.first();
    while let Some((name, needs)) = next {
        if let Some(start) = path.iter().position(|earlier| earlier == name) {
            return path.split_off(start);
        }
        path.push(name);
        next = waiting.iter().find(|(other, _)| needs.contains(*other));
    }
    path
}

/// The names of a case's parameters.
pub(in crate::case) fn parameter_names(tree: &Value) -> Vec<String> {
    table_in(tree).into_iter().flat_map(Map::keys).cloned().collect()
}

/// The parameters whose names stand in no text of the case.
pub(in crate::case) fn unused_parameters(tree: &Value) -> Vec<String> {
    let mut unused = parameter_names(tree);
    let mut values = vec![tree];
    while let Some(value) = values.pop().filter(|_| !unused.is_empty()) {
        match value {
            Value::String(text) => {
                names_in(text).for_each(|used| unused.retain(|name| name != used));
            }
            Value::Array(items) => values.extend(items),
            Value::Object(table) => {
                // These keys hold names and headings, which are never expressions.
                let is_text = |key: &str| {
                    ["title", "name", "region", "regions", "on"].iter().any(|k| same_word(k, key))
                };
                let is_parameters = table_in(tree).is_some_and(|own| std::ptr::eq(own, table));
                let kept = table.iter().filter(|(key, _)| is_parameters || !is_text(key));
                values.extend(kept.map(|(_, value)| value));
            }
            _ => {}
        }
    }
    unused
}
