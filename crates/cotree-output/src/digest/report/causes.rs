//! The report's section that splits the loss of a wound part by its causes.

use cotree_maxwell::{Problem, Results};
use maud::{Markup, html};

use super::markup::block;
use super::sweep::{curve, hertz, sweep_plot, values};
use crate::solution::Record;
use crate::text::units::rounded;

const CAUSES: [&str; 6] =
    ["DC", "Skin", "Proximity", "Core, by Steinmetz", "Core, by μ'' and σ", "Other"];

/// The loss by each of [`CAUSES`], over all windings and cores.
fn losses(results: &Results) -> [f64; 6] {
    let (windings, cores) = (results.windings.iter(), results.cores.iter());
    let of_wires = [
        windings.clone().map(|winding| winding.dc_loss).sum::<f64>(),
        windings.clone().map(|winding| winding.skin_loss).sum(),
        windings.map(|winding| winding.proximity_loss).sum(),
    ];
    let linear: f64 = cores.clone().map(|core| results.regions[core.region].loss).sum();
    let other = results.total.loss - linear - of_wires.iter().sum::<f64>();
    let other = if other.abs() > 1e-12 * results.total.loss { other } else { 0.0 };
    let [dc, skin, proximity] = of_wires;
    [dc, skin, proximity, cores.filter_map(|core| core.core_loss).sum(), linear, other]
}

/// `records` ascend in frequency.
pub(super) fn markup(problem: &Problem, records: &[&Record]) -> Markup {
    if problem.windings.iter().all(|winding| winding.wire.is_none()) {
        return Markup::default();
    }
    let is_there = |&cause: &usize| records.iter().any(|at| losses(&at.results)[cause] != 0.0);
    let causes: Vec<usize> = (0..CAUSES.len()).filter(is_there).collect();
    let curves = causes
        .iter()
        .map(|&cause| curve(CAUSES[cause], records, |at| Some(losses(&at.results)[cause])));
    let header: Vec<&str> =
        ["Frequency"].into_iter().chain(causes.iter().map(|&cause| CAUSES[cause])).collect();
    let rows = records.iter().map(|record| {
        let losses = losses(&record.results);
        [hertz(record)]
            .into_iter()
            .chain(causes.iter().map(|&cause| rounded(losses[cause], 4, "W")))
            .collect()
    });
    let by_winding = records.iter().flat_map(|record| {
        record.results.windings.iter().map(|winding| {
            let losses = [winding.dc_loss, winding.skin_loss, winding.proximity_loss];
            let first =
                [hertz(record), winding.name.clone(), rounded(winding.dc_resistance, 4, "Ω")];
            first.into_iter().chain(losses.map(|loss| rounded(loss, 4, "W"))).collect()
        })
    });
    let winding_header = ["Frequency", "Winding", "DC resistance", "DC", "Skin", "Proximity"];
    html! {
        (block("columns", sweep_plot("Loss by cause", "W", curves.collect())))
        (values(records, "summary.json", &header, 1, rows))
        @if causes.contains(&3) {
            p {
                "Steinmetz's loss is not part of R or of the total loss. "
                "A data sheet's law includes the loss by μ'', so do not add those two."
            }
        }
        @if problem.windings.len() > 1 {
            h3 { "By winding" }
            (values(records, "summary.json", &winding_header, 2, by_winding))
        }
    }
}
