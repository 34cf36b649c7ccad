//! Brings the two sides of each inner face together, also across ranks.

use std::collections::BTreeMap;

use bytemuck::{cast_slice, pod_read_unaligned};
use cotree_linalg::{C64, Comm};
use rustc_hash::FxHashMap;

use crate::accuracy::physics::Condition;
use crate::accuracy::residuals::{Outline, Side};

/// The sides whose other side has not come yet.
#[derive(Default)]
pub(super) struct Waiting(FxHashMap<[u64; 2], (Side, [Condition; 2])>);

impl Waiting {
    /// Returns both sides of the face, or keeps this one until the other comes.
    pub(super) fn pair(&mut self, side: Side, conditions: [Condition; 2]) -> Option<[Side; 2]> {
        if let Some((other, _)) = self.0.remove(&side.outline.key) {
            return Some([side, other]);
        }
        self.0.insert(side.outline.key, (side, conditions));
        None
    }

    /// Visits each side that is left, with its other side if another rank has one. Collective.
    ///
    /// No rank knows who has the other side. So both sides go to a rank that their key chooses, and that
    /// one sends each on to the rank of the other.
    pub(super) fn finish(
        mut self,
        comm: &Comm,
        mut visit: impl FnMut(&Side, Option<&Side>, [Condition; 2]),
    ) {
        let mut parcels = Parcels::default();
        for ([high, low], (side, _)) in &self.0 {
            let mixed = (high ^ low.rotate_left(29)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
            parcels.add(mixed as usize % comm.size(), side);
        }
        let mut met: FxHashMap<[u64; 2], (usize, Side)> = FxHashMap::default();
        let mut answers = Parcels::default();
        for (rank, side) in parcels.exchange(comm) {
            if let Some((other_rank, other)) = met.remove(&side.outline.key) {
                answers.add(rank, &other);
                answers.add(other_rank, &side);
            } else {
                met.insert(side.outline.key, (rank, side));
            }
        }
        for (_, other) in answers.exchange(comm) {
            let (own, conditions) =
                self.0.remove(&other.outline.key).expect("this rank sent the key");
            visit(&own, Some(&other), conditions);
        }
        self.0.values().for_each(|(own, conditions)| visit(own, None, *conditions));
    }
}

/// Sides, by the rank that they go to.
#[derive(Default)]
struct Parcels(BTreeMap<usize, Vec<u64>>);

impl Parcels {
    fn add(&mut self, rank: usize, side: &Side) {
        let words = self.0.entry(rank).or_default();
        words.push(side.values.len() as u64);
        words.extend(cast_slice::<_, u64>(&[side.outline]));
        words.extend(cast_slice::<_, u64>(&side.values));
    }

    /// The sides that this rank gets, each with its sender. Collective.
    fn exchange(self, comm: &Comm) -> Vec<(usize, Side)> {
        let mut sides = Vec::new();
        for (rank, words) in comm.exchange(self.0.into_iter().collect()) {
            let mut words = &words[..];
            while let Some((&count, rest)) = words.split_first() {
                let (outline, rest) = rest.split_at(size_of::<Outline>() / 8);
                let (values, rest) = rest.split_at(count as usize * size_of::<[C64; 3]>() / 8);
                let outline = pod_read_unaligned(cast_slice(outline));
                sides.push((rank, Side { outline, values: cast_slice(values).to_vec() }));
                words = rest;
            }
        }
        sides
    }
}
