//! The power that leaves through an open wall.
//!
//! By Poynting's theorem, the flux through the wall is all the power that the outer layers take. Summing
//! that over the layers gives the flux that the discrete equations balance. It is as accurate as the
//! ports' power, which a product of E and H on the wall would not be.

use cotree_fem::Weights;
use cotree_linalg::C64;

use crate::discrete::system::System;
use crate::discrete::vectors::owned_dot;
use crate::outcome::results::Power;

/// Removes the outer layers from the `regions`, and their loss from the `total`. Returns the power that
/// they take; none in a closed model. `fields` are **a** and **e**. Collective.
pub(crate) fn take_out_layers(
    system: &System<'_>,
    fields: [&[C64]; 2],
    regions: &mut Vec<Power>,
    total: &mut Power,
) -> Option<f64> {
    let layers = system.model().problem().geometry.outer_layers()?;
    let absorbed: f64 = regions.drain(layers.first_region..).map(|power| power.loss).sum();
    let stretched = beyond_the_turn(system, fields);
    total.loss -= absorbed;
    total.electric_energy += stretched.electric_energy;
    total.magnetic_energy += stretched.magnetic_energy;
    Some(absorbed + stretched.loss)
}

/// The power and the energies of the regions that have a stretch.
fn beyond_the_turn(system: &System<'_>, [a, electric]: [&[C64]; 2]) -> Power {
    if !system.model().radiates(system.hertz) {
        return Power::default();
    }
    let (edges, omega) = (&system.space().edges, system.i_omega.im);
    let form = |field: &[C64], curl: C64, mass: C64| {
        let of = |weights: &Weights| match weights.stretch {
            Some(_) => weights.scaled(curl, mass),
            None => Weights::default(),
        };
        let (weights, mut load) = (Vec::from_iter(system.weights.iter().map(of)), edges.zeros());
        system.discrete.operators.apply(&weights, field, &mut load);
        owned_dot(edges, &Vec::from_iter(field.iter().map(C64::conj)), &load)
    };
    let mut sums = [form(a, C64::ONE, C64::ZERO), form(electric, C64::ZERO, C64::ONE)];
    system.space().comm().sum(&mut sums);
    let [magnetic, electric] = sums;
    Power {
        loss: 0.5 * (electric.re + omega * magnetic.im),
        electric_energy: 0.25 * electric.im / omega,
        magnetic_energy: 0.25 * magnetic.re,
    }
}
