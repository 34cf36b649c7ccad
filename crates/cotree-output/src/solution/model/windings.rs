//! The windings as they are stored.

use cotree_maxwell::geometry::Point;
use cotree_maxwell::{Course, Racetrack, Winding, Wire};
use serde::{Deserialize, Serialize};

use super::forms::StoredDrive;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum StoredCourse {
    Tilted { axis: Point },
    Toroidal { axis: Point, width: f64 },
    Regions { regions: Vec<usize>, axis: Point },
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct StoredWinding {
    name: String,
    axis: usize,
    min: Point,
    max: Point,
    width: f64,
    outer_radius: f64,
    turns: f64,
    resistance: f64,
    drive: StoredDrive,
    /// None if it is upright.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    course: Option<StoredCourse>,
    /// Its diameter, its strands and its conductivity.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    wire: Option<[f64; 3]>,
}

impl StoredWinding {
    pub(super) fn new(winding: &Winding) -> Self {
        let Racetrack { axis, min, max, width, outer_radius } = winding.shape;
        let (name, drive) = (winding.name.clone(), StoredDrive::new(winding.drive));
        let (turns, resistance) = (winding.turns, winding.resistance);
        let course = match winding.course.clone() {
            Course::Upright => None,
            Course::Tilted { axis } => Some(StoredCourse::Tilted { axis }),
            Course::Toroidal { axis, width } => Some(StoredCourse::Toroidal { axis, width }),
            Course::Regions { regions, axis } => Some(StoredCourse::Regions { regions, axis }),
            other => unreachable!("{other:?} has no stored form"),
        };
        let wire = winding.wire.map(|wire| [wire.diameter, wire.strands, wire.conductivity]);
        Self { name, axis, min, max, width, outer_radius, turns, resistance, drive, course, wire }
    }

    pub(super) fn build(&self) -> Winding {
        let Self { axis, min, max, width, outer_radius, .. } = *self;
        let shape = Racetrack { axis, min, max, width, outer_radius };
        let mut winding = Winding::new(&*self.name, shape, self.turns, self.drive.build());
        winding.resistance = self.resistance;
        winding.course = match self.course.clone() {
            None => Course::Upright,
            Some(StoredCourse::Tilted { axis }) => Course::Tilted { axis },
            Some(StoredCourse::Toroidal { axis, width }) => Course::Toroidal { axis, width },
            Some(StoredCourse::Regions { regions, axis }) => Course::Regions { regions, axis },
        };
        winding.wire =
            self.wire.map(|[diameter, strands, metal]| Wire::new(diameter, strands, metal));
        winding
    }

    /// Whether the first format holds all of it.
    pub(super) fn is_plain(&self) -> bool {
        self.course.is_none() && self.wire.is_none()
    }
}
