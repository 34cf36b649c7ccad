//! Chooses the mesh's vertices on the chains.
//!
//! Cells can be long and thin only if the vertices of neighbouring outlines lie side by side. So
//! each vertex is carried across to the next outline, and from there on, until the gap is wide
//! enough or a vertex is there already. A bundle of tracks is thus cut right across at few places.

use std::collections::VecDeque;

use rstar::RTree;
use rustc_hash::{FxHashMap, FxHashSet};

use super::triangles::{Border, FlatMesh};
use crate::mesh::outlines::{Chain, Fit, Piece, piece_tree};
use crate::mesh::settings::Scales;
use crate::plane::{Point, cross, distance, dot, scale, sub};

/// A vertex cuts an edge that it sees under a wider angle than this, in radians. A wider angle saves
/// cells, and makes them less accurate. It must be above the 135° of a square corner's mitre.
const WIDEST_ANGLE: f64 = 2.55;
/// A line that turns by more than this within about its width has a corner, in radians.
const CORNER: f64 = 0.3;
/// The length of the cells beside a corner, in widths of the track. The current has straightened out
/// by then, so the next cell may be of any length.
const CORNER_CELL: f64 = 1.5;
/// An edge's bulge over its length: for arcs of 30°, and for the arcs of 90° that small circles get.
const BULGES: [f64; 2] = [0.07, 0.225];

pub(super) struct Cuts<'a> {
    chains: &'a [Chain],
    scales: Scales,
    pieces: RTree<Piece>,
    /// By chain, the stations of its vertices, ascending, with both ends.
    stations: Vec<Vec<f64>>,
    /// The vertices that have not yet been carried across.
    waiting: VecDeque<Point>,
    /// The edges that are known to be good, each as its chain and the bits of its stations.
    good: FxHashSet<(usize, [u64; 2])>,
    count: usize,
}

impl<'a> Cuts<'a> {
    /// With the junctions and the corners, which come first as they cannot be chosen.
    pub(super) fn new(chains: &'a [Chain], scales: Scales) -> Self {
        let mut cuts = Self {
            chains,
            scales,
            pieces: piece_tree(chains),
            stations: chains.iter().map(|chain| vec![0.0, chain.length()]).collect(),
            waiting: chains
                .iter()
                .flat_map(|chain| [chain.point(0.0), chain.point(chain.length())])
                .collect(),
            good: FxHashSet::default(),
            count: chains.len(),
        };
        (0..chains.len()).for_each(|chain| cuts.add_corners(chain));
        cuts.grade_corners();
        cuts
    }

    /// Returns whether there was no vertex yet.
    pub(super) fn add(&mut self, chain: usize, station: f64) -> bool {
        let [before, after] = self.span(chain, station);
        if (station - before).min(after - station) < self.scales.rounding() / 16.0 {
            return false;
        }
        let stations = &mut self.stations[chain];
        stations.insert(stations.partition_point(|&own| own < station), station);
        self.waiting.push_back(self.chains[chain].point(station));
        self.count += 1;
        true
    }

    fn span(&self, chain: usize, station: f64) -> [f64; 2] {
        let stations = &self.stations[chain];
        let after = stations.partition_point(|&own| own < station).clamp(1, stations.len() - 1);
        [stations[after - 1], stations[after]]
    }

    fn spans(&self) -> impl Iterator<Item = (usize, [f64; 2])> {
        let chains = self.stations.iter().enumerate();
        chains.flat_map(|(chain, own)| own.windows(2).map(move |pair| (chain, [pair[0], pair[1]])))
    }

    /// Of the vertices that a chain would need by itself, takes those at which it turns sharply.
    fn add_corners(&mut self, index: usize) {
        let chain = &self.chains[index];
        let mut open = vec![[0.0, chain.length()]];
        while let Some(span) = open.pop() {
            let fit = chain.fit(span);
            if fit.peak.1 == 0.0 || self.follows(chain, span, &fit) {
                continue;
            }
            let reach = (0.4 * chain.width(fit.peak.0)).min(chain.length() / 12.0);
            let near = [(fit.peak.0 - reach).max(span[0]), (fit.peak.0 + reach).min(span[1])];
            let line = chain.stretch(near);
            let turns = line[1..line.len() - 1].iter().map(|&(at, _)| (at, chain.turn(at, reach)));
            let sharpest = turns.max_by(|a, b| a.1.total_cmp(&b.1));
            // An arc turns twice as far within twice the reach, and a corner no further.
            let is_corner = |&(at, turn): &(f64, f64)| {
                turn > CORNER && turn > 0.7 * chain.turn(at, 2.0 * reach)
            };
            let station = match sharpest.filter(is_corner) {
                Some((at, _)) if self.add(index, at) => at,
                _ => fit.peak.0,
            };
            open.extend([[span[0], station], [station, span[1]]]);
        }
    }

    /// Gives long edges of solids a short cell at each end at which the outline does not run on.
    fn grade_corners(&mut self) {
        let mut leaving: FxHashMap<usize, Vec<(usize, f64, f64)>> = FxHashMap::default();
        for (index, chain) in
            self.chains.iter().enumerate().filter(|(_, c)| c.is_solid.contains(&true))
        {
            leaving.entry(chain.ends[0]).or_default().push((index, 0.0, 1.0));
            leaving.entry(chain.ends[1]).or_default().push((index, chain.length(), -1.0));
        }
        for (index, span) in self.spans().collect::<Vec<_>>() {
            let chain = &self.chains[index];
            let length = CORNER_CELL * chain.width((span[0] + span[1]) / 2.0);
            if chain.is_bystander
                || !chain.is_solid.contains(&true)
                || span[1] - span[0] < 4.0 * length
            {
                continue;
            }
            for (end, sign) in [(0, 1.0), (1, -1.0)] {
                let way = |(chain, station, sign): (usize, f64, f64)| {
                    sub(
                        self.chains[chain].point(station + sign * length),
                        self.chains[chain].point(station),
                    )
                };
                let own = way((index, span[end], sign));
                let runs_on = |other| {
                    libm::atan2(cross(own, way(other)).abs(), -dot(own, way(other))) < CORNER
                };
                let is_smooth = if span[end] == [0.0, chain.length()][end] {
                    leaving[&chain.ends[end]].iter().any(|&other| runs_on(other))
                } else {
                    runs_on((index, span[end], -sign))
                };
                if !is_smooth {
                    self.add(index, span[end] + sign * length);
                }
            }
        }
    }

    fn largest_bulge(&self, chain: &Chain, span: [f64; 2], chord: f64) -> f64 {
        let small =
            (self.scales.size / 150.0).min(3.0 * chain.clearance((span[0] + span[1]) / 2.0));
        small.clamp(BULGES[0] * chord, BULGES[1] * chord)
    }

    /// Whether one edge can follow a stretch.
    fn follows(&self, chain: &Chain, span: [f64; 2], fit: &Fit) -> bool {
        if chain.is_exact {
            return fit.peak.1 <= 10.0 * self.scales.flatness;
        }
        let chord = distance(chain.point(span[0]), chain.point(span[1]));
        fit.miss <= self.scales.leeway
            && distance(fit.bulge, [0.0; 2]) <= self.largest_bulge(chain, span, chord)
    }

    /// Where to cut an edge that is too long or does not follow its chain.
    fn better_cut(&self, chain: &Chain, span: [f64; 2]) -> Option<f64> {
        let (fit, length) = (chain.fit(span), span[1] - span[0]);
        let follows = self.follows(chain, span, &fit);
        if follows && length <= self.scales.longest {
            return None;
        }
        let chord = distance(chain.point(span[0]), chain.point(span[1]));
        let (peak, height) = fit.peak;
        let angle = 4.0 * libm::atan2(2.0 * height, chord);
        let arc = angle * (chord * chord / 4.0 + height * height) / (2.0 * height);
        let is_arc =
            (arc / length - 1.0).abs() < 0.005 && ((peak - span[0]) / length - 0.5).abs() < 0.1;
        if !(follows || is_arc) {
            return Some(peak);
        }
        // An arc or a straight line is cut so that it ends up in the fewest equal edges.
        let is_enough = |count: &f64| {
            let chord = length / count;
            chord <= self.scales.longest
                && chord * libm::tan(angle / count / 4.0) / 2.0
                    <= 0.95 * self.largest_bulge(chain, span, chord)
        };
        let count = (2..1000).map(f64::from).find(is_enough).unwrap_or(2.0);
        Some(span[0] + length * (count / 2.0).floor() / count)
    }

    /// Adds vertices until all edges are good. Returns false if that would take more than `most`.
    pub(super) fn settle(&mut self, most: usize) -> bool {
        loop {
            self.carry_across(most);
            let key = |chain, span: [f64; 2]| (chain, span.map(f64::to_bits));
            let mut open: Vec<_> = self
                .spans()
                .filter(|&(chain, span)| !self.good.contains(&key(chain, span)))
                .collect();
            if open.is_empty() || self.count > most {
                return self.count <= most;
            }
            // The longest edges go first, as their cuts then serve the shorter ones beside them.
            open.sort_by(|(_, a), (_, b)| (b[1] - b[0]).total_cmp(&(a[1] - a[0])));
            for (chain, span) in open {
                if self.span(chain, (span[0] + span[1]) / 2.0) != span {
                    continue;
                }
                if self.better_cut(&self.chains[chain], span).is_some_and(|at| self.add(chain, at))
                {
                    self.carry_across(most);
                } else {
                    self.good.insert(key(chain, span));
                }
            }
        }
    }

    fn carry_across(&mut self, most: usize) {
        let half = self.scales.longest / 2.0;
        while let Some(point) = self.waiting.pop_front().filter(|_| self.count <= most) {
            for (chain, station, gap) in self.feet(point, half / libm::tan(WIDEST_ANGLE / 2.0)) {
                let [before, after] = self.span(chain, station);
                let angles =
                    [station - before, after - station].map(|way| libm::atan2(way.min(half), gap));
                if angles[0] + angles[1] > WIDEST_ANGLE {
                    self.add(chain, station);
                }
            }
        }
    }

    /// The nearest places on the chains round a point, each as its chain, station and distance.
    /// Those that lie behind a nearer one are left out.
    fn feet(&self, point: Point, reach: f64) -> Vec<(usize, f64, f64)> {
        let mut found = Vec::new();
        for piece in self.pieces.locate_within_distance(point, reach * reach) {
            let [index, i] = piece.data;
            let Chain { points, stations, .. } = &self.chains[index];
            let ahead = |i: usize| {
                dot(sub(point, points[i]), sub(points[i + 1], points[i]))
                    / (stations[i + 1] - stations[i])
            };
            let station = stations[i] + ahead(i);
            if station > stations[i]
                && (station < stations[i + 1] || (i + 2 < points.len() && ahead(i + 1) <= 0.0))
            {
                let station = station.min(stations[i + 1]);
                let offset = sub(self.chains[index].point(station), point);
                found.push((index, station, dot(offset, offset).sqrt(), offset));
            }
        }
        found.retain(|foot| foot.2 > 1e-4 * self.scales.rounding());
        found.sort_by(|a, b| a.2.total_cmp(&b.2));
        let mut ways: Vec<Point> = Vec::new();
        found.retain(|&(_, _, gap, offset)| {
            let way = scale(offset, 1.0 / gap);
            let is_seen = ways.iter().all(|&other| dot(other, way) < 0.95);
            ways.extend(is_seen.then_some(way));
            is_seen
        });
        found.into_iter().map(|(chain, station, gap, _)| (chain, station, gap)).collect()
    }

    /// The vertices and the curved borders, with no triangles yet.
    pub(super) fn borders(&self) -> FlatMesh {
        let mut mesh = FlatMesh::default();
        let mut junctions = FxHashMap::default();
        for (index, (chain, stations)) in self.chains.iter().zip(&self.stations).enumerate() {
            let mut vertices = Vec::new();
            for (i, &station) in stations.iter().enumerate() {
                let mut fresh = || {
                    mesh.points.push(chain.point(station));
                    mesh.points.len() - 1
                };
                vertices.push(match [0, stations.len() - 1].iter().position(|&end| end == i) {
                    Some(end) => *junctions.entry(chain.ends[end]).or_insert_with(fresh),
                    None => fresh(),
                });
            }
            for (ends, span) in vertices.windows(2).zip(stations.windows(2)) {
                let border =
                    Border { ends: [ends[0], ends[1]], chain: index, span: [span[0], span[1]] };
                let bulge = chain.fit(border.span).bulge;
                // A straight cell is cheaper, so a bulge that changes no result is dropped.
                let least = 0.1 * self.scales.leeway.powi(2) * chain.clearance(border.middle());
                if !chain.is_exact
                    && distance(bulge, [0.0; 2]) > least.min(1e-3 * (span[1] - span[0]))
                {
                    mesh.set_bulge(ends[0], ends[1], bulge);
                }
                mesh.borders.push(border);
            }
        }
        mesh
    }
}
