//! Errors against a known solution.

use std::f64::consts::TAU;

use cotree_fem::Form;
use cotree_geometry::Point;
use cotree_linalg::C64;

use crate::sources::all_gauss_slabs;
use crate::{Discretisation, Errors, Fields};

/// The step of a central difference, as a share of the model's size.
const DIFFERENCE_STEP: f64 = 1e-6;

/// The derivative of `function` along a Cartesian direction.
fn derivative(function: impl Fn(Point) -> C64, point: Point, direction: usize, step: f64) -> C64 {
    let moved =
        |by: f64| function([0, 1, 2].map(|d| point[d] + if d == direction { by } else { 0.0 }));
    (moved(step) - moved(-step)) / (2.0 * step)
}

fn squared_distance(left: [C64; 3], right: [C64; 3]) -> f64 {
    (0..3).map(|x| (left[x] - right[x]).norm_sqr()).sum()
}

/// Collective.
pub(crate) fn errors(discretisation: &Discretisation<'_>, fields: &Fields) -> Errors {
    let exact = &discretisation.model.problem().exact;
    let given = [exact.a.is_some(), exact.a.is_some() || exact.b.is_some(), exact.phi.is_some()];
    if given == [false; 3] {
        return Errors::default();
    }
    let (omega, step) =
        (TAU * fields.frequency(), DIFFERENCE_STEP * discretisation.model.diameter());
    let curl = |point: Point| match (&exact.b, &exact.a) {
        (Some(b), _) => Some(b(point, omega)),
        (None, Some(a)) => Some([0, 1, 2].map(|x| {
            let slope = |of: usize, along: usize| {
                derivative(|p| a(p, omega)[of % 3], point, along % 3, step)
            };
            slope(x + 2, x + 1) - slope(x + 1, x + 2)
        })),
        (None, None) => None,
    };
    let mut squares = [0.0; 3];
    for (sampler, weights) in all_gauss_slabs(discretisation) {
        let (a, b) = (sampler.vector(Form::Edge, &fields.a), sampler.vector(Form::Face, &fields.a));
        let (phi, gradient) =
            (sampler.scalar(&fields.phi), sampler.vector(Form::Edge, &fields.grad_phi));
        for (k, (point, weight)) in sampler.positions().zip(weights).enumerate() {
            if let Some(exact) = &exact.a {
                squares[0] += weight * squared_distance(a[k], exact(point, omega));
            }
            if let Some(exact) = curl(point) {
                squares[1] += weight * squared_distance(b[k], exact);
            }
            if let Some(exact_phi) = &exact.phi {
                let slope = match &exact.grad_phi {
                    Some(slope) => slope(point, omega),
                    None => [0, 1, 2].map(|d| derivative(|p| exact_phi(p, omega), point, d, step)),
                };
                squares[2] += weight
                    * ((phi[k] - exact_phi(point, omega)).norm_sqr()
                        + squared_distance(gradient[k], slope));
            }
        }
    }
    discretisation.comm().sum(&mut squares);
    let [a_l2, curl_a_l2, phi_h1] =
        [0, 1, 2].map(|k| Some(squares[k].sqrt()).filter(|e| given[k] && e.is_finite()));
    Errors { a_hcurl: a_l2.zip(curl_a_l2).map(|(a, b)| a.hypot(b)), a_l2, curl_a_l2, phi_h1 }
}
