//! A line between two columns, and the curved edges that can stand for stretches of it.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use crate::plane::{Point, add, cross, distance, dot, scale, sub};

/// A fine polygonal line from junction to junction. A *station* is a distance along it.
pub(in crate::mesh) struct Chain {
    pub(in crate::mesh) points: Vec<Point>,
    /// By point.
    pub(in crate::mesh) stations: Vec<f64>,
    /// The numbers of the junctions at its start and its end, which may be the same.
    pub(in crate::mesh) ends: [usize; 2],
    /// The columns on its left and its right.
    pub(in crate::mesh) sides: [usize; 2],
    /// Whether metal or a magnetic material ends at it, on its left and on its right.
    pub(in crate::mesh) is_solid: [bool; 2],
    /// Whether all that ends at it is metal that no port reaches.
    pub(in crate::mesh) is_bystander: bool,
    /// Whether it is a side of the frame or of a box, which must keep its corners and stay straight.
    pub(in crate::mesh) is_exact: bool,
    /// From each of these stations on, how far the next outline is to the left and to the right.
    pub(super) widths: Vec<(f64, [f64; 2])>,
}

/// One straight piece of a chain, with the chain's index and its own.
pub(in crate::mesh) type Piece = GeomWithData<Line<Point>, [usize; 2]>;

pub(in crate::mesh) fn piece_tree(chains: &[Chain]) -> RTree<Piece> {
    let pieces = chains.iter().enumerate().flat_map(|(index, chain)| {
        let pairs = chain.points.windows(2).enumerate();
        pairs.map(move |(i, pair)| Piece::new(Line::new(pair[0], pair[1]), [index, i]))
    });
    RTree::bulk_load(pieces.collect())
}

/// The parabola between two stations that has the same area under it as the chain.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::mesh) struct Fit {
    /// From the middle of the chord to the middle of the parabola.
    pub(in crate::mesh) bulge: Point,
    /// The largest distance between the two, over the clearance there.
    pub(in crate::mesh) miss: f64,
    /// The station that is furthest from the chord, and its distance.
    pub(in crate::mesh) peak: (f64, f64),
}

impl Chain {
    pub(super) fn new(points: Vec<Point>, ends: [usize; 2], sides: [usize; 2]) -> Self {
        let mut stations = vec![0.0];
        for pair in points.windows(2) {
            stations.push(stations[stations.len() - 1] + distance(pair[0], pair[1]));
        }
        Self {
            points,
            stations,
            ends,
            sides,
            is_solid: [false; 2],
            is_bystander: false,
            is_exact: false,
            widths: Vec::new(),
        }
    }

    pub(in crate::mesh) fn length(&self) -> f64 {
        self.stations[self.stations.len() - 1]
    }

    /// The index of the piece that holds a station.
    pub(super) fn piece(&self, station: f64) -> usize {
        self.stations.partition_point(|&own| own <= station).clamp(1, self.points.len() - 1) - 1
    }

    /// Beyond its ends a closed chain goes round again, and an open one stops.
    pub(in crate::mesh) fn point(&self, station: f64) -> Point {
        let is_closed = self.ends[0] == self.ends[1];
        let station = if is_closed { station.rem_euclid(self.length()) } else { station.max(0.0) };
        if station >= self.length() {
            return self.points[self.points.len() - 1];
        }
        let i = self.piece(station);
        let share = (station - self.stations[i]) / (self.stations[i + 1] - self.stations[i]);
        add(self.points[i], scale(sub(self.points[i + 1], self.points[i]), share))
    }

    /// The stations and the points of the line between two stations.
    pub(in crate::mesh) fn stretch(&self, [from, to]: [f64; 2]) -> Vec<(f64, Point)> {
        let inner =
            (self.piece(from) + 1..self.points.len()).take_while(|&i| self.stations[i] < to);
        let inner = inner.map(|i| (self.stations[i], self.points[i]));
        [(from, self.point(from))].into_iter().chain(inner).chain([(to, self.point(to))]).collect()
    }

    /// The angle by which it turns at a station, as seen from `reach` before it to `reach` after it.
    pub(in crate::mesh) fn turn(&self, station: f64, reach: f64) -> f64 {
        let [before, at, after] = [-reach, 0.0, reach].map(|step| self.point(station + step));
        let (first, second) = (sub(at, before), sub(after, at));
        libm::atan2(cross(first, second).abs(), dot(first, second))
    }

    pub(in crate::mesh) fn widths(&self, station: f64) -> [f64; 2] {
        self.widths[self.widths.partition_point(|&(own, _)| own <= station).max(1) - 1].1
    }

    /// The narrower of the track and the gap.
    pub(in crate::mesh) fn clearance(&self, station: f64) -> f64 {
        let [left, right] = self.widths(station);
        left.min(right)
    }

    /// The width of the solid that ends here, or else the clearance.
    pub(in crate::mesh) fn width(&self, station: f64) -> f64 {
        match self.is_solid {
            [true, false] => self.widths(station)[0],
            [false, true] => self.widths(station)[1],
            _ => self.clearance(station),
        }
    }

    pub(in crate::mesh) fn fit(&self, span: [f64; 2]) -> Fit {
        let line = self.stretch(span);
        let (start, chord) = (line[0].1, sub(line[line.len() - 1].1, line[0].1));
        let square = dot(chord, chord);
        let mut fit = Fit { peak: ((span[0] + span[1]) / 2.0, 0.0), ..Fit::default() };
        for &(station, point) in &line[1..line.len() - 1] {
            let share = if square > 0.0 {
                (dot(sub(point, start), chord) / square).clamp(0.0, 1.0)
            } else {
                0.0
            };
            let height = distance(point, add(start, scale(chord, share)));
            if height > fit.peak.1 {
                fit.peak = (station, height);
            }
        }
        if square == 0.0 {
            return Fit { miss: f64::INFINITY, ..fit };
        }
        if line.len() > 2 {
            let twice: f64 = line
                .windows(2)
                .map(|pair| cross(sub(pair[1].1, start), sub(pair[0].1, start)))
                .sum();
            fit.bulge = scale([-chord[1], chord[0]], 0.75 * twice / square);
            self.visit_misses(span, fit.bulge, |station, _, miss| {
                fit.miss = fit.miss.max(miss.abs() / self.clearance(station));
            });
        }
        fit
    }

    /// Visits points all along a stretch, each with its station, the length that it stands for, and
    /// its signed distance from the parabola with that bulge.
    pub(in crate::mesh) fn visit_misses(
        &self,
        span: [f64; 2],
        bulge: Point,
        mut visit: impl FnMut(f64, f64, f64),
    ) {
        let line = self.stretch(span);
        let (start, chord) = (line[0].1, sub(line[line.len() - 1].1, line[0].1));
        let length = dot(chord, chord).sqrt();
        let height = cross(chord, bulge) / length;
        for pair in line.windows(2) {
            let [(from, a), (to, b)] = [pair[0], pair[1]];
            let steps = (16.0 * (to - from) / (span[1] - span[0])).ceil().max(1.0);
            for step in 0..=steps as usize {
                let share = step as f64 / steps;
                let offset = sub(add(a, scale(sub(b, a), share)), start);
                let x = dot(offset, chord) / (length * length);
                let within = x.clamp(0.0, 1.0);
                let across = cross(chord, offset) / length - 4.0 * height * within * (1.0 - within);
                let miss = libm::hypot(across, (x - within) * length).copysign(across);
                let weight = if share == 0.0 || share == 1.0 { 0.5 } else { 1.0 };
                visit(from + share * (to - from), weight * (to - from) / steps, miss);
            }
        }
    }
}
