//! Takes the magnetic field of a [`Strap`] out of its port's load.
//!
//! The load loses ∫ T · curl w, where T is the strap's own H by Biot and Savart. That has no divergence, so
//! step 1 and the voltage at 0 Hz stay as they are. What is left of the port's current spreads from end to end
//! like the field of two charges, and such a current has no magnetic field.

use std::f64::consts::PI;

use cotree_fem::{Evaluator, Form, Space};
use cotree_geometry::Point;
use cotree_geometry::vector::{cross, distance, dot, sub};
use cotree_linalg::C64;

use crate::model::checked::Model;
use crate::problem::port::Strap;

/// The strap stands as this many lines side by side. One line would leave about a tenth of a flat strap's own
/// inductance, and these leave a fortieth.
const LINES: u32 = 4;
/// The radius of each line, from the strap's width and its thickness. These shares leave the least energy in
/// the difference between the lines' field and a rectangle's.
const RADIUS: [f64; 2] = [0.05, 0.2];

/// H of one ampere in the strap. The current is spread round each line by adding the square of the radius to
/// that of every distance.
fn field(strap: &Strap, at: Point) -> Point {
    let radius = RADIUS[0] * distance(strap.width, [0.0; 3]) + RADIUS[1] * strap.thickness;
    let (mut sum, lines) = ([0.0; 3], f64::from(LINES));
    for ends in strap.path.windows(2) {
        let length = distance(ends[0], ends[1]);
        let way = sub(ends[1], ends[0]).map(|x| x / length);
        for side in (0..LINES).map(|line| (f64::from(line) + 0.5) / lines - 0.5) {
            let offset = sub(sub(at, ends[0]), strap.width.map(|x| side * x));
            let (round, along) = (cross(way, offset), dot(way, offset));
            let square = dot(round, round) + radius * radius;
            let cosine = |along: f64| along / (square + along * along).sqrt();
            let factor = (cosine(along) - cosine(along - length)) / (4.0 * PI * square * lines);
            (0..3).for_each(|x| sum[x] += factor * round[x]);
        }
    }
    sum
}

/// Changes the owned entries of `load`, which is that of one ampere. Collective.
pub(crate) fn cancel(model: &Model, space: &Space, strap: &Strap, load: &mut [C64]) {
    let Space::Cells(cells) = space else { unreachable!("a model with a strap has native cells") };
    let (problem, mut sums) = (model.problem(), space.edges.zeros());
    // One load serves all frequencies, so T ends where the outer layers may be stretched.
    let highest =
        problem.open.iter().flat_map(|open| &open.frequencies).copied().fold(0.0, f64::max);
    let weights = model.weights(highest);
    for tile in 0..space.tile_count() {
        if weights[problem.geometry.region_of(space.body(tile))].stretch.is_some() {
            continue;
        }
        let (points, shares) = cells.cells().shape(tile).rule(cells.cells().degrees(tile), 0);
        let evaluator = Evaluator::in_cell(cells, tile, &points);
        let volumes = evaluator.volumes().into_iter().zip(shares);
        let value = |(at, (volume, share)): (Point, (f64, f64))| {
            field(strap, at).map(|x| C64::from(x * volume * share))
        };
        let values: Vec<_> = evaluator.positions().into_iter().zip(volumes).map(value).collect();
        evaluator.add_vector_load(Form::Face, &values, &mut sums);
    }
    space.edges.add_ghosts(&mut sums);
    load.iter_mut().zip(sums).for_each(|(load, sum)| *load -= sum);
}
