//! The memory to ask a scheduler for.

/// What to ask for, over the estimate. Too little kills the job, and too much keeps it waiting.
/// `scripts/benchmark.py` has measured peaks of up to 1.2 times the estimate.
pub(super) const MARGIN: f64 = 1.3;

/// Slurm's two ways to ask for enough, given each rank's bytes. Slurm fills the `nodes` with
/// consecutive ranks, and its `M` is 2²⁰ bytes.
pub(crate) fn slurm_options(by_rank: &[u64], nodes: usize) -> String {
    let largest_of = |together: usize| {
        let sums =
            by_rank.chunks(together).map(|ranks| ranks.iter().map(|&need| need as f64).sum());
        (MARGIN * sums.fold(0.0, f64::max) / f64::from(1 << 20)).ceil()
    };
    let (rank, node) = (largest_of(1), largest_of(by_rank.len().div_ceil(nodes)));
    format!("--nodes={nodes} --mem={node}M, or on any nodes --mem-per-cpu={rank}M")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fullest_node_and_the_largest_rank_decide() {
        let by_rank = [100, 300, 200, 250, 100].map(|mebibytes: u64| mebibytes << 20);
        let expected = "--nodes=2 --mem=780M, or on any nodes --mem-per-cpu=390M";
        assert_eq!(slurm_options(&by_rank, 2), expected);
    }
}
