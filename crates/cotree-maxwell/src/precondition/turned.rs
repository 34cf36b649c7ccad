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
    /// `outward` gives, for each of a tile's `edges`, the share of its curl that runs along the way outward.
    /// Collective.
    pub(crate) fn new(
        system: &System<'_>,
        edges: &Numbering,
        outward: impl Fn(usize) -> Vec<f64>,
        stage: S,
    ) -> Self {
        let (model, hertz, mut factors) = (system.model(), system.hertz, Vec::new());
        if model.radiates(hertz) {
            factors = edges.zeros();
            for tile in 0..system.space().tile_count() {
                let (region, map) = (system.discrete.discretisation.region(tile), edges.map(tile));
                let is_stretched = system.weights[region].stretch.is_some();
                let shares = if is_stretched { outward(tile) } else { vec![0.0; map.len()] };
                for (edge, share) in map.iter().zip(shares) {
                    factors[edge.index()] += model.phase_of_share(region, hertz, share);
                }
            }
            edges.add_ghosts(&mut factors);
            factors.iter_mut().for_each(|factor| *factor = turn_back(*factor).conj());
        }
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
