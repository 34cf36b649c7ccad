//! The scalar problem with its preconditioner, as GMRES sees it.

use std::cell::RefCell;

use cotree_linalg::{C64, PreconditionedSystem};

use crate::Monitor;
use crate::islands::classes;
use crate::potentials::Potentials;
use crate::scalar::ScalarCycle;
use crate::steps::ScalarProblem;
use crate::system::System;

pub(crate) struct ScalarSystem<'s, 'a, 'm> {
    system: &'s System<'a>,
    basis: &'s Potentials<'a>,
    cycle: &'s mut ScalarCycle<'a>,
    problem: &'s ScalarProblem,
    monitor: &'s RefCell<&'m mut dyn Monitor>,
    pub(crate) is_weighted: bool,
    nodal: Vec<C64>,
    edges: [Vec<C64>; 2],
}

impl<'s, 'a, 'm> ScalarSystem<'s, 'a, 'm> {
    pub(crate) fn new(
        system: &'s System<'a>,
        problem: &'s ScalarProblem,
        cycle: &'s mut ScalarCycle<'a>,
        monitor: &'s RefCell<&'m mut dyn Monitor>,
    ) -> Self {
        let (space, basis) = (system.space(), system.basis(problem.nodal));
        let (nodal, edges) = (space.nodes.zeros(), [space.edges.zeros(), space.edges.zeros()]);
        Self { system, basis, cycle, problem, monitor, is_weighted: true, nodal, edges }
    }

    fn laplacian(&mut self, potential: &[C64]) {
        let [gradient, flux] = &mut self.edges;
        self.nodal.copy_from_slice(potential);
        gradient.fill(C64::ZERO);
        self.basis.add_gradient(&mut self.nodal, gradient);
        self.system.mass(gradient, flux);
        self.basis.divergence(flux, &mut self.nodal);
    }
}

impl PreconditionedSystem for ScalarSystem<'_, '_, '_> {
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
        if !self.is_weighted || sizes[0] <= 10.0 * self.problem.kappa {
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
