//! Gauss points on the tiles, for integrals of functions that the user gives.

use cotree_fem::{Evaluator, Space};
use cotree_spline::Quadrature;

use crate::discrete::discretisation::Discretisation;
use crate::problem::description::Problem;

/// A slab holds about this many Gauss points, which bounds the memory that a large patch needs.
const SLAB_POINTS: usize = 1 << 15;
/// Each slab costs a pass over its patch's coefficients, so slabs grow once there would be more.
const MOST_SLABS: usize = 64;

/// The ends of a tile's elements along each of its parameters.
pub(crate) fn element_breaks(discretisation: &Discretisation<'_>, tile: usize) -> [Vec<f64>; 3] {
    let Problem { geometry, mesh, .. } = discretisation.model.problem();
    match &discretisation.space {
        Space::Cells(_) => [(); 3].map(|()| vec![0.0, 1.0]),
        Space::Patches(space) => {
            [0, 1, 2].map(|d| mesh.knots(geometry, space.patches()[tile].id, d).breaks())
        }
    }
}

/// The number of Gauss points in an interval, along one direction. A native cell gets one more than
/// a patch, for the Jacobian of its collapsed coordinates.
pub(crate) fn points_an_interval(discretisation: &Discretisation<'_>) -> usize {
    let mesh = &discretisation.model.problem().mesh;
    mesh.degree() + 1 + usize::from(mesh.cells().is_some())
}

/// The Gauss points between `breaks` in a tile, with their weights. They come in slabs, so that a
/// large patch does not hold them all at once.
pub(crate) fn gauss_points<'a>(
    discretisation: &'a Discretisation<'_>,
    tile: usize,
    breaks: [Vec<f64>; 3],
) -> impl Iterator<Item = (Evaluator<'a>, Vec<f64>)> {
    let count = points_an_interval(discretisation);
    let [u, v, w] = breaks.map(|breaks| Quadrature::gauss(count, &breaks));
    let (plane, planes) = (u.points.len() * v.points.len(), w.points.len());
    let thickness = SLAB_POINTS.div_ceil(plane.max(1)).max(planes.div_ceil(MOST_SLABS));
    (0..planes).step_by(thickness).map(move |first| {
        let slab = first..planes.min(first + thickness);
        let parameters = [&u.points[..], &v.points, &w.points[slab.clone()]];
        let evaluator = Evaluator::new(&discretisation.space, tile, parameters);
        let (u, v, w) = (&u.weights, &v.weights, &w.weights[slab]);
        let weights =
            w.iter().flat_map(|w| v.iter().flat_map(move |v| u.iter().map(move |u| u * v * w)));
        let weights =
            weights.zip(evaluator.volumes()).map(|(weight, volume)| weight * volume).collect();
        (evaluator, weights)
    })
}

/// The Gauss points of all this rank's elements, but for those of the outer layers.
pub(crate) fn all_gauss_points<'a>(
    discretisation: &'a Discretisation<'_>,
) -> impl Iterator<Item = (Evaluator<'a>, Vec<f64>)> {
    let (space, geometry) = (&discretisation.space, &discretisation.model.problem().geometry);
    (0..space.tile_count())
        .filter(|&tile| !geometry.is_outside(space.body(tile)))
        .flat_map(|tile| gauss_points(discretisation, tile, element_breaks(discretisation, tile)))
}
