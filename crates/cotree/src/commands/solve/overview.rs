//! The short table of results at the end of a solve.

use std::collections::BTreeMap;

use cotree_maxwell::Results;
use cotree_output::error_estimate;
use serde::{Deserialize, Serialize};

use crate::wording::{hertz, quantity, shorten, table};

// The table is kept small enough for one screen; the result files have all values and digits.
const DIGITS: usize = 6;
const MOST_FREQUENCIES: usize = 10;
const MOST_PORTS: usize = 8;

/// A frequency's rows, one for each port. A cell is a heading with its value.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Rows(Vec<Vec<(String, String)>>);

impl Rows {
    pub(super) fn new(ports: &[&str], results: &Results, finer: Option<&Results>) -> Self {
        let cell = |heading: &str, value: String| (heading.to_owned(), value);
        let mut shared = vec![cell("loss", quantity(results.total.loss, DIGITS, "W"))];
        let lumped = results.lumped.iter().map(|part| part.power.loss).collect::<Vec<_>>();
        let surfaces = results.surfaces.iter().map(|power| power.loss).collect();
        for (heading, losses) in [("in lumped parts", lumped), ("in surfaces", surfaces)] {
            let loss = quantity(losses.iter().sum(), DIGITS, "W");
            shared.extend((!losses.is_empty()).then(|| cell(heading, loss)));
        }
        shared.extend(results.radiated.map(|watts| cell("radiated", quantity(watts, DIGITS, "W"))));
        if ports.is_empty() {
            shared.push(cell(
                "electric energy",
                quantity(results.total.electric_energy, DIGITS, "J"),
            ));
            shared.push(cell(
                "magnetic energy",
                quantity(results.total.magnetic_energy, DIGITS, "J"),
            ));
        }
        let exact =
            [("error of A", results.errors.a_hcurl), ("error of phi", results.errors.phi_h1)];
        shared.extend(
            exact
                .into_iter()
                .filter_map(|(heading, error)| Some(cell(heading, format!("{:.4e}", error?)))),
        );
        if let Some(estimate) = finer.map(|finer| error_estimate(results, finer)) {
            let share =
                |error: Option<f64>| error.map_or("-".to_owned(), |error| format!("{error:.1e}"));
            shared.push(cell("error of R", share(estimate.resistance)));
            shared.push(cell("error of L", share(estimate.inductance)));
        }

        let first = cell("frequency", hertz(results.frequency));
        if ports.is_empty() {
            return Self(vec![[first].into_iter().chain(shared).collect()]);
        }
        let row = |(port, name): (usize, &&str)| {
            let [resistance, storage] = self_terms(results, port);
            let own = [
                first.clone(),
                cell("port", shorten(name)),
                cell("R", resistance),
                cell("L or C", storage),
            ];
            own.into_iter().chain(std::mem::take(&mut shared)).collect()
        };
        Self(ports.iter().enumerate().take(MOST_PORTS).map(row).collect())
    }
}

/// A port's R, and its L if it is inductive or else its C.
fn self_terms(results: &Results, port: usize) -> [String; 2] {
    let network = &results.network;
    let own = |matrix: &[Vec<Option<f64>>], unit: &str| {
        matrix[port][port].map(|value| quantity(value, DIGITS, unit))
    };
    let capacitive = network.inductance[port][port].is_none_or(|inductance| inductance < 0.0);
    let charged = network.capacitance[port][port].is_some_and(|capacitance| capacitance > 0.0);
    let storage = if capacitive && charged {
        own(&network.capacitance, "F")
    } else {
        own(&network.inductance, "H")
    };
    [
        own(&network.resistance, "Ohm").unwrap_or("open".to_owned()),
        storage.unwrap_or("-".to_owned()),
    ]
}

/// Renders the table of the finished frequencies, which are keyed by index. If there are many, it
/// shows an evenly spaced selection.
pub(super) fn render(frequencies: &BTreeMap<usize, Rows>) -> Option<String> {
    let all: Vec<&Rows> = frequencies.values().collect();
    // Rows from an earlier run have no error estimate, and so fewer cells.
    let headings = all
        .iter()
        .map(|rows| &rows.0[0])
        .max_by_key(|row| row.len())?
        .iter()
        .map(|(heading, _)| heading.clone())
        .collect();
    let shown = all.len().min(MOST_FREQUENCIES);
    let chosen = (0..shown).map(|place| all[place * (all.len() - 1) / (shown - 1).max(1)]);
    let values = chosen
        .flat_map(|rows| &rows.0)
        .map(|row| row.iter().map(|(_, value)| value.clone()).collect());
    let mut text = table(&[headings].into_iter().chain(values).collect::<Vec<_>>());
    if shown < all.len() {
        text += &format!("\n  ({shown} of {} frequencies)", all.len());
    }
    Some(text)
}
