//! Stable poles, and the real terms that each gives a model.

use crate::C64;

/// The least damping of a resonance, over its frequency. It keeps a lossless one strictly stable.
const LEAST_DAMPING: f64 = 1e-9;
/// A root whose imaginary part is below this share of its size is real.
const REAL: f64 = 1e-6;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Pole {
    /// The root of s + a.
    Real(f64),
    /// The two roots of s² + b s + ω².
    Pair { omega: f64, damping: f64 },
}

/// The number of poles, with a pair as two.
pub(crate) fn order(poles: &[Pole]) -> usize {
    poles.iter().map(|pole| pole.terms()).sum()
}

impl Pole {
    pub(crate) fn terms(self) -> usize {
        if matches!(self, Self::Real(_)) { 1 } else { 2 }
    }

    /// Its distance from the origin.
    pub(crate) fn omega(self) -> f64 {
        let (Self::Real(omega) | Self::Pair { omega, .. }) = self;
        omega
    }

    /// Appends its terms at s = iω: a low-pass if `falls` and else a high-pass, and before that a
    /// band-pass for a pair. None is much above 1 away from a resonance.
    pub(super) fn push_terms(self, at: f64, falls: bool, terms: &mut Vec<C64>) {
        let s = C64::new(0.0, at);
        match self {
            Self::Real(a) => terms.push(if falls { a.into() } else { s } / (s + a)),
            Self::Pair { omega, damping } => {
                let below = C64::new((omega - at) * (omega + at), damping * at);
                terms.push(s * damping / below);
                terms.push(if falls { omega * omega } else { -at * at } / below);
            }
        }
    }
}

/// The zeros of `constant` plus the poles' low-pass terms with these `coefficients`, as stable poles
/// whose distances from the origin lie in `range`.
///
/// They may span twenty decades, over which the eigenvalues of a companion matrix would lose the
/// small ones. Aberth's iteration on the partial fractions finds each to its own precision.
pub(super) fn zeros(
    poles: &[Pole],
    constant: f64,
    coefficients: &[f64],
    range: [f64; 2],
) -> Option<Vec<Pole>> {
    let mut fractions: Vec<(C64, C64)> = Vec::new();
    for &pole in poles {
        let own = &coefficients[fractions.len()..];
        match pole {
            Pole::Real(a) => fractions.push(((-a).into(), (own[0] * a).into())),
            Pole::Pair { omega, damping } => {
                let root =
                    C64::new(-damping / 2.0, (omega * omega - damping * damping / 4.0).sqrt());
                let residue =
                    (root * own[0] * damping + own[1] * omega * omega) / (root - root.conj());
                fractions.extend([(root, residue), (root.conj(), residue.conj())]);
            }
        }
    }
    // The starts lie off the poles and are not conjugate, so that real roots and pairs can both form.
    let start =
        |(k, (pole, _)): (usize, &(C64, C64))| pole * (1.0 + C64::from_polar(0.01, 0.7 + k as f64));
    let mut roots: Vec<C64> = fractions.iter().enumerate().map(start).collect();
    let mut settled = vec![false; roots.len()];
    for _ in 0..200 {
        for k in 0..roots.len() {
            if settled[k] {
                continue;
            }
            let (mut value, mut slope, mut pull) = (C64::from(constant), C64::ZERO, C64::ZERO);
            for (j, &(pole, residue)) in fractions.iter().enumerate() {
                let near = (roots[k] - pole).inv();
                value += residue * near;
                slope -= residue * near * near;
                pull += if j == k { near } else { near - (roots[k] - roots[j]).inv() };
            }
            let step = value / (slope + value * pull);
            if step.is_finite() {
                roots[k] -= step;
            }
            settled[k] = !step.is_finite() || step.norm() <= 1e-13 * roots[k].norm();
        }
    }
    let mut found: Vec<Pole> = roots.iter().filter_map(|&root| stable(root, range)).collect();
    found.sort_by(|a, b| a.omega().total_cmp(&b.omega()));
    (order(&found) == roots.len()).then_some(found)
}

/// A root, mirrored into the left half plane and kept within `range`. The lower root of a pair gives
/// nothing.
fn stable(root: C64, [lowest, highest]: [f64; 2]) -> Option<Pole> {
    let size = root.norm();
    let omega = size.clamp(lowest, highest);
    if root.im.abs() <= REAL * size {
        return Some(Pole::Real(omega));
    }
    let damping = omega * (2.0 * root.re.abs() / size).max(LEAST_DAMPING);
    (root.im > 0.0).then_some(Pole::Pair { omega, damping })
}
