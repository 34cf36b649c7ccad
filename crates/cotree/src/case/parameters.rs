//! Checks on which parameters a case has and uses.

use serde_json::Value;

use super::error::{CaseError, Key};
use super::schema::{parameter_names, unused_parameters};
use super::text::Document;
use crate::wording::{shorten, suggest};

/// A warning for each parameter that changes nothing. One that only an override brings in is
/// refused, since its name must be misspelt.
pub(super) fn warn_of_unused(document: &Document, tree: &Value) -> Result<Vec<String>, CaseError> {
    let unused = unused_parameters(tree);
    if unused.is_empty() {
        return Ok(Vec::new());
    }
    let declared = parameter_names(&document.as_written()?);
    let warn = |name: &String| match declared.contains(name) {
        true => Ok(format!("no expression uses the parameter `{}`", shorten(name))),
        false => {
            Err(document.locate(Key::new("parameters").child(name).fault(unknown(name, &declared))))
        }
    };
    unused.iter().map(warn).collect()
}

fn unknown(name: &str, declared: &[String]) -> String {
    format!(
        "the case has no such parameter; {}",
        suggest(name, declared.iter().map(String::as_str))
    )
}
