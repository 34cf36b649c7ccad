use std::ops::Range;

use cotree_linalg::{C64, Comm, Layout};

pub(crate) const RANKS: &[usize] = &[1, 2, 3];

/// This rank's part of `count` things. The second of three or more ranks gets none.
pub(crate) fn share(comm: &Comm, count: usize) -> Range<usize> {
    let start = |rank: usize| match comm.size() {
        1 | 2 => count * rank / comm.size(),
        size => count * (rank - usize::from(rank > 1)) / (size - 1),
    };
    start(comm.rank())..start(comm.rank() + 1)
}

/// A number in [-1, 1) that depends on the seed alone.
pub(crate) fn noise(seed: u64) -> f64 {
    let mix = |bits: u64| (bits ^ (bits >> 31)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mix(mix(mix(seed + 1))) >> 11) as f64 / (1_u64 << 52) as f64 - 1.0
}

pub(crate) fn complex_noise(seed: u64) -> C64 {
    C64::new(noise(2 * seed), noise(2 * seed + 1))
}

pub(crate) fn local_vector(layout: &Layout, entry: impl Fn(u64) -> C64) -> Vec<C64> {
    (0..layout.len()).map(|local| entry(layout.global(local))).collect()
}

#[track_caller]
pub(crate) fn assert_close(found: &[C64], expected: &[C64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).norm() <= tolerance, "entry {index} is {found}, not {expected}");
    }
}
