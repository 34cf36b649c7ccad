//! One frequency after another.

use cotree_linalg::{Comm, memory_share};

use crate::discrete::discrete_model::DiscreteModel;
use crate::discrete::discretisation::Discretisation;
use crate::discrete::source_loads::SourceLoads;
use crate::discrete::system::System;
use crate::discrete::timings::Phase;
use crate::outcome::error::SolveError;
use crate::outcome::monitor::Monitor;
use crate::outcome::results::Solution;
use crate::post::reaction::estimated_solution;
use crate::precondition::family::Preconditioner;
use crate::problem::settings::{LinearSolver, Settings};
use crate::solve::backend::LinearBackend;
use crate::solve::direct::Direct;
use crate::solve::excitation::{Effort, Excitation, ExcitationSolver};
use crate::solve::iterative::Iterative;
use crate::solve::ladder::Ladder;
use crate::sweep::starts::Starts;

/// Solves a model, and keeps from one frequency to the next all that does not depend on it.
pub struct Solver<'a> {
    pub(crate) discrete: DiscreteModel<'a>,
    pub(crate) ports: PortSolver<'a>,
}

/// What solving the excitations of a [`System`] keeps between frequencies.
pub(crate) struct PortSolver<'a> {
    /// None with the direct solver.
    preconditioner: Option<Preconditioner<'a>>,
    ladder: Ladder,
    pub(crate) across: Option<Comm>,
    starts: Starts,
    /// Whether each solution becomes one of the `starts`.
    keeps_starts: bool,
}

impl<'a> Solver<'a> {
    /// Builds the tree and the operators. Collective.
    pub fn new(
        discretisation: &'a Discretisation<'a>,
        settings: Settings,
    ) -> Result<Self, SolveError> {
        discretisation.model.check_size(discretisation.comm().size(), &settings)?;
        discretisation.fault.clone().map_or(Ok(()), Err)?;
        let discrete = DiscreteModel::new(discretisation, settings);
        let preconditioner = (settings.solver == LinearSolver::Gmres).then(|| {
            discrete.timings.time(Phase::Operators, || Preconditioner::new(discretisation))
        });
        let ladder = Ladder::new(memory_share(discretisation.comm()));
        let (across, starts, keeps_starts) = Default::default();
        Ok(Self {
            discrete,
            ports: PortSolver { preconditioner, ladder, across, starts, keeps_starts },
        })
    }

    /// Shares the ports among groups of ranks. The groups must be of one size, each with its own
    /// solver of the same model, and `across` must join their equal ranks. All later calls are
    /// collective over all groups, and each group gets the whole solution.
    pub fn share_ports(&mut self, across: Comm) {
        self.ports.across = Some(across);
    }

    /// Sets the bytes that this rank may use. If GMRES stalls, the solver turns to the direct one only
    /// if that is expected to fit. By default the solver's ranks divide among themselves all that
    /// their nodes and control groups allow, which is too much if other ranks run beside them.
    pub fn limit_memory(&mut self, bytes: u64) {
        self.ports.ladder.memory = bytes as f64;
    }

    /// The solutions from which the next solve at each of their frequencies starts.
    #[doc(hidden)]
    pub fn starts(&mut self) -> &mut Starts {
        &mut self.ports.starts
    }

    /// [`Solver::solve`], whose solution is kept among the [`Solver::starts`]. Collective.
    #[doc(hidden)]
    pub fn solve_and_keep(
        &mut self,
        hertz: f64,
        monitor: &mut dyn Monitor,
    ) -> Result<Solution, SolveError> {
        self.ports.keeps_starts = self.ports.preconditioner.is_some();
        let solution = self.solve(hertz, monitor);
        self.ports.keeps_starts = false;
        solution
    }

    /// This rank's seconds by phase so far.
    pub fn timings(&self) -> Vec<(&'static str, f64)> {
        self.discrete.timings.seconds()
    }

    /// Solves both steps for every port, and drives them as the problem says. Collective.
    pub fn solve(&mut self, hertz: f64, monitor: &mut dyn Monitor) -> Result<Solution, SolveError> {
        let (discrete, discretisation) = (&self.discrete, self.discrete.discretisation);
        discretisation.model.check_frequency(hertz)?;
        let mut source =
            discrete.timings.time(Phase::Sources, || SourceLoads::new(discretisation, hertz))?;
        let system = discrete.timings.time(Phase::Operators, || System::new(discrete, hertz));
        let (excitations, effort) = self.ports.excite(&system, &mut source, monitor)?;
        estimated_solution(&system, &excitations, &source, effort)
    }
}

impl PortSolver<'_> {
    /// One excitation for each port, then one for the source if there is any. Collective.
    pub(crate) fn excite(
        &mut self,
        system: &System<'_>,
        source: &mut SourceLoads,
        monitor: &mut dyn Monitor,
    ) -> Result<(Vec<Excitation>, Effort), SolveError> {
        system.discrete.discretisation.winding_warnings().for_each(|text| monitor.warning(&text));
        let (group, groups) =
            self.across.as_ref().map_or((0, 1), |across| (across.rank(), across.size()));
        let mut backend: Box<dyn LinearBackend> = match &self.preconditioner {
            Some(preconditioner) => {
                Box::new(Iterative::new(system, preconditioner, &mut self.ladder))
            }
            None => Box::new(Direct::new(system)),
        };
        let gaps = system.gap_sources();
        let mut solver = ExcitationSolver {
            gaps: &gaps,
            system,
            backend: backend.as_mut(),
            monitor,
            effort: Effort::default(),
        };
        let mut starts = self.starts.take(system.hertz);
        let own = |port| {
            solver.backend.start_from(starts.next());
            if port % groups == group { solver.mode(port) } else { Ok(Excitation::zero(system)) }
        };
        let solved = (0..system.ports.len()).map(own).collect::<Result<Vec<_>, _>>().and_then(
            |mut excitations| {
                if source.current.is_some() || source.charge.is_some() {
                    solver.backend.start_from(None);
                    excitations.push(solver.source(source)?);
                }
                Ok(excitations)
            },
        );
        let mut effort = solver.effort;
        if let (Ok(excitations), true) = (&solved, self.keeps_starts) {
            drop(backend);
            self.starts.keep(system.hertz, &excitations[..system.ports.len()]);
        }
        let Some(across) = &self.across else { return Ok((solved?, effort)) };

        let mut excitations = agree(across, solved)?;
        for (port, excitation) in excitations.iter_mut().take(system.ports.len()).enumerate() {
            excitation.parts().into_iter().for_each(|part| across.broadcast(port % groups, part));
        }
        effort.share(across);
        Ok((excitations, effort))
    }
}

/// Makes one group's failure that of all.
fn agree<T>(across: &Comm, result: Result<T, SolveError>) -> Result<T, SolveError> {
    let failure = result.as_ref().err().filter(|error| !matches!(error, SolveError::Stopped));
    let (diverged, stopped) = (failure.is_some_and(SolveError::diverged), result.is_err());
    if let Some(message) = across.first_error(failure.map(ToString::to_string)) {
        return Err(SolveError::InGroup { message, diverged: across.any(diverged) });
    }
    if across.any(stopped) { Err(SolveError::Stopped) } else { result }
}
