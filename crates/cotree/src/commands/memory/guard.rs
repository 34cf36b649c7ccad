//! Refuses a solve that clearly cannot fit, which is kinder than being killed for it later.

use std::collections::HashMap;

use cotree_maxwell::{Comm, LinearSolver, Problem};

use super::pools::pools;
use crate::Case;
use crate::failure::Failure;
use crate::wording::bytes;

/// How far above a limit the estimate must be. The direct solver's is the rougher.
const SLACK: f64 = 1.5;
const DIRECT_SLACK: f64 = 2.0;
/// More than an edge function takes in any but a tiny model.
const MOST_BYTES: f64 = 2e4;
const MOST_DIRECT_BYTES: f64 = 5e5;
/// More than each port adds to that, and than a rank takes for itself and for each patch.
const MOST_PORT_BYTES: f64 = 600.0;
const MOST_RANK_BYTES: [f64; 2] = [1e8, 2e3];

/// Collective. `team` holds one copy of the model. Returns a warning if the solve may not fit.
pub(crate) fn check(world: &Comm, team: &Comm, case: &Case) -> Result<Option<String>, Failure> {
    let (slack, most_bytes) = match case.settings().solver {
        LinearSolver::Direct => (DIRECT_SLACK, MOST_DIRECT_BYTES),
        _ => (SLACK, MOST_BYTES),
    };
    let pools = pools(world);
    // The estimate takes a partition and an ordering, which a small model is spared.
    let largest = case.finer_model().unwrap_or(case.model());
    let Problem { geometry, mesh, .. } = largest.problem();
    let each_edge = most_bytes + MOST_PORT_BYTES * largest.port_names().len() as f64;
    let each_copy = each_edge * mesh.function_counts(geometry).1 as f64;
    let each_rank = MOST_RANK_BYTES[0] + MOST_RANK_BYTES[1] * geometry.patches().len() as f64;
    let bound = world.size() as f64 * (each_copy / team.size() as f64 + each_rank);
    if !world.any(pools.iter().any(|pool| bound > pool.bytes)) {
        return Ok(None);
    }

    let mut needs = if team.rank() == 0 { case.memory_estimate(team.size()) } else { Vec::new() };
    team.broadcast(0, &mut needs);
    let mut draws: Vec<_> = pools.iter().map(|pool| [pool.id, needs[team.rank()]]).collect();
    // A control group that is mounted twice still counts once.
    draws.sort_unstable();
    draws.dedup();
    let mut drawn = HashMap::<u64, f64>::new();
    for [id, need] in world.all_gather(&draws) {
        *drawn.entry(id).or_default() += need as f64;
    }
    let shortage = |factor: f64| {
        let short = pools.iter().find(|pool| drawn[&pool.id] > factor * pool.bytes);
        world.first_error(short.map(|pool| {
            let (need, limit) = (bytes(drawn[&pool.id]), bytes(pool.bytes));
            format!(
                "the solve needs about {need} of memory {} {limit}; {}",
                pool.place, pool.remedy
            )
        }))
    };
    match shortage(slack) {
        Some(message) => Err(case.too_large(message).into()),
        None => Ok(shortage(1.0)),
    }
}
