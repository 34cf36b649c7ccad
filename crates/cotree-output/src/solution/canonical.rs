//! Moves coefficients between their owners and equal shares of the canonical order.
//!
//! A rank may own tens of thousands of scattered blocks, and HDF5 takes quadratic time to join that
//! many hyperslabs. After this exchange each rank reads or writes a single range.

use std::collections::BTreeMap;
use std::ops::Range;

use cotree_maxwell::{Block, C64, Comm};

/// The rows of `total` that this rank reads or writes.
pub(crate) fn share(comm: &Comm, total: usize) -> Range<usize> {
    let width = total.div_ceil(comm.size());
    (comm.rank() * width).min(total)..((comm.rank() + 1) * width).min(total)
}

/// Who sends what to whom. Every method is collective.
pub(crate) struct Shuffle {
    comm: Comm,
    total: usize,
    /// By the rank whose share they fall in, this rank's local coefficients. Both orders ascend
    /// together, so they are one range.
    owned: BTreeMap<usize, Range<usize>>,
    /// By owner, the first canonical index and the length of its runs in this rank's share.
    held: BTreeMap<usize, Vec<[usize; 2]>>,
}

impl Shuffle {
    pub(crate) fn new(comm: &Comm, blocks: &[Block]) -> Self {
        let mut total = [blocks.iter().map(|block| block.len as u64).sum::<u64>()];
        comm.sum(&mut total);
        let total = total[0] as usize;
        let width = total.div_ceil(comm.size());
        let mut owned = BTreeMap::<usize, Range<usize>>::new();
        let mut runs = BTreeMap::<usize, Vec<[usize; 2]>>::new();
        for block in blocks {
            let mut done = 0;
            while done < block.len {
                let (first, local) = (block.canonical as usize + done, block.local + done);
                let holder = first / width;
                let len = (block.len - done).min((holder + 1) * width - first);
                owned.entry(holder).or_insert(local..local).end = local + len;
                runs.entry(holder).or_default().push([first, len]);
                done += len;
            }
        }
        let held = comm.exchange(runs.into_iter().collect()).into_iter().collect();
        Self { comm: comm.clone(), total, owned, held }
    }

    pub(crate) fn total(&self) -> usize {
        self.total
    }

    pub(crate) fn share(&self) -> Range<usize> {
        share(&self.comm, self.total)
    }

    pub(crate) fn to_share(&self, owned: &[C64]) -> Vec<C64> {
        let out = self.owned.iter().map(|(&to, range)| (to, owned[range.clone()].to_vec()));
        let rows = self.share();
        let mut share = vec![C64::default(); rows.len()];
        for (from, values) in self.comm.exchange(out.collect()) {
            let mut next = 0;
            for &[first, len] in &self.held[&from] {
                share[first - rows.start..][..len].copy_from_slice(&values[next..next + len]);
                next += len;
            }
        }
        share
    }

    pub(crate) fn to_owned(&self, share: &[C64]) -> Vec<C64> {
        let start = self.share().start;
        let out = self.held.iter().map(|(&to, runs)| {
            let values = runs.iter().flat_map(|&[first, len]| &share[first - start..][..len]);
            (to, values.copied().collect())
        });
        let mut owned = vec![C64::default(); self.owned.values().map(Range::len).sum()];
        for (from, values) in self.comm.exchange(out.collect()) {
            owned[self.owned[&from].clone()].copy_from_slice(&values);
        }
        owned
    }
}
