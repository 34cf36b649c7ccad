//! Refuses a solve that clearly cannot fit, which is kinder than being killed for it later.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};

use cotree_maxwell::Comm;

use crate::Case;
use crate::failure::Failure;
use crate::wording::bytes;

/// The estimate may be too high by up to this factor.
const SLACK: f64 = 1.3;

/// Collective. `team` holds one copy of the model.
pub(crate) fn check(world: &Comm, team: &Comm, case: &Case) -> Result<(), Failure> {
    let own = case.memory_estimate(team.size())[team.rank()] as f64;
    let node = node_id();
    let all = world.all_gather(&[[node, own as u64]]);
    let on_node: f64 = all.iter().filter(|[id, _]| *id == node).map(|&[_, need]| need as f64).sum();

    let installed =
        number_after("/proc/meminfo", "MemTotal:").zip(number_after("/proc/meminfo", "SwapTotal:"));
    let limits = [
        (
            on_node,
            installed.map(|(memory, swap)| 1024.0 * (memory + swap)),
            "on one node, which has",
        ),
        (
            own,
            number_after("/proc/self/limits", "Max address space"),
            "on one rank, which is limited to",
        ),
    ];
    let excess = limits.into_iter().find_map(|(need, limit, place)| {
        let limit = limit.filter(|limit| need > SLACK * limit)?;
        let (need, limit) = (bytes(need), bytes(limit));
        Some(format!("the solve needs about {need} of memory {place} {limit}; use a coarser mesh or more nodes"))
    });
    world.first_error(excess).map_or(Ok(()), |message| Err(case.too_large(message).into()))
}

fn node_id() -> u64 {
    let mut hasher = DefaultHasher::new();
    fs::read("/proc/sys/kernel/hostname").ok().hash(&mut hasher);
    hasher.finish()
}

/// The number after `label` in a file of the kernel's. None if it is unlimited, or on another system.
fn number_after(path: &str, label: &str) -> Option<f64> {
    let text = fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}
