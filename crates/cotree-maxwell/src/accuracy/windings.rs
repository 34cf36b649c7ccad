//! A winding's current density in the elements, which need not follow it.
//!
//! An element's own sample points may miss a winding that is thinner than it, and its error would then look
//! small. Such an element gets the polynomial that has the same moments as the density.

use std::array::from_fn;

use cotree_geometry::Point;
use cotree_geometry::vector::{bounds, distance};

use crate::accuracy::elements::{Element, Slab};
use crate::problem::outline::Outline;

/// An element is cut into pieces no longer than the winding is thick, but into at most this many. More would
/// lessen the noise of the moments for a very thin winding, and cost time in proportion.
const MOST_PIECES: usize = 512;
/// A piece gets at least this many points, and a whole element this many for each of its polynomial's terms.
/// With fewer, the noise of the moments would pass for an error.
const LEAST_POINTS: usize = 12;
/// The steps of a sequence that fills the unit cube evenly. No two of its points lie in one plane along the
/// axes, so that they find a thin wall.
const STEPS: Point = [0.819_172_513_396_164, 0.671_043_606_703_789, 0.549_700_477_901_970];

/// The density of one ampere at the points of a slab, and the numbers of the elements that its outline
/// cuts, ascending.
pub(super) fn density(winding: &Outline, slab: &Slab<'_>) -> (Vec<Point>, Vec<usize>) {
    let mut cut = Vec::new();
    let positions = slab.evaluator.positions();
    let mut values: Vec<Point> = positions.iter().map(|&at| winding.current_density(at)).collect();
    let (reach, thickness) = (winding.bounds(), winding.thickness());
    for element in &slab.elements {
        if element.points.iter().all(|&point| values[point] != [0.0; 3]) {
            continue;
        }
        let mut moments =
            Moments { winding, slab, element, reach, thickness, count: 0, sums: Vec::new() };
        let Some(whole) = moments.piece([[0.0; 3], [1.0; 3]]).filter(|whole| !whole.is_small)
        else {
            let is_reached = element.points.iter().any(|&point| values[point] != [0.0; 3]);
            cut.extend(is_reached.then_some(element.number));
            continue;
        };
        moments.sums = vec![[0.0; 3]; element.points.len()];
        moments.add(whole, MOST_PIECES);
        cut.extend(moments.sums.iter().any(|sum| *sum != [0.0; 3]).then_some(element.number));
        element.points.iter().zip(moments.sums).for_each(|(&point, sum)| values[point] = sum);
    }
    (values, cut)
}

/// A box in the unit cube, which covers any shape of element.
struct Piece {
    corners: [Point; 2],
    /// The direction in which it is longest in space.
    longest: usize,
    is_small: bool,
}

struct Moments<'a> {
    winding: &'a Outline,
    slab: &'a Slab<'a>,
    element: &'a Element,
    /// The box round the winding.
    reach: [Point; 2],
    thickness: f64,
    /// The points so far.
    count: usize,
    /// The polynomial's values at the stencil's points.
    sums: Vec<Point>,
}

impl Moments<'_> {
    fn position(&self, in_cube: Point) -> Point {
        self.slab.map(self.element, self.slab.stencil.shape.from_cube(in_cube).0).0
    }

    /// None if the box misses the winding.
    fn piece(&self, corners: [Point; 2]) -> Option<Piece> {
        let points: [Point; 8] = from_fn(|k| self.position(from_fn(|d| corners[k >> d & 1][d])));
        let middle = self.position(from_fn(|d| (corners[0][d] + corners[1][d]) / 2.0));
        let mean = from_fn(|x| points.iter().map(|point| point[x] / 8.0).sum());
        // A curved piece bulges beyond its corners.
        let ([low, high], bulge) = (bounds(points), 2.0 * distance(middle, mean));
        let overlap =
            |x: usize| self.reach[1][x].min(high[x]) - self.reach[0][x].max(low[x]) + bulge;
        let radius =
            points.iter().map(|&point| distance(point, middle)).fold(0.0, f64::max) + bulge;
        if (0..3).any(|x| overlap(x) <= 1e-9 * (high[x] - low[x]))
            || self.winding.distances(middle)[1] > radius
        {
            return None;
        }
        let lengths: Point = from_fn(|d| {
            (0..8).map(|k| distance(points[k], points[k ^ 1 << d])).fold(0.0, f64::max)
        });
        let longest = (0..3).max_by(|&a, &b| lengths[a].total_cmp(&lengths[b])).unwrap_or(0);
        Some(Piece { corners, longest, is_small: lengths[longest] <= 1.001 * self.thickness })
    }

    /// Adds the moments over a piece, which may be cut into `most` smaller ones.
    fn add(&mut self, piece: Piece, most: usize) {
        let ([low, high], along) = (piece.corners, piece.longest);
        if !piece.is_small && most > 1 && high[along] - low[along] > 1e-9 {
            let mut halves = [piece.corners; 2];
            halves[0][1][along] = (low[along] + high[along]) / 2.0;
            halves[1][0][along] = halves[0][1][along];
            let halves = halves.map(|corners| self.piece(corners));
            let most = most / halves.iter().flatten().count().max(1);
            return halves.into_iter().flatten().for_each(|half| self.add(half, most));
        }
        let stencil = &self.slab.stencil;
        let volume: f64 = (0..3).map(|d| high[d] - low[d]).product();
        let count = LEAST_POINTS * (volume * self.sums.len() as f64).ceil() as usize;
        let size = volume / count as f64;
        for _ in 0..count {
            self.count += 1;
            let in_cube =
                from_fn(|d| low[d] + (high[d] - low[d]) * (self.count as f64 * STEPS[d]).fract());
            let density = self.winding.current_density(self.position(in_cube));
            if density != [0.0; 3] {
                let (point, stretch) = stencil.shape.from_cube(in_cube);
                for (sum, share) in self.sums.iter_mut().zip(stencil.projection(point)) {
                    *sum = from_fn(|x| sum[x] + size * stretch * share * density[x]);
                }
            }
        }
    }
}
