//! The far shells of a radiating model, in which a stand-in does not serve.

use cotree_fem::Weights;
use cotree_geometry::OuterLayers;
use cotree_linalg::{C64, LinalgError};

use super::squared_phase;
use super::vector::LARGE_MASS;
use crate::discrete::symmetric_form::heavy_regions;
use crate::discrete::system::System;
use crate::discrete::vectors::add_scaled;
use crate::precondition::bundles::Bundles;
use crate::precondition::cells::shapes::functions_of;
use crate::precondition::exact::VectorFactors;
use crate::precondition::stages::Stage;

/// The shells from one on.
pub(super) struct Far<'a> {
    layers: &'a OuterLayers,
    first: usize,
}

impl<'a> Far<'a> {
    /// None unless the part radiates. The stand-in has the layers as they are at 0 Hz. The far shells are
    /// those that now differ from that, and one more, so that the two solves overlap.
    pub(super) fn of(system: &System<'a>) -> Option<Self> {
        let (model, hertz) = (system.model(), system.hertz);
        let outside = model.outside.as_ref().filter(|_| model.radiates(hertz))?;
        let differs = |medium: usize| {
            system.weights[medium].stretch.is_some()
                || outside.stiffening(medium, 0.0) > 1.0
                || squared_phase(&model.material(medium, hertz), hertz, model.extent(medium))
                    > LARGE_MASS
        };
        let shells = (0..system.coefficients.len())
            .filter_map(|medium| outside.layers.shell(medium).filter(|_| differs(medium)));
        Some(Self { layers: &outside.layers, first: shells.min()?.saturating_sub(1) })
    }

    pub(super) fn holds(&self, medium: usize) -> bool {
        self.layers.shell(medium).is_some_and(|shell| shell >= self.first)
    }

    fn touches(&self, medium: usize) -> bool {
        self.layers.shell(medium).map_or(0, |shell| shell + 1) >= self.first
    }
}

/// The exact solve for W in the far shells, before and after another stage. It needs W only in and beside
/// those shells, which costs far less than all of it.
pub(super) struct AroundFar<'a, S> {
    system: &'a System<'a>,
    exact: VectorFactors,
    inner: S,
    /// Of −W there.
    weights: Vec<Weights>,
    vectors: [Vec<C64>; 2],
}

impl<'a, S> AroundFar<'a, S> {
    /// Collective.
    pub(super) fn new(
        system: &'a System<'a>,
        far: &Far<'_>,
        inner: S,
    ) -> Result<Self, LinalgError> {
        let is_far = |tile| far.holds(system.discrete.discretisation.region(tile));
        let is_single = functions_of(system, is_far, &heavy_regions(system.model(), system.hertz));
        let negated = |(medium, weights): (usize, &Weights)| {
            // Sheets and wires follow the regions, and may lie anywhere.
            let counts = medium >= system.model().problem().materials.len() || far.touches(medium);
            let sign = -C64::from(f64::from(counts));
            weights.scaled(sign, sign * system.i_omega)
        };
        Ok(Self {
            system,
            exact: VectorFactors::new(system, is_single, Bundles::default())?,
            inner,
            weights: system.weights.iter().enumerate().map(negated).collect(),
            vectors: [(); 2].map(|()| system.space().edges.zeros()),
        })
    }
}

impl<S: Stage> Stage for AroundFar<'_, S> {
    fn solve(&mut self, load: &[C64], field: &mut [C64]) -> Result<(), LinalgError> {
        let ([rest, correction], operators) = (&mut self.vectors, &self.system.discrete.operators);
        rest.copy_from_slice(load);
        self.exact.solve(rest, field)?;
        operators.add(&self.weights, field, rest);
        self.inner.solve(rest, correction)?;
        add_scaled(field, C64::ONE, correction);
        operators.add(&self.weights, correction, rest);
        self.exact.solve(rest, correction)?;
        add_scaled(field, C64::ONE, correction);
        Ok(())
    }
}
