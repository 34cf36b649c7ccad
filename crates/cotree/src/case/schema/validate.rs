//! Checks a tree of values against the schema. Keys and keywords that differ only in letter case,
//! or in `-` for `_`, are rewritten in the schema's spelling. Text where the schema wants a
//! number is an expression, and is replaced by its value. So a key needs no code to take one.

use serde_json::{Map, Value};

use super::json::{describe, forms, keywords, properties, required, show, table_of};
use super::parameters::Parameters;
use crate::case::error::{Fault, Key, same_word};
use crate::wording::{shorten, suggest};

/// An expression gives an integer if it is this close to one, relatively. That lets `0.3 / 0.1` be 3.
const WHOLE: f64 = 1e-12;

pub(super) fn validate(tree: &mut Value, schema: &Value) -> Result<(), Fault> {
    let parameters = Parameters::of(tree)?;
    Walk { root: schema, parameters, key: Key::default() }.value(tree, schema)
}

struct Walk<'a> {
    root: &'a Value,
    parameters: Parameters,
    key: Key,
}

impl Walk<'_> {
    fn value(&mut self, value: &mut Value, schema: &Value) -> Result<(), Fault> {
        if let Some(text) = value.as_str().filter(|text| is_expression(text, schema)) {
            let shown = show(value);
            let fault = |why| format!("expected {}, but found {shown}: {why}", describe(schema));
            *value = self.evaluate(text, schema).or_else(|why| self.key.fail(fault(why)))?;
            return self.value(value, schema).map_err(|Fault { key, message }| {
                key.fault(format!("{message} (the value of {shown})"))
            });
        }
        let mut candidates = forms(schema);
        candidates.retain(|form| has_type(value, form));
        let Some(&form) =
            candidates.iter().find(|form| first_item_fits(value, form)).or(candidates.first())
        else {
            return self.key.fail(self.wrong_type(value, schema));
        };
        match value {
            Value::Object(table) => self.table(table, form),
            Value::Array(items) => self.list(items, form),
            Value::String(text) => self.keyword(text, schema),
            Value::Number(_) => self.number(value, form),
            Value::Bool(_) | Value::Null => Ok(()),
        }
    }

    /// The value of an expression, as the user would have written it for this key.
    fn evaluate(&self, text: &str, schema: &Value) -> Result<Value, String> {
        let value = self.parameters.evaluate(text)?;
        let is_count = forms(schema).iter().all(|form| form["type"] != "number");
        let whole = value.re.round();
        match value.im == 0.0 {
            true if is_count && (value.re - whole).abs() <= WHOLE * whole.abs() => Ok(whole.into()),
            true => Ok((value.re + 0.0).into()),
            false if describe(schema).contains("[re, im]") => Ok([value.re, value.im].into()),
            false => Err(format!("it gives {value}, which is not real")),
        }
    }

    fn child(&mut self, part: &str, value: &mut Value, schema: &Value) -> Result<(), Fault> {
        self.key.0.push(part.to_owned());
        self.value(value, schema)?;
        self.key.0.pop();
        Ok(())
    }

    fn wrong_type(&self, value: &Value, schema: &Value) -> String {
        match (table_of(schema), value) {
            (Some((_, true)), Value::Object(_)) => format!(
                "there can be several of these: write [[{0}]], or with --set name the entry, as in {0}.0",
                self.key
            ),
            (Some((_, false)), Value::Array(_)) => {
                format!("there is only one of these: write [{}]", self.key)
            }
            _ => format!("expected {}, but found {}", describe(schema), show(value)),
        }
    }

    fn table(&mut self, table: &mut Map<String, Value>, schema: &Value) -> Result<(), Fault> {
        for (given, mut value) in std::mem::take(table) {
            let (name, inner) = match properties(schema).find(|(name, _)| same_word(name, &given)) {
                Some(known) => known,
                None if schema["additionalProperties"].is_object() => {
                    (given.as_str(), &schema["additionalProperties"])
                }
                None => return self.key.child(&given).fail(self.unknown_key(&given, schema)),
            };
            self.child(name, &mut value, inner)?;
            if table.insert(name.to_owned(), value).is_some() {
                return self
                    .key
                    .child(name)
                    .fail("this key is given twice, in two spellings; keep one");
            }
        }
        match properties(schema)
            .find(|(name, _)| !table.contains_key(*name) && required(schema).any(|r| r == *name))
        {
            Some((name, inner)) if table_of(inner).is_some() && self.key.0.is_empty() => {
                self.key.fail(format!(
                    "the [{name}] table is missing; `cotree init` writes a case to start from"
                ))
            }
            Some((name, inner)) => {
                self.key.fail(format!("`{name}` is missing; give {}", describe(inner)))
            }
            None => Ok(()),
        }
    }

    fn unknown_key(&self, given: &str, schema: &Value) -> String {
        let mut homes = Vec::new();
        find_homes(given, self.root, &Key::default(), "above the first table", &mut homes);
        let choices = suggest(given, properties(schema).map(|(name, _)| name));
        match homes.as_slice() {
            [home] if !choices.ends_with('?') => format!("unknown key here; it belongs {home}"),
            _ => format!("unknown key; {choices}"),
        }
    }

    fn list(&mut self, items: &mut [Value], schema: &Value) -> Result<(), Fault> {
        let length = items.len() as u64;
        let (fewest, most) = (
            schema["minItems"].as_u64().unwrap_or(0),
            schema["maxItems"].as_u64().unwrap_or(u64::MAX),
        );
        if fewest == most && length != most {
            return self.key.fail(format!("expected {}, but found {length}", describe(schema)));
        } else if length < fewest {
            return self.key.fail("this list is empty; give at least one entry");
        } else if length > most {
            return self
                .key
                .fail(format!("this list has {length} entries, and the limit is {most}"));
        }
        items
            .iter_mut()
            .enumerate()
            .try_for_each(|(index, item)| self.child(&index.to_string(), item, &schema["items"]))
    }

    fn keyword(&self, text: &mut String, schema: &Value) -> Result<(), Fault> {
        if text.contains(char::REPLACEMENT_CHARACTER) {
            return self.key.fail(
                "this text is in a legacy code page, which cannot be known; save the file as UTF-8",
            );
        }
        let words = keywords(schema);
        let plain = text.replace(['µ', 'μ'], "u");
        match words.iter().find(|word| same_word(word, &plain)) {
            Some(word) => (*word).clone_into(text),
            None if words.is_empty() => {}
            None => {
                return self.key.fail(format!(
                    "unknown value `{}`; {}",
                    shorten(text),
                    suggest(text, words)
                ));
            }
        }
        Ok(())
    }

    fn number(&self, value: &mut Value, schema: &Value) -> Result<(), Fault> {
        let number = value.as_f64().unwrap_or_default();
        let beyond = |keyword: &str, outside: fn(&f64, &f64) -> bool| {
            schema[keyword].as_f64().is_some_and(|bound| outside(&number, &bound))
        };
        if beyond("minimum", f64::lt)
            || beyond("exclusiveMinimum", f64::le)
            || beyond("maximum", f64::gt)
        {
            return self.key.fail(format!(
                "{} is out of range; give {}",
                show(value),
                describe(schema)
            ));
        }
        if schema["type"] == "integer" && value.is_f64() {
            *value = (number as i64).into();
        }
        Ok(())
    }
}

/// Whether `text` stands for a number: the schema admits one, and not this text. Where it admits
/// any text, as for a region's name or number, text is never an expression.
fn is_expression(text: &str, schema: &Value) -> bool {
    let forms = forms(schema);
    let admits = |form: &&Value| {
        let words = keywords(form);
        form["type"] == "string"
            && (words.is_empty() || words.iter().any(|word| same_word(word, text)))
    };
    forms.iter().any(|form| form["type"] == "number" || form["type"] == "integer")
        && !forms.iter().any(admits)
}

fn has_type(value: &Value, form: &Value) -> bool {
    match (value, form["type"].as_str()) {
        (Value::Number(number), Some("integer")) => {
            number.as_f64().is_some_and(|number| number.fract() == 0.0)
        }
        (Value::Number(_), Some("number"))
        | (Value::Bool(_), Some("boolean"))
        | (Value::String(_), Some("string"))
        | (Value::Array(_), Some("array"))
        | (Value::Object(_), Some("object")) => true,
        _ => false,
    }
}

/// Whether the first item of a list has the type that `form` wants. This chooses between forms such
/// as a list of numbers and a list of lists.
fn first_item_fits(value: &Value, form: &Value) -> bool {
    value.get(0).is_none_or(|item| {
        forms(&form["items"]).iter().any(|inner| has_type(item, inner))
            || item.as_str().is_some_and(|text| is_expression(text, &form["items"]))
    })
}

/// Collects the tables that have a key of this name, to tell the user where a misplaced key
/// belongs. `place` describes `table` in words.
fn find_homes(name: &str, table: &Value, key: &Key, place: &str, homes: &mut Vec<String>) {
    for (known, schema) in properties(table) {
        if same_word(known, name) {
            homes.push(place.to_owned());
        }
        if let Some((inner, listed)) = table_of(schema) {
            let key = key.child(known);
            let place = if listed { format!("in [[{key}]]") } else { format!("in [{key}]") };
            find_homes(name, inner, &key, &place, homes);
        }
    }
}
