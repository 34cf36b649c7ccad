//! Both steps by left-preconditioned GMRES, which climbs the [`Ladder`] if it stalls.

use std::cell::RefCell;

use cotree_linalg::{C64, GmresSettings, Layout, LinalgError, PreconditionedSystem, gmres};

use crate::discrete::assembled::ScalarFactors;
use crate::discrete::equations::{ScalarProblem, VectorProblem};
use crate::discrete::system::{Nodal, System};
use crate::discrete::timings::Phase;
use crate::discrete::vectors::add_scaled;
use crate::outcome::error::SolveError;
use crate::outcome::monitor::{Monitor, Step};
use crate::precondition::family::Preconditioner;
use crate::precondition::stages::{Stages, Strength, VectorStages};
use crate::solve::backend::{LinearBackend, Solved, Start, built};
use crate::solve::direct::Direct;
use crate::solve::ladder::{Ladder, Rung};
use crate::solve::scalar_system::ScalarSystem;
use crate::solve::vector_system::VectorSystem;

/// GMRES restarts after this many iterations. Each of them stores a vector, so a larger value trades
/// memory for fewer iterations on hard problems.
const RESTART: usize = 60;
/// Step 1's tolerance, as a share of step 2's. Step 1's error is a divergence in step 2's load, and
/// must not show there. Each digit costs a few of step 1's cheap iterations.
const SCALAR_SHARE: f64 = 1e-2;
/// Step 1's loosest tolerance in the full solves of an adaptive sweep. Under a skin effect A cancels all but
/// a tiny part of the gradient of φ, errors included. A reduced model has a gradient of its own, which its A
/// cancels only as far as the two agree. A looser value takes many more full solves.
const SCALAR_FOR_BASIS: f64 = 1e-10;
/// Step 1 is not asked for less than this, which rounding would not allow.
const SCALAR_FLOOR: f64 = 1e-13;
/// A residual this small has stalled on rounding, which nothing stronger would mend.
const ROUNDING: f64 = 1e-12;

pub(crate) struct Iterative<'s, 'a> {
    system: &'s System<'s>,
    preconditioner: &'s Preconditioner<'a>,
    ladder: &'s mut Ladder,
    /// By [`System::number`].
    scalar: [Option<Stages<'s>>; 2],
    vector: Option<VectorStages<'s>>,
    direct: Direct<'s>,
    earlier: Option<Start>,
}

impl<'s, 'a> Iterative<'s, 'a> {
    /// Collective.
    pub(crate) fn new(
        system: &'s System<'s>,
        preconditioner: &'s Preconditioner<'a>,
        ladder: &'s mut Ladder,
    ) -> Self {
        ladder.begin(system);
        let direct = Direct::new(system);
        Self {
            system,
            preconditioner,
            ladder,
            scalar: [None, None],
            vector: None,
            direct,
            earlier: None,
        }
    }

    /// Builds the scalar stages if they are missing, and returns their place in `self.scalar`.
    fn build_scalar(&mut self, nodal: Nodal) -> Result<usize, LinalgError> {
        let (system, rung) = (self.system, self.ladder.rung(Step::Eqs));
        let build = || {
            if rung != Rung::Direct {
                return self.preconditioner.scalar_stages(system, nodal, strength(rung));
            }
            let mut stages = Stages::default();
            stages.push(ScalarFactors::new(system, nodal, |_| true)?);
            Ok(stages)
        };
        built(&mut self.scalar[system.number(nodal)], || {
            system.discrete.timings.time(Phase::Preconditioner, build)
        })?;
        Ok(system.number(nodal))
    }

    /// Goes on with step 1 on its present rung.
    fn attempt_scalar(
        &mut self,
        problem: &ScalarProblem<'_>,
        progress: &mut Progress<'_>,
        monitor: &mut dyn Monitor,
    ) -> Result<(), SolveError> {
        let (system, needed) = (self.system, self.system.discrete.settings.tolerance);
        let place = self.build_scalar(problem.nodal)?;
        let stages = self.scalar[place].as_mut().expect("they were just built");
        let monitor = RefCell::new(monitor);
        let mut operator = ScalarSystem::new(system, problem, stages, &monitor);
        operator.patience = progress.patience;
        let outcome = system.discrete.timings.time(Phase::Eqs, || {
            let loosest = if system.is_for_basis { SCALAR_FOR_BASIS } else { needed };
            let wished = (SCALAR_SHARE * needed).min(loosest).max(SCALAR_FLOOR).min(needed);
            match progress.iterate(&mut operator, wished, &monitor) {
                // The iteration has ended on rounding errors: either short of the tighter
                // tolerance, or inside a conductor whose potential hardly varies. The error of that
                // conductor's loss is the square of the residual, so it is small enough. It remains
                // to check that the potential as a whole meets step 2's tolerance.
                Err(SolveError::NotConverged { residual, .. })
                    if residual * residual <= needed
                        && !progress.is_slow
                        && progress.left() > 0 =>
                {
                    operator.is_weighted = false;
                    progress.iterate(&mut operator, needed, &monitor)
                }
                outcome => outcome,
            }
        });
        stages.take_failure()?;
        outcome
    }

    /// Goes on with step 2 on its present rung. The iterate is the difference from the guess.
    fn attempt_vector(
        &mut self,
        problem: &VectorProblem,
        progress: &mut Progress<'_>,
        monitor: &mut dyn Monitor,
    ) -> Result<(), SolveError> {
        let (system, timings) = (self.system, &self.system.discrete.timings);
        let (place, strength) =
            (self.build_scalar(Nodal::Gauge)?, strength(self.ladder.rung(Step::Maxwell)));
        let gauge = self.scalar[place].as_mut().expect("they were just built");
        let vector = built(&mut self.vector, || {
            timings
                .time(Phase::Preconditioner, || self.preconditioner.vector_stages(system, strength))
        })?;
        let monitor = RefCell::new(monitor);
        let mut operator = VectorSystem::new(system, problem, vector, gauge, &monitor);
        operator.patience = progress.patience;
        let outcome = timings.time(Phase::Maxwell, || {
            progress.iterate(&mut operator, system.discrete.settings.tolerance, &monitor)
        });
        vector.stages.take_failure()?;
        gauge.take_failure()?;
        outcome
    }

    fn start(&self, step: Step, layout: &'s Layout) -> Progress<'s> {
        let (system, solved) = (self.system, Solved::starting_at(vec![C64::ZERO; layout.len()]));
        let patience = self.ladder.patience(system, self.preconditioner, step);
        Progress { system, step, layout, solved, patience, is_slow: false, is_stuck: false }
    }

    /// Prepares another attempt after one has failed, or returns the error that ends the solve.
    fn recover(
        &mut self,
        error: SolveError,
        progress: &mut Progress<'_>,
        monitor: &mut dyn Monitor,
    ) -> Result<(), SolveError> {
        let (system, step) = (self.system, progress.step);
        let SolveError::NotConverged { residual, .. } = error else { return Err(error) };
        let is_rounding = residual <= ROUNDING;
        if progress.is_stuck && !is_rounding {
            return Err(self.ladder.exhausted(system, step, error));
        } else if progress.left() == 0 || (is_rounding && !progress.is_slow) {
            return Err(error);
        }
        if !is_rounding && self.ladder.climb(system, self.preconditioner, step, monitor) {
            // The old stages are dropped first, so that their memory does not add to the new ones'.
            self.scalar = [None, None];
            self.vector.take_if(|_| step == Step::Maxwell);
            self.preconditioner.forget();
            progress.patience = self.ladder.patience(system, self.preconditioner, step);
            if !residual.is_finite() {
                progress.solved.values.fill(C64::ZERO);
            }
        } else if progress.is_slow {
            (progress.patience, progress.is_stuck) = (None, true);
        } else {
            return Err(self.ladder.exhausted(system, step, error));
        }
        Ok(())
    }
}

/// The stages of a rung that has any.
fn strength(rung: Rung) -> Strength {
    if rung == Rung::Usual { Strength::Usual } else { Strength::Strong }
}

impl LinearBackend for Iterative<'_, '_> {
    fn start_from(&mut self, start: Option<Start>) {
        self.earlier = start;
    }

    fn scalar(
        &mut self,
        problem: ScalarProblem<'_>,
        monitor: &mut dyn Monitor,
    ) -> Result<Solved, SolveError> {
        if self.ladder.rung(Step::Maxwell) == Rung::Direct {
            return self.direct.scalar(problem, monitor);
        }
        let mut progress = self.start(Step::Eqs, self.system.space().nodes.layout());
        while let Err(error) = self.attempt_scalar(&problem, &mut progress, monitor) {
            self.recover(error, &mut progress, monitor)?;
        }
        Ok(progress.solved)
    }

    fn vector(
        &mut self,
        problem: VectorProblem,
        monitor: &mut dyn Monitor,
    ) -> Result<Solved, SolveError> {
        let mut progress = self.start(Step::Maxwell, self.system.space().edges.layout());
        if let Some(start) = self.earlier.take() {
            progress.solved.values = start.iterate(self.system, &problem);
        }
        while self.ladder.rung(Step::Maxwell) != Rung::Direct {
            match self.attempt_vector(&problem, &mut progress, monitor) {
                Ok(()) => break,
                Err(error) => self.recover(error, &mut progress, monitor)?,
            }
        }
        let mut solved = progress.solved;
        add_scaled(&mut solved.values, C64::ONE, &problem.guess);
        if self.ladder.rung(Step::Maxwell) == Rung::Direct {
            self.direct.square(&problem, &mut solved, monitor).map_err(|error| match error {
                SolveError::NotConverged { .. } => {
                    self.ladder.exhausted(self.system, Step::Maxwell, error)
                }
                _ => error,
            })?;
        }
        Ok(solved)
    }
}

/// The iterations of one step for one problem.
struct Progress<'s> {
    system: &'s System<'s>,
    step: Step,
    layout: &'s Layout,
    solved: Solved,
    patience: Option<usize>,
    /// Whether the last attempt ended because it ran out of patience.
    is_slow: bool,
    /// Whether it has stalled with no rung left, and goes on as it is.
    is_stuck: bool,
}

impl Progress<'_> {
    /// The iterations that may still be made.
    fn left(&self) -> usize {
        self.system.discrete.settings.max_iterations - self.solved.residuals.len()
    }

    /// Goes on to `tolerance`, with the iterations that are left.
    fn iterate(
        &mut self,
        operator: &mut dyn PreconditionedSystem,
        tolerance: f64,
        monitor: &RefCell<&mut dyn Monitor>,
    ) -> Result<(), SolveError> {
        let settings = GmresSettings { tolerance, max_iterations: self.left(), restart: RESTART };
        let (step, layout) = (self.step, self.layout);
        let Solved { values, residuals, traffic } = &mut self.solved;
        let before = layout.comm().traffic();
        let outcome = gmres(layout, operator, values, &settings, &mut |_, residual| {
            residuals.push(residual);
            monitor.borrow_mut().iteration(step, residuals.len(), residual);
        });
        *traffic = *traffic + (layout.comm().traffic() - before);
        layout.update_ghosts(values);
        self.is_slow = outcome.stalled;
        if outcome.interrupted {
            return Err(SolveError::Stopped);
        }
        if outcome.converged {
            return Ok(());
        }
        Err(SolveError::NotConverged {
            step,
            frequency: self.system.hertz,
            iterations: residuals.len(),
            residual: outcome.residual,
            tolerance: outcome.target,
        })
    }
}
