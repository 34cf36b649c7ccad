//! A multigrid cycle for the lowest-order Laplacian of κ, in the basis of the islands.

use cotree_fem::LowOrder;
use cotree_linalg::{C64, Layout, LinalgError, Multigrid, MultigridOptions};

use crate::discrete::island_basis::IslandBasis;
use crate::discrete::system::System;
use crate::precondition::matrix_builder::MatrixBuilder;

pub(crate) struct IslandMultigrid {
    layout: Layout,
    multigrid: Multigrid,
    /// The multigrid is real and has |κ|. Each row of a load is first turned back by the phase of
    /// the true diagonal entry.
    phases: Vec<C64>,
}

impl IslandMultigrid {
    /// `basis` must be on the nodes of `low`. Collective.
    pub(crate) fn new(
        system: &System<'_>,
        basis: &IslandBasis<'_>,
        low: &impl LowOrder,
        options: &MultigridOptions,
    ) -> Result<Self, LinalgError> {
        let nodes = &low.dofs().nodes;
        let layout = nodes.layout();
        // The indicators' rows follow the local nodes'.
        let mut diagonal = vec![C64::ZERO; layout.len() + basis.floating.len()];
        let mut rows = MatrixBuilder::default();
        // In a part outside an island, all nodes on the island count as one unknown, which is the
        // outermost indicator that does not hold the part. The part also has terms for those nodes' own
        // functions and for nested indicators. These are small beside the terms from inside the island,
        // so only their diagonal is kept. The matrix then stays a graph Laplacian.
        let leading_of = |part: usize, node: usize| {
            let outermost = basis.indicators_at(part, node).last();
            outermost.map(|k| layout.len() + k).or(basis.is_free[node].then_some(node))
        };
        let add_nested =
            |rows: &mut MatrixBuilder, part: usize, node: usize, row: usize, entry: f64| {
                if row >= layout.len() {
                    let nested = basis.indicators_at(part, node).map(|k| layout.len() + k);
                    for inner in
                        nested.filter(|&k| k != row).chain(basis.is_free[node].then_some(node))
                    {
                        rows.push(inner, [(inner, entry)]);
                    }
                }
            };
        let mut leading = Vec::new();
        for tile in 0..system.space().tile_count() {
            let (material, map, body) =
                (system.material(tile), nodes.map(tile), system.space().body(tile));
            let phase = material.kappa / material.kappa.norm();
            leading.clear();
            leading.extend(map.iter().map(|node| leading_of(body, node.index())));
            low.laplacian(tile, &material.kappa_size, |place, entry, others| {
                let Some(row) = leading[place] else { return };
                let others =
                    others.iter().filter_map(|&(other, value)| Some((leading[other]?, value)));
                rows.push(row, others.chain([(row, entry)]));
                diagonal[row] += phase * entry;
                add_nested(&mut rows, body, map[place].index(), row, entry);
            });
        }
        for face in system.sheets().faces() {
            let kappa = face.thickness * system.coefficients[face.medium].kappa;
            for ([first, second], conductance) in low.face_links(face) {
                let entry = kappa.norm() * conductance;
                for (node, other) in [(first, second), (second, first)] {
                    let Some(row) = leading_of(face.part, node) else { continue };
                    let other = leading_of(face.part, other).map(|other| (other, -entry));
                    rows.push(row, other.into_iter().chain([(row, entry)]));
                    diagonal[row] += kappa * conductance;
                    add_nested(&mut rows, face.part, node, row, entry);
                }
            }
        }
        let anchor_ids = basis.anchor_numbers(|anchor| layout.global(anchor));
        let multigrid =
            Multigrid::new(layout, rows.into_matrix(diagonal.len()), &anchor_ids, None, options)?;

        let anchors = basis.sum_over_ranks(|k, _| diagonal[layout.len() + k]);
        diagonal.truncate(layout.len());
        nodes.add_ghosts(&mut diagonal);
        basis.put_anchors(&mut diagonal, &anchors);
        Ok(Self {
            layout: layout.clone(),
            multigrid,
            phases: diagonal.into_iter().map(turn_back).collect(),
        })
    }

    /// Sets `potential` from `rows`, which it overwrites. Collective.
    pub(crate) fn solve(&mut self, rows: &mut [C64], potential: &mut [C64]) {
        rows.iter_mut().zip(&self.phases).for_each(|(row, phase)| *row *= phase);
        self.multigrid.cycle(rows.as_chunks::<1>().0, potential.as_chunks_mut::<1>().0);
        self.layout.update_ghosts(potential);
    }
}

/// The phase that turns a diagonal entry onto the positive real axis; zero for an empty row.
pub(crate) fn turn_back(entry: C64) -> C64 {
    if entry == C64::ZERO { C64::ZERO } else { entry.conj() / entry.norm() }
}
