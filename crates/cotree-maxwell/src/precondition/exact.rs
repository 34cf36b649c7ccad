//! Stages that solve exactly for a chosen set of functions, by factorising their matrix.
//!
//! They serve where no cycle works, such as on cells that are both thin and skewed. Their cost
//! depends on how large the connected parts of the set are.

use cotree_fem::{Entry, Form};
use cotree_linalg::{C64, DirectSolver, LinalgError, Symmetry};

use crate::discrete::assembled::ScalarFactors;
use crate::discrete::system::System;
use crate::discrete::tile_matrix::{Matrix, symmetric_matrix};
use crate::precondition::bundles::{BundledUnknowns, Bundles};
use crate::precondition::stages::Stage;

/// W is singular on gradients where its mass term is negligible, so a factorised W gets a small,
/// lossy mass term: this share of ν over the model's size squared. Being imaginary, it cannot cancel
/// the displacement term. A larger value spoils the smoothest modes, and a smaller one lets more
/// rounding into the gradients.
const GAUGE_MASS: f64 = 1e-4;
/// On flat cells that term is lost in the rounding of K, so this share of K's diagonal is added too.
/// It must be well above rounding, and below the ratio of a flat cell's weak and strong couplings.
pub(crate) const GAUGE_DIAGONAL: f64 = 1e-12;

/// The weight of the mass term that [`GAUGE_MASS`] adds, for each medium.
pub(crate) fn gauge_masses(system: &System<'_>) -> Vec<C64> {
    let (model, size) = (system.model(), C64::I * GAUGE_MASS * system.least_reluctivity());
    (0..system.coefficients.len()).map(|region| size / model.extent(region).powi(2)).collect()
}

/// For each local coefficient, whether any rank has it in a tile that `is_chosen`. Collective.
pub(crate) fn in_tiles(
    system: &System<'_>,
    form: Form,
    is_chosen: impl Fn(usize) -> bool,
) -> Vec<bool> {
    let numbering = system.space().numbering(form);
    let mut flags = vec![0u8; numbering.layout().len()];
    for tile in (0..system.space().tile_count()).filter(|&tile| is_chosen(tile)) {
        numbering.map(tile).iter().for_each(|dof| flags[dof.index()] = 1);
    }
    numbering.layout().reduce_ghosts(&mut flags, u8::max);
    numbering.layout().update_ghosts(&mut flags);
    flags.into_iter().map(|flag| flag == 1).collect()
}

/// The factors of W on some of the edges.
pub(crate) struct VectorFactors {
    unknowns: BundledUnknowns,
    solver: DirectSolver,
}

impl VectorFactors {
    /// On the bundles, and on the local edges and nodes of insulating walls that `is_single` names.
    /// Ranks must agree on those that they share. Collective.
    pub(crate) fn new(
        system: &System<'_>,
        is_single: impl Fn(Form, usize) -> bool,
        bundles: Bundles,
    ) -> Result<Self, LinalgError> {
        let (space, masses) = (system.space(), gauge_masses(system));
        let unknowns = BundledUnknowns::new(&system.model().boundary, space, is_single, bundles);
        let regularisation = |tile: usize, entry: &Entry| {
            let diagonal =
                if entry.row == entry.column { GAUGE_DIAGONAL * entry.curl } else { 0.0 };
            let mass = masses[system.discrete.discretisation.region(tile)];
            mass * entry.mass[0] + C64::I * diagonal * system.material(tile).reluctivity
        };
        let terms = |edge: usize| unknowns.of(edge, space.ends()[edge]);
        let triplets = symmetric_matrix(system, Matrix::W, terms, regularisation);
        Ok(Self { solver: triplets.factorise(unknowns.layout(), Symmetry::Symmetric)?, unknowns })
    }
}

impl Stage for VectorFactors {
    fn solve(&mut self, load: &[C64], field: &mut [C64]) -> Result<(), LinalgError> {
        let mut values = self.unknowns.test(load);
        self.solver.solve(&mut values)?;
        self.unknowns.expand(&values, field);
        Ok(())
    }
}

impl Stage for ScalarFactors {
    fn solve(&mut self, load: &[C64], field: &mut [C64]) -> Result<(), LinalgError> {
        ScalarFactors::solve(self, load, field)
    }
}
