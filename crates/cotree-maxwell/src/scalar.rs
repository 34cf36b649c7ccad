//! An approximate inverse of the scalar operator Gᵀ M(κ) G: one multigrid cycle on its twin.

use std::collections::BTreeMap;

use cotree_fem::{Form, TwinTransfer};
use cotree_linalg::{C64, LinalgError, Multigrid};

use crate::multigrid::scalar_options;
use crate::potentials::Potentials;
use crate::rows::Rows;
use crate::system::System;

pub(crate) struct ScalarCycle<'a> {
    basis: &'a Potentials<'a>,
    transfer: &'a TwinTransfer<'a>,
    multigrid: Multigrid,
    /// The multigrid has |κ|, so each row is turned back by the phase of its diagonal.
    phases: Vec<C64>,
    /// For each floating indicator: what Z adds to it on the local nodes round its island.
    fringes: Vec<Vec<(usize, f64)>>,
    twin_load: Vec<C64>,
    twin_field: Vec<C64>,
}

impl<'a> ScalarCycle<'a> {
    /// Collective.
    pub(crate) fn new(
        system: &'a System<'a>,
        basis: &'a Potentials<'a>,
    ) -> Result<Self, LinalgError> {
        let (space, transfer) = (basis.space, &system.shared.transfer);
        let layout = space.nodes.layout();
        // The indicators' rows follow the local nodes'.
        let mut diagonal = vec![C64::ZERO; layout.len() + basis.floating.len()];
        let mut rows = Rows::default();
        let (mut leading, mut lesser) = (Vec::new(), Vec::new());
        for (local, patch) in space.patches().iter().enumerate() {
            let (material, map) = (system.material(local), space.nodes.map(local));
            let phase = material.kappa / material.kappa.norm();
            // A patch sees an island from outside as one node. What it adds to the functions
            // inside is small beside their own terms, and is kept on the diagonal only, which
            // leaves a graph Laplacian.
            leading.clear();
            leading.extend(map.iter().map(|node| {
                let outermost = basis.indicators_at(patch.id, node.index()).last();
                outermost
                    .map(|k| layout.len() + k)
                    .or(basis.is_free[node.index()].then_some(node.index()))
            }));
            transfer.patch(local).laplacian(&material.kappa_size, |node, entry, others| {
                let Some(row) = leading[node] else { return };
                let others =
                    others.iter().filter_map(|&(other, value)| Some((leading[other]?, value)));
                rows.push(row, others.chain([(row, entry)]));
                diagonal[row] += phase * entry;
                if row >= layout.len() {
                    let node = map[node].index();
                    lesser.extend(
                        basis
                            .indicators_at(patch.id, node)
                            .map(|k| layout.len() + k)
                            .filter(|&k| k != row),
                    );
                    lesser.extend(basis.is_free[node].then_some(node));
                    lesser.drain(..).for_each(|row| rows.push(row, [(row, entry)]));
                }
            });
        }
        let slot_ids = basis.slot_numbers(|slot| layout.global(slot));
        let options = scalar_options(system);
        let multigrid =
            Multigrid::new(layout, rows.into_matrix(diagonal.len()), &slot_ids, None, &options)?;

        let slots = basis.sum_over_ranks(|k, _| diagonal[layout.len() + k]);
        diagonal.truncate(layout.len());
        space.nodes.add_ghosts(&mut diagonal);
        basis.put_slots(&mut diagonal, &slots);
        let turn_back =
            |entry: &C64| if *entry == C64::ZERO { C64::ZERO } else { entry.conj() / entry.norm() };
        Ok(Self {
            basis,
            transfer,
            multigrid,
            phases: diagonal.iter().map(turn_back).collect(),
            fringes: fringes(system, basis),
            twin_load: space.nodes.zeros(),
            twin_field: space.nodes.zeros(),
        })
    }

    /// Sets `potential` from `rows`, which it spoils. Collective.
    pub(crate) fn apply(&mut self, rows: &mut [C64], potential: &mut [C64]) {
        let Self { basis, transfer, multigrid, phases, fringes, twin_load, twin_field } = self;
        let layout = basis.space.nodes.layout();
        let slots = basis.sum_over_ranks(|k, indicator| {
            let owned = fringes[k].iter().take_while(|(node, _)| *node < layout.owned());
            owned.map(|&(node, value)| value * rows[node]).sum::<C64>()
                + indicator.slot.map_or(C64::ZERO, |slot| rows[slot])
        });
        basis.clear_bound(rows);
        transfer.to_twin(Form::Nodal, rows, twin_load);
        basis.put_slots(twin_load, &slots);
        twin_load.iter_mut().zip(&*phases).for_each(|(load, phase)| *load *= phase);

        multigrid.cycle(twin_load.as_chunks::<1>().0, twin_field.as_chunks_mut::<1>().0);
        layout.update_ghosts(twin_field);

        let slots = basis.take_slots(twin_field);
        transfer.to_splines(Form::Nodal, twin_field, potential);
        for (fringe, slot) in fringes.iter().zip(&slots) {
            fringe.iter().for_each(|&(node, value)| potential[node] += value * slot);
        }
        layout.update_ghosts(potential);
        basis.put_slots(potential, &slots);
    }
}

/// Z takes the twin's indicator to the splines' indicator plus a fringe. Keeping the fringe apart
/// leaves the nodes inside the island untouched by its rounding.
fn fringes(system: &System<'_>, basis: &Potentials<'_>) -> Vec<Vec<(usize, f64)>> {
    let (space, geometry) = (basis.space, &system.model().problem().geometry);
    let mut fringes = vec![BTreeMap::new(); basis.floating.len()];
    for (local, patch) in space.patches().iter().enumerate().filter(|_| !basis.floating.is_empty())
    {
        let touched = basis.islands.touched_by(geometry, patch.id);
        for indicator in touched.into_iter().filter_map(|island| basis.indicator_of[island]) {
            let nodes = || space.nodes.map(local).iter().map(|node| node.index());
            let inside = |node| basis.indicators_at(patch.id, node).any(|k| k == indicator);
            let values: Vec<C64> = nodes().map(|node| f64::from(inside(node)).into()).collect();
            let values = system.shared.transfer.nodal_to_splines(local, &values);
            let outside = nodes()
                .zip(values)
                .filter(|&(node, value)| value.re.abs() > 1e-14 && !inside(node));
            fringes[indicator].extend(outside.map(|(node, value)| (node, value.re)));
        }
    }
    fringes.into_iter().map(|fringe| fringe.into_iter().collect()).collect()
}
