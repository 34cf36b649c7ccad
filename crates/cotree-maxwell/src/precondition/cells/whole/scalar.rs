//! The stand-in Gᵀ M(|κ|) G for the scalar operator.
//!
//! Each row is mostly that of one medium, so a factor on each row makes up for the phase of κ, and for its
//! change with the frequency.

use cotree_fem::{CellSpace, Form};
use cotree_linalg::{C64, Cholesky, LinalgError, modulus};

use super::change;
use super::cliques::{add, assemble};
use crate::discrete::assembled::ScalarUnknowns;
use crate::discrete::island_basis::Functions;
use crate::discrete::sheets::dense;
use crate::discrete::system::{Nodal, System};
use crate::precondition::stages::Stage;

/// The factors are kept while no ratio of two |κ| changes by more than this factor. A larger one costs
/// iterations wherever two such media meet.
const MOST_CHANGE: f64 = 1.5;
/// A ratio above this may change freely, since the lesser medium then has no say in the other's rows.
const APART: f64 = 1e6;

pub(super) struct ScalarStandIn {
    unknowns: ScalarUnknowns,
    factors: Cholesky,
    functions: Functions,
    /// |κ| in the factors, by medium, and one over that of each local row.
    kappas: Vec<f64>,
    row_scales: Vec<f64>,
    /// For each local row: its |κ| in the factors, over its present κ.
    turns: Vec<C64>,
}

fn kappas(system: &System<'_>) -> Vec<f64> {
    system.coefficients.iter().map(|of| modulus(of.kappa)).collect()
}

impl ScalarStandIn {
    /// `groups` are those of the local nodes. Collective.
    pub(super) fn new(
        system: &System<'_>,
        space: &CellSpace,
        nodal: Nodal,
        groups: &[u32],
    ) -> Result<Self, LinalgError> {
        let (basis, kappas) = (system.basis(nodal), kappas(system));
        let unknowns = ScalarUnknowns::new(system, nodal, |_| true);
        let matrix = |tile: usize, places: &[usize]| {
            let mut sum = space.matrix(tile, Form::Edge, &system.material(tile).kappa_size, places);
            for face in system.sheets().of_tile(tile) {
                add(&mut sum, dense(face, places, kappas[face.medium]));
            }
            sum
        };
        let cliques = assemble(
            (space, Form::Nodal),
            |edge, terms| terms.extend(unknowns.numbers.gradients(basis, edge)),
            matrix,
        );
        // An indicator meets all the nodes round its island, so it comes last.
        let group = |node: usize| match basis.island_of[node] {
            Some(island) if !basis.is_free[node] => u32::MAX - island,
            None if !basis.is_free[node] => u32::MAX,
            _ => groups[node],
        };
        let groups: Vec<u32> = unknowns.owned().map(group).collect();
        Ok(Self {
            factors: Cholesky::new(&unknowns.layout, &groups, cliques)?,
            unknowns,
            functions: basis.functions(),
            kappas,
            row_scales: system.row_scales(nodal),
            turns: Vec::new(),
        })
    }

    /// Collective.
    pub(super) fn serves(&self, system: &System<'_>, nodal: Nodal) -> bool {
        let now = kappas(system);
        let ratio = |of: &[f64], (a, b): (usize, usize)| (of[a] / of[b]).clamp(1.0 / APART, APART);
        let mut pairs = (0..now.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        let is_alike =
            pairs.all(|pair| change(ratio(&now, pair), ratio(&self.kappas, pair)) <= MOST_CHANGE);
        !system.space().comm().any(!is_alike || self.functions != system.basis(nodal).functions())
    }

    /// Readies it for a system that it serves.
    pub(super) fn turn_to(&mut self, system: &System<'_>, nodal: Nodal) {
        self.turns = system.by_row(nodal, |kappa| kappa.finv());
        self.turns.iter_mut().zip(&self.row_scales).for_each(|(turn, scale)| *turn /= scale);
    }
}

impl Stage for ScalarStandIn {
    fn solve(&mut self, load: &[C64], field: &mut [C64]) -> Result<(), LinalgError> {
        let mut values = self.unknowns.test(|node| load[node] * self.turns[node]);
        self.factors.solve(&mut values);
        self.unknowns.expand(&values, field);
        Ok(())
    }
}
