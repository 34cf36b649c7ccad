//! Lines of straight segments and arcs.

use std::f64::consts::{FRAC_PI_4, TAU};

use super::point::{Point, add, angle, cross, distance, dot, polar, scale, sub};

/// A corner of a line, and the way on to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vertex {
    /// Where it is.
    pub at: Point,
    /// The angle of the arc to the next vertex: positive counter-clockwise, less than 2π in size,
    /// and 0 for a straight segment.
    pub turn: f64,
}

impl From<Point> for Vertex {
    fn from(at: Point) -> Self {
        Self { at, turn: 0.0 }
    }
}

/// The part of a line between two vertices.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment {
    /// Its start.
    pub from: Point,
    /// Its end.
    pub to: Point,
    /// As [`Vertex::turn`].
    pub turn: f64,
}

impl Segment {
    /// The arc from one point through a second to a third, which is straight if they are in line.
    pub fn through(from: Point, middle: Point, to: Point) -> Self {
        /// An arc of less than this angle is straight but for the rounding of its points.
        const STRAIGHT: f64 = 1e-6;
        let (first, second) = (sub(middle, from), sub(to, middle));
        let turn = 2.0 * libm::atan2(cross(first, second), dot(first, second));
        let is_arc = (STRAIGHT..TAU - STRAIGHT).contains(&turn.abs());
        Self { from, to, turn: if is_arc { turn } else { 0.0 } }
    }

    /// The segment as an open line.
    pub fn line(&self) -> Vec<Vertex> {
        vec![Vertex { at: self.from, turn: self.turn }, self.to.into()]
    }

    /// The centre and the radius, if it is an arc.
    pub fn circle(&self) -> Option<(Point, f64)> {
        if self.turn == 0.0 || self.from == self.to {
            return None;
        }
        let chord = sub(self.to, self.from);
        let inward = scale([-chord[1], chord[0]], 0.5 / libm::tan(self.turn / 2.0));
        let centre = add(scale(add(self.from, self.to), 0.5), inward);
        Some((centre, distance(centre, self.from)))
    }

    /// Its length.
    pub fn length(&self) -> f64 {
        match self.circle() {
            Some((_, radius)) => radius * self.turn.abs(),
            None => distance(self.from, self.to),
        }
    }

    /// The point at a share of its length.
    pub fn point(&self, share: f64) -> Point {
        let chord = sub(self.to, self.from);
        if self.turn == 0.0 {
            return add(self.from, scale(chord, share));
        }
        // Going by the chord stays accurate for a nearly straight arc, whose centre is far away.
        let half = self.turn / 2.0;
        let length = distance(self.from, self.to) * libm::sin(half * share) / libm::sin(half);
        add(self.from, polar(length, angle(chord) - half * (1.0 - share)))
    }

    /// The angle of its direction at a share of its length.
    pub fn heading(&self, share: f64) -> f64 {
        angle(sub(self.to, self.from)) + self.turn * (share - 0.5)
    }

    /// How many equal chords stay within `tolerance` of it. None spans more than 45°.
    pub fn chords(&self, tolerance: f64) -> usize {
        /// Bounds the work where the tolerance is absurdly small beside the radius.
        const MOST: f64 = 4096.0;
        let Some((_, radius)) = self.circle() else { return 1 };
        let step = (8.0 * tolerance / radius).sqrt().min(FRAC_PI_4);
        (self.turn.abs() / step).ceil().clamp(1.0, MOST) as usize
    }
}

/// An open line from `start` round `centre` by an angle of at most 2π, in two halves if it is large.
pub fn arc_about(centre: Point, start: Point, turn: f64) -> Vec<Vertex> {
    let (radius, first) = (distance(start, centre), angle(sub(start, centre)));
    let after = |turn: f64| add(centre, polar(radius, first + turn));
    if turn.abs() <= TAU / 2.0 {
        return vec![Vertex { at: start, turn }, after(turn).into()];
    }
    let end = if turn.abs() == TAU { start } else { after(turn) };
    let halves = [start, after(turn / 2.0)].map(|at| Vertex { at, turn: turn / 2.0 });
    halves.into_iter().chain([end.into()]).collect()
}

/// The segments of a line. A closed one also has that from its last vertex to its first.
pub fn segments(line: &[Vertex], closed: bool) -> impl Iterator<Item = Segment> + '_ {
    let count = if closed { line.len() } else { line.len().saturating_sub(1) };
    (0..count).map(|i| Segment {
        from: line[i].at,
        to: line[(i + 1) % line.len()].at,
        turn: line[i].turn,
    })
}

/// The corners of a polygon that stays within `tolerance` of a closed line.
pub fn flatten(outline: &[Vertex], tolerance: f64) -> Vec<Point> {
    let mut points = Vec::with_capacity(outline.len());
    for segment in segments(outline, true) {
        let chords = segment.chords(tolerance);
        points.push(segment.from);
        points.extend((1..chords).map(|i| segment.point(i as f64 / chords as f64)));
    }
    points
}

/// The same line, open or closed, from its other end.
pub fn reversed(line: &[Vertex]) -> Vec<Vertex> {
    let before = |i: usize| line[(i + line.len() - 1) % line.len()];
    (0..line.len()).rev().map(|i| Vertex { at: line[i].at, turn: -before(i).turn }).collect()
}

/// The area inside a closed line, which is positive if the line runs counter-clockwise.
pub fn signed_area(outline: &[Vertex]) -> f64 {
    let Some(origin) = outline.first().map(|vertex| vertex.at) else { return 0.0 };
    let twice = segments(outline, true).map(|segment| {
        let bulge = |(_, radius)| radius * radius * (segment.turn - libm::sin(segment.turn));
        cross(sub(segment.from, origin), sub(segment.to, origin))
            + segment.circle().map_or(0.0, bulge)
    });
    twice.sum::<f64>() / 2.0
}
