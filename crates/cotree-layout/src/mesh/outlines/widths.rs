//! Measures how wide the tracks and the gaps are along each chain.

use rstar::{AABB, RTree};

use super::chain::{Chain, Piece, piece_tree};
use super::stack::{OUTSIDE, Stack};
use crate::mesh::settings::Scales;
use crate::plane::{Point, add, cross, distance, scale, sub};

/// Nothing counts as wider than this share of the layout's size.
const WIDEST: f64 = 0.1;
/// Nothing counts as narrower than this share of the layout's usual narrow width. Without this the
/// tip of every wedge would be followed ever more closely.
const NARROWEST: f64 = 0.25;

pub(super) fn measure(chains: &mut [Chain], stack: &Stack, scales: &Scales) {
    // Two chains face each other only in a course in which both end a region, or both end a port.
    let courses_of = |chain: &Chain| {
        let [left, right] = chain.sides;
        let changes = (0..stack.courses())
            .filter(|&course| stack.part(left, course) != stack.part(right, course));
        changes
            .map(|course| (course, stack.region(left, course) == stack.region(right, course)))
            .collect()
    };
    let courses: Vec<Vec<(usize, bool)>> = chains.iter().map(courses_of).collect();
    let (tree, widest) = (piece_tree(chains), WIDEST * scales.size);
    let mut samples = Vec::new();
    for (index, chain) in chains.iter_mut().enumerate() {
        let [left, right] = chain.sides;
        let boxes = |column: usize, course| &stack.parts[stack.part(column, course)].boxes;
        chain.is_exact = chain.sides.contains(&OUTSIDE)
            || (0..stack.courses()).any(|course| boxes(left, course) != boxes(right, course));
        if chain.sides.contains(&OUTSIDE) {
            chain.widths.push((0.0, [widest; 2]));
            continue;
        }
        chain.is_solid =
            [stack.walls(left, right).next().is_some(), stack.walls(right, left).next().is_some()];
        let (mut station, mut step) = (0.0, scales.size / 1000.0);
        while station < chain.length() {
            let middle = station + step.min(chain.length() - station) / 2.0;
            let piece = chain.piece(middle);
            let (from, to) = (chain.points[piece], chain.points[piece + 1]);
            let leftward = scale([from[1] - to[1], to[0] - from[0]], 1.0 / distance(from, to));
            let faces = |other: [usize; 2]| {
                other != [index, piece]
                    && courses[other[0]].iter().any(|course| courses[index].contains(course))
            };
            let widths = [1.0, -1.0].map(|sign| {
                cast(&tree, chain.point(middle), scale(leftward, sign), widest, &faces)
            });
            chain.widths.push((station, widths));
            if chain.is_solid.contains(&true) {
                samples.push((widths[0].min(widths[1]), step.min(chain.length() - station)));
            }
            station += step;
            step = widths[0].min(widths[1]).clamp(scales.size / 2000.0, 2.0 * step);
        }
    }
    let narrowest = NARROWEST * crate::mesh::quantile(&mut samples, 0.2).unwrap_or(widest);
    let widths = chains.iter_mut().flat_map(|chain| &mut chain.widths);
    widths.for_each(|(_, widths)| *widths = widths.map(|width| width.max(narrowest)));
}

/// How far a ray goes until it meets a piece that `counts`, up to `furthest`.
fn cast(
    tree: &RTree<Piece>,
    start: Point,
    direction: Point,
    furthest: f64,
    counts: &impl Fn([usize; 2]) -> bool,
) -> f64 {
    let mut near = 0.0;
    for far in [1.0 / 64.0, 1.0 / 16.0, 0.25, 0.5, 1.0].map(|share| share * furthest) {
        let [a, b] = [near, far].map(|length| add(start, scale(direction, length)));
        let hit = |piece: &Piece| {
            let (offset, along) =
                (sub(piece.geom().from, start), sub(piece.geom().to, piece.geom().from));
            let [length, share] =
                [along, direction].map(|other| cross(offset, other) / cross(direction, along));
            let is_met =
                (-1e-9..=1.0 + 1e-9).contains(&share) && length > 1e-6 * furthest && length <= far;
            (is_met && counts(piece.data)).then_some(length)
        };
        let hits = tree.locate_in_envelope_intersecting(&AABB::from_corners(a, b)).filter_map(hit);
        if let Some(length) = hits.min_by(f64::total_cmp) {
            return length;
        }
        near = far;
    }
    furthest
}
