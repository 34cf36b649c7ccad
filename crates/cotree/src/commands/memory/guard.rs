//! Refuses a solve that clearly cannot fit, which is kinder than being killed for it later.

use std::collections::HashMap;

use cotree_linalg::MemoryPool;
use cotree_maxwell::{Comm, LinearSolver, Problem};

use super::pools::pools;
use super::request::MARGIN;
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
/// What earlier passes leave behind on a rank, in the libraries' buffers and in the heap. It counts only
/// on small models, where the margin alone does not cover it.
const LEFT_BY_PASSES: u64 = 30_000_000;

/// Collective. `team` holds one copy of the model. Returns a warning if the solve may not fit.
pub(crate) fn check(world: &Comm, team: &Comm, case: &Case) -> Result<Option<String>, Failure> {
    let slack = if case.settings().solver == LinearSolver::Direct { DIRECT_SLACK } else { SLACK };
    let demands = demands(world, team, case, pools(world), 0);
    let shortage = |factor: f64| {
        let short = demands.iter().find(|(pool, need)| *need > factor * pool.bytes);
        world.first_error(short.map(|(pool, need)| {
            let (need, limit) = (bytes(*need), bytes(pool.bytes));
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

/// Collective. If a mesh that the passes have chosen leaves no safe margin of memory: by what factor
/// it is too large, and the end of a sentence that says so.
pub(crate) fn excess(world: &Comm, team: &Comm, case: &Case) -> Option<(f64, String)> {
    let margin = if case.settings().solver == LinearSolver::Direct { DIRECT_SLACK } else { MARGIN };
    let mut pools = pools(world);
    // Libraries reserve addresses that they never use, and `ulimit -v` counts those too.
    let limited = pools.iter_mut().filter(|pool| Some(pool.bytes) == address_limit());
    limited.for_each(|pool| pool.bytes = (pool.bytes - unused_addresses()).max(1.0));
    let demands = demands(world, team, case, pools, LEFT_BY_PASSES);
    let excess = |(pool, need): &(MemoryPool, f64)| margin * need / pool.bytes;
    let mut largest = [demands.iter().map(excess).fold(0.0, f64::max)];
    world.max(&mut largest);
    let worst = demands.iter().find(|demand| largest[0] > 1.0 && excess(demand) == largest[0]);
    let why = world.first_error(worst.map(|(pool, need)| {
        let (need, limit) = (bytes(margin * need), bytes(pool.bytes));
        format!(
            "would need up to {need} of memory {} {limit}; give the job more memory or more nodes",
            pool.place
        )
    }));
    Some((largest[0], why?))
}

fn address_limit() -> Option<f64> {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    limits.split_once("Max address space")?.1.split_whitespace().next()?.parse().ok()
}

/// The bytes of this process's address space that are not in memory.
fn unused_addresses() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes =
        |label: &str| status.split_once(label)?.1.split_whitespace().next()?.parse::<f64>().ok();
    1024.0 * kilobytes("VmSize:").zip(kilobytes("VmRSS:")).map_or(0.0, |(all, used)| all - used)
}

/// Collective. Each of this rank's `pools`, with the bytes that all ranks will draw on it if each
/// takes `extra` bytes more than its estimate. There are none if the model surely fits.
fn demands(
    world: &Comm,
    team: &Comm,
    case: &Case,
    pools: Vec<MemoryPool>,
    extra: u64,
) -> Vec<(MemoryPool, f64)> {
    let is_direct = case.settings().solver == LinearSolver::Direct;
    let most_bytes = if is_direct { MOST_DIRECT_BYTES } else { MOST_BYTES };
    // The estimate takes a partition and an ordering, which a small model is spared.
    let largest = case.finer_model().unwrap_or(case.model());
    let Problem { geometry, mesh, .. } = largest.problem();
    let each_edge = most_bytes + MOST_PORT_BYTES * largest.port_names().len() as f64;
    let each_copy = each_edge * mesh.function_counts(geometry).1 as f64;
    let each_rank = MOST_RANK_BYTES[0] + MOST_RANK_BYTES[1] * geometry.patches().len() as f64;
    let bound = world.size() as f64 * (each_copy / team.size() as f64 + each_rank);
    if !world.any(pools.iter().any(|pool| bound > pool.bytes)) {
        return Vec::new();
    }

    let mut needs = if team.rank() == 0 { case.memory_estimate(team.size()) } else { Vec::new() };
    team.broadcast(0, &mut needs);
    let mut draws: Vec<_> =
        pools.iter().map(|pool| [pool.id, needs[team.rank()].saturating_add(extra)]).collect();
    // A control group that is mounted twice still counts once.
    draws.sort_unstable();
    draws.dedup();
    let mut drawn = HashMap::<u64, f64>::new();
    for [id, need] in world.all_gather(&draws) {
        *drawn.entry(id).or_default() += need as f64;
    }
    let with_need = |pool: MemoryPool| {
        let need = drawn[&pool.id];
        (pool, need)
    };
    pools.into_iter().map(with_need).collect()
}
