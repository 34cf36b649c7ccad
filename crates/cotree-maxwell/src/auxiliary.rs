//! Two multigrid cycles on the twin that together invert W, up to gradients.
//!
//! Up to gradients, the curl-curl operator is the vector Laplacian. One cycle solves that for three
//! nodal Cartesian components. Averaging them onto the edges loses what oscillates along an edge's
//! own direction. The other cycle catches it, on the layers of parallel edges. The pair holds on
//! cells of any aspect, where a point smoother would fail.

use cotree_fem::{Form, Space, TwinTransfer};
use cotree_linalg::{C64, LinalgError, Multigrid};

use crate::material::{Coefficients, Tensor};
use crate::multigrid::{component_options, layer_options};
use crate::rows::Rows;
use crate::system::System;

/// The second difference along an edge's own direction, at its highest frequency.
const STRETCH: f64 = 4.0;

pub(crate) struct AuxiliaryCycle<'a> {
    space: &'a Space,
    transfer: &'a TwinTransfer<'a>,
    layers: Multigrid,
    components: Multigrid,
    /// The size of the lumped mass term of each owned edge.
    pub(crate) masses: Vec<f64>,
    /// For each local edge, half the way from its tail to its head; zero on walls.
    half_edges: Vec<[f64; 3]>,
    twin: Vec<C64>,
    nodal_load: Vec<[C64; 3]>,
    nodal_field: Vec<[C64; 3]>,
}

/// The phase of the mass term iωκ. Its displacement part gets a loss, which keeps the operator
/// away from resonance.
fn mass_phase(material: &Coefficients, i_omega: C64) -> C64 {
    let displacement = i_omega * i_omega * material.permittivity;
    let mass = i_omega * material.kappa + C64::I * displacement.norm();
    mass / mass.norm()
}

impl<'a> AuxiliaryCycle<'a> {
    /// Collective.
    pub(crate) fn new(system: &'a System<'a>) -> Result<Self, LinalgError> {
        let (space, transfer) = (system.space(), &system.shared.transfer);
        let (layers, masses) = layer_multigrid(system)?;
        let components = component_multigrid(system)?;
        let positions = transfer.positions();
        let half_edges = space.ends().iter().zip(&system.shared.on_wall).map(|(ends, &on_wall)| {
            let [tail, head] = ends.map(|node| positions[node as usize]);
            if on_wall { [0.0; 3] } else { [0, 1, 2].map(|x| (head[x] - tail[x]) / 2.0) }
        });
        Ok(Self {
            space,
            transfer,
            layers,
            components,
            masses,
            half_edges: half_edges.collect(),
            twin: space.edges.zeros(),
            nodal_load: vec![[C64::ZERO; 3]; positions.len()],
            nodal_field: vec![[C64::ZERO; 3]; positions.len()],
        })
    }

    /// Sets `field` from `load` by the cycle on the layers. Collective.
    pub(crate) fn solve_layers(&mut self, load: &[C64], field: &mut [C64]) {
        self.transfer.to_twin(Form::Edge, load, field);
        self.layers.cycle(field.as_chunks::<1>().0, self.twin.as_chunks_mut::<1>().0);
        self.space.edges.layout().update_ghosts(&mut self.twin);
        self.transfer.to_splines(Form::Edge, &self.twin, field);
    }

    /// Sets `field` from `load` by the cycle on the Cartesian components. Collective.
    pub(crate) fn solve_components(&mut self, load: &[C64], field: &mut [C64]) {
        let (nodes, ends) = (self.space.nodes.layout(), self.space.ends());
        self.transfer.to_twin(Form::Edge, load, &mut self.twin);
        self.nodal_load.fill([C64::ZERO; 3]);
        let owned = &self.twin[..self.space.edges.layout().owned()];
        for ((ends, half), load) in ends.iter().zip(&self.half_edges).zip(owned) {
            let shares = half.map(|x| x * load);
            for &node in ends {
                let sums = &mut self.nodal_load[node as usize];
                (0..3).for_each(|x| sums[x] += shares[x]);
            }
        }
        nodes.reduce_ghosts(&mut self.nodal_load, |a, b| [a[0] + b[0], a[1] + b[1], a[2] + b[2]]);
        self.components.cycle(&self.nodal_load, &mut self.nodal_field);
        nodes.update_ghosts(&mut self.nodal_field);
        for ((ends, half), value) in ends.iter().zip(&self.half_edges).zip(&mut self.twin) {
            let [tail, head] = ends.map(|node| &self.nodal_field[node as usize]);
            *value = half[0] * (tail[0] + head[0])
                + half[1] * (tail[1] + head[1])
                + half[2] * (tail[2] + head[2]);
        }
        self.transfer.to_splines(Form::Edge, &self.twin, field);
    }
}

/// The curl-curl entries between parallel edges, with the vector Laplacian's missing term on the
/// diagonal.
fn layer_multigrid(system: &System<'_>) -> Result<(Multigrid, Vec<f64>), LinalgError> {
    let (edges, on_wall) = (&system.space().edges, &system.shared.on_wall);
    let (mut rows, mut shift) = (Rows::default(), edges.zeros());
    let mut lumped = vec![0.0; shift.len()];
    for (local, tensors) in system.shared.patch_tensors().enumerate() {
        let (twin, material, map) =
            (system.shared.transfer.patch(local), system.material(local), edges.map(local));
        let (masses, stretch) = (twin.edge_masses(&material.kappa_size), twin.edge_stretch());
        let (reluctivity, phase) =
            (material.reluctivity.norm(), mass_phase(material, system.i_omega));
        twin.parallel_curl(&tensors.curl, |place, diagonal, others| {
            let (edge, mass) = (map[place], system.i_omega.im * masses[place]);
            if !on_wall[edge.index()] {
                let others = others.iter().map(|&(other, value)| (map[other], value));
                let others = others.filter(|(other, _)| !on_wall[other.index()]);
                let others = others.map(|(other, value)| {
                    (other.index(), reluctivity * value * edge.sign() * other.sign())
                });
                let diagonal = reluctivity * (diagonal + STRETCH * stretch[place]) + mass;
                rows.push(edge.index(), others.chain([(edge.index(), diagonal)]));
                shift[edge.index()] += (phase - 1.0) * mass;
                lumped[edge.index()] += mass;
            }
        });
    }
    edges.add_ghosts(&mut shift);
    let layout = edges.layout();
    layout.reduce_ghosts(&mut lumped, |a, b| a + b);
    let options = layer_options(system);
    let matrix = rows.into_matrix(layout.len());
    Ok((Multigrid::new(layout, matrix, &[], Some(&shift[..layout.owned()]), &options)?, lumped))
}

/// The ν-Laplacian with a lumped mass, zero on the walls. The three components share it.
fn component_multigrid(system: &System<'_>) -> Result<Multigrid, LinalgError> {
    let nodes = &system.space().nodes;
    let on_wall = nodes.spread(|entity| system.model().boundary.piece_of[entity].is_some());
    let (mut rows, mut shift) = (Rows::default(), nodes.zeros());
    let diameter = system.model().diameter();
    for local in 0..system.space().patches().len() {
        let (twin, material, map) =
            (system.shared.transfer.patch(local), system.material(local), nodes.map(local));
        let (reluctivity, phase) =
            (material.reluctivity.norm(), mass_phase(material, system.i_omega));
        let (volumes, density) = (twin.node_volumes(), (system.i_omega * material.kappa).norm());
        twin.laplacian(&Tensor::from(reluctivity).0, |place, diagonal, others| {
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
    nodes.add_ghosts(&mut shift);
    let layout = nodes.layout();
    let options = component_options(system);
    Multigrid::new(
        layout,
        rows.into_matrix(layout.len()),
        &[],
        Some(&shift[..layout.owned()]),
        &options,
    )
}
