//! The skeleton of a mesh of native cells: its bodies and their faces, as a CAD model has them.
//!
//! A checked complex of cells goes in, whose cells are then given their bodies and sides. Out comes
//! a small description of the part, which every rank holds and which refinement does not change.

mod bodies;
mod entities;
mod faces;
mod loops;
mod planes;

use serde::{Deserialize, Serialize};

pub(crate) use self::bodies::Body;
pub(crate) use self::faces::{Marks, Side};
use self::loops::Loops;
use crate::cells::classes::{Classes, Landmarks, Member};
use crate::cells::complex::Complex;
use crate::lists::Lists;
use crate::measure::quality::{self, Quality};
use crate::vector::OFF_CENTRE;
use crate::{Face, Point};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Skeleton {
    pub(crate) bodies: Vec<Body>,
    /// By entity, the bodies that hold it, ascending.
    pub(crate) bodies_at: Lists<u32>,
    /// By entity, the box round its closure.
    pub(crate) entity_bounds: Vec<[Point; 2]>,
    /// By entity, the other entities in its closure, ascending.
    pub(crate) rims: Lists<u32>,
    pub(crate) bounds: [Point; 2],
    pub(crate) inner_point: Point,
    /// The quality of the cells as they were read.
    pub(crate) quality: Quality,
    loops: Loops,
}

impl Skeleton {
    /// The cells come with their regions in place of bodies. Also returns each entity's entity in
    /// the skeleton, and the landmarks.
    pub(crate) fn new(
        complex: &mut Complex,
        marks: &Marks,
        tolerance: f64,
    ) -> (Self, Vec<u32>, Landmarks) {
        let mut bodies = bodies::find(complex);
        let planes = planes::Planes::new(complex, tolerance);
        faces::find(complex, &mut bodies, marks, &planes);
        bodies::measure(complex, &mut bodies);

        // Until the classes are known, `vertex` is a point.
        let of_sides = bodies.iter().flat_map(|body| &body.sides).map(|side| side.vertex);
        let mut alone: Vec<u32> = of_sides.chain(bodies.iter().map(|body| body.vertex)).collect();
        alone.sort_unstable();
        alone.dedup();
        let landmarks =
            Landmarks { alone, original: (0..complex.list.points.len() as u32).collect() };
        let classes = Classes::new(complex, &landmarks);
        let mut bodies_at = Lists::default();
        let mut of_landmark = vec![0; landmarks.alone.len()];
        for (entity, members) in (0..).zip(&classes.members) {
            let mut holders = Vec::new();
            for &member in members {
                match member {
                    Member::Body(body) => {
                        holders.push(body);
                        bodies[body as usize].entities.push(entity);
                    }
                    Member::Face(body, side) => {
                        bodies[body as usize].sides[side as usize].entities.push(entity)
                    }
                    Member::Landmark(index) => of_landmark[index as usize] = entity,
                }
            }
            bodies_at.push(holders);
        }
        let entity_of =
            |point: u32| of_landmark[landmarks.alone.partition_point(|&other| other < point)];
        for body in &mut bodies {
            body.vertex = entity_of(body.vertex);
            body.sides.iter_mut().for_each(|side| side.vertex = entity_of(side.vertex));
        }
        let first = &complex.list.cells[0];
        let inner_point = complex.list.map(first, first.shape.from_cube(OFF_CENTRE).0).0;
        let (quality, loops) = (quality::of_cells(&complex.list), Loops::new(complex));
        let ((entity_bounds, rims), bounds) = (entities::measure(complex, &classes), planes.bounds);
        (
            Self { bodies, bodies_at, entity_bounds, rims, bounds, inner_point, quality, loops },
            classes.of_entity,
            landmarks,
        )
    }

    /// None if there is no such face.
    pub(crate) fn side(&self, face: Face) -> Option<&Side> {
        self.bodies.get(face.patch)?.sides.get(face.side)
    }

    /// All faces with their sides, ascending.
    pub(crate) fn sides(&self) -> impl Iterator<Item = (Face, &Side)> {
        self.bodies.iter().enumerate().flat_map(|(patch, body)| {
            body.sides.iter().enumerate().map(move |(side, own)| (Face { patch, side }, own))
        })
    }

    /// See [`Topology::handle_count`](crate::Topology::handle_count).
    pub(crate) fn handle_count(&self, fixed: &[Face]) -> usize {
        self.loops.handle_count(fixed)
    }
}
