//! A wall with free space beyond it.

use cotree_geometry::Face;

/// Outer faces beyond which the model goes on without end, with ground at infinity.
///
/// [`Model::new`](crate::Model::new) puts layers of elements outside them, with regions of their own
/// after the user's. The materials that reach the wall run on through those layers, and so do the
/// closed walls and the surfaces that end on it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct OpenWall {
    /// Its faces. Other walls, surfaces and terminals overrule it.
    pub faces: Vec<Face>,
    /// The frequencies that will be solved, in Hz. The layers are made to absorb their waves.
    pub frequencies: Vec<f64>,
    /// The relative error of R, L and C that the model aims at. The layers aim at a tenth of it.
    pub accuracy: f64,
    /// Radiation is left out while the wavenumber times the wall's radius is below this. A dipole then
    /// radiates less than its cube of the reactive power. Each halving costs a shell or two, and as many
    /// bands of an adaptive sweep.
    pub quiet: f64,
}

impl OpenWall {
    /// The usual [`OpenWall::quiet`], and the largest. Beyond that, the layers would change L at once where
    /// they begin to absorb.
    #[doc(hidden)]
    pub const QUIET: [f64; 2] = [0.003, 0.025];

    /// An open wall on `faces`.
    pub fn new(faces: Vec<Face>, frequencies: Vec<f64>, accuracy: f64) -> Self {
        Self { faces, frequencies, accuracy, quiet: Self::QUIET[0] }
    }
}
