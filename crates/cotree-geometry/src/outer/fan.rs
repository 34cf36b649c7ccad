//! The way in which each point of an open wall moves outward.
//!
//! The layers fan out from a box, their *core*. Along each axis, a point moves at a speed in proportion
//! to its distance from the core, and the farthest point moves at the speed one. With nothing else to
//! respect, the core is the model's middle, and the layers are scaled copies of the wall. A closed wall
//! or an interface that ends on the open wall must stay in its plane, so the core grows until it
//! reaches that plane. A slab then keeps its thickness, and a rod its cross-section.

use std::array::from_fn;
use std::collections::BTreeMap;

use super::wall::{Facet, Wall};
use crate::assembly::{Medium, WallSizes};
use crate::error::Result;
use crate::vector::{add_scaled, bounds, distance, dot, largest, lerp, norm, show, smallest};
use crate::{Face, Geometry, GeometryError, Point};

/// A component of a unit normal that is smaller than this is rounding.
const TILT: f64 = 1e-3;
/// The wall must lie this share of the model's size beyond the core, for the layers to grow that way.
const LEAST_GAP: f64 = 1e-4;
/// The least cosine of the angle between the wall's normal and the way outward. A smaller one admits
/// more shapes, but their layers' cells are slivers.
const LEAST_COSINE: f64 = 0.1;
/// Fields at the wall are taken to vary over this many of its elements' depths, unless the core is
/// nearer. A smaller number adds thin shells; a larger one misses fields that the mesh resolves.
const DEPTHS_A_SCALE: f64 = 5.0;
/// That distance is at least this share of the wall's distance from the core, which bounds the number
/// of shells beside very thin elements.
const LEAST_SCALE: f64 = 0.05;

pub(super) struct Fan {
    core: [Point; 2],
    /// Below and above the core, by axis: how far the wall reaches; zero where it does not.
    gaps: [Point; 2],
}

impl Fan {
    /// `runs_on` says whether a face that ends on the wall must keep its plane in the layers.
    pub(super) fn new(
        geometry: &Geometry,
        wall: &Wall,
        runs_on: impl Fn(Face) -> bool,
    ) -> Result<Self> {
        let [mut low, mut high] = bounds([]);
        for seam in wall.seams.iter().filter(|seam| runs_on(seam.facet.face)) {
            let (own, of_wall) = (tilts(&seam.facet), tilts(&wall.open[seam.open.0]));
            let is_plane = |tilts: [bool; 3]| tilts.iter().filter(|&&tilts| tilts).count() == 1;
            // A curved or slanted face leaves a flat wall at right angles.
            let is_held = |&axis: &usize| {
                own[axis] && (is_plane(own) || !(is_plane(of_wall) && of_wall[axis]))
            };
            for axis in (0..3).filter(is_held) {
                for point in &seam.points {
                    (low[axis], high[axis]) =
                        (low[axis].min(point[axis]), high[axis].max(point[axis]));
                }
            }
        }
        let [first, last] = geometry.bounding_box();
        let (middle, least) = (lerp(first, last, 0.5), LEAST_GAP * distance(first, last));
        let is_free: [bool; 3] = from_fn(|axis| low[axis] > high[axis]);
        let core = [low, high].map(|end| from_fn(|x| if is_free[x] { middle[x] } else { end[x] }));
        let reach = bounds(wall.open.iter().flat_map(|facet| &facet.samples).map(|of| of.0));
        let gaps = [(0, -1.0), (1, 1.0)].map(|(end, sign): (usize, f64)| {
            from_fn(|x| {
                let is_beyond = sign * (reach[end][x] - core[end][x]) > least;
                if is_beyond { sign * ([first, last][end][x] - core[end][x]) } else { 0.0 }
            })
        });
        let fan = Self { core, gaps };
        fan.check(wall)?;
        Ok(fan)
    }

    /// Refuses a wall that does not face away from the core everywhere.
    fn check(&self, wall: &Wall) -> Result<()> {
        for &(point, normal) in wall.open.iter().flat_map(|facet| &facet.samples) {
            let velocity = self.velocity(point);
            if dot(velocity, normal) > LEAST_COSINE * norm(velocity) * norm(normal) {
                continue;
            }
            let is_behind = |x: usize| {
                let end = usize::from(normal[x] > 0.0);
                normal[x] * ([-1.0, 1.0][end] * self.gaps[end][x]) == 0.0
                    || (self.core[0][x]..=self.core[1][x]).contains(&point[x])
            };
            let is_blocked =
                (0..3).filter(|&x| normal[x].abs() > TILT * norm(normal)).all(is_behind);
            let (cause, mend) = if is_blocked {
                (
                    "the closed walls, terminals and interfaces that end on it leave it no way outward",
                    "open whole sides of a box or a ball, and let only planes normal to x, y or z \
                     end on them; to open a hole in a wall, model the air behind it",
                )
            } else {
                (
                    "it does not face away from the middle of the model there",
                    "fill hollows and recesses with air, or give their faces another kind of wall",
                )
            };
            let message = format!("the wall cannot be open at {}: {cause}", show(point));
            return Err(GeometryError::new(message).mend(mend));
        }
        Ok(())
    }

    /// By axis, a point's signed distance from the core, and the speed that it gains for each metre of it.
    fn offsets(&self, point: Point) -> [(f64, f64); 3] {
        from_fn(|x| {
            let offset = point[x] - point[x].clamp(self.core[0][x], self.core[1][x]);
            let gap = self.gaps[usize::from(offset > 0.0)][x];
            (offset, if offset != 0.0 && gap > 0.0 { 1.0 / gap } else { 0.0 })
        })
    }

    fn velocity(&self, point: Point) -> Point {
        self.offsets(point).map(|(offset, rate)| offset * rate)
    }

    /// Where a point of the wall lies at some depth in the layers.
    pub(super) fn moved(&self, point: Point, depth: f64) -> Point {
        add_scaled(point, depth, self.velocity(point))
    }

    /// The volume that a sample of the wall covers for each metre of depth.
    fn growth(&self, (point, normal): (Point, Point), depth: f64) -> f64 {
        let (velocity, widening) =
            (self.velocity(point), self.offsets(point).map(|(_, rate)| 1.0 + depth * rate));
        (0..3)
            .map(|x| normal[x] * velocity[x] * widening[(x + 1) % 3] * widening[(x + 2) % 3])
            .sum()
    }

    pub(super) fn sizes(&self, geometry: &Geometry, wall: &Wall) -> WallSizes {
        let [below, above] = self.gaps;
        let radius = largest(
            (0..3).map(|x| below[x].max(above[x]) + 0.5 * (self.core[1][x] - self.core[0][x])),
        );
        let least_gap = smallest(below.into_iter().chain(above).filter(|&gap| gap > 0.0));
        let (mut area, mut logarithms, mut volumes) = (0.0, 0.0, BTreeMap::new());
        for facet in &wall.open {
            let own: f64 = facet.samples.iter().map(|&(_, normal)| norm(normal)).sum();
            (area, logarithms) = (area + own, logarithms + own * libm::log(facet.depth));
            let sums = volumes.entry(geometry.region_of(facet.face.patch)).or_insert([0.0; 2]);
            for (sum, depth) in sums.iter_mut().zip([1e5 * radius, 1e6 * radius]) {
                *sum += facet.samples.iter().map(|&of| self.growth(of, depth)).sum::<f64>();
            }
        }
        let total: f64 = volumes.values().map(|[_, far]| far).sum();
        let medium = |(region, [near, far]): (usize, [f64; 2])| {
            let dimensions = 1 + libm::log10(far / near).round() as usize;
            Medium { region, dimensions, share: far / total }
        };
        let near = DEPTHS_A_SCALE * libm::exp(logarithms / area);
        WallSizes {
            radius,
            near: near.clamp(LEAST_SCALE * least_gap, least_gap),
            media: volumes.into_iter().map(medium).collect(),
        }
    }
}

/// For each axis, whether a facet's normal has a component along it somewhere.
fn tilts(facet: &Facet) -> [bool; 3] {
    from_fn(|x| facet.samples.iter().any(|&(_, normal)| normal[x].abs() > TILT * norm(normal)))
}
