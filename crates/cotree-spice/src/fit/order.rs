//! Chooses the number of poles, and finds out whether the samples are enough for them.

use std::collections::VecDeque;

use super::coefficients::{Fit, View};
use super::passivity::enforce;
use super::poles::{Pole, order};
use super::rational::Rational;
use super::relocation::{REACH, improve};
use crate::data::{Deviation, Errors, Target};

/// The most poles. The time of a fit grows with their cube, and the circuit with their number.
const MOST_POLES: usize = 120;
/// A fit starts from this many of the samples, and takes in those at which it is worst.
const MOST_POINTS: usize = 240;
/// Up to this order poles are added singly, for a small circuit, and then in pairs, for speed.
const SINGLY: usize = 12;
/// The search ends when this many steps have not halved the cost. More steps may get past a plateau,
/// but waste time on samples that no model can meet.
const PATIENCE: usize = 6;
/// Where the tolerance cannot be met, an error of R, L or C counts this much beside one of Z. With
/// more, a loss that is not causal would pull the resonances farther off.
const LESSER_EMPHASIS: f64 = 0.05;
/// A resonance is checked between the samples if its Q is above the first of these. One above the
/// second is checked that far from its peak, since a lossless peak has no value to meet.
const SHARP: f64 = 5.0;
const SHARPEST: f64 = 1e3;
/// One fit can check another if its error is this many times smaller. A fit within `EXACT` needs none.
const CLOSER: f64 = 4.0;
const EXACT: f64 = 1e-7;
/// The samples are left out in this many turns. More turns keep more samples in each fit.
const TURNS: usize = 5;

/// The error by which a fit is judged.
fn worst(errors: &Errors, emphasis: f64) -> Deviation {
    errors.impedance.or_worse(Deviation { size: emphasis * errors.parts.size, ..errors.parts })
}

/// Fits of ever higher order, each with its error at the points that it may use.
struct Growth<'a> {
    view: View<'a>,
    usable: Vec<usize>,
    most: usize,
    poles: Option<Vec<Pole>>,
    costs: Vec<f64>,
}

impl<'a> Growth<'a> {
    fn new(target: &'a Target<'a>, usable: Vec<usize>, emphasis: f64, most: usize) -> Self {
        let (all, count) = (usable.len(), usable.len().min(MOST_POINTS));
        let points = (0..count).map(|k| usable[k * (all - 1) / (count - 1)]).collect();
        // A pole takes two numbers, as many as a sample gives.
        let most = most.min(all - target.first() - 1);
        let view = View { target, points, emphasis };
        Self { view, usable, most, poles: Some(Vec::new()), costs: Vec::new() }
    }

    /// Where a new pole is to mend the error at this point.
    fn start_for(&self, point: usize) -> f64 {
        let target = self.view.target;
        let at = &target.points[point];
        if at.hertz > 0.0 {
            return at.omega;
        }
        let corner = |mode: usize| at.omega * (at.z[(mode, mode)].re / at.z[(mode, mode)].im).abs();
        let corners = (0..target.mode_count()).map(corner).filter(|&omega| omega > 0.0);
        corners.fold(target.band()[0] / 3.0, f64::min)
    }
}

impl Iterator for Growth<'_> {
    type Item = (Fit, f64);

    fn next(&mut self) -> Option<Self::Item> {
        let fit = improve(&self.view, &self.poles.take()?);
        let errors =
            self.view.target.errors(self.usable.iter().copied(), |omega| fit.model.at(omega));
        let error = worst(&errors, self.view.emphasis);
        if let Err(place) = self.view.points.binary_search(&error.point) {
            self.view.points.insert(place, error.point);
        }
        self.costs.push(self.costs.last().map_or(fit.cost(), |last| last.min(fit.cost())));
        // While a line still lacks some of its resonances, the error stays near 1 for many steps.
        let patience = if errors.impedance.size > 0.3 { 4 * PATIENCE } else { PATIENCE };
        let earlier = self.costs.iter().rev().nth(patience);
        let is_stalled =
            earlier.zip(self.costs.last()).is_some_and(|(then, now)| *now > then / 2.0);

        // The odd factor keeps the new pole off the sample and off those added there before.
        let omega = self.start_for(error.point) * (0.97 - 0.001 * self.costs.len() as f64);
        let pair = Pole::Pair { omega, damping: omega / 5.0 };
        let added = if order(&fit.model.poles) < SINGLY { Pole::Real(omega) } else { pair };
        let poles = [&fit.model.poles[..], &[added]].concat();
        self.poles = (!is_stalled && order(&poles) <= self.most).then_some(poles);
        Some((fit, error.size))
    }
}

/// The passive model of the lowest order that meets `tolerance`, or else the best that is found.
pub(crate) fn passive_model(target: &Target, tolerance: f64) -> Option<(Rational, Errors)> {
    let strict = search(target, tolerance, 1.0);
    if strict.as_ref().is_some_and(|(_, errors)| errors.impedance.size <= tolerance) {
        return strict;
    }
    let size = |of: &(Rational, Errors)| worst(&of.1, LESSER_EMPHASIS).size;
    let lenient = search(target, tolerance, LESSER_EMPHASIS);
    strict.into_iter().chain(lenient).min_by(|a, b| size(a).total_cmp(&size(b)))
}

fn search(target: &Target, tolerance: f64, emphasis: f64) -> Option<(Rational, Errors)> {
    let all = || 0..target.points.len();
    let mut best = None::<(Rational, Errors)>;
    // Makes a fit passive, with more poles if it must, and says whether the tolerance is then met.
    let mut attempt = |view: &View, poles: &[Pole]| {
        paddings(poles, target.band()).iter().any(|poles| {
            // A fit whose mean error passes the largest of the best model cannot replace it.
            let known =
                best.as_ref().map_or(f64::INFINITY, |(_, errors)| worst(errors, emphasis).size);
            let budget = known * known * (view.points.len() * target.entries.len()) as f64;
            let Some(model) = enforce(&view.fit(poles), target, budget) else { return false };
            let errors = target.errors(all(), |omega| model.at(omega));
            let size = worst(&errors, emphasis).size;
            // A larger model must be clearly better to be worth its size.
            let to_beat = best.as_ref().map_or(f64::INFINITY, |(known, errors)| {
                let is_larger = order(&model.poles) > order(&known.poles);
                worst(errors, emphasis).size * if is_larger { 0.85 } else { 1.0 }
            });
            if size <= tolerance || size < to_beat {
                best = Some((model, errors));
            }
            size <= tolerance
        })
    };

    let mut growth = Growth::new(target, all().collect(), emphasis, MOST_POLES);
    let (mut untried, mut waiting, mut attempts) = (Vec::new(), VecDeque::new(), 0);
    while attempts < PATIENCE {
        let latest = growth.next().map(|(fit, error)| (fit.model, error));
        match latest.clone() {
            Some((model, error)) if error > tolerance => untried.push((model.poles, error)),
            Some(close) => waiting.push_back(close),
            None if waiting.is_empty() => break,
            None => {}
        }
        // A sharp resonance between two samples magnifies their errors by its Q. So a fit that has one
        // waits for a much closer fit, if there is any, and must agree with that at the resonance.
        while let Some((model, error)) = waiting.front() {
            let peaks = peaks(model, target.band());
            let is_right = match &latest {
                Some(_) if peaks.is_empty() || *error < EXACT => true,
                Some((closer, own)) if *own < error / CLOSER => {
                    let distance =
                        |&omega: &f64| target.distance(&model.at(omega), &closer.at(omega));
                    peaks.iter().map(distance).all(|distance| distance <= 2.0 * tolerance)
                }
                Some(_) => break,
                None => true,
            };
            attempts += usize::from(is_right);
            if is_right && attempt(&growth.view, &model.poles) {
                return best;
            }
            untried.extend(
                waiting
                    .pop_front()
                    .filter(|_| !is_right)
                    .map(|(model, error)| (model.poles, error)),
            );
        }
    }
    // A close fit to samples that are not passive may be the worse start, so looser ones are tried too.
    untried.sort_by_key(|(poles, _)| order(poles));
    let least =
        untried.iter().map(|miss| miss.1).fold(f64::INFINITY, f64::min).max(tolerance / 1.3);
    let first_within = |factor: f64| untried.iter().position(|miss| miss.1 <= factor * least);
    let mut chosen: Vec<usize> = [30.0, 5.0, 1.3].into_iter().filter_map(first_within).collect();
    chosen.dedup();
    chosen.iter().any(|&miss| attempt(&growth.view, &untried[miss].0));
    best
}

/// The angular frequencies at which to check a model's sharp resonances within the band.
fn peaks(model: &Rational, [low, high]: [f64; 2]) -> Vec<f64> {
    let peak = |pole: &Pole| match *pole {
        Pole::Pair { omega, .. } if !(low..high).contains(&omega) => vec![],
        Pole::Pair { omega, damping } if omega > SHARPEST * damping => {
            vec![omega + omega / SHARPEST]
        }
        Pole::Pair { omega, damping } if omega > SHARP * damping => {
            vec![omega, omega + damping / 2.0]
        }
        _ => vec![],
    };
    model.poles.iter().flat_map(peak).collect()
}

/// The poles as they are, then with more above the band, and then also with more wherever they are
/// sparse. Passivity must hold outside the band too, and these let it be met there.
fn paddings(poles: &[Pole], [low, high]: [f64; 2]) -> [Vec<Pole>; 3] {
    let with = |poles: &[Pole], places: Vec<f64>| {
        let is_near = |omega: f64, pole: &Pole| matches!(pole, Pole::Real(own) if (own / omega).ln().abs() < 0.5);
        let free =
            places.into_iter().filter(|&omega| !poles.iter().any(|pole| is_near(omega, pole)));
        poles.iter().copied().chain(free.map(Pole::Real)).collect::<Vec<_>>()
    };
    let above = with(poles, vec![REACH / 10.0 * high, REACH * high]);
    let steps = (0..).map(|k| high / 5_f64.powi(k)).take_while(|&omega| omega > low / 30.0);
    let mut everywhere = with(&above, steps.collect());
    everywhere.extend(
        [2.0, 6.0].map(|times| Pole::Pair { omega: times * high, damping: times * high / 2.0 }),
    );
    [poles.to_vec(), above, everywhere]
}

/// The largest error of Z at samples that a fit did not see.
///
/// Each fit starts from no poles. Starting from those of `model` would hide a lack of samples, since
/// a model that passes through all samples also passes through any part of them.
pub(crate) fn error_when_left_out(
    target: &Target,
    tolerance: f64,
    model: &Rational,
    errors: &Errors,
) -> Deviation {
    let emphasis = if errors.parts.size <= tolerance { 1.0 } else { LESSER_EMPHASIS };
    let wanted = tolerance.max(worst(errors, emphasis).size);
    let inner = target.first() + 1..target.points.len() - 1;
    let turn = |turn: usize| {
        let (left_out, usable): (Vec<usize>, Vec<usize>) = (0..target.points.len())
            .partition(|point| inner.contains(point) && point % TURNS == turn);
        if left_out.is_empty() {
            return Deviation::default();
        }
        let mut best = (f64::INFINITY, model.clone());
        for (fit, error) in Growth::new(target, usable, emphasis, order(&model.poles) + 2) {
            if error < best.0 || best.0 == f64::INFINITY {
                best = (error, fit.model);
            }
            if error <= wanted {
                break;
            }
        }
        target.errors(left_out, |omega| best.1.at(omega)).impedance
    };
    (0..TURNS).map(turn).fold(Deviation::default(), Deviation::or_worse)
}
