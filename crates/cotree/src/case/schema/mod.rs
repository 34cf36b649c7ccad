//! The JSON Schema of the case file, which is derived from the types in `keys`.
//!
//! In: a tree of plain values. Out: the typed keys, or a fault that says what to mend. The same
//! schema is printed for editors, and fills in the reference page.

pub(super) mod json;
mod parameters;
mod reference;
mod validate;

pub(crate) use json::editor_schema;
use json::json_schema;
pub(super) use parameters::{parameter_names, unused_parameters};
pub(crate) use reference::reference_page;

use super::error::{CaseError, Key};
use super::keys::{CaseFile, FORMAT_VERSION};
use super::text::Document;
use super::text::files::Readers;

/// Checks a tree of values, and reads it into the types.
pub(super) fn typed(document: &Document, tree: serde_json::Value) -> Result<CaseFile, CaseError> {
    typed_together(document, tree, Readers { comm: None, read: &|_| Ok(Vec::new()) })
}

/// Collective. The same, but only the first rank evaluates the expressions, because nodes may round
/// a function differently.
pub(super) fn typed_together(
    document: &Document,
    mut tree: serde_json::Value,
    readers: Readers<'_>,
) -> Result<CaseFile, CaseError> {
    // The version is checked first, because the keys of a newer layout would otherwise be reported
    // as misspelt.
    if let Some(version) =
        tree["format_version"].as_u64().filter(|&version| version > FORMAT_VERSION.into())
    {
        let message = format!(
            "this cotree reads version {FORMAT_VERSION}, not {version}; install a newer one"
        );
        return Err(document.locate(Key::new("format_version").fault(message)));
    }
    readers
        .on_first(|| validate::validate(&mut tree, &json_schema()).map(|()| tree.to_string()))
        .map(|checked| readers.broadcast(checked.unwrap_or_default().into_bytes()))
        .and_then(|bytes| {
            serde_json::from_slice(&bytes)
                .and_then(serde_json::from_value)
                .or_else(|error| Key::default().fail(error))
        })
        .map_err(|fault| document.locate(fault))
}
