//! The voltage and the current of each terminal, winding, port and lumped part, with all ports driven as
//! the problem says.

use cotree_linalg::C64;

use crate::discrete::source_loads::SourceLoads;
use crate::discrete::system::System;
use crate::discrete::vectors::add_scaled;
use crate::model::ports::{Ending, Feed};
use crate::outcome::results::{LumpedState, PortState, Power};
use crate::ports::hybrid::Response;
use crate::problem::drive::Drive;
use crate::problem::material::VANISHING_OMEGA;
use crate::problem::port::Connection;

/// `electric` is a stored field with the series voltages `across`. Collective.
pub(crate) fn port_states(
    system: &System<'_>,
    response: &Response,
    (electric, across): (&[C64], &[C64]),
    source: &SourceLoads,
) -> Vec<PortState> {
    let (model, problem, modes) = (system.model(), system.model().problem(), &system.ports);
    let grounds =
        problem.terminals.iter().filter(|terminal| terminal.drive == Drive::Ground).count();
    let has_source = source.current.is_some() || source.charge.is_some();
    // A single ground returns the sum of the other currents, which is more accurate than its own flux.
    let returned = if grounds == 1 && !model.boundary.has_metal && !has_source {
        let fed = model
            .ports()
            .zip(&response.currents)
            .filter(|(port, _)| matches!(port.feed, Feed::Terminal));
        vec![-fed.map(|(_, current)| current).sum::<C64>(); problem.terminals.len()]
    } else {
        terminal_currents(system, response, (electric, across), source)
    };
    let driven = model.ports().zip(response.voltages.iter().zip(&response.currents));
    let mut driven = driven.take(model.port_names().len()).map(|(port, (&voltage, &current))| {
        let (voltage, current) = match port.has_given_current() {
            true => (modes.cleaned(voltage), port.given()),
            false => (port.given(), modes.cleaned(current)),
        };
        PortState { name: port.name.clone(), voltage, current }
    });
    let mut states = Vec::new();
    for (terminal, current) in problem.terminals.iter().zip(returned) {
        match terminal.drive {
            Drive::Ground => states.push(PortState {
                name: terminal.name.clone(),
                voltage: C64::ZERO,
                current: modes.cleaned(current),
            }),
            _ => states.extend(driven.next()),
        }
    }
    states.extend(driven);
    states
}

/// The current that the nodes of each terminal feed into the model.
fn terminal_currents(
    system: &System<'_>,
    response: &Response,
    (electric, across): (&[C64], &[C64]),
    source: &SourceLoads,
) -> Vec<C64> {
    let (space, model) = (system.space(), system.model());
    let (mut flux, mut rows) = (space.edges.zeros(), space.nodes.zeros());
    system.mass_in_series(electric, across, &mut flux);
    source.current.iter().for_each(|current| add_scaled(&mut flux, -C64::ONE, current));
    space.gradient_transposed(&flux, &mut rows);
    source.charge.iter().for_each(|charge| add_scaled(&mut rows, -system.i_omega, charge));
    for (port, _) in model.ports().enumerate().filter(|(_, of)| of.gap().is_some()) {
        system
            .discrete
            .discretisation
            .profile(port)
            .contacts
            .add_to(&mut rows, -response.currents[port]);
    }
    let mut currents = vec![C64::ZERO; model.problem().terminals.len()];
    let terminal_of = space.nodes.spread(|entity| model.boundary.terminal_of[entity]);
    let terminal_of = terminal_of
        .into_iter()
        .zip(space.in_constant())
        .map(|(terminal, counts)| terminal.filter(|_| counts));
    for (row, terminal) in rows[..space.nodes.layout().owned()].iter().zip(terminal_of) {
        if let Some(terminal) = terminal {
            currents[terminal as usize] += row;
        }
    }
    space.comm().sum(&mut currents);
    currents
}

pub(crate) fn lumped_states(system: &System<'_>, response: &Response) -> Vec<LumpedState> {
    let (model, omega) = (system.model(), system.i_omega.im);
    let mean = if system.hertz > 0.0 { 0.5 } else { 1.0 };
    let state = |(port, ending): (usize, Ending)| {
        let Ending::Lumped(part) = ending else { return None };
        let (part, voltage, current) =
            (&model.problem().lumped[part], -response.voltages[port], response.currents[port]);
        // The apparent power of each element.
        let [resistor, inductor, capacitor] = part.elements(system.i_omega).map(|element| {
            element.map_or(0.0, |impedance| match part.connection {
                Connection::Series => mean * current.norm_sqr() * impedance.norm(),
                Connection::Parallel => mean * voltage.norm_sqr() / impedance.norm(),
            })
        });
        // At 0 Hz, what is of second order in the tiny ω that stands in for zero is not real.
        let real = |value: f64| {
            if system.hertz == 0.0 && value < VANISHING_OMEGA.powf(1.5) { 0.0 } else { value }
        };
        let [electric_energy, magnetic_energy] =
            [capacitor, inductor].map(|power| real(power / (2.0 * omega)));
        let power = Power { loss: real(resistor), electric_energy, magnetic_energy };
        let [voltage, current] = [voltage, current].map(|value| system.ports.cleaned(value));
        Some(LumpedState { name: part.name.clone(), voltage, current, power })
    };
    model.ports().map(|port| port.ending).enumerate().filter_map(state).collect()
}
