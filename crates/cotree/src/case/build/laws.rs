//! Builds the law of a property from its keys, and from the file that they name.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use cotree_maxwell::{C64, Law, Problem};

use super::file::beside;
use crate::case::error::{Fault, Key};
use crate::case::keys::{LawKeys, ModelName, TableValue};
use crate::case::text::files::Readers;
use crate::case::text::spreadsheet;
use crate::expression::Expression;
use crate::wording::{count, hertz, shorten};

/// The band of a wideband Debye law, in Hz, as other programs for boards take it.
const USUAL_BAND: [f64; 2] = [1e3, 1e12];

/// What the laws of a case may draw on.
pub(super) struct LawReader<'a> {
    pub(super) case_path: &'a Path,
    pub(super) readers: Readers<'a>,
    pub(super) constants: BTreeMap<String, C64>,
    /// How each file was understood.
    pub(super) notes: Vec<String>,
}

impl LawReader<'_> {
    /// Collective.
    pub(super) fn law(&mut self, keys: &LawKeys, key: &Key) -> Result<Law, Fault> {
        let (law, used): (Law, &[&str]) = match (&keys.table, &keys.expression, keys.model) {
            (Some(table), None, None) => (self.table(table, &key.child("table"))?, &[]),
            (None, Some(text), None) => {
                let law = function(text, &self.constants);
                (law.or_else(|error| key.child("expression").fail(error))?, &[])
            }
            (None, None, Some(ModelName::Debye)) => {
                let (Some(infinite), Some(poles)) = (keys.infinite, keys.poles.clone()) else {
                    return key.fail("the model `debye` needs `infinite` and `poles`");
                };
                (Law::Debye { infinite, poles }, &["infinite", "poles"])
            }
            (None, None, Some(ModelName::WidebandDebye)) => {
                let (Some(value), Some(loss_tangent), Some(at)) =
                    (keys.value, keys.loss_tangent, keys.at)
                else {
                    return key
                        .fail("the model `wideband-debye` needs `value`, `loss_tangent` and `at`");
                };
                let band = keys.band.unwrap_or(USUAL_BAND);
                let law = Law::WidebandDebye { value, loss_tangent, at, band };
                (law, &["value", "loss_tangent", "at", "band"])
            }
            _ => return key.fail("give exactly one of `table`, `expression` and `model`"),
        };
        let given = [
            ("infinite", keys.infinite.is_some()),
            ("poles", keys.poles.is_some()),
            ("value", keys.value.is_some()),
            ("loss_tangent", keys.loss_tangent.is_some()),
            ("at", keys.at.is_some()),
            ("band", keys.band.is_some()),
        ];
        match given.into_iter().find(|(name, is_given)| *is_given && !used.contains(name)) {
            Some((name, _)) => {
                key.child(name).fail("this kind of law has no such key; leave it out")
            }
            None => Ok(law),
        }
    }

    fn table(&mut self, table: &TableValue, key: &Key) -> Result<Law, Fault> {
        let rows = match table {
            TableValue::File(name) => self.file(name, key)?,
            TableValue::Rows(rows) => rows.clone(),
        };
        let mut points = Vec::new();
        for (index, row) in rows.iter().enumerate() {
            match row[..] {
                _ if row.len() != rows[0].len() => {
                    return key.child(index).fail("every row needs as many numbers as the first");
                }
                [hertz, real] => points.push((hertz, C64::from(real))),
                [hertz, real, loss] => points.push((hertz, C64::new(real, -loss))),
                _ => return key.child(index).fail("a row is [Hz, x'] or [Hz, x', x'']"),
            }
        }
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points.dedup();
        Ok(Law::Table(points))
    }

    /// Collective.
    fn file(&mut self, name: &str, key: &Key) -> Result<Vec<Vec<f64>>, Fault> {
        let read = |name: &str| (self.readers.read)(&beside(self.case_path, name));
        let bytes = self.readers.on_first(|| {
            // A case from Windows has backslashes between folders.
            let bytes = read(name).or_else(|error| read(&name.replace('\\', "/")).or(Err(error)));
            bytes.or_else(|error| {
                key.fail(format!("{error}; the path starts from the case file's folder"))
            })
        })?;
        let (bytes, name) = (self.readers.broadcast(bytes.unwrap_or_default()), shorten(name));
        let sheet =
            spreadsheet::parse(&bytes).or_else(|error| key.fail(format!("{name}: {error}")))?;
        let frequencies = || sheet.rows.iter().map(|row| row[0]);
        self.notes.push(format!(
            "{name} has {} of {}, from {} to {}",
            count(sheet.rows.len() as u64, "row", "rows"),
            sheet.columns,
            hertz(frequencies().fold(f64::INFINITY, f64::min)),
            hertz(frequencies().fold(0.0, f64::max)),
        ));
        Ok(sheet.rows)
    }
}

fn function(text: &str, constants: &BTreeMap<String, C64>) -> Result<Law, String> {
    let expression = Expression::parse(text, constants).map_err(|error| error.to_string())?;
    if expression.has_position() {
        return Err(
            "a material may follow `omega`, but not x, y or z; give each part a region".into()
        );
    }
    let function = Arc::new(move |omega| expression.evaluate([0.0; 3], omega));
    Ok(Law::Function { text: text.to_owned(), function })
}

/// Compiles the laws that are expressions from their text, which is all that `solution.h5` keeps.
pub(super) fn restore(
    problem: &mut Problem,
    constants: &BTreeMap<String, C64>,
) -> Result<(), Fault> {
    for laws in problem.laws.values_mut() {
        let all = [
            &mut laws.conductivity,
            &mut laws.relative_permittivity,
            &mut laws.relative_permeability,
        ];
        for law in all.into_iter().flatten() {
            if let Law::Function { text, .. } = law {
                *law =
                    function(text, constants).or_else(|error| Key::new("material").fail(error))?;
            }
        }
    }
    Ok(())
}
