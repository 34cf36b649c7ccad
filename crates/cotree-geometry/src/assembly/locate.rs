//! Which patch holds a point.

use super::index::margin;
use crate::vector::{largest, smallest};
use crate::{Geometry, Point};

impl Geometry {
    /// The patch and the parameters of each point, or none outside the model. One call for all
    /// points is quicker than one for each.
    ///
    /// A point on an interface goes to the lowest patch. One that misses the model by no more than
    /// rounding to six digits goes to the nearest. For native cells, use
    /// [`Cells::locate`](crate::Cells::locate); their geometry has no patch to find.
    pub fn locate(&self, points: &[Point]) -> Vec<Option<(usize, [f64; 3])>> {
        let mut places = vec![None; points.len()];
        // The distance from each point to its place so far; zero once a patch holds it.
        let mut misses = vec![f64::INFINITY; points.len()];
        for (at, near) in self.index.candidates(self.patches(), self.tolerance, points) {
            if self.is_outside(at) {
                continue;
            }
            let patch = &self.patches()[at];
            let (reach, diameter) = (margin(patch, self.tolerance), patch.diameter());
            for id in near {
                let is_open = misses[id] > 0.0;
                let found = is_open.then(|| patch.invert(points[id], reach)).flatten();
                let Some((u, miss)) = found else { continue };
                let noise = 16.0 * f64::EPSILON * (largest(points[id].map(f64::abs)) + diameter);
                let holds = miss <= noise || miss <= 1e-10 * smallest(patch.lengths());
                if holds || miss < misses[id] {
                    (places[id], misses[id]) = (Some((at, u)), if holds { 0.0 } else { miss });
                }
            }
        }
        places
    }
}
