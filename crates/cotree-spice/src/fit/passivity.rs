//! Makes a fit passive.
//!
//! With stable poles, Z is passive if L, K and the real part of Z(iω) at every ω are positive
//! semidefinite. These conditions are convex in the coefficients. So each current that would draw
//! negative power gives a linear inequality, the best fit that meets all of them is found, and the
//! search is repeated until there is no such current.

use super::coefficients::{Fit, restore_resistances, solve_transposed, solve_upper};
use super::nearest::Nearest;
use super::poles::Pole;
use super::rational::{ELASTANCE, INDUCTANCE, Rational, terms};
use crate::data::{Real, Target, eigen, scaled};

/// After this many searches a fit is given up.
const ROUNDS: usize = 80;
/// A power this far below zero, as a share of the terms that add up to it, is rounding error.
const ROUNDING: f64 = 1e-14;
/// A violation is mended by this share more than it needs, up to a limit that grows with each round.
/// Without that margin the rounds would approach passivity from outside and never reach it.
const MARGIN: f64 = 0.3;
const FIRST_LIMIT: f64 = 1e-9;
const LIMIT_GROWTH: f64 = 1.3;
/// The search takes this many frequencies a decade, and then narrows down each local minimum. No term
/// changes much over such a step, except near a sharp resonance, which gets points of its own.
const POINTS_A_DECADE: f64 = 40.0;

/// A matrix that must be positive semidefinite.
#[derive(Clone, Copy)]
enum Condition {
    /// The real part of Z at this angular frequency.
    Loss(f64),
    /// The coefficients of this term: L or K.
    Term(usize),
}

/// A condition's matrix for one model.
struct Judged {
    /// What each term adds to it for a unit coefficient, with high-passes and with low-passes.
    terms: [Vec<f64>; 2],
    /// The size of each mode's row, by which the matrix is scaled.
    sizes: Vec<f64>,
    matrix: Real,
}

impl Condition {
    fn judge(self, model: &Rational, target: &Target) -> Judged {
        let omega = match self {
            Self::Loss(omega) => omega,
            Self::Term(term) => target.band()[usize::from(term == INDUCTANCE)],
        };
        let all = terms(&model.poles, omega);
        let terms: [Vec<f64>; 2] = all.each_ref().map(|all| match self {
            Self::Loss(_) => all.iter().map(|term| term.re).collect(),
            Self::Term(only) => {
                (0..all.len()).map(|k| f64::from(k == only) * all[k].norm()).collect()
            }
        });
        let size = |mode: usize| {
            let products = model.entry(mode, mode).products(&all);
            let sum: f64 = match self {
                Self::Loss(_) => products.map(|z| z.re.abs() + 1e-20 * z.im.abs()).sum(),
                Self::Term(_) => products.map(|z| z.norm()).sum(),
            };
            sum.max(1e-150)
        };
        let sizes: Vec<f64> = (0..model.modes).map(size).collect();
        let matrix = Real::from_fn(model.modes, model.modes, |i, j| {
            let entry = model.entry(i, j);
            terms[usize::from(entry.falls)]
                .iter()
                .zip(&entry.coefficients)
                .map(|(a, b)| a * b)
                .sum()
        });
        Judged { matrix: scaled(&matrix, &sizes), terms, sizes }
    }

    fn least(self, model: &Rational, target: &Target) -> f64 {
        let matrix = self.judge(model, target).matrix;
        let is_finite = matrix.iter().all(|value| value.is_finite());
        if is_finite { matrix.symmetric_eigenvalues().min() } else { f64::NEG_INFINITY }
    }
}

/// The passive model with the poles of `fit` that is nearest to the samples, if one is found
/// that adds less than `budget` to the cost.
pub(super) fn enforce(fit: &Fit, target: &Target, budget: f64) -> Option<Rational> {
    let grid = grid(&fit.model.poles, target.band());
    // In these unknowns, R times the change of the coefficients, the added cost is a plain length.
    let mut nearest = Nearest::new(fit.solved.iter().map(|entry| entry.free.len()).sum());
    let mut limit = FIRST_LIMIT;
    for _ in 0..ROUNDS {
        let mut model = fit.model.clone();
        let mut unknowns = nearest.point.iter().copied();
        for (series, solved) in model.entries.iter_mut().zip(&fit.solved) {
            let change =
                solve_upper(&solved.factor, unknowns.by_ref().take(solved.free.len()).collect());
            solved
                .free
                .iter()
                .zip(change)
                .for_each(|(&term, change)| series.coefficients[term] += change);
        }
        restore_resistances(&mut model, target);
        if !model
            .entries
            .iter()
            .flat_map(|entry| &entry.coefficients)
            .all(|value| value.is_finite())
        {
            return None;
        }
        let violated = violations(&model, target, &grid);
        if violated.is_empty() {
            return Some(model);
        }
        for condition in violated {
            let judged = condition.judge(&model, target);
            for (power, current) in eigen(judged.matrix.clone()).iter().filter(|pair| pair.0 < 0.0)
            {
                let gain = -power + (-MARGIN * power).clamp(FIRST_LIMIT * 1e-3, limit);
                nearest.demand(normal(fit, target, &judged, current), gain);
            }
        }
        nearest.solve();
        if nearest.point.iter().map(|value| value * value).sum::<f64>() > budget {
            return None;
        }
        limit *= LIMIT_GROWTH;
    }
    None
}

/// How the scaled power that `current` draws depends on the unknowns.
fn normal(fit: &Fit, target: &Target, judged: &Judged, current: &[f64]) -> Vec<f64> {
    let share = |mode: usize| current[mode] / judged.sizes[mode].sqrt();
    let parts = target.entries.iter().zip(&fit.solved).flat_map(|(entry, solved)| {
        let both_sides = if entry.row == entry.column { 1.0 } else { 2.0 };
        let factor = both_sides * share(entry.row) * share(entry.column);
        let terms = &judged.terms[usize::from(entry.falls)];
        solve_transposed(
            &solved.factor,
            solved.free.iter().map(|&term| factor * terms[term]).collect(),
        )
    });
    parts.collect()
}

/// The angular frequencies at which the search starts. They reach so far beyond the poles that the
/// real part has come to its limits.
fn grid(poles: &[Pole], band: [f64; 2]) -> Vec<f64> {
    let all = || poles.iter().map(|pole| pole.omega()).chain(band);
    let (low, high) =
        (all().fold(f64::INFINITY, f64::min) / 100.0, all().fold(0.0, f64::max) * 100.0);
    let count = ((high / low).log10() * POINTS_A_DECADE) as usize;
    let mut grid: Vec<f64> =
        (0..=count).map(|k| low * (high / low).powf(k as f64 / count as f64)).collect();
    grid.extend((1..=12).flat_map(|k| [low / 3_f64.powi(k), high * 3_f64.powi(k)]));
    for pole in poles {
        let &Pole::Pair { omega, damping } = pole else { continue };
        let offsets =
            (0..).map(|k| damping / 16.0 * 1.3_f64.powi(k)).take_while(|&at| at < 0.3 * omega);
        grid.extend(offsets.flat_map(|offset| [omega - offset, omega + offset]).chain([omega]));
    }
    grid.sort_by(f64::total_cmp);
    grid.dedup();
    grid
}

fn violations(model: &Rational, target: &Target, grid: &[f64]) -> Vec<Condition> {
    let least = |omega: f64| Condition::Loss(omega).least(model, target);
    let values: Vec<f64> = grid.iter().map(|&omega| least(omega)).collect();
    let mut found = Vec::new();
    for k in 0..grid.len() {
        let (before, after) = (k.saturating_sub(1), (k + 1).min(grid.len() - 1));
        let is_lowest = values[k] <= values[before] && values[k] <= values[after];
        // Between its neighbours, a smooth curve dips by less than it rises toward them.
        let may_dip = values[k] < 4.0 * (values[before].max(values[after]) - values[k]);
        if is_lowest && may_dip {
            let omega = narrow_down(least, [grid[before], grid[k], grid[after]]);
            found.extend((least(omega) < -ROUNDING).then_some(Condition::Loss(omega)));
        } else if values[k] < -ROUNDING && k % 16 == 0 {
            // Points from all over a wide violation save rounds.
            found.push(Condition::Loss(grid[k]));
        }
    }
    let terms = [INDUCTANCE, ELASTANCE].map(Condition::Term);
    found.extend(terms.into_iter().filter(|term| term.least(model, target) < -ROUNDING));
    found
}

/// Golden-section search for a minimum, from three points of which the middle one is the lowest.
fn narrow_down(function: impl Fn(f64) -> f64, [mut low, mut best, mut high]: [f64; 3]) -> f64 {
    let mut value = function(best);
    for _ in 0..30 {
        let far = if high - best > best - low { high } else { low };
        let trial = best + 0.382 * (far - best);
        let own = function(trial);
        let worse = if own < value { std::mem::replace(&mut best, trial) } else { trial };
        value = value.min(own);
        *(if worse < best { &mut low } else { &mut high }) = worse;
    }
    best
}
