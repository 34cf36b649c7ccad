//! The stages for a mesh that is mostly of badly shaped cells, as a layout's is.
//!
//! No smoother serves there, so all functions are factorised. What is factorised is a real, definite
//! *stand-in* for each operator, such as K + ω M(|κ|) for W. Its factors take a quarter of the work and half
//! the memory of complex ones, and they also serve at other frequencies. GMRES makes up for the phases.
//!
//! A stand-in knows no waves. So where the part radiates, the *far* shells of the outer layers get their
//! true operators, before and after it.

mod cliques;
mod far;
mod scalar;
mod vector;

use std::cell::{RefCell, RefMut};

use cotree_fem::{CellSpace, Form};
use cotree_geometry::Cells;
use cotree_geometry::vector::distance;
use cotree_linalg::{C64, LinalgError};

use self::far::{AroundFar, Far};
use self::scalar::ScalarStandIn;
use self::vector::{LARGE_MASS, VectorStandIn};
use crate::discrete::assembled::ScalarFactors;
use crate::discrete::system::{Nodal, System};
use crate::model::checked::Model;
use crate::precondition::cells::shapes::WORST_ASPECTS;
use crate::precondition::exact::in_tiles;
use crate::precondition::stages::{Stage, Stages};
use crate::problem::material::{Coefficients, i_omega};

/// The whole mesh is factorised if more than this share of its cells is badly shaped. Those alone would then
/// cost about as much, in complex numbers.
const BAD_SHARE: f64 = 1.0 / 3.0;
/// It is not if it has more edge functions than this, since the factors could outgrow the memory.
const MOST_FUNCTIONS: u64 = 6_000_000;

/// Whether these stages serve a mesh at a frequency. All ranks get the same answer.
pub(crate) fn is_factorised_whole(model: &Model, cells: &Cells, hertz: f64) -> bool {
    let problem = model.problem();
    let bad = cells.total_with_aspect_above(WORST_ASPECTS[0] as usize);
    let (geometry, bodies) = (&problem.geometry, problem.geometry.bodies());
    let holds_wave = |body: usize| {
        let (material, [low, high]) =
            (model.material(geometry.region_of(body), hertz), bodies.bounding_box(body));
        !geometry.is_outside(body)
            && squared_phase(&material, hertz, distance(low, high)) > LARGE_MASS
    };
    bad as f64 > BAD_SHARE * cells.total() as f64
        && problem.mesh.function_counts(&problem.geometry).1 <= MOST_FUNCTIONS
        && !(0..bodies.count()).any(holds_wave)
}

/// The square of the radians that a wave passes over a length.
fn squared_phase(material: &Coefficients, hertz: f64, length: f64) -> f64 {
    -(i_omega(hertz) * material.kappa).re * material.largest_permeability * length * length
}

/// The stand-ins, which are kept from one frequency to the next. All calls take the same space.
pub(crate) struct WholeStages {
    /// Of the nodal and of the edge functions.
    groups: [Vec<u32>; 2],
    volumes: Vec<f64>,
    vector: RefCell<Option<VectorStandIn>>,
    /// By [`System::number`].
    scalar: [RefCell<Option<ScalarStandIn>>; 2],
}

impl WholeStages {
    /// Collective.
    pub(crate) fn new(model: &Model, space: &CellSpace) -> Self {
        let (vector, scalar) = Default::default();
        let volumes = model.problem().geometry.region_volumes();
        Self { groups: space.pivot_groups(), volumes, vector, scalar }
    }

    /// Frees the factors that no stage uses.
    pub(crate) fn forget(&self) {
        drop(self.vector.try_borrow_mut().map(|mut kept| kept.take()));
        self.scalar.iter().for_each(|of| drop(of.try_borrow_mut().map(|mut kept| kept.take())));
    }

    /// Collective.
    pub(crate) fn scalar_stages<'s>(
        &'s self,
        system: &'s System<'s>,
        space: &CellSpace,
        nodal: Nodal,
    ) -> Result<Stages<'s>, LinalgError> {
        let mut stages = Stages::default();
        let mut far = None;
        if let Some(shells) = Far::of(system) {
            let nodes = in_tiles(system, Form::Nodal, |tile| shells.holds(space.region(tile)));
            far = Some(stages.push(ScalarFactors::new(system, nodal, |node| nodes[node])?));
        }
        let mut stand_in = kept(
            &self.scalar[system.number(nodal)],
            |own| own.serves(system, nodal),
            || ScalarStandIn::new(system, space, nodal, &self.groups[0]),
        )?;
        stand_in.turn_to(system, nodal);
        stages.push(stand_in);
        stages.repeat(far);
        Ok(stages)
    }

    /// Collective.
    pub(crate) fn vector_stages<'s>(
        &'s self,
        system: &'s System<'s>,
        space: &CellSpace,
    ) -> Result<Stages<'s>, LinalgError> {
        let (mut stages, sizes) = (Stages::default(), vector::sizes(system, &self.volumes));
        let stand_in = kept(
            &self.vector,
            |own| !space.comm().any(!own.serves(&sizes)),
            || VectorStandIn::new(system, space, &sizes, &self.groups),
        )?;
        match Far::of(system) {
            Some(far) => stages.push(AroundFar::new(system, &far, stand_in)?),
            None => stages.push(stand_in),
        };
        Ok(stages)
    }
}

/// What `cell` holds if that still `serves`, or else a new one. The old one is dropped first.
fn kept<T>(
    cell: &RefCell<Option<T>>,
    serves: impl FnOnce(&T) -> bool,
    build: impl FnOnce() -> Result<T, LinalgError>,
) -> Result<RefMut<'_, T>, LinalgError> {
    let mut cell = cell.borrow_mut();
    let own = cell.take().filter(serves).map_or_else(build, Ok)?;
    Ok(RefMut::map(cell, |cell| cell.insert(own)))
}

impl<S: Stage> Stage for RefMut<'_, S> {
    fn solve(&mut self, load: &[C64], field: &mut [C64]) -> Result<(), LinalgError> {
        S::solve(self, load, field)
    }
}

/// The factor between two positive numbers, whichever is the larger.
fn change(new: f64, old: f64) -> f64 {
    (new / old).max(old / new)
}
