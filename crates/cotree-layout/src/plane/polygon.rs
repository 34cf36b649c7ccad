//! Polygons with holes, and their unions, differences and intersections.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::single::SingleFloatOverlay;

use super::figure::{Area, Figure};
use super::line::{Vertex, flatten, segments};
use super::point::{Bounds, Point, add, cross, distance, dot, scale, sub};

/// A connected part of the plane with straight sides, which do not cross.
#[derive(Clone, Debug, PartialEq)]
pub struct Polygon {
    /// The outline, counter-clockwise, and then the holes, clockwise.
    pub rings: Vec<Vec<Point>>,
}

impl Polygon {
    fn sides(&self) -> impl Iterator<Item = (Point, Point)> + '_ {
        let next = |ring: &[Point], i: usize| ring[(i + 1) % ring.len()];
        (self.rings.iter()).flat_map(move |r| (0..r.len()).map(move |i| (r[i], next(r, i))))
    }

    /// The x of each side that crosses a horizontal line.
    fn crossings(&self, y: f64) -> impl Iterator<Item = f64> + '_ {
        (self.sides().filter(move |(a, b)| (a[1] > y) != (b[1] > y)))
            .map(move |(a, b)| a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]))
    }

    /// Its area.
    pub fn area(&self) -> f64 {
        let origin = self.rings[0][0];
        self.sides().map(|(a, b)| cross(sub(a, origin), sub(b, origin))).sum::<f64>() / 2.0
    }

    /// The rectangle round it.
    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.rings[0].iter().copied())
    }

    /// Whether the point is inside. On a side, either answer may come.
    pub fn holds(&self, point: Point) -> bool {
        self.crossings(point[1]).filter(|&x| x > point[0]).count() % 2 == 1
    }

    /// How far the point is from it: 0 inside.
    pub fn distance(&self, point: Point) -> f64 {
        if self.holds(point) {
            return 0.0;
        }
        let to_side = |(a, b): (Point, Point)| {
            let side = sub(b, a);
            let share = (dot(sub(point, a), side) / dot(side, side)).clamp(0.0, 1.0);
            distance(point, add(a, scale(side, share)))
        };
        self.sides().map(to_side).fold(f64::INFINITY, f64::min)
    }

    /// A point well inside: the middle of the longest cut, halfway across the widest band of
    /// heights that has no corner.
    pub fn inner_point(&self) -> Point {
        let middle_of_widest = |mut values: Vec<f64>, stride: usize| {
            values.sort_by(f64::total_cmp);
            let pairs = values.windows(2).step_by(stride);
            let widest = pairs.max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
            widest.map(|pair| (pair[0] + pair[1]) / 2.0)
        };
        let corner = self.rings[0][0];
        let y = middle_of_widest(self.sides().map(|(a, _)| a[1]).collect(), 1).unwrap_or(corner[1]);
        [middle_of_widest(self.crossings(y).collect(), 2).unwrap_or(corner[0]), y]
    }

    /// The same part of the plane as a figure.
    pub fn figure(&self) -> Figure {
        let line = |ring: &Vec<Point>| ring.iter().copied().map(Vertex::from).collect();
        let holes = self.rings[1..].iter().map(line).collect();
        Figure::Area(Area { outline: line(&self.rings[0]), holes })
    }
}

impl Figure {
    /// Polygons that stay within `tolerance` of the figure.
    pub fn polygons(&self, tolerance: f64) -> Vec<Polygon> {
        let rings: Vec<_> = self.outlines().iter().map(|line| flatten(line, tolerance)).collect();
        match self {
            Self::Area(_) => overlay(&rings[..1], &rings[1..], OverlayRule::Difference),
            Self::Track(_) => overlay(&rings, &[], OverlayRule::Subject),
        }
    }

    /// A rectangle round the figure. Its arcs may reach out of it by a thousandth of their radius.
    pub fn bounds(&self) -> Bounds {
        let (line, closed, margin) = match self {
            Self::Area(area) => (&area.outline, true, 0.0),
            Self::Track(track) => (&track.line, false, track.width / 2.0),
        };
        let points = segments(line, closed).flat_map(|segment| {
            let steps = segment.circle().map_or(1, |(_, radius)| segment.chords(1e-3 * radius));
            (0..=steps).map(move |step| segment.point(step as f64 / steps as f64))
        });
        Bounds::of(points).grown(margin)
    }
}

fn overlay(subject: &[Vec<Point>], clip: &[Vec<Point>], rule: OverlayRule) -> Vec<Polygon> {
    if subject.is_empty() && clip.is_empty() {
        return Vec::new();
    }
    let shapes = subject.to_vec().overlay(&clip.to_vec(), rule, FillRule::NonZero);
    shapes.into_iter().map(|rings| Polygon { rings }).collect()
}

fn rings(polygons: &[Polygon]) -> Vec<Vec<Point>> {
    polygons.iter().flat_map(|polygon| polygon.rings.iter().cloned()).collect()
}

/// The connected parts of what any of the polygons covers.
pub fn union(polygons: &[Polygon]) -> Vec<Polygon> {
    overlay(&rings(polygons), &[], OverlayRule::Subject)
}

/// The connected parts of what `kept` covers and `removed` does not.
pub fn difference(kept: &[Polygon], removed: &[Polygon]) -> Vec<Polygon> {
    overlay(&rings(kept), &rings(removed), OverlayRule::Difference)
}

/// The connected parts of what both cover.
pub fn intersection(first: &[Polygon], second: &[Polygon]) -> Vec<Polygon> {
    overlay(&rings(first), &rings(second), OverlayRule::Intersect)
}

/// The corners of the smallest convex polygon that holds the points, counter-clockwise.
pub fn convex_hull(mut points: Vec<Point>) -> Vec<Point> {
    points.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    let mut hull = Vec::new();
    // The lower chain is found from the left, and then the upper one from the right.
    for _ in 0..2 {
        let mut chain: Vec<Point> = Vec::new();
        for &point in &points {
            while matches!(chain[..], [.., a, b] if cross(sub(b, a), sub(point, b)) <= 0.0) {
                chain.pop();
            }
            chain.push(point);
        }
        chain.pop();
        hull.extend(chain);
        points.reverse();
    }
    hull
}
