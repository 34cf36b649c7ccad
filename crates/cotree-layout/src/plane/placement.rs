//! Moving, turning, mirroring and scaling.

use super::figure::{Area, Figure, Track};
use super::line::Vertex;
use super::point::{Point, add, cross, distance, polar, scale};

/// A map of the plane that keeps shapes, so that arcs stay arcs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    /// Where the unit vectors along x and y go.
    axes: [Point; 2],
    origin: Point,
}

impl Placement {
    /// Leaves every point where it is.
    pub const IDENTITY: Self = Self { axes: [[1.0, 0.0], [0.0, 1.0]], origin: [0.0; 2] };
    /// Changes the sign of y.
    pub const MIRROR: Self = Self { axes: [[1.0, 0.0], [0.0, -1.0]], origin: [0.0; 2] };

    /// A shift.
    pub fn shift(origin: Point) -> Self {
        Self { origin, ..Self::IDENTITY }
    }

    /// A counter-clockwise turn about the origin. Quarter turns are exact.
    pub fn turn(degrees: f64) -> Self {
        let mut x = polar(1.0, (degrees % 360.0).to_radians());
        if degrees % 90.0 == 0.0 {
            x = x.map(f64::round);
        }
        Self { axes: [x, [-x[1], x[0]]], origin: [0.0; 2] }
    }

    /// A scaling about the origin.
    pub fn scaling(factor: f64) -> Self {
        Self { axes: [[factor, 0.0], [0.0, factor]], origin: [0.0; 2] }
    }

    /// This map, and after it `outer`.
    pub fn then(self, outer: Self) -> Self {
        Self { axes: self.axes.map(|axis| outer.vector(axis)), origin: outer.point(self.origin) }
    }

    fn vector(self, [x, y]: Point) -> Point {
        add(scale(self.axes[0], x), scale(self.axes[1], y))
    }

    /// Where a point goes.
    pub fn point(self, point: Point) -> Point {
        add(self.vector(point), self.origin)
    }

    /// What a length becomes.
    pub fn length(self, length: f64) -> f64 {
        length * distance(self.axes[0], [0.0; 2])
    }

    /// Where a line goes.
    pub fn line(self, line: &[Vertex]) -> Vec<Vertex> {
        let sense = cross(self.axes[0], self.axes[1]).signum();
        line.iter().map(|v| Vertex { at: self.point(v.at), turn: v.turn * sense }).collect()
    }

    /// Where a figure goes.
    pub fn figure(self, figure: &Figure) -> Figure {
        match figure {
            Figure::Area(Area { outline, holes }) => Figure::Area(Area {
                outline: self.line(outline),
                holes: holes.iter().map(|hole| self.line(hole)).collect(),
            }),
            Figure::Track(Track { line, width }) => {
                Figure::Track(Track { line: self.line(line), width: self.length(*width) })
            }
        }
    }
}
