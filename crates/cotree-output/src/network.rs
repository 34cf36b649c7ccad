//! Quantities derived from the port matrices.

use cotree_maxwell::{C64, ErrorEstimate, Network, Results};

/// A port matrix, indexed by row and column. An entry is `None` where no finite value exists.
pub(crate) type Matrix = Vec<Vec<Option<f64>>>;

pub(crate) fn impedance(network: &Network, row: usize, column: usize) -> Option<C64> {
    Some(C64::new(network.resistance[row][column]?, network.reactance[row][column]?))
}

pub(crate) fn admittance(network: &Network, row: usize, column: usize) -> Option<C64> {
    Some(C64::new(network.conductance[row][column]?, network.susceptance[row][column]?))
}

/// Whether the port stores more electric than magnetic energy, or is open.
pub(crate) fn is_capacitive(network: &Network, port: usize) -> bool {
    network.inductance[port][port].is_none_or(|henry| henry < 0.0)
}

/// One sentence for each port that has no finite impedance or admittance, which says why.
pub(crate) fn missing_values(results: &Results, ports: &[&str]) -> Vec<String> {
    let (network, hertz) = (&results.network, results.frequency);
    let mut notes = Vec::new();
    for (port, name) in ports.iter().enumerate() {
        if impedance(network, port, port).is_none() {
            notes.push(format!(
                "port {name:?} is open at {hertz} Hz: no conductor joins its two ends, so it \
                 has no finite impedance and impedance.csv says nan; admittance.csv has its \
                 conductance and capacitance"
            ));
        }
        if admittance(network, port, port).is_none() {
            notes.push(format!(
                "port {name:?} is a short circuit at {hertz} Hz: it has no resistance, so it has \
                 no finite admittance and admittance.csv says nan; impedance.csv has its inductance"
            ));
        }
    }
    notes
}

/// How much the diagonal entries of `results` change on a `finer` mesh, relative to their values there.
/// L counts for the inductive ports, and C for the capacitive and the open ones.
pub fn error_estimate(results: &Results, finer: &Results) -> ErrorEstimate {
    let (coarse, fine) = (&results.network, &finer.network);
    let worst = |coarse: &Matrix, fine: &Matrix, counts: &dyn Fn(usize) -> bool| {
        let change = |port: usize| Some((coarse[port][port]? / fine[port][port]? - 1.0).abs());
        let changes = (0..fine.len()).filter(|&port| counts(port)).filter_map(change);
        changes.filter(|change| change.is_finite()).reduce(f64::max)
    };
    ErrorEstimate::new([
        worst(&coarse.resistance, &fine.resistance, &|_| true),
        worst(&coarse.inductance, &fine.inductance, &|port| !is_capacitive(fine, port)),
        worst(&coarse.capacitance, &fine.capacitance, &|port| is_capacitive(fine, port)),
    ])
}
