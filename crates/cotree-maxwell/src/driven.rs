//! Losses, energies and the terminals' states, with all ports driven as the problem says.

use cotree_linalg::C64;

use crate::material::VANISHING_OMEGA;
use crate::network::Response;
use crate::sources::SourceLoads;
use crate::system::{System, add_scaled};
use crate::{Drive, PortState, Power};

/// By region, and in all.
pub(crate) fn powers(
    system: &System<'_>,
    a: &[C64],
    electric: &[C64],
    winding_currents: &[C64],
) -> (Vec<Power>, Power) {
    let (omega, mean) = if system.hertz > 0.0 { (system.i_omega.im, 0.5) } else { (0.0, 1.0) };
    let mut sums = vec![0.0; 3 * system.coefficients.len()];
    let forms = system.shared.operators.energies(a, electric);
    for (region, [curl, mass @ ..]) in system.shared.discretisation.regions().zip(forms) {
        let material = &system.coefficients[region];
        let (electric, magnetic) = (material.permittivity * mass[0], material.reluctivity * curl);
        let loss = material.conductivity * mass[material.conduction_term]
            + omega * (magnetic.im - electric.im);
        for (sum, value) in
            sums[3 * region..].iter_mut().zip([loss, electric.re / 2.0, magnetic.re / 2.0])
        {
            *sum += mean * value;
        }
    }
    system.space().comm().sum(&mut sums);
    // At 0 Hz the charging currents of the vanishing ω leave a loss that is not there.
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

pub(crate) fn port_states(
    system: &System<'_>,
    response: &Response,
    electric: &[C64],
    source: &SourceLoads,
) -> Vec<PortState> {
    let (problem, ports) = (system.model().problem(), &system.ports);
    let grounds = problem.terminals.len() - ports.terminals();
    let has_source = source.current.is_some() || source.charge.is_some();
    let returned = if grounds == 1 && !system.model().boundary.has_metal && !has_source {
        vec![-response.currents[..ports.terminals()].iter().sum::<C64>(); problem.terminals.len()]
    } else {
        terminal_currents(system, electric, source)
    };
    let mut of_ports = system.model().ports().zip(response.voltages.iter().zip(&response.currents));
    let mut next_port = || {
        of_ports.next().map(|((_, name, _), (&voltage, &current))| PortState {
            name: name.into(),
            voltage,
            current,
        })
    };
    let mut states = Vec::new();
    for (terminal, current) in problem.terminals.iter().zip(returned) {
        match terminal.drive {
            Drive::Ground => states.push(PortState {
                name: terminal.name.clone(),
                voltage: C64::ZERO,
                current: ports.cleaned(current),
            }),
            _ => states.extend(next_port()),
        }
    }
    states.extend(std::iter::from_fn(next_port));
    states
}

/// The current that the nodes of each terminal feed into the model.
fn terminal_currents(system: &System<'_>, electric: &[C64], source: &SourceLoads) -> Vec<C64> {
    let space = system.space();
    let (mut flux, mut rows) = (space.edges.zeros(), space.nodes.zeros());
    system.mass(electric, &mut flux);
    source.current.iter().for_each(|current| add_scaled(&mut flux, -C64::ONE, current));
    space.gradient_transposed(&flux, &mut rows);
    source.charge.iter().for_each(|charge| add_scaled(&mut rows, -system.i_omega, charge));
    let mut currents = vec![C64::ZERO; system.model().problem().terminals.len()];
    let terminal_of = space.nodes.spread(|entity| system.model().boundary.terminal_of[entity]);
    for (row, terminal) in rows[..space.nodes.layout().owned()].iter().zip(terminal_of) {
        if let Some(terminal) = terminal {
            currents[terminal as usize] += row;
        }
    }
    space.comm().sum(&mut currents);
    currents
}
