//! The condition on each face, once walls, surfaces, ports and terminals have overruled each other.

use std::collections::BTreeMap;

use cotree_geometry::{Bodies, Face};

use crate::problem::description::{Problem, Wall};
use crate::problem::input_error::{InputError, Subject};
use crate::problem::surface::SurfaceKind;

/// What holds on a face. An index is that of the terminal or the surface.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Condition {
    /// [`Wall::Metal`] may also lie on an inner face.
    Wall(Wall),
    Terminal(usize),
    /// A perfect conductor that is not grounded.
    Conductor(usize),
    /// A surface with a finite admittance. On an outer face, H × n is its current.
    Sheet(usize),
}

/// All outer faces, and the inner ones that have a condition, each as [`first_side`] gives it.
pub(crate) struct Faces(BTreeMap<Face, Condition>);

/// The lesser of the two sides of an inner face, which stands for both.
pub(crate) fn first_side(bodies: Bodies<'_>, face: Face) -> Face {
    bodies.neighbour(face).map_or(face, |other| other.min(face))
}

/// Whether the geometry has this face.
pub(crate) fn exists(bodies: Bodies<'_>, face: Face) -> bool {
    face.patch < bodies.count() && bodies.faces(face.patch).any(|other| other == face)
}

impl Faces {
    /// The places of the ports and the lumped parts must have been checked.
    pub(crate) fn new(problem: &Problem) -> Result<Self, InputError> {
        let (geometry, bodies) = (&problem.geometry, problem.geometry.bodies());
        if !problem.walls.keys().all(|&face| bodies.is_outer(face)) {
            let message = "a wall lies on a face that is not an outer face";
            return Err(InputError::new(Subject::Walls, message));
        }
        let wall =
            |face| (face, Condition::Wall(problem.walls.get(&face).copied().unwrap_or_default()));
        let mut faces = Self(geometry.outer_faces().map(wall).collect());
        let is_selection =
            |faces: &[Face]| !faces.is_empty() && faces.iter().all(|&face| exists(bodies, face));
        for (index, surface) in problem.surfaces.iter().enumerate() {
            let is_inner = || surface.faces.iter().any(|&face| !bodies.is_outer(face));
            let fault = match surface.kind {
                _ if !is_selection(&surface.faces) => Some("selects no face of the model".into()),
                SurfaceKind::Impedance { .. } if is_inner() => Some(
                    "has inner faces, but an impedance has no field behind it; use a sheet, or mesh the metal"
                        .into(),
                ),
                kind => kind.fault(),
            };
            if let Some(fault) = fault {
                let message = format!("surface \"{}\" {fault}", surface.name);
                return Err(InputError::new(Subject::Surface(index), message));
            }
            let condition = match surface.kind {
                SurfaceKind::Metal => Condition::Wall(Wall::Metal),
                SurfaceKind::Conductor => Condition::Conductor(index),
                SurfaceKind::Sheet { .. } | SurfaceKind::Impedance { .. } => {
                    Condition::Sheet(index)
                }
            };
            faces.0.extend(surface.faces.iter().map(|&face| (first_side(bodies, face), condition)));
        }
        for (index, terminal) in problem.terminals.iter().enumerate() {
            if !is_selection(&terminal.faces) {
                let message =
                    format!("terminal \"{}\" selects no face of the model", terminal.name);
                return Err(InputError::new(Subject::Terminal(index), message));
            }
            let marked = |&face| (first_side(bodies, face), Condition::Terminal(index));
            faces.0.extend(terminal.faces.iter().map(marked));
        }
        faces.clear_under_ports(problem);
        Ok(faces)
    }

    /// A wall or a perfect conductor under a port would carry the port's current back at once, so it
    /// gives way. An insulating wall stays only where nothing else would fix the flux through a hole,
    /// as in a coax whose conductors are both sheets.
    fn clear_under_ports(&mut self, problem: &Problem) {
        let bodies = problem.geometry.bodies();
        let mut insulating = Vec::new();
        for &face in problem.places().flat_map(|place| &place.faces) {
            let face = first_side(bodies, face);
            match self.0.get(&face) {
                Some(Condition::Sheet(_) | Condition::Terminal(_)) | None => {}
                Some(_) if !bodies.is_outer(face) => _ = self.0.remove(&face),
                Some(&condition) => {
                    insulating
                        .extend((condition == Condition::Wall(Wall::Insulating)).then_some(face));
                    self.0.insert(face, Condition::Wall(Wall::Magnetic));
                }
            }
        }
        if !insulating.is_empty() && bodies.handle_count(&self.fixed(bodies)) > 0 {
            self.0.extend(
                insulating.into_iter().map(|face| (face, Condition::Wall(Wall::Insulating))),
            );
        }
    }

    /// The faces with their conditions, ascending.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (Face, Condition)> {
        self.0.iter().map(|(&face, &condition)| (face, condition))
    }

    pub(crate) fn of_wall(&self, wall: Wall) -> impl Iterator<Item = Face> {
        self.iter().filter(move |&(_, of)| of == Condition::Wall(wall)).map(|(face, _)| face)
    }

    /// The faces with A × n = 0, in the order in which they are fit to be ground.
    pub(crate) fn pinned(&self, bodies: Bodies<'_>) -> Vec<Face> {
        let rank = |(face, condition)| match condition {
            Condition::Terminal(_) => Some((0, face)),
            Condition::Wall(Wall::Metal) => Some((if bodies.is_outer(face) { 1 } else { 2 }, face)),
            Condition::Wall(Wall::ADirichlet) => Some((3, face)),
            Condition::Conductor(_) => Some((4, face)),
            _ => None,
        };
        let mut ranked: Vec<(u8, Face)> = self.iter().filter_map(rank).collect();
        ranked.sort_unstable();
        ranked.into_iter().map(|(_, face)| face).collect()
    }

    /// The pinned faces, and then the insulating walls.
    pub(crate) fn fixed(&self, bodies: Bodies<'_>) -> Vec<Face> {
        self.pinned(bodies).into_iter().chain(self.of_wall(Wall::Insulating)).collect()
    }
}
