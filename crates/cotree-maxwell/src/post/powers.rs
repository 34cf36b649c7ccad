//! Losses and energies, with all ports driven as the problem says.

use cotree_linalg::C64;

use crate::discrete::system::System;
use crate::outcome::results::Power;
use crate::problem::material::VANISHING_OMEGA;

/// By region, and in all.
pub(crate) fn powers(
    system: &System<'_>,
    a: &[C64],
    electric: &[C64],
    winding_currents: &[C64],
) -> (Vec<Power>, Power) {
    let (omega, mean) = if system.hertz > 0.0 { (system.i_omega.im, 0.5) } else { (0.0, 1.0) };
    let mut sums = vec![0.0; 3 * system.coefficients.len()];
    let forms = system.discrete.operators.energies(a, electric);
    for (region, [curl, mass @ ..]) in forms.into_iter().enumerate() {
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
    // At 0 Hz, the tiny ω that stands in for zero drives charging currents, whose loss is not real.
    let stored: f64 = sums.iter().skip(1).step_by(3).sum();
    let noise = if system.hertz == 0.0 { VANISHING_OMEGA * stored } else { 0.0 };
    let power = |[loss, electric_energy, magnetic_energy]: [f64; 3]| Power {
        loss: if loss.abs() <= noise { 0.0 } else { loss },
        electric_energy,
        magnetic_energy,
    };
    let mut total = power([0, 1, 2].map(|k| sums.iter().skip(k).step_by(3).sum()));
    for (winding, current) in system.model().problem().windings.iter().zip(winding_currents) {
        total.loss += mean * winding.resistance * current.norm_sqr();
    }
    (sums.as_chunks().0.iter().copied().map(power).collect(), total)
}
