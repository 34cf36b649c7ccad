//! The report's sections on the ports and the lumped parts.

use cotree_maxwell::{C64, LumpedState, Network};
use maud::{Markup, html};

use super::coils;
use super::markup::block;
use super::sweep::{MOST_CURVES, curve, hertz, sweep_plot, values};
use crate::digest::coils::{coupling, leakage};
use crate::estimated::{Estimated, percent};
use crate::network::{impedance, is_capacitive};
use crate::solution::Record;
use crate::text::units::rounded;
use crate::{Plan, Series};

type Figure = fn(&Network, usize, usize) -> Option<f64>;
type Column = fn(&Record, usize, usize) -> Option<Estimated>;

const RESISTANCE: Figure = |of, row, column| of.resistance[row][column];
const REACTANCE: Figure = |of, row, column| of.reactance[row][column];
const INDUCTANCE: Figure = |of, row, column| of.inductance[row][column];
const CAPACITANCE: Figure = |of, row, column| of.capacitance[row][column];
const MAGNITUDE: Figure = |of, row, column| Some(impedance(of, row, column)?.norm());
const QUALITY: Figure = |of, row, column| {
    let z = impedance(of, row, column)?;
    (row == column && z.re > 0.0).then(|| z.im.abs() / z.re)
};

/// `records` ascend in frequency.
pub(super) fn markup(ports: &[&str], plan: &Plan, records: &[&Record]) -> Markup {
    let (Some(lowest), false) = (records.first(), ports.is_empty()) else {
        return Markup::default();
    };
    // L is plotted only for inductive ports and C only for capacitive ones, because a capacitor's
    // X/ω and a coil's B/ω are large negative numbers of no use.
    let all: Vec<usize> = (0..ports.len()).collect();
    let (capacitive, inductive): (Vec<usize>, Vec<usize>) =
        all.iter().partition(|&&port| is_capacitive(&lowest.results.network, port));
    let own = |ports: &[usize]| ports.iter().take(MOST_CURVES).map(|&port| (port, port)).collect();
    let mutual = |ports: &[usize]| {
        let pairs = ports.iter().flat_map(|&row| ports.iter().map(move |&column| (row, column)));
        pairs.filter(|(row, column)| row < column).take(MOST_CURVES).collect()
    };
    let plot = |title: &str, unit: &str, figure: Figure, entries: Vec<(usize, usize)>| {
        let curves = entries.into_iter().map(|(row, column)| {
            let value = |at: &Record| figure(&at.results.network, row, column);
            match row == column {
                true => curve(ports[row], records, value).colour(row),
                false => curve(&format!("{} – {}", ports[row], ports[column]), records, value),
            }
        });
        let mut curves: Vec<Series> = curves.collect();
        let is_cut = ["H", "F"].contains(&unit) && cut_at_resonance(&mut curves);
        let title = format!("{title}{}", if is_cut { ", below resonance" } else { "" });
        sweep_plot(&title, unit, curves)
    };
    let ohms: Vec<f64> = ports.iter().map(|port| plan.reference_of(port)).collect();
    let decibels = coils::decibels(&ohms, records);
    let plots = [
        decibels
            .as_ref()
            .map_or_else(Markup::default, |all| coils::scattering_plot(ports, records, all)),
        plot("Resistance R", "Ω", RESISTANCE, own(&all)),
        plot("Inductance L = X/ω", "H", INDUCTANCE, own(&inductive)),
        plot("Capacitance C = B/ω", "F", CAPACITANCE, own(&capacitive)),
        plot("Quality factor Q = |X|/R", "", QUALITY, own(&all)),
        plot("Impedance |Z|", "Ω", MAGNITUDE, own(&all)),
        plot("Coupling factor k", "", coupling, mutual(&inductive)),
        plot("Leakage inductance at the first", "H", leakage, mutual(&inductive)),
        plot("Mutual capacitance", "F", CAPACITANCE, mutual(&capacitive)),
        sweep_plot("Estimated relative error", "", error_curves(records)),
    ];
    html! {
        (coils::markup(ports, records))
        (block("columns", html! { @for plot in plots { (plot) } }))
        @if ports.len() > MOST_CURVES && records.len() > 1 {
            p { "Each plot shows the first " (MOST_CURVES) " curves only." }
        }
        (matrices(ports, records, !capacitive.is_empty(), decibels.as_deref()))
        (estimates(records))
    }
}

/// The peak voltage and current of each lumped part, with all ports driven as the case says.
pub(super) fn lumped(records: &[&Record]) -> Markup {
    let parts = records.first().map_or(&[][..], |first| &first.results.lumped);
    if parts.is_empty() {
        return Markup::default();
    }
    let plot = |title: &str, unit: &str, figure: fn(&LumpedState) -> C64| {
        let curves = parts.iter().enumerate().take(MOST_CURVES).map(|(index, part)| {
            curve(&part.name, records, |at| Some(figure(&at.results.lumped[index]).norm()))
        });
        sweep_plot(title, unit, curves.collect())
    };
    let plots = html! {
        (plot("Voltage |U|", "V", |part| part.voltage))
        (plot("Current |I|", "A", |part| part.current))
    };
    let rows = records.iter().flat_map(|record| {
        record.results.lumped.iter().map(|part| {
            let sizes =
                [(part.voltage.norm(), "V"), (part.current.norm(), "A"), (part.power.loss, "W")];
            let sizes = sizes.map(|(value, unit)| rounded(value, 5, unit));
            [hertz(record), part.name.clone()].into_iter().chain(sizes).collect()
        })
    });
    let header = ["Frequency", "Part", "|U|", "|I|", "Loss"];
    html! { (block("columns", plots)) (values(records, "lumped.csv", &header, 2, rows)) }
}

/// Ends each curve of L or C where it triples or changes sign, because the pole at a resonance
/// would flatten the rest of the curve. Returns whether any was cut.
fn cut_at_resonance(curves: &mut [Series]) -> bool {
    let mut is_cut = false;
    for Series { points, .. } in curves {
        let first = points[0].1;
        let is_wild = |point: &(f64, f64)| point.1 / first < 0.0 || point.1 / first > 3.0;
        if let Some(end) = points.iter().position(is_wild) {
            points[end..].iter_mut().for_each(|point| point.1 = f64::NAN);
            is_cut = true;
        }
    }
    is_cut
}

fn matrices(
    ports: &[&str],
    records: &[&Record],
    with_capacitance: bool,
    decibels: Option<&[Vec<Vec<f64>>]>,
) -> Markup {
    let mut columns: Vec<(&str, &str, Column)> = vec![
        ("R", "Ω", |of, row, column| of.entries().resistance(row, column)),
        ("X", "Ω", |of, row, column| {
            let error = of.entries().inductance(row, column)?.error;
            Some(Estimated::new(REACTANCE(&of.results.network, row, column)?, error))
        }),
        // Between ports that are not coils, X/ω is a negative number of no use.
        ("L", "H", |of, row, column| {
            let is_coil = |port| !is_capacitive(&of.results.network, port);
            of.entries().inductance(row, column).filter(|_| is_coil(row) && is_coil(column))
        }),
        ("Q", "", |of, row, column| {
            let errors = part_errors(of, row, column).map(|[real, imaginary]| real + imaginary);
            Some(Estimated::new(QUALITY(&of.results.network, row, column)?, errors))
        }),
        ("|Z|", "Ω", |of, row, column| {
            let z = impedance(&of.results.network, row, column)?;
            let weighted = |[real, imaginary]: [f64; 2]| {
                (real * z.re * z.re + imaginary * z.im * z.im) / z.norm_sqr()
            };
            Some(Estimated::new(z.norm(), part_errors(of, row, column).map(weighted)))
        }),
    ];
    if with_capacitance {
        columns.push(("C", "F", |of, row, column| of.entries().capacitance(row, column)));
    }
    // Along a line X/ω is no inductance, even where it is positive.
    columns.retain(|column| column.0 != "L" || decibels.is_none());
    let mut header = vec!["Frequency", "Ports"];
    header.extend(columns.iter().map(|column| column.0));
    header.extend(decibels.map(|_| "|S| in dB"));
    let columns = &columns;
    // The matrices are symmetric, so only their upper triangles are listed.
    let entries =
        (0..ports.len()).flat_map(|row| (row..ports.len()).map(move |column| (row, column)));
    let rows = records.iter().enumerate().flat_map(|(index, record)| {
        entries.clone().map(move |(row, column)| {
            let other =
                if row == column { String::new() } else { format!(" – {}", ports[column]) };
            let mut cells = vec![hertz(record), format!("{}{other}", ports[row])];
            cells.extend(columns.iter().map(|(_, unit, figure)| {
                let entry = figure(record, row, column).unwrap_or(Estimated::new(f64::NAN, None));
                let text = format!("{} {}", entry.rounded(6, unit), entry.margin());
                text.trim_end().to_owned()
            }));
            cells.extend(decibels.map(|all| rounded(all[index][row][column], 4, "")));
            cells
        })
    });
    values(records, "impedance.csv", &header, 2, rows)
}

/// The relative errors of the real and of the imaginary part of an entry of Z.
fn part_errors(record: &Record, row: usize, column: usize) -> Option<[f64; 2]> {
    let entries = record.entries();
    let real = entries.resistance(row, column)?.error.unwrap_or(0.0);
    Some([real, entries.inductance(row, column)?.error?])
}

fn error_curves(records: &[&Record]) -> Vec<Series> {
    let part = |(part, name): (usize, &str)| curve(name, records, |at| at.errors()?.parts()[part]);
    ["R", "L", "C"].into_iter().enumerate().map(part).collect()
}

fn estimates(records: &[&Record]) -> Markup {
    let worst = |(part, name): (usize, &str)| {
        let errors = records.iter().filter_map(|record| record.errors()?.parts()[part]);
        Some(format!("{name} by {}", percent(errors.reduce(f64::max)?.max(1e-6))))
    };
    let parts: Vec<String> = ["R", "L", "C"].into_iter().enumerate().filter_map(worst).collect();
    let lead = match records.iter().any(|record| record.estimate.is_some()) {
        true => "at worst, a finer mesh changes ",
        false => {
            "at the worst frequency and for the worst combination of ports, these may be off: "
        }
    };
    html! { @if !parts.is_empty() { .note { "Error estimate: " (lead) (parts.join(", ")) "." } } }
}
