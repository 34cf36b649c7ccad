//! Arithmetic on local vectors.

use cotree_fem::Numbering;
use cotree_linalg::C64;

/// The sum over this rank's owned entries of `left` times `right`, with no conjugate.
pub(crate) fn owned_dot(numbering: &Numbering, left: &[C64], right: &[C64]) -> C64 {
    left[..numbering.layout().owned()].iter().zip(right).map(|(left, right)| left * right).sum()
}

/// The sum of `left` times `right`, with no conjugate, for lists that every rank has whole.
pub(crate) fn dot(left: &[C64], right: &[C64]) -> C64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

/// The Euclidean norm of a distributed vector. Collective.
pub(crate) fn norm(numbering: &Numbering, entries: impl IntoIterator<Item = C64>) -> f64 {
    let mut square = [entries
        .into_iter()
        .take(numbering.layout().owned())
        .map(|entry| entry.norm_sqr())
        .sum::<f64>()];
    numbering.layout().comm().sum(&mut square);
    square[0].sqrt()
}

pub(crate) fn add_scaled(sum: &mut [C64], factor: C64, addend: &[C64]) {
    sum.iter_mut().zip(addend).for_each(|(sum, addend)| *sum += factor * addend);
}
