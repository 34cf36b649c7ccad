//! The scalar problem with its preconditioner, as GMRES sees it.

use std::cell::RefCell;

use cotree_linalg::{C64, PreconditionedSystem};

use crate::discrete::equations::{ScalarFeed, ScalarProblem, shielded_guess};
use crate::discrete::island_basis::IslandBasis;
use crate::discrete::system::System;
use crate::discrete::vectors::{add_scaled, dot, owned_dot};
use crate::model::islands::tiers;
use crate::outcome::monitor::{Monitor, Step};
use crate::precondition::stages::Stages;
use crate::solve::witness::Witness;

/// The norm is weighted only if some |κ| is this many times the one that limits the currents. With
/// less contrast, the plain norm already sees every tier.
const WEIGHTED_CONTRAST: f64 = 10.0;

pub(crate) struct ScalarSystem<'s, 'a, 'm> {
    system: &'s System<'a>,
    basis: &'s IslandBasis<'a>,
    stages: &'s mut Stages<'a>,
    problem: &'s ScalarProblem<'s>,
    monitor: &'s RefCell<&'m mut dyn Monitor>,
    pub(crate) is_weighted: bool,
    pub(crate) patience: Option<usize>,
    nodal: Vec<C64>,
    edges: [Vec<C64>; 2],
}

impl<'s, 'a, 'm> ScalarSystem<'s, 'a, 'm> {
    pub(crate) fn new(
        system: &'s System<'a>,
        problem: &'s ScalarProblem<'s>,
        stages: &'s mut Stages<'a>,
        monitor: &'s RefCell<&'m mut dyn Monitor>,
    ) -> Self {
        let (space, basis) = (system.space(), system.basis(problem.nodal));
        let (nodal, edges) = (space.nodes.zeros(), [space.edges.zeros(), space.edges.zeros()]);
        Self {
            system,
            basis,
            stages,
            problem,
            monitor,
            is_weighted: true,
            patience: None,
            nodal,
            edges,
        }
    }

    /// Sets `self.nodal` to the rows of the residual.
    fn set_rows(&mut self, x: &[C64]) {
        self.system.laplacian(self.problem.nodal, x, &mut self.nodal, &mut self.edges);
        self.nodal.iter_mut().zip(&self.problem.rows).for_each(|(row, given)| *row = given - *row);
    }

    /// This rank's terms of the reaction of a potential, with the problem's feed. It overwrites
    /// `self.nodal`, and leaves the gradient and the total current in `self.edges`.
    fn reaction(&mut self, potential: &[C64]) -> C64 {
        let (system, [gradient, flux]) = (self.system, &mut self.edges);
        let (space, no_voltages) = (system.space(), vec![C64::ZERO; system.ports.len()]);
        let across = match self.problem.feed {
            Some(ScalarFeed::Voltage(lift)) => {
                gradient.copy_from_slice(&lift.gradient);
                &lift.across
            }
            _ => {
                gradient.fill(C64::ZERO);
                &no_voltages
            }
        };
        self.nodal.copy_from_slice(potential);
        self.basis.add_gradient(&mut self.nodal, gradient);
        let tested = system.mass_in_series(gradient, across, flux);
        let energy = owned_dot(&space.edges, gradient, flux) + dot(across, &tested);
        let Some(ScalarFeed::Current(current)) = self.problem.feed else { return energy };
        add_scaled(flux, -C64::ONE, current);
        energy - 2.0 * owned_dot(&space.nodes, potential, &self.problem.rows)
    }

    /// Sets `out` from the rows in `self.nodal`.
    fn precondition(&mut self, out: &mut [C64]) {
        self.stages.solve_scalar(
            self.system,
            self.problem.nodal,
            &mut self.nodal,
            out,
            &mut self.edges,
        );
    }
}

impl PreconditionedSystem for ScalarSystem<'_, '_, '_> {
    fn residual(&mut self, x: &[C64], out: &mut [C64]) {
        self.set_rows(x);
        self.precondition(out);
    }

    fn residual_and_doubt(&mut self, x: &[C64], change: &[C64], out: &mut [C64]) -> f64 {
        let (system, ScalarProblem { nodal, feed, .. }) = (self.system, self.problem);
        let mut witness = Witness::default();
        witness.reaction = self.reaction(x);
        witness.by_current = matches!(feed, Some(ScalarFeed::Current(_)));
        if witness.by_current || (feed.is_some() && !shielded_guess(system, &self.edges[0]).1) {
            let [balanced, flux] = &mut self.edges;
            balanced.copy_from_slice(flux);
            system.discrete.tree.balance(balanced);
            let owned = balanced[..system.space().edges.layout().owned()].iter();
            witness.add_defect(system, owned.zip(&*flux).map(|(after, before)| after - before));
        }
        system.laplacian(*nodal, change, &mut self.nodal, &mut self.edges);
        witness.change = owned_dot(&system.space().nodes, change, &self.nodal);
        self.set_rows(x);
        witness.change += 2.0 * owned_dot(&system.space().nodes, change, &self.nodal);
        witness.add_nodal_rows(system, *nodal, &self.nodal, C64::ONE);
        self.precondition(out);
        witness.doubt(system, Step::Eqs, feed.map(|_| C64::ZERO))
    }

    fn patience(&self) -> Option<usize> {
        self.patience
    }

    fn apply(&mut self, v: &[C64], out: &mut [C64]) {
        self.system.laplacian(self.problem.nodal, v, &mut self.nodal, &mut self.edges);
        self.precondition(out);
    }

    /// In a good conductor the potential varies very little, yet that variation carries the current. These
    /// weights give each tier of κ the same accuracy relative to its own variation.
    fn weights(&mut self, estimate: &[C64]) -> Option<Vec<f64>> {
        let (tier_of, sizes) = tiers(&self.system.coefficients);
        if !self.is_weighted || sizes[0] <= WEIGHTED_CONTRAST * self.problem.kappa {
            return None;
        }
        let nodes = &self.system.space().nodes;
        let mut tier = self.system.spread_best(nodes, |region| tier_of[region]);
        tier.truncate(nodes.layout().owned());
        self.basis
            .floating
            .iter()
            .filter_map(|indicator| indicator.anchor)
            .for_each(|anchor| tier[anchor] = sizes.len() - 1);
        let mut sums = vec![0.0; 2 * sizes.len()];
        for (&tier, value) in tier.iter().zip(estimate) {
            sums[2 * tier] += value.norm_sqr();
            sums[2 * tier + 1] += 1.0;
        }
        nodes.layout().comm().sum(&mut sums);
        let means: Vec<f64> = sums.chunks(2).map(|sum| (sum[0] / sum[1].max(1.0)).sqrt()).collect();
        let largest = means.iter().copied().fold(0.0, f64::max);
        let weight = |tier: usize| {
            1.0 / (means[tier] / largest).max(self.problem.kappa / sizes[tier]).min(1.0)
        };
        (largest > 0.0).then(|| tier.into_iter().map(weight).collect())
    }

    fn interrupted(&mut self) -> bool {
        self.stages.has_failed() || self.monitor.borrow_mut().should_stop()
    }
}
