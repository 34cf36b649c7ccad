//! Stranded coils: their shapes, their turns and their wire.

use cotree_geometry::Point;

use crate::problem::drive::Drive;
use crate::problem::wire::Wire;

/// A coil's cross-section, swept counter-clockwise about an axis round a rectangle with rounded
/// corners. If the rectangle is a square and `outer_radius` is half its side, the coil is circular.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Racetrack {
    /// 0, 1 or 2 for x, y or z.
    pub axis: usize,
    /// The lower corner of its outer bounding box.
    pub min: Point,
    /// The upper corner.
    pub max: Point,
    /// From the outer to the inner face.
    pub width: f64,
    /// Of the outer face's corners.
    pub outer_radius: f64,
}

/// The way that the turns of a [`Winding`] take. An axis is a vector of any length.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub enum Course {
    /// Round [`Winding::shape`], as it stands.
    #[default]
    Upright,
    /// Round [`Winding::shape`], once that is turned about its centre, by the shortest way, until its own
    /// axis is this one.
    Tilted {
        /// The current runs counter-clockwise about it.
        axis: Point,
    },
    /// Round the cross-section of the ring [`Winding::shape`], which is circular, and turned as for
    /// [`Course::Tilted`]. The flux in the ring runs counter-clockwise about the axis.
    Toroidal {
        /// Of the ring.
        axis: Point,
        /// How thick the turns lie on the ring.
        width: f64,
    },
    /// Along some regions, which form one loop, or one path between two places on a wall. The winding has
    /// no use for its [`Winding::shape`].
    Regions {
        /// The regions.
        regions: Vec<usize>,
        /// The current runs counter-clockwise about it, or along it in a straight path.
        axis: Point,
    },
}

/// A port whose current is spread evenly over the cross-section of its turns.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Winding {
    /// Its name in the results.
    pub name: String,
    /// Where it lies, in the way that `course` says.
    pub shape: Racetrack,
    /// The way of its turns.
    pub course: Course,
    /// The number of turns.
    pub turns: f64,
    /// Its voltage or its current.
    pub drive: Drive,
    /// A constant resistance in series with it.
    pub resistance: f64,
    /// What it is wound with, which gives a resistance that follows the frequency and the field.
    pub wire: Option<Wire>,
}

impl Winding {
    /// An upright winding with no resistance.
    pub fn new(name: impl Into<String>, shape: Racetrack, turns: f64, drive: Drive) -> Self {
        let (name, course) = (name.into(), Course::Upright);
        Self { name, shape, course, turns, drive, resistance: 0.0, wire: None }
    }

    /// A winding along some regions, with no resistance. See [`Course::Regions`].
    pub fn in_regions(
        name: impl Into<String>,
        regions: Vec<usize>,
        axis: Point,
        turns: f64,
        drive: Drive,
    ) -> Self {
        let shape =
            Racetrack { axis: 2, min: [0.0; 3], max: [0.0; 3], width: 0.0, outer_radius: 0.0 };
        Self { course: Course::Regions { regions, axis }, ..Self::new(name, shape, turns, drive) }
    }

    /// The regions that it fills; none if it does not follow the elements.
    pub fn regions(&self) -> &[usize] {
        match &self.course {
            Course::Regions { regions, .. } => regions,
            _ => &[],
        }
    }

    /// What is out of range in its numbers.
    pub(crate) fn fault(&self) -> Option<&'static str> {
        let is_direction = |axis: &Point| axis.iter().map(|x| x * x).sum::<f64>().is_normal();
        let of_course = match &self.course {
            Course::Tilted { axis }
            | Course::Toroidal { axis, .. }
            | Course::Regions { axis, .. }
                if !is_direction(axis) =>
            {
                Some("needs an axis that is finite and not zero")
            }
            Course::Regions { regions, .. } => regions.is_empty().then_some("has no region"),
            Course::Toroidal { width, .. } => self.shape.fault().or(self.shape.ring_fault(*width)),
            _ => self.shape.fault(),
        };
        let faults = [
            (!(self.turns + self.resistance).is_finite(), "needs finite numbers"),
            (self.turns == 0.0, "has no turns"),
            (self.resistance < 0.0, "has a negative resistance"),
            (self.drive == Drive::Ground, "cannot be ground; give it a voltage or a current"),
            (
                self.wire.is_some_and(|wire| !wire.is_valid()),
                "needs a wire whose diameter, strands and conductivity are finite and above 0",
            ),
        ];
        of_course.or(faults.into_iter().find_map(|(faulty, message)| faulty.then_some(message)))
    }
}

impl Racetrack {
    /// Half its sides: the two across its axis, and then the one along it.
    pub(crate) fn half_sides(&self) -> [f64; 3] {
        [1, 2, 3].map(|turn| (self.axis + turn) % 3).map(|d| (self.max[d] - self.min[d]) / 2.0)
    }

    fn fault(&self) -> Option<&'static str> {
        let Self { axis, min, max, width, outer_radius } = *self;
        let mut numbers = [width, outer_radius].into_iter().chain(min).chain(max);
        if axis > 2 || !numbers.all(f64::is_finite) {
            return Some("needs an axis x, y or z, and finite numbers");
        }
        // Rounding of the corners must not turn a circular coil away.
        let half = self.half_sides()[0].min(self.half_sides()[1]) * (1.0 + 1e-9);
        [
            ((0..3).any(|d| max[d] <= min[d]), "needs max above min in x, y and z"),
            (
                width <= 0.0 || width > half,
                "needs a width above 0, and up to half its shorter side",
            ),
            (
                outer_radius < 0.0 || outer_radius > half,
                "needs an outer radius from 0 to half its shorter side",
            ),
        ]
        .into_iter()
        .find_map(|(faulty, message)| faulty.then_some(message))
    }

    /// Why it cannot be a ring with turns of this width on it.
    fn ring_fault(&self, width: f64) -> Option<&'static str> {
        let is_round = |half: &f64| (half - self.outer_radius).abs() <= 1e-6 * half;
        if !self.half_sides()[..2].iter().all(is_round) {
            return Some("needs a circular ring");
        }
        (!(width > 0.0 && width < self.outer_radius - self.width))
            .then_some("needs a width above 0, and below its inner radius")
    }
}
