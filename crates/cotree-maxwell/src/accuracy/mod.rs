//! Estimates the errors of R, L and C from the fields alone.
//!
//! In: the unit excitations of the ports' modes, and their reactions F. Out: an [`ErrorEstimate`], and
//! each element's share of it.
//!
//! F is stationary, so its error is the same form taken of the fields' errors. Those show in how the
//! fields jump across the elements' faces, which `survey` visits. `elements` lists the faces, `residuals`
//! samples the fields there with a `stencil`, `pairs` joins the two sides, `jumps` turns their difference
//! into an error, and `tally` holds the sum against the `measures`. `physics` says what the exact fields
//! obey. `windings`, `sheets` and `quadrature` add what the faces alone would miss.

pub(crate) mod band;
mod elements;
mod jumps;
mod measures;
mod pairs;
mod physics;
mod quadrature;
mod residuals;
mod sheets;
mod stencil;
mod survey;
mod tally;
mod windings;

use cotree_linalg::C64;
use nalgebra::DMatrix;

use self::elements::Elements;
use self::measures::measures;
use self::physics::Physics;
use self::quadrature::volume_errors;
use self::survey::Survey;
use self::tally::{MEASURES, Tally, Total};
use crate::discrete::system::System;
use crate::outcome::estimate::{ErrorEstimate, Indicators};
use crate::problem::settings::LinearSolver;
use crate::solve::excitation::Excitation;

/// On the flank of a sharp resonance, R changes Q times as much as the resonance moves. The estimate of R
/// counts at most this many times the error of the stored energy on top of the error of the losses, so that
/// a high Q does not ask for an endless mesh. The whole error is given beside it.
const MOST_MAGNIFICATION: f64 = 3.0;

/// `excitations` has one for each mode, and `reactions` is the matrix between them. Collective.
pub(crate) fn estimate(
    system: &System<'_>,
    excitations: &[Excitation],
    reactions: &DMatrix<C64>,
) -> (ErrorEstimate, Indicators) {
    let physics = Physics::new(system, excitations);
    let stored = physics.stored_power();
    let scale = |mode| {
        Some(1.0 / stored[(mode, mode)].re).filter(|scale| scale.is_finite() && *scale > 0.0)
    };
    let scales: Vec<f64> = (0..physics.modes()).map(|mode| scale(mode).unwrap_or(0.0)).collect();
    let [[resistance, reactance], [conductance, susceptance]] =
        system.ports.views(system.model(), reactions).map(|view| measures(&view, &stored));

    let mut elements = Elements::new(system.discrete.discretisation);
    let (mut indicators, mut count) = (Indicators::default(), 0);
    for tile in 0..system.space().tile_count() {
        let counts = elements.counts(tile);
        indicators.tiles.push((count, counts));
        count += counts.iter().product::<usize>();
    }
    let mut tally = Tally::new([resistance, reactance, conductance, susceptance], &scales, count);
    let firsts = indicators.tiles.iter().map(|(first, _)| *first);
    let powers = Survey::new(&physics, &scales, &mut tally).run(&mut elements, firsts);
    let (errors, weights) = combine(tally.totals(system.space().comm()), system.hertz);

    let share = |shares: [[f32; 2]; MEASURES]| {
        let terms = shares.as_flattened().iter().zip(weights.as_flattened());
        let terms = terms.filter(|(_, weight)| **weight > 0.0);
        terms.map(|(&share, weight)| f64::from(share) * weight).sum()
    };
    indicators.shares = tally.shares.iter().map(|shares| shares.map(share)).collect();
    let roughness =
        |(error, own): (&f64, &f64)| if *error > 0.0 { (error / own).min(1.0) } else { 0.0 };
    indicators.roughness = tally.powers.iter().zip(&powers).map(roughness).collect();
    let errors = errors.plus(add_quadrature(system, &powers, &mut indicators));

    let settings = &system.discrete.settings;
    let of_solver = if settings.solver == LinearSolver::Gmres { settings.tolerance } else { 0.0 };
    let of_model = system.model().open_wall_error() + system.model().problem().shape_error;
    (errors.plus(of_solver + of_model), indicators)
}

/// Adds the errors of the elements' volumes to their shares, each in proportion to the element's own power.
/// Returns their sum. Collective.
fn add_quadrature(system: &System<'_>, powers: &[f64], indicators: &mut Indicators) -> f64 {
    let (comm, mut total, mut sum) = (system.space().comm(), [powers.iter().sum::<f64>()], [0.0]);
    comm.sum(&mut total);
    for (tile, &(first, counts)) in
        indicators.tiles.iter().enumerate().filter(|_| total[0].is_normal())
    {
        let strides = [1, counts[0], counts[0] * counts[1]];
        let errors = volume_errors(system.discrete.discretisation, tile);
        for (direction, errors) in
            errors.iter().enumerate().filter(|(_, errors)| !errors.is_empty())
        {
            for element in 0..strides[2] * counts[2] {
                let error = errors[element / strides[direction] % counts[direction]];
                let share = error * powers[first + element] / total[0];
                indicators.shares[first + element][direction] += share;
                sum[0] += share;
            }
        }
    }
    comm.sum(&mut sum);
    sum[0]
}

/// The estimate, and the weights with which the measures' shares add up to its largest part.
fn combine(totals: [Option<Total>; MEASURES], hertz: f64) -> (ErrorEstimate, [[f64; 2]; MEASURES]) {
    let [resistance, inductance, conductance, capacitance] =
        totals.map(|total| total.map(|total| total.worst));
    let mut parts = [resistance, inductance, None, capacitance].map(|part| part.unwrap_or(0.0));
    let mut bounded = resistance;
    if let (Some(resistance), Some(conductance), true) = (resistance, conductance, hertz > 0.0) {
        let bound = conductance + MOST_MAGNIFICATION * parts[1].max(parts[3]);
        if bound < resistance {
            bounded = Some(bound);
            parts =
                [0.0, MOST_MAGNIFICATION * parts[1], conductance, MOST_MAGNIFICATION * parts[3]];
        }
    }
    let mut errors = ErrorEstimate::new([bounded, inductance, capacitance]);
    errors.resistance_on_flank = resistance.filter(|_| bounded < resistance);
    let errors = errors.plus(0.0);
    let scale = errors.largest() / parts.iter().sum::<f64>();
    let weights = std::array::from_fn(|k| {
        totals[k].map_or([0.0; 2], |total| {
            [1.0, total.crossed].map(|kind| kind * scale * parts[k] / total.sum)
        })
    });
    (errors, weights)
}
