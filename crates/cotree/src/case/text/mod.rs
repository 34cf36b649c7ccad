//! The text of a case.
//!
//! In: the bytes of a case file, and the `--set` options. Out: a tree of plain values, and a
//! [`Document`] that traces a fault at any key back to the line or the option that caused it.

mod document;
pub(super) mod files;
pub(super) mod literals;
mod overrides;
pub(super) mod spreadsheet;
mod tree;

pub(super) use document::Document;
