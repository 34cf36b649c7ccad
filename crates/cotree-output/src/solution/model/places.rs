//! Ports, lumped parts and conducting surfaces as they are stored.

use cotree_maxwell::geometry::Point;
use cotree_maxwell::{
    Connection, Direction, Lumped, Place, Port, Problem, Strap, Surface, SurfaceKind,
};
use serde::{Deserialize, Serialize};

use super::compare::first_unequal;
use super::forms::{StoredDrive, StoredFace, built_faces, stored_faces};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct StoredPlace {
    bodies: Vec<usize>,
    faces: Vec<StoredFace>,
    /// There is none if it is radial.
    direction: Option<Point>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct StoredPort {
    name: String,
    place: StoredPlace,
    drive: StoredDrive,
    /// Its path, its width and its thickness.
    #[serde(default)]
    strap: Option<(Vec<Point>, Point, f64)>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct StoredLumped {
    name: String,
    place: StoredPlace,
    resistance: Option<f64>,
    inductance: Option<f64>,
    capacitance: Option<f64>,
    in_series: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum StoredKind {
    Metal,
    Conductor,
    Sheet { resistance: f64, thickness: Option<f64> },
    Impedance { conductivity: f64, thickness: f64, relative_permeability: f64 },
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct StoredSurface {
    name: String,
    faces: Vec<StoredFace>,
    kind: StoredKind,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Places {
    ports: Vec<StoredPort>,
    lumped: Vec<StoredLumped>,
    surfaces: Vec<StoredSurface>,
}

impl Places {
    pub(super) fn new(problem: &Problem) -> Self {
        let port = |of: &Port| StoredPort {
            name: of.name.clone(),
            place: StoredPlace::new(&of.place, of.direction),
            drive: StoredDrive::new(of.drive),
            strap: of.strap.clone().map(|strap| (strap.path, strap.width, strap.thickness)),
        };
        let part = |of: &Lumped| StoredLumped {
            name: of.name.clone(),
            place: StoredPlace::new(&of.place, of.direction),
            resistance: of.resistance,
            inductance: of.inductance,
            capacitance: of.capacitance,
            in_series: of.connection == Connection::Series,
        };
        let surface = |of: &Surface| StoredSurface {
            name: of.name.clone(),
            faces: stored_faces(&of.faces),
            kind: StoredKind::new(of.kind),
        };
        Self {
            ports: problem.ports.iter().map(port).collect(),
            lumped: problem.lumped.iter().map(part).collect(),
            surfaces: problem.surfaces.iter().map(surface).collect(),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub(super) fn add_to(&self, problem: &mut Problem) {
        let port = |of: &StoredPort| {
            let (place, direction) = of.place.build();
            let mut port = Port::new(&of.name, place, direction, of.drive.build());
            port.strap =
                of.strap.clone().map(|(path, width, thickness)| Strap { path, width, thickness });
            port
        };
        let part = |of: &StoredLumped| {
            let (place, direction) = of.place.build();
            let mut part = Lumped::new(&of.name, place, direction);
            (part.resistance, part.inductance) = (of.resistance, of.inductance);
            part.capacitance = of.capacitance;
            part.connection = if of.in_series { Connection::Series } else { Connection::Parallel };
            part
        };
        let surface =
            |of: &StoredSurface| Surface::new(&of.name, built_faces(&of.faces), of.kind.build());
        problem.ports = self.ports.iter().map(port).collect();
        problem.lumped = self.lumped.iter().map(part).collect();
        problem.surfaces = self.surfaces.iter().map(surface).collect();
    }

    pub(super) fn difference(&self, other: &Self) -> Option<&'static str> {
        first_unequal([
            ("ports", self.ports == other.ports),
            ("lumped parts", self.lumped == other.lumped),
            ("conducting surfaces", self.surfaces == other.surfaces),
        ])
    }
}

impl StoredPlace {
    fn new(place: &Place, direction: Direction) -> Self {
        let direction = match direction {
            Direction::Along(vector) => Some(vector),
            Direction::Radial => None,
            other => unreachable!("the direction {other:?} has no stored form"),
        };
        Self { bodies: place.bodies.clone(), faces: stored_faces(&place.faces), direction }
    }

    fn build(&self) -> (Place, Direction) {
        let mut place = Place::faces(built_faces(&self.faces));
        place.bodies.clone_from(&self.bodies);
        (place, self.direction.map_or(Direction::Radial, Direction::Along))
    }
}

impl StoredKind {
    fn new(kind: SurfaceKind) -> Self {
        match kind {
            SurfaceKind::Metal => Self::Metal,
            SurfaceKind::Conductor => Self::Conductor,
            SurfaceKind::Sheet { resistance, thickness } => Self::Sheet { resistance, thickness },
            SurfaceKind::Impedance { conductivity, thickness, relative_permeability } => {
                Self::Impedance { conductivity, thickness, relative_permeability }
            }
            other => unreachable!("the surface {other:?} has no stored form"),
        }
    }

    fn build(self) -> SurfaceKind {
        match self {
            Self::Metal => SurfaceKind::Metal,
            Self::Conductor => SurfaceKind::Conductor,
            Self::Sheet { resistance, thickness } => SurfaceKind::Sheet { resistance, thickness },
            Self::Impedance { conductivity, thickness, relative_permeability } => {
                SurfaceKind::Impedance { conductivity, thickness, relative_permeability }
            }
        }
    }
}
