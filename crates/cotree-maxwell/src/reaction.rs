//! From the unit excitations to the results.

use cotree_linalg::C64;
use nalgebra::DMatrix;

use crate::excitation::{Effort, Excitation};
use crate::material::{Coefficients, VANISHING_OMEGA};
use crate::network::Response;
use crate::sources::SourceLoads;
use crate::system::{Nodal, System, add_scaled, norm, owned_dot};
use crate::{Drive, Model, PortState, Power, Results, Solution, exact};

/// `excitations` has one for each port, then one for the source if there is any. Collective.
pub(crate) fn solution(
    system: &System<'_>,
    excitations: &[Excitation],
    source: &SourceLoads,
    effort: Effort,
) -> Solution {
    let (reactions, gauge_residual) = reactions(system, excitations, source);
    let response = system.ports.respond(&reactions);
    let mut driven = Excitation::zero(system);
    for (amplitude, excitation) in response.amplitudes.iter().chain([&C64::ONE]).zip(excitations) {
        driven.add(*amplitude, excitation);
    }
    let electric = driven.electric(if system.hertz > 0.0 { system.i_omega } else { C64::ZERO });
    let winding_currents = response.currents[system.ports.terminals()..].to_vec();
    let (regions, total) = powers(system, &driven.a, &electric, &winding_currents);
    let terminals = port_states(system, &response, &electric, source);

    let discretisation = system.shared.discretisation;
    let fields = discretisation.fields(
        system.hertz,
        driven.phi,
        driven.gradient,
        driven.a,
        winding_currents,
    );
    let results = Results {
        frequency: system.hertz,
        iterations: effort.iterations,
        residuals: effort.residuals,
        gauge_residual,
        network: system.ports.network(&reactions),
        terminals,
        regions,
        total,
        errors: exact::errors(discretisation, &fields),
        step_traffic: effort.traffic,
    };
    Solution { results, fields }
}

/// The matrix F = eᵀ M e + iω aᵀ K a − jᵀ e − eᵀ j between the excitations, with no conjugates,
/// and the largest gauge residual. F is stationary, so its error is the square of the solver's.
fn reactions(
    system: &System<'_>,
    excitations: &[Excitation],
    source: &SourceLoads,
) -> (DMatrix<C64>, f64) {
    let (space, i_omega, ports) = (system.space(), system.i_omega, &system.ports);
    let (edges, count) = (&space.edges, excitations.len());
    let mut matrix = DMatrix::zeros(count, count);
    let (mut curl, mut flux) = (edges.zeros(), edges.zeros());
    let mut gauge_residual: f64 = 0.0;
    for (k, excitation) in excitations.iter().enumerate() {
        system.curl_and_mass(&excitation.a, &mut curl, &mut flux);
        let residual = relative_divergence(system, &flux);
        gauge_residual =
            if residual.is_nan() { f64::INFINITY } else { gauge_residual.max(residual) };
        system.mass(&excitation.electric(i_omega), &mut flux);
        for (j, other) in excitations[..=k].iter().enumerate() {
            let electric = other.electric(i_omega);
            let mut reaction =
                owned_dot(edges, &electric, &flux) + i_omega * owned_dot(edges, &other.a, &curl);
            for (port, tested) in [(j, excitation), (k, other)] {
                if let Some(load) = port
                    .checked_sub(ports.terminals())
                    .and_then(|w| system.shared.winding_loads.get(w))
                {
                    reaction -= i_omega * owned_dot(edges, load, &tested.a);
                }
            }
            if let (true, Some(charge)) = (k == ports.len(), &source.charge) {
                reaction -= i_omega * owned_dot(&space.nodes, charge, &other.phi);
            }
            if let (true, Some(current)) = (j < k && k == ports.len(), &source.current) {
                // At 0 Hz an open port's reactions are charges, far below this one's rounding.
                let is_open = j < ports.terminals() && ports.is_singular(j);
                reaction = if is_open {
                    C64::ZERO
                } else {
                    reaction - owned_dot(edges, current, &electric)
                };
            }
            (matrix[(j, k)], matrix[(k, j)]) = (reaction, reaction);
        }
    }
    space.comm().sum(matrix.as_mut_slice());
    // With nothing to lose power in, the real parts are the solver's error, of either sign.
    if system.coefficients.iter().all(Coefficients::is_lossless) {
        matrix.view_mut((0, 0), (ports.len(), ports.len())).apply(|value| value.re = 0.0);
    }
    subtract_winding_resistances(system.model(), &mut matrix);
    (matrix, gauge_residual)
}

pub(crate) fn subtract_winding_resistances(model: &Model, reactions: &mut DMatrix<C64>) {
    let windings = &model.problem().windings;
    for (port, winding) in (model.ports().count() - windings.len()..).zip(windings) {
        reactions[(port, port)] -= winding.resistance;
    }
}

/// The gauge rows of `flux` = M(κ) a over the flux itself, each entry divided by its own |κ|.
fn relative_divergence(system: &System<'_>, flux: &[C64]) -> f64 {
    let space = system.space();
    let mut rows = space.nodes.zeros();
    system.basis(Nodal::Gauge).divergence(flux, &mut rows);
    let divergence = norm(
        &space.nodes,
        rows.iter().zip(system.row_scales(Nodal::Gauge)).map(|(row, scale)| row * scale),
    );
    let scales =
        system.spread_best(&space.edges, |region| 1.0 / system.coefficients[region].kappa.norm());
    let size = norm(&space.edges, flux.iter().zip(scales).map(|(flux, scale)| flux * scale));
    if divergence == 0.0 { 0.0 } else { divergence / size }
}

/// By region, and in all.
fn powers(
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

fn port_states(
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
