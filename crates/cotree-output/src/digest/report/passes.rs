//! The report's section on how the mesh was refined.

use maud::{Markup, html};

use super::markup::{block, table};
use super::sweep::inline;
use crate::estimated::percent;
use crate::text::units::{grouped, rounded};
use crate::{Axis, Passes, Plot, Series};

pub(super) fn markup(passes: Option<&Passes>) -> Markup {
    let Some(Passes { wanted, met, list, .. }) = passes.filter(|passes| !passes.list.is_empty())
    else {
        return Markup::default();
    };
    let estimates = list.iter().map(|pass| (pass.unknowns as f64, 100.0 * pass.estimate));
    let ends = [&list[0], &list[list.len() - 1]].map(|pass| (pass.unknowns as f64, 100.0 * wanted));
    let plot = Plot::new("Estimated error", Axis::log("unknowns"), Axis::log("%"))
        .with(Series::new("passes", estimates))
        .with(Series::new("wanted", ends).dashed());
    let rows = list.iter().enumerate().map(|(place, pass)| {
        vec![
            (place + 1).to_string(),
            grouped(pass.unknowns),
            pass.degree.to_string(),
            percent(pass.estimate),
            rounded(pass.seconds, 3, "s"),
        ]
    });
    html! {
        p { "The accuracy of " (percent(*wanted)) @if *met { " is met." } @else { " is not met." } }
        (block("columns", html! {
            @if list.len() > 1 { (inline(&plot)) }
            (table(&["Pass", "Unknowns", "Degree", "Estimated error", "Time"], 0, rows))
        }))
    }
}
