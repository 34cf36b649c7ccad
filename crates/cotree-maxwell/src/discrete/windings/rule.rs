//! Integrates over a winding whose outline cuts through the elements.
//!
//! A Gauss point that only asked whether it lies among the turns would miss a thin winding, or count it
//! twice. So each point stands for a small *cell*, whose sides are the point's weights, and takes the mean
//! over that cell of whatever jumps. Inside a cell the outline counts as flat.

use std::array::from_fn;

use cotree_fem::{Evaluator, Space};
use cotree_geometry::vector::{bounds, distance, dot};
use cotree_geometry::{Patch, Point};
use cotree_spline::Quadrature;

use crate::discrete::discretisation::Discretisation;
use crate::discrete::quadrature::{element_breaks, points_an_interval};
use crate::problem::outline::Outline;

/// A winding is integrated on intervals no longer than its thickness over this. More intervals follow its
/// outline better, at a cost that grows as their cube.
const INTERVALS_ACROSS: f64 = 3.0;
/// Intervals need not be that short if they are this many to an element, whose functions then cannot tell
/// where in a cell the turns lie, and also [`INTERVALS_A_TURN`].
const INTERVALS_AN_ELEMENT: f64 = 3.0;
/// With fewer intervals across a turn, its corners would be too curved to count as flat in a cell.
const INTERVALS_A_TURN: f64 = 6.0;
/// The most intervals that a winding adds along a direction of a patch. It bounds the cost of a thin
/// winding in a large patch.
const MOST_INTERVALS: f64 = 48.0;
/// The most Gauss points along a direction of a native cell, where every function is evaluated at
/// every point. More would follow a winding that is much smaller than the cell, whose field the cell
/// cannot hold anyway.
const MOST_CELL_POINTS: usize = 24;
/// A slab holds about this many points, which bounds the memory that a large patch needs.
const SLAB_POINTS: usize = 1 << 17;

/// One ampere in a winding, at the points of an evaluator. Each value is times its point's volume.
pub(super) struct Samples<'a> {
    pub(super) evaluator: Evaluator<'a>,
    /// T.
    pub(super) potentials: Vec<Point>,
    /// |J|, so that this is the length of wire that the point stands for.
    pub(super) lengths: Vec<f64>,
}

/// Visits the points of a tile, slab by slab, unless the winding does not reach it.
pub(super) fn each_slab<'a>(
    discretisation: &'a Discretisation<'_>,
    outline: &Outline,
    tile: usize,
    mut visit: impl FnMut(Samples<'a>),
) {
    let Some([u, v, w]) = intervals(discretisation, outline, tile) else { return };
    let (space, count) = (&discretisation.space, points_an_interval(discretisation));
    let layers = (SLAB_POINTS / (count.pow(3) * u.len() * v.len())).max(1);
    for first in (0..w.len() - 1).step_by(layers) {
        let breaks = [&u[..], &v, &w[first..w.len().min(first + layers + 1)]];
        let rules = breaks.map(|breaks| Quadrature::gauss(count, breaks));
        let sides: [Vec<f64>; 3] = from_fn(|d| {
            let sums = rules[d].weights.iter().scan(breaks[d][0], |sum, weight| {
                *sum += weight;
                Some(sum.min(1.0))
            });
            [breaks[d][0]].into_iter().chain(sums).collect()
        });
        let corners = Evaluator::new(space, tile, sides.each_ref().map(Vec::as_slice)).positions();
        let places: Vec<[f64; 2]> =
            corners.into_iter().map(|corner| outline.place(corner)).collect();

        let evaluator = Evaluator::new(space, tile, rules.each_ref().map(|rule| &rule.points[..]));
        let ([l, m, _], mut potentials, mut lengths) =
            (sides.each_ref().map(Vec::len), Vec::new(), Vec::new());
        for (k, (point, volume)) in
            evaluator.positions().into_iter().zip(evaluator.volumes()).enumerate()
        {
            let at = [k % (l - 1), k / (l - 1) % (m - 1), k / ((l - 1) * (m - 1))];
            let volume = volume * (0..3).map(|d| rules[d].weights[at[d]]).product::<f64>();
            let corner = |c: usize| {
                places[at[0] + (c & 1) + l * (at[1] + (c >> 1 & 1) + m * (at[2] + (c >> 2)))]
            };
            let [risen, among] =
                shares(outline, point, [0, 1].map(|part| from_fn(|c| corner(c)[part])));
            let full = outline.full_potential(point);
            potentials.push(full.map(|x| x * risen * volume));
            lengths.push(dot(full, full).sqrt() / outline.width * among * volume);
        }
        visit(Samples { evaluator, potentials, lengths });
    }
}

/// For a point whose cell has these depths and heights at its corners: the share of its full value that T
/// has, and the share of the cell that lies among the turns.
fn shares(outline: &Outline, point: Point, [depths, heights]: [[f64; 8]; 2]) -> [f64; 2] {
    let (along, width) = (share_below(&heights, 1.0) - share_below(&heights, -1.0), outline.width);
    if along <= 0.0 {
        return [0.0; 2];
    }
    let [least, most] = range(&depths);
    // Where the cell is thin enough, the point's own value makes the rule exact for the linear rise.
    let risen = if most - least < width / 2.0 {
        (outline.place(point)[0] / width).clamp(0.0, 1.0)
    } else {
        let levels = [0.125, 0.375, 0.625, 0.875];
        1.0 - levels.iter().map(|level| share_below(&depths, level * width)).sum::<f64>() / 4.0
    };
    [along * risen, along * (share_below(&depths, width) - share_below(&depths, 0.0)).max(0.0)]
}

fn range(values: &[f64; 8]) -> [f64; 2] {
    values.iter().fold([values[0]; 2], |[least, most], value| [least.min(*value), most.max(*value)])
}

/// The share of a cell in which a function is below `level`, if it is linear between these values at the
/// cell's corners.
fn share_below(corners: &[f64; 8], level: f64) -> f64 {
    let [least, most] = range(corners);
    let rounding = 1e-6 * (most - least);
    if most <= level + rounding || least >= level - rounding {
        return f64::from(most <= level + rounding);
    }
    let rise = |d: usize| {
        (0..8).map(|c| if c >> d & 1 == 1 { corners[c] } else { -corners[c] }).sum::<f64>()
    };
    // A rise of zero would divide by zero below, and one this small moves the share by as little.
    let rises: [f64; 3] = from_fn(|d| (rise(d).abs() / 4.0).max(1e-4 * (most - least)));
    let above_lowest = level - corners.iter().sum::<f64>() / 8.0 + rises.iter().sum::<f64>() / 2.0;
    // The volume under a plane is that of a simplex at each corner, with alternating signs.
    let simplex = |c: usize| {
        let height = above_lowest - (0..3).map(|d| rises[d] * (c >> d & 1) as f64).sum::<f64>();
        height.max(0.0).powi(3) * if c.count_ones().is_multiple_of(2) { 1.0 } else { -1.0 }
    };
    ((0..8).map(simplex).sum::<f64>() / (6.0 * rises.iter().product::<f64>())).clamp(0.0, 1.0)
}

/// The longest interval that follows a winding in an element of this length.
fn interval(outline: &Outline, element: f64) -> f64 {
    let unseen = (element / INTERVALS_AN_ELEMENT).min(outline.turn_size() / INTERVALS_A_TURN);
    (outline.thickness() / INTERVALS_ACROSS).max(unseen)
}

/// The intervals on which to integrate a winding in a tile; none if it does not reach the tile.
fn intervals(
    discretisation: &Discretisation<'_>,
    outline: &Outline,
    tile: usize,
) -> Option<[Vec<f64>; 3]> {
    let [min, max] = outline.bounds();
    let reaches = |[low, high]: [Point; 2]| {
        let overlap = |d: usize| max[d].min(high[d]) - min[d].max(low[d]);
        let centre = from_fn(|d| (low[d] + high[d]) / 2.0);
        (0..3).all(|d| overlap(d) > 1e-9 * (high[d] - low[d]))
            && outline.distances(centre)[0] < distance(centre, high)
    };
    match &discretisation.space {
        Space::Cells(space) => {
            let mut nodes = Vec::new();
            space.cells().nodes(tile, &mut nodes);
            let [low, high] = bounds(nodes);
            let wanted = distance(low, high) / interval(outline, distance(low, high)) - 1e-9;
            let most = MOST_CELL_POINTS / points_an_interval(discretisation);
            let centre = from_fn(|d| (low[d] + high[d]) / 2.0);
            let is_smooth = outline.is_smooth_near(centre, distance(centre, high));
            let count = if is_smooth { 1 } else { (wanted.ceil() as usize).min(most).max(1) };
            reaches([low, high])
                .then(|| [(); 3].map(|()| (0..=count).map(|k| k as f64 / count as f64).collect()))
        }
        Space::Patches(space) => {
            let patch =
                &discretisation.model.problem().geometry.patches()[space.patches()[tile].id];
            let breaks =
                reaches(patch.bounding_box()).then(|| element_breaks(discretisation, tile))?;
            let breaks = [0, 1, 2].map(|d| patch_breaks(outline, patch, d, breaks[d].clone()));
            breaks.iter().all(|breaks| breaks.len() > 1).then_some(breaks)
        }
    }
}

/// Intervals along a direction of a patch that are fine enough for a winding. Where the
/// direction is a Cartesian one, they end on the winding's planes and cover no more than it.
fn patch_breaks(
    outline: &Outline,
    patch: &Patch,
    direction: usize,
    mut breaks: Vec<f64>,
) -> Vec<f64> {
    let (middle, tangents) = patch.map([0.5; 3]);
    let (tangent, length) = (tangents[direction], patch.lengths()[direction]);
    let aligned =
        (0..3).find(|&x| patch.extruded()[direction] && tangent[x].abs() >= length * (1.0 - 1e-12));
    let mut range = [0.0, 1.0];
    if let Some(x) = aligned {
        let parameter = |plane: f64| (0.5 + (plane - middle[x]) / tangent[x]).clamp(0.0, 1.0);
        breaks.extend(outline.planes(x).into_iter().map(parameter));
        range = outline.bounds().map(|corner| parameter(corner[x]));
        range.sort_by(f64::total_cmp);
    }
    breaks.retain(|t| (range[0]..=range[1]).contains(t));
    breaks.sort_by(f64::total_cmp);
    breaks.dedup();
    if aligned.is_some_and(|x| outline.is_about(x)) || breaks.len() < 2 {
        return breaks;
    }
    let least = (range[1] - range[0]) * length / MOST_INTERVALS;
    let divided = breaks.windows(2).flat_map(|ends| {
        let own = (ends[1] - ends[0]) * length;
        // Across the axis of an upright winding there are few points, so they can always be close.
        let wanted = match aligned.is_some() && outline.is_upright() {
            true => outline.width / INTERVALS_ACROSS,
            false => interval(outline, own),
        };
        let count = (own / wanted.max(least) - 1e-9).ceil().max(1.0);
        (0..count as usize).map(move |k| ends[0] + (ends[1] - ends[0]) * k as f64 / count)
    });
    divided.chain([range[1]]).collect()
}
