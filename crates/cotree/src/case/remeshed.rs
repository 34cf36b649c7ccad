//! The same case on other meshes, for the passes of a run that refines.

use std::rc::Rc;

use cotree_geometry::Refinement;
use cotree_maxwell::{Comm, Model, Problem};

use super::build::{self, Built, Refining, Wish};
use super::error::{Fault, Key};
use super::text::files::Readers;
use super::{Case, CaseError};

/// What makes the next mesh from the present one.
pub(crate) struct Step {
    pub(crate) refinement: Refinement,
    /// If the patches are then split, the most elements that each keeps along a direction.
    pub(crate) split: Option<usize>,
}

/// The ranks of `world`, with no files left to read.
fn readers(world: &Comm) -> Readers<'_> {
    Readers { comm: Some(world), read: &|_| unreachable!("the case has been read") }
}

impl Case {
    /// What the case asks of its mesh, if it refines.
    pub(crate) fn wish(&self) -> Option<Wish> {
        self.built.refining.as_ref().map(|refining| refining.wish)
    }

    /// The number of edge functions.
    pub(crate) fn unknowns(&self) -> u64 {
        let Problem { geometry, mesh, .. } = self.model().problem();
        mesh.function_counts(geometry).1
    }

    /// The limit on the edge functions with which the starting mesh of a case that refines was made.
    pub(crate) fn most_at_start(&self) -> u64 {
        self.refining().most_at_start()
    }

    /// Collective. A case that refines, on its starting mesh of at most `most` edge functions.
    pub(crate) fn at_start(&self, world: &Comm, most: u64) -> Result<Self, CaseError> {
        self.on(world, self.refining().start(self.frequency_range()[1], most, readers(world)))
    }

    /// The problem whose mesh is refined, which lacks the layers outside an open wall. The first rank
    /// has all its cells.
    pub(crate) fn bare_problem(&self) -> &Problem {
        &self.refining().bare.problem
    }

    /// The number of edge functions of [`Case::bare_problem`].
    pub(crate) fn bare_unknowns(&self) -> u64 {
        let Problem { geometry, mesh, .. } = self.bare_problem();
        mesh.function_counts(geometry).1
    }

    /// On the first rank: adds up errors, each with its place in the list of the model's mesh, to the
    /// list of the bare problem's.
    pub(crate) fn bare_errors(&self, placed: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
        let (bare, origins) = (self.bare_problem(), &self.refining().bare.origins);
        let mut sums = vec![0.0; bare.mesh.error_count()];
        for (mut place, error) in placed {
            if bare.geometry.is_native() && !origins.is_empty() {
                place = 3 * origins[place / 3] as usize + place % 3;
            }
            // The direction classes that run outward through the layers come last.
            sums.get_mut(place).into_iter().for_each(|sum| *sum += error);
        }
        sums
    }

    /// Collective. The case on the next mesh.
    pub(crate) fn after(&self, world: &Comm, step: &Step) -> Result<Self, CaseError> {
        let problem = self.bare_problem();
        let make = || problem.mesh.after(&problem.geometry, &step.refinement);
        let split = |mut problem| {
            step.split.map_or(Ok(()), |most| build::split(&mut problem, most)).map(|()| problem)
        };
        self.on(world, build::with_mesh(problem, make, readers(world)).and_then(split))
    }

    /// A second case on the same meshes, which can be distributed while this one keeps them whole.
    pub(crate) fn copy(&self) -> Self {
        let again = |model: &Model| {
            Model::new(model.problem().clone()).expect("the same problem has passed its checks")
        };
        self.with_models(again(self.model()), self.finer_model().map(again))
    }

    fn refining(&self) -> &Refining {
        self.built.refining.as_ref().expect("the case refines")
    }

    fn on(&self, world: &Comm, problem: Result<Problem, Fault>) -> Result<Self, CaseError> {
        let blame = |error| Key::new("mesh.accuracy").fault(error);
        let models =
            problem.and_then(|problem| build::models(&self.keys, problem, readers(world), blame));
        let (model, finer, bare) = models.map_err(|fault| self.document.locate(fault))?;
        let mut case = self.with_models(model, finer);
        case.built.refining.as_mut().expect("the case refines").bare = Rc::new(bare);
        Ok(case)
    }

    fn with_models(&self, model: Model, finer: Option<Model>) -> Self {
        let Built { layout, settings, plan, remarks, refining, .. } = &self.built;
        let (mut plan, remarks, refining) = (plan.clone(), remarks.clone(), refining.clone());
        plan.coefficients =
            build::keeps_coefficients(&self.keys, model.problem(), plan.frequencies.len());
        let built = Built {
            model,
            finer,
            layout: layout.clone(),
            settings: *settings,
            plan,
            remarks,
            refining,
        };
        Self { document: self.document.clone(), keys: self.keys.clone(), built }
    }
}
