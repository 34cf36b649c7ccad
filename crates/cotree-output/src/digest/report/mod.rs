//! `report.html`: one file, with no scripts and nothing to fetch.
//!
//! In: a [`Digest`]. Out: the page. Its templates are those of `maud`, which escapes every value
//! that is not [`Markup`] already, so a user's names and titles always stay text.

mod causes;
mod coils;
mod cores;
pub(crate) mod markup;
mod passes;
mod pictures;
mod ports;
mod solver;
pub(crate) mod sweep;

use cotree_maxwell::{Power, Results};
use markup::{block, css_colour, folded, section};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use sweep::{MOST_CURVES, curve, hertz, sweep_plot, values};

use crate::Outcome;
use crate::cells::SHAPE_NAMES;
use crate::digest::Digest;
use crate::digest::parts::surface_powers;
use crate::network::is_capacitive;
use crate::picture::{HEAT, View};
use crate::solution::Record;
use crate::text::units::grouped;

/// So many warnings, and as many notes, are shown at once. The rest are folded away, so that they
/// do not push the results off the screen.
const OPEN_WARNINGS: usize = 3;

pub(crate) fn page(digest: &Digest, view: View) -> String {
    let mut records: Vec<&Record> = digest.records.iter().map(|&(_, record)| record).collect();
    records.sort_by(|a, b| a.results.frequency.total_cmp(&b.results.frequency));
    let heat = HEAT.map(css_colour).join(", ");
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                link rel="icon" href="data:,";
                title { (digest.plan.title) }
                style {
                    ":root { --heat: linear-gradient(to right, " (heat) "); }\n"
                    (PreEscaped(include_str!("style.css")))
                }
            }
            body {
                (heading(digest, &records))
                (cards(digest, &records))
                (messages(digest))
                (section("Ports", ports::markup(&digest.model.port_names(), digest.plan, &records)))
                (section("Lumped parts", ports::lumped(&records)))
                (section("Losses and energies", losses(digest, &records)))
                (section("Loss by cause", causes::markup(digest.model.problem(), &records)))
                (section("Magnetic regions", cores::markup(digest.model.problem(), &records)))
                (section("Geometry", pictures::geometry(digest.model.problem(), view)))
                (section("Current density on each layer", pictures::layers(&records)))
                (section("Fields", pictures::fields(&records)))
                (section("Refinement", passes::markup(digest.plan.passes.as_ref())))
                (section("Convergence", solver::convergence(&records)))
                (section("Run", html! {
                    (solver::costs(digest.costs))
                    (folded("Case file", false, html! { pre { (digest.plan.case) } }))
                }))
            }
        }
    };
    page.into_string()
}

fn heading(digest: &Digest, records: &[&Record]) -> Markup {
    let problem = digest.model.problem();
    let frequencies = match records {
        [] => "no frequency solved".to_owned(),
        [only] => hertz(only),
        [first, .., last] => {
            format!("{} frequencies, {} to {}", records.len(), hertz(first), hertz(last))
        }
    };
    let counts = match problem.mesh.cells() {
        Some(cells) => SHAPE_NAMES.map(|(shape, name)| (name, cells.total_of(shape))).to_vec(),
        None => vec![("patches", problem.geometry.patches().len() as u64)],
    };
    let present = counts.into_iter().filter(|&(_, count)| count > 0);
    let counts: Vec<_> =
        present.map(|(name, count)| format!("{name}: {}", grouped(count))).collect();
    let facts = format!(
        "{frequencies} · {} · degree {} · {} edge functions · cotree {}",
        counts.join(" · "),
        problem.mesh.degree(),
        grouped(problem.mesh.function_counts(&problem.geometry).1),
        env!("CARGO_PKG_VERSION"),
    );
    html! { h1 { (digest.plan.title) } p { (facts) } }
}

/// The first port's values and the totals, at the lowest frequency.
fn cards(digest: &Digest, records: &[&Record]) -> Markup {
    let Some(record) = records.first() else { return Markup::default() };
    let (network, total) = (&record.results.network, &record.results.total);
    let (entries, mut figures) = (record.entries(), Vec::new());
    if let Some(port) = digest.model.port_names().first() {
        let storage = match is_capacitive(network, 0) {
            true => ("Capacitance", entries.capacitance(0, 0), "F"),
            false => ("Inductance", entries.inductance(0, 0), "H"),
        };
        for (name, value, unit) in [("Resistance", entries.resistance(0, 0), "Ω"), storage] {
            figures.extend(value.map(|value| (format!("{name} of {port}"), value, unit)));
        }
    }
    figures.push(("Loss".to_owned(), entries.other(total.loss), "W"));
    figures.push(("Magnetic energy".to_owned(), entries.other(total.magnetic_energy), "J"));
    figures.push(("Electric energy".to_owned(), entries.other(total.electric_energy), "J"));
    html! {
        .cards {
            @for (name, value, unit) in figures {
                .card {
                    b { (value.rounded(5, unit)) " " small { (value.margin()) } }
                    small { (name) ", " (hertz(record)) }
                }
            }
        }
    }
}

fn messages(digest: &Digest) -> Markup {
    let progress =
        format!("after {} of {} frequencies", digest.records.len(), digest.plan.frequencies.len());
    let alert = match digest.outcome {
        Some(Outcome::Stopped) => format!("The run stopped {progress}. It can be resumed."),
        Some(Outcome::Failed(why)) => format!("The run failed {progress}: {why}"),
        _ => String::new(),
    };
    let list = |items: &[String]| html! { ul { @for item in items { li { (item) } } } };
    let brief = |items: &[String]| {
        let (first, rest) = items.split_at(items.len().min(OPEN_WARNINGS));
        html! {
            @if !first.is_empty() { (list(first)) }
            @if !rest.is_empty() { (folded(&format!("{} more", rest.len()), false, list(rest))) }
        }
    };
    html! {
        (block("alert", html! { (alert) }))
        (block("warning", brief(&digest.warnings())))
        (block("note", brief(&digest.notes())))
    }
}

fn losses(digest: &Digest, records: &[&Record]) -> Markup {
    let Some(last) = records.last() else { return Markup::default() };
    let problem = digest.model.problem();
    let regions = problem.geometry.inner_regions().iter().map(ToString::to_string);
    let lumped = problem.lumped.iter().map(|part| format!("{} (lumped)", part.name));
    let surfaces =
        surface_powers(problem, &last.results).map(|(name, _)| format!("{name} (surface)"));
    let names: Vec<String> = regions.chain(lumped).chain(surfaces).collect();
    let powers = |results: &Results| -> Vec<Power> {
        let lumped = results.lumped.iter().map(|part| &part.power);
        let surfaces = surface_powers(problem, results).map(|(_, power)| power);
        results.regions.iter().chain(lumped).chain(surfaces).copied().collect()
    };
    let (mut lossiest, at_last) = (Vec::from_iter(0..names.len()), powers(&last.results));
    lossiest.sort_by(|&a, &b| at_last[b].loss.total_cmp(&at_last[a].loss));
    let by_region = lossiest.iter().take(MOST_CURVES);
    let by_region =
        by_region.map(|&at| curve(&names[at], records, |r| Some(powers(&r.results)[at].loss)));
    let radiated =
        last.results.radiated.map(|_| curve("radiated", records, |r| r.results.radiated));
    let energies = vec![
        curve("magnetic", records, |at| Some(at.results.total.magnetic_energy)),
        curve("electric", records, |at| Some(at.results.total.electric_energy)),
    ];
    let plots = html! {
        (sweep_plot("Loss", "W", by_region.chain(radiated).collect()))
        (sweep_plot("Stored energy", "J", energies))
    };
    let rows = records.iter().flat_map(|record| {
        let regions = names.iter().map(String::as_str).zip(powers(&record.results));
        regions.chain([("(all)", record.results.total)]).map(|(name, power): (&str, Power)| {
            let shown = |(value, unit)| record.entries().other(value).rounded(5, unit);
            let figures =
                [(power.loss, "W"), (power.magnetic_energy, "J"), (power.electric_energy, "J")];
            [hertz(record), name.to_owned()].into_iter().chain(figures.map(shown)).collect()
        })
    });
    let header = ["Frequency", "Region", "Loss", "Magnetic energy", "Electric energy"];
    html! { (block("columns", plots)) (values(records, "regions.csv", &header, 2, rows)) }
}
