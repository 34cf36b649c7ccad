//! The report that plots the variants' results over their parameters.

use std::collections::{BTreeMap, BTreeSet};

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::files::{VariantStatus, Variants};
use super::reading::Reading;
use crate::digest::report::markup::{block, folded, section};
use crate::digest::report::sweep::{MOST_CURVES, inline, sweep_plot};
use crate::text::units::rounded;
use crate::{Axis, Plot, Series};

/// The plots cover this many ports, and this many frequencies. More would show more of a large
/// study, but make the page slow and hard to survey.
const MOST_PORTS: usize = 4;
const MOST_FREQUENCIES: usize = 5;

/// A figure of a variant, at the frequency that has this place in its summary.
type Value<'a> = Box<dyn Fn(&Reading, usize) -> Option<f64> + 'a>;

struct Figure<'a> {
    title: String,
    unit: &'static str,
    value: Value<'a>,
}

impl Figure<'_> {
    /// The figure at the frequency that has this index in the case's list.
    fn at(&self, reading: &Reading, index: usize) -> f64 {
        let place = reading.summary.frequencies.iter().position(|at| at.index == index);
        place.and_then(|place| (self.value)(reading, place)).unwrap_or(f64::NAN)
    }
}

pub(super) fn page(variants: &Variants, readings: &[Reading]) -> String {
    let solved: Vec<&Reading> =
        readings.iter().filter(|reading| !reading.summary.frequencies.is_empty()).collect();
    let figures = solved.first().map_or(Vec::new(), |first| figures(first));
    let shown = shown_frequencies(&solved);
    let finished = readings.iter().filter(|one| one.record.status == VariantStatus::Finished);
    let body = html! {
        h1 { (variants.title) }
        p {
            (finished.count()) " of " (readings.len()) " variants finished · "
            (variants.parameters.join(", ")) " · cotree " (env!("CARGO_PKG_VERSION"))
        }
        (messages(readings))
        @for (parameter, name) in variants.parameters.iter().enumerate() {
            @let lines = lines_along(variants, readings, parameter);
            (section(&format!("Over {name}"), html! {
                @for (index, label) in shown.iter().rev() {
                    @let plots = over_parameter(name, &lines, &figures, *index);
                    @if !plots.0.is_empty() {
                        (folded(label, Some(index) == shown.last().map(|last| &last.0), plots))
                    }
                }
            }))
        }
        (section("Over frequency", over_frequency(&solved, &figures)))
        (section("Variants", table(readings, &figures, shown.last())))
    };
    let head = html! {
        meta charset="utf-8";
        meta name="viewport" content="width=device-width, initial-scale=1";
        link rel="icon" href="data:,";
        title { (variants.title) }
        style { (PreEscaped(include_str!("../digest/report/style.css"))) }
    };
    html! { (DOCTYPE) html lang="en" { head { (head) } body { (body) } } }.into_string()
}

/// What is plotted. Whether a port shows L or C is judged by the first variant's lowest frequency.
fn figures<'a>(first: &'a Reading) -> Vec<Figure<'a>> {
    let frequencies = &first.summary.frequencies;
    let hertz = |place: &usize| frequencies[*place].frequency_hz;
    let lowest = (0..frequencies.len()).min_by(|a, b| hertz(a).total_cmp(&hertz(b))).unwrap_or(0);
    let z = |of: &Reading, place, row, column| of.entry(&of.impedance, place, [row, column]);
    let y = |of: &Reading, place, row, column| of.entry(&of.admittance, place, [row, column]);
    let is_coil = |port| z(first, lowest, port, port).is_some_and(|[.., henry]| henry >= 0.0);

    let mut figures = Vec::new();
    let mut add =
        |title: String, unit, value: Value<'a>| figures.push(Figure { title, unit, value });
    let ports: Vec<&str> =
        first.summary.ports.iter().take(MOST_PORTS).map(String::as_str).collect();
    for &p in &ports {
        if is_coil(p) {
            add(format!("L of {p}"), "H", Box::new(move |of, at| Some(z(of, at, p, p)?[2])));
        } else {
            add(format!("C of {p}"), "F", Box::new(move |of, at| Some(y(of, at, p, p)?[2])));
        }
        add(format!("R of {p}"), "Ω", Box::new(move |of, at| Some(z(of, at, p, p)?[0])));
        let quality = |[r, x, _]: [f64; 3]| (r > 0.0).then(|| x.abs() / r);
        add(format!("Q of {p}"), "", Box::new(move |of, at| quality(z(of, at, p, p)?)));
    }
    for (count, &q) in ports.iter().enumerate() {
        for &p in &ports[..count] {
            if is_coil(p) && is_coil(q) {
                let coupling = move |of: &Reading, at| {
                    let own = z(of, at, p, p)?[2].max(0.0) * z(of, at, q, q)?[2].max(0.0);
                    Some(z(of, at, p, q)?[2] / own.sqrt())
                };
                add(format!("Coupling of {p} and {q}"), "", Box::new(coupling));
            } else if !is_coil(p) && !is_coil(q) {
                let mutual = move |of: &Reading, at| Some(y(of, at, p, q)?[2]);
                add(format!("Mutual C of {p} and {q}"), "F", Box::new(mutual));
            }
        }
    }
    add("Loss".into(), "W", Box::new(|of, at| of.summary.frequencies[at].loss_w));
    if ports.is_empty() {
        add(
            "Magnetic energy".into(),
            "J",
            Box::new(|of, at| of.summary.frequencies[at].magnetic_energy_j),
        );
        add(
            "Electric energy".into(),
            "J",
            Box::new(|of, at| of.summary.frequencies[at].electric_energy_j),
        );
    }
    figures
}

/// An even selection of the frequencies, each as its index and a heading. A parameter may change
/// the frequencies too, and the heading then gives the place in the list.
fn shown_frequencies(solved: &[&Reading]) -> Vec<(usize, String)> {
    let mut labels = BTreeMap::<usize, BTreeSet<String>>::new();
    for at in solved.iter().flat_map(|reading| &reading.summary.frequencies) {
        labels.entry(at.index).or_default().insert(rounded(at.frequency_hz, 6, "Hz"));
    }
    let heading = |(index, mut labels): (usize, BTreeSet<String>)| match labels.pop_first() {
        Some(only) if labels.is_empty() => (index, format!("At {only}")),
        _ => (index, format!("At each variant's frequency number {}", index + 1)),
    };
    let all: Vec<_> = labels.into_iter().map(heading).collect();
    evenly(all, MOST_FREQUENCIES)
}

/// At most `most` of the items, evenly spaced from the first to the last.
fn evenly<T>(items: Vec<T>, most: usize) -> Vec<T> {
    let (all, count) = (items.len(), items.len().min(most));
    let kept: Vec<usize> = (0..count).map(|place| place * (all - 1) / (count - 1).max(1)).collect();
    items
        .into_iter()
        .enumerate()
        .filter(|(at, _)| kept.contains(at))
        .map(|(_, item)| item)
        .collect()
}

/// Variants that differ in one parameter alone, each with its value of it, ascending.
struct Line<'a> {
    name: String,
    points: Vec<(f64, &'a Reading<'a>)>,
}

fn lines_along<'a>(
    variants: &Variants,
    readings: &'a [Reading],
    parameter: usize,
) -> Vec<Line<'a>> {
    let (mut lines, mut places) = (Vec::<Line>::new(), BTreeMap::new());
    for reading in readings {
        let values = &reading.variant.values;
        let others = (0..values.len()).filter(|&other| other != parameter);
        let label = |other: usize| {
            format!("{} = {}", variants.parameters[other], rounded(values[other], 12, ""))
        };
        let name = others.map(label).collect::<Vec<_>>().join(", ");
        let place = *places.entry(name.clone()).or_insert(lines.len());
        if place == lines.len() {
            lines.push(Line { name, points: Vec::new() });
        }
        lines[place].points.push((values[parameter], reading));
    }
    lines.retain(|line| line.points.len() > 1);
    lines.iter_mut().for_each(|line| line.points.sort_by(|a, b| a.0.total_cmp(&b.0)));
    evenly(lines, MOST_CURVES)
}

fn over_parameter(name: &str, lines: &[Line], figures: &[Figure], index: usize) -> Markup {
    let plot = |figure: &Figure| {
        let curve = |line: &Line| {
            let points = line.points.iter().map(|&(value, of)| (value, figure.at(of, index)));
            Series::new(&line.name, points)
        };
        let curves: Vec<Series> = lines.iter().map(curve).collect();
        let points = curves.iter().flat_map(|curve| &curve.points);
        points.clone().find(|point| point.1.is_finite() && point.1 != 0.0)?;
        let x = Axis::fitting(points.clone().map(|point| point.0)).labelled(name);
        let y = Axis::fitting(points.map(|point| point.1)).unit(figure.unit);
        Some(inline(&curves.into_iter().fold(Plot::new(&figure.title, x, y), Plot::with)))
    };
    block("columns", html! { @for plot in figures.iter().filter_map(plot) { (plot) } })
}

fn over_frequency(solved: &[&Reading], figures: &[Figure]) -> Markup {
    let shown = evenly(solved.to_vec(), MOST_CURVES);
    let plot = |figure: &Figure| {
        let curve = |of: &&Reading| {
            let frequencies = of.summary.frequencies.iter().enumerate();
            let mut points: Vec<_> = frequencies
                .map(|(place, at)| (at.frequency_hz, (figure.value)(of, place).unwrap_or(f64::NAN)))
                .collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            Series::new(&of.variant.name, points)
        };
        sweep_plot(&figure.title, figure.unit, shown.iter().map(curve).collect())
    };
    block("columns", html! { @for figure in figures { (plot(figure)) } })
}

/// The failures, and the warnings, each with the variants that have it.
fn messages(readings: &[Reading]) -> Markup {
    let list = |texts: &dyn Fn(&Reading) -> Vec<String>| {
        let mut holders = BTreeMap::<String, Vec<&str>>::new();
        for reading in readings {
            for text in texts(reading) {
                holders.entry(text).or_default().push(&reading.variant.name);
            }
        }
        html! { @if !holders.is_empty() { ul { @for (text, names) in holders {
            @let all = names.len() == readings.len();
            li { b { @if all { "All" } @else { (names.join("; ")) } } ": " (text) }
        } } } }
    };
    let warnings = list(&|of| of.summary.warnings.clone());
    html! {
        (block("alert", list(&|of| of.record.failure.iter().cloned().collect())))
        @if !warnings.0.is_empty() { .warning { (folded("Warnings", false, warnings)) } }
    }
}

fn table(readings: &[Reading], figures: &[Figure], frequency: Option<&(usize, String)>) -> Markup {
    let status = |of: &Reading| format!("{:?}", of.record.status).to_lowercase();
    html! {
        @if let Some((_, label)) = frequency {
            p {
                (label) ". The page shows up to " (MOST_PORTS) " ports, " (MOST_FREQUENCIES)
                " frequencies and " (MOST_CURVES) " curves a plot; variants.csv has all."
            }
        }
        .table { table {
            thead { tr {
                th.name { "Variant" }
                th.name { "Status" }
                @for figure in figures { th { (figure.title) } }
            } }
            tbody { @for of in readings { tr {
                @let name = &of.variant.name;
                td.name {
                    @if of.has_report { a href={ "./" (name) "/report.html" } { (name) } }
                    @else { (name) }
                }
                td.name { (status(of)) }
                @for figure in figures {
                    @let value = frequency.map_or(f64::NAN, |(index, _)| figure.at(of, *index));
                    td { (rounded(value, 6, figure.unit)) }
                }
            } } }
        } }
    }
}
