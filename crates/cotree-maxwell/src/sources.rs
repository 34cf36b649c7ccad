//! The loads of windings and of impressed currents and charges.

use std::f64::consts::TAU;

use cotree_fem::{Form, Sampler};
use cotree_geometry::Patch;
use cotree_linalg::C64;
use cotree_spline::Quadrature;

use crate::{Discretisation, InputError, Racetrack, Subject, Winding};

/// A winding's integration cells are no larger than its width and height over this.
const CELLS_ACROSS_A_WINDING: f64 = 3.0;
/// The most cells that a winding adds along a direction of a patch.
const MOST_WINDING_CELLS: f64 = 48.0;
/// With no ground, the charges must cancel to within this share.
const NEUTRALITY: f64 = 1e-6;
/// A slab has about this many Gauss points, ...
const SLAB_POINTS: usize = 1 << 15;
/// ... or more, since each costs a pass over its patch's coefficients.
const MOST_SLABS: usize = 64;

/// The Gauss points of a local patch with their weights, in slabs, so that a large patch does not
/// hold them all at once. `cells` may refine a direction's breaks.
pub(crate) fn gauss_slabs<'a>(
    discretisation: &'a Discretisation<'_>,
    local: usize,
    cells: impl Fn(usize, Vec<f64>) -> Vec<f64>,
) -> impl Iterator<Item = (Sampler<'a>, Vec<f64>)> {
    let (problem, patch) =
        (discretisation.model.problem(), discretisation.space.patches()[local].id);
    let [u, v, w] = [0, 1, 2].map(|d| {
        let breaks = problem.mesh.knots(&problem.geometry, patch, d).breaks();
        Quadrature::gauss(problem.mesh.degree() + 1, &cells(d, breaks))
    });
    let (plane, planes) = (u.points.len() * v.points.len(), w.points.len());
    let thickness = SLAB_POINTS.div_ceil(plane.max(1)).max(planes.div_ceil(MOST_SLABS));
    (0..planes).step_by(thickness).map(move |first| {
        let slab = first..planes.min(first + thickness);
        let parameters = [&u.points[..], &v.points, &w.points[slab.clone()]];
        let sampler = Sampler::new(&discretisation.space, local, parameters);
        let (u, v, w) = (&u.weights, &v.weights, &w.weights[slab]);
        let weights =
            w.iter().flat_map(|w| v.iter().flat_map(move |v| u.iter().map(move |u| u * v * w)));
        let weights =
            weights.zip(sampler.volumes()).map(|(weight, volume)| weight * volume).collect();
        (sampler, weights)
    })
}

/// The same for all local patches, on their own elements.
pub(crate) fn all_gauss_slabs<'a>(
    discretisation: &'a Discretisation<'_>,
) -> impl Iterator<Item = (Sampler<'a>, Vec<f64>)> {
    (0..discretisation.space.patches().len())
        .flat_map(|local| gauss_slabs(discretisation, local, |_, breaks| breaks))
}

/// The edge load of one ampere in a winding. Collective.
pub(crate) fn winding_load(discretisation: &Discretisation<'_>, winding: &Winding) -> Vec<C64> {
    let space = &discretisation.space;
    let mut load = space.edges.zeros();
    for (local, patch) in space.patches().iter().enumerate() {
        let shape = &discretisation.model.problem().geometry.patches()[patch.id];
        let [low, high] = shape.bounding_box();
        let overlap =
            |d: usize| winding.shape.max[d].min(high[d]) - winding.shape.min[d].max(low[d]);
        if (0..3).any(|d| overlap(d) <= 1e-9 * (high[d] - low[d])) {
            continue;
        }
        let cells = |direction, breaks| winding_cells(&winding.shape, shape, direction, breaks);
        let weighted =
            |(point, weight): (_, f64)| winding.potential(point).map(|t| C64::from(weight * t));
        for (sampler, weights) in gauss_slabs(discretisation, local, cells) {
            let values: Vec<_> = sampler.positions().zip(weights).map(weighted).collect();
            sampler.add_vector_load(Form::Face, &values, &mut load);
        }
    }
    space.edges.add_ghosts(&mut load);
    load
}

/// Integration cells along a direction of a patch that are fine enough for a winding. Where the
/// direction is a Cartesian one, they end on the winding's faces and cover no more than it.
fn winding_cells(
    winding: &Racetrack,
    patch: &Patch,
    direction: usize,
    mut breaks: Vec<f64>,
) -> Vec<f64> {
    let (middle, tangents) = patch.map([0.5; 3]);
    let (tangent, length) = (tangents[direction], patch.lengths()[direction]);
    let aligned =
        (0..3).find(|&x| patch.extruded()[direction] && tangent[x].abs() >= length * (1.0 - 1e-12));
    let mut range = [0.0, 1.0];
    if let Some(x) = aligned {
        let parameter = |plane: f64| (0.5 + (plane - middle[x]) / tangent[x]).clamp(0.0, 1.0);
        breaks.extend(winding.planes(x).into_iter().map(parameter));
        range = [winding.min[x], winding.max[x]].map(parameter);
        range.sort_by(f64::total_cmp);
    }
    if aligned != Some(winding.axis) {
        let height = winding.max[winding.axis] - winding.min[winding.axis];
        let size = if aligned.is_some() { winding.width } else { winding.width.min(height) };
        let span = range[1] - range[0];
        let count = (CELLS_ACROSS_A_WINDING * span * length / size).ceil().min(MOST_WINDING_CELLS);
        breaks.extend((1..count as usize).map(|k| range[0] + span * k as f64 / count));
    }
    breaks.retain(|t| (range[0]..=range[1]).contains(t));
    breaks.sort_by(f64::total_cmp);
    breaks.dedup();
    breaks
}

/// The loads of the impressed densities; `None` where one is absent or zero.
#[derive(Default)]
pub(crate) struct SourceLoads {
    /// On the edges.
    pub(crate) current: Option<Vec<C64>>,
    /// On the nodes.
    pub(crate) charge: Option<Vec<C64>>,
}

impl SourceLoads {
    /// Collective.
    pub(crate) fn new(discretisation: &Discretisation<'_>, hertz: f64) -> Result<Self, InputError> {
        let (problem, space) = (discretisation.model.problem(), &discretisation.space);
        if problem.current_density.is_none() && problem.charge_density.is_none() {
            return Ok(Self::default());
        }
        let (mut current, mut charge) = (space.edges.zeros(), space.nodes.zeros());
        for (sampler, weights) in all_gauss_slabs(discretisation) {
            let points = || sampler.positions().zip(&weights);
            if let Some(density) = &problem.current_density {
                let values: Vec<_> = points()
                    .map(|(x, weight)| density(x, TAU * hertz).map(|j| j * weight))
                    .collect();
                sampler.add_vector_load(Form::Edge, &values, &mut current);
            }
            if let Some(density) = &problem.charge_density {
                let values: Vec<_> =
                    points().map(|(x, weight)| density(x, TAU * hertz) * weight).collect();
                sampler.add_scalar_load(&values, &mut charge);
            }
        }
        space.edges.add_ghosts(&mut current);
        space.nodes.add_ghosts(&mut charge);
        current[space.edges.layout().owned()..].fill(C64::ZERO);
        charge[space.nodes.layout().owned()..].fill(C64::ZERO);

        let size = |load: &[C64]| C64::from(load.iter().map(|value| value.norm()).sum::<f64>());
        let mut sums = [size(&current), size(&charge), charge.iter().sum()];
        space.comm().sum(&mut sums);
        for (key, size) in ["current_density", "charge_density"].into_iter().zip(sums) {
            if !size.is_finite() {
                let message = format!("the source's {key} is not finite everywhere at {hertz} Hz");
                return Err(InputError::new(Subject::Source, message));
            }
        }
        if !discretisation.model.boundary.grounded && sums[2].norm() > NEUTRALITY * sums[1].re {
            let message = format!(
                "no ground: the flux of the net charge of {:.3e} C has nowhere to end; add a terminal with \
                 ground = true, or a metal wall",
                sums[2].norm()
            );
            return Err(InputError::new(Subject::Source, message));
        }
        Ok(Self {
            current: (sums[0].re > 0.0).then_some(current),
            charge: (sums[1].re > 0.0).then_some(charge),
        })
    }
}
