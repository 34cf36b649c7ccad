//! Moves the poles to where they fit best.
//!
//! This is vector fitting in its relaxed and fast form (Gustavsen and Semlyen, 1999; Gustavsen,
//! 2006; Deschrijver and others, 2008). It finds a function σ with the present poles such that σ Z
//! has those poles too. The zeros of σ are then the poles of Z. Its fixed point is not the least
//! error where the fit is inexact, so damped Gauss-Newton steps of the same form follow.

use super::coefficients::{Fit, View, fixed_constant, solve_transposed, solve_upper};
use super::poles::{Pole, order, zeros};
use super::rational::LEADING;
use crate::C64;
use crate::data::Real;

/// The most steps of each kind. More can rescue a poor start, at the cost of time.
const STEPS: usize = 8;
/// Steps end once one lowers the cost by less than this share.
const PROGRESS: f64 = 0.03;
/// Beside the diagonal, the poles are found from this many entries, the worst fitted. More would
/// make a model of many ports slow to fit, and the others share their poles anyway.
const MUTUAL_ENTRIES: usize = 8;
/// Poles stay below this multiple of the highest frequency. One farther out adds little that a nearer
/// one cannot, and its terms cancel against L.
pub(super) const REACH: f64 = 30.0;
/// Nor do they come nearer to the origin than this, in rad/s.
const SLOWEST: f64 = 1e-12;

/// The best fit that these poles lead to.
pub(super) fn improve(view: &View, poles: &[Pole]) -> Fit {
    let mut best = view.fit(poles);
    if poles.is_empty() {
        return best;
    }
    let mut latest = None::<Fit>;
    for _ in 0..STEPS {
        let from = latest.as_ref().unwrap_or(&best);
        let Some(next) = step(view, from, None) else { break };
        let has_settled = (next.cost() / from.cost() - 1.0).abs() < PROGRESS;
        if next.cost() < best.cost() {
            (best, latest) = (next, None);
        } else {
            latest = Some(next);
        }
        if has_settled {
            break;
        }
    }
    let mut damping = 1e-6;
    for _ in 0..STEPS {
        match step(view, &best, Some(damping)).filter(|next| next.cost() < best.cost()) {
            Some(next) if next.cost() > (1.0 - PROGRESS) * best.cost() => return next,
            Some(next) => (best, damping) = (next, damping / 3.0),
            None => damping *= 10.0,
        }
    }
    best
}

/// One step of vector fitting or, with a `damping`, of Gauss-Newton. The latter multiplies σ - 1 by
/// the model where the former multiplies it by the samples.
fn step(view: &View, from: &Fit, damping: Option<f64>) -> Option<Fit> {
    let (poles, entries) = (&from.model.poles, &view.target.entries);
    let (table, count) = (view.table(poles), order(poles) + 1);
    // The terms of σ are the low-passes, and last the constant.
    let sigma = |k: usize, j: usize| table[k][1].get(LEADING + j).copied().unwrap_or(C64::ONE);
    let (mut chosen, mut mutual): (Vec<usize>, Vec<usize>) =
        (0..entries.len()).partition(|&e| entries[e].row == entries[e].column);
    mutual.sort_by(|&a, &b| from.solved[b].cost.total_cmp(&from.solved[a].cost));
    chosen.extend(mutual.iter().take(MUTUAL_ENTRIES));

    // Each entry's own coefficients are eliminated, which leaves a triangle in those of σ.
    let mut stack = Real::zeros((chosen.len() + 1) * count, count);
    let mut squares = vec![0.0; count];
    for (place, &e) in chosen.iter().enumerate() {
        let values = view.values(&entries[e]);
        let constant = fixed_constant(&entries[e]).unwrap_or(0.0);
        let fitted = |terms| from.model.entries[e].products(terms).sum::<C64>() - constant;
        let factors =
            if damping.is_some() { table.iter().map(fitted).collect() } else { values.clone() };
        let further = |k, j| sigma(k, j) * if j + 1 == count { values[k] } else { factors[k] };
        let (free, whole, lengths) = view.factorise(&entries[e], &table, count, further);
        let own = whole.view((free.len(), free.len()), (count, count));
        stack.view_mut((place * count, 0), (count, count)).copy_from(&own);
        squares.iter_mut().zip(lengths).for_each(|(sum, length)| *sum += length * length);
    }
    for j in 0..count {
        let share = if j + 1 == count { 1e-15 } else { damping.unwrap_or(1e-10) };
        stack[(chosen.len() * count + j, j)] = share * squares[j].sqrt();
    }

    // σ must not vanish: its mean over the points is held, or for Gauss-Newton its constant.
    let held = |j: usize| match damping {
        None => (0..table.len()).map(|k| sigma(k, j).re).sum(),
        Some(_) => f64::from(j + 1 == count),
    };
    let factor = stack.qr().unpack_r();
    let mut found = solve_upper(&factor, solve_transposed(&factor, (0..count).map(held).collect()));
    let largest = found.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    found.iter_mut().for_each(|value| *value /= largest);
    let range = [SLOWEST, REACH * view.target.band()[1]];
    let is_finite = found.iter().all(|value| value.is_finite());
    let moved = is_finite.then(|| zeros(poles, found[count - 1], &found, range))??;
    Some(view.fit(&moved)).filter(|fit| fit.cost().is_finite())
}
