//! What the rest of the solver asks about a model's outer layers.

use cotree_linalg::C64;

use crate::model::checked::Model;

impl Model {
    /// The band of a frequency, within which the layers beyond an open wall stay the same. It is none
    /// in a closed model, and where radiation is left out.
    pub(crate) fn band(&self, hertz: f64) -> Option<usize> {
        self.outside.as_ref()?.turn(hertz)
    }

    /// The relative error of R, L and C that the layers beyond an open wall were made for; zero in a
    /// closed model.
    pub fn open_wall_error(&self) -> f64 {
        self.outside.as_ref().map_or(0.0, |outside| outside.error)
    }

    /// The frequency up to which radiation is left out; none in a closed model.
    #[doc(hidden)]
    pub fn quiet_up_to(&self) -> Option<f64> {
        self.outside.as_ref().map(|outside| outside.waves.quiet)
    }

    /// Whether the power that leaves through an open wall as a wave is computed at this frequency.
    pub fn radiates(&self, hertz: f64) -> bool {
        self.band(hertz).is_some()
    }

    /// The mean phase that the stretch gives a medium's κ, and takes from its ν.
    pub(crate) fn stretch_phase(&self, medium: usize, hertz: f64) -> C64 {
        self.phase_of_share(medium, hertz, 1.0 / 3.0)
    }

    /// That phase for a field that has the share `outward` of its energy along the way outward.
    pub(crate) fn phase_of_share(&self, medium: usize, hertz: f64, outward: f64) -> C64 {
        self.outside.as_ref().map_or(C64::ONE, |outside| outside.phase(medium, hertz, outward))
    }

    /// The length over which the smoothest fields in a region vary: the diameter of the model, or in
    /// the outer layers that of the region's shell.
    pub(crate) fn extent(&self, region: usize) -> f64 {
        let layers = self.outside.as_ref().map(|outside| &outside.layers);
        let depth = layers.and_then(|layers| Some(layers.depths[layers.shell(region)?]));
        self.diameter() + 2.0 * depth.unwrap_or(0.0)
    }

    /// The diameter of the space in which a wave of this frequency may stand.
    pub(crate) fn wave_extent(&self, hertz: f64) -> f64 {
        self.diameter()
            + 2.0 * self.outside.as_ref().map_or(0.0, |outside| outside.wave_depth(hertz))
    }

    /// Whether a region lies beyond the turn of the outer layers, or in quiet ones. No wave stands there.
    pub(crate) fn is_free_of_waves(&self, region: usize, hertz: f64) -> bool {
        let shell = self.outside.as_ref().and_then(|outside| outside.layers.shell(region));
        shell.is_some_and(|shell| self.band(hertz).is_none_or(|turn| turn <= shell))
    }
}
