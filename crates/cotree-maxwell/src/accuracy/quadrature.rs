//! The error of the solver's own integrals on curved patches.
//!
//! Circles are rational, so Gauss's rule gets their volumes slightly wrong. No jump shows that: the current in
//! a round wire at 0 Hz is exactly uniform on any mesh, but its resistance is not exact.

use std::array::from_fn;

use cotree_fem::Space;
use cotree_geometry::vector::determinant;
use cotree_spline::Quadrature;

use crate::discrete::discretisation::Discretisation;
use crate::discrete::quadrature::{element_breaks, points_an_interval};

/// Along each direction of a tile, the relative error of the volume of each span. A list is empty if the rule
/// is exact along its direction.
pub(super) fn volume_errors(discretisation: &Discretisation<'_>, tile: usize) -> [Vec<f64>; 3] {
    let Space::Patches(space) = &discretisation.space else { return Default::default() };
    let patch = &discretisation.model.problem().geometry.patches()[space.patches()[tile].id];
    let count = points_an_interval(discretisation);
    from_fn(|direction| {
        if patch.knots()[direction].degree() == 1 {
            return Vec::new();
        }
        let volume = |count: usize, span: &[f64]| -> f64 {
            let rule = Quadrature::gauss(count, span);
            let at = |t: f64| patch.map(from_fn(|d| if d == direction { t } else { 0.5 })).1;
            rule.points
                .iter()
                .zip(&rule.weights)
                .map(|(&t, weight)| weight * determinant(at(t)).abs())
                .sum()
        };
        let breaks = &element_breaks(discretisation, tile)[direction];
        breaks
            .windows(2)
            .map(|span| (volume(count, span) / volume(count + 3, span) - 1.0).abs())
            .collect()
    })
}
