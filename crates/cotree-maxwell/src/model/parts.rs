//! All that has a material: the bodies, and after them the faces of the sheets.
//!
//! A part's *medium* is its place in the lists of coefficients and weights, which have the regions
//! first and then the sheets.

use std::collections::BTreeMap;

use cotree_geometry::vector::distance;
use cotree_geometry::{Face, Geometry, Point};

use crate::model::faces::{Condition, Faces, first_side};
use crate::problem::description::Problem;

/// A sheet counts as a slab that is this share of the model's size thick. That turns its admittance
/// into a κ, which can be ranked among those of the regions. No result depends on it.
const NOMINAL_THICKNESS: f64 = 0.1;

/// Where the sheets of a model lie.
pub(crate) struct SheetFaces {
    /// For each sheet, its index among the problem's surfaces.
    pub(crate) surfaces: Vec<usize>,
    /// Their faces, ascending, each with its medium.
    pub(crate) faces: Vec<(Face, usize)>,
    /// For each entity on a sheet, the sheets' parts that hold it.
    at: BTreeMap<usize, Vec<usize>>,
    /// See [`NOMINAL_THICKNESS`].
    pub(crate) thickness: f64,
}

impl SheetFaces {
    pub(crate) fn new(problem: &Problem, all: &Faces) -> Self {
        let (geometry, bodies) = (&problem.geometry, problem.geometry.bodies());
        let (mut surfaces, mut faces, mut at) =
            (Vec::new(), Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for (face, condition) in all.iter() {
            let Condition::Sheet(surface) = condition else { continue };
            let sheet = surfaces.iter().position(|&known| known == surface).unwrap_or_else(|| {
                surfaces.push(surface);
                surfaces.len() - 1
            });
            for entity in bodies.face_entities(face) {
                at.entry(entity).or_default().push(bodies.count() + faces.len());
            }
            faces.push((face, geometry.regions().len() + sheet));
        }
        let [low, high] = geometry.bounding_box();
        Self { surfaces, faces, at, thickness: NOMINAL_THICKNESS * distance(low, high) }
    }
}

/// The parts of a model. A body's number is also its part's.
#[derive(Clone, Copy)]
pub(crate) struct Parts<'a> {
    pub(crate) geometry: &'a Geometry,
    pub(crate) sheets: &'a SheetFaces,
}

impl<'a> Parts<'a> {
    pub(crate) fn count(self) -> usize {
        self.geometry.bodies().count() + self.sheets.faces.len()
    }

    fn sheet(self, part: usize) -> Option<(Face, usize)> {
        Some(self.sheets.faces[part.checked_sub(self.geometry.bodies().count())?])
    }

    /// The face of a sheet's part; none for a body.
    pub(crate) fn face(self, part: usize) -> Option<Face> {
        self.sheet(part).map(|(face, _)| face)
    }

    /// The part on either side of a face, if a sheet lies there.
    pub(crate) fn on_face(self, face: Face) -> Option<usize> {
        let (bodies, faces) = (self.geometry.bodies(), &self.sheets.faces);
        let found = faces.binary_search_by_key(&first_side(bodies, face), |(face, _)| *face);
        Some(bodies.count() + found.ok()?)
    }

    pub(crate) fn medium(self, part: usize) -> usize {
        self.sheet(part).map_or_else(|| self.geometry.region_of(part), |(_, medium)| medium)
    }

    /// The parts that hold an entity.
    pub(crate) fn at(self, entity: usize) -> impl Iterator<Item = usize> + use<'a> {
        let bodies = self.geometry.bodies().at(entity).iter().map(|&body| body as usize);
        bodies.chain(self.sheets.at.get(&entity).into_iter().flatten().copied())
    }

    /// All entities of a part, with those of its rim.
    pub(crate) fn entities(self, part: usize) -> Vec<usize> {
        let bodies = self.geometry.bodies();
        self.face(part).map_or_else(|| bodies.entities(part), |face| bodies.face_entities(face))
    }

    /// Enough of a part's entities that it shares one of them with all that it touches.
    pub(crate) fn contacts(self, part: usize) -> Vec<usize> {
        let bodies = self.geometry.bodies();
        self.face(part).map_or_else(|| bodies.contacts(part), |face| bodies.face_entities(face))
    }

    /// An entity of a part that is a single vertex.
    pub(crate) fn vertex(self, part: usize) -> usize {
        let bodies = self.geometry.bodies();
        self.face(part).map_or_else(|| bodies.vertex(part), |face| bodies.face_vertex(face))
    }

    pub(crate) fn bounding_box(self, part: usize) -> [Point; 2] {
        let bodies = self.geometry.bodies();
        self.face(part).map_or_else(|| bodies.bounding_box(part), |face| bodies.face_bounds(face))
    }

    /// The least area through which a current along a part may have to flow.
    pub(crate) fn cross_section(self, part: usize) -> f64 {
        let bodies = self.geometry.bodies();
        let Some(face) = self.face(part) else {
            let [a, b, c] = bodies.lengths(part);
            return a * b * c / a.max(b).max(c);
        };
        let [low, high] = bodies.face_bounds(face);
        self.sheets.thickness * bodies.face_area(face) / distance(low, high)
    }
}
