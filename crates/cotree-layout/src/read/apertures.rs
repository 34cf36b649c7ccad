//! The outlines of standard pads, about the origin.

use std::f64::consts::FRAC_PI_2;

use crate::plane::{Figure, Point, Vertex, scale};

/// The centres of the round ends of an oval or a slot, and its width.
pub(super) fn oval_axis(size: Point) -> ([Point; 2], f64) {
    let width = size[0].min(size[1]);
    let end = size.map(|length| (length - width) / 2.0);
    ([scale(end, -1.0), end], width)
}

/// A rectangle whose shorter sides are half circles.
pub(super) fn oval(size: Point) -> Figure {
    let ([from, to], width) = oval_axis(size);
    Figure::stroke(from, to, width)
}

/// A rectangle whose corners are rounded, or cut off where they have a chamfer above zero. The
/// chamfers start at the corner of least x and y, and go on to that of the largest x.
pub(super) fn rounded_rectangle(size: Point, radius: f64, chamfers: [f64; 4]) -> Vec<Vertex> {
    const CORNERS: [Point; 4] = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
    let mut outline: Vec<Vertex> = Vec::new();
    for (index, (signs, chamfer)) in CORNERS.into_iter().zip(chamfers).enumerate() {
        let cut =
            (if chamfer > 0.0 { chamfer } else { radius }).min(size[0].min(size[1]) / 2.0).max(0.0);
        let cut_along = |axis: usize| {
            [0, 1].map(|own| signs[own] * (size[own] / 2.0 - if own == axis { cut } else { 0.0 }))
        };
        let turn = if chamfer > 0.0 { 0.0 } else { FRAC_PI_2 };
        for vertex in [Vertex { at: cut_along(1 - index % 2), turn }, cut_along(index % 2).into()] {
            outline.pop_if(|last| last.at == vertex.at);
            outline.push(vertex);
        }
    }
    let start = outline[0].at;
    outline.pop_if(|last| last.at == start);
    outline
}
