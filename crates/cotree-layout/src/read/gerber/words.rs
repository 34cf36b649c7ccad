//! The pieces that Gerber and drill files are made of: commands, letters with numbers, and
//! coordinates whose decimal point is left out.

use crate::error::{Error, Result};
use crate::read::options::quoted;

/// A command of a Gerber file.
pub(super) struct Command<'a> {
    pub(super) line: usize,
    /// Whether it is between percent signs, in which case `text` may hold several, each ending in `*`.
    pub(super) is_extended: bool,
    pub(super) text: &'a str,
}

/// The commands of a Gerber file. One that is cut short by the file's end is left off.
pub(super) fn commands(mut rest: &str) -> impl Iterator<Item = Command<'_>> {
    let mut line = 1;
    std::iter::from_fn(move || {
        let start = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\0');
        line += rest[..rest.len() - start.len()].matches('\n').count();
        let (text, after) = match start.strip_prefix('%') {
            Some(inside) => inside.split_once('%')?,
            None => start.split_once('*')?,
        };
        let command = Command { line, is_extended: start.starts_with('%'), text };
        line += text.matches('\n').count();
        rest = after;
        Some(command)
    })
}

pub(super) fn not_understood(text: &str) -> Error {
    Error::new(format!("{} is not understood", quoted(text)))
}

/// Splits a text such as `G01X-12Y3.5` into its letters, each with its number.
pub(super) fn fields(text: &str) -> Result<Vec<(char, &str)>> {
    let (mut fields, mut rest) = (Vec::new(), text);
    while let Some(letter) = rest.chars().next() {
        if !letter.is_ascii_alphabetic() {
            return Err(not_understood(text));
        }
        let is_end = |c: char| !c.is_ascii_digit() && !"+-.".contains(c);
        let (number, after) = rest[1..].split_at(rest[1..].find(is_end).unwrap_or(rest.len() - 1));
        fields.push((letter.to_ascii_uppercase(), number));
        rest = after;
    }
    Ok(fields)
}

pub(super) fn number(text: &str) -> Result<f64> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| Error::new(format!("{} is not a number", quoted(text))))
}

pub(super) const MILLIMETRE: f64 = 1e-3;
pub(super) const INCH: f64 = 25.4e-3;

/// Where the decimal point of a coordinate goes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Format {
    pub(super) whole: i32,
    pub(super) decimals: i32,
    /// Whether the zeros that are left out are those at the end, and not those at the start.
    pub(super) omits_trailing: bool,
}

impl Format {
    /// A coordinate, in the file's unit.
    pub(super) fn value(self, text: &str) -> Result<f64> {
        let digits = text.bytes().filter(u8::is_ascii_digit).count().min(400) as i32;
        let decimals = match () {
            _ if text.contains('.') => 0,
            _ if self.omits_trailing => digits - self.whole,
            _ => self.decimals,
        };
        Ok(number(text)? / libm::pow(10.0, f64::from(decimals)))
    }
}
