//! Which cells hold which points.

use cotree_element::Shape;
use rstar::primitives::GeomWithData;
use rstar::{AABB, Envelope, RTree};

use super::list::{Cell, CellList};
use super::reference::{Place, corners};
use crate::Point;
use crate::vector::{
    add_scaled, combine, cross, distance, dot, is_coordinate, largest, lerp, norm, solve, sub,
};

/// How far a curved cell may bulge out of the hull of its nodes, as a multiple of its bend. Less
/// could lose a point near a curved face, and more tries points that lie in the neighbours.
const BULGE: f64 = 1.5;

impl CellList {
    /// Calls `visit(cell, point, margin)` for each cell, ascending, with each of `points` that may
    /// lie within `margin` of it. The margin is `tolerance`, or less for a small cell.
    pub(super) fn visit_near(
        &self,
        points: &[Point],
        tolerance: f64,
        mut visit: impl FnMut(usize, usize, f64),
    ) {
        let entries =
            points.iter().enumerate().filter(|(_, at)| at.iter().all(|&x| is_coordinate(x)));
        let tree = RTree::bulk_load(entries.map(|(id, &at)| GeomWithData::new(at, id)).collect());
        let all_points = tree.root().envelope();
        let mut planes = Vec::new();
        for (at, cell) in self.cells.iter().enumerate() {
            let [low, high] = self.node_box(cell);
            let margin = tolerance.min(1e-3 * distance(low, high));
            let reach = margin + if cell.order > 1 { BULGE * self.bend(cell) } else { 0.0 };
            let around = AABB::from_corners(low.map(|x| x - reach), high.map(|x| x + reach));
            if !around.intersects(&all_points) {
                continue;
            }
            planes.clear();
            for entry in tree.locate_in_envelope(&around) {
                if planes.is_empty() {
                    planes.extend(self.bounding_planes(cell));
                }
                let offset = sub(*entry.geom(), self.vertex(cell, 0));
                let is_between = |&(normal, [low, high]): &(Point, [f64; 2])| {
                    (low - reach..=high + reach).contains(&dot(offset, normal))
                };
                if planes.iter().all(is_between) {
                    visit(at, entry.data, margin);
                }
            }
        }
    }

    /// Unit normals of a cell's faces, each with the range that the nodes cover along it, as seen
    /// from the first vertex.
    fn bounding_planes(&self, cell: &Cell) -> impl Iterator<Item = (Point, [f64; 2])> {
        cell.shape.faces().iter().map(move |face| {
            let [a, b, c] = [0, 1, 2].map(|n| self.vertex(cell, face[n]));
            let normal = cross(sub(b, a), sub(c, a));
            let normal = normal.map(|x| x / norm(normal).max(f64::MIN_POSITIVE));
            let heights =
                self.all_nodes(cell).map(|node| dot(sub(node, self.vertex(cell, 0)), normal));
            (normal, heights.fold([0.0; 2], |[low, high]: [f64; 2], h| [low.min(h), high.max(h)]))
        })
    }

    /// The place in a cell that maps to `point` or near it, and the distance by which it misses.
    pub(super) fn invert(&self, cell: &Cell, point: Point) -> (Place, f64) {
        let (shape, target) = (cell.shape, sub(point, self.vertex(cell, 0)));
        let mut best = self.newton(cell, target, shape.centre());
        if cell.order > 1 && best.1 > 1e-12 * self.longest_edge(cell) {
            // From the centre of a strongly curved cell, the steps can get stuck on a face.
            let away = |&(vertex, _): &(usize, _)| distance(self.vertex(cell, vertex), point);
            let nearest = corners(shape).iter().min_by(|a, b| away(a).total_cmp(&away(b)));
            let start =
                lerp(shape.vertices()[nearest.map_or(0, |corner| corner.0)], shape.centre(), 0.2);
            let other = self.newton(cell, target, start);
            best = if other.1 < best.1 { other } else { best };
        }
        best
    }

    /// Newton's method, kept inside the reference cell.
    fn newton(&self, cell: &Cell, target: Point, mut place: Place) -> (Place, f64) {
        let mut best = (place, f64::INFINITY);
        let mut idle_steps = 0;
        for _ in 0..40 {
            let (position, tangents) = self.relative_map(cell, place);
            let miss = sub(target, position);
            idle_steps = if norm(miss) < 0.99 * best.1 { 0 } else { idle_steps + 1 };
            if norm(miss) < best.1 {
                best = (place, norm(miss));
            }
            let step = solve(tangents, miss);
            let next = if step.iter().all(|x| x.is_finite()) {
                nearest_inside(cell.shape, add_scaled(place, 1.0, step), tangents)
            } else {
                // The Jacobian may vanish on an edge, so this steps off it.
                lerp(place, cell.shape.centre(), 1e-4)
            };
            if idle_steps == 3 || largest(sub(next, place).map(f64::abs)) < 1e-15 {
                break;
            }
            place = next;
        }
        best
    }

    /// See [`Cells::locate`](super::Cells::locate).
    pub(super) fn locate(
        &self,
        points: &[Point],
        tolerance: f64,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Vec<Option<(usize, Place, f64)>> {
        let mut found = vec![None; points.len()];
        self.visit_near(points, tolerance, |at, id, margin| {
            let earlier = found[id].map_or(f64::INFINITY, |(_, _, miss)| miss);
            if earlier == 0.0 || !is_wanted(self.cells[at].body as usize) {
                return;
            }
            let cell = &self.cells[at];
            let (place, miss) = self.invert(cell, points[id]);
            let size = largest(points[id].map(f64::abs)) + 64.0 * self.longest_edge(cell);
            let miss = if miss <= 16.0 * f64::EPSILON * size { 0.0 } else { miss };
            if miss <= margin && miss < earlier {
                found[id] = Some((at, place, miss));
            }
        });
        found
    }
}

/// A place in the reference cell whose image is near to that of `place`, if the map has these
/// tangents throughout. In a thin, skewed cell, the nearest place can have an image that is far
/// away, so the foot of the perpendicular on each face is tried too.
fn nearest_inside(shape: Shape, place: Place, tangents: [Point; 3]) -> Place {
    let nearest = shape.nearest(place);
    if nearest == place {
        return place;
    }
    let image = |from: Place, to: Place| combine(&tangents, &sub(to, from));
    let foot = |face: &&[usize]| {
        let [a, b, c] = [0, 1, 2].map(|n| shape.vertices()[face[n]]);
        let normal = cross(image(a, b), image(a, c));
        let height = dot(image(a, place), normal) / dot(normal, normal);
        shape.nearest(add_scaled(place, -height, solve(tangents, normal)))
    };
    let miss = |other: Place| norm(image(place, other));
    shape
        .faces()
        .iter()
        .map(foot)
        .fold(nearest, |best, foot| if miss(foot) < miss(best) { foot } else { best })
}
