//! The potentials of a solution, and the fields that follow from them.

use std::f64::consts::TAU;

use cotree_fem::{Form, Sampler};
use cotree_geometry::Point;
use cotree_linalg::{C64, Layout};

use crate::Discretisation;

/// One rank's share of the potentials at one frequency.
///
/// The gradient of φ is kept beside φ, for inside a floating conductor φ varies far below rounding.
#[derive(Debug, Clone)]
pub struct Fields {
    frequency: f64,
    pub(crate) phi: Vec<C64>,
    pub(crate) grad_phi: Vec<C64>,
    pub(crate) a: Vec<C64>,
    winding_currents: Vec<C64>,
    /// The numbers of owned nodes and edges.
    owned: [usize; 2],
}

impl Fields {
    /// In Hz.
    pub fn frequency(&self) -> f64 {
        self.frequency
    }

    /// The owned nodal coefficients of φ.
    pub fn phi(&self) -> &[C64] {
        &self.phi[..self.owned[0]]
    }

    /// The owned edge coefficients of the gradient of φ.
    pub fn grad_phi(&self) -> &[C64] {
        &self.grad_phi[..self.owned[1]]
    }

    /// The owned edge coefficients of A.
    pub fn a(&self) -> &[C64] {
        &self.a[..self.owned[1]]
    }

    /// The current in each winding.
    pub fn winding_currents(&self) -> &[C64] {
        &self.winding_currents
    }
}

/// The fields at a point. Vectors are Cartesian.
#[derive(Debug, Clone, Copy, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct Sample {
    /// The point.
    pub position: Point,
    /// φ.
    pub phi: C64,
    /// A.
    pub a: [C64; 3],
    /// B = curl A.
    pub b: [C64; 3],
    /// H = νB.
    pub h: [C64; 3],
    /// E = −grad φ − iωA.
    pub e: [C64; 3],
    /// D = εE.
    pub d: [C64; 3],
    /// J = σE, with the currents of the source and the windings.
    pub j: [C64; 3],
    /// Step 1's part of D.
    pub d_eqs: [C64; 3],
    /// Step 2's part of D.
    pub d_maxwell: [C64; 3],
    /// Step 1's part of σE.
    pub j_eqs: [C64; 3],
    /// Step 2's part of σE.
    pub j_maxwell: [C64; 3],
}

impl Discretisation<'_> {
    /// Fields from their owned coefficients, as [`Fields`] gives them out. Collective.
    pub fn fields(
        &self,
        frequency: f64,
        phi: Vec<C64>,
        grad_phi: Vec<C64>,
        a: Vec<C64>,
        winding_currents: Vec<C64>,
    ) -> Fields {
        let (nodes, edges) = (self.space.nodes.layout(), self.space.edges.layout());
        let with_ghosts = |layout: &Layout, mut values: Vec<C64>| {
            assert!(
                values.len() >= layout.owned(),
                "{} of {} coefficients",
                values.len(),
                layout.owned()
            );
            values.resize(layout.len(), C64::ZERO);
            layout.update_ghosts(&mut values);
            values
        };
        Fields {
            frequency,
            phi: with_ghosts(nodes, phi),
            grad_phi: with_ghosts(edges, grad_phi),
            a: with_ghosts(edges, a),
            winding_currents,
            owned: [nodes.owned(), edges.owned()],
        }
    }

    /// The fields at a tensor grid of parameters in one of this rank's patches, first direction
    /// fastest.
    pub fn sample(&self, fields: &Fields, patch: usize, parameters: [&[f64]; 3]) -> Vec<Sample> {
        let local = self.space.local_patch(patch).expect("the patch belongs to this rank");
        let sampler = Sampler::new(&self.space, local, parameters);
        let phi = sampler.scalar(&fields.phi);
        let gradient = sampler.vector(Form::Edge, &fields.grad_phi);
        let (a, b) = (sampler.vector(Form::Edge, &fields.a), sampler.vector(Form::Face, &fields.a));

        let problem = self.model.problem();
        let material = &problem.materials[problem.geometry.region_of(patch)];
        let ((electric, magnetic), reluctivity) =
            (material.scales(fields.frequency), material.relative_reluctivity());
        let displacement = |e| material.relative_permittivity.times(electric, e);
        let conduction = |e| material.conductivity.times(C64::ONE, e);
        let omega = TAU * fields.frequency;
        let at_point = |(k, position): (usize, Point)| {
            let (e_eqs, e_maxwell) =
                (gradient[k].map(|x| -x), a[k].map(|x| C64::new(0.0, -omega) * x));
            let e = [0, 1, 2].map(|x| e_eqs[x] + e_maxwell[x]);
            let mut j = conduction(e);
            let mut add = |density: [C64; 3]| (0..3).for_each(|x| j[x] += density[x]);
            problem.current_density.iter().for_each(|density| add(density(position, omega)));
            for (winding, current) in problem.windings.iter().zip(&fields.winding_currents) {
                add(winding.current_density(position).map(|x| current * x));
            }
            Sample {
                position,
                phi: phi[k],
                a: a[k],
                b: b[k],
                h: reluctivity.times(magnetic, b[k]),
                e,
                d: displacement(e),
                j,
                d_eqs: displacement(e_eqs),
                d_maxwell: displacement(e_maxwell),
                j_eqs: conduction(e_eqs),
                j_maxwell: conduction(e_maxwell),
            }
        };
        sampler.positions().enumerate().map(at_point).collect()
    }

    /// The fields at any points, on all ranks; `None` outside the model. Collective.
    pub fn probe(&self, fields: &Fields, points: &[Point]) -> Vec<Option<Sample>> {
        let places = self.model.problem().geometry.locate(points).into_iter().enumerate();
        let (indices, samples): (Vec<u64>, Vec<Sample>) = places
            .filter_map(|(index, place)| {
                let (patch, [u, v, w]) =
                    place.filter(|(patch, _)| self.space.local_patch(*patch).is_some())?;
                Some((index as u64, self.sample(fields, patch, [&[u], &[v], &[w]])[0]))
            })
            .unzip();
        let mut all = vec![None; points.len()];
        for (index, sample) in
            self.comm().all_gather(&indices).into_iter().zip(self.comm().all_gather(&samples))
        {
            all[index as usize] = Some(sample);
        }
        all
    }
}
