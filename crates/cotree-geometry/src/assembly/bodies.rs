//! A geometry as walls and islands see it: bodies of one region each, and how they touch.
//!
//! A *body* is a patch, or a connected set of native cells of one region. An *entity* is a
//! connected place that lies in the same bodies and on the same faces throughout. Every coefficient
//! of a solution lies in one entity, so what a wall or an island does to it is decided by entity.

use std::collections::BTreeSet;

use crate::skeleton::{Body, Side};
use crate::slots::{FACE_SLOTS, INTERIOR_SLOT, place_of};
use crate::vector::bounds;
use crate::{Face, Geometry, Point};

/// The slots of a patch's corners; bit d of the index tells the side along direction d.
const CORNER_SLOTS: [usize; 8] = [0, 2, 6, 8, 18, 20, 24, 26];

/// The bodies of a [`Geometry`]. [`Face::patch`] is a body's number.
#[derive(Clone, Copy)]
pub struct Bodies<'a>(&'a Geometry);

impl Geometry {
    /// The bodies, for the solver's crates.
    #[doc(hidden)]
    pub fn bodies(&self) -> Bodies<'_> {
        Bodies(self)
    }
}

impl<'a> Bodies<'a> {
    /// A body of native cells; none for a patch.
    fn body(self, body: usize) -> Option<&'a Body> {
        self.0.skeleton.as_ref().map(|skeleton| &skeleton.bodies[body])
    }

    /// A face of a body of native cells; none for a patch's.
    fn side(self, face: Face) -> Option<&'a Side> {
        self.body(face.patch).map(|body| &body.sides[face.side])
    }

    fn in_slots(self, patch: usize, slots: &[usize]) -> Vec<usize> {
        slots.iter().map(|&slot| self.0.topology().placement(patch, slot).entity).collect()
    }

    /// The distinct entities in the closure of a patch's slot, ascending.
    fn in_closure(self, patch: usize, slot: usize) -> Vec<usize> {
        let whole = place_of(slot);
        let is_in = |part: &usize| (0..3).all(|d| whole[d] == 1 || whole[d] == place_of(*part)[d]);
        let mut entities = self.in_slots(patch, &(0..27).filter(is_in).collect::<Vec<_>>());
        entities.sort_unstable();
        entities.dedup();
        entities
    }

    /// The number of bodies.
    pub fn count(self) -> usize {
        self.0.body_regions.len()
    }

    /// The number of entities.
    pub fn entity_count(self) -> usize {
        match &self.0.skeleton {
            Some(skeleton) => skeleton.bodies_at.len(),
            None => self.0.topology().entity_count(),
        }
    }

    /// The bodies that hold an entity, ascending.
    pub fn at(self, entity: usize) -> &'a [u32] {
        match &self.0.skeleton {
            Some(skeleton) => &skeleton.bodies_at[entity],
            None => self.0.topology().patches_at(entity),
        }
    }

    /// Enough of a body's entities that it shares one of them with every body and every face that
    /// it touches. [`Bodies::vertex`] is among them.
    pub fn contacts(self, body: usize) -> Vec<usize> {
        match self.body(body) {
            Some(body) => body.entities.iter().map(|&entity| entity as usize).collect(),
            None => self.in_slots(body, &CORNER_SLOTS),
        }
    }

    /// All entities of a body, with those on its faces, ascending.
    pub fn entities(self, body: usize) -> Vec<usize> {
        match self.body(body) {
            Some(body) => body.entities.iter().map(|&entity| entity as usize).collect(),
            None => self.in_closure(body, INTERIOR_SLOT),
        }
    }

    /// The other entities in the closure of an entity, ascending.
    pub fn rim(self, entity: usize) -> Vec<usize> {
        if let Some(skeleton) = &self.0.skeleton {
            return skeleton.rims[entity].iter().map(|&other| other as usize).collect();
        }
        let (patch, slot) = self.0.topology().home(entity);
        self.in_closure(patch, slot).into_iter().filter(|&other| other != entity).collect()
    }

    /// The box round the closure of an entity. Curved ones are sampled.
    pub fn entity_bounds(self, entity: usize) -> [Point; 2] {
        if let Some(skeleton) = &self.0.skeleton {
            return skeleton.entity_bounds[entity];
        }
        let (patch, slot) = self.0.topology().home(entity);
        bounds(self.0.outline(patch, slot))
    }

    /// The box round a face. Curved ones are sampled.
    pub fn face_bounds(self, face: Face) -> [Point; 2] {
        match self.side(face) {
            Some(side) => {
                bounds(side.entities.iter().flat_map(|&e| self.entity_bounds(e as usize)))
            }
            None => bounds(self.0.outline(face.patch, FACE_SLOTS[face.side])),
        }
    }

    /// The box round some bodies and faces. Curved ones are sampled.
    pub fn extent(self, bodies: &[usize], faces: &[Face]) -> [Point; 2] {
        let all = bodies.iter().flat_map(|&body| self.faces(body)).chain(faces.iter().copied());
        bounds(all.flat_map(|face| self.face_bounds(face)))
    }

    /// The area of a face.
    pub fn face_area(self, face: Face) -> f64 {
        self.0.area(&[face])
    }

    /// An entity of a body that is a single vertex.
    pub fn vertex(self, body: usize) -> usize {
        match self.body(body) {
            Some(body) => body.vertex as usize,
            None => self.0.topology().placement(body, 0).entity,
        }
    }

    /// The box round a body.
    pub fn bounding_box(self, body: usize) -> [Point; 2] {
        self.body(body).map_or_else(|| self.0.patches()[body].bounding_box(), |body| body.bounds)
    }

    /// The sides of a brick that is about as long, as thin and as large as the body.
    pub fn lengths(self, body: usize) -> [f64; 3] {
        self.body(body).map_or_else(|| self.0.patches()[body].lengths(), |body| body.lengths)
    }

    /// The faces of a body, inner ones too.
    pub fn faces(self, body: usize) -> impl Iterator<Item = Face> + use<> {
        self.0.faces_of(body)
    }

    /// Whether `face` exists and has no body on its other side.
    pub fn is_outer(self, face: Face) -> bool {
        self.0.is_outer(face)
    }

    /// The same face as the body on its other side has it; none on the boundary. A surface that a
    /// mesh marks inside a body is its own neighbour.
    pub fn neighbour(self, face: Face) -> Option<Face> {
        self.side(face).map_or_else(|| self.0.topology().neighbour(face), |side| side.neighbour)
    }

    /// These faces, ascending, with each inner one as the lower of its two sides.
    pub fn each_once(self, faces: impl IntoIterator<Item = Face>) -> Vec<Face> {
        let lower = |face: Face| self.neighbour(face).map_or(face, |other| face.min(other));
        Vec::from_iter(faces.into_iter().map(lower).collect::<BTreeSet<_>>())
    }

    /// The entities of a face, with those of its rim.
    pub fn face_entities(self, face: Face) -> Vec<usize> {
        match self.side(face) {
            Some(side) => side.entities.iter().map(|&entity| entity as usize).collect(),
            None => self.in_slots(face.patch, &face.slots()),
        }
    }

    /// An entity of a face that is a single vertex.
    pub fn face_vertex(self, face: Face) -> usize {
        match self.side(face) {
            Some(side) => side.vertex as usize,
            None => self.0.topology().placement(face.patch, face.slots()[0]).entity,
        }
    }

    /// A face's area over the depth of the patch, or of the layer of cells, that lies under it.
    /// Times a conductivity, it is the conductance across that layer.
    pub fn area_over_depth(self, face: Face) -> f64 {
        if let Some(side) = self.side(face) {
            return side.area_over_depth;
        }
        let lengths = self.lengths(face.patch);
        lengths.iter().product::<f64>() / lengths[face.side / 2].powi(2)
    }

    /// See [`Topology::handle_count`](crate::Topology::handle_count).
    pub fn handle_count(self, fixed: &[Face]) -> usize {
        match &self.0.skeleton {
            Some(skeleton) => skeleton.handle_count(fixed),
            None => self.0.topology().handle_count(fixed),
        }
    }
}
