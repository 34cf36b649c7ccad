//! Restarted complex GMRES, preconditioned from the left.
//!
//! In: a [`PreconditionedSystem`] and a first guess. Out: the solution, and how the solve ended. A
//! *cycle* is the iterations between two restarts.

mod arnoldi;
mod kernels;
mod least_squares;
mod trail;

use crate::{C64, Layout};
use arnoldi::Arnoldi;
use least_squares::LeastSquares;
use trail::Trail;

/// A cycle counts as progress if it takes the true residual below this share of the best so far. A
/// smaller share gives up sooner on a stalled solve, but may give up on one that is only slow.
const PROGRESS: f64 = 0.95;
/// The solve is given up after this many cycles in a row without progress. More cycles let a solve
/// get past a plateau, but delay the error of one that never will.
const IDLE_CYCLES: usize = 3;
/// A first guess that turns out to be this many times larger than the solution is replaced by zero.
/// A smaller factor throws away more work, and a larger one leaves more of the guess's rounding
/// errors in the solution.
const OVERSIZED_GUESS: f64 = 100.0;
/// A relative residual this small is mostly rounding, so no doubt can ask for a smaller one.
const ROUNDING: f64 = 1e-14;
/// A cycle that a doubt asks for takes the residual down to a share between these two. It starts
/// with an empty basis, so many short cycles would gain little. A doubt far from the solution
/// overstates the error, so one long cycle would gain more than is needed.
const FURTHER: [f64; 2] = [1e-3, 0.3];

/// A system A x = b with a linear preconditioner P.
///
/// Vectors are local vectors of the layout, with their ghosts. GMRES only forms linear combinations
/// of the outputs, so if the outputs have valid ghosts, the inputs and the solution have them too.
/// `out` holds stale values on entry.
pub trait PreconditionedSystem {
    /// `out ← P (b − A x)`. Collective.
    fn residual(&mut self, x: &[C64], out: &mut [C64]);

    /// [`residual`](Self::residual), and the *doubt*: an estimate of the error of what the caller
    /// wants from `x`, over the error that it allows. The solve goes on while that is above one. It
    /// is taken to fall as the square of the residual. `change` is what the last iterations added to
    /// `x`. All ranks must return the same. Collective.
    fn residual_and_doubt(&mut self, x: &[C64], _change: &[C64], out: &mut [C64]) -> f64 {
        self.residual(x, out);
        0.0
    }

    /// The solve ends as stalled once its rate so far shows that it needs more iterations than this.
    /// All ranks must return the same.
    fn patience(&self) -> Option<usize> {
        None
    }

    /// `out ← P A v`. Collective.
    fn apply(&mut self, v: &[C64], out: &mut [C64]);

    /// The weights w of the owned entries in the norm ‖v‖² = Σ (wᵢ |vᵢ|)². GMRES asks for them at
    /// the start of each cycle, and passes x + P r as an estimate of the solution. Collective.
    fn weights(&mut self, _estimate: &[C64]) -> Option<Vec<f64>> {
        None
    }

    /// Whether this rank wants the solve to stop. It is asked once in each iteration, and if any
    /// rank says yes, all stop.
    fn interrupted(&mut self) -> bool {
        false
    }
}

/// When [`gmres`] stops and restarts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GmresSettings {
    /// The relative residual to reach.
    pub tolerance: f64,
    /// The most iterations in all.
    pub max_iterations: usize,
    /// The most iterations in one cycle. Each stores a vector.
    pub restart: usize,
}

/// How a solve ended; the same on all ranks.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GmresOutcome {
    /// Products with P A, not counting the true residuals.
    pub iterations: usize,
    /// ‖P r‖ / ‖x + P r‖, from the true residual unless the solve was interrupted or broke down.
    pub residual: f64,
    /// The residual that was last aimed at: the tolerance, or less because of a doubt.
    pub target: f64,
    /// Whether the true residual met the tolerance, and no doubt is left that more iterations could
    /// remove.
    pub converged: bool,
    /// Whether it ended because it ran out of [`PreconditionedSystem::patience`].
    pub stalled: bool,
    /// Whether the system asked to stop.
    pub interrupted: bool,
}

/// Improves `x` until ‖P r‖ ≤ tolerance · ‖x + P r‖, and the system has no doubt. Collective.
///
/// `monitor` gets each iteration's number, from 1, and its estimate of that ratio. The solve ends
/// early, not converged, if a value is not finite or restarts make no progress.
pub fn gmres(
    layout: &Layout,
    system: &mut dyn PreconditionedSystem,
    x: &mut [C64],
    settings: &GmresSettings,
    monitor: &mut dyn FnMut(usize, f64),
) -> GmresOutcome {
    assert_eq!(x.len(), layout.len(), "x must be a local vector of the layout");
    let mut basis = Arnoldi::new(layout);
    let mut outcome = GmresOutcome {
        iterations: 0,
        residual: f64::NAN,
        target: settings.tolerance,
        converged: false,
        stalled: false,
        interrupted: false,
    };
    let (mut best, mut idle_cycles) = ([f64::INFINITY; 2], 0);
    let mut holds_guess = true;
    let is_zero = !layout.comm().any(x.iter().any(|value| *value != C64::ZERO));
    let mut change = (!is_zero).then(|| vec![C64::ZERO; x.len()]);
    // The true residual at the start of the last cycle, if that cycle was asked for by a doubt and
    // seemed to reach its target.
    let mut doubted_at = None;
    loop {
        let residual = &mut basis.first(1)[0];
        let doubt = if let Some(change) = change.take() {
            let doubt = system.residual_and_doubt(x, &change, residual);
            basis.vectors.push(change);
            doubt
        } else {
            system.residual(x, residual);
            0.0
        };
        let [residual, estimate] = basis.first(2) else { unreachable!("two were asked for") };
        for ((estimate, x), residual) in estimate.iter_mut().zip(&*x).zip(&*residual) {
            *estimate = x + residual;
        }
        basis.weights = system.weights(estimate);
        let residual = basis.vectors[0].as_slice();
        let (sums, _) = basis.products(&[residual, x], [residual, x], false);
        let (residual_norm, start_norm) = (sums[0][0].re.sqrt(), sums[1][1].re.sqrt());
        let estimate_norm = (sums[0][0].re + 2.0 * sums[0][1].re + sums[1][1].re).max(0.0).sqrt();

        outcome.residual = if residual_norm == 0.0 { 0.0 } else { residual_norm / estimate_norm };
        if !(residual_norm.is_finite() && start_norm.is_finite()) {
            return GmresOutcome { residual: f64::NAN, ..outcome };
        }
        let is_small = outcome.residual <= settings.tolerance;
        let is_rounding = outcome.residual <= ROUNDING
            || doubted_at.is_some_and(|before: f64| outcome.residual > before / 2.0);
        outcome.converged = is_small && (doubt <= 1.0 || is_rounding);
        outcome.stalled &= !outcome.converged;
        if is_small && !outcome.converged {
            let further = if doubt.is_nan() { 0.0 } else { 0.5 / doubt.sqrt() };
            let further = further.clamp(FURTHER[0], FURTHER[1]);
            outcome.target = (further * outcome.residual).max(ROUNDING / 5.0);
        }
        let target = outcome.target;
        idle_cycles += 1;
        // Progress in either the relative or the absolute residual counts. The relative one stalls
        // while x shrinks, and the absolute one jumps when the weights change.
        for (best, now) in best.iter_mut().zip([outcome.residual, residual_norm]) {
            if now < PROGRESS * *best {
                (*best, idle_cycles) = (now, 0);
            }
        }
        if outcome.converged
            || outcome.stalled
            || outcome.iterations >= settings.max_iterations
            || idle_cycles == IDLE_CYCLES
        {
            return outcome;
        }

        let mut trail = Trail::new(outcome.residual);
        // The cycle is abandoned if the solution's norm falls below this floor, because a guess
        // that is far too large would leave its rounding errors in x. That includes every guess if
        // b = 0.
        let floor = if holds_guess { start_norm / OVERSIZED_GUESS } else { 0.0 };
        let mut solution_norm = estimate_norm;
        basis.restart(residual_norm);
        let mut problem = LeastSquares::new(residual_norm);
        let (mut y, mut overlaps) = (Vec::new(), Vec::new());
        while solution_norm >= floor {
            let [.., last, next] = basis.first(y.len() + 2) else { unreachable!("two or more") };
            system.apply(last, next);
            let column = basis.extend((start_norm > 0.0).then_some(x), system.interrupted());
            outcome.iterations += 1;
            outcome.interrupted = column.interrupted;
            if column.below.is_nan() {
                return GmresOutcome { residual: f64::NAN, ..outcome };
            }
            if !problem.push(column.entries, column.below) {
                monitor(outcome.iterations, outcome.residual);
                break;
            }
            overlaps.push(column.overlap);
            y = problem.solution();
            let growth = y.iter().zip(&overlaps).map(|(y, o)| y.norm_sqr() + 2.0 * (o * y).re);
            let iterate_norm = (start_norm.powi(2) + growth.sum::<f64>()).max(0.0).sqrt();
            solution_norm = libm::hypot(iterate_norm, problem.residual());
            outcome.residual = problem.residual() / solution_norm.max(f64::MIN_POSITIVE);
            monitor(outcome.iterations, outcome.residual);
            trail.push(outcome.residual, &y);
            let expected = outcome.iterations as f64 + trail.iterations_to(target);
            outcome.stalled = system.patience().is_some_and(|most| expected > most as f64);
            if outcome.residual <= target
                || outcome.stalled
                || outcome.interrupted
                || outcome.iterations >= settings.max_iterations
                || y.len() >= settings.restart
            {
                break;
            }
        }

        doubted_at = (is_small && outcome.residual <= target).then_some(trail.first_residual());
        if solution_norm < floor {
            x.fill(C64::ZERO);
            (holds_guess, best, doubted_at) = (false, [f64::INFINITY; 2], None);
        } else {
            kernels::combine(x, &basis.vectors, &y, 1.0);
            holds_guess &= start_norm > 0.0;
            // The basis has one more vector than the cycle has used.
            let mut spare = basis.vectors.pop().expect("the basis is not empty");
            spare.fill(C64::ZERO);
            kernels::combine(&mut spare, &basis.vectors, &trail.last_change(), 1.0);
            change = Some(spare);
        }
        if outcome.interrupted {
            return outcome;
        }
    }
}
