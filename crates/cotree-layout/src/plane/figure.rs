//! Areas and tracks.

use std::f64::consts::{FRAC_PI_2, PI};

use super::line::{Segment, Vertex, reversed, segments, signed_area};
use super::point::{Point, add, polar, sub};

/// A part of the plane.
#[derive(Clone, Debug, PartialEq)]
pub enum Figure {
    /// One given by its outline.
    Area(Area),
    /// One given by its centre line.
    Track(Track),
}

/// What a closed line winds round, less its holes.
///
/// The line may run either way. It may touch itself, as where a filled zone is cut open to a hole.
#[derive(Clone, Debug, PartialEq)]
pub struct Area {
    /// The closed line. Its first vertex is not repeated.
    pub outline: Vec<Vertex>,
    /// Closed lines inside the outline, which do not overlap.
    pub holes: Vec<Vec<Vertex>>,
}

/// All points within half a width of an open line, so that its ends and corners are round.
#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    /// The centre line, with at least two vertices. It may end where it starts.
    pub line: Vec<Vertex>,
    /// The width.
    pub width: f64,
}

impl Figure {
    /// The area inside a closed line.
    pub fn inside(outline: Vec<Vertex>) -> Self {
        Self::Area(Area { outline, holes: Vec::new() })
    }

    /// A polygon.
    pub fn polygon(corners: impl IntoIterator<Item = Point>) -> Self {
        Self::inside(corners.into_iter().map(Vertex::from).collect())
    }

    /// A rectangle along the axes.
    pub fn rectangle(min: Point, max: Point) -> Self {
        Self::polygon([min, [max[0], min[1]], max, [min[0], max[1]]])
    }

    /// A disc.
    pub fn circle(centre: Point, radius: f64) -> Self {
        Self::inside(circle(centre, radius))
    }

    /// The area between two circles, the inner radius first.
    pub fn ring(centre: Point, [inner, outer]: [f64; 2]) -> Self {
        let holes = if inner > 0.0 { vec![circle(centre, inner)] } else { Vec::new() };
        Self::Area(Area { outline: circle(centre, outer), holes })
    }

    /// A straight track, or a disc if its ends are the same.
    pub fn stroke(from: Point, to: Point, width: f64) -> Self {
        if from == to {
            return Self::circle(from, width / 2.0);
        }
        Self::Track(Track { line: vec![from.into(), to.into()], width })
    }

    /// Closed lines that wind round the figure's points, and in sum not round any other.
    ///
    /// Outlines run counter-clockwise and holes clockwise. A track gives lines that overlap.
    pub fn outlines(&self) -> Vec<Vec<Vertex>> {
        let directed = |line: &[Vertex], sign: f64| {
            if signed_area(line) * sign < 0.0 { reversed(line) } else { line.to_vec() }
        };
        match self {
            Self::Area(area) => std::iter::once(directed(&area.outline, 1.0))
                .chain(area.holes.iter().map(|hole| directed(hole, -1.0)))
                .collect(),
            Self::Track(track) => {
                segments(&track.line, false).flat_map(|s| stroked(s, track.width / 2.0)).collect()
            }
        }
    }
}

fn circle(centre: Point, radius: f64) -> Vec<Vertex> {
    [radius, -radius].map(|x| Vertex { at: add(centre, [x, 0.0]), turn: PI }).to_vec()
}

/// Counter-clockwise lines round the points within `reach` of a segment.
fn stroked(segment: Segment, reach: f64) -> Vec<Vec<Vertex>> {
    let Segment { from, to, turn } = segment;
    if from == to {
        return vec![circle(from, reach)];
    }
    if turn < 0.0 {
        return stroked(Segment { from: to, to: from, turn: -turn }, reach);
    }
    let [start, end] = [0.0, 1.0].map(|share| polar(reach, segment.heading(share) + FRAC_PI_2));
    let right = Vertex { at: sub(from, start), turn };
    match segment.circle() {
        // An arc that is tighter than the track is wide has no inner edge.
        Some((centre, radius)) if radius <= reach => {
            let sector = vec![right, sub(to, end).into(), centre.into()];
            vec![sector, circle(from, reach), circle(to, reach)]
        }
        _ => vec![vec![
            right,
            Vertex { at: sub(to, end), turn: PI },
            Vertex { at: add(to, end), turn: -turn },
            Vertex { at: add(from, start), turn: PI },
        ]],
    }
}
