//! Both steps by factorisation, refined against the matrix-free operators.

use cotree_linalg::{C64, DirectSolver, LinalgError, Symmetry, modulus};

use crate::discrete::assembled::{ScalarFactors, VectorMatrix};
use crate::discrete::equations::{ScalarProblem, VectorProblem};
use crate::discrete::symmetric_form::{SymmetricFactors, heavy_regions};
use crate::discrete::system::{Nodal, System};
use crate::discrete::timings::Phase;
use crate::discrete::vectors::{add_scaled, norm};
use crate::outcome::error::SolveError;
use crate::outcome::monitor::{Monitor, Step};
use crate::problem::settings::Formulation;
use crate::solve::backend::{LinearBackend, Solved, built};

/// The most solves of iterative refinement.
const MOST_SOLVES: usize = 20;
/// Refinement ends when a correction is this small beside the solution, since the next is rounding.
const SETTLED: f64 = 1e-12;
/// It also ends when a correction is more than this share of the one before. It has then reached
/// rounding, or the factors are too inaccurate to be trusted.
const SLOW: f64 = 0.3;
/// If factors with light regions leave a correction above this, they are made again with none. What
/// they lack may be a slow mode, whose error is far larger than its correction.
const LIGHT_TOLERANCE: f64 = 1e-8;

pub(crate) struct Direct<'a> {
    system: &'a System<'a>,
    /// By [`System::number`].
    scalar: [Option<ScalarFactors>; 2],
    /// Of the square system.
    symmetric: Option<SymmetricFactors<'a>>,
    /// Of the other formulations.
    general: Option<(VectorMatrix, DirectSolver)>,
}

impl<'a> Direct<'a> {
    pub(crate) fn new(system: &'a System<'a>) -> Self {
        Self { system, scalar: [None, None], symmetric: None, general: None }
    }

    /// Solves the square system, going on from `solved`. Collective.
    pub(crate) fn square(
        &mut self,
        problem: &VectorProblem,
        solved: &mut Solved,
        monitor: &mut dyn Monitor,
    ) -> Result<(), SolveError> {
        let (system, space, timings) =
            (self.system, self.system.space(), &self.system.discrete.timings);
        let mut is_heavy = heavy_regions(system.model(), system.hertz);
        loop {
            let factors = built(&mut self.symmetric, || {
                timings.time(Phase::Preconditioner, || SymmetricFactors::new(system, &is_heavy))
            })?;
            let has_light = factors.has_light;
            let mut gauge = has_light
                .then(|| scalar_factors(&mut self.scalar, system, Nodal::Gauge))
                .transpose()?;
            let (mut rows, mut flux) = (space.edges.zeros(), space.edges.zeros());
            let correct = |a: &[C64], correction: &mut [C64]| {
                problem.residual(system, a, &mut rows, &mut flux);
                factors.solve(&rows, &flux, correction)?;
                let Some(gauge) = &mut gauge else { return Ok(()) };
                system.mass(correction, &mut rows);
                add_scaled(&mut flux, -C64::ONE, &rows);
                let (mut divergence, mut potential) = (space.nodes.zeros(), space.nodes.zeros());
                system.basis(Nodal::Gauge).divergence(&flux, &mut divergence);
                gauge.solve(&divergence, &mut potential)?;
                system.basis(Nodal::Gauge).add_gradient(&mut potential, correction);
                Ok(())
            };
            let last = refine(system, Step::Maxwell, correct, solved, monitor)?;
            if !has_light || last <= LIGHT_TOLERANCE.min(system.discrete.settings.tolerance) {
                return judge(system, Step::Maxwell, last, solved);
            }
            self.symmetric = None;
            is_heavy.fill(true);
            solved.values.fill(C64::ZERO);
        }
    }

    /// Solves the formulation `lagrange` or `original`. Collective.
    fn general(
        &mut self,
        problem: &VectorProblem,
        solved: &mut Solved,
        monitor: &mut dyn Monitor,
    ) -> Result<(), SolveError> {
        let (system, space, timings) =
            (self.system, self.system.space(), &self.system.discrete.timings);
        let formulation = system.discrete.settings.formulation;
        let factorised = built(&mut self.general, || {
            timings.time(Phase::Preconditioner, || {
                let (matrix, triplets) =
                    VectorMatrix::new(system, formulation, gauge_scales(system));
                triplets
                    .factorise(&matrix.unknowns.layout, Symmetry::General)
                    .map(|solver| (matrix, solver))
            })
        });
        let (matrix, solver) = match factorised {
            Err(LinalgError::Singular) if formulation == Formulation::Original => {
                return Err(SolveError::Breakdown { frequency: system.hertz, results: None });
            }
            other => other?,
        };
        let (mut rows, mut flux) = (space.edges.zeros(), space.edges.zeros());
        let mut correct = |a: &[C64], correction: &mut [C64]| {
            problem.residual(system, a, &mut rows, &mut flux);
            let mut side = matrix.right_hand_side(system, &rows, &flux);
            solver.solve(&mut side)?;
            matrix.unknowns.expand(&side, correction);
            Ok(())
        };
        if formulation == Formulation::Original {
            // Refinement cannot mend the original formulation; its gauge residual judges it.
            if space.comm().any(monitor.should_stop()) {
                return Err(SolveError::Stopped);
            }
            let solve = || correct(&space.edges.zeros(), &mut solved.values);
            return Ok(timings.time(Phase::Maxwell, solve)?);
        }
        let last = refine(system, Step::Maxwell, correct, solved, monitor)?;
        judge(system, Step::Maxwell, last, solved)
    }
}

impl LinearBackend for Direct<'_> {
    fn scalar(
        &mut self,
        problem: ScalarProblem<'_>,
        monitor: &mut dyn Monitor,
    ) -> Result<Solved, SolveError> {
        let (system, space) = (self.system, self.system.space());
        let factors = scalar_factors(&mut self.scalar, system, problem.nodal)?;
        let (mut rows, mut scratch) =
            (space.nodes.zeros(), [space.edges.zeros(), space.edges.zeros()]);
        let correct = |potential: &[C64], correction: &mut [C64]| {
            system.laplacian(problem.nodal, potential, &mut rows, &mut scratch);
            rows.iter_mut().zip(&problem.rows).for_each(|(row, given)| *row = given - *row);
            factors.solve(&rows, correction)
        };
        let mut solved = Solved::starting_at(space.nodes.zeros());
        let last = refine(system, Step::Eqs, correct, &mut solved, monitor)?;
        judge(system, Step::Eqs, last, &solved).map(|()| solved)
    }

    fn vector(
        &mut self,
        problem: VectorProblem,
        monitor: &mut dyn Monitor,
    ) -> Result<Solved, SolveError> {
        let mut solved = Solved::starting_at(self.system.space().edges.zeros());
        match self.system.discrete.settings.formulation {
            Formulation::TreeCotree => self.square(&problem, &mut solved, monitor)?,
            _ => self.general(&problem, &mut solved, monitor)?,
        }
        Ok(solved)
    }
}

fn scalar_factors<'c>(
    cache: &'c mut [Option<ScalarFactors>; 2],
    system: &System<'_>,
    nodal: Nodal,
) -> Result<&'c mut ScalarFactors, LinalgError> {
    let build = || ScalarFactors::new(system, nodal, |_| true);
    built(&mut cache[system.number(nodal)], || {
        system.discrete.timings.time(Phase::Preconditioner, build)
    })
}

/// Brings the gauge rows to the size of the rows of K.
fn gauge_scales(system: &System<'_>) -> Vec<f64> {
    let size = modulus(system.coefficients[0].reluctivity) / system.typical_length().powi(2);
    system.row_scales(Nodal::Gauge).into_iter().map(|scale| size * scale).collect()
}

/// Adds corrections until they are rounding, and returns the last one's relative size. These sizes
/// count as the residuals.
fn refine(
    system: &System<'_>,
    step: Step,
    mut correct: impl FnMut(&[C64], &mut [C64]) -> Result<(), LinalgError>,
    solved: &mut Solved,
    monitor: &mut dyn Monitor,
) -> Result<f64, SolveError> {
    let (numbering, phase) = match step {
        Step::Eqs => (&system.space().nodes, Phase::Eqs),
        Step::Maxwell => (&system.space().edges, Phase::Maxwell),
    };
    let (mut correction, mut residual) = (numbering.zeros(), f64::INFINITY);
    for earlier_solves in 0..MOST_SOLVES {
        if numbering.layout().comm().any(monitor.should_stop()) {
            return Err(SolveError::Stopped);
        }
        system.discrete.timings.time(phase, || correct(&solved.values, &mut correction))?;
        add_scaled(&mut solved.values, C64::ONE, &correction);
        let [change, size] =
            [&correction, &solved.values].map(|vector| norm(numbering, vector.iter().copied()));
        let before =
            std::mem::replace(&mut residual, if change == 0.0 { 0.0 } else { change / size });
        solved.residuals.push(residual);
        monitor.iteration(step, solved.residuals.len(), residual);
        // The first solve can leave a large error in one part of the field, which the second mends.
        if residual <= SETTLED || (earlier_solves >= 2 && residual > SLOW * before) {
            break;
        }
    }
    Ok(residual)
}

/// Fails unless the last correction of a refinement meets the tolerance.
fn judge(
    system: &System<'_>,
    step: Step,
    residual: f64,
    solved: &Solved,
) -> Result<(), SolveError> {
    let (iterations, tolerance) = (solved.residuals.len(), system.discrete.settings.tolerance);
    if residual <= tolerance {
        return Ok(());
    }
    Err(SolveError::NotConverged { step, frequency: system.hertz, iterations, residual, tolerance })
}
