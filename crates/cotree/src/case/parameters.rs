//! Checks on which parameters a case has and uses.

use std::path::Path;

use cotree_maxwell::Comm;
use serde_json::Value;

use super::error::{CaseError, Key};
use super::schema::{parameter_names, typed_together, unused_parameters};
use super::text::Document;
use super::text::files::{self, Readers};
use crate::limits::CASE_BYTES;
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

/// What all variants of a case share.
pub(crate) struct Outline {
    pub(crate) title: String,
    pub(crate) report: bool,
}

impl Outline {
    /// Collective. Reads a case's keys without building its model, and checks that it uses the
    /// `varied` parameters.
    ///
    /// `trials` are the overrides of the case itself, of its first variant and of its last. If all
    /// three are refused, and the variants for one reason, the fault lies in the case and not in
    /// some of its values. It is then reported here, once.
    pub(crate) fn read(
        comm: &Comm,
        path: &Path,
        varied: &[String],
        trials: [&[String]; 3],
    ) -> Result<Self, CaseError> {
        let bytes = files::read(comm, path, CASE_BYTES).map_err(CaseError)?;
        let (document, tree) = Document::read(path, &bytes, trials[1])?;
        if let Some(name) = unused_parameters(&tree).iter().find(|name| varied.contains(name)) {
            let declared = parameter_names(&document.as_written()?);
            let why = match declared.contains(name) {
                true => "no expression of the case uses it, so the variants would be alike".into(),
                false => unknown(name, &declared),
            };
            return Err(CaseError(format!("--vary {}: {why}", shorten(name))));
        }
        let readers = Readers { comm: Some(comm), read: &|_| Ok(Vec::new()) };
        let keys = trials.map(|overrides| {
            let (document, tree) = Document::read(path, &bytes, overrides)?;
            warn_of_unused(&document, &tree)?;
            typed_together(&document, tree, readers)
        });
        if let [Err(_), Err(first), Err(last)] = &keys
            && first.0 == last.0
        {
            return Err(first.clone());
        }
        let keys = keys.into_iter().flatten().next();
        let stem = || path.file_stem().unwrap_or_default().to_string_lossy().into();
        let report = keys.as_ref().is_none_or(|keys| keys.output.report);
        Ok(Self { title: keys.and_then(|keys| keys.title).unwrap_or_else(stem), report })
    }
}

fn unknown(name: &str, declared: &[String]) -> String {
    format!(
        "the case has no such parameter; {}",
        suggest(name, declared.iter().map(String::as_str))
    )
}
