//! What the outer layers are at each frequency.
//!
//! Where the part radiates, the layers are ordinary space up to the *turn*. From there the depth runs on
//! at −45° in the complex plane, which absorbs a wave and reflects none. The turn lies between two shells,
//! and moves inward as the frequency rises. The frequencies that share one turn are a *band*. Those that
//! do not radiate are one more, the *quiet* band, in which the layers are real.

use std::f64::consts::FRAC_1_SQRT_2;

use cotree_fem::Stretch;
use cotree_geometry::OuterLayers;
use cotree_linalg::C64;

use crate::open::shells::ERROR_SHARE;
use crate::open::waves::Waves;
use crate::problem::description::Problem;

/// In the quiet band, the real layers must hold no resonance. So beyond this many radians of its highest
/// frequency, ν grows as the square of the distance. The waves there are then too fast to resonate, the
/// electric field stays as it is, and the magnetic energy changes by a share of the little that lies there.
const QUIET_REACH: f64 = 0.15;
/// A frequency may miss those that the layers were made for by this share, for rounding.
const SLACK: f64 = 1e-9;

/// The outer layers of a model.
pub(crate) struct Outside {
    pub(crate) layers: OuterLayers,
    pub(crate) waves: Waves,
    /// The relative error that the layers were made for.
    pub(crate) error: f64,
}

impl Outside {
    /// None unless the problem has an open wall, and the layers for it.
    pub(crate) fn new(problem: &Problem) -> Option<Self> {
        let (open, layers) = (problem.open.as_ref()?, problem.geometry.outer_layers()?.clone());
        let waves = Waves::new(problem, open, &layers.sizes);
        Some(Self { layers, waves, error: ERROR_SHARE * open.accuracy })
    }

    /// Why the layers do not serve a frequency.
    pub(crate) fn fault(&self, hertz: f64) -> Option<String> {
        let is_absorbed =
            |[low, high]: [f64; 2]| (low * (1.0 - SLACK)..=high * (1.0 + SLACK)).contains(&hertz);
        (hertz > self.waves.quiet && !self.waves.range.is_some_and(is_absorbed)).then(|| {
            format!(
                "the layers beyond the open wall were not made to absorb a wave of {hertz} Hz; \
                 add it to the open wall's frequencies"
            )
        })
    }

    /// The first shell beyond the turn; none in the quiet band.
    pub(crate) fn turn(&self, hertz: f64) -> Option<usize> {
        let is_real = |&shell: &usize| {
            !self.waves.may_turn(&self.layers.sizes, hertz, self.layers.span(shell)[0])
        };
        (hertz > self.waves.quiet)
            .then(|| (0..self.layers.depths.len()).take_while(is_real).count())
    }

    /// None unless the region lies beyond the turn.
    pub(crate) fn stretch(&self, region: usize, hertz: f64) -> Option<Stretch> {
        let shell = self.layers.shell(region)?;
        let turn = self.layers.span(self.turn(hertz).filter(|&turn| turn <= shell)?)[0];
        let ([inner, outer], way) = (self.layers.span(shell), C64::new(1.0, -1.0) * FRAC_1_SQRT_2);
        Some(Stretch([inner, outer].map(|at| (turn + way * (at - turn) - inner) / (outer - inner))))
    }

    /// The phase that the stretch gives a region's κ, and takes from its ν, for a field that has the share
    /// `outward` of its energy along the way outward. Far beyond the turn it is that of the stretch itself.
    /// Just beyond, the way outward is turned but not yet the ways across, so the share matters.
    pub(crate) fn phase(&self, region: usize, hertz: f64, outward: f64) -> C64 {
        let (Some(shell), Some(Stretch([start, end]))) =
            (self.layers.shell(region), self.stretch(region, hertz))
        else {
            return C64::ONE;
        };
        let [inner, outer] = self.layers.span(shell);
        let across = self.layers.sizes.radius + inner + 0.5 * (start + end) * (outer - inner);
        // A slab widens in only one way across, and a rod or a guide in none.
        let source = self.layers.source(region);
        let own = self.layers.sizes.media.iter().find(|medium| medium.region == source);
        let widening = own.map_or(2, |medium| medium.dimensions - 1) as f64;
        C64::cis((1.0 - 2.0 * outward) * (end - start).arg() + widening * outward * across.arg())
    }

    /// What a region's ν is multiplied by; see [`QUIET_REACH`].
    pub(crate) fn stiffening(&self, region: usize, hertz: f64) -> f64 {
        match (self.layers.shell(region), self.quiet_depth(hertz)) {
            (Some(shell), Some(depth)) if self.layers.span(shell)[0] > depth => {
                (self.layers.depths[shell] / depth).powi(2)
            }
            _ => 1.0,
        }
    }

    /// The depth to which the layers act on waves as their materials do.
    pub(crate) fn wave_depth(&self, hertz: f64) -> f64 {
        let whole = self.layers.depths[self.layers.depths.len() - 1];
        self.quiet_depth(hertz).map_or(whole, |depth| depth.min(whole))
    }

    fn quiet_depth(&self, hertz: f64) -> Option<f64> {
        let is_quiet = !self.waves.are_guided && hertz <= self.waves.quiet;
        is_quiet.then_some(QUIET_REACH / (self.waves.mean * self.waves.quiet))
    }
}
