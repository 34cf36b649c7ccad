//! How far a point is from the nearest wall of a solid, which is the length over which the field
//! changes there.

use cotree_geometry::Point;
use rstar::primitives::Line;
use rstar::{PointDistance, RTree};

use crate::mesh::flat::FlatMesh;
use crate::mesh::outlines::{Chain, Stack};

pub(in crate::mesh) struct Clearance {
    /// The walls' outlines in each plane of the mesh.
    lines: RTree<Line<Point>>,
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
        let mut lines = Vec::new();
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
                    lines.extend([Line::new(a, b), Line::new(b, c)]);
                }
            }
        }
        Self { lines: RTree::bulk_load(lines), largest }
    }

    pub(super) fn at(&self, point: Point) -> f64 {
        let nearest = self.lines.nearest_neighbor(&point);
        nearest.map_or(self.largest, |line| line.distance_2(&point).sqrt().min(self.largest))
    }
}
