//! One frequency after another.

use cotree_linalg::Comm;

use crate::coarse::CoarseSolve;
use crate::direct::Direct;
use crate::excitation::{Effort, Excitation, TwoSteps};
use crate::iterative::Iterative;
use crate::sources::SourceLoads;
use crate::steps::Steps;
use crate::system::{Shared, System};
use crate::timings::Phase;
use crate::{Discretisation, LinearSolver, Monitor, Settings, Solution, SolveError, reaction};

/// Solves a model, and keeps from one frequency to the next all that does not depend on it.
pub struct Solver<'a> {
    pub(crate) shared: Shared<'a>,
    pub(crate) ports: PortSolver<'a>,
}

/// What solving the excitations of a [`System`] keeps between frequencies.
pub(crate) struct PortSolver<'a> {
    discretisation: &'a Discretisation<'a>,
    coarse: Option<CoarseSolve<'a>>,
    pub(crate) across: Option<Comm>,
}

impl<'a> Solver<'a> {
    /// Builds the tree and the operators. Collective.
    pub fn new(
        discretisation: &'a Discretisation<'a>,
        settings: Settings,
    ) -> Result<Self, SolveError> {
        discretisation.model.check_size(discretisation.comm().size(), &settings)?;
        let ports = PortSolver { discretisation, coarse: None, across: None };
        Ok(Self { shared: Shared::new(discretisation, settings), ports })
    }

    /// Shares the ports among groups of ranks. The groups must be of one size, each with its own
    /// solver of the same model, and `across` must join their equal ranks. All later calls are
    /// collective over all groups, and each group gets the whole solution.
    pub fn share_ports(&mut self, across: Comm) {
        self.ports.across = Some(across);
    }

    /// This rank's seconds by phase so far.
    pub fn timings(&self) -> Vec<(&'static str, f64)> {
        self.shared.timings.seconds()
    }

    /// Solves both steps for every port, and drives them as the problem says. Collective.
    pub fn solve(&mut self, hertz: f64, monitor: &mut dyn Monitor) -> Result<Solution, SolveError> {
        let (shared, discretisation) = (&self.shared, self.shared.discretisation);
        discretisation.model.check_frequency(hertz)?;
        let mut source =
            shared.timings.time(Phase::Sources, || SourceLoads::new(discretisation, hertz))?;
        let system = shared.timings.time(Phase::Operators, || System::new(shared, hertz));
        let (excitations, effort) = self.ports.excite(&system, &mut source, monitor)?;
        shared
            .timings
            .time(Phase::Results, || reaction::solution(&system, &excitations, &source, effort))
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
        let (group, groups) =
            self.across.as_ref().map_or((0, 1), |across| (across.rank(), across.size()));
        let mut steps: Box<dyn Steps> = match system.shared.settings.solver {
            LinearSolver::Gmres => {
                Box::new(Iterative::new(system, self.discretisation, &mut self.coarse))
            }
            LinearSolver::Direct => Box::new(Direct::new(system)),
        };
        let mut solver =
            TwoSteps { system, steps: steps.as_mut(), monitor, effort: Effort::default() };
        let own = |port| {
            if port % groups == group { solver.port(port) } else { Ok(Excitation::zero(system)) }
        };
        let solved = (0..system.ports.len()).map(own).collect::<Result<Vec<_>, _>>().and_then(
            |mut excitations| {
                if source.current.is_some() || source.charge.is_some() {
                    excitations.push(solver.source(source)?);
                }
                Ok(excitations)
            },
        );
        let mut effort = solver.effort;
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
