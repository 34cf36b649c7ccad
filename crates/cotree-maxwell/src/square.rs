//! The square system of step 2 with its preconditioner, as GMRES sees it.
//!
//! A residual is kept as `rows`, those of W, and `flux`, whose divergence is the gauge rows. The
//! tree rows among the former are no equations: the tree sweep recovers them from the others. In a
//! product with the matrix they are at hand already, so only true residuals need the sweep.
//!
//! The unknown is what the guess lacks, so that the tolerance is relative to that.

use std::cell::RefCell;

use cotree_fem::PatchWeights;
use cotree_linalg::{C64, LinalgError, PreconditionedSystem};

use crate::Monitor;
use crate::auxiliary::AuxiliaryCycle;
use crate::coarse::CoarseSolve;
use crate::material::MU0;
use crate::scalar::ScalarCycle;
use crate::steps::VectorProblem;
use crate::system::{Nodal, System};

/// Between true residuals, W leaves out a mass term whose (wavenumber × model size)² is below this.
const NEGLIGIBLE_MASS: f64 = 1e-11;
/// From this degree on, or the one before it on flat cells, the twin is a poorer likeness. Both the
/// auxiliary cycles and the gauge correction then run once more.
const HIGH_DEGREE: usize = 4;
/// Edges with this many times a typical edge's stiffness as their mass count more in the norm.
const HEAVY_EDGE: f64 = 100.0;

pub(crate) struct SquareSystem<'s, 'a, 'c, 'm> {
    system: &'s System<'a>,
    problem: &'s VectorProblem,
    coarse: &'s mut CoarseSolve<'c>,
    auxiliary: &'s mut AuxiliaryCycle<'a>,
    gauge: &'s mut ScalarCycle<'a>,
    monitor: &'s RefCell<&'m mut dyn Monitor>,
    pub(crate) failure: Option<LinalgError>,
    /// How often the auxiliary cycles run, and how often the gauge correction.
    passes: [usize; 2],
    /// Of W, −W, M and −M.
    weights: [Vec<PatchWeights>; 4],
    rows: Vec<C64>,
    flux: Vec<C64>,
    step: Vec<C64>,
    nodal: [Vec<C64>; 2],
}

/// Thick conductors act as walls, next to which the cycles are weaker. Collective.
fn passes(system: &System<'_>) -> [usize; 2] {
    let degree = system.model().problem().mesh.degree();
    let is_high = degree + usize::from(system.shared.has_flat_cells) >= HIGH_DEGREE;
    [1 + usize::from(system.has_strong_mass()) + usize::from(is_high), 1 + usize::from(is_high)]
}

impl<'s, 'a, 'c, 'm> SquareSystem<'s, 'a, 'c, 'm> {
    /// Collective.
    pub(crate) fn new(
        system: &'s System<'a>,
        problem: &'s VectorProblem,
        coarse: &'s mut CoarseSolve<'c>,
        auxiliary: &'s mut AuxiliaryCycle<'a>,
        gauge: &'s mut ScalarCycle<'a>,
        monitor: &'s RefCell<&'m mut dyn Monitor>,
    ) -> Self {
        let (space, diameter) = (system.space(), system.model().diameter());
        // A permeable core lowers the stiffness of fields that reach far outside it.
        let softest = system.least_reluctivity();
        let of_w = |sign: f64| {
            system.shared.weights(&system.coefficients, |material| {
                let counts = (system.i_omega * material.kappa).norm() * diameter.powi(2)
                    > NEGLIGIBLE_MASS * softest;
                let mass = if counts { sign * system.i_omega } else { C64::ZERO };
                material.weights(1.0, system.i_omega).scaled(sign.into(), mass)
            })
        };
        let of_m = |sign: f64| system.scaled_weights(C64::ZERO, sign.into());
        Self {
            system,
            problem,
            coarse,
            auxiliary,
            gauge,
            monitor,
            failure: None,
            passes: passes(system),
            weights: [of_w(1.0), of_w(-1.0), of_m(1.0), of_m(-1.0)],
            rows: space.edges.zeros(),
            flux: space.edges.zeros(),
            step: space.edges.zeros(),
            nodal: [space.nodes.zeros(), space.nodes.zeros()],
        }
    }

    /// Sets `out` from the rows of W: the coarse solve, then the auxiliary cycles, each on what
    /// those before it have left. The last one's step is not yet added.
    fn solve_rows(&mut self, out: &mut [C64]) {
        let (operators, minus_w) = (&self.system.shared.operators, &self.weights[1]);
        self.failure = self.failure.take().or(self.coarse.solve(&self.rows, out).err());
        operators.add(minus_w, out, &mut self.rows);
        for cycle in 0..2 * self.passes[0] {
            if cycle > 0 {
                operators.add(minus_w, &self.step, &mut self.rows);
                out.iter_mut().zip(&self.step).for_each(|(out, step)| *out += step);
            }
            if cycle % 2 == 0 {
                self.auxiliary.solve_components(&self.rows, &mut self.step);
            } else {
                self.auxiliary.solve_layers(&self.rows, &mut self.step);
            }
        }
    }

    /// Adds to `out` the gradient that meets what is left of the gauge rows.
    fn correct_gauge(&mut self, out: &mut [C64]) {
        let (basis, [rows, potential]) = (self.system.basis(Nodal::Gauge), &mut self.nodal);
        for pass in 0..self.passes[1] {
            if pass > 0 {
                self.step.fill(C64::ZERO);
                basis.add_gradient(potential, &mut self.step);
                self.system.shared.operators.add(&self.weights[3], &self.step, &mut self.flux);
            }
            basis.divergence(&self.flux, rows);
            self.gauge.apply(rows, potential);
            basis.add_gradient(potential, out);
        }
    }
}

impl PreconditionedSystem for SquareSystem<'_, '_, '_, '_> {
    fn residual(&mut self, x: &[C64], out: &mut [C64]) {
        for ((a, x), guess) in out.iter_mut().zip(x).zip(&self.problem.guess) {
            *a = guess + x;
        }
        self.problem.residual(self.system, out, &mut self.rows, &mut self.flux);
        self.solve_rows(out);
        out.iter_mut().zip(&self.step).for_each(|(out, step)| *out += step);
        self.system.shared.operators.add(&self.weights[3], out, &mut self.flux);
        self.correct_gauge(out);
    }

    fn apply(&mut self, v: &[C64], out: &mut [C64]) {
        let operators = &self.system.shared.operators;
        operators.apply(&self.weights[0], v, &mut self.rows);
        self.solve_rows(out);
        // One product gives the gauge rows of v less those of the correction.
        for ((out, step), v) in out.iter_mut().zip(&mut self.step).zip(v) {
            *out += *step;
            *step = v - *out;
        }
        operators.apply(&self.weights[2], &self.step, &mut self.flux);
        self.correct_gauge(out);
    }

    /// An error on an edge whose mass term is far above the curl term of a typical one weighs that
    /// much more in the energy, and so in Z. Edges across a film are such.
    fn weights(&mut self, _: &[C64]) -> Option<Vec<f64>> {
        let (system, layout) = (self.system, self.system.space().edges.layout());
        let typical = (layout.global_len() as f64).cbrt() / (MU0 * system.model().diameter());
        let heavy = HEAVY_EDGE * typical;
        let masses = &self.auxiliary.masses[..layout.owned()];
        let any_heavy = layout.comm().any(masses.iter().any(|mass| *mass > heavy));
        any_heavy.then(|| masses.iter().map(|mass| (mass / heavy).max(1.0).sqrt()).collect())
    }

    fn interrupted(&mut self) -> bool {
        self.failure.is_some() || self.monitor.borrow_mut().should_stop()
    }
}
