//! A preconditioner as a sequence of stages, each of which works on what the earlier ones have left.

use cotree_linalg::{C64, LinalgError};

use crate::discrete::system::{Nodal, System};

/// How hard the stages work.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Strength {
    /// What a solve starts with.
    Usual,
    /// What it turns to after a stall. These stages may cost several times as much.
    Strong,
}

/// A linear map from a load to a field that solves for some part of it.
pub(crate) trait Stage {
    /// Sets `field`, with valid ghosts, from `load`. Collective.
    fn solve(&mut self, load: &[C64], field: &mut [C64]) -> Result<(), LinalgError>;
}

/// Stages, and the order in which they run. One stage may run several times.
#[derive(Default)]
pub(crate) struct Stages<'a> {
    stages: Vec<Box<dyn Stage + 'a>>,
    order: Vec<usize>,
    /// GMRES cannot take an error from its preconditioner, so it is kept here until GMRES has stopped.
    failure: Option<LinalgError>,
    /// Room for [`Stages::solve_scalar`].
    nodal: [Vec<C64>; 2],
}

/// What step 2 needs for the rows of W.
pub(crate) struct VectorStages<'a> {
    /// Together they invert W, up to gradients.
    pub(crate) stages: Stages<'a>,
    /// How often the scalar stages then correct the gradient part.
    pub(crate) gauge_passes: usize,
    /// The size of the mass term of each owned edge.
    pub(crate) masses: Vec<f64>,
    /// Whether they rest on factors of the whole mesh, so that no mode can hide from them.
    pub(crate) reach_all: bool,
}

impl<'a> Stages<'a> {
    /// Appends a stage, and returns its number for [`Stages::repeat`].
    pub(crate) fn push(&mut self, stage: impl Stage + 'a) -> usize {
        self.order.push(self.stages.len());
        self.stages.push(Box::new(stage));
        self.stages.len() - 1
    }

    /// Appends stages that have run before.
    pub(crate) fn repeat(&mut self, stages: impl IntoIterator<Item = usize>) {
        self.order.extend(stages);
    }

    /// Sets `field` from `load`, which it overwrites. `subtract` takes the operator's product with a
    /// field off a load, and `scratch` is as long as a field. Collective.
    pub(crate) fn solve(
        &mut self,
        load: &mut [C64],
        field: &mut [C64],
        scratch: &mut [C64],
        mut subtract: impl FnMut(&[C64], &mut [C64]),
    ) {
        for (place, &stage) in self.order.iter().enumerate() {
            let correction = if place == 0 { &mut *field } else { &mut *scratch };
            let outcome = self.stages[stage].solve(load, correction);
            self.failure = self.failure.take().or(outcome.err());
            if place + 1 < self.order.len() {
                subtract(correction, load);
            }
            if place > 0 {
                field.iter_mut().zip(&*scratch).for_each(|(sum, correction)| *sum += correction);
            }
        }
    }

    /// [`Stages::solve`] for Gᵀ M(κ) G in a nodal space. `edges` is room for two edge vectors.
    pub(crate) fn solve_scalar(
        &mut self,
        system: &System<'_>,
        nodal: Nodal,
        rows: &mut [C64],
        potential: &mut [C64],
        edges: &mut [Vec<C64>; 2],
    ) {
        let mut room = std::mem::take(&mut self.nodal);
        if self.order.len() > 1 {
            room.iter_mut().for_each(|vector| vector.resize(rows.len(), C64::ZERO));
        }
        let [scratch, product] = &mut room;
        self.solve(rows, potential, scratch, |correction, rows| {
            system.laplacian(nodal, correction, product, edges);
            rows.iter_mut().zip(&*product).for_each(|(row, product)| *row -= product);
        });
        self.nodal = room;
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    /// The first error of any stage since the last call.
    pub(crate) fn take_failure(&mut self) -> Result<(), LinalgError> {
        self.failure.take().map_or(Ok(()), Err)
    }
}
