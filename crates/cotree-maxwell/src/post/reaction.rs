//! From the unit excitations to the results.

use cotree_fem::Weights;
use cotree_linalg::{C64, modulus};
use nalgebra::DMatrix;

use crate::accuracy::estimate;
use crate::discrete::source_loads::SourceLoads;
use crate::discrete::system::{Nodal, System};
use crate::discrete::timings::Phase;
use crate::discrete::vectors::{dot, norm, owned_dot};
use crate::model::ports::{Feed, ModelPort};
use crate::outcome::error::SolveError;
use crate::outcome::results::{Power, Results, Solution};
use crate::ports::frequency_check::infinite_current;
use crate::ports::hybrid::Response;
use crate::ports::network::Network;
use crate::post::cores::cores;
use crate::post::exact_errors::exact_errors;
use crate::post::port_states::{lumped_states, port_states};
use crate::post::powers::{Powers, powers};
use crate::post::radiation::take_out_layers;
use crate::problem::input_error::{InputError, Subject};
use crate::problem::settings::Formulation;
use crate::solve::excitation::{Effort, Excitation};
use crate::solve::witness::least_real_share;

/// The original formulation has broken down if its relative gauge residual is above this. The error of
/// E outside the conductors is about as large as that residual.
const BROKEN_GAUGE: f64 = 1e-4;
/// At 0 Hz, more amperes than this for each volt flow only because the tiny ω that stands in for zero is
/// all that limits them.
const SHORT: f64 = 1e20;

/// [`solution_of`] with an error estimate, if the settings ask for one. It does its own timing. Collective.
pub(crate) fn estimated_solution(
    system: &System<'_>,
    excitations: &[Excitation],
    source: &SourceLoads,
    effort: Effort,
) -> Result<Solution, SolveError> {
    let (timings, modes) = (&system.discrete.timings, system.ports.len());
    let (mut solution, reactions) =
        timings.time(Phase::Results, || solution_of(system, excitations, source, effort))?;
    if system.discrete.settings.estimate_errors && !system.model().port_names().is_empty() {
        let (errors, indicators) =
            timings.time(Phase::Estimate, || estimate(system, &excitations[..modes], &reactions));
        (solution.results.error_estimate, solution.indicators) = (Some(errors), Some(indicators));
    }
    Ok(solution)
}

/// `excitations` has one for each port, then one for the source if there is any. Also returns the reactions
/// between them. Collective.
pub(crate) fn solution_of(
    system: &System<'_>,
    excitations: &[Excitation],
    source: &SourceLoads,
    effort: Effort,
) -> Result<(Solution, DMatrix<C64>), SolveError> {
    let (reactions, gauge_residual) = reactions(system, excitations, source);
    let (model, discretisation) = (system.model(), system.discrete.discretisation);
    let response = respond(system, &reactions)?;
    let mut driven = Excitation::zero(system);
    for (amplitude, excitation) in response.amplitudes.iter().chain([&C64::ONE]).zip(excitations) {
        driven.add(*amplitude, excitation);
    }
    let induces = system.hertz > 0.0 || model.problem().has_superconductor();
    let electric = driven.electric(if induces { system.i_omega } else { C64::ZERO });
    let lumped = lumped_states(system, &response);
    let Powers { mut regions, surfaces, windings, mut total } =
        powers(system, &driven.a, (&electric, &driven.across), &response, &lumped);
    let radiated = take_out_layers(system, [&driven.a, &electric], &mut regions, &mut total);
    let terminals = port_states(system, &response, (&electric, &driven.across), source);

    let amplitude = |(index, port): (usize, &ModelPort)| match port.feed {
        Feed::Terminal => None,
        _ if port.by_voltage() => Some(driven.across[index]),
        _ => Some(system.ports.cleaned(response.currents[index])),
    };
    let amplitudes = model.ports().enumerate().filter_map(amplitude).collect();
    discretisation.add_series_fields(&mut driven.gradient, &driven.across);
    let fields =
        discretisation.fields(system.hertz, driven.phi, driven.gradient, driven.a, amplitudes);
    let results = Results {
        frequency: system.hertz,
        iterations: effort.iterations,
        residuals: effort.residuals,
        gauge_residual,
        network: system.ports.network(model, &reactions),
        error_estimate: None,
        terminals,
        regions,
        lumped,
        surfaces,
        windings,
        total,
        radiated,
        cores: cores(discretisation, system.hertz, &fields.a),
        errors: exact_errors(discretisation, &fields),
        step_traffic: effort.traffic,
    };
    Ok((Solution { results: checked(system, results)?, fields, indicators: None }, reactions))
}

/// Only the port matrices of [`solution_of`], for a model with no source. Collective.
pub(crate) fn network_of(system: &System<'_>, excitations: &[Excitation]) -> Network {
    system.ports.network(system.model(), &reactions(system, excitations, &SourceLoads::default()).0)
}

/// Refuses drives that have no finite answer.
fn respond(system: &System<'_>, reactions: &DMatrix<C64>) -> Result<Response, InputError> {
    let (model, modes) = (system.model(), &system.ports);
    let response = modes.respond(model, reactions).ok_or_else(|| overflow(system.hertz))?;
    let largest = model.ports().map(|port| modulus(port.given())).fold(0.0, f64::max);
    let is_short = |(port, current): &(&ModelPort, &C64)| {
        system.hertz == 0.0 && port.given() != C64::ZERO && modulus(**current) > SHORT * largest
    };
    match model.ports().zip(&response.currents).find(is_short) {
        Some((port, _)) => Err(infinite_current(port)),
        None => Ok(response),
    }
}

fn overflow(hertz: f64) -> InputError {
    let message =
        format!("the fields overflow at {hertz} Hz; check the drives, the sources and the unit");
    InputError::new(Subject::Model, message)
}

/// Refuses results that rounding or overflow has ruined.
fn checked(system: &System<'_>, results: Results) -> Result<Results, SolveError> {
    let (hertz, gauge_residual) = (system.hertz, results.gauge_residual);
    if system.discrete.settings.formulation == Formulation::Original
        && gauge_residual > BROKEN_GAUGE
    {
        let results = gauge_residual.is_finite().then(|| Box::new(results));
        return Err(SolveError::Breakdown { frequency: hertz, results });
    }
    let Power { loss, electric_energy, magnetic_energy } = results.total;
    if !(loss + electric_energy + magnetic_energy).is_finite() {
        return Err(overflow(hertz).into());
    }
    Ok(results)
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
    let electrics: Vec<_> = excitations.iter().map(|each| each.electric(i_omega)).collect();
    // This rank's share of the voltage that an excitation has across a current mode.
    let voltage = |mode: usize, of: &Excitation| match mode < ports.len() && !ports.by_voltage(mode)
    {
        true => {
            i_omega * system.current_dot(mode, &of.a)
                + f64::from(space.comm().rank() == 0) * of.across[mode]
        }
        false => C64::ZERO,
    };
    let mut gauge_residual: f64 = 0.0;
    for (k, excitation) in excitations.iter().enumerate() {
        system.curl_and_mass(&excitation.a, &mut curl, &mut flux);
        let residual = relative_divergence(system, &flux);
        gauge_residual =
            if residual.is_nan() { f64::INFINITY } else { gauge_residual.max(residual) };
        let tested = system.mass_in_series(&electrics[k], &excitation.across, &mut flux);
        for (j, (other, electric)) in excitations[..=k].iter().zip(&electrics).enumerate() {
            let mut reaction = owned_dot(edges, electric, &flux)
                + dot(&other.across, &tested)
                + i_omega * owned_dot(edges, &other.a, &curl);
            reaction -= voltage(j, excitation) + voltage(k, other);
            if let (true, Some(charge)) = (k == ports.len(), &source.charge) {
                reaction -= i_omega * owned_dot(&space.nodes, charge, &other.phi);
            }
            if let (true, Some(current)) = (j < k && k == ports.len(), &source.current) {
                // The potential of a charged conductor is huge toward 0 Hz, or its reactions are tiny, and
                // the rounding of this term would swamp them.
                reaction = if ports.natural_amplitude(j) != C64::ONE || ports.is_static(j) {
                    -voltage(j, excitation)
                } else {
                    let mut outside = electric.clone();
                    system.discrete.discretisation.add_series_fields(&mut outside, &other.across);
                    reaction - owned_dot(edges, current, &outside)
                };
            }
            (matrix[(j, k)], matrix[(k, j)]) = (reaction, reaction);
        }
    }
    space.comm().sum(matrix.as_mut_slice());
    take_small_parts_from_losses(system, excitations, &electrics, &mut matrix);
    (matrix, gauge_residual)
}

/// Where a port loses almost nothing, the real part of F is smaller than the error of its imaginary
/// part. It is then taken from the losses. Their error is of first order in the solver's, but it is
/// relative to the losses themselves.
fn take_small_parts_from_losses(
    system: &System<'_>,
    excitations: &[Excitation],
    electrics: &[Vec<C64>],
    matrix: &mut DMatrix<C64>,
) {
    let (edges, ports, omega) = (&system.space().edges, &system.ports, system.i_omega.im);
    let drowned = least_real_share(system);
    let is_small = |&port: &usize| {
        system.hertz > 0.0
            && matrix[(port, port)].re.abs() < drowned * matrix[(port, port)].im.abs()
    };
    let mut small: Vec<usize> = (0..ports.len()).filter(is_small).collect();
    system.space().comm().broadcast(0, &mut small);
    let lossy = |of: fn(&Weights, f64) -> Weights| {
        system.weights.iter().map(|weights| of(weights, omega)).collect::<Vec<_>>()
    };
    // In a stretched region the metric is complex too, so the real part is taken of the whole product.
    let electric = lossy(|weights, _| match weights.stretch {
        Some(_) => weights.scaled(C64::ZERO, C64::ONE),
        None => Weights { mass: weights.mass.map(|mass| mass.re.into()), ..Weights::default() },
    });
    let magnetic = lossy(|weights, omega| match weights.stretch {
        Some(_) => weights.scaled(-C64::I * omega, C64::ZERO),
        None => Weights { curl: (omega * weights.curl.im).into(), ..Weights::default() },
    });
    for &k in &small {
        let mut loads = [edges.zeros(), edges.zeros()];
        let tested =
            system.discrete.weigh(&electric, &electrics[k], &excitations[k].across, &mut loads[0]);
        system.discrete.operators.apply(&magnetic, &excitations[k].a, &mut loads[1]);
        loads.iter_mut().flatten().for_each(|load| *load = load.conj());
        let tested: Vec<C64> = tested.iter().map(C64::conj).collect();
        let peers =
            || small.iter().copied().filter(|&j| ports.by_voltage(j) == ports.by_voltage(k));
        let loss = |j: usize| {
            owned_dot(edges, &electrics[j], &loads[0])
                + dot(&excitations[j].across, &tested)
                + owned_dot(edges, &excitations[j].a, &loads[1])
        };
        let mut losses: Vec<C64> = peers().map(loss).collect();
        system.space().comm().sum(&mut losses);
        for (j, loss) in peers().zip(losses) {
            matrix[(j, k)].re = if ports.by_voltage(k) { loss.re } else { -loss.re };
        }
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
