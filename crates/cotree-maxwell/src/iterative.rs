//! Both steps by left-preconditioned GMRES.

use std::cell::RefCell;

use cotree_linalg::{C64, GmresSettings, Layout, LinalgError, PreconditionedSystem, gmres};

use crate::auxiliary::AuxiliaryCycle;
use crate::coarse::CoarseSolve;
use crate::coarse_grid::CoarseGrid;
use crate::scalar::ScalarCycle;
use crate::scalar_system::ScalarSystem;
use crate::square::SquareSystem;
use crate::steps::{ScalarProblem, Solved, Steps, VectorProblem, built};
use crate::system::{Nodal, System, add_scaled};
use crate::timings::Phase;
use crate::{Discretisation, Monitor, SolveError, Step};

/// Each iteration of a cycle stores a vector.
const RESTART: usize = 60;
/// Step 1's tolerance, as a share of step 2's.
const SCALAR_SHARE: f64 = 1e-2;
/// Rounding keeps step 1 from going lower.
const SCALAR_FLOOR: f64 = 1e-13;

pub(crate) struct Iterative<'a, 'c> {
    system: &'a System<'a>,
    coarse: &'a mut Option<CoarseSolve<'c>>,
    discretisation: &'c Discretisation<'c>,
    scalar: [Option<ScalarCycle<'a>>; 2],
    auxiliary: Option<AuxiliaryCycle<'a>>,
}

impl<'a, 'c> Iterative<'a, 'c> {
    /// `coarse` outlives the frequency, for its analysis serves them all.
    pub(crate) fn new(
        system: &'a System<'a>,
        discretisation: &'c Discretisation<'c>,
        coarse: &'a mut Option<CoarseSolve<'c>>,
    ) -> Self {
        Self { system, coarse, discretisation, scalar: [None, None], auxiliary: None }
    }
}

fn scalar_cycle<'s, 'a>(
    cycles: &'s mut [Option<ScalarCycle<'a>>; 2],
    system: &'a System<'a>,
    nodal: Nodal,
) -> Result<&'s mut ScalarCycle<'a>, LinalgError> {
    let build = || {
        system
            .shared
            .timings
            .time(Phase::Preconditioner, || ScalarCycle::new(system, system.basis(nodal)))
    };
    built(&mut cycles[system.number(nodal)], build)
}

impl Steps for Iterative<'_, '_> {
    fn scalar(
        &mut self,
        problem: ScalarProblem,
        monitor: &mut dyn Monitor,
    ) -> Result<Solved, SolveError> {
        let (system, space) = (self.system, self.system.space());
        let cycle = scalar_cycle(&mut self.scalar, system, problem.nodal)?;
        let monitor = RefCell::new(monitor);
        let mut operator = ScalarSystem::new(system, &problem, cycle, &monitor);
        let needed = system.shared.settings.tolerance;
        let mut run = Run::new(system, Step::Eqs, space.nodes.layout(), &monitor);
        system.shared.timings.time(Phase::Eqs, || {
            let wished = (SCALAR_SHARE * needed).max(SCALAR_FLOOR).min(needed);
            match run.iterate(&mut operator, wished) {
                // Rounding can deny the margin, and a flat island its relative accuracy. Its loss is
                // of second order in that; the potential as a whole must still meet the tolerance.
                Err(SolveError::NotConverged { residual, iterations, .. })
                    if residual * residual <= needed
                        && iterations < system.shared.settings.max_iterations =>
                {
                    operator.is_weighted = false;
                    run.iterate(&mut operator, needed)
                }
                outcome => outcome,
            }
        })?;
        Ok(run.solved)
    }

    fn vector(
        &mut self,
        problem: VectorProblem,
        monitor: &mut dyn Monitor,
    ) -> Result<Solved, SolveError> {
        let (system, timings) = (self.system, &self.system.shared.timings);
        let gauge = scalar_cycle(&mut self.scalar, system, Nodal::Gauge)?;
        let auxiliary = timings.time(Phase::Preconditioner, || {
            built(&mut self.auxiliary, || {
                let grid = CoarseGrid::new(system.model(), system.hertz);
                self.coarse.take_if(|coarse| coarse.grid != grid);
                built(self.coarse, || CoarseSolve::new(self.discretisation, grid))?
                    .factorise(system)?;
                AuxiliaryCycle::new(system)
            })
        })?;
        let coarse = self.coarse.as_mut().expect("it is factorised with the auxiliary cycle");
        let monitor = RefCell::new(monitor);
        let mut operator = SquareSystem::new(system, &problem, coarse, auxiliary, gauge, &monitor);
        let mut run = Run::new(system, Step::Maxwell, system.space().edges.layout(), &monitor);
        let outcome = timings
            .time(Phase::Maxwell, || run.iterate(&mut operator, system.shared.settings.tolerance));
        operator.failure.map_or(outcome, |failure| Err(failure.into()))?;
        add_scaled(&mut run.solved.values, C64::ONE, &problem.guess);
        Ok(run.solved)
    }
}

/// The iterations of one step for one problem.
struct Run<'s, 'm> {
    system: &'s System<'s>,
    step: Step,
    layout: &'s Layout,
    monitor: &'s RefCell<&'m mut dyn Monitor>,
    solved: Solved,
}

impl<'s, 'm> Run<'s, 'm> {
    fn new(
        system: &'s System<'s>,
        step: Step,
        layout: &'s Layout,
        monitor: &'s RefCell<&'m mut dyn Monitor>,
    ) -> Self {
        let solved = Solved { values: vec![C64::ZERO; layout.len()], ..Solved::default() };
        Self { system, step, layout, monitor, solved }
    }

    /// Goes on to `tolerance`, with the iterations that are left.
    fn iterate(
        &mut self,
        operator: &mut dyn PreconditionedSystem,
        tolerance: f64,
    ) -> Result<(), SolveError> {
        let Self { system, step, layout, monitor, solved: Solved { values, residuals, traffic } } =
            self;
        let max_iterations = system.shared.settings.max_iterations - residuals.len();
        let settings = GmresSettings { tolerance, max_iterations, restart: RESTART };
        let before = layout.comm().traffic();
        let outcome = gmres(layout, operator, values, &settings, &mut |_, residual| {
            residuals.push(residual);
            monitor.borrow_mut().iteration(*step, residuals.len(), residual);
        });
        *traffic = *traffic + (layout.comm().traffic() - before);
        layout.update_ghosts(values);
        if outcome.interrupted {
            return Err(SolveError::Stopped);
        }
        if outcome.converged {
            return Ok(());
        }
        let (step, iterations, residual) = (*step, residuals.len(), outcome.residual);
        Err(SolveError::NotConverged {
            step,
            frequency: system.hertz,
            iterations,
            residual,
            tolerance,
        })
    }
}
