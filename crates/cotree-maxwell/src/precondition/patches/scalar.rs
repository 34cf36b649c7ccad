//! The stage for the scalar operator Gᵀ M(κ) G on patches: one multigrid cycle on the LOR grid.

use std::collections::BTreeMap;

use cotree_fem::{Form, LorTransfer};
use cotree_linalg::{C64, LinalgError, MultigridOptions};

use crate::discrete::island_basis::IslandBasis;
use crate::discrete::system::System;
use crate::precondition::island_multigrid::IslandMultigrid;
use crate::precondition::stages::Stage;

pub(crate) struct ScalarStage<'a> {
    basis: &'a IslandBasis<'a>,
    transfer: &'a LorTransfer<'a>,
    multigrid: IslandMultigrid,
    /// For each floating indicator: what Z adds to it on the local nodes round its island.
    fringes: Vec<Vec<(usize, f64)>>,
    lor_load: Vec<C64>,
    lor_field: Vec<C64>,
}

impl<'a> ScalarStage<'a> {
    /// Collective.
    pub(crate) fn new(
        system: &System<'_>,
        basis: &'a IslandBasis<'a>,
        transfer: &'a LorTransfer<'a>,
        options: &MultigridOptions,
    ) -> Result<Self, LinalgError> {
        Ok(Self {
            basis,
            transfer,
            multigrid: IslandMultigrid::new(system, basis, transfer, options)?,
            fringes: fringes(system, basis, transfer),
            lor_load: basis.space.nodes.zeros(),
            lor_field: basis.space.nodes.zeros(),
        })
    }
}

impl Stage for ScalarStage<'_> {
    fn solve(&mut self, rows: &[C64], potential: &mut [C64]) -> Result<(), LinalgError> {
        let Self { basis, transfer, multigrid, fringes, lor_load, lor_field } = self;
        let layout = basis.space.nodes.layout();
        let anchors = basis.sum_over_ranks(|k, indicator| {
            let owned = fringes[k].iter().take_while(|(node, _)| *node < layout.owned());
            owned.map(|&(node, value)| value * rows[node]).sum::<C64>()
                + indicator.anchor.map_or(C64::ZERO, |anchor| rows[anchor])
        });
        lor_field.copy_from_slice(rows);
        basis.clear_bound(lor_field);
        transfer.to_lor(Form::Nodal, lor_field, lor_load);
        basis.put_anchors(lor_load, &anchors);
        multigrid.solve(lor_load, lor_field);

        let anchors = basis.take_anchors(lor_field);
        transfer.to_splines(Form::Nodal, lor_field, potential);
        for (fringe, anchor) in fringes.iter().zip(&anchors) {
            fringe.iter().for_each(|&(node, value)| potential[node] += value * anchor);
        }
        layout.update_ghosts(potential);
        basis.put_anchors(potential, &anchors);
        Ok(())
    }
}

/// Z takes an indicator on the LOR grid to the splines' indicator, plus a *fringe* of small values on the
/// nodes round the island. The fringe is applied on its own, so that the rounding errors of Z do not
/// reach the nodes inside, where the potential varies very little.
fn fringes(
    system: &System<'_>,
    basis: &IslandBasis<'_>,
    transfer: &LorTransfer<'_>,
) -> Vec<Vec<(usize, f64)>> {
    let (space, parts) = (basis.space, system.model().parts());
    let mut fringes = vec![BTreeMap::new(); basis.floating.len()];
    for local in (0..system.space().tile_count()).filter(|_| !basis.floating.is_empty()) {
        let patch = system.space().body(local);
        let touched = basis.islands.touched_by(parts, patch);
        for indicator in touched.into_iter().filter_map(|island| basis.indicator_of[island]) {
            let nodes = || space.nodes.map(local).iter().map(|node| node.index());
            let inside = |node| basis.indicators_at(patch, node).any(|k| k == indicator);
            let values: Vec<C64> = nodes().map(|node| f64::from(inside(node)).into()).collect();
            let values = transfer.nodal_to_splines(local, &values);
            let outside = nodes()
                .zip(values)
                .filter(|&(node, value)| value.re.abs() > 1e-14 && !inside(node));
            fringes[indicator].extend(outside.map(|(node, value)| (node, value.re)));
        }
    }
    fringes.into_iter().map(|fringe| fringe.into_iter().collect()).collect()
}
