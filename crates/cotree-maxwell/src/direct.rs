//! Both steps by factorisation, refined against the matrix-free operators.

use cotree_fem::Numbering;
use cotree_linalg::{C64, DirectSolver, Layout, LinalgError, Symmetry};

use crate::assembled::{ScalarMatrix, Triplets, VectorMatrix};
use crate::steps::{ScalarProblem, Solved, Steps, VectorProblem, built};
use crate::system::{Nodal, System, add_scaled, norm};
use crate::timings::Phase;
use crate::unknowns::NONE;
use crate::{Formulation, Monitor, SolveError, Step};

/// The most solves with one factorisation for one problem.
const MOST_SOLVES: usize = 6;
/// A correction of this relative size is rounding.
const SETTLED: f64 = 1e-12;

pub(crate) struct Direct<'a> {
    system: &'a System<'a>,
    scalar: [Option<(ScalarMatrix, DirectSolver)>; 2],
    vector: Option<(VectorMatrix, DirectSolver)>,
}

pub(crate) fn factorise(layout: &Layout, triplets: Triplets) -> Result<DirectSolver, LinalgError> {
    let Triplets { rows, columns, values } = triplets;
    let mut solver = DirectSolver::analyse(layout, Symmetry::General, &rows, &columns)?;
    drop((rows, columns));
    solver.factorise(&values)?;
    Ok(solver)
}

impl<'a> Direct<'a> {
    pub(crate) fn new(system: &'a System<'a>) -> Self {
        Self { system, scalar: [None, None], vector: None }
    }
}

impl Steps for Direct<'_> {
    fn scalar(
        &mut self,
        problem: ScalarProblem,
        monitor: &mut dyn Monitor,
    ) -> Result<Solved, SolveError> {
        let (system, space, timings) =
            (self.system, self.system.space(), &self.system.shared.timings);
        let (matrix, solver) = built(&mut self.scalar[system.number(problem.nodal)], || {
            timings.time(Phase::Preconditioner, || {
                let (matrix, triplets) = ScalarMatrix::new(system, problem.nodal);
                factorise(&matrix.layout, triplets).map(|solver| (matrix, solver))
            })
        })?;
        let (basis, numbers) = (system.basis(problem.nodal), &matrix.numbers);
        let used =
            || (0..space.nodes.layout().owned()).filter(|&node| numbers.of_node[node] != NONE);
        let correct = |potential: &[C64], step: &mut [C64]| {
            let (mut gradient, mut flux) = (space.edges.zeros(), space.edges.zeros());
            basis.add_gradient(&mut potential.to_vec(), &mut gradient);
            system.mass(&gradient, &mut flux);
            basis.divergence(&flux, step);
            let mut side: Vec<C64> = used()
                .map(|node| numbers.scales[node] * (problem.rows[node] - step[node]))
                .collect();
            solver.solve(&mut side)?;
            used().zip(side).for_each(|(node, value)| step[node] = numbers.scales[node] * value);
            space.nodes.layout().update_ghosts(step);
            Ok(())
        };
        timings.time(Phase::Eqs, || refine(system, Step::Eqs, &space.nodes, correct, monitor))
    }

    fn vector(
        &mut self,
        problem: VectorProblem,
        monitor: &mut dyn Monitor,
    ) -> Result<Solved, SolveError> {
        let (system, space, timings) =
            (self.system, self.system.space(), &self.system.shared.timings);
        let formulation = system.shared.settings.formulation;
        let factorised = built(&mut self.vector, || {
            timings.time(Phase::Preconditioner, || {
                let (matrix, triplets) =
                    VectorMatrix::new(system, formulation, gauge_scales(system));
                factorise(&matrix.unknowns.layout, triplets).map(|solver| (matrix, solver))
            })
        });
        let (matrix, solver) = match factorised {
            Err(LinalgError::Singular) if formulation == Formulation::Original => {
                return Err(SolveError::Breakdown { frequency: system.hertz, results: None });
            }
            other => other?,
        };
        let correct = |a: &[C64], step: &mut [C64]| {
            let (mut rows, mut flux) = (space.edges.zeros(), space.edges.zeros());
            problem.residual(system, a, &mut rows, &mut flux);
            let mut side = matrix.right_hand_side(system, &rows, &flux);
            solver.solve(&mut side)?;
            matrix.unknowns.expand(&side, step);
            Ok(())
        };
        timings
            .time(Phase::Maxwell, || refine(system, Step::Maxwell, &space.edges, correct, monitor))
    }
}

/// Brings the gauge rows to the size of the rows of K.
fn gauge_scales(system: &System<'_>) -> Vec<f64> {
    let cells = (system.space().nodes.layout().global_len() as f64).cbrt();
    let size =
        system.coefficients[0].reluctivity.norm() * (cells / system.model().diameter()).powi(2);
    system.row_scales(Nodal::Gauge).into_iter().map(|scale| size * scale).collect()
}

/// Adds corrections until they are rounding. The last one's relative size is the residual.
fn refine(
    system: &System<'_>,
    step: Step,
    numbering: &Numbering,
    mut correct: impl FnMut(&[C64], &mut [C64]) -> Result<(), LinalgError>,
    monitor: &mut dyn Monitor,
) -> Result<Solved, SolveError> {
    let settings = &system.shared.settings;
    // Refinement cannot mend the original formulation; its gauge residual judges it.
    let unrefined = step == Step::Maxwell && settings.formulation == Formulation::Original;
    let (mut solved, mut correction) =
        (Solved { values: numbering.zeros(), ..Solved::default() }, numbering.zeros());
    let mut residual = f64::INFINITY;
    while solved.residuals.len() < MOST_SOLVES {
        if numbering.layout().comm().any(monitor.should_stop()) {
            return Err(SolveError::Stopped);
        }
        correct(&solved.values, &mut correction)?;
        add_scaled(&mut solved.values, C64::ONE, &correction);
        let [change, size] =
            [&correction, &solved.values].map(|vector| norm(numbering, vector.iter().copied()));
        let before =
            std::mem::replace(&mut residual, if change == 0.0 { 0.0 } else { change / size });
        if unrefined {
            return Ok(solved);
        }
        solved.residuals.push(residual);
        monitor.iteration(step, solved.residuals.len(), residual);
        if residual <= SETTLED || (residual <= settings.tolerance && residual > before / 2.0) {
            break;
        }
    }
    if residual <= settings.tolerance {
        return Ok(solved);
    }
    let (iterations, tolerance) = (solved.residuals.len(), settings.tolerance);
    Err(SolveError::NotConverged { step, frequency: system.hertz, iterations, residual, tolerance })
}
