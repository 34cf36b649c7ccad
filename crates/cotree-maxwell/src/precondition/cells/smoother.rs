//! The smoother for the higher functions of native cells: a small dense solve on each cell.
//!
//! A cell's block is its own matrix, with the diagonal replaced by that of the assembled matrix to
//! account for its neighbours. A function that several cells share is weighted in each by the
//! square root of that cell's share of its diagonal. The blocks are real, and are built from |κ|
//! and |ν|. To make up for that, each row of a load is first divided by the phase of the complex
//! matrix's diagonal entry.

use std::cell::RefCell;
use std::rc::Rc;

use cotree_fem::{BlockInverses, CellSpace, Dof, Form, Matrix3, Numbering};
use cotree_linalg::{C64, LinalgError};

use crate::discrete::island_basis::IslandBasis;
use crate::discrete::sheets::dense;
use crate::discrete::system::System;
use crate::precondition::components::mass_phase;
use crate::precondition::island_multigrid::turn_back;
use crate::precondition::stages::Stage;

/// A cell's block: its functions, and its matrix as real terms that each have a phase.
struct CellBlock {
    dofs: Vec<Dof>,
    terms: Vec<(C64, Vec<f64>)>,
}

pub(crate) struct Smoother<'a> {
    numbering: &'a Numbering,
    inverses: BlockInverses,
    /// For each local entry, one over the square root of its diagonal.
    scales: Vec<f64>,
    /// The same, times the phase that turns its row back.
    row_scales: Vec<C64>,
}

impl<'a> Smoother<'a> {
    /// For Gᵀ M(κ) G, on the free nodal functions above the lowest order. Collective.
    pub(crate) fn nodal(
        system: &System<'_>,
        space: &'a CellSpace,
        basis: &IslandBasis<'_>,
    ) -> Self {
        Self::new(&space.nodes, space.cells().len(), |tile| {
            let (counts, material) = (space.counts(tile), system.material(tile));
            let higher = &space.nodes.map(tile)[counts.nodal - counts.gradient..];
            let free = (counts.whitney..).zip(higher).filter(|(_, dof)| basis.is_free[dof.index()]);
            let (places, dofs): (Vec<usize>, Vec<Dof>) = free.unzip();
            let matrix = space.matrix(tile, Form::Edge, &material.kappa_size, &places);
            let mut terms = vec![(material.kappa / material.kappa.norm(), matrix)];
            terms.extend(system.sheets().of_tile(tile).iter().map(|face| {
                let kappa = system.coefficients[face.medium].kappa;
                (kappa / kappa.norm(), dense(face, &places, kappa.norm()))
            }));
            CellBlock { dofs, terms }
        })
    }

    /// For W, on the rotational functions off the walls, and on the gradients in the media that
    /// `has_mass` names. Collective.
    pub(crate) fn edge(system: &System<'_>, space: &'a CellSpace, has_mass: &[bool]) -> Self {
        Self::new(&space.edges, space.cells().len(), |tile| {
            let (counts, region, map) =
                (space.counts(tile), space.region(tile), space.edges.map(tile));
            let sheets =
                || system.sheets().of_tile(tile).iter().filter(|face| has_mass[face.medium]);
            let has_energy = |&place: &usize| {
                has_mass[region]
                    || place >= counts.whitney + counts.gradient
                    || sheets()
                        .any(|face| face.entries.iter().any(|([row, _], _)| *row as usize == place))
            };
            let places: Vec<usize> = (counts.whitney..map.len())
                .filter(has_energy)
                .filter(|&place| !system.discrete.on_wall[map[place].index()])
                .collect();
            let dofs = places.iter().map(|&place| map[place]).collect();
            CellBlock { dofs, terms: real_terms(system, space, tile, &places, has_mass) }
        })
    }

    fn new(numbering: &'a Numbering, tiles: usize, block: impl Fn(usize) -> CellBlock) -> Self {
        // For each entry: the true diagonal, and that of the real matrix.
        let mut diagonals = vec![[C64::ZERO; 2]; numbering.layout().len()];
        for CellBlock { dofs, terms } in (0..tiles).map(&block) {
            for (phase, matrix) in &terms {
                for (dof, entry) in dofs.iter().zip(matrix.iter().step_by(dofs.len() + 1)) {
                    let [complex, real] = &mut diagonals[dof.index()];
                    (*complex, *real) = (*complex + phase * entry, *real + entry);
                }
            }
        }
        numbering.layout().reduce_ghosts(&mut diagonals, |a, b| [a[0] + b[0], a[1] + b[1]]);
        numbering.layout().update_ghosts(&mut diagonals);
        let scales: Vec<f64> = diagonals
            .iter()
            .map(|[_, real]| if real.re > 0.0 { real.re.sqrt().recip() } else { 0.0 })
            .collect();
        let row_scales = diagonals
            .iter()
            .zip(&scales)
            .map(|([complex, _], scale)| turn_back(*complex) * scale)
            .collect();
        drop(diagonals);

        let mut inverses = BlockInverses::default();
        for CellBlock { dofs, mut terms } in
            (0..tiles).map(&block).filter(|block| !block.dofs.is_empty())
        {
            let (size, mut matrix) = (dofs.len(), terms.swap_remove(0).1);
            terms.iter().for_each(|(_, term)| {
                matrix.iter_mut().zip(term).for_each(|(sum, entry)| *sum += entry)
            });
            let factors: Vec<f64> =
                dofs.iter().map(|dof| dof.sign() * scales[dof.index()]).collect();
            let mut weights = Vec::with_capacity(size);
            for (k, row) in matrix.chunks_mut(size).enumerate() {
                row.iter_mut()
                    .zip(&factors)
                    .for_each(|(entry, factor)| *entry *= factors[k] * factor);
                weights.push(std::mem::replace(&mut row[k], 1.0).sqrt());
            }
            inverses.push(
                &dofs.iter().map(|dof| dof.index() as u32).collect::<Vec<_>>(),
                &mut matrix,
                &weights,
            );
        }
        inverses.shrink_to_fit();
        Self { numbering, inverses, scales, row_scales }
    }
}

/// A cell's K, and the M of those of its media that `has_mass` names, between some ascending places: each
/// as a real matrix with its phase.
pub(crate) fn real_terms(
    system: &System<'_>,
    space: &CellSpace,
    tile: usize,
    places: &[usize],
    has_mass: &[bool],
) -> Vec<(C64, Vec<f64>)> {
    let material = system.material(tile);
    let scaled = |tensor: &Matrix3, factor: f64| tensor.map(|row| row.map(|entry| factor * entry));
    let reluctivity = material.reluctivity.norm();
    let curl = scaled(&system.discrete.tensors[space.region(tile)].curl, reluctivity);
    let mut terms =
        vec![(material.reluctivity / reluctivity, space.matrix(tile, Form::Face, &curl, places))];
    if has_mass[space.region(tile)] {
        let mass = space.matrix(
            tile,
            Form::Edge,
            &scaled(&material.kappa_size, system.i_omega.im),
            places,
        );
        terms.push((mass_phase(material, system.i_omega), mass));
    }
    for face in system.sheets().of_tile(tile).iter().filter(|face| has_mass[face.medium]) {
        let material = &system.coefficients[face.medium];
        let mass = dense(face, places, (system.i_omega * material.kappa).norm());
        terms.push((mass_phase(material, system.i_omega), mass));
    }
    terms
}

/// One pass of a [`Smoother`], whose answer is multiplied by `damping`.
pub(crate) struct SmootherStage<'a> {
    smoother: Rc<Smoother<'a>>,
    scratch: Rc<RefCell<Vec<C64>>>,
    damping: f64,
}

impl<'a> SmootherStage<'a> {
    /// One stage for each damping. They share the smoother.
    pub(crate) fn each(smoother: Smoother<'a>, dampings: &[f64]) -> Vec<Self> {
        let (scratch, smoother) = (Rc::new(smoother.numbering.zeros().into()), Rc::new(smoother));
        dampings
            .iter()
            .map(|&damping| Self {
                smoother: Rc::clone(&smoother),
                scratch: Rc::clone(&scratch),
                damping,
            })
            .collect()
    }
}

impl Stage for SmootherStage<'_> {
    fn solve(&mut self, load: &[C64], field: &mut [C64]) -> Result<(), LinalgError> {
        let Smoother { numbering, inverses, scales, row_scales } = &*self.smoother;
        let (layout, scaled) = (numbering.layout(), &mut *self.scratch.borrow_mut());
        for ((scaled, load), scale) in
            scaled.iter_mut().zip(&load[..layout.owned()]).zip(row_scales)
        {
            *scaled = load * scale;
        }
        layout.update_ghosts(scaled);
        field.fill(C64::ZERO);
        inverses.add(scaled, field);
        numbering.add_ghosts(field);
        field.iter_mut().zip(scales).for_each(|(value, scale)| *value *= self.damping * scale);
        layout.update_ghosts(field);
        Ok(())
    }
}
