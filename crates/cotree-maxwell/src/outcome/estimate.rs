//! How far off a solve's R, L and C may be, and which elements are to blame.

use serde::{Deserialize, Serialize};

/// The estimated relative errors at one frequency, each for the worst combination of the ports. None is
/// above one.
///
/// The errors of L and C are relative to the stored energy, so they stay finite at a resonance.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ErrorEstimate {
    /// None if no port has a resistance.
    pub resistance: Option<f64>,
    /// None if no combination of the ports is inductive.
    pub inductance: Option<f64>,
    /// None if no combination of the ports is capacitive.
    pub capacitance: Option<f64>,
    /// On the flank of a resonance, R changes far more than the resonance moves, and `resistance` counts only
    /// some of that. This is then R's whole relative error, and otherwise none.
    #[serde(default)]
    pub resistance_on_flank: Option<f64>,
}

impl ErrorEstimate {
    /// From the errors of R, L and C.
    pub fn new([resistance, inductance, capacitance]: [Option<f64>; 3]) -> Self {
        Self { resistance, inductance, capacitance, resistance_on_flank: None }
    }

    /// The errors of R, L and C.
    pub fn parts(&self) -> [Option<f64>; 3] {
        [self.resistance, self.inductance, self.capacitance]
    }

    /// The largest of the three.
    pub fn largest(&self) -> f64 {
        self.parts().into_iter().flatten().fold(0.0, f64::max)
    }

    /// With an error from another cause added to each part.
    pub(crate) fn plus(&self, error: f64) -> Self {
        let add = |part: Option<f64>| part.map(|part| (part + error).min(1.0));
        Self {
            resistance_on_flank: add(self.resistance_on_flank),
            ..Self::new(self.parts().map(add))
        }
    }
}

/// Where in this rank's tiles the mesh's error arises. The tiles are in the order of
/// [`Discretisation::patches`](crate::Discretisation::patches).
#[derive(Debug, Clone, Default)]
pub struct Indicators {
    /// For each tile: its first element, and its elements along each direction.
    pub(crate) tiles: Vec<(usize, [usize; 3])>,
    pub(crate) shares: Vec<[f64; 3]>,
    pub(crate) roughness: Vec<f64>,
}

impl Indicators {
    /// The number of a tile's elements along each of its directions. A native cell is one element.
    pub fn elements(&self, tile: usize) -> [usize; 3] {
        self.tiles[tile].1
    }

    /// For each element of a tile, first direction fastest: the part of the error that dividing it along
    /// each direction would lessen. The shares of all ranks add up to the mesh's part of
    /// [`ErrorEstimate::largest`].
    ///
    /// A prism's plane has half of its share in each of the first two directions. A tetrahedron and a
    /// pyramid have a third in each.
    pub fn shares(&self, tile: usize) -> &[[f64; 3]] {
        &self.shares[self.range(tile)]
    }

    /// For each element of a tile, the energy of its error over that of its field. At a singular edge
    /// this does not fall as the element shrinks.
    pub fn roughness(&self, tile: usize) -> &[f64] {
        &self.roughness[self.range(tile)]
    }

    fn range(&self, tile: usize) -> std::ops::Range<usize> {
        let (first, counts) = self.tiles[tile];
        first..first + counts.iter().product::<usize>()
    }
}
