//! The same geometry on smaller patches.

use std::array::from_fn;

use super::geometry::Geometry;
use super::join::check_patch_count;
use crate::error::Result;
use crate::vector::grid;
use crate::{Face, Patch};

/// The new patches of an old one, first direction fastest.
#[derive(Debug, Clone)]
pub(crate) struct Pieces {
    pub(crate) first: usize,
    pub(crate) counts: [usize; 3],
}

impl Pieces {
    /// The new faces that make up one side of the old patch.
    pub(crate) fn faces(&self, side: usize) -> Vec<Face> {
        let layer = side % 2 * (self.counts[side / 2] - 1);
        let on_face = grid(self.counts).enumerate().filter(|(_, index)| index[side / 2] == layer);
        on_face.map(|(at, _)| Face { patch: self.first + at, side }).collect()
    }
}

impl Geometry {
    /// Cuts each patch at its `ends`, which run from 0 to 1 along each direction. Also returns the
    /// pieces of each old patch.
    pub(crate) fn cut_patches(&self, ends: &[[Vec<f64>; 3]]) -> Result<(Self, Vec<Pieces>)> {
        let (mut total, mut pieces) = (0, Vec::new());
        for ends in ends {
            let counts = from_fn(|d| ends[d].len() - 1);
            pieces.push(Pieces { first: total, counts });
            total += counts.iter().product::<usize>();
            check_patch_count(total)?;
        }
        let (mut patches, mut regions) = (Vec::new(), Vec::new());
        for ((patch, ends), &region) in self.patches.iter().zip(ends).zip(&self.body_regions) {
            let mut parts: Vec<Patch> = vec![patch.clone()];
            for (d, ends) in ends.iter().enumerate() {
                let cut = (ends.windows(2))
                    .flat_map(|span| parts.iter().map(move |part| part.part(d, span[0], span[1])));
                parts = cut.collect::<Result<_>>()?;
            }
            patches.extend(parts);
            regions.resize(patches.len(), region);
        }
        let (boundaries, names) = self.moved_names(|old| pieces[old.patch].faces(old.side));
        let geometry = Self::new(patches, regions, self.regions.clone(), boundaries)?;
        Ok((geometry.with_names(names), pieces))
    }
}
