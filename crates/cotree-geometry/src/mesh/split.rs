//! Cutting large patches into smaller ones.

use std::array::from_fn;

use super::Mesh;
use crate::assembly::Pieces;
use crate::error::{Result, refuse};
use crate::patch::knots_between;
use crate::vector::grid;
use crate::{Face, Geometry};

/// A model whose patches were cut, from [`Mesh::split`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Split {
    /// The same shape, regions and boundaries, on the new patches.
    pub geometry: Geometry,
    /// The same elements. Functions are only continuous across the cuts, so the space is larger.
    pub mesh: Mesh,
    /// The old patch of each new one, ascending.
    pub parents: Vec<usize>,
    pieces: Vec<Pieces>,
}

impl Split {
    /// The new faces that make up an old one.
    pub fn faces(&self, old: Face) -> Vec<Face> {
        self.pieces[old.patch].faces(old.side)
    }

    /// The new patches that make up an old one.
    pub fn patches(&self, old: usize) -> Vec<usize> {
        let Pieces { first, counts } = self.pieces[old];
        (first..first + counts.iter().product::<usize>()).collect()
    }
}

impl Mesh {
    /// Cuts patches at knots until none has more than `max_elements` along a direction.
    pub fn split(&self, geometry: &Geometry, max_elements: usize) -> Result<Split> {
        if geometry.is_native() {
            refuse!(
                "only patches can be split; native cells are shared among the ranks one by one"
            );
        }
        if max_elements == 0 {
            refuse!("a patch needs at least one element along each direction");
        }
        let topology = geometry.topology();
        let class_cuts: Vec<Vec<usize>> = (self.classes.iter().enumerate())
            .map(|(class, knots)| {
                cuts(knots.breaks().len() - 1, max_elements, topology.is_twisted(class))
            })
            .collect();
        let whole = |patch: usize| -> [_; 3] { from_fn(|d| self.knots(geometry, patch, d)) };
        let ends = |patch: usize, d: usize| -> Vec<f64> {
            let (class, against) = topology.direction_class(patch, d);
            let (breaks, cuts) =
                (self.knots(geometry, patch, d).breaks(), class_cuts[class].iter());
            if against {
                cuts.rev().map(|cut| breaks[breaks.len() - 1 - cut]).collect()
            } else {
                cuts.map(|&cut| breaks[cut]).collect()
            }
        };
        let ends: Vec<[Vec<f64>; 3]> =
            (0..geometry.patches().len()).map(|patch| from_fn(|d| ends(patch, d))).collect();
        let (cut, pieces) = geometry.cut_patches(&ends)?;
        let (mut parents, mut knots) = (Vec::new(), Vec::new());
        for (parent, ends) in ends.iter().enumerate() {
            let whole = whole(parent);
            for index in grid(pieces[parent].counts) {
                for d in 0..3 {
                    knots.push(knots_between(&whole[d], ends[d][index[d]], ends[d][index[d] + 1])?);
                }
                parents.push(parent);
            }
        }

        let geometry = cut;
        // Direction classes are numbered and directed by their first appearance.
        let mut classes = Vec::new();
        for (at, knots) in knots.into_iter().enumerate() {
            if geometry.topology().direction_class(at / 3, at % 3).0 == classes.len() {
                classes.push(knots);
            }
        }
        let mesh = Mesh::from_class_knots(&geometry, classes)?;
        Ok(Split { geometry, mesh, parents, pieces })
    }
}

/// The breaks at which to cut `elements` into even pieces, with both ends.
fn cuts(elements: usize, max_elements: usize, symmetric: bool) -> Vec<usize> {
    let mut count = elements.div_ceil(max_elements);
    // An odd number of elements has no middle to cut at.
    if symmetric && elements % 2 == 1 && count.is_multiple_of(2) {
        count += 1;
    }
    let nearest = |piece: usize| (2 * piece * elements + count) / (2 * count);
    (0..=count)
        .map(|i| if 2 * i <= count { nearest(i) } else { elements - nearest(count - i) })
        .collect()
}
