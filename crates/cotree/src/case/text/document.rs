//! A case's text and overrides: read into a tree of plain values, and searched again for the line
//! of a fault.

use std::path::Path;

use cotree_geometry::decode_text;
use serde_json::Value;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::tree::plain;
use super::{literals, overrides};
use crate::case::error::{CaseError, Fault, Key, same_word};
use crate::limits::CASE_KEYS;
use crate::wording::shorten;

pub(in crate::case) struct Document {
    name: String,
    text: String,
    /// Each `--set` with the key that it changed.
    overrides: Vec<(Key, String)>,
}

impl Document {
    /// Decodes and parses a user's file.
    pub(in crate::case) fn read(
        path: &Path,
        bytes: &[u8],
        overrides: &[String],
    ) -> Result<(Self, Value), CaseError> {
        let (name, text) = (path.display().to_string(), decode_text(bytes));
        // Keys are counted before parsing, because each can open a table that costs the parser
        // about a kilobyte.
        match literals::key_count(&text) {
            ..=CASE_KEYS => Self::parse(name, text, overrides),
            keys => {
                Err(CaseError(format!("{name}: it has {keys} keys, and the limit is {CASE_KEYS}")))
            }
        }
    }

    /// Parses `text`, which messages call `name`, and applies `overrides` in order.
    pub(in crate::case) fn parse(
        name: String,
        text: String,
        overrides: &[String],
    ) -> Result<(Self, Value), CaseError> {
        let mut document = Self { name, text, overrides: Vec::new() };
        let respelt = literals::respell(&document.text);
        let table =
            DeTable::parse(&respelt).map_err(|error| document.syntax_error(&respelt, &error))?;
        let root = DeValue::Table(table.into_inner());
        let mut tree = plain(&root, &mut Key::default()).map_err(|fault| document.locate(fault))?;
        for setting in overrides {
            let key = overrides::apply(&mut tree, setting)
                .map_err(|message| CaseError(format!("--set {}: {message}", shorten(setting))))?;
            document.overrides.push((key, setting.clone()));
        }
        Ok((document, tree))
    }

    /// What the file itself holds, with no override.
    pub(in crate::case) fn as_written(&self) -> Result<Value, CaseError> {
        Self::parse(self.name.clone(), self.text.clone(), &[]).map(|(_, tree)| tree)
    }

    /// Traces a fault to the override or the line that caused it.
    pub(in crate::case) fn locate(&self, Fault { key, message }: Fault) -> CaseError {
        if key.0.is_empty() {
            return CaseError(format!("{}: {message}", self.name));
        }
        let (line, found_whole) = self.line_of(&key);
        let caused = |set: &Key| key.is_within(set) || (!found_whole && set.is_within(&key));
        match self.overrides.iter().rfind(|(set, _)| caused(set)) {
            Some((_, setting)) => {
                CaseError(format!("--set {}: {key}: {message}", shorten(setting)))
            }
            None => self.at_line(line, &format!("{key}: {message}")),
        }
    }

    /// Returns the line of `key` and true. If the file lacks that key, returns the line of the
    /// nearest table around it and false.
    fn line_of(&self, key: &Key) -> (Option<usize>, bool) {
        let respelt = literals::respell(&self.text);
        let Ok(table) = DeTable::parse(&respelt) else { return (None, false) };
        let root = DeValue::Table(table.into_inner());
        let (mut value, mut offset, mut depth) = (&root, None, 0);
        for part in &key.0 {
            let entry = match value {
                DeValue::Table(table) => {
                    let entry = table.iter().find(|(name, _)| same_word(name.get_ref(), part));
                    entry.map(|(name, inner)| (name.span(), inner))
                }
                DeValue::Array(items) => part
                    .parse()
                    .ok()
                    .and_then(|index: usize| items.get(index))
                    .map(|item| (item.span(), item)),
                _ => None,
            };
            let Some((span, inner)) = entry else { break };
            (value, offset, depth) = (Spanned::get_ref(inner), Some(span.start), depth + 1);
        }
        (offset.map(|offset| line_at(&respelt, offset)), depth == key.0.len())
    }

    fn source_line(&self, line: usize) -> &str {
        self.text.lines().nth(line - 1).unwrap_or_default().trim()
    }

    fn at_line(&self, line: Option<usize>, message: &str) -> CaseError {
        CaseError(match line {
            Some(line) => format!(
                "{}:{line}: {message}\n  {line} | {}",
                self.name,
                shorten(self.source_line(line))
            ),
            None => format!("{}: {message}", self.name),
        })
    }

    fn syntax_error(&self, respelt: &str, error: &toml::de::Error) -> CaseError {
        let line = error.span().map(|span| line_at(respelt, span.start));
        let hint = line
            .and_then(|line| syntax_hint(self.source_line(line)))
            .map(|hint| format!("; {hint}"));
        self.at_line(
            line,
            &format!("not valid TOML: {}{}", error.message().trim(), hint.unwrap_or_default()),
        )
    }
}

fn line_at(text: &str, offset: usize) -> usize {
    text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1
}

/// A hint for the user, if the line shows one of the usual mistakes in TOML.
fn syntax_hint(line: &str) -> Option<&'static str> {
    let value = line.split('#').next()?.split_once('=')?.1.trim();
    let starts_as_number = value.starts_with(|c: char| c.is_ascii_digit() || c == '-');
    if value.contains(['“', '”', '„', '‘', '’']) {
        Some("use straight quotes (\")")
    } else if value.contains('−') {
        Some("write a minus sign as -")
    } else if value.starts_with('"') && value.contains('\\') {
        Some("write a path with / or in single quotes")
    } else if starts_as_number && value.contains(',') {
        Some("decimals take a point (1.5), thousands no mark, and a list needs brackets ([1, 5])")
    } else if starts_as_number && value.replace(['e', 'E'], "").contains(char::is_alphabetic) {
        Some("write a plain number, with no unit: lengths are in geometry.unit, and all else is SI")
    } else {
        None
    }
}
