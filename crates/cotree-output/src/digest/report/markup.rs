//! Pieces of HTML that several sections of the report use.

use maud::{Markup, html};

/// Wraps `content` in a `div` of this class. Empty content gives nothing.
pub(crate) fn block(class: &str, content: Markup) -> Markup {
    html! { @if !content.0.is_empty() { div class=(class) { (content) } } }
}

/// A section with a heading. Empty content gives nothing.
pub(crate) fn section(title: &str, content: Markup) -> Markup {
    html! { @if !content.0.is_empty() { section { h2 { (title) } (content) } } }
}

/// Content that the reader can fold away under its title.
pub(crate) fn folded(title: &str, open: bool, content: Markup) -> Markup {
    html! { details open[open] { summary { (title) } (content) } }
}

/// A table of plain text. Its first `names` columns are aligned to the left, and the rest, which
/// hold numbers, to the right.
pub(super) fn table(
    header: &[&str],
    names: usize,
    rows: impl IntoIterator<Item = Vec<String>>,
) -> Markup {
    let class = |column: usize| (column < names).then_some("name");
    html! {
        .table { table {
            thead { tr {
                @for (column, text) in header.iter().enumerate() {
                    th class=[class(column)] { (text) }
                }
            } }
            tbody { @for row in rows { tr {
                @for (column, text) in row.iter().enumerate() {
                    td class=[class(column)] { (text) }
                }
            } } }
        } }
    }
}

pub(super) fn css_colour([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
