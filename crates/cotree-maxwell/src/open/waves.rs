//! The waves that leave through an open wall.

use std::f64::consts::TAU;

use cotree_geometry::{Medium, WallSizes};

use crate::problem::description::Problem;
use crate::problem::material::{EPS0, MU0};
use crate::problem::open_wall::OpenWall;

/// The layers are ordinary space until they are this many radians deep, counted from the nearest
/// source. Turning earlier saves a shell, but then the error of the reactive field beyond the turn
/// shows as a false loss or gain, which grows as the cube of the ratio. Turning later needs
/// thinner shells for the wave before the turn.
pub(super) const TURN: f64 = 1.3;

#[derive(Debug, Clone)]
pub(crate) struct Waves {
    /// The wavenumbers at 1 Hz in the media that reach the wall: the least, that of the far field, and
    /// the largest.
    pub(super) least: f64,
    pub(super) mean: f64,
    pub(super) largest: f64,
    /// Whether a conductor or the closed walls guide a wave outward. Such a wave carries power at any
    /// frequency above 0 Hz.
    pub(crate) are_guided: bool,
    /// Frequencies up to this one do not radiate.
    pub(crate) quiet: f64,
    /// The lowest and the highest of the problem's frequencies that radiate.
    pub(super) range: Option<[f64; 2]>,
}

impl Waves {
    pub(super) fn new(problem: &Problem, open: &OpenWall, sizes: &WallSizes) -> Self {
        let conducts = |medium: &Medium| problem.conducts(medium.region);
        // A field dies away in a conductor with no help from the layers, so that counts as vacuum.
        let squared_index = |medium: &Medium| {
            let of = &problem.materials[medium.region];
            let product = of.relative_permittivity.largest() * of.relative_permeability.largest();
            if conducts(medium) { 1.0 } else { product }
        };
        let wavenumber = |squared_index: f64| TAU * (squared_index * EPS0 * MU0).sqrt();
        let (media, all) = (&sizes.media, || sizes.media.iter().map(squared_index));
        let mean = wavenumber(media.iter().map(|of| of.share * squared_index(of)).sum());
        let are_guided = media.iter().all(|medium| medium.dimensions < 3)
            || media.iter().any(|medium| medium.dimensions == 1 && conducts(medium));
        let quiet = if are_guided { 0.0 } else { open.quiet / (mean * sizes.radius) };
        let radiating = || open.frequencies.iter().copied().filter(|&hertz| hertz > quiet);
        let range = radiating().reduce(f64::min).zip(radiating().reduce(f64::max));
        Self {
            least: wavenumber(all().fold(f64::INFINITY, f64::min)),
            mean,
            largest: wavenumber(all().fold(0.0, f64::max)),
            are_guided,
            quiet,
            range: range.map(Into::into),
        }
    }

    /// Whether the layers may turn at this depth.
    pub(super) fn may_turn(&self, sizes: &WallSizes, hertz: f64, depth: f64) -> bool {
        self.mean * hertz * (sizes.near + depth) >= TURN
    }
}
