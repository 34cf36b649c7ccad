//! Both steps by left-preconditioned GMRES.

use std::cell::RefCell;

use cotree_linalg::{C64, GmresSettings, Layout, LinalgError, PreconditionedSystem, gmres};

use crate::auxiliary::AuxiliaryCycle;
use crate::coarse::CoarseSolve;
use crate::coarse_grid::coarse_grid;
use crate::islands::classes;
use crate::potentials::Potentials;
use crate::scalar::ScalarCycle;
use crate::square::SquareSystem;
use crate::steps::{ScalarProblem, Solved, Steps, VectorProblem, built};
use crate::system::{Nodal, System, add_scaled};
use crate::timings::Phase;
use crate::{Monitor, SolveError, Step};

/// Each iteration of a cycle stores a vector.
pub(crate) const RESTART: usize = 60;
/// Step 1's tolerance, as a share of step 2's.
const SCALAR_SHARE: f64 = 1e-2;
/// Rounding keeps step 1 from going lower.
const SCALAR_FLOOR: f64 = 1e-13;

pub(crate) struct Iterative<'a, 'c> {
    system: &'a System<'a>,
    coarse: &'a mut Option<CoarseSolve<'c>>,
    discretisation: &'c crate::Discretisation<'c>,
    scalar: [Option<ScalarCycle<'a>>; 2],
    auxiliary: Option<AuxiliaryCycle<'a>>,
}

impl<'a, 'c> Iterative<'a, 'c> {
    /// `coarse` outlives the frequency, for its analysis serves them all.
    pub(crate) fn new(
        system: &'a System<'a>,
        discretisation: &'c crate::Discretisation<'c>,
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
        let mut operator = ScalarOperator {
            system,
            basis: system.basis(problem.nodal),
            cycle,
            problem: &problem,
            monitor: &monitor,
            nodal: space.nodes.zeros(),
            edges: [space.edges.zeros(), space.edges.zeros()],
        };
        let run = || iterate(system, Step::Eqs, space.nodes.layout(), &mut operator, &monitor);
        system.shared.timings.time(Phase::Eqs, run)
    }

    fn vector(
        &mut self,
        problem: VectorProblem,
        monitor: &mut dyn Monitor,
    ) -> Result<Solved, SolveError> {
        let (system, space, timings) =
            (self.system, self.system.space(), &self.system.shared.timings);
        let gauge = scalar_cycle(&mut self.scalar, system, Nodal::Gauge)?;
        let coarse = timings.time(Phase::Preconditioner, || {
            let grid = coarse_grid(system.model(), system.hertz).0;
            self.coarse.take_if(|coarse| coarse.grid != grid);
            built(self.coarse, || CoarseSolve::new(self.discretisation, grid))
        })?;
        let auxiliary = timings.time(Phase::Preconditioner, || {
            built(&mut self.auxiliary, || {
                coarse.factorise(system).and_then(|()| AuxiliaryCycle::new(system))
            })
        })?;
        let monitor = RefCell::new(monitor);
        let mut operator = SquareSystem::new(system, &problem, coarse, auxiliary, gauge, &monitor);
        let run = || iterate(system, Step::Maxwell, space.edges.layout(), &mut operator, &monitor);
        let solved = timings.time(Phase::Maxwell, run);
        let mut solved = operator.failure.map_or(solved, |failure| Err(failure.into()))?;
        add_scaled(&mut solved.values, C64::ONE, &problem.guess);
        Ok(solved)
    }
}

fn iterate(
    system: &System<'_>,
    step: Step,
    layout: &Layout,
    operator: &mut dyn PreconditionedSystem,
    monitor: &RefCell<&mut dyn Monitor>,
) -> Result<Solved, SolveError> {
    let needed = system.shared.settings.tolerance;
    let tolerance = if step == Step::Eqs {
        (SCALAR_SHARE * needed).max(SCALAR_FLOOR).min(needed)
    } else {
        needed
    };
    let max_iterations = system.shared.settings.max_iterations;
    let settings = GmresSettings { tolerance, max_iterations, restart: RESTART };
    let (before, mut residuals) = (layout.comm().traffic(), Vec::new());
    let mut values = vec![C64::ZERO; layout.len()];
    let outcome = gmres(layout, operator, &mut values, &settings, &mut |iteration, residual| {
        residuals.push(residual);
        monitor.borrow_mut().iteration(step, iteration, residual);
    });
    if outcome.interrupted {
        return Err(SolveError::Stopped);
    }
    // Step 1's margin is a wish: where rounding stalls it, the user's tolerance still holds.
    let stalled_within = outcome.iterations < max_iterations && outcome.residual <= needed;
    if !(outcome.converged || stalled_within) {
        let (iterations, residual) = (outcome.iterations, outcome.residual);
        return Err(SolveError::NotConverged {
            step,
            frequency: system.hertz,
            iterations,
            residual,
            tolerance,
        });
    }
    layout.update_ghosts(&mut values);
    Ok(Solved { values, residuals, traffic: layout.comm().traffic() - before })
}

struct ScalarOperator<'s, 'a, 'm> {
    system: &'s System<'a>,
    basis: &'s Potentials<'a>,
    cycle: &'s mut ScalarCycle<'a>,
    problem: &'s ScalarProblem,
    monitor: &'s RefCell<&'m mut dyn Monitor>,
    nodal: Vec<C64>,
    edges: [Vec<C64>; 2],
}

impl ScalarOperator<'_, '_, '_> {
    fn laplacian(&mut self, potential: &[C64]) {
        let [gradient, flux] = &mut self.edges;
        self.nodal.copy_from_slice(potential);
        gradient.fill(C64::ZERO);
        self.basis.add_gradient(&mut self.nodal, gradient);
        self.system.mass(gradient, flux);
        self.basis.divergence(flux, &mut self.nodal);
    }
}

impl PreconditionedSystem for ScalarOperator<'_, '_, '_> {
    fn residual(&mut self, x: &[C64], out: &mut [C64]) {
        self.laplacian(x);
        self.nodal.iter_mut().zip(&self.problem.rows).for_each(|(row, given)| *row = given - *row);
        self.cycle.apply(&mut self.nodal, out);
    }

    fn apply(&mut self, v: &[C64], out: &mut [C64]) {
        self.laplacian(v);
        self.cycle.apply(&mut self.nodal, out);
    }

    /// Gives each class of κ its own relative accuracy, however little its potential varies.
    fn weights(&mut self, estimate: &[C64]) -> Option<Vec<f64>> {
        let (class_of, sizes) = classes(&self.system.coefficients);
        if sizes[0] <= 10.0 * self.problem.kappa {
            return None;
        }
        let nodes = &self.system.space().nodes;
        let mut class = self.system.spread_best(nodes, |region| class_of[region]);
        class.truncate(nodes.layout().owned());
        self.basis
            .floating
            .iter()
            .filter_map(|indicator| indicator.slot)
            .for_each(|slot| class[slot] = sizes.len() - 1);
        let mut sums = vec![0.0; 2 * sizes.len()];
        for (&class, value) in class.iter().zip(estimate) {
            sums[2 * class] += value.norm_sqr();
            sums[2 * class + 1] += 1.0;
        }
        nodes.layout().comm().sum(&mut sums);
        let means: Vec<f64> = sums.chunks(2).map(|sum| (sum[0] / sum[1].max(1.0)).sqrt()).collect();
        let largest = means.iter().copied().fold(0.0, f64::max);
        let weight = |class: usize| {
            1.0 / (means[class] / largest).max(self.problem.kappa / sizes[class]).min(1.0)
        };
        (largest > 0.0).then(|| class.into_iter().map(weight).collect())
    }

    fn interrupted(&mut self) -> bool {
        self.monitor.borrow_mut().should_stop()
    }
}
