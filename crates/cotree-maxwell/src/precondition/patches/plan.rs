//! Which stages precondition splines, and in what order.

use std::cell::{RefCell, RefMut};

use cotree_fem::{Form, LorTransfer, PatchSpace};
use cotree_linalg::{C64, LinalgError};

use crate::discrete::assembled::ScalarFactors;
use crate::discrete::system::{Nodal, System};
use crate::model::checked::Model;
use crate::outcome::monitor::Step;
use crate::precondition::bundles::Bundles;
use crate::precondition::components::ComponentCycle;
use crate::precondition::exact::{VectorFactors, in_tiles};
use crate::precondition::patches::coarse::grid::CoarseGrid;
use crate::precondition::patches::coarse::solve::CoarseSolve;
use crate::precondition::patches::layers::LayerStage;
use crate::precondition::patches::options::{
    component_options, has_flat_cells, layer_options, scalar_options,
};
use crate::precondition::patches::scalar::ScalarStage;
use crate::precondition::patches::skewed::skewed_patches;
use crate::precondition::stages::{Stage, Stages, Strength, VectorStages};
use crate::precondition::turned::Turned;

/// From this degree on, or from the one before it on flat cells, the LOR grid is a poorer match for
/// the splines. The stages on it then run once more, which costs less than the iterations it saves.
/// `scripts/benchmark.py iterations` shows the effect.
const HIGH_DEGREE: usize = 4;

/// What the stages on patches keep from one frequency to the next.
pub(crate) struct PatchPreconditioner<'a> {
    space: &'a PatchSpace,
    transfer: LorTransfer<'a>,
    has_flat_cells: bool,
    /// For each patch of the model, whether the usual stages solve exactly on it.
    is_skewed: Vec<bool>,
    /// Its analysis serves all frequencies that have the same coarse grid.
    coarse: RefCell<Option<CoarseSolve>>,
}

impl<'a> PatchPreconditioner<'a> {
    pub(crate) fn new(model: &Model, space: &'a PatchSpace) -> Self {
        Self {
            space,
            transfer: LorTransfer::new(space),
            has_flat_cells: has_flat_cells(model),
            is_skewed: skewed_patches(model, Strength::Usual),
            coarse: RefCell::new(None),
        }
    }

    /// The strong stages solve exactly on more patches, if the model has any that are skewed.
    pub(crate) fn has_strong_stages(&self, system: &System<'_>, _step: Step) -> bool {
        skewed_patches(system.model(), Strength::Strong) != self.is_skewed
    }

    /// One cycle, an exact solve on any skewed patches, and with an open wall more cycles.
    /// Collective.
    pub(crate) fn scalar_stages<'s>(
        &'s self,
        system: &'s System<'s>,
        nodal: Nodal,
        strength: Strength,
    ) -> Result<Stages<'s>, LinalgError> {
        let (mut stages, options) =
            (Stages::default(), scalar_options(system, self.has_flat_cells));
        let cycle =
            stages.push(ScalarStage::new(system, system.basis(nodal), &self.transfer, &options)?);
        if let Some([nodes, _]) = self.in_skewed_patches(system, strength) {
            stages.push(ScalarFactors::new(system, nodal, |node| nodes[node])?);
        }
        // The patches of outer layers widen fast, so the LOR is a poorer match for them.
        stages.repeat(system.model().outside.is_some().then_some(cycle));
        // A guide does not widen, so the phases along it and across it stay apart in all its shells.
        let is_guided = system.model().outside.as_ref().is_some_and(|of| of.waves.are_guided);
        stages.repeat(vec![cycle; if is_guided && system.hertz > 0.0 { 2 } else { 0 }]);
        Ok(stages)
    }

    /// The coarse solve, then the components and the layers in turn. An exact solve on any skewed
    /// patches comes before and after each such pair. Collective.
    pub(crate) fn vector_stages<'s>(
        &'s self,
        system: &'s System<'s>,
        strength: Strength,
    ) -> Result<VectorStages<'s>, LinalgError> {
        let (mut stages, transfer) = (Stages::default(), &self.transfer);
        stages.push(self.coarse_stage(system)?);
        let mut exact = None;
        if let Some([nodes, edges]) = self.in_skewed_patches(system, strength) {
            let is_kept = |form, at: usize| if form == Form::Nodal { nodes[at] } else { edges[at] };
            exact = Some(stages.push(VectorFactors::new(system, is_kept, Bundles::default())?));
        }
        let (layers, masses) =
            LayerStage::new(system, transfer, &layer_options(system, self.has_flat_cells))?;
        let cycle = ComponentCycle::new(system, transfer, &component_options(system))?;
        let components = ComponentStage { transfer, cycle, lor: self.space.edges.zeros() };
        // A patch of the outer layers runs outward along its third direction.
        let (edges, outward) = (&self.space.edges, |tile| transfer.patch(tile).curl_shares(2));
        let pair = [
            stages.push(Turned::new(system, edges, outward, components)),
            stages.push(Turned::new(system, edges, outward, layers)),
        ];
        stages.repeat(exact);

        // A conductor under a skin effect acts as a wall, and the cycles are weaker next to it.
        let degree = system.model().problem().mesh.degree();
        let is_high = degree + usize::from(self.has_flat_cells) >= HIGH_DEGREE;
        // So are they beyond the turn of the outer layers, where they know only one phase for each row.
        let radiates = system.model().radiates(system.hertz);
        for _ in
            0..usize::from(system.has_strong_mass()) + usize::from(is_high) + usize::from(radiates)
        {
            stages.repeat(pair.into_iter().chain(exact));
        }
        Ok(VectorStages {
            stages,
            gauge_passes: 1 + usize::from(is_high || radiates),
            masses,
            reach_all: false,
        })
    }

    /// Whether each local node, and each local edge, lies in a skewed patch, unless the model has none.
    /// Collective.
    fn in_skewed_patches(&self, system: &System<'_>, strength: Strength) -> Option<[Vec<bool>; 2]> {
        let is_skewed = match strength {
            Strength::Usual => &self.is_skewed,
            Strength::Strong => &skewed_patches(system.model(), strength),
        };
        let flags = |form| in_tiles(system, form, |tile| is_skewed[system.space().tile_id(tile)]);
        is_skewed.contains(&true).then(|| [Form::Nodal, Form::Edge].map(flags))
    }

    /// Collective.
    fn coarse_stage(&self, system: &System<'_>) -> Result<CoarseStage<'_>, LinalgError> {
        let (grid, mut kept) =
            (CoarseGrid::new(system.model(), system.hertz), self.coarse.borrow_mut());
        // An old grid is dropped before the new one is built, so that their memory does not add up.
        let coarse = match kept.take().filter(|coarse| coarse.grid == grid) {
            Some(coarse) => coarse,
            None => CoarseSolve::new(system, self.space, grid)?,
        };
        let mut coarse = RefMut::map(kept, |kept| kept.insert(coarse));
        coarse.factorise(system)?;
        Ok(CoarseStage { space: self.space, coarse })
    }
}

struct CoarseStage<'a> {
    space: &'a PatchSpace,
    coarse: RefMut<'a, CoarseSolve>,
}

impl Stage for CoarseStage<'_> {
    fn solve(&mut self, load: &[C64], field: &mut [C64]) -> Result<(), LinalgError> {
        self.coarse.solve(self.space, load, field)
    }
}

/// The cycle on the Cartesian components, on the LOR grid.
struct ComponentStage<'a> {
    transfer: &'a LorTransfer<'a>,
    cycle: ComponentCycle<'a>,
    lor: Vec<C64>,
}

impl Stage for ComponentStage<'_> {
    fn solve(&mut self, load: &[C64], field: &mut [C64]) -> Result<(), LinalgError> {
        self.transfer.to_lor(Form::Edge, load, &mut self.lor);
        self.cycle.solve(&mut self.lor);
        self.transfer.to_splines(Form::Edge, &self.lor, field);
        Ok(())
    }
}
