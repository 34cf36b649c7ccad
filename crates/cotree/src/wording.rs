//! Pieces of messages: suggestions, lists and quantities.

use std::fmt::Display;

use cotree_geometry::Point;
use cotree_output::grouped;
pub(crate) use cotree_output::quantity;

/// Names the choice that `given` was probably meant to be, or else lists the choices.
pub(crate) fn suggest<'a>(given: &str, choices: impl IntoIterator<Item = &'a str>) -> String {
    let choices: Vec<&str> = choices.into_iter().collect();
    match closest(given, &choices) {
        Some(choice) => format!("did you mean `{choice}`?"),
        None if choices.is_empty() => "there are none".to_owned(),
        None => {
            format!("the choices are {}", list(choices.iter().map(|choice| format!("`{choice}`"))))
        }
    }
}

/// The choice that differs from `given` by a few typing errors, or else one that contains it.
fn closest<'a>(given: &str, choices: &[&'a str]) -> Option<&'a str> {
    let given = shorten(given).to_lowercase();
    let length = given.chars().count();
    let slips =
        |choice: &&str| strsim::damerau_levenshtein(&given, &shorten(choice).to_lowercase());
    let nearest =
        choices.iter().copied().min_by_key(slips).filter(|choice| 3 * slips(choice) <= length);
    nearest
        .or_else(|| choices.iter().copied().find(|choice| length >= 4 && choice.contains(&given)))
}

/// Joins items with commas, leaving off the end of a long list.
pub(crate) fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    const SHOWN: usize = 32;
    let mut items = items.into_iter();
    let shown =
        items.by_ref().take(SHOWN).map(|item| item.to_string()).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// Cuts a user's text to fit a line, and replaces the control characters that a terminal would act
/// on.
pub(crate) fn shorten(text: &str) -> String {
    let mut characters = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let mut short: String = characters.by_ref().take(120).collect();
    if characters.next().is_some() {
        short.push_str("...");
    }
    short
}

/// A count with its noun: "1 patch", "590,326 unknowns".
pub(crate) fn count(number: u64, one: &str, many: &str) -> String {
    format!("{} {}", grouped(number), if number == 1 { one } else { many })
}

/// A number as one would type it.
pub(crate) fn number(value: f64) -> String {
    if value == 0.0 || (1e-3..1e6).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// A point of a model with these `bounds`, to six digits, in a unit of that many `metres`.
pub(crate) fn position(point: Point, [low, high]: [Point; 2], metres: f64) -> String {
    let shown = (0..3).map(|axis| {
        // A coordinate that is zero but for rounding is shown as zero.
        let is_zero = point[axis].abs() <= 1e-12 * (high[axis] - low[axis]);
        let x = if is_zero { 0.0 } else { point[axis] / metres };
        number(format!("{x:.5e}").parse().unwrap_or(x))
    });
    format!("[{}]", list(shown))
}

/// A frequency as messages show it.
pub(crate) fn hertz(frequency: f64) -> String {
    quantity(frequency, 6, "Hz")
}

/// An amount of memory.
pub(crate) fn bytes(amount: f64) -> String {
    quantity(amount, 3, "B")
}

/// Rows of cells as indented lines with aligned columns.
pub(crate) fn table(rows: &[Vec<String>]) -> String {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max()
    };
    let widths: Vec<usize> = (0..columns).filter_map(width).collect();
    let line = |row: &Vec<String>| {
        let cells: String =
            row.iter().zip(&widths).map(|(cell, width)| format!("  {cell:width$}")).collect();
        cells.trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frequencies_and_counts_are_easy_to_read() {
        assert_eq!([0.0, 100.0, 1e9].map(hertz), ["0 Hz", "100 Hz", "1 GHz"]);
        assert_eq!(count(590_326, "edge", "edges"), "590,326 edges");
    }
}
