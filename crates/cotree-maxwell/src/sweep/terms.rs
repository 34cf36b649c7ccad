//! K and M over a band, as sums of fixed matrices that are each multiplied by a function of the
//! frequency.
//!
//! The terms are found from the weights of the full solve alone, so whatever has weights is part of the
//! reduced model. The real and the imaginary part of each weight count as functions of their own,
//! because either may be far below the other's rounding and still decide R or C.

use cotree_fem::Weights;
use cotree_linalg::{C64, Comm};

/// Two parts of weights share a term if their ratio changes by less than this over the band. It only has
/// to be above rounding; each further term costs one product with K or M for each basis vector.
const SAME_RATIO: f64 = 1e-13;
/// The weights are also compared at this many frequencies between the band's ends. In a band of very
/// few frequencies, unlike functions could otherwise agree by chance.
const PROBES: u32 = 7;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    /// K.
    Curl,
    /// M.
    Mass,
}

impl Operator {
    /// The numbers in `weights` that belong to this operator.
    fn of(self, weights: &mut Weights) -> &mut [C64] {
        match self {
            Self::Curl => std::slice::from_mut(&mut weights.curl),
            Self::Mass => &mut weights.mass,
        }
    }
}

/// Where one real number is in a list of weights.
#[derive(Clone, Copy)]
struct Part {
    operator: Operator,
    entry: usize,
    number: usize,
    imaginary: bool,
}

impl Part {
    fn all(entries: usize) -> Vec<Self> {
        let mut parts = Vec::new();
        for operator in [Operator::Curl, Operator::Mass] {
            for entry in 0..entries {
                for number in 0..operator.of(&mut Weights::default()).len() {
                    parts.extend([false, true].map(|imaginary| Self {
                        operator,
                        entry,
                        number,
                        imaginary,
                    }));
                }
            }
        }
        parts
    }

    fn place(self, weights: &mut Weights) -> &mut f64 {
        let weight = &mut self.operator.of(weights)[self.number];
        if self.imaginary { &mut weight.im } else { &mut weight.re }
    }

    fn value(self, weights: &[Weights]) -> f64 {
        let mut copy = weights[self.entry];
        *self.place(&mut copy)
    }
}

/// One fixed matrix of K or of M.
pub(crate) struct Term {
    pub(crate) operator: Operator,
    /// The weights that make the matrix.
    pub(crate) weights: Vec<Weights>,
    /// One of the term's parts. All the others keep their ratio to it.
    leader: Part,
}

impl Term {
    /// The terms that add up to `weights` at each frequency of `band`, which ascends. Collective.
    pub(crate) fn split(
        comm: &Comm,
        band: &[f64],
        weights: impl Fn(f64) -> Vec<Weights>,
    ) -> Vec<Self> {
        let (low, high) = (band[0], band[band.len() - 1]);
        let between =
            (1..=PROBES).map(|k| low * libm::pow(high / low, f64::from(k) / f64::from(PROBES + 1)));
        let samples: Vec<_> = band.iter().copied().chain(between).map(weights).collect();
        let parts = Part::all(samples[0].len());
        let curves: Vec<Vec<f64>> = (parts.iter())
            .map(|part| samples.iter().map(|weights| part.value(weights)).collect())
            .collect();
        // The terms set the number of collective calls, so the first rank decides them.
        let mut leaders = leaders(&parts, &curves);
        comm.broadcast(0, &mut leaders);
        let term = |leader: usize| {
            let mut weights: Vec<Weights> =
                samples[0].iter().map(|entry| entry.scaled(C64::ZERO, C64::ZERO)).collect();
            let peak = peak(&curves[leader]);
            for (k, part) in parts.iter().enumerate().filter(|(k, _)| leaders[*k] == leader) {
                *part.place(&mut weights[part.entry]) = curves[k][peak];
            }
            Self { operator: parts[leader].operator, weights, leader: parts[leader] }
        };
        (0..parts.len()).filter(|&k| leaders[k] == k).map(term).collect()
    }

    /// What the matrix is multiplied by at the frequency of `weights`.
    pub(crate) fn factor(&self, weights: &[Weights]) -> f64 {
        self.leader.value(weights) / self.leader.value(&self.weights)
    }
}

/// For each part, the first one that it keeps its ratio to; `usize::MAX` if it is zero throughout.
fn leaders(parts: &[Part], curves: &[Vec<f64>]) -> Vec<usize> {
    let mut leaders = Vec::new();
    for (k, curve) in curves.iter().enumerate() {
        let peak = peak(curve);
        let follows = |&other: &usize| {
            let ratio = curve[peak] / curves[other][peak];
            let mut pairs = curve.iter().zip(&curves[other]);
            leaders[other] == other
                && parts[other].operator == parts[k].operator
                && pairs.all(|(own, other)| (own - ratio * other).abs() <= SAME_RATIO * own.abs())
        };
        let leader =
            if curve[peak] == 0.0 { usize::MAX } else { (0..k).find(follows).unwrap_or(k) };
        leaders.push(leader);
    }
    leaders
}

/// Where a curve is farthest from zero.
fn peak(curve: &[f64]) -> usize {
    (0..curve.len()).max_by(|&a, &b| curve[a].abs().total_cmp(&curve[b].abs())).unwrap_or(0)
}

/// Positive weights of the same size, which make an inner product.
pub(crate) fn sizes(mut weights: Vec<Weights>) -> Vec<Weights> {
    for entry in &mut weights {
        entry.stretch = None;
        for operator in [Operator::Curl, Operator::Mass] {
            operator.of(entry).iter_mut().for_each(|weight| *weight = weight.l1_norm().into());
        }
    }
    weights
}
