//! The report's section on the magnetic regions.

use cotree_maxwell::{CoreState, Problem};
use maud::{Markup, html};

use super::markup::block;
use super::sweep::{MOST_CURVES, curve, hertz, sweep_plot, values};
use crate::solution::Record;
use crate::text::units::rounded;

/// `records` ascend in frequency.
pub(super) fn markup(problem: &Problem, records: &[&Record]) -> Markup {
    let Some(first) = records.first().filter(|first| !first.results.cores.is_empty()) else {
        return Markup::default();
    };
    let name = |core: &CoreState| problem.geometry.regions()[core.region].to_string();
    let plot = |title: &str, unit: &str, figure: fn(&CoreState) -> Option<f64>| {
        let curves =
            first.results.cores.iter().enumerate().take(MOST_CURVES).map(|(k, core)| {
                curve(&name(core), records, |at| figure(at.results.cores.get(k)?))
            });
        sweep_plot(title, unit, curves.collect())
    };
    let plots = html! {
        (plot("Peak flux density", "T", |core| Some(core.peak_flux_density)))
        (plot("Core loss by Steinmetz's law", "W", |core| core.core_loss))
    };
    let rows = records.iter().flat_map(|record| {
        record.results.cores.iter().map(move |core| {
            let share = core.saturated_share.map(|share| format!("{:.1} %", 100.0 * share));
            vec![
                hertz(record),
                name(core),
                rounded(core.peak_flux_density, 4, "T"),
                share.unwrap_or_default(),
                core.core_loss.map(|loss| rounded(loss, 4, "W")).unwrap_or_default(),
            ]
        })
    });
    let header = ["Frequency", "Region", "Peak B", "Volume above saturation", "Core loss"];
    html! { (block("columns", plots)) (values(records, "summary.json", &header, 2, rows)) }
}
