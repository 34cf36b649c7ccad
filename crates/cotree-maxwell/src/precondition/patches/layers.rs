//! The stage on the layers of parallel edges of the LOR grid.
//!
//! The stage on the Cartesian components averages nodal values onto the edges, and so misses errors that
//! oscillate along an edge's own direction. This stage catches them. It solves for each family of
//! parallel edges on its own, which works on cells of any aspect, where a point smoother would fail.

use cotree_fem::{Form, LorTransfer, LowOrder};
use cotree_linalg::{C64, LinalgError, Multigrid, MultigridOptions};

use crate::discrete::system::System;
use crate::precondition::components::{mass_phase, turned_mass_phase};
use crate::precondition::matrix_builder::MatrixBuilder;
use crate::precondition::stages::Stage;

/// The second difference along an edge's own direction is at most this many times its stiffness. Using
/// that bound on the diagonal keeps the stage from overshooting.
const STRETCH: f64 = 4.0;

pub(crate) struct LayerStage<'a> {
    transfer: &'a LorTransfer<'a>,
    multigrid: Multigrid,
    lor: Vec<C64>,
}

impl<'a> LayerStage<'a> {
    /// Also returns the size of the lumped mass term of each owned edge. Collective.
    pub(crate) fn new(
        system: &System<'_>,
        transfer: &'a LorTransfer<'a>,
        options: &MultigridOptions,
    ) -> Result<(Self, Vec<f64>), LinalgError> {
        let (multigrid, masses) = layer_multigrid(system, transfer, options)?;
        Ok((Self { transfer, multigrid, lor: system.space().edges.zeros() }, masses))
    }
}

impl Stage for LayerStage<'_> {
    fn solve(&mut self, load: &[C64], field: &mut [C64]) -> Result<(), LinalgError> {
        self.transfer.to_lor(Form::Edge, load, field);
        self.multigrid.cycle(field.as_chunks::<1>().0, self.lor.as_chunks_mut::<1>().0);
        LowOrder::dofs(self.transfer).edges.layout().update_ghosts(&mut self.lor);
        self.transfer.to_splines(Form::Edge, &self.lor, field);
        Ok(())
    }
}

/// The curl-curl entries between parallel edges, with the vector Laplacian's missing term on the
/// diagonal.
fn layer_multigrid(
    system: &System<'_>,
    transfer: &LorTransfer<'_>,
    options: &MultigridOptions,
) -> Result<(Multigrid, Vec<f64>), LinalgError> {
    let (edges, on_wall) = (&system.space().edges, &system.discrete.on_wall);
    let (mut rows, mut shift) = (MatrixBuilder::default(), edges.zeros());
    let mut lumped = vec![0.0; shift.len()];
    for local in 0..system.space().tile_count() {
        let tensors = &system.discrete.tensors[system.discrete.discretisation.region(local)];
        let (lor, material, map) =
            (transfer.patch(local), system.material(local), edges.map(local));
        let (masses, stretch) = (lor.edge_masses(&material.kappa_size), lor.edge_stretch());
        let (reluctivity, phase) = (material.reluctivity.norm(), turned_mass_phase(system, local));
        lor.parallel_curl(&tensors.curl, |place, diagonal, others| {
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
        for face in system.sheets().of_tile(local) {
            let material = &system.coefficients[face.medium];
            let density = face.thickness * (system.i_omega * material.kappa).norm();
            for (place, mass) in lor.face_masses(face.side) {
                let (edge, mass) = (map[place].index(), density * mass);
                if !on_wall[edge] {
                    rows.push(edge, [(edge, mass)]);
                    shift[edge] += (mass_phase(material, system.i_omega) - 1.0) * mass;
                    lumped[edge] += mass;
                }
            }
        }
    }
    edges.add_ghosts(&mut shift);
    let layout = edges.layout();
    layout.reduce_ghosts(&mut lumped, |a, b| a + b);

    let matrix = rows.into_matrix(layout.len());
    Ok((Multigrid::new(layout, matrix, &[], Some(&shift[..layout.owned()]), options)?, lumped))
}
