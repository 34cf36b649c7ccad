//! The two steps for one unit excitation: a mode of the ports, or the source.

use cotree_linalg::{C64, Comm, Traffic, modulus};

use crate::discrete::equations::{ScalarFeed, ScalarProblem, VectorProblem, shielded_guess};
use crate::discrete::port_loads::{GapSource, Lift};
use crate::discrete::source_loads::SourceLoads;
use crate::discrete::system::{Nodal, System};
use crate::discrete::vectors::{add_scaled, dot, norm, owned_dot};
use crate::model::ports::Feed;
use crate::outcome::error::SolveError;
use crate::outcome::monitor::Monitor;
use crate::outcome::results::Iterations;
use crate::solve::backend::LinearBackend;

/// A warning is given if this share of a source current has to be left out. Less than that arises
/// from quadrature alone, where the outline of a source cuts through elements.
const NOTABLE_DIVERGENCE: f64 = 0.02;

/// The potentials of one excitation, as local fields.
pub(crate) struct Excitation {
    pub(crate) phi: Vec<C64>,
    /// As [`crate::discrete::series`] stores it.
    pub(crate) gradient: Vec<C64>,
    pub(crate) a: Vec<C64>,
    /// By port: the series voltage of a port in metal, and the voltage that φ has across a mode of the
    /// ports across gaps. The others have zero.
    pub(crate) across: Vec<C64>,
}

/// What the solves have cost.
#[derive(Default, Clone)]
pub(crate) struct Effort {
    pub(crate) iterations: Iterations,
    pub(crate) residuals: Vec<f64>,
    pub(crate) traffic: Traffic,
}

impl Excitation {
    pub(crate) fn zero(system: &System<'_>) -> Self {
        let space = system.space();
        let across = vec![C64::ZERO; system.ports.len()];
        Self {
            phi: space.nodes.zeros(),
            gradient: space.edges.zeros(),
            a: space.edges.zeros(),
            across,
        }
    }

    pub(crate) fn parts(&mut self) -> [&mut Vec<C64>; 4] {
        [&mut self.phi, &mut self.gradient, &mut self.a, &mut self.across]
    }

    /// e = grad φ + iωA, which is −E, as the metal of the ports has it.
    pub(crate) fn electric(&self, i_omega: C64) -> Vec<C64> {
        self.gradient.iter().zip(&self.a).map(|(gradient, a)| gradient + i_omega * a).collect()
    }

    pub(crate) fn add(&mut self, factor: C64, other: &Self) {
        for (sum, addend) in
            self.parts().into_iter().zip([&other.phi, &other.gradient, &other.a, &other.across])
        {
            add_scaled(sum, factor, addend);
        }
    }
}

impl Effort {
    /// Takes the largest counts of all groups that share the ports. Collective.
    pub(crate) fn share(&mut self, across: &Comm) {
        let all = across.all_gather(&[[self.iterations.eqs, self.iterations.maxwell]]);
        let slowest = (0..all.len()).max_by_key(|&group| all[group][1]).unwrap_or(0);
        across.broadcast(slowest, &mut self.residuals);
        self.iterations = Iterations {
            eqs: all.iter().map(|counts| counts[0]).max().unwrap_or(0),
            maxwell: all[slowest][1],
        };
    }
}

/// Solves excitations at one frequency. All its calls are collective.
pub(crate) struct ExcitationSolver<'s> {
    pub(crate) system: &'s System<'s>,
    pub(crate) backend: &'s mut dyn LinearBackend,
    pub(crate) monitor: &'s mut dyn Monitor,
    pub(crate) effort: Effort,
    pub(crate) gaps: &'s [GapSource],
}

impl ExcitationSolver<'_> {
    /// A unit voltage or a unit current in one mode.
    pub(crate) fn mode(&mut self, mode: usize) -> Result<Excitation, SolveError> {
        let system = self.system;
        let mut excitation = match system.ports.by_voltage(mode) {
            true => self.by_voltage(mode)?,
            false => self.by_current(mode)?,
        };
        // At 0 Hz the exact potentials are real, for an amplitude that keeps them finite. Once they are,
        // the imaginary part of a reaction is ω times its derivative, which gives L and C.
        let is_real = system.ports.natural_amplitude(mode) == C64::ONE;
        if system.hertz == 0.0 && !(is_real && system.model().problem().has_superconductor()) {
            let values = excitation.parts().into_iter().flatten();
            values.for_each(|value| if is_real { value.im = 0.0 } else { value.re = 0.0 });
        }
        Ok(excitation)
    }

    fn by_voltage(&mut self, mode: usize) -> Result<Excitation, SolveError> {
        let (system, edges) = (self.system, &self.system.space().edges);
        let (basis, lift, mut load) =
            (system.basis(Nodal::Scalar), system.lift(mode), edges.zeros());
        system.mass_in_series(&lift.gradient, &lift.across, &mut load);
        negate(&mut load);
        let kappa = match system.model().ports[mode].feed {
            Feed::Terminal => basis.islands.list[basis.islands.mode(mode)].outer_kappa,
            _ => largest_kappa(system, &lift),
        };
        let feed = Some(ScalarFeed::Voltage(&lift));
        let mut potential = self.solenoidal_potential(Nodal::Scalar, &load, kappa, feed)?;
        self.keep_real(mode, &mut potential);
        let Lift { phi, gradient, across } = lift;
        let mut excitation = Excitation { phi, gradient, a: edges.zeros(), across };
        self.add_potential(&mut excitation, potential);
        if system.ports.is_static(mode) {
            return Ok(excitation);
        }

        let (guess, absorbs_defect) = shielded_guess(system, &excitation.gradient);
        let reaction_at_rest = Some(self.draw_current(&excitation, &mut load));
        excitation.a =
            self.vector(VectorProblem { load, absorbs_defect, guess, reaction_at_rest })?;
        Ok(excitation)
    }

    fn by_current(&mut self, mode: usize) -> Result<Excitation, SolveError> {
        let (system, space) = (self.system, self.system.space());
        let (mut excitation, mut load) = (Excitation::zero(system), space.edges.zeros());
        system.add_current(mode, &mut load);
        let mut reaction = -system.ports.series[mode];
        if let Some(gap) = self.gaps.iter().find(|gap| gap.mode == mode) {
            let mut rows = space.nodes.zeros();
            gap.rows.add_to(&mut rows, C64::ONE);
            // The current meets no resistance if both ends lie on one perfect conductor.
            if let Some(kappa) = limiting_kappa(system, &rows) {
                let feed = Some(ScalarFeed::Current(&load));
                let mut potential =
                    self.scalar(ScalarProblem { nodal: Nodal::Scalar, rows, kappa, feed })?;
                self.keep_real(mode, &mut potential);
                self.add_potential(&mut excitation, potential);
            }
            if system.ports.is_static(mode) {
                return Ok(excitation);
            }
            let mut drawn = space.edges.zeros();
            reaction += self.draw_current(&excitation, &mut drawn) - 2.0 * excitation.across[mode];
            add_scaled(&mut load, C64::ONE, &drawn);
        }
        excitation.a = self.plain_vector(load, Some(reaction))?;
        Ok(excitation)
    }

    /// At 0 Hz a superconductor's current needs a potential in iω, or else an A in 1 / iω, so not all can be
    /// made real. It is enough to do that for a mode's potential of step 1 outside the superconductors.
    fn keep_real(&self, mode: usize, potential: &mut [C64]) {
        let system = self.system;
        let is_real = system.hertz == 0.0 && system.ports.natural_amplitude(mode) == C64::ONE;
        if is_real && system.model().problem().has_superconductor() {
            // Only a superconductor has a |κ| above one over the tiny ω.
            let rows = potential.iter_mut().zip(system.row_scales(Nodal::Scalar));
            rows.filter(|(_, scale)| *scale > system.i_omega.im)
                .for_each(|(value, _)| value.im = 0.0);
        }
    }

    /// Adds a potential in the basis of step 1 to an excitation that has at most a lift.
    fn add_potential(&self, excitation: &mut Excitation, mut potential: Vec<C64>) {
        let basis = self.system.basis(Nodal::Scalar);
        for gap in self.gaps {
            excitation.across[gap.mode] = gap.voltage(self.system, &excitation.phi, &potential);
        }
        basis.add_gradient(&mut potential, &mut excitation.gradient);
        add_scaled(&mut excitation.phi, C64::ONE, &basis.values(potential, None));
    }

    /// Sets `load` to −M(κ) times the gradient of φ, and returns the gradient's product with M.
    fn draw_current(&self, excitation: &Excitation, load: &mut [C64]) -> C64 {
        let (space, Excitation { gradient, across, .. }) = (self.system.space(), excitation);
        let tested = self.system.mass_in_series(gradient, across, load);
        let mut reaction = [owned_dot(&space.edges, gradient, load) + dot(across, &tested)];
        space.comm().sum(&mut reaction);
        negate(load);
        reaction[0]
    }

    /// Solves for the impressed charge and current. On return, `loads` has the current that really acts,
    /// which is the one that agrees with the charge. The reactions then need only that current.
    pub(crate) fn source(&mut self, loads: &mut SourceLoads) -> Result<Excitation, SolveError> {
        let system = self.system;
        let kappa = system
            .coefficients
            .iter()
            .map(|material| material.kappa.norm())
            .fold(f64::INFINITY, f64::min);
        let mut excitation = Excitation::zero(system);
        if let Some(charge) = &loads.charge {
            let basis = system.basis(Nodal::Scalar);
            let rows = basis.test(charge).into_iter().map(|row| system.i_omega * row).collect();
            let potential =
                self.scalar(ScalarProblem { nodal: Nodal::Scalar, rows, kappa, feed: None })?;
            self.add_potential(&mut excitation, potential);
        }
        let Some(current) = &mut loads.current else { return Ok(excitation) };

        // The square system has no tree rows, so a load with a divergence would give an answer that depends
        // on the tree. The part with a divergence is therefore removed first.
        let (mut load, mut correction, mut share) = self.unbalanced(&excitation, current, kappa)?;
        // In open space a current that ends is an antenna's, and leaves its charge there.
        let problem = system.model().problem();
        let may_charge =
            problem.open.is_some() && problem.charge_density.is_none() && system.hertz > 0.0;
        if may_charge && share > NOTABLE_DIVERGENCE {
            let potential = self.solenoidal_potential(Nodal::Scalar, &load, kappa, None)?;
            self.add_potential(&mut excitation, potential);
            (load, correction, share) = self.unbalanced(&excitation, current, kappa)?;
        }
        if share > NOTABLE_DIVERGENCE {
            self.monitor.warning(&format!(
                "at {} Hz, {:.0} % of the source current has a divergence that the charge density does not \
                 match, or has no return path; that part is left out",
                system.hertz,
                100.0 * share
            ));
        }
        add_scaled(&mut load, C64::ONE, &correction);
        add_scaled(current, C64::ONE, &correction);
        loads.charge = None;
        excitation.a = self.plain_vector(load, None)?;
        Ok(excitation)
    }

    /// The load of a source `current` with the current of the excitation's φ, what must be added to make
    /// that solenoidal, and the size of the addition beside the source.
    fn unbalanced(
        &mut self,
        excitation: &Excitation,
        current: &[C64],
        kappa: f64,
    ) -> Result<(Vec<C64>, Vec<C64>, f64), SolveError> {
        let (system, edges) = (self.system, &self.system.space().edges);
        let mut load = self.current_of(&excitation.gradient);
        add_scaled(&mut load, C64::ONE, current);
        let mut gradient = edges.zeros();
        system.basis(Nodal::Gauge).add_gradient(
            &mut self.solenoidal_potential(Nodal::Gauge, &load, kappa, None)?,
            &mut gradient,
        );
        let correction = self.current_of(&gradient);
        let share = norm(edges, correction.iter().copied()) / norm(edges, current.iter().copied());
        Ok((load, correction, share))
    }

    /// The load −M(κ) `gradient`.
    fn current_of(&self, gradient: &[C64]) -> Vec<C64> {
        let mut load = self.system.space().edges.zeros();
        self.system.mass(gradient, &mut load);
        negate(&mut load);
        load
    }

    /// The potential whose current makes that of `load` solenoidal.
    fn solenoidal_potential(
        &mut self,
        nodal: Nodal,
        load: &[C64],
        kappa: f64,
        feed: Option<ScalarFeed<'_>>,
    ) -> Result<Vec<C64>, SolveError> {
        let mut rows = self.system.space().nodes.zeros();
        self.system.basis(nodal).divergence(load, &mut rows);
        self.scalar(ScalarProblem { nodal, rows, kappa, feed })
    }

    fn scalar(&mut self, problem: ScalarProblem<'_>) -> Result<Vec<C64>, SolveError> {
        let solved = self.backend.scalar(problem, self.monitor)?;
        self.effort.iterations.eqs = self.effort.iterations.eqs.max(solved.residuals.len());
        Ok(solved.values)
    }

    fn plain_vector(
        &mut self,
        load: Vec<C64>,
        reaction_at_rest: Option<C64>,
    ) -> Result<Vec<C64>, SolveError> {
        self.vector(VectorProblem {
            load,
            absorbs_defect: false,
            guess: self.system.space().edges.zeros(),
            reaction_at_rest,
        })
    }

    fn vector(&mut self, problem: VectorProblem) -> Result<Vec<C64>, SolveError> {
        let solved = self.backend.vector(problem, self.monitor)?;
        if solved.residuals.len() >= self.effort.iterations.maxwell {
            self.effort.iterations.maxwell = solved.residuals.len();
            (self.effort.residuals, self.effort.traffic) = (solved.residuals, solved.traffic);
        }
        Ok(solved.values)
    }
}

fn negate(load: &mut [C64]) {
    load.iter_mut().for_each(|value| *value = -*value);
}

/// The largest |κ| of the media in which a lift has a gradient. Collective.
fn largest_kappa(system: &System<'_>, lift: &Lift) -> f64 {
    let energies = system.discrete.energies(&lift.gradient, &lift.gradient, &lift.across);
    let touched = system.coefficients.iter().zip(energies).filter(|(_, energy)| energy[1] > 0.0);
    let mut largest = [touched.map(|(of, _)| modulus(of.kappa)).fold(0.0, f64::max)];
    system.space().comm().max(&mut largest);
    largest[0]
}

/// The least |κ| that the currents in some rows of step 1 must enter; none if all are zero. Collective.
fn limiting_kappa(system: &System<'_>, rows: &[C64]) -> Option<f64> {
    let fed =
        rows.iter().zip(system.row_scales(Nodal::Scalar)).filter(|(row, _)| **row != C64::ZERO);
    let mut largest = [fed.map(|(_, scale)| scale).fold(0.0, f64::max)];
    system.space().comm().max(&mut largest);
    (largest[0] > 0.0).then(|| 1.0 / largest[0])
}
