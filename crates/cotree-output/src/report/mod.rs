//! `report.html`: one file, with no scripts and nothing to fetch.

mod markup;
mod pictures;
mod ports;
mod solver;

use cotree_maxwell::Power;
use markup::{block, css_colour, element, escape, folded, section, table};

use crate::digest::Digest;
use crate::network::is_capacitive;
use crate::picture::HEAT;
use crate::solution::Record;
use crate::units::{grouped, rounded};
use crate::{Axis, Outcome, Plot, Series};

/// More curves than this cannot be told apart.
const MOST_CURVES: usize = 8;
const OPEN_WARNINGS: usize = 3;

pub(crate) fn html(digest: &Digest) -> String {
    let mut records: Vec<&Record> = digest.records.iter().map(|&(_, record)| record).collect();
    records.sort_by(|a, b| a.results.frequency.total_cmp(&b.results.frequency));
    let case = folded("Case file", false, &element("pre", &digest.plan.case));
    let body = [
        heading(digest, &records),
        cards(digest, &records),
        messages(digest),
        section("Ports", &ports::markup(&digest.model.port_names(), &records)),
        section("Losses and energies", &losses(digest, &records)),
        section("Geometry", &pictures::geometry(digest.model.problem())),
        section("Fields", &pictures::fields(&records)),
        section("Convergence", &solver::convergence(&records)),
        section("Run", &(solver::costs(digest.costs) + &case)),
    ];
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <link rel=\"icon\" href=\"data:,\">\n{}\
         <style>\n:root {{ --heat: linear-gradient(to right, {}); }}\n{}</style>\n</head>\n\
         <body>\n{}</body>\n</html>\n",
        element("title", &digest.plan.title),
        HEAT.map(css_colour).join(", "),
        include_str!("style.css"),
        body.concat(),
    )
}

fn hertz(record: &Record) -> String {
    rounded(record.results.frequency, 5, "Hz")
}

/// A curve of one figure over frequency.
fn curve(name: &str, records: &[&Record], figure: impl Fn(&Record) -> Option<f64>) -> Series {
    Series::new(
        name,
        records.iter().map(|at| (at.results.frequency, figure(at).unwrap_or(f64::NAN))),
    )
}

/// The curves over frequency; nothing if there is nothing to see.
fn sweep_plot(title: &str, unit: &str, mut curves: Vec<Series>) -> String {
    // Rounding noise in place of a zero would squeeze all else into the top of a logarithmic axis.
    let sizes = curves.iter().flat_map(|curve| &curve.points).map(|point| point.1.abs());
    let noise = 1e-24 * sizes.filter(|size| size.is_finite()).fold(0.0, f64::max);
    for (_, value) in curves.iter_mut().flat_map(|curve| &mut curve.points) {
        *value = if value.abs() < noise { 0.0 } else { *value };
    }
    curves.retain(|curve| curve.points.iter().any(|point| point.1.is_finite() && point.1 != 0.0));
    let points = curves.iter().flat_map(|curve| &curve.points);
    if curves.first().is_none_or(|curve| curve.points.len() < 2) {
        return String::new();
    }
    let x = Axis::fitting(points.clone().map(|point| point.0)).unit("Hz");
    let y = Axis::fitting(points.map(|point| point.1)).unit(unit);
    curves.into_iter().fold(Plot::new(title, x, y), Plot::with).svg()
}

fn heading(digest: &Digest, records: &[&Record]) -> String {
    let problem = digest.model.problem();
    let frequencies = match records {
        [] => "no frequency solved".to_owned(),
        [only] => hertz(only),
        [first, .., last] => {
            format!("{} frequencies, {} to {}", records.len(), hertz(first), hertz(last))
        }
    };
    let facts = format!(
        "{frequencies} · patches: {} · degree {} · {} edge functions · cotree {}",
        grouped(problem.geometry.patches().len() as u64),
        problem.mesh.degree(),
        grouped(problem.mesh.function_counts(&problem.geometry).1),
        env!("CARGO_PKG_VERSION"),
    );
    element("h1", &digest.plan.title) + &element("p", &facts)
}

/// The first port's values and the totals, at the lowest frequency.
fn cards(digest: &Digest, records: &[&Record]) -> String {
    let Some(record) = records.first() else { return String::new() };
    let (network, total) = (&record.results.network, &record.results.total);
    let mut figures = Vec::new();
    if let Some(port) = digest.model.port_names().first() {
        let storage = match is_capacitive(network, 0) {
            true => ("Capacitance", network.capacitance[0][0], "F"),
            false => ("Inductance", network.inductance[0][0], "H"),
        };
        for (name, value, unit) in [("Resistance", network.resistance[0][0], "Ω"), storage] {
            figures.extend(value.map(|value| (format!("{name} of {port}"), value, unit)));
        }
    }
    figures.push(("Loss".to_owned(), total.loss, "W"));
    figures.push(("Magnetic energy".to_owned(), total.magnetic_energy, "J"));
    figures.push(("Electric energy".to_owned(), total.electric_energy, "J"));
    let cards = figures.into_iter().map(|(name, value, unit)| {
        let name = element("small", &format!("{name}, {}", hertz(record)));
        block("card", &(element("b", &rounded(value, 5, unit)) + &name))
    });
    block("cards", &cards.collect::<String>())
}

fn messages(digest: &Digest) -> String {
    let progress =
        format!("after {} of {} frequencies", digest.records.len(), digest.plan.frequencies.len());
    let alert = match digest.outcome {
        Some(Outcome::Stopped) => format!("The run stopped {progress}. It can be resumed."),
        Some(Outcome::Failed(why)) => format!("The run failed {progress}: {why}"),
        _ => String::new(),
    };
    let list = |items: &[&str]| match items {
        [] => String::new(),
        _ => {
            format!("<ul>{}</ul>", items.iter().map(|item| element("li", item)).collect::<String>())
        }
    };
    let brief = |items: &[&str]| match items.split_at(items.len().min(OPEN_WARNINGS)) {
        (first, []) => list(first),
        (first, rest) => list(first) + &folded(&format!("{} more", rest.len()), false, &list(rest)),
    };
    let notes = digest.notes();
    block("alert", &escape(&alert))
        + &block("warning", &brief(&digest.warnings()))
        + &block("note", &brief(&notes.iter().map(String::as_str).collect::<Vec<_>>()))
}

fn losses(digest: &Digest, records: &[&Record]) -> String {
    let Some(last) = records.last() else { return String::new() };
    let names: Vec<String> =
        digest.model.problem().geometry.regions().iter().map(ToString::to_string).collect();
    let mut lossiest: Vec<usize> = (0..names.len()).collect();
    let loss = |region: usize| last.results.regions[region].loss;
    lossiest.sort_by(|&a, &b| loss(b).total_cmp(&loss(a)));
    let by_region = lossiest.iter().take(MOST_CURVES);
    let by_region =
        by_region.map(|&at| curve(&names[at], records, |r| Some(r.results.regions[at].loss)));
    let energies = vec![
        curve("magnetic", records, |at| Some(at.results.total.magnetic_energy)),
        curve("electric", records, |at| Some(at.results.total.electric_energy)),
    ];
    let plots =
        sweep_plot("Loss", "W", by_region.collect()) + &sweep_plot("Stored energy", "J", energies);
    let rows = records.iter().flat_map(|record| {
        let regions = names.iter().map(String::as_str).zip(&record.results.regions);
        regions.chain([("(all)", &record.results.total)]).map(|(name, power): (&str, &Power)| {
            let energies =
                [power.magnetic_energy, power.electric_energy].map(|e| rounded(e, 5, "J"));
            [vec![hertz(record), name.to_owned(), rounded(power.loss, 5, "W")], energies.to_vec()]
                .concat()
        })
    });
    let header = ["Frequency", "Region", "Loss", "Magnetic energy", "Electric energy"];
    block("columns", &plots) + &values(records, "regions.csv", &header, 2, rows)
}

/// A table, folded away where plots show the same, and cut short where only `file` can hold it all.
fn values(
    records: &[&Record],
    file: &str,
    header: &[&str],
    names: usize,
    mut rows: impl Iterator<Item = Vec<String>>,
) -> String {
    const MOST_ROWS: usize = 1000;
    let mut markup = table(header, names, rows.by_ref().take(MOST_ROWS));
    if rows.next().is_some() {
        markup += &element("p", &format!("These are the first {MOST_ROWS} rows; {file} has all."));
    }
    if records.len() == 1 { markup } else { folded("Values", records.len() <= 4, &markup) }
}
