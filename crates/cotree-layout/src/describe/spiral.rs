//! The centre lines of spirals about the origin, which start on the x axis and run counter-clockwise.
//!
//! A place on a coil is given by the *turns* from its start, and by its *depth*, which is how far it
//! lies inside the outermost centre line.

use std::f64::consts::{PI, TAU};

use crate::plane::{
    Placement, Point, Vertex, add, angle, arc_about, cross, polar, reversed, scale, sub,
};

/// The form of a coil's turns.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum CoilShape {
    /// Half circles about two centres in turn, which join smoothly and keep the gap exact.
    Circle,
    /// A regular polygon with this many sides, at least 4.
    Polygon(usize),
    /// A rectangle with this outer size along y.
    Rectangle(f64),
}

pub(super) struct Spiral {
    /// None for a circle.
    pub(super) sides: Option<usize>,
    /// From the centre to the outermost centre line, along x and along y.
    pub(super) radii: [f64; 2],
    pub(super) pitch: f64,
    /// On each layer.
    pub(super) turns: f64,
}

impl Spiral {
    /// The line on each layer, inward and outward in turn, and the least and the largest depth.
    pub(super) fn layers(&self, count: usize) -> (Vec<Vec<Vertex>>, [f64; 2]) {
        match self.sides {
            None => self.round_layers(count),
            Some(sides) => self.straight_layers(sides, count),
        }
    }

    fn round_layers(&self, count: usize) -> (Vec<Vec<Vertex>>, [f64; 2]) {
        let halves = (2.0 * self.turns).floor();
        let on_axis =
            |half: f64| (self.radii[0] - self.pitch * half / 2.0) * (1.0 - 2.0 * (half % 2.0));
        let mut inward: Vec<Vertex> = (0..=halves as usize)
            .map(|half| Vertex { at: [on_axis(half as f64), 0.0], turn: PI })
            .collect();
        let mut radius = on_axis(halves).abs();
        let rest = TAU * self.turns - PI * halves;
        if rest > 1e-9 {
            // The last half circle is cut where the ray at the final angle meets it.
            let (offset, own) = (self.pitch / 4.0, radius - self.pitch / 4.0);
            let [along, across] = polar(offset, rest);
            radius = along + (own * own - across * across).sqrt();
            inward[halves as usize].turn = angle(sub(polar(radius, rest), [offset, 0.0]));
            inward.push(polar(radius, TAU * self.turns).into());
        }
        inward.last_mut().expect("it has its start").turn = 0.0;
        let outward = reversed(&Placement::MIRROR.line(&inward));
        let layer = |index: usize| {
            let (line, start) =
                if index.is_multiple_of(2) { (&inward, index) } else { (&outward, index + 1) };
            Placement::turn(360.0 * self.turns * start as f64).line(line)
        };
        ((0..count).map(layer).collect(), [0.0, self.radii[0] - radius])
    }

    fn straight_layers(&self, sides: usize, count: usize) -> (Vec<Vec<Vertex>>, [f64; 2]) {
        let step = self.pitch / sides as f64;
        let side_at = |turns: f64| (turns * sides as f64).round() as i64;
        let (mut lines, mut depths) = (Vec::new(), [0.0_f64; 2]);
        let (mut start, mut depth) = (self.point(0.0, 0.0), 0.0);
        for index in 0..count {
            let [from, to] = [index, index + 1].map(|layers| self.turns * layers as f64);
            let change = if index.is_multiple_of(2) { step } else { -step };
            let mut line = vec![Vertex::from(start)];
            for side in side_at(from)..side_at(to) {
                line.push(self.corner(sides, [side, side + 1], [depth, depth + change]).into());
                depth += change;
            }
            start = self.point(to, depth);
            line.push(start.into());
            depths = [depths[0].min(depth), depths[1].max(depth)];
            lines.push(line);
        }
        (lines, depths)
    }

    /// The outward normal of a side, and the side's distance from the centre at a depth.
    fn side(&self, sides: usize, side: i64, depth: f64) -> (Point, f64) {
        let side = side.rem_euclid(sides as i64) as usize;
        let normal = Placement::turn(360.0 * side as f64 / sides as f64).point([1.0, 0.0]);
        (normal, self.radii[side % 2] - depth)
    }

    /// Where two sides meet, each at its depth.
    fn corner(&self, sides: usize, pair: [i64; 2], depths: [f64; 2]) -> Point {
        let [(a, first), (b, second)] = [0, 1].map(|i| self.side(sides, pair[i], depths[i]));
        scale([first * b[1] - second * a[1], second * a[0] - first * b[0]], 1.0 / cross(a, b))
    }

    /// The place after some turns, at a depth.
    pub(super) fn point(&self, turns: f64, depth: f64) -> Point {
        let Some(sides) = self.sides else {
            return Placement::turn(360.0 * turns).point([self.radii[0] - depth, 0.0]);
        };
        let side = (turns * sides as f64).round();
        let beyond = turns * sides as f64 - side;
        let (normal, distance) = self.side(sides, side as i64, depth);
        let middle = scale(normal, distance);
        // The side is measured to the corner that an inward spiral has, which is the nearer one, so
        // that the place is on the side whichever way the next layer goes.
        let pair = [side as i64, (side + beyond.signum()) as i64];
        let corner = self.corner(sides, pair, [depth, depth + self.pitch / sides as f64]);
        add(middle, scale(sub(corner, middle), 2.0 * beyond.abs()))
    }

    /// The line at one depth between two places that are at most half a turn apart.
    pub(super) fn round_about(&self, [from, to]: [f64; 2], depth: f64) -> Vec<Vertex> {
        let Some(sides) = self.sides else {
            return arc_about([0.0; 2], self.point(from, depth), TAU * (to - from));
        };
        let [first, last] = [from, to].map(|turns| (turns * sides as f64).round() as i64);
        let way = (last - first).signum();
        let corners = (0..(last - first).abs())
            .map(|i| self.corner(sides, [first + way * i, first + way * (i + 1)], [depth; 2]));
        let ends = [from, to].map(|turns| self.point(turns, depth));
        [ends[0]].into_iter().chain(corners).chain([ends[1]]).map(Vertex::from).collect()
    }
}
