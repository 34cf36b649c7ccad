//! Names, materials, walls and ports as they are stored.
//!
//! These types define the file format. They repeat the solver's types, so that those can change
//! without changing what is stored.

use cotree_maxwell::geometry::{Face, Geometry, Label, Mesh};
use cotree_maxwell::{Material, Problem, Tensor, Terminal, Wall};
use serde::{Deserialize, Serialize};

use super::compare::first_unequal;
use super::forms::{StoredDrive, StoredFace, built_faces, face, stored_faces};
use super::laws::StoredLaws;
use super::outside::Outside;
use super::places::Places;
use super::windings::StoredWinding;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct StoredLabel {
    name: Option<String>,
    number: Option<i64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct StoredMaterial {
    conductivity: [[f64; 3]; 3],
    relative_permittivity: [[f64; 3]; 3],
    relative_permeability: [[f64; 3]; 3],
    electric_loss_tangent: f64,
    magnetic_loss_tangent: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum StoredWall {
    Insulating,
    ADirichlet,
    Metal,
    Magnetic,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct StoredTerminal {
    name: String,
    faces: Vec<StoredFace>,
    drive: StoredDrive,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Setup {
    regions: Vec<StoredLabel>,
    boundaries: Vec<(StoredLabel, Vec<StoredFace>)>,
    materials: Vec<StoredMaterial>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    laws: Vec<StoredLaws>,
    walls: Vec<(StoredFace, StoredWall)>,
    terminals: Vec<StoredTerminal>,
    windings: Vec<StoredWinding>,
    #[serde(default, skip_serializing_if = "Places::is_empty")]
    pub(super) places: Places,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) outside: Option<Outside>,
}

impl Setup {
    pub(super) fn new(problem: &Problem) -> Self {
        let label = |of: &Label| StoredLabel { name: of.name.clone(), number: of.number };
        let face = |of: &Face| [of.patch, of.side];
        let boundaries = problem.geometry.boundaries().iter();
        // A boundary's faces on an open wall have the outer layers behind them.
        let still_outer = |faces: &[Face]| -> Vec<Face> {
            faces.iter().copied().filter(|&face| problem.geometry.bodies().is_outer(face)).collect()
        };
        let terminals = problem.terminals.iter().map(|of| StoredTerminal {
            name: of.name.clone(),
            faces: stored_faces(&of.faces),
            drive: StoredDrive::new(of.drive),
        });
        Self {
            regions: problem.geometry.regions().iter().map(label).collect(),
            boundaries: boundaries
                .map(|(name, members)| (label(name), stored_faces(&still_outer(members))))
                .collect(),
            materials: problem.materials.iter().map(StoredMaterial::new).collect(),
            laws: problem.laws.iter().map(StoredLaws::new).collect(),
            walls: problem
                .walls
                .iter()
                .map(|(at, &wall)| (face(at), StoredWall::new(wall)))
                .collect(),
            terminals: terminals.collect(),
            windings: problem.windings.iter().map(StoredWinding::new).collect(),
            places: Places::new(problem),
            outside: Outside::new(problem),
        }
    }

    /// Whether a reader of an older format would miss some of it.
    pub(super) fn needs_version_3(&self) -> bool {
        !self.places.is_empty()
            || !self.laws.is_empty()
            || !self.windings.iter().all(StoredWinding::is_plain)
            || self.outside.is_some()
    }

    pub(super) fn regions(&self) -> Vec<Label> {
        self.regions.iter().map(StoredLabel::build).collect()
    }

    pub(super) fn boundaries(&self) -> Vec<(Label, Vec<Face>)> {
        let boundaries = self.boundaries.iter();
        boundaries.map(|(label, faces)| (label.build(), built_faces(faces))).collect()
    }

    /// The problem, with its bodies and faces numbered as they were stored.
    pub(super) fn problem(&self, geometry: Geometry, mesh: Mesh) -> Problem {
        let materials = self.materials.iter().map(StoredMaterial::build).collect();
        let terminal = |of: &StoredTerminal| {
            Terminal::new(&*of.name, built_faces(&of.faces), of.drive.build())
        };
        let mut problem = Problem::new(geometry, mesh, materials);
        problem.laws = self.laws.iter().map(StoredLaws::build).collect();
        problem.walls = self.walls.iter().map(|(at, wall)| (face(at), wall.build())).collect();
        self.places.add_to(&mut problem);
        problem.open = self.outside.as_ref().map(Outside::wall);
        problem.terminals = self.terminals.iter().map(terminal).collect();
        problem.windings = self.windings.iter().map(StoredWinding::build).collect();
        problem
    }

    pub(super) fn difference(&self, other: &Self) -> Option<&'static str> {
        first_unequal([
            ("regions", self.regions == other.regions),
            ("materials", self.materials == other.materials && self.laws == other.laws),
            ("terminals", self.terminals == other.terminals),
            ("walls", self.walls == other.walls),
            ("windings", self.windings == other.windings),
        ])
        .or(self.places.difference(&other.places))
    }
}

impl StoredLabel {
    fn build(&self) -> Label {
        Label { name: self.name.clone(), number: self.number }
    }
}

impl StoredMaterial {
    fn new(material: &Material) -> Self {
        Self {
            conductivity: material.conductivity.0,
            relative_permittivity: material.relative_permittivity.0,
            relative_permeability: material.relative_permeability.0,
            electric_loss_tangent: material.electric_loss_tangent,
            magnetic_loss_tangent: material.magnetic_loss_tangent,
        }
    }

    fn build(&self) -> Material {
        let mut material = Material::default();
        material.conductivity = Tensor(self.conductivity);
        material.relative_permittivity = Tensor(self.relative_permittivity);
        material.relative_permeability = Tensor(self.relative_permeability);
        material.electric_loss_tangent = self.electric_loss_tangent;
        material.magnetic_loss_tangent = self.magnetic_loss_tangent;
        material
    }
}

impl StoredWall {
    fn new(wall: Wall) -> Self {
        match wall {
            Wall::Insulating => Self::Insulating,
            Wall::ADirichlet => Self::ADirichlet,
            Wall::Metal => Self::Metal,
            Wall::Magnetic => Self::Magnetic,
        }
    }

    fn build(self) -> Wall {
        match self {
            Self::Insulating => Wall::Insulating,
            Self::ADirichlet => Wall::ADirichlet,
            Self::Metal => Wall::Metal,
            Self::Magnetic => Wall::Magnetic,
        }
    }
}
