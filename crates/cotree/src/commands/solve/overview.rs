//! The short table of results at the end of a solve.

use std::collections::BTreeMap;

use cotree_maxwell::{ErrorEstimate, Results};
use cotree_output::{Entries, Estimated, coarse_mesh_warning, error_estimate};
use serde::{Deserialize, Serialize};

use crate::wording::{hertz, quantity, shorten, table};

// The table is kept small enough for one screen; the result files have all values and digits.
const DIGITS: usize = 6;
const MOST_FREQUENCIES: usize = 10;
const MOST_PORTS: usize = 8;
/// The heading beside each value. Its column is left out if no value has an estimate.
const ERROR: &str = "error";

/// A frequency's part of the table.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Rows {
    /// One row for each port. A cell is a heading with its value.
    cells: Vec<Vec<(String, String)>>,
    /// With its frequency.
    errors: Option<(f64, ErrorEstimate)>,
}

impl Rows {
    pub(super) fn new(ports: &[&str], results: &Results, finer: Option<&Results>) -> Self {
        let errors = finer.map(|finer| error_estimate(results, finer)).or(results.error_estimate);
        let entries = Entries::new(results, errors);
        let errors = errors.map(|errors| (results.frequency, errors));
        let cell = |heading: &str, value: String| (heading.to_owned(), value);
        let power = |watts: f64| entries.other(watts).text("W");
        let mut shared = vec![cell("loss", power(results.total.loss))];
        let lumped = results.lumped.iter().map(|part| part.power.loss).collect::<Vec<_>>();
        let surfaces = results.surfaces.iter().map(|power| power.loss).collect();
        for (heading, losses) in [("in lumped parts", lumped), ("in surfaces", surfaces)] {
            let loss = power(losses.iter().sum());
            shared.extend((!losses.is_empty()).then(|| cell(heading, loss)));
        }
        shared.extend(results.radiated.map(|watts| cell("radiated", power(watts))));
        let of_cores = results.cores.iter().filter_map(|core| core.core_loss).reduce(|a, b| a + b);
        shared.extend(of_cores.map(|watts| cell("Steinmetz loss", power(watts))));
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

        let first = cell("frequency", hertz(results.frequency));
        if ports.is_empty() {
            return Self { cells: vec![[first].into_iter().chain(shared).collect()], errors };
        }
        let row = |(port, name): (usize, &&str)| {
            let mut cells = vec![first.clone(), cell("port", shorten(name))];
            let (storage, unit) = storage(&entries, port);
            for (heading, entry, unit, missing) in [
                ("R", entries.resistance(port, port), "Ohm", "open"),
                ("L or C", storage, unit, "-"),
            ] {
                cells.push(cell(heading, entry.map_or(missing.into(), |entry| entry.text(unit))));
                cells.push(cell(ERROR, entry.map_or(String::new(), |entry| entry.margin())));
            }
            cells.append(&mut shared);
            cells
        };
        Self { cells: ports.iter().enumerate().take(MOST_PORTS).map(row).collect(), errors }
    }
}

/// A port's L if it is inductive or else its C, with the unit.
fn storage(entries: &Entries<'_>, port: usize) -> (Option<Estimated>, &'static str) {
    let (inductance, capacitance) =
        (entries.inductance(port, port), entries.capacitance(port, port));
    let capacitive = inductance.is_none_or(|inductance| inductance.value < 0.0);
    let charged = capacitance.is_some_and(|capacitance| capacitance.value > 0.0);
    if capacitive && charged { (capacitance, "F") } else { (inductance, "H") }
}

/// The warning for a fixed mesh, if the estimate of a finished frequency is above `limit`.
pub(super) fn warning(frequencies: &BTreeMap<usize, Rows>, limit: f64) -> Option<String> {
    coarse_mesh_warning(frequencies.values().filter_map(|rows| rows.errors), limit)
}

/// Renders the table of the finished frequencies, which are keyed by index. If there are many, it
/// shows an evenly spaced selection.
pub(super) fn render(frequencies: &BTreeMap<usize, Rows>) -> Option<String> {
    let all: Vec<&Rows> = frequencies.values().collect();
    let has_errors = all.iter().any(|rows| rows.errors.is_some());
    let line = |row: &[(String, String)], part: fn(&(String, String)) -> &String| {
        row.iter().filter(|cell| has_errors || cell.0 != ERROR).map(part).cloned().collect()
    };
    let headings = line(&all.first()?.cells[0], |cell| &cell.0);
    let shown = all.len().min(MOST_FREQUENCIES);
    let chosen = (0..shown).map(|place| all[place * (all.len() - 1) / (shown - 1).max(1)]);
    let values = chosen.flat_map(|rows| &rows.cells).map(|row| line(row, |cell| &cell.1));
    let mut text = table(&[headings].into_iter().chain(values).collect::<Vec<_>>());
    if shown < all.len() {
        text += &format!("\n  ({shown} of {} frequencies)", all.len());
    }
    Some(text)
}
