//! The coarse solve: W on a small subspace, factorised. It holds the modes that run along
//! conductors, and the first resonances.

use cotree_fem::{CoarseSpace, Entry, PatchSpace};
use cotree_linalg::{C64, DirectSolver, LinalgError, Symmetry};

use crate::discrete::system::System;
use crate::precondition::bundles::BundledUnknowns;
use crate::precondition::exact::{GAUGE_DIAGONAL, gauge_masses};
use crate::precondition::patches::coarse::grid::CoarseGrid;
use crate::precondition::patches::coarse::separators::Separators;
use crate::precondition::patches::coarse::unknowns::coarse_unknowns;

/// An entry of the lower triangle, before the weights.
struct Term {
    curl: f64,
    mass: [f64; 2],
    /// What [`GAUGE_DIAGONAL`] multiplies.
    diagonal: f32,
    /// Whether it is of the imaginary part of a stretched patch.
    is_imaginary: bool,
}

pub(crate) struct CoarseSolve {
    pub(crate) grid: CoarseGrid,
    space: CoarseSpace,
    unknowns: BundledUnknowns,
    /// For each local patch and each sheet on it: its medium, and its entries.
    terms: Vec<(usize, Vec<Term>)>,
    solver: DirectSolver,
}

impl CoarseSolve {
    /// Does all that depends on the frequency only through the grid. Collective.
    pub(crate) fn new(
        system: &System<'_>,
        fine: &PatchSpace,
        grid: CoarseGrid,
    ) -> Result<Self, LinalgError> {
        let (model, discrete) = (system.model(), system.discrete);
        let nodes: Vec<usize> = grid.cells.iter().map(|cells| cells + 1).collect();
        let space = CoarseSpace::new(fine, &model.problem().geometry, &nodes);
        let separators = grid.thinned_for.map(|hertz| Separators::new(model, hertz));
        let unknowns = coarse_unknowns(&model.boundary, &space, &separators.unwrap_or_default());
        let (mut rows, mut columns, mut terms) = (Vec::new(), Vec::new(), Vec::new());
        for local in 0..fine.patches().len() {
            let map = space.edges.map(local);
            let of: Vec<_> = map
                .iter()
                .map(|edge| unknowns.of(edge.index(), space.ends()[edge.index()]))
                .collect();
            let mut add = |own: &mut Vec<Term>, entry: Entry, is_imaginary: bool| {
                for &(row, row_sign) in &of[entry.row] {
                    for &(column, column_sign) in
                        of[entry.column].iter().filter(|(column, _)| *column <= row)
                    {
                        let sign = row_sign
                            * column_sign
                            * map[entry.row].sign()
                            * map[entry.column].sign();
                        let on_diagonal = entry.row == entry.column && row == column;
                        rows.push(row);
                        columns.push(column);
                        own.push(Term {
                            curl: sign * entry.curl,
                            mass: entry.mass.map(|mass| sign * mass),
                            diagonal: if on_diagonal { entry.curl as f32 } else { 0.0 },
                            is_imaginary,
                        });
                    }
                }
            };
            let (region, mut own) = (discrete.discretisation.region(local), Vec::new());
            for (unit, tensors) in discrete.tensors[region].parts(system.weights[region].stretch) {
                space
                    .matrices(fine, local, &tensors)
                    .for_each(|entry| add(&mut own, entry, unit == C64::I));
            }
            terms.push((region, own));
            for face in system.sheets().of_tile(local) {
                let mut own = Vec::new();
                for (places, value) in space.face_entries(fine, face) {
                    let [row, column] = places.map(|place| place as usize);
                    add(
                        &mut own,
                        Entry { row, column, curl: 0.0, mass: [face.thickness * value, 0.0] },
                        false,
                    );
                }
                terms.push((face.medium, own));
            }
        }
        let solver =
            DirectSolver::analyse(unknowns.layout(), Symmetry::Symmetric, &rows, &columns)?;
        Ok(Self { grid, space, unknowns, terms, solver })
    }

    /// Collective.
    pub(crate) fn factorise(&mut self, system: &System<'_>) -> Result<(), LinalgError> {
        let gauges = gauge_masses(system);
        let mut values = Vec::with_capacity(self.terms.iter().map(|(_, terms)| terms.len()).sum());
        for (medium, terms) in &self.terms {
            let (weights, gauge) = (system.weights[*medium], gauges[*medium]);
            let mass = [system.i_omega * weights.mass[0] + gauge, system.i_omega * weights.mass[1]];
            values.extend(terms.iter().map(|term| {
                let curl = C64::new(term.curl, GAUGE_DIAGONAL * f64::from(term.diagonal));
                let value = weights.curl * curl + mass[0] * term.mass[0] + mass[1] * term.mass[1];
                if term.is_imaginary { C64::I * value } else { value }
            }));
        }
        self.solver.factorise(&values)
    }

    /// Sets `field` to the coarse solution for `load`. Collective.
    pub(crate) fn solve(
        &mut self,
        fine: &PatchSpace,
        load: &[C64],
        field: &mut [C64],
    ) -> Result<(), LinalgError> {
        let mut coarse = self.space.edges.zeros();
        self.space.restrict(fine, load, &mut coarse);
        let mut values = self.unknowns.test(&coarse);
        self.solver.solve(&mut values)?;
        self.unknowns.expand(&values, &mut coarse);
        self.space.prolong(fine, &coarse, field);
        Ok(())
    }
}
