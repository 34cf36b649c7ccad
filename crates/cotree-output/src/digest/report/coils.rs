//! The report's tables for the designer of a coil, and its plot of S for lines.

use maud::{Markup, html};

use super::markup::table;
use super::sweep::{MOST_CURVES, curve, hertz, inline};
use crate::digest::coils::{Tuning, coupling, leakage};
use crate::digest::touchstone::scattering;
use crate::network::is_capacitive;
use crate::solution::Record;
use crate::text::units::rounded;
use crate::{Axis, Plot};

/// A table of pairs has at most this many rows, since they grow with the square of the ports.
const MOST_PAIRS: usize = 100;
/// The plot of S ends here, in dB, so that a null does not squeeze the rest.
const LEAST_DECIBELS: f64 = -80.0;
/// S is shown if a port that is no coil takes at least this share of a wave's power, or passes it
/// on. A smaller share would show it for any capacitor.
const LEAST_POWER: f64 = 0.01;

/// `records` ascend in frequency.
pub(super) fn markup(ports: &[&str], records: &[&Record]) -> Markup {
    let (Some(lowest), Some(highest)) = (records.first(), records.last()) else {
        return Markup::default();
    };
    let network = &lowest.results.network;
    let value = |value: Option<f64>, digits, unit| rounded(value.unwrap_or(f64::NAN), digits, unit);
    let own = ports.iter().enumerate().filter_map(|(port, &name)| {
        let Tuning { resonance, largest_q } = Tuning::of(records.iter().copied(), port);
        let is_coil = !is_capacitive(network, port);
        let q = largest_q.map_or("–".to_owned(), |(q, at)| {
            let rising = if at == highest.results.frequency { ", the sweep's end" } else { "" };
            format!("{} at {}{rising}", rounded(q, 3, ""), rounded(at, 3, "Hz"))
        });
        let none = if highest.results.frequency > 0.0 {
            format!("none up to {}", hertz(highest))
        } else {
            "–".to_owned()
        };
        (is_coil || resonance.is_some()).then(|| {
            let inductance = network.inductance[port][port].filter(|_| is_coil);
            let resonance = resonance.map_or(none, |at| rounded(at, 4, "Hz"));
            vec![
                name.to_owned(),
                value(network.resistance[port][port], 4, "Ω"),
                value(inductance, 4, "H"),
                q,
                resonance,
            ]
        })
    });
    let own: Vec<_> = own.collect();
    let pairs = (0..ports.len())
        .flat_map(|first| (first + 1..ports.len()).map(move |second| (first, second)));
    let pairs = pairs.filter_map(|(first, second)| {
        Some(vec![
            ports[first].to_owned(),
            ports[second].to_owned(),
            rounded(coupling(network, first, second)?, 5, ""),
            value(network.inductance[first][second], 4, "H"),
            value(leakage(network, first, second), 4, "H"),
            value(leakage(network, second, first), 4, "H"),
        ])
    });
    let pairs: Vec<_> = pairs.take(MOST_PAIRS).collect();
    let [r, l, k] = ["R", "L", "Coupling k"].map(|name| format!("{name} at {}", hertz(lowest)));
    html! {
        @if !own.is_empty() { (table(&["Port", &r, &l, "Largest Q", "Resonance"], 1, own)) }
        @if !pairs.is_empty() {
            (table(&["First", "Second", &k, "Mutual L", "Leakage L at the first", "at the second"], 2, pairs))
        }
    }
}

/// |S| in dB for each record, by row and column, if the ports are those of a line, a filter or an
/// antenna.
pub(super) fn decibels(ohms: &[f64], records: &[&Record]) -> Option<Vec<Vec<Vec<f64>>>> {
    let sizes = |record: &&Record| -> Vec<Vec<f64>> {
        let s = scattering(&record.results.network, ohms);
        let size = |row, column| s.as_ref().map_or(f64::NAN, |s| s[(row, column)].norm_sqr());
        (0..ohms.len())
            .map(|row| (0..ohms.len()).map(|column| size(row, column)).collect())
            .collect()
    };
    let lowest = &records.first()?.results.network;
    let others: Vec<usize> = (0..ohms.len()).filter(|&port| is_capacitive(lowest, port)).collect();
    if others.is_empty() {
        return None;
    }
    let mut powers: Vec<_> = records.iter().map(sizes).collect();
    let is_line =
        powers.iter().any(|of| others.iter().any(|&port| of[port][port] <= 1.0 - LEAST_POWER));
    powers.iter_mut().flatten().flatten().for_each(|power| *power = 10.0 * power.log10());
    is_line.then_some(powers)
}

pub(super) fn scattering_plot(
    ports: &[&str],
    records: &[&Record],
    decibels: &[Vec<Vec<f64>>],
) -> Markup {
    if records.len() < 2 {
        return Markup::default();
    }
    let entries =
        (0..ports.len()).flat_map(|column| (column..ports.len()).map(move |row| (row, column)));
    let curves = entries.take(MOST_CURVES).map(|(row, column)| {
        let name = if row == column {
            format!("{} reflected", ports[row])
        } else {
            format!("{} to {}", ports[column], ports[row])
        };
        let mut own = curve(&name, records, |_| None);
        for (point, all) in own.points.iter_mut().zip(decibels) {
            point.1 = all[row][column].clamp(LEAST_DECIBELS, f64::MAX);
        }
        own
    });
    let x = Axis::fitting(records.iter().map(|record| record.results.frequency)).unit("Hz");
    inline(&curves.fold(Plot::new("Scattering |S|", x, Axis::linear("dB")), Plot::with))
}
