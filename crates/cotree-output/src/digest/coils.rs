//! What the designer of a coil reads off a sweep: its resonance, its largest Q, and its coupling.

use cotree_maxwell::{C64, Network};

use crate::network::{impedance, is_capacitive};
use crate::solution::Record;

/// The figures of one port, with all others open.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Tuning {
    /// The lowest frequency at which the reactance changes its sign, in Hz.
    pub(super) resonance: Option<f64>,
    /// The largest Q of a coil among the frequencies below its resonance, and that frequency.
    pub(super) largest_q: Option<(f64, f64)>,
}

impl Tuning {
    pub(super) fn of<'a>(records: impl Iterator<Item = &'a Record>, port: usize) -> Self {
        let point = |record: &Record| {
            Some((record.results.frequency, impedance(&record.results.network, port, port)?))
        };
        let mut sweep: Vec<(f64, C64)> =
            records.filter_map(point).filter(|point| point.0 > 0.0).collect();
        sweep.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self::of_sweep(&sweep)
    }

    fn of_sweep(sweep: &[(f64, C64)]) -> Self {
        let is_coil = sweep.first().is_some_and(|(_, z)| z.im > 0.0);
        let end = sweep.iter().position(|(_, z)| (z.im > 0.0) != is_coil);
        // Near its resonance a coil is L and C in parallel, so that f B is linear in f². Any other
        // port is L and C in series there, and the same holds of f X.
        let resonance = end.map(|end| {
            let [(f0, y0), (f1, y1)] = [end - 1, end].map(|index| {
                let (hertz, z) = sweep[index];
                (hertz * hertz, hertz * if is_coil { z.inv().im } else { z.im })
            });
            (f0 + (f1 - f0) * y0 / (y0 - y1)).sqrt()
        });
        let below =
            sweep[..end.unwrap_or(sweep.len())].iter().filter(|(_, z)| is_coil && z.re > 0.0);
        let largest_q =
            below.map(|&(hertz, z)| (z.im / z.re, hertz)).max_by(|a, b| a.0.total_cmp(&b.0));
        Self { resonance: resonance.filter(|hertz| hertz.is_finite()), largest_q }
    }
}

/// The own and the mutual inductances of two ports, if both are coils at this frequency.
fn inductances(network: &Network, first: usize, second: usize) -> Option<[f64; 3]> {
    let l = &network.inductance;
    let are_coils = !is_capacitive(network, first) && !is_capacitive(network, second);
    Some([l[first][first]?, l[second][second]?, l[first][second]?]).filter(|_| are_coils)
}

/// k = M / √(L₁ L₂).
pub(super) fn coupling(network: &Network, first: usize, second: usize) -> Option<f64> {
    inductances(network, first, second).map(|[own, other, mutual]| mutual / (own * other).sqrt())
}

/// L₁ − M² / L₂: the inductance that is left at the first port when the second's flux is held at zero.
pub(super) fn leakage(network: &Network, first: usize, second: usize) -> Option<f64> {
    inductances(network, first, second).map(|[own, other, mutual]| own - mutual * mutual / other)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    const HENRY: f64 = 2e-6;
    const FARAD: f64 = 3e-12;

    fn tuning(z: impl Fn(C64) -> C64, hertz: &[f64]) -> Tuning {
        Tuning::of_sweep(&hertz.iter().map(|&f| (f, z(C64::new(0.0, TAU * f)))).collect::<Vec<_>>())
    }

    #[test]
    fn a_coarse_sweep_finds_the_resonance_of_either_kind() {
        let exact = 1.0 / (TAU * (HENRY * FARAD).sqrt());
        let parallel = |s: C64| ((1.0 + s * HENRY).inv() + s * FARAD).inv();
        let series = |s: C64| 1.0 + s * HENRY + (s * FARAD).inv();
        let hertz = [1e6, 1e7, 4e7, 1e8, 1e9];
        for found in [tuning(parallel, &hertz), tuning(series, &hertz)] {
            assert!((found.resonance.unwrap() / exact - 1.0).abs() < 1e-5, "{found:?}");
        }
        // Q = (ωL / R)(1 − f² / f₀²), which is largest at f₀ / √3, nearest to 40 MHz.
        let (q, at) = tuning(parallel, &hertz).largest_q.unwrap();
        assert_eq!(at, 4e7);
        assert!((q / (TAU * at * HENRY * (1.0 - (at / exact).powi(2))) - 1.0).abs() < 1e-4);
        assert_eq!(tuning(series, &hertz).largest_q, None);
        assert_eq!(tuning(parallel, &hertz[..3]).resonance, None);
    }
}
