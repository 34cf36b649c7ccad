//! How far a point is from the nearest wall of a solid, which is the length over which the field
//! changes there.

use cotree_geometry::Point;
use rstar::primitives::Line;
use rstar::{PointDistance, RTree};

use crate::mesh::flat::FlatMesh;
use crate::mesh::outlines::{Chain, Stack};

/// Near a bystander the clearance is at least this share of the distance from the walls that matter.
const OF_REMOTENESS: f64 = 0.4;

pub(in crate::mesh) struct Clearance {
    /// The walls' outlines in each plane of the mesh: those that matter, and the bystanders'.
    lines: [RTree<Line<Point>>; 2],
    largest: f64,
}

impl Clearance {
    /// No clearance is above `largest`. The walls of ports and boxes count too.
    pub(in crate::mesh) fn new(
        flat: &FlatMesh,
        chains: &[Chain],
        stack: &Stack,
        (planes, courses): (&[f64], &[usize]),
        largest: f64,
    ) -> Self {
        let mut lines = [Vec::new(), Vec::new()];
        for border in &flat.borders {
            let chain = &chains[border.chain];
            let [left, right] = chain.sides;
            let is_wall = |gap: usize| {
                courses.get(gap).is_some_and(|&course| {
                    let is_marked = stack.part(left, course) != stack.part(right, course)
                        && stack.region(left, course) == stack.region(right, course);
                    is_marked
                        || stack
                            .walls(left, right)
                            .chain(stack.walls(right, left))
                            .any(|wall| wall == course)
                })
            };
            let is_frame = chain.sides.contains(&crate::mesh::outlines::OUTSIDE);
            let path = [border.span[0], border.middle(), border.span[1]].map(|at| chain.point(at));
            for (plane, &z) in planes.iter().enumerate().filter(|_| !is_frame) {
                if is_wall(plane) || is_wall(plane.wrapping_sub(1)) {
                    let [a, b, c] = path.map(|[x, y]| [x, y, z]);
                    lines[usize::from(chain.is_bystander)]
                        .extend([Line::new(a, b), Line::new(b, c)]);
                }
            }
        }
        Self { lines: lines.map(RTree::bulk_load), largest }
    }

    fn distance(&self, kind: usize, point: Point) -> f64 {
        let nearest = self.lines[kind].nearest_neighbor(&point);
        nearest.map_or(self.largest, |line| line.distance_2(&point).sqrt().min(self.largest))
    }

    /// How far a point is from the walls that are not bystanders'.
    pub(in crate::mesh) fn remoteness(&self, point: Point) -> f64 {
        self.distance(0, point)
    }

    pub(super) fn at(&self, point: Point) -> f64 {
        let remoteness = self.remoteness(point);
        self.distance(1, point).clamp(OF_REMOTENESS * remoteness, remoteness)
    }
}
