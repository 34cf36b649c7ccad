//! The linear problems of the two steps, as both the iterative and the direct solver get them.

use cotree_linalg::C64;

use crate::discrete::port_loads::Lift;
use crate::discrete::system::{Nodal, System};
use crate::discrete::vectors::norm;

/// The skin effect counts as strong if eddy currents cancel this share of the gradient of φ; see
/// [`VectorProblem::absorbs_defect`]. That divides step 1's error by ω, so it must stay off toward 0 Hz.
const STRONG_SKIN_EFFECT: f64 = 1e-3;

/// Gᵀ M(κ) G u = `rows`, in one of the nodal spaces.
pub(crate) struct ScalarProblem<'a> {
    pub(crate) nodal: Nodal,
    pub(crate) rows: Vec<C64>,
    /// The |κ| of the material that limits the currents. In a material with a larger κ, u varies less by
    /// the same ratio.
    pub(crate) kappa: f64,
    /// None for a source.
    pub(crate) feed: Option<ScalarFeed<'a>>,
}

/// What a mode of the ports puts into step 1.
#[derive(Clone, Copy)]
pub(crate) enum ScalarFeed<'a> {
    /// The solution is added to this lift.
    Voltage(&'a Lift),
    /// The rows are the divergence of this edge load.
    Current(&'a [C64]),
}

/// The square system: W a = `load` in the cotree rows, and Gᵀ M(κ) a = 0.
pub(crate) struct VectorProblem {
    pub(crate) load: Vec<C64>,
    /// Step 1 is not solved exactly, so it leaves a small divergence in the load. If this is set, that
    /// defect goes into the gauge rows; otherwise it is carried along the tree. Under a strong skin effect
    /// the load is far larger than the current that remains, and carrying its defect would spoil the
    /// answer.
    pub(crate) absorbs_defect: bool,
    /// Where an iteration starts.
    pub(crate) guess: Vec<C64>,
    /// For a port, what its own reaction would be with a = 0. None for a source.
    pub(crate) reaction_at_rest: Option<C64>,
}

/// Where step 2 starts for this gradient of φ, and whether it absorbs the defect. Deep in a conductor
/// the field of step 2 cancels that of step 1. Collective.
pub(crate) fn shielded_guess(system: &System<'_>, gradient: &[C64]) -> (Vec<C64>, bool) {
    let (edges, cancel) = (&system.space().edges, -system.i_omega.inv());
    let guess: Vec<C64> = (system.shielded_edges().into_iter().zip(&system.discrete.on_wall))
        .zip(gradient)
        .map(
            |((deep, on_wall), gradient)| {
                if deep && !on_wall { cancel * gradient } else { C64::ZERO }
            },
        )
        .collect();
    let cancelled = system.i_omega.im * norm(edges, guess.iter().copied());
    (guess, cancelled > STRONG_SKIN_EFFECT * norm(edges, gradient.iter().copied()))
}

impl VectorProblem {
    /// Sets `rows` to the residual of W, with its tree rows recovered by tree balancing, and `flux` to a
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
        let (balanced, gauged) =
            if self.absorbs_defect { (0.0, system.i_omega.inv()) } else { (1.0, C64::ZERO) };
        for ((row, flux), load) in rows.iter_mut().zip(&mut *flux).zip(&self.load) {
            (*row, *flux) = (balanced * load - *row, gauged * load - *flux);
        }
        // The rows of a wall hold its surface current, which does not go to zero. Only their divergence is an
        // equation, and tree balancing restores that without their rounding errors.
        let on_wall =
            rows.iter_mut().zip(&system.discrete.on_wall).filter(|(_, on_wall)| **on_wall);
        on_wall.for_each(|(row, _)| *row = C64::ZERO);
        system.discrete.tree.balance(rows);
        rows.iter_mut().zip(&*flux).for_each(|(row, flux)| *row += system.i_omega * flux);
    }
}
