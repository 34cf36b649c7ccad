//! The memory that a solve may count on. That is all of the job's, unless other groups of ranks
//! solve other variants beside it.

use std::collections::HashMap;
use std::sync::OnceLock;

use cotree_linalg::{MemoryPool, memory_pools};
use cotree_maxwell::Comm;

/// This rank's number in the job, and by pool, the share that belongs to its group. It is kept for
/// the whole process, because a solve knows only its own group's ranks.
static SHARES: OnceLock<(usize, HashMap<u64, f64>)> = OnceLock::new();

/// Collective. From here on, `group` counts only on its own ranks' share of each pool.
pub(crate) fn reserve_for_others(world: &Comm, group: &Comm) {
    let pools = memory_pools(world.rank());
    let [all, own] = [world, group].map(|comm| users(comm, &pools));
    let shares = pools.iter().map(|pool| (pool.id, own[&pool.id] / all[&pool.id]));
    SHARES.get_or_init(|| (world.rank(), shares.collect()));
}

/// This rank's pools, as far as the solve on `comm` may draw on them.
pub(crate) fn pools(comm: &Comm) -> Vec<MemoryPool> {
    let Some((rank, shares)) = SHARES.get() else { return memory_pools(comm.rank()) };
    let mut pools = memory_pools(*rank);
    for pool in &mut pools {
        if let Some(share) = shares.get(&pool.id).filter(|&&share| share < 1.0) {
            pool.bytes *= share;
            pool.place = "on one node, where this group of ranks has";
            pool.remedy = "use fewer --groups, a coarser mesh or more nodes";
        }
    }
    pools
}

/// Collective. This rank's bytes, if the ranks that draw on a pool divide it equally.
pub(crate) fn share(comm: &Comm) -> f64 {
    let pools = pools(comm);
    let users = users(comm, &pools);
    pools.iter().map(|pool| pool.bytes / users[&pool.id]).fold(f64::INFINITY, f64::min)
}

/// Collective. How many ranks of `comm` draw on each pool.
fn users(comm: &Comm, pools: &[MemoryPool]) -> HashMap<u64, f64> {
    let mut ids: Vec<u64> = pools.iter().map(|pool| pool.id).collect();
    // A control group that is mounted twice still counts once.
    ids.sort_unstable();
    ids.dedup();
    let mut users = HashMap::new();
    comm.all_gather(&ids).into_iter().for_each(|id| *users.entry(id).or_default() += 1.0);
    users
}
