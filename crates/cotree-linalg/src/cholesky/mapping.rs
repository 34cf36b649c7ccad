//! Gives each front to a rank.
//!
//! The ranks are halved again and again, and the subtrees are shared between the halves. The fronts above
//! those subtrees wait for both halves, and go to the first rank in a later *round*. One front is never
//! shared, so the top of the tree bounds what many ranks can gain.

use std::ops::Range;

use super::tree::Tree;

/// The most fronts that are taken off the top for one halving, in search of an even share.
const MOST_TOPS: usize = 24;

/// Some nodes that one rank factorises in one round, in their order.
pub(super) struct Share {
    pub(super) rank: usize,
    pub(super) round: u32,
    pub(super) nodes: Vec<usize>,
}

/// By ascending rank, and then by round.
pub(super) fn shares(tree: &Tree, ranks: usize) -> Vec<Share> {
    let mut works: Vec<f64> = Vec::new();
    for node in &tree.nodes {
        works.push(node.work() + node.children.iter().map(|&child| works[child]).sum::<f64>());
    }
    let mut shares = Vec::new();
    divide(tree, &works, tree.roots.clone(), 0..ranks, &mut shares);
    shares.sort_by_key(|share| (share.rank, share.round));
    shares
}

/// `works` has the work of each node's whole subtree.
fn divide(
    tree: &Tree,
    works: &[f64],
    mut roots: Vec<usize>,
    ranks: Range<usize>,
    shares: &mut Vec<Share>,
) {
    if ranks.len() == 1 {
        return shares.push(Share { rank: ranks.start, round: 0, nodes: tree.under(&roots) });
    }
    let middle = ranks.start + ranks.len() / 2;
    let halves = [ranks.start..middle, middle..ranks.end];
    let (mut tops, mut best) = (Vec::new(), (f64::INFINITY, 0, [Vec::new(), Vec::new()]));
    for _ in 0..=MOST_TOPS {
        roots.sort_by(|&a, &b| works[a].total_cmp(&works[b]));
        let (mut parts, mut times) = ([Vec::new(), Vec::new()], [0.0_f64; 2]);
        for &root in roots.iter().rev() {
            let after = [0, 1].map(|half| times[half] + works[root] / halves[half].len() as f64);
            let half = usize::from(after[1] < after[0]);
            parts[half].push(root);
            times[half] = after[half];
        }
        let waiting: f64 = tops.iter().map(|&top: &usize| tree.nodes[top].work()).sum();
        if times[0].max(times[1]) + waiting < best.0 {
            best = (times[0].max(times[1]) + waiting, tops.len(), parts);
        }
        let Some(heaviest) = roots.pop() else { break };
        tops.push(heaviest);
        roots.extend(&tree.nodes[heaviest].children);
    }
    let (_, count, parts) = best;
    let nodes = tops[..count].iter().rev().copied().collect();
    shares.push(Share { rank: ranks.start, round: ranks.len().next_power_of_two().ilog2(), nodes });
    for (roots, ranks) in parts.into_iter().zip(halves) {
        divide(tree, works, roots, ranks, shares);
    }
}
