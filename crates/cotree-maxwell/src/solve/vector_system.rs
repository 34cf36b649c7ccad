//! The square tree-cotree system of step 2 with its preconditioner, as GMRES sees it.
//!
//! A residual is kept in two vectors. `rows` has the rows of W, and the divergence of `flux` gives the
//! gauge rows. The tree rows of W are not equations of the square system, but the preconditioner needs
//! them. In a true residual, tree balancing recovers them from the other rows. A product with the matrix
//! gives them directly.
//!
//! GMRES solves for the difference from the problem's guess, so the tolerance is relative to that.

use std::cell::RefCell;

use cotree_fem::Weights;
use cotree_linalg::{C64, PreconditionedSystem, modulus};

use crate::discrete::equations::VectorProblem;
use crate::discrete::system::{Nodal, System};
use crate::discrete::vectors::owned_dot;
use crate::outcome::monitor::{Monitor, Step};
use crate::precondition::stages::{Stages, VectorStages};
use crate::problem::material::MU0;
use crate::solve::witness::Witness;

/// In the products between two true residuals, W leaves out a mass term whose (wavenumber × model
/// size)² is below this, which saves most of the cost in air. A larger value would change the
/// products by more than the tightest tolerance, and cost a restart.
const NEGLIGIBLE_MASS: f64 = 1e-11;
/// An edge counts more in the norm once its mass term is this many times a typical edge's curl-curl
/// term. A smaller value makes R more accurate at a given tolerance, and takes more iterations.
const HEAVY_EDGE: f64 = 100.0;

pub(crate) struct VectorSystem<'s, 'a, 'm> {
    system: &'s System<'a>,
    problem: &'s VectorProblem,
    vector: &'s mut VectorStages<'a>,
    gauge: &'s mut Stages<'a>,
    monitor: &'s RefCell<&'m mut dyn Monitor>,
    pub(crate) patience: Option<usize>,
    /// Of W, −W, M and −M.
    weights: [Vec<Weights>; 4],
    /// `rows`, and room for one more edge vector.
    edges: [Vec<C64>; 2],
    flux: Vec<C64>,
    nodal: [Vec<C64>; 2],
}

impl<'s, 'a, 'm> VectorSystem<'s, 'a, 'm> {
    pub(crate) fn new(
        system: &'s System<'a>,
        problem: &'s VectorProblem,
        vector: &'s mut VectorStages<'a>,
        gauge: &'s mut Stages<'a>,
        monitor: &'s RefCell<&'m mut dyn Monitor>,
    ) -> Self {
        let (space, diameter) = (system.space(), system.model().wave_extent(system.hertz));
        // The mass term is held against the smallest ν of all regions, because a permeable core
        // lowers the curl-curl energy of fields that reach far outside it.
        let softest = system.least_reluctivity();
        let of_w = |sign: f64| {
            let weights = system.weights.iter().enumerate().map(|(medium, weights)| {
                let counts = system.coefficients.get(medium).is_some_and(|material| {
                    modulus(system.i_omega * material.kappa) * diameter.powi(2)
                        > NEGLIGIBLE_MASS * softest
                });
                weights.scaled(sign.into(), if counts { sign * system.i_omega } else { C64::ZERO })
            });
            weights.collect()
        };
        let of_m = |sign: f64| system.scaled_weights(C64::ZERO, sign.into());
        Self {
            system,
            problem,
            vector,
            gauge,
            monitor,
            patience: None,
            weights: [of_w(1.0), of_w(-1.0), of_m(1.0), of_m(-1.0)],
            edges: [space.edges.zeros(), space.edges.zeros()],
            flux: space.edges.zeros(),
            nodal: [space.nodes.zeros(), space.nodes.zeros()],
        }
    }

    /// Sets `a` to the guess plus `x`, and `rows` and `flux` to its residual.
    fn set_rows(&mut self, x: &[C64], a: &mut [C64]) {
        for ((a, x), guess) in a.iter_mut().zip(x).zip(&self.problem.guess) {
            *a = guess + x;
        }
        self.problem.residual(self.system, a, &mut self.edges[0], &mut self.flux);
    }

    /// The witness of `a`, whose residual is set. The reaction is that at rest plus
    /// iω (aᵀ W a − 2 aᵀ load).
    fn witness(&mut self, a: &[C64], change: &[C64]) -> Witness {
        let (system, [rows, product]) = (self.system, &mut self.edges);
        let (edges, i_omega) = (&system.space().edges, system.i_omega);
        let mut witness = Witness::default();
        witness.reaction =
            -i_omega * (owned_dot(edges, a, &self.problem.load) + owned_dot(edges, a, rows));
        system.discrete.operators.apply(&self.weights[0], change, product);
        witness.change =
            i_omega * (owned_dot(edges, change, product) + 2.0 * owned_dot(edges, change, rows));

        if self.vector.reach_all {
            return witness;
        }
        let length = system.typical_length();
        let curls: Vec<f64> =
            system.coefficients.iter().map(|of| modulus(of.reluctivity) / length).collect();
        let curls = system.spread_best(edges, |region| curls[region]);
        for edge in (0..edges.layout().owned()).filter(|&edge| !system.discrete.on_wall[edge]) {
            let diagonal = C64::new(curls[edge], self.vector.masses[edge]);
            witness.add_row(i_omega * rows[edge] * rows[edge] / diagonal);
        }
        system.basis(Nodal::Gauge).divergence(&self.flux, &mut self.nodal[0]);
        witness.add_nodal_rows(system, Nodal::Gauge, &self.nodal[0], i_omega);
        witness
    }

    /// Sets `out` from the residual, which it overwrites.
    fn precondition(&mut self, out: &mut [C64]) {
        self.solve_rows(out);
        self.system.discrete.operators.add(&self.weights[3], out, &mut self.flux);
        self.correct_gauge(out);
    }

    /// Sets `out` to an approximate solution for the rows of W. It may be off by any gradient.
    fn solve_rows(&mut self, out: &mut [C64]) {
        let (operators, [rows, scratch]) = (&self.system.discrete.operators, &mut self.edges);
        let subtract =
            |field: &[C64], rows: &mut [C64]| operators.add(&self.weights[1], field, rows);
        self.vector.stages.solve(rows, out, scratch, subtract);
    }

    /// Adds to `out` the gradient that meets what is left of the gauge rows.
    fn correct_gauge(&mut self, out: &mut [C64]) {
        let (basis, [rows, potential]) = (self.system.basis(Nodal::Gauge), &mut self.nodal);
        for pass in 0..self.vector.gauge_passes {
            if pass > 0 {
                let gradient = &mut self.edges[1];
                gradient.fill(C64::ZERO);
                basis.add_gradient(potential, gradient);
                self.system.discrete.operators.add(&self.weights[3], gradient, &mut self.flux);
            }
            basis.divergence(&self.flux, rows);
            self.gauge.solve_scalar(self.system, Nodal::Gauge, rows, potential, &mut self.edges);
            basis.add_gradient(potential, out);
        }
    }
}

impl PreconditionedSystem for VectorSystem<'_, '_, '_> {
    fn residual(&mut self, x: &[C64], out: &mut [C64]) {
        self.set_rows(x, out);
        self.precondition(out);
    }

    fn residual_and_doubt(&mut self, x: &[C64], change: &[C64], out: &mut [C64]) -> f64 {
        self.set_rows(x, out);
        let witness = self.witness(out, change);
        self.precondition(out);
        witness.doubt(self.system, Step::Maxwell, self.problem.reaction_at_rest)
    }

    fn patience(&self) -> Option<usize> {
        self.patience
    }

    fn apply(&mut self, v: &[C64], out: &mut [C64]) {
        let operators = &self.system.discrete.operators;
        operators.apply(&self.weights[0], v, &mut self.edges[0]);
        self.solve_rows(out);
        // The gauge rows of v, less those of the correction so far, take only one product.
        for ((difference, out), v) in self.edges[1].iter_mut().zip(&*out).zip(v) {
            *difference = v - out;
        }
        operators.apply(&self.weights[2], &self.edges[1], &mut self.flux);
        self.correct_gauge(out);
    }

    /// Where an edge's mass term is far above a typical edge's curl-curl term, as across a thin film, an
    /// error there changes the energy, and so Z, by that much more. Such edges get a larger weight.
    fn weights(&mut self, _: &[C64]) -> Option<Vec<f64>> {
        let (system, layout) = (self.system, self.system.space().edges.layout());
        let typical = (layout.global_len() as f64).cbrt() / (MU0 * system.model().diameter());
        let heavy = HEAVY_EDGE * typical;
        let masses = &self.vector.masses[..layout.owned()];
        let any_heavy = layout.comm().any(masses.iter().any(|mass| *mass > heavy));
        any_heavy.then(|| masses.iter().map(|mass| (mass / heavy).max(1.0).sqrt()).collect())
    }

    fn interrupted(&mut self) -> bool {
        self.vector.stages.has_failed()
            || self.gauge.has_failed()
            || self.monitor.borrow_mut().should_stop()
    }
}
