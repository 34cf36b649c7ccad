//! What each rank must know of the tree of fronts. The first rank works it out.
//!
//! Fronts are numbered rank after rank, each rank's in the order in which it factorises them. A *pivot's*
//! number counts the unknowns front after front.

use std::ops::Range;

use super::cliques::{Cliques, unknowns};
use super::mapping::shares;
use super::tree::Tree;
use crate::Comm;

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Head {
    pub(super) rank: u32,
    pub(super) round: u32,
    /// `u32::MAX` at a root.
    pub(super) parent: u32,
    /// Its pivots end here.
    end: u32,
}

pub(super) struct Plan {
    pub(super) fronts: Vec<Head>,
    pub(super) rounds: u32,
    /// This rank's fronts.
    pub(super) own: Range<usize>,
    /// For each of those, its border's pivots in the order of their elimination.
    pub(super) borders: Vec<Vec<u32>>,
    /// By unknown.
    pub(super) pivot_of: Vec<u32>,
    place_of: Vec<u32>,
}

impl Plan {
    /// Collective.
    pub(super) fn new(comm: &Comm, groups: &[u32], cliques: &Cliques) -> Self {
        let (groups, lists) = (comm.gather(groups), comm.gather(&cliques.lists));
        let (mut fronts, mut pivot_of, mut place_of, mut parcels) = Default::default();
        if comm.rank() == 0 {
            let tree = Tree::new(&groups, &lists);
            (fronts, pivot_of, parcels) = number(&tree, comm.size());
            place_of = tree.place_of;
        }
        comm.broadcast(0, &mut fronts);
        [&mut pivot_of, &mut place_of].into_iter().for_each(|of| comm.broadcast(0, of));
        let lists = comm.exchange(parcels).pop().unwrap_or_default().1;
        let [start, end] = [0, 1].map(|more| {
            fronts.partition_point(|front: &Head| (front.rank as usize) < comm.rank() + more)
        });
        Self {
            rounds: 1 + comm.size().next_power_of_two().ilog2(),
            own: start..end,
            borders: unknowns(&lists).map(<[u32]>::to_vec).collect(),
            fronts,
            pivot_of,
            place_of,
        }
    }

    fn start(&self, front: usize) -> u32 {
        front.checked_sub(1).map_or(0, |before| self.fronts[before].end)
    }

    pub(super) fn pivots(&self, front: usize) -> Range<u32> {
        self.start(front)..self.fronts[front].end
    }

    pub(super) fn own_pivots(&self) -> Range<u32> {
        self.start(self.own.start)..self.start(self.own.end)
    }

    /// The unknown of each of this rank's pivots.
    pub(super) fn own_unknowns(&self) -> Vec<u32> {
        let own = self.own_pivots();
        let mut unknowns = vec![0; own.len()];
        for (unknown, pivot) in (0..).zip(&self.pivot_of).filter(|(_, pivot)| own.contains(pivot)) {
            unknowns[(pivot - own.start) as usize] = unknown;
        }
        unknowns
    }

    /// The front that takes a clique: that of its first unknown.
    pub(super) fn front_of(&self, unknowns: &[u32]) -> usize {
        let first = unknowns.iter().min_by_key(|&&unknown| self.place_of[unknown as usize]);
        let pivot = self.pivot_of[*first.expect("no clique is empty") as usize];
        self.fronts.partition_point(|front| front.end <= pivot)
    }
}

/// For some ranks, the borders of their fronts, each after its length.
type Borders = Vec<(usize, Vec<u32>)>;

/// The fronts, each unknown's pivot, and the borders.
fn number(tree: &Tree, ranks: usize) -> (Vec<Head>, Vec<u32>, Borders) {
    let shares = shares(tree, ranks);
    let all = || shares.iter().flat_map(|share| share.nodes.iter().map(move |&node| (share, node)));
    let (mut fronts, mut front_of) = (Vec::new(), vec![0; tree.nodes.len()]);
    let (mut by_place, mut end) = (vec![0; tree.place_of.len()], 0);
    for (share, node) in all() {
        for &place in &tree.nodes[node].pivots {
            (by_place[place as usize], end) = (end, end + 1);
        }
        front_of[node] = fronts.len();
        fronts.push(Head { rank: share.rank as u32, round: share.round, parent: u32::MAX, end });
    }
    let mut borders = Borders::new();
    for (share, number) in all() {
        let node = &tree.nodes[number];
        node.children
            .iter()
            .for_each(|&child| fronts[front_of[child]].parent = front_of[number] as u32);
        let border = node.border.iter().map(|&place| by_place[place as usize]);
        borders.push((share.rank, [node.border.len() as u32].into_iter().chain(border).collect()));
    }
    (fronts, tree.place_of.iter().map(|&place| by_place[place as usize]).collect(), borders)
}
