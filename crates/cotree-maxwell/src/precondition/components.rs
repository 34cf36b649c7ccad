//! The stage on the three Cartesian components of a lowest-order edge field.
//!
//! Up to gradients, the curl-curl operator is the vector Laplacian. One multigrid cycle solves that
//! for a nodal vector field, which is then integrated along the edges. This is the auxiliary space of
//! Hiptmair and Xu.

use std::f64::consts::SQRT_2;

use cotree_fem::{Dofs, LowOrder};
use cotree_linalg::{C64, LinalgError, Multigrid, MultigridOptions};

use crate::discrete::system::System;
use crate::precondition::matrix_builder::MatrixBuilder;
use crate::problem::material::{Coefficients, Tensor};

/// The phase of the mass term iωκ. Its displacement part is given an artificial loss, which keeps
/// the multigrids away from resonance.
pub(crate) fn mass_phase(material: &Coefficients, i_omega: C64) -> C64 {
    let displacement = i_omega * i_omega * material.permittivity;
    // Beyond the turn of the outer layers it has that much loss already.
    let loss = (displacement.norm() - SQRT_2 * displacement.im.max(0.0)).max(0.0);
    let mass = i_omega * material.kappa + C64::I * loss;
    mass / mass.norm()
}

/// The [`mass_phase`] of a tile in a [`Turned`](super::turned::Turned) stage.
pub(crate) fn turned_mass_phase(system: &System<'_>, tile: usize) -> C64 {
    let region = system.discrete.discretisation.region(tile);
    mass_phase(system.material(tile), system.i_omega)
        * system.model().stretch_phase(region, system.hertz)
}

pub(crate) struct ComponentCycle<'a> {
    dofs: &'a Dofs,
    multigrid: Multigrid,
    /// For each local edge, half the way from its tail to its head; zero on walls.
    half_edges: Vec<[f64; 3]>,
    nodal_load: Vec<[C64; 3]>,
    nodal_field: Vec<[C64; 3]>,
}

impl<'a> ComponentCycle<'a> {
    /// Collective.
    pub(crate) fn new(
        system: &System<'_>,
        low: &'a impl LowOrder,
        options: &MultigridOptions,
    ) -> Result<Self, LinalgError> {
        let (dofs, multigrid, positions) =
            (low.dofs(), vector_laplacian(system, low, options)?, low.positions());
        let on_wall =
            dofs.edges.spread(|entity| system.model().boundary.piece_of[entity].is_some());
        let half_edges = dofs.ends().iter().zip(on_wall).map(|(ends, on_wall)| {
            let [tail, head] = ends.map(|node| positions[node as usize]);
            if on_wall { [0.0; 3] } else { [0, 1, 2].map(|x| (head[x] - tail[x]) / 2.0) }
        });
        let zeros = || vec![[C64::ZERO; 3]; positions.len()];
        Ok(Self {
            dofs,
            multigrid,
            half_edges: half_edges.collect(),
            nodal_load: zeros(),
            nodal_field: zeros(),
        })
    }

    /// Replaces a load on the lowest-order edges by the field that it gives. Collective.
    pub(crate) fn solve(&mut self, values: &mut [C64]) {
        let (nodes, ends) = (self.dofs.nodes.layout(), self.dofs.ends());
        self.nodal_load.fill([C64::ZERO; 3]);
        let owned = &values[..self.dofs.edges.layout().owned()];
        for ((ends, half), load) in ends.iter().zip(&self.half_edges).zip(owned) {
            let shares = half.map(|x| x * load);
            for &node in ends {
                let sums = &mut self.nodal_load[node as usize];
                (0..3).for_each(|x| sums[x] += shares[x]);
            }
        }
        nodes.reduce_ghosts(&mut self.nodal_load, |a, b| [a[0] + b[0], a[1] + b[1], a[2] + b[2]]);
        self.multigrid.cycle(&self.nodal_load, &mut self.nodal_field);
        nodes.update_ghosts(&mut self.nodal_field);
        for ((ends, half), value) in ends.iter().zip(&self.half_edges).zip(values) {
            let [tail, head] = ends.map(|node| &self.nodal_field[node as usize]);
            *value = half[0] * (tail[0] + head[0])
                + half[1] * (tail[1] + head[1])
                + half[2] * (tail[2] + head[2]);
        }
    }
}

/// The ν-Laplacian with a lumped mass, zero on the walls. The three components share it.
fn vector_laplacian(
    system: &System<'_>,
    low: &impl LowOrder,
    options: &MultigridOptions,
) -> Result<Multigrid, LinalgError> {
    let nodes = &low.dofs().nodes;
    let on_wall = nodes.spread(|entity| system.model().boundary.piece_of[entity].is_some());
    let (mut rows, mut shift) = (MatrixBuilder::default(), nodes.zeros());
    for tile in 0..system.space().tile_count() {
        let (material, map) = (system.material(tile), nodes.map(tile));
        let diameter = system.model().extent(system.discrete.discretisation.region(tile));
        let (reluctivity, phase) = (material.reluctivity.norm(), turned_mass_phase(system, tile));
        let (volumes, density) = (low.node_volumes(tile), (system.i_omega * material.kappa).norm());
        low.laplacian(tile, &Tensor::from(reluctivity).0, |place, diagonal, others| {
            let node = map[place].index();
            if !on_wall[node] {
                let others = others.iter().map(|&(other, value)| (map[other].index(), value));
                // The small extra mass keeps the matrix definite between magnetic walls.
                let diagonal =
                    diagonal + (density + reluctivity / diameter.powi(2)) * volumes[place];
                rows.push(
                    node,
                    others.filter(|(other, _)| !on_wall[*other]).chain([(node, diagonal)]),
                );
                shift[node] += (phase - 1.0) * density * volumes[place];
            }
        });
    }
    for face in system.sheets().faces() {
        let material = &system.coefficients[face.medium];
        let density = face.thickness * (system.i_omega * material.kappa).norm();
        for (place, area) in low.face_areas(face) {
            let node = nodes.map(face.tile)[place].index();
            if !on_wall[node] {
                rows.push(node, [(node, density * area)]);
                shift[node] += (mass_phase(material, system.i_omega) - 1.0) * density * area;
            }
        }
    }
    nodes.add_ghosts(&mut shift);
    let layout = nodes.layout();
    Multigrid::new(
        layout,
        rows.into_matrix(layout.len()),
        &[],
        Some(&shift[..layout.owned()]),
        options,
    )
}
