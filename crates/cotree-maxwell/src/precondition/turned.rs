//! Lets a stage that is built from |ν| work beyond the turn of the outer layers, where ν has a phase.

use cotree_fem::Numbering;
use cotree_linalg::{C64, LinalgError};

use crate::discrete::system::System;
use crate::precondition::island_multigrid::turn_back;
use crate::precondition::stages::Stage;

/// A stage whose load is first divided, row by row, by the phase of the curl-curl term.
pub(crate) struct Turned<S> {
    stage: S,
    /// For each local edge; empty where nothing radiates.
    factors: Vec<C64>,
    load: Vec<C64>,
}

impl<S> Turned<S> {
    pub(crate) fn new(system: &System<'_>, edges: &Numbering, stage: S) -> Self {
        let (model, geometry) = (system.model(), &system.model().problem().geometry);
        let phase =
            |&body: &u32| model.stretch_phase(geometry.region_of(body as usize), system.hertz);
        let of_entity =
            |entity| turn_back(geometry.bodies().at(entity).iter().map(phase).sum()).conj();
        let factors =
            if model.radiates(system.hertz) { edges.spread(of_entity) } else { Vec::new() };
        Self { stage, load: factors.clone(), factors }
    }
}

impl<S: Stage> Stage for Turned<S> {
    fn solve(&mut self, load: &[C64], field: &mut [C64]) -> Result<(), LinalgError> {
        if self.factors.is_empty() {
            return self.stage.solve(load, field);
        }
        for ((turned, load), factor) in self.load.iter_mut().zip(load).zip(&self.factors) {
            *turned = load * factor;
        }
        self.stage.solve(&self.load, field)
    }
}
