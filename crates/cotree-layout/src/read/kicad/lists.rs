//! KiCad's nested lists of words.
//!
//! They look like Lisp, but a bare word such as `5E3A01F2` or `*.Cu` has no meaning of its own.

use std::borrow::Cow;

use crate::error::{Error, Result};
use crate::limits::{MAX_NESTING, MAX_VERTICES};
use crate::plane::Point;
use crate::read::options::quoted;

/// KiCad gives lengths in millimetres.
pub(super) const MILLIMETRE: f64 = 1e-3;
/// Bounds the memory of the lists. A vertex takes three items.
const MAX_ITEMS: usize = 4 * MAX_VERTICES;

pub(super) struct List<'a> {
    /// Its first word.
    pub(super) head: Cow<'a, str>,
    pub(super) items: Vec<Item<'a>>,
    pub(super) line: usize,
}

pub(super) enum Item<'a> {
    Word(Cow<'a, str>),
    List(Box<List<'a>>),
}

/// The one list that a file is.
pub(super) fn parse(text: &str) -> Result<List<'_>> {
    let (mut open, mut line, mut rest, mut count) = (Vec::<List<'_>>::new(), 1, text, 0);
    loop {
        let trimmed = rest.trim_start();
        line += rest[..rest.len() - trimmed.len()].matches('\n').count();
        let fault = |message: &str| Error::new(format!("line {line}: {message}"));
        count += 1;
        if count > MAX_ITEMS {
            return Err(fault(&format!("there are more words than the limit of {MAX_ITEMS}")));
        }
        let (item, length) = match trimmed.as_bytes().first() {
            None => return Err(fault("the file ends inside a list, so it is cut short")),
            Some(b'(') if open.len() == MAX_NESTING => {
                return Err(fault(&format!(
                    "lists are nested deeper than the limit of {MAX_NESTING}"
                )));
            }
            Some(b'(') => {
                open.push(List { head: Cow::Borrowed(""), items: Vec::new(), line });
                rest = &trimmed[1..];
                continue;
            }
            Some(b')') => match open.pop() {
                Some(list) if !open.is_empty() => (Item::List(Box::new(list)), 1),
                Some(list) if !trimmed[1..].contains('(') => return Ok(list),
                _ => return Err(fault("this `)` closes the board before the file ends")),
            },
            Some(b'"') => {
                let (word, length) =
                    in_quotes(trimmed).ok_or_else(|| fault("a quote is not closed"))?;
                line += trimmed[..length].matches('\n').count();
                (Item::Word(word), length)
            }
            Some(_) => {
                let is_end = |c: char| c.is_whitespace() || c == '(' || c == ')';
                let length = trimmed.find(is_end).unwrap_or(trimmed.len());
                (Item::Word(Cow::Borrowed(&trimmed[..length])), length)
            }
        };
        rest = &trimmed[length..];
        match (open.last_mut(), item) {
            (Some(list), Item::Word(word)) if list.head.is_empty() => list.head = word,
            (Some(list), item) => list.items.push(item),
            (None, _) => return Err(Error::new("it does not start with `(`")),
        }
    }
}

/// The text between the quote at the start and the one that closes it, and the length with both.
fn in_quotes(text: &str) -> Option<(Cow<'_, str>, usize)> {
    let mut is_escaped = false;
    let closes = |byte: u8| {
        let closes = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    };
    let length = text.bytes().skip(1).position(closes)?;
    let word = &text[1..=length];
    let unescaped = || word.replace("\\\"", "\"").replace("\\\\", "\\").into();
    Some((if word.contains('\\') { unescaped() } else { word.into() }, length + 2))
}

impl<'a> List<'a> {
    pub(super) fn fault(&self, message: impl std::fmt::Display) -> Error {
        Error::new(format!("line {}: {} {message}", self.line, quoted(&self.head)))
    }

    pub(super) fn lists(&self) -> impl Iterator<Item = &List<'a>> {
        self.items.iter().filter_map(|item| match item {
            Item::List(list) => Some(&**list),
            Item::Word(_) => None,
        })
    }

    /// The words after the head.
    pub(super) fn words(&self) -> impl Iterator<Item = &str> {
        self.items.iter().filter_map(|item| match item {
            Item::Word(word) => Some(&**word),
            Item::List(_) => None,
        })
    }

    pub(super) fn word(&self, index: usize) -> &str {
        self.words().nth(index).unwrap_or_default()
    }

    pub(super) fn all(&self, head: &'static str) -> impl Iterator<Item = &List<'a>> {
        self.lists().filter(move |list| list.head == head)
    }

    pub(super) fn get(&self, head: &'static str) -> Option<&List<'a>> {
        self.all(head).next()
    }

    pub(super) fn need(&self, head: &'static str) -> Result<&List<'a>> {
        self.get(head).ok_or_else(|| self.fault(format_args!("has no `{head}`")))
    }

    /// The first word of an inner list.
    pub(super) fn text(&self, head: &'static str) -> Option<&str> {
        self.get(head).map(|list| list.word(0))
    }

    /// Whether a switch is on. KiCad has written `name`, `(name)` and `(name yes)` in turn.
    pub(super) fn is_on(&self, name: &'static str) -> bool {
        self.text(name).map_or_else(|| self.words().any(|word| word == name), |word| word != "no")
    }

    pub(super) fn number(&self, index: usize) -> Result<f64> {
        let word = self.word(index);
        let number = word.parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| self.fault(format_args!("has {} in place of a number", quoted(word))))
    }

    /// The number in an inner list, if there is such a list.
    pub(super) fn value(&self, head: &'static str) -> Result<Option<f64>> {
        self.get(head).map(|list| list.number(0)).transpose()
    }

    /// The length in an inner list, in metres.
    pub(super) fn length(&self, head: &'static str) -> Result<f64> {
        Ok(self.need(head)?.number(0)? * MILLIMETRE)
    }

    /// Its own two numbers, in metres.
    pub(super) fn xy(&self) -> Result<Point> {
        Ok([self.number(0)? * MILLIMETRE, self.number(1)? * MILLIMETRE])
    }

    pub(super) fn point(&self, head: &'static str) -> Result<Point> {
        self.need(head)?.xy()
    }
}
