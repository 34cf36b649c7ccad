//! The two linear problems, as both the iterative and the direct solver see them.

use cotree_linalg::{C64, Traffic};

use crate::system::{Nodal, System};
use crate::{Monitor, SolveError};

/// Gᵀ M(κ) G u = `rows`, in one of the nodal spaces.
pub(crate) struct ScalarProblem {
    pub(crate) nodal: Nodal,
    pub(crate) rows: Vec<C64>,
    /// The |κ| that sets the currents. Where κ is larger, u varies that much less.
    pub(crate) kappa: f64,
}

/// The square system: W a = `load` in the cotree rows, and Gᵀ M(κ) a = 0.
pub(crate) struct VectorProblem {
    pub(crate) load: Vec<C64>,
    /// Whether the gauge rows take up what divergence step 1 left in the load. Under a strong skin
    /// effect the load is far larger than the current, and sweeping its defect along the tree would
    /// spoil the answer.
    pub(crate) absorbs_defect: bool,
    pub(crate) guess: Vec<C64>,
}

impl VectorProblem {
    /// Sets `rows` to the residual of W, with its tree rows recovered by the sweep, and `flux` to the
    /// load whose divergence is the residual of the gauge rows. Collective.
    pub(crate) fn residual(
        &self,
        system: &System<'_>,
        a: &[C64],
        rows: &mut [C64],
        flux: &mut [C64],
    ) {
        if system.space().comm().any(a.iter().any(|value| *value != C64::ZERO)) {
            system.curl_and_mass(a, rows, flux);
        } else {
            [&mut *rows, &mut *flux].into_iter().for_each(|load| load.fill(C64::ZERO));
        }
        let (swept, gauged) =
            if self.absorbs_defect { (0.0, system.i_omega.inv()) } else { (1.0, C64::ZERO) };
        for ((row, flux), load) in rows.iter_mut().zip(&mut *flux).zip(&self.load) {
            (*row, *flux) = (swept * load - *row, gauged * load - *flux);
        }
        // A wall's rows hold its surface current, which stays large. Only their divergence is an
        // equation, and the sweep puts that back without their rounding.
        let on_wall = rows.iter_mut().zip(&system.shared.on_wall).filter(|(_, on_wall)| **on_wall);
        on_wall.for_each(|(row, _)| *row = C64::ZERO);
        system.shared.tree.balance(rows);
        rows.iter_mut().zip(&*flux).for_each(|(row, flux)| *row += system.i_omega * flux);
    }
}

/// A solved problem.
#[derive(Default)]
pub(crate) struct Solved {
    pub(crate) values: Vec<C64>,
    /// After each iteration.
    pub(crate) residuals: Vec<f64>,
    pub(crate) traffic: Traffic,
}

/// A solver of both problems at one frequency. It sets up what it needs when it first needs it.
pub(crate) trait Steps {
    /// Collective.
    fn scalar(
        &mut self,
        problem: ScalarProblem,
        monitor: &mut dyn Monitor,
    ) -> Result<Solved, SolveError>;

    /// Collective.
    fn vector(
        &mut self,
        problem: VectorProblem,
        monitor: &mut dyn Monitor,
    ) -> Result<Solved, SolveError>;
}

/// The value in `slot`, built on first use.
pub(crate) fn built<T, E>(
    slot: &mut Option<T>,
    build: impl FnOnce() -> Result<T, E>,
) -> Result<&mut T, E> {
    Ok(match slot {
        Some(value) => value,
        None => slot.insert(build()?),
    })
}
