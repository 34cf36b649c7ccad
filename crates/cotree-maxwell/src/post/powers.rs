//! Losses and energies, with all ports driven as the problem says.

use cotree_linalg::C64;

use crate::discrete::system::System;
use crate::model::ports::Feed;
use crate::outcome::results::{LumpedState, Power, WindingState};
use crate::ports::hybrid::Response;
use crate::problem::material::VANISHING_OMEGA;

pub(crate) struct Powers {
    pub(crate) regions: Vec<Power>,
    /// For each of the problem's surfaces.
    pub(crate) surfaces: Vec<Power>,
    pub(crate) windings: Vec<WindingState>,
    /// With the lumped parts and the windings' wires.
    pub(crate) total: Power,
}

/// `electric` is a stored field with the series voltages `across`. Collective.
pub(crate) fn powers(
    system: &System<'_>,
    a: &[C64],
    (electric, across): (&[C64], &[C64]),
    response: &Response,
    lumped: &[LumpedState],
) -> Powers {
    let (omega, mean) = if system.hertz > 0.0 { (system.i_omega.im, 0.5) } else { (0.0, 1.0) };
    let mut sums = vec![0.0; 3 * system.coefficients.len()];
    let mut forms = system.discrete.energies(a, electric, across);
    let mut in_wires: Vec<f64> =
        forms.drain(system.coefficients.len()..).map(|form| form[0]).collect();
    system.space().comm().sum(&mut in_wires);
    for (region, [curl, mass @ ..]) in forms.into_iter().enumerate() {
        // These forms know nothing of a stretch, so `radiation.rs` adds the regions that have one.
        if system.weights[region].stretch.is_some() {
            continue;
        }
        let material = &system.coefficients[region];
        let (electric, magnetic) = (material.permittivity * mass[0], material.reluctivity * curl);
        let conduction = material.conductivity * mass[material.conduction_term];
        let loss = conduction.re + omega * (magnetic.im - electric.im);
        // A current that lags its field, as a superconductor's does, has a kinetic energy.
        let stored = conduction.im / system.i_omega.im;
        let (electric, magnetic) = (electric + stored.max(0.0), magnetic - stored.min(0.0));
        for (sum, value) in
            sums[3 * region..].iter_mut().zip([loss, electric.re / 2.0, magnetic.re / 2.0])
        {
            *sum += mean * value;
        }
    }
    system.space().comm().sum(&mut sums);
    // At 0 Hz, the tiny ω that stands in for zero drives charging and eddy currents, whose loss is not real.
    let stored: f64 =
        sums.as_chunks().0.iter().map(|[_, electric, magnetic]| electric + magnetic).sum();
    let noise = if system.hertz == 0.0 { VANISHING_OMEGA * stored } else { 0.0 };
    let power = |[loss, electric_energy, magnetic_energy]: [f64; 3]| Power {
        loss: if loss.abs() <= noise { 0.0 } else { loss },
        electric_energy,
        magnetic_energy,
    };
    let mut total = power([0, 1, 2].map(|k| sums.iter().skip(k).step_by(3).sum()));
    let (model, problem) = (system.model(), system.model().problem());
    let mut of_wires = system.weights[system.coefficients.len()..].iter().zip(in_wires);
    let mut windings = Vec::new();
    for (port, &current) in model.ports().zip(&response.currents) {
        let Feed::Winding(index) = port.feed else { continue };
        let (winding, packing) =
            (&problem.windings[index], &system.discrete.windings[index].packing);
        let square = mean * system.ports.cleaned(current).norm_sqr();
        let series =
            winding.wire.map(|wire| wire.series(packing, system.hertz)).unwrap_or_default();
        let in_field = winding.wire.and_then(|_| of_wires.next());
        let in_field = in_field.map_or(C64::ZERO, |(weights, form)| mean * weights.curl * form);
        let alternating = f64::from(system.hertz > 0.0) * square;
        let state = WindingState {
            name: winding.name.clone(),
            wire_length: packing.length,
            dc_resistance: winding.resistance + series.direct,
            dc_loss: (winding.resistance + series.direct) * square,
            skin_loss: series.skin.re * alternating,
            proximity_loss: series.proximity.re * alternating + omega * in_field.im,
        };
        total.loss += state.dc_loss + state.skin_loss + state.proximity_loss;
        total.magnetic_energy +=
            (series.total().im / system.i_omega.im * square + in_field.re) / 2.0;
        windings.push(state);
    }
    for LumpedState { power, .. } in lumped {
        total.loss += power.loss;
        total.electric_energy += power.electric_energy;
        total.magnetic_energy += power.magnetic_energy;
    }
    let mut regions: Vec<Power> = sums.as_chunks().0.iter().copied().map(power).collect();
    let mut surfaces = vec![Power::default(); problem.surfaces.len()];
    for (power, &surface) in
        regions.drain(problem.materials.len()..).zip(&model.parts().sheets.surfaces)
    {
        surfaces[surface] = power;
    }
    Powers { regions, surfaces, windings, total }
}
