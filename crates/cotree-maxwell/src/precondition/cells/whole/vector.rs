//! The stand-in K(|ν|) + ω M(|κ|) for W.
//!
//! Under it, the eigenvalues of W lie between 1 and i, where GMRES gains a digit in under three iterations.

use std::array::from_fn;

use cotree_fem::{CellSpace, Form, Matrix3};
use cotree_linalg::{C64, Cholesky, LinalgError, modulus};

use super::change;
use super::cliques::{add, assemble};
use crate::discrete::sheets::dense;
use crate::discrete::system::System;
use crate::discrete::unknowns::Unknowns;
use crate::precondition::cells::shapes::functions_of;
use crate::precondition::exact::GAUGE_DIAGONAL;
use crate::precondition::stages::Stage;
use crate::problem::material::Coefficients;

/// A medium's mass term is *large* if (wavenumber × size)² is above this, as from a cavity's first resonance
/// on. The stand-in then needs its gradient functions, and is of no use if the term is that of a wave.
pub(super) const LARGE_MASS: f64 = 10.0;
/// The stand-in's mass term is at least this share of the one that would change a medium's smoothest field. A
/// larger share spoils those fields, and a smaller one lets the factors serve fewer frequencies.
const LEAST_MASS: f64 = 0.1;
/// The factors are kept while no weight changes by more than this factor. A sweep then takes up to twice
/// the iterations, and new factors cost as much as fifty.
const MOST_CHANGE: f64 = 16.0;

/// A medium in the stand-in.
#[derive(Clone, Copy)]
pub(super) struct Sizes {
    curl: f64,
    /// ω |κ|.
    mass: f64,
    /// What [`LEAST_MASS`] adds to that.
    least: f64,
    has_gradients: bool,
}

/// One for each medium. `volumes` are those of the regions.
pub(super) fn sizes(system: &System<'_>, volumes: &[f64]) -> Vec<Sizes> {
    let (model, softest) = (system.model(), system.least_reluctivity());
    let (problem, inner) = (model.problem(), model.problem().geometry.inner_regions().len());
    let of_medium = |(medium, material): (usize, &Coefficients)| {
        let outside = model.outside.as_ref().filter(|of| of.layers.shell(medium).is_some());
        let (source, stiffening) = outside
            .map_or((medium, 1.0), |of| (of.layers.source(medium), of.stiffening(medium, 0.0)));
        let curl = stiffening * modulus(system.coefficients[source].reluctivity);
        let counts = outside.is_none() || problem.conducts(source);
        let mass = if counts { modulus(system.i_omega * material.kappa) } else { 0.0 };
        // The smoothest eddy currents of a conductor vary over about its cross-section.
        let area = match medium < inner && problem.conducts(medium) && volumes[medium] > 0.0 {
            true => volumes[medium] / model.diameter(),
            false => model.extent(medium).powi(2),
        };
        let least = LEAST_MASS * stiffening * softest / area;
        let has_gradients = (mass + least) * model.extent(medium).powi(2) > LARGE_MASS * curl;
        Sizes { curl, mass, least, has_gradients }
    };
    system.coefficients.iter().enumerate().map(of_medium).collect()
}

pub(super) struct VectorStandIn {
    unknowns: Unknowns,
    factors: Cholesky,
    sizes: Vec<Sizes>,
}

impl VectorStandIn {
    /// `groups` are those of the local nodes and edges. Collective.
    pub(super) fn new(
        system: &System<'_>,
        space: &CellSpace,
        sizes: &[Sizes],
        groups: &[Vec<u32>; 2],
    ) -> Result<Self, LinalgError> {
        let has_gradients: Vec<bool> = sizes.iter().map(|of| of.has_gradients).collect();
        let is_kept = functions_of(system, |_| true, &has_gradients);
        let unknowns = Unknowns::new(&system.model().boundary, space, is_kept, 0);
        let matrix = |tile: usize, places: &[usize]| {
            let (region, material) = (space.region(tile), system.material(tile));
            let Sizes { curl, mass, least, .. } = sizes[region];
            let curl = system.discrete.tensors[region].curl.map(|row| row.map(|of| curl * of));
            let mut sum = space.matrix(tile, Form::Face, &curl, places);
            sum.iter_mut().step_by(places.len() + 1).for_each(|of| *of *= 1.0 + GAUGE_DIAGONAL);
            let factor = mass / modulus(material.kappa);
            let mass: Matrix3 = from_fn(|i| {
                from_fn(|j| factor * material.kappa_size[i][j] + if i == j { least } else { 0.0 })
            });
            add(&mut sum, space.matrix(tile, Form::Edge, &mass, places));
            for face in system.sheets().of_tile(tile) {
                add(&mut sum, dense(face, places, sizes[face.medium].mass));
            }
            sum
        };
        let cliques = assemble(
            (space, Form::Edge),
            |edge, terms| terms.extend(unknowns.of(edge, space.ends()[edge])),
            matrix,
        );
        let factors = Cholesky::new(&unknowns.layout, &unknowns.groups(groups), cliques)?;
        Ok(Self { unknowns, factors, sizes: sizes.to_vec() })
    }

    pub(super) fn serves(&self, sizes: &[Sizes]) -> bool {
        sizes.iter().zip(&self.sizes).all(|(new, old)| {
            let of_mass = change(new.mass + new.least, old.mass + old.least);
            // A change of ν spreads the eigenvalues of far more fields.
            of_mass * change(new.curl, old.curl).powi(2) <= MOST_CHANGE
                && (old.has_gradients || !new.has_gradients)
        })
    }
}

impl Stage for VectorStandIn {
    fn solve(&mut self, load: &[C64], field: &mut [C64]) -> Result<(), LinalgError> {
        let mut values = self.unknowns.test(load);
        self.factors.solve(&mut values);
        self.unknowns.expand(&values, field);
        Ok(())
    }
}
