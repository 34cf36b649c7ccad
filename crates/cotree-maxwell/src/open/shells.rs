//! How many shells the outer layers get, and how thick each is.
//!
//! A static field's energy falls as a power of the distance, so each shell may be less accurate, and
//! thicker, than the one before. A wave needs shells that grow more slowly, from where it leaves the
//! near field until it has been absorbed.

use cotree_geometry::{Shell, WallSizes};

use crate::open::waves::{TURN, Waves};

/// The layers aim at this share of the model's accuracy.
pub(crate) const ERROR_SHARE: f64 = 0.1;
/// No shell is thinner than this share of its distance from the sources. It only binds at degree 1,
/// where the accuracy would otherwise cost hundreds of shells.
const LEAST_GROWTH: f64 = 0.25;
/// Nor is one thicker than this many times that distance. Thicker ones save few unknowns, and the
/// preconditioner is weak on them.
const MOST_GROWTH: f64 = 7.0;
/// By degree from 1, the same limit where a wave travels. These keep an electric dipole's radiated
/// power within 0.7 % at degree 2, and 0.4 % above. A magnetic one's is five times as accurate.
const WAVE_GROWTHS: [f64; 4] = [0.25, 0.6, 1.1, 1.6];
/// A wave has left the near field this many radians from its source.
const NEAR_FIELD: f64 = 0.3;
/// The layers reach no farther than this many times the wall's radius. Beyond it, the model's own
/// coordinates would be lost in the rounding of theirs.
const FARTHEST: f64 = 1e6;

/// What the layers must do.
pub(super) struct Needs<'a> {
    pub(super) sizes: &'a WallSizes,
    pub(super) waves: &'a Waves,
    /// The degree on the way outward.
    pub(super) degree: usize,
    pub(super) accuracy: f64,
    /// Whether the part may have a net charge. Its energy beyond a distance r then falls as 1 / r, and
    /// otherwise as 1 / r³.
    pub(super) is_charged: bool,
}

impl Needs<'_> {
    /// The shells, or the lowest frequency that they could absorb if one below it is asked for.
    pub(super) fn shells(&self) -> Result<Vec<Shell>, f64> {
        let Self { sizes, waves, accuracy, .. } = *self;
        // The wave that comes back from the far end is then this many nepers, times √2, weaker.
        let radians = 0.65 * libm::log(50.0 / accuracy);
        let lowest = (radians + 2.0 * TURN) / (waves.least * FARTHEST * sizes.radius);
        if waves.range.is_some_and(|[low, _]| low < lowest) {
            return Err(lowest);
        }
        let power = if self.is_charged { 1.0 } else { 3.0 };
        let static_reach = libm::pow(2.0 / (ERROR_SHARE * accuracy), 1.0 / power).min(FARTHEST);
        let static_end = (static_reach - 1.0) * sizes.radius;

        // Where the lowest frequency's wave has been absorbed, once its turn is known.
        let mut wave_end = if waves.range.is_some() { None } else { Some(0.0) };
        let (mut shells, mut depth) = (Vec::new(), 0.0);
        loop {
            if let Some([low, _]) =
                waves.range.filter(|&[low, _]| waves.may_turn(sizes, low, depth))
            {
                wave_end.get_or_insert(depth + radians / (waves.least * low));
            }
            let end = wave_end.map_or(f64::INFINITY, |end: f64| end.max(static_end));
            if depth >= end {
                return Ok(shells);
            }
            let mut tolerance = self.static_tolerance(depth);
            let mut thickness = self.growth(tolerance).min(MOST_GROWTH) * (sizes.near + depth);
            if wave_end.is_none_or(|end| depth < end) {
                tolerance = tolerance.min(ERROR_SHARE * accuracy);
                thickness = thickness.min(self.wave_thickness(depth));
            }
            // The last shell takes in a small rest, and is not much thinner than the one before it.
            let rest = end - depth;
            depth = match rest <= 1.5 * thickness {
                true => end.max(depth + 0.5 * thickness.min(sizes.near + depth)),
                false => depth + thickness,
            };
            shells.push(Shell { depth, tolerance });
        }
    }

    /// The share of its own energy by which a shell at this depth may err. A charged part has more
    /// shells that count, so each gets less.
    fn static_tolerance(&self, depth: f64) -> f64 {
        let [local, whole] = [self.sizes.near, self.sizes.radius].map(|size| 1.0 + depth / size);
        let share = if self.is_charged { 0.2 } else { 0.5 * whole * whole };
        ERROR_SHARE * self.accuracy * share * local
    }

    /// The thickness of a shell, over its distance from the sources, at which its error is `tolerance`.
    /// Polynomials of degree p miss a pole's field between distances in the ratio q by about
    /// 8 ρ^2p of its energy, where ρ = (√q − 1) / (√q + 1).
    fn growth(&self, tolerance: f64) -> f64 {
        let rho = libm::pow(tolerance / 8.0, 0.5 / self.degree as f64).min(0.9);
        (((1.0 + rho) / (1.0 - rho)).powi(2) - 1.0).max(LEAST_GROWTH)
    }

    /// The thickest shell at this depth that serves the highest frequency, and so all others.
    fn wave_thickness(&self, depth: f64) -> f64 {
        let Some([_, high]) = self.waves.range else { return f64::INFINITY };
        let (near, radian) = (self.sizes.near, 1.0 / (self.waves.largest * high));
        let growth = self.growth(0.15 * self.accuracy).min(WAVE_GROWTHS[self.degree.min(4) - 1]);
        (growth * (near.min(TURN * radian) + depth)).max(NEAR_FIELD * radian - near - depth)
    }
}
