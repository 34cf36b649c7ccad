//! `summary.json`: the status, the costs and the main results of a run, for scripts to read.

use cotree_maxwell::{Power, WindingState};
use serde_json::{Map, Value, json};

use crate::cells::SHAPE_NAMES;
use crate::digest::Digest;
use crate::digest::coils::Tuning;
use crate::digest::costs::{Costs, RankCost, Spread};
use crate::digest::parts::surface_powers;
use crate::solution::Record;
use crate::{Outcome, field_file_name};

const FORMAT_VERSION: u32 = 1;

pub(crate) fn json(digest: &Digest) -> Value {
    let (problem, costs) = (digest.model.problem(), digest.costs);
    let (scalar, vector) = problem.mesh.function_counts(&problem.geometry);
    let cells = problem.mesh.cells();
    let ((status, failure), passes) = (status(digest.outcome), digest.plan.passes.as_ref());
    let frequencies =
        digest.records.iter().map(|&(index, record)| frequency(digest, index, record));
    without_nulls(json!({
        "format_version": FORMAT_VERSION,
        "cotree_version": env!("CARGO_PKG_VERSION"),
        "status": status,
        "failure": failure,
        "ranks": costs.ranks,
        "elements": if cells.is_some() { "native" } else { "patches" },
        "cells": cells.map(|cells| {
            object(SHAPE_NAMES.into_iter().map(|(shape, name)| (name, json!(cells.total_of(shape)))))
        }),
        "patches": problem.geometry.patches().len(),
        "degree": problem.mesh.degree(),
        "dofs": { "scalar": scalar, "vector": vector },
        "accuracy": passes.map(|passes| json!({ "wanted": passes.wanted, "met": passes.met })),
        "passes": passes.map(|passes| &passes.list),
        "ports": digest.model.port_names(),
        "tuning": tuning(digest),
        "seconds": object(costs.phases.iter().map(|(name, spread)| (name, json!(spread.max)))),
        "peak_memory_mb": costs.peak_memory_mb,
        "parallel": (!costs.by_rank.is_empty()).then(|| parallel(costs, cells.is_some())),
        "warnings": digest.warnings(),
        "notes": digest.notes(),
        "frequencies_planned": digest.plan.frequencies.len(),
        "frequencies_resumed": digest.resumed,
        "frequencies": frequencies.collect::<Vec<_>>(),
    }))
}

/// The word for how a run stands, and why it failed if it did.
pub(crate) fn status(outcome: Option<&Outcome>) -> (&'static str, Option<&str>) {
    match outcome {
        None => ("running", None),
        Some(Outcome::Finished) => ("finished", None),
        Some(Outcome::Stopped) => ("stopped", None),
        Some(Outcome::Failed(why)) => ("failed", Some(why)),
    }
}

/// By port, its resonance and its largest Q, if the sweep shows any.
fn tuning(digest: &Digest) -> Option<Value> {
    let ports = digest.model.port_names().into_iter().enumerate().map(|(port, name)| {
        let Tuning { resonance, largest_q } =
            Tuning::of(digest.records.iter().map(|at| at.1), port);
        let (q, hertz) = largest_q.unzip();
        (
            name,
            without_nulls(
                json!({ "resonance_hz": resonance, "largest_q": q, "largest_q_hz": hertz }),
            ),
        )
    });
    Some(object(ports.filter(|(_, own)| *own != json!({})))).filter(|all| *all != json!({}))
}

fn frequency(digest: &Digest, index: usize, record: &Record) -> Value {
    let results = &record.results;
    let terminals = results.terminals.iter().map(|port| {
        let (voltage, current) = (port.voltage, port.current);
        let state =
            json!({ "voltage": [voltage.re, voltage.im], "current": [current.re, current.im] });
        (&port.name, state)
    });
    let labels = digest.model.problem().geometry.regions();
    let mut regions: Vec<_> = labels
        .iter()
        .zip(&results.regions)
        .map(|(label, of)| (label.to_string(), power(of)))
        .collect();
    for core in &results.cores {
        let Some((_, region)) = regions.get_mut(core.region) else { continue };
        region["peak_flux_density_t"] = json!(core.peak_flux_density);
        region["saturated_share"] = json!(core.saturated_share);
        region["core_loss_w"] = json!(core.core_loss);
        *region = without_nulls(region.take());
    }
    let lumped = object(results.lumped.iter().map(|part| {
        let mut state = power(&part.power);
        state["voltage"] = json!([part.voltage.re, part.voltage.im]);
        state["current"] = json!([part.current.re, part.current.im]);
        (&part.name, state)
    }));
    let surfaces = surface_powers(digest.model.problem(), results);
    let surfaces = object(surfaces.map(|(name, of)| (name, power(of))));
    let errors = &results.errors;
    let errors = without_nulls(json!({
        "a_hcurl": errors.a_hcurl,
        "a_l2": errors.a_l2,
        "curl_a_l2": errors.curl_a_l2,
        "phi_h1": errors.phi_h1,
    }));
    without_nulls(json!({
        "index": index,
        "frequency_hz": results.frequency,
        "converged": true,
        "interpolated": record.interpolated,
        "iterations": { "eqs": results.iterations.eqs, "maxwell": results.iterations.maxwell },
        "residual": results.residuals.last(),
        "gauge_residual": results.gauge_residual,
        "seconds": record.seconds,
        "loss_w": results.total.loss,
        "radiated_w": results.radiated,
        "electric_energy_j": results.total.electric_energy,
        "magnetic_energy_j": results.total.magnetic_energy,
        "terminals": object(terminals),
        "regions": object(regions.into_iter()),
        "lumped": (lumped != json!({})).then_some(lumped),
        "surfaces": (surfaces != json!({})).then_some(surfaces),
        "windings": (!results.windings.is_empty()).then(|| object(results.windings.iter().map(winding))),
        "errors": (errors != json!({})).then_some(errors),
        "error_estimate": record.errors().map(|estimate| without_nulls(json!(estimate))),
        "field_file": (!digest.plan.fields.is_empty()).then(|| field_file_name(index)),
        "warnings": record.warnings,
    }))
}

fn winding(state: &WindingState) -> (&String, Value) {
    let figures = json!({
        "wire_length_m": state.wire_length,
        "dc_resistance_ohm": state.dc_resistance,
        "dc_loss_w": state.dc_loss,
        "skin_loss_w": state.skin_loss,
        "proximity_loss_w": state.proximity_loss,
    });
    (&state.name, figures)
}

fn power(power: &Power) -> Value {
    json!({
        "loss_w": power.loss,
        "electric_energy_j": power.electric_energy,
        "magnetic_energy_j": power.magnetic_energy,
    })
}

fn parallel(costs: &Costs, is_native: bool) -> Value {
    let ranks = &costs.by_rank;
    let list = |figure: fn(&RankCost) -> f64| ranks.iter().map(figure).collect::<Vec<_>>();
    let counts =
        |figure: fn(&RankCost) -> f64| ranks.iter().map(|r| figure(r) as u64).collect::<Vec<_>>();
    let imbalance = |figure: fn(&RankCost) -> f64| Spread::of(ranks.iter().map(figure)).imbalance();
    let traffic =
        |figure: fn(&RankCost, usize) -> f64| {
            let kinds = ["messages", "bytes", "reductions"].into_iter().enumerate();
            object(kinds.map(|(kind, name)| {
                (name, json!(Spread::of(ranks.iter().map(|r| figure(r, kind)))))
            }))
        };
    let tiles = counts(|rank| rank.tiles);
    without_nulls(json!({
        "seconds": object(costs.phases.iter().map(|(name, spread)| (name, json!(spread)))),
        "peak_memory_mb": list(|rank| rank.peak_memory_mb),
        "start_memory_mb": list(|rank| rank.start_memory_mb),
        "patches": if is_native { vec![0; tiles.len()] } else { tiles.clone() },
        "cells": is_native.then_some(&tiles),
        "edge_functions": counts(|rank| rank.edge_functions),
        "imbalance": {
            "edge_functions": imbalance(|rank| rank.edge_functions),
            "memory": imbalance(|rank| rank.peak_memory_mb),
        },
        "traffic": traffic(|rank, kind| rank.traffic[kind]),
        "traffic_per_iteration": traffic(|rank, kind| rank.step_traffic[kind] / rank.step_iterations.max(1.0)),
    }))
}

fn object(entries: impl Iterator<Item = (impl Into<String>, Value)>) -> Value {
    Value::Object(entries.map(|(key, value)| (key.into(), value)).collect::<Map<_, _>>())
}

/// Removes an object's null entries, because the summary leaves out the keys that do not apply.
fn without_nulls(mut value: Value) -> Value {
    if let Value::Object(entries) = &mut value {
        entries.retain(|_, value| !value.is_null());
    }
    value
}
