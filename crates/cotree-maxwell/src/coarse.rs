//! The coarse solve: W on a small subspace, factorised. It holds the modes that run along
//! conductors, and the first resonances.

use cotree_fem::CoarseSpace;
use cotree_linalg::{C64, DirectSolver, LinalgError, Symmetry};

use crate::Discretisation;
use crate::coarse_grid::CoarseGrid;
use crate::coarse_unknowns::CoarseUnknowns;
use crate::separators::Separators;
use crate::system::System;

/// The gauge of the coarse problem is a small, lossy mass term: this share of ν over the model's
/// size squared. It cannot cancel the displacement term at any frequency.
const GAUGE_MASS: f64 = 1e-4;
/// On flat cells that term is lost in rounding, so this share of K's diagonal is added too.
const GAUGE_DIAGONAL: f64 = 1e-12;

/// An entry of the lower triangle, before the weights.
struct Term {
    curl: f64,
    mass: [f64; 2],
    /// What [`GAUGE_DIAGONAL`] multiplies.
    diagonal: f32,
}

pub(crate) struct CoarseSolve<'a> {
    pub(crate) grid: CoarseGrid,
    space: CoarseSpace<'a>,
    unknowns: CoarseUnknowns,
    /// For each local patch.
    terms: Vec<Vec<Term>>,
    solver: DirectSolver,
}

impl<'a> CoarseSolve<'a> {
    /// Does all that does not depend on the frequency. Collective.
    pub(crate) fn new(
        discretisation: &'a Discretisation<'a>,
        grid: CoarseGrid,
    ) -> Result<Self, LinalgError> {
        let model = discretisation.model;
        let nodes: Vec<usize> = grid.cells.iter().map(|cells| cells + 1).collect();
        let space = CoarseSpace::new(&discretisation.space, &model.problem().geometry, &nodes);
        let separators = grid.thinned_for.map(|hertz| Separators::new(model, hertz));
        let unknowns =
            CoarseUnknowns::new(&model.boundary, &space, &separators.unwrap_or_default());
        let tensors: Vec<_> =
            model.problem().materials.iter().map(|material| material.tensors()).collect();
        let (mut rows, mut columns, mut terms) = (Vec::new(), Vec::new(), Vec::new());
        for (local, region) in discretisation.regions().enumerate() {
            let map = space.edges.map(local);
            let of: Vec<_> = map
                .iter()
                .map(|edge| unknowns.of(edge.index(), space.ends[edge.index()]))
                .collect();
            let mut patch_terms = Vec::new();
            space.matrices(local, &tensors[region]).for_each(|entry| {
                for &(row, row_sign) in &of[entry.row] {
                    for &(column, column_sign) in
                        of[entry.column].iter().filter(|(column, _)| *column <= row)
                    {
                        let sign = row_sign
                            * column_sign
                            * map[entry.row].sign()
                            * map[entry.column].sign();
                        let diagonal = if entry.row == entry.column && row == column {
                            entry.curl as f32
                        } else {
                            0.0
                        };
                        rows.push(row);
                        columns.push(column);
                        patch_terms.push(Term {
                            curl: sign * entry.curl,
                            mass: entry.mass.map(|mass| sign * mass),
                            diagonal,
                        });
                    }
                }
            });
            terms.push(patch_terms);
        }
        let solver =
            DirectSolver::analyse(unknowns.layout(), Symmetry::Symmetric, &rows, &columns)?;
        Ok(Self { grid, space, unknowns, terms, solver })
    }

    /// Collective.
    pub(crate) fn factorise(&mut self, system: &System<'_>) -> Result<(), LinalgError> {
        let gauge =
            C64::I * GAUGE_MASS * system.least_reluctivity() / system.model().diameter().powi(2);
        let mut values = Vec::with_capacity(self.terms.iter().map(Vec::len).sum());
        for (terms, weights) in self.terms.iter().zip(&system.weights) {
            let mass = [system.i_omega * weights.mass[0] + gauge, system.i_omega * weights.mass[1]];
            values.extend(terms.iter().map(|term| {
                let curl = C64::new(term.curl, GAUGE_DIAGONAL * f64::from(term.diagonal));
                weights.curl * curl + mass[0] * term.mass[0] + mass[1] * term.mass[1]
            }));
        }
        self.solver.factorise(&values)
    }

    /// Sets `field` to the coarse solution for `load`. Collective.
    pub(crate) fn solve(&mut self, load: &[C64], field: &mut [C64]) -> Result<(), LinalgError> {
        let mut coarse = self.space.edges.zeros();
        self.space.restrict(load, &mut coarse);
        let mut values = self.unknowns.test(&coarse);
        self.solver.solve(&mut values)?;
        self.unknowns.expand(&values, &mut coarse);
        self.space.prolong(&coarse, field);
        Ok(())
    }
}
