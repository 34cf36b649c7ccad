//! Which patch holds a point.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::patch::is_coordinate;
use crate::vector::{largest, smallest};
use crate::{Geometry, Patch, Point};

/// A spatial index of the patches' boxes.
#[derive(Debug, Clone)]
pub(crate) struct PatchIndex(RTree<GeomWithData<Rectangle<Point>, usize>>);

impl PatchIndex {
    pub(crate) fn new(patches: &[Patch], tolerance: f64) -> Self {
        let boxes = patches.iter().enumerate().map(|(at, patch)| {
            let ([low, high], margin) = (patch.bounding_box(), margin(patch, tolerance));
            let outline =
                Rectangle::from_corners(low.map(|x| x - margin), high.map(|x| x + margin));
            GeomWithData::new(outline, at)
        });
        Self(RTree::bulk_load(boxes.collect()))
    }

    /// The patches that may reach into the box between two corners, ascending.
    pub(crate) fn near(&self, [low, high]: [Point; 2]) -> Vec<usize> {
        let found = self.0.locate_in_envelope_intersecting(&AABB::from_corners(low, high));
        let mut patches: Vec<usize> = found.map(|entry| entry.data).collect();
        patches.sort_unstable();
        patches
    }
}

/// How far outside a patch a point may lie by rounding alone.
pub(crate) fn margin(patch: &Patch, tolerance: f64) -> f64 {
    tolerance.min(1e-3 * patch.diameter())
}

impl Geometry {
    /// The patch and the parameters of each point, or none outside the model.
    ///
    /// A point on an interface goes to the lowest patch. One that misses the model by no more than
    /// rounding to six digits goes to the nearest.
    pub fn locate(&self, points: &[Point]) -> Vec<Option<(usize, [f64; 3])>> {
        points.iter().map(|&point| self.locate_one(point)).collect()
    }

    fn locate_one(&self, point: Point) -> Option<(usize, [f64; 3])> {
        if !point.into_iter().all(is_coordinate) {
            return None;
        }
        let mut nearest = (None, f64::INFINITY);
        for at in self.index.near([point; 2]) {
            let patch = &self.patches()[at];
            let Some((u, miss)) = patch.invert(point, margin(patch, self.tolerance)) else {
                continue;
            };
            let noise = 16.0 * f64::EPSILON * (largest(point.map(f64::abs)) + patch.diameter());
            if miss <= noise || miss <= 1e-10 * smallest(patch.lengths()) {
                return Some((at, u));
            }
            if miss < nearest.1 {
                nearest = (Some((at, u)), miss);
            }
        }
        nearest.0
    }
}
