//! The preconditioner of a model, whichever family of elements it has.

use cotree_fem::Space;
use cotree_linalg::LinalgError;

use crate::discrete::discretisation::Discretisation;
use crate::discrete::system::{Nodal, System};
use crate::outcome::monitor::Step;
use crate::precondition::cells::plan::CellPreconditioner;
use crate::precondition::patches::plan::PatchPreconditioner;
use crate::precondition::stages::{Stages, Strength, VectorStages};

/// What the stages keep from one frequency to the next.
pub(crate) enum Preconditioner<'a> {
    Patches(Box<PatchPreconditioner<'a>>),
    Cells(Box<CellPreconditioner<'a>>),
}

impl<'a> Preconditioner<'a> {
    /// Collective.
    pub(crate) fn new(discretisation: &'a Discretisation<'a>) -> Self {
        match &discretisation.space {
            Space::Cells(space) => Self::Cells(Box::new(CellPreconditioner::new(space))),
            Space::Patches(space) => {
                Self::Patches(Box::new(PatchPreconditioner::new(discretisation.model, space)))
            }
        }
    }

    /// Whether a step has [`Strength::Strong`] stages that differ from its usual ones. If it has none,
    /// a stall leads straight to the direct solver. All ranks get the same answer. Collective.
    pub(crate) fn has_strong_stages(&self, system: &System<'_>, step: Step) -> bool {
        match self {
            Self::Patches(kept) => kept.has_strong_stages(system, step),
            Self::Cells(kept) => kept.has_strong_stages(system),
        }
    }

    /// Frees the large factors that are kept for later frequencies, and that no stage uses. Collective.
    pub(crate) fn forget(&self) {
        if let Self::Cells(kept) = self {
            kept.forget();
        }
    }

    /// The stages for Gᵀ M(κ) G in one of the nodal spaces. Collective.
    pub(crate) fn scalar_stages<'s>(
        &'s self,
        system: &'s System<'s>,
        nodal: Nodal,
        strength: Strength,
    ) -> Result<Stages<'s>, LinalgError> {
        match self {
            Self::Patches(kept) => kept.scalar_stages(system, nodal, strength),
            Self::Cells(kept) => kept.scalar_stages(system, nodal, strength),
        }
    }

    /// The stages for W. Collective.
    pub(crate) fn vector_stages<'s>(
        &'s self,
        system: &'s System<'s>,
        strength: Strength,
    ) -> Result<VectorStages<'s>, LinalgError> {
        match self {
            Self::Patches(kept) => kept.vector_stages(system, strength),
            Self::Cells(kept) => kept.vector_stages(system, strength),
        }
    }
}
