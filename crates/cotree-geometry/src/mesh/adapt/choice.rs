//! Chooses how many of the possible changes to a mesh one pass makes.

use super::Refinement;
use crate::error::Result;
use crate::{Geometry, Mesh};

/// Changes whose worth is within this share of each other are made together or not at all, so that
/// a symmetric model keeps a symmetric mesh. A larger share would make the steps coarser.
const ALIKE: f64 = 0.02;
/// A pass aims no lower than this many times the error that all its changes together would leave. The
/// last of them gain almost nothing, and the next pass has better ones.
const NEAR_BEST: f64 = 1.6;

/// What the next mesh is to achieve, and what it may cost.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct Goal {
    /// The share of the present error that may be left.
    pub left: f64,
    /// The mesh gets at least this many edge functions, even if fewer would do.
    pub least: u64,
    /// It gets no more than this, even if they do not do.
    pub most: u64,
    /// Whether only the sizes of the elements may change.
    pub keeps_degree: bool,
}

/// A finer mesh, and what is expected of it.
#[doc(hidden)]
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Finer {
    /// What makes it from the coarser one.
    pub refinement: Refinement,
    /// The mesh.
    pub mesh: Mesh,
    /// Its edge functions.
    pub unknowns: u64,
    /// The share of the error that it is expected to leave.
    pub left: f64,
}

/// Changes to a mesh, in falling order of their worth, which is the error that one removes over the
/// unknowns that it adds.
pub(super) trait Changes {
    fn worths(&self) -> Vec<f64>;

    /// The share of the error that is expected to be left after the first `count` changes.
    fn left(&self, count: usize) -> f64;

    /// The first `count` changes together.
    fn refinement(&self, count: usize) -> Result<Refinement>;
}

/// Makes the fewest changes that meet the goal, or as many as it allows. Gives none if it allows
/// none.
pub(super) fn choose(
    geometry: &Geometry,
    mesh: &Mesh,
    changes: &impl Changes,
    goal: &Goal,
) -> Result<Option<Finer>> {
    let worths = changes.worths();
    let mut counts = vec![0];
    while let Some(&first) = counts.last().and_then(|&start| worths.get(start)) {
        counts.push(worths.partition_point(|&worth| worth >= (1.0 - ALIKE) * first));
    }
    let together = among(geometry, mesh, changes, goal, &counts)?;
    if together.is_some() || counts.len() == 1 {
        return Ok(together);
    }
    among(geometry, mesh, changes, goal, &Vec::from_iter(0..=counts[1]))
}

/// Like [`choose`], with the number of changes taken from `counts`, which ascend from zero.
fn among(
    geometry: &Geometry,
    mesh: &Mesh,
    changes: &impl Changes,
    goal: &Goal,
    counts: &[usize],
) -> Result<Option<Finer>> {
    let build = |place: usize| -> Result<Finer> {
        let refinement = changes.refinement(counts[place])?;
        let mesh = mesh.after(geometry, &refinement)?;
        let (unknowns, left) = (mesh.function_counts(geometry).1, changes.left(counts[place]));
        Ok(Finer { refinement, mesh, unknowns, left })
    };

    let last = counts.len() - 1;
    let best_left = changes.left(counts[last]);
    let aim = goal.left.max((NEAR_BEST * best_left).min(best_left.sqrt()));
    let enough = counts.partition_point(|&count| changes.left(count) > aim).min(last);
    let mut best = build(enough)?;
    if best.unknowns < goal.least {
        let (mut low, mut high) = (enough + 1, last + 1);
        // Steps that double avoid building meshes that are far larger than the one that is sought.
        let mut step = 4;
        while low < high {
            let place = (low + step).min(low.midpoint(high));
            let finer = build(place)?;
            let is_enough = finer.unknowns >= goal.least;
            if finer.unknowns <= goal.most {
                best = finer;
            }
            (low, high, step) =
                if is_enough { (low, place, step) } else { (place + 1, high, 2 * step) };
        }
    } else if best.unknowns > goal.most {
        let (mut low, mut high) = (0, enough);
        while low < high {
            let place = low.midpoint(high);
            let finer = build(place)?;
            if finer.unknowns <= goal.most {
                (best, low) = (finer, place + 1);
            } else {
                high = place;
            }
        }
    }
    let grows = best.unknowns > mesh.function_counts(geometry).1;
    Ok(Some(best).filter(|best| grows && best.unknowns <= goal.most))
}
