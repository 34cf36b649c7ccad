//! Joins closed lines into a plane graph, whose edges meet only at their ends.
//!
//! Points and lines that nearly coincide are made to coincide. Every line stays closed, so each face
//! of the graph is still wound round a whole number of times.

use rstar::primitives::{GeomWithData, Line};
use rstar::{AABB, RTree};
use rustc_hash::FxHashMap;

use crate::plane::{Bounds, Point, add, cross, distance, dot, scale, sub};

/// Each round mends what the one before has disturbed, with a quarter of its reach. Two or three do.
const ROUNDS: usize = 9;

#[derive(Clone, Default)]
pub(super) struct Graph {
    pub(super) points: Vec<Point>,
    /// The ends of each edge, and the stencil that lies on its left. Edges may be repeated.
    pub(super) edges: Vec<([usize; 2], usize)>,
}

impl Graph {
    pub(super) fn add_ring(&mut self, ring: &[Point], stencil: usize) {
        let (first, count) = (self.points.len(), ring.len());
        self.points.extend(ring);
        self.edges.extend((0..count).map(|i| ([first + i, first + (i + 1) % count], stencil)));
    }

    /// No point moves by much more than `reach`. None if the crossings cannot be resolved.
    pub(super) fn noded(mut self, mut reach: f64) -> Option<Self> {
        for _ in 0..ROUNDS {
            self.merge_points(reach);
            // Points are now a reach apart, so an edge that bends to one of them gets shorter.
            let has_bent = self.bend_edges(reach / 2.0);
            if !(self.cut_crossings() || has_bent) {
                return Some(self);
            }
            reach /= 4.0;
        }
        None
    }

    fn merge_points(&mut self, reach: f64) {
        let mut kept: Vec<Point> = Vec::new();
        let mut grid: FxHashMap<[i64; 2], Vec<usize>> = FxHashMap::default();
        let mut number = |point: Point| {
            let [x, y] = point.map(|x| (x / reach).floor() as i64);
            let squares = (0..9).filter_map(|n| grid.get(&[x + n % 3 - 1, y + n / 3 - 1]));
            let near = squares.flatten().copied().find(|&i| distance(kept[i], point) < reach);
            near.unwrap_or_else(|| {
                grid.entry([x, y]).or_default().push(kept.len());
                kept.push(point);
                kept.len() - 1
            })
        };
        let numbers: Vec<usize> = self.points.iter().map(|&point| number(point)).collect();
        self.points = kept;
        self.edges.iter_mut().for_each(|(ends, _)| *ends = ends.map(|end| numbers[end]));
        self.edges.retain(|([a, b], _)| a != b);
    }

    /// Leads each edge through the points that are near it. Returns whether there were any.
    fn bend_edges(&mut self, reach: f64) -> bool {
        let points = self.points.iter().enumerate().map(|(i, &point)| GeomWithData::new(point, i));
        let tree = RTree::bulk_load(points.collect());
        let mut stops = FxHashMap::default();
        for [a, b] in self.distinct_edges() {
            let (from, along) = (self.points[a], sub(self.points[b], self.points[a]));
            let Bounds { min, max } = Bounds::of([from, self.points[b]]).grown(reach);
            let square = dot(along, along);
            for near in tree.locate_in_envelope(&AABB::from_corners(min, max)) {
                let offset = sub(*near.geom(), from);
                let share = dot(offset, along) / square;
                let is_beside = 0.0 < share && share < 1.0 && ![a, b].contains(&near.data);
                if is_beside && cross(along, offset).powi(2) < reach * reach * square {
                    stops.entry([a, b]).or_insert_with(Vec::new).push((share, near.data));
                }
            }
        }
        self.divide(stops)
    }

    /// Puts a point at each crossing. Returns whether there were any.
    fn cut_crossings(&mut self) -> bool {
        let line = |[a, b]: [usize; 2]| {
            GeomWithData::new(Line::new(self.points[a], self.points[b]), [a, b])
        };
        let tree = RTree::bulk_load(self.distinct_edges().into_iter().map(line).collect());
        let mut stops = FxHashMap::default();
        for (first, second) in tree.intersection_candidates_with_other_tree(&tree) {
            if first.data >= second.data || first.data.iter().any(|end| second.data.contains(end)) {
                continue;
            }
            let share = |own: &Line<Point>, other: &Line<Point>| {
                let [a, b] = [own.from, own.to]
                    .map(|end| cross(sub(other.to, other.from), sub(end, other.from)));
                (a * b < 0.0).then(|| a / (a - b))
            };
            let (own, other) = (first.geom(), second.geom());
            if let (Some(s), Some(t)) = (share(own, other), share(other, own)) {
                for (edge, share) in [(first.data, s), (second.data, t)] {
                    stops.entry(edge).or_insert_with(Vec::new).push((share, self.points.len()));
                }
                self.points.push(add(own.from, scale(sub(own.to, own.from), s)));
            }
        }
        self.divide(stops)
    }

    /// Each edge once, from its lower end.
    pub(super) fn distinct_edges(&self) -> Vec<[usize; 2]> {
        let mut edges: Vec<_> =
            self.edges.iter().map(|&([a, b], _)| [a.min(b), a.max(b)]).collect();
        edges.sort_unstable();
        edges.dedup();
        edges
    }

    /// `stops` has the points to put into some distinct edges, each with its share of the way.
    fn divide(&mut self, mut stops: FxHashMap<[usize; 2], Vec<(f64, usize)>>) -> bool {
        stops.values_mut().for_each(|own| own.sort_by(|a, b| a.0.total_cmp(&b.0)));
        for ([a, b], stencil) in std::mem::take(&mut self.edges) {
            let Some(own) = stops.get(&[a.min(b), a.max(b)]) else {
                self.edges.push(([a, b], stencil));
                continue;
            };
            let mut path = vec![a.min(b)];
            path.extend(own.iter().map(|&(_, point)| point).chain([a.max(b)]));
            let directed =
                |pair: &[usize]| if a < b { [pair[0], pair[1]] } else { [pair[1], pair[0]] };
            self.edges.extend(path.windows(2).map(|pair| (directed(pair), stencil)));
        }
        !stops.is_empty()
    }
}
