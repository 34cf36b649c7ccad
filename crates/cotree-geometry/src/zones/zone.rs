//! One zone, and which tiles lie in it.

use std::array::from_fn;

use crate::Point;
use crate::vector::{add_scaled, dot, lerp, norm, sub};

/// The rounding of a coordinate that was computed and never written to a file, as a share of a
/// geometry's tolerance for coordinates that were.
const ARITHMETIC: f64 = 1e-7;

/// An axis-aligned box, which may be flat along one axis.
#[doc(hidden)]
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Zone {
    /// The lower corner.
    pub min: Point,
    /// The upper corner.
    pub max: Point,
    /// Whether the geometry's coordinates may have been rounded to six digits, as in a file.
    pub is_rounded: bool,
    /// What will do if the geometry does not follow the box.
    pub metal: Option<Metal>,
}

/// A slice of a conductor that runs through a zone. Its ends may be jagged.
#[doc(hidden)]
#[derive(Debug, Clone, PartialEq)]
pub struct Metal {
    /// By region, whether it conducts.
    pub regions: Vec<bool>,
    /// The conductor's way through the zone.
    pub direction: Point,
}

impl Zone {
    /// The box from `min` to `max`, which the geometry must follow exactly.
    pub fn new(min: Point, max: Point) -> Self {
        Self { min, max, is_rounded: false, metal: None }
    }
}

/// A zone in a given geometry.
pub(super) struct Fitted<'a> {
    zone: &'a Zone,
    /// By axis, how far a point may miss one of the zone's planes and still lie in it.
    pub(super) slack: Point,
    /// Set once the zone has given up its box for the metal in it.
    pub(super) metal: Option<&'a Metal>,
}

impl<'a> Fitted<'a> {
    /// `tiles` are the boxes round the patches or the cells.
    pub(super) fn new(zone: &'a Zone, tolerance: f64, tiles: &[[Point; 2]]) -> Self {
        let tolerance = if zone.is_rounded { tolerance } else { ARITHMETIC * tolerance };
        let mut fitted = Self { zone, slack: [tolerance; 3], metal: None };
        // The slack stays below the thickness of the zone and of every tile there, so that the two
        // faces of a thin film are told apart.
        let near = tiles.iter().filter(|&&tile| fitted.touches(tile));
        let sizes = near.map(|&[low, high]| sub(high, low).map(|size| 0.25 * size));
        let own = sub(zone.max, zone.min).map(|size| 0.01 * size);
        let least = |slack: Point, sizes: Point| {
            from_fn(|d| if sizes[d] > 0.0 { slack[d].min(sizes[d]) } else { slack[d] })
        };
        fitted.slack = sizes.chain([own]).fold(fitted.slack, least);
        fitted
    }

    /// Turns to the zone's metal, and returns whether that is a change.
    pub(super) fn loosen(&mut self) -> bool {
        let was_exact = self.metal.is_none();
        self.metal = self.zone.metal.as_ref().filter(|_| self.flat_axis().is_none());
        was_exact && self.metal.is_some()
    }

    pub(super) fn flat_axis(&self) -> Option<usize> {
        (0..3).find(|&axis| self.zone.min[axis] == self.zone.max[axis])
    }

    pub(super) fn centre(&self) -> Point {
        lerp(self.zone.min, self.zone.max, 0.5)
    }

    pub(super) fn size(&self) -> Point {
        sub(self.zone.max, self.zone.min)
    }

    /// The six planes, each as its axis and its coordinate.
    pub(super) fn planes(&self) -> [(usize, f64); 6] {
        from_fn(|plane| (plane / 2, [self.zone.min, self.zone.max][plane % 2][plane / 2]))
    }

    /// The first of [`Fitted::planes`] that a box lies in, leaving out those across axis `but`.
    pub(super) fn plane_of(&self, corners: [Point; 2], but: Option<usize>) -> Option<usize> {
        let lies_in = |(axis, level): (usize, f64)| {
            Some(axis) != but
                && corners.iter().all(|at| (at[axis] - level).abs() <= self.slack[axis])
        };
        self.planes().into_iter().position(lies_in)
    }

    pub(super) fn holds(&self, [low, high]: [Point; 2]) -> bool {
        let Zone { min, max, .. } = self.zone;
        (0..3).all(|d| low[d] >= min[d] - self.slack[d] && high[d] <= max[d] + self.slack[d])
    }

    pub(super) fn touches(&self, [low, high]: [Point; 2]) -> bool {
        self.holds([high, low])
    }

    /// Whether the points reach the plane that halves the zone across `direction`.
    pub(super) fn reaches_middle(&self, direction: Point, points: &[Point]) -> bool {
        let heights = points.iter().map(|&point| dot(direction, sub(point, self.centre())));
        let slack = dot(direction.map(f64::abs), self.slack);
        heights.clone().any(|height| height <= slack) && heights.clone().any(|h| h >= -slack)
    }

    /// Whether a tile is part of the slice of metal. It is if its centre lies in the zone, or if it
    /// reaches the zone's middle, so that the slice has no holes however thin the zone is.
    pub(super) fn slices(&self, metal: &Metal, region: usize, points: &[Point]) -> bool {
        let share = 1.0 / points.len() as f64;
        let centre = points.iter().fold([0.0; 3], |sum, &point| add_scaled(sum, share, point));
        let along = metal.direction.map(|x| x / norm(metal.direction));
        let on_middle = add_scaled(centre, -dot(along, sub(centre, self.centre())), along);
        metal.regions[region]
            && (self.holds([centre; 2])
                || (self.holds([on_middle; 2]) && self.reaches_middle(along, points)))
    }
}
