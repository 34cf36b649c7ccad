//! The estimate at the frequencies that a reduced model gives.

use crate::outcome::estimate::ErrorEstimate;
use crate::outcome::results::Results;

/// The estimate for `results`, from those of the full solves and their frequencies. `tolerance` is the
/// reduced model's.
///
/// The model's fields are sums of the full solves', which lie closest where the fields change fastest. So
/// the mesh's error is taken as the larger of those at the next full solves below and above. Sampling the
/// fields again would cost many times as much as the reduced solution itself.
pub(crate) fn between_full_solves(
    solves: &[(f64, ErrorEstimate)],
    tolerance: f64,
    results: &Results,
) -> Option<ErrorEstimate> {
    let (hertz, network) = (results.frequency, &results.network);
    let below = solves.iter().filter(|solve| solve.0 <= hertz).max_by(|a, b| a.0.total_cmp(&b.0));
    let above = solves.iter().filter(|solve| solve.0 >= hertz).min_by(|a, b| a.0.total_cmp(&b.0));
    let (below, above) = (below.or(above)?, above.or(below)?);
    if below.0 == hertz {
        return Some(below.1);
    }
    let larger = |errors: [Option<f64>; 2]| errors.into_iter().flatten().reduce(f64::max);
    let resistance_on_flank = larger([below, above].map(|solve| solve.1.resistance_on_flank));
    let (below, above) = (below.1.parts(), above.1.parts());
    // A resonance between the two turns an inductance into a capacitance, or back.
    let reactive = |part: usize, matrix: &[Vec<Option<f64>>]| {
        let is_here = (0..matrix.len()).any(|port| matrix[port][port].is_some_and(|own| own > 0.0));
        let is_needed = is_here || below[part].and(above[part]).is_some();
        larger([below, above].map(|parts| parts[part].or(parts[3 - part]))).filter(|_| is_needed)
    };
    let errors = [
        larger([below[0], above[0]]),
        reactive(1, &network.inductance),
        reactive(2, &network.capacitance),
    ];
    Some(ErrorEstimate { resistance_on_flank, ..ErrorEstimate::new(errors) }.plus(tolerance))
}
