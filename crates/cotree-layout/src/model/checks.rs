//! Keeps out the numbers that the clipping and the mesher cannot take.

use std::f64::consts::TAU;

use crate::error::{Error, Result};
use crate::limits::MAX_COORDINATE;
use crate::plane::{Figure, Point, Vertex, segments};

fn lines(figure: &Figure) -> Vec<&[Vertex]> {
    match figure {
        Figure::Area(area) => {
            [&area.outline].into_iter().chain(&area.holes).map(|l| &l[..]).collect()
        }
        Figure::Track(track) => vec![&track.line],
    }
}

pub(crate) fn vertex_count(figure: &Figure) -> usize {
    lines(figure).iter().map(|line| line.len()).sum()
}

/// Refuses a point that is too far away, or is not a number.
pub(crate) fn check_point(point: Point) -> Result<()> {
    if point.iter().all(|value| value.abs() <= MAX_COORDINATE) {
        return Ok(());
    }
    Err(Error::new(format!("a coordinate or a size is beyond the limit of {MAX_COORDINATE} m")))
}

/// Refuses a figure that reaches too far, or has a negative width.
pub(crate) fn check_figure(figure: &Figure) -> Result<()> {
    if let Figure::Track(track) = figure {
        check_point([track.width; 2])?;
        if track.width < 0.0 {
            return Err(Error::new("a width is negative"));
        }
    }
    let is_closed = matches!(figure, Figure::Area(_));
    for line in lines(figure) {
        line.iter().try_for_each(|vertex| check_point(vertex.at))?;
        for segment in segments(line, is_closed).filter(|segment| segment.turn != 0.0) {
            if segment.turn.is_nan() || segment.turn.abs() >= TAU {
                return Err(Error::new("an arc is of a whole turn or more"));
            }
            check_point(segment.point(0.5))?;
        }
    }
    Ok(())
}
