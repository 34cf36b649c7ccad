//! Where a run that refines stands. It is stored after every change, so a resume can go on from it.

use cotree_geometry::Refinement;
use cotree_maxwell::Comm;
use cotree_output::{Folder, Passes, StoredPasses};
use serde::{Deserialize, Serialize};

use crate::Case;
use crate::case::{Step, StoredCase};
use crate::failure::Failure;

/// A sweep of at most this many frequencies is solved whole in every pass.
const FEW_FREQUENCIES: usize = 3;

/// What is to be done next on the present mesh.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) enum Stage {
    /// Solve at the pilots, and refine if they ask for it.
    Pilots,
    /// Solve and save all frequencies.
    Sweep,
    /// The sweep has missed the accuracy most at these frequencies, so refine for them.
    Missed(Vec<usize>),
}

#[derive(Serialize, Deserialize)]
pub(in crate::commands::solve) struct Progress {
    /// The text of the case.
    case: String,
    /// The limit with which the starting mesh was made.
    most_at_start: u64,
    /// The edge functions of that mesh, without any outer layers.
    at_start: u64,
    max_unknowns: Option<u64>,
    /// The steps from the starting mesh to the present one.
    #[serde(skip)]
    pub(super) steps: Vec<Step>,
    pub(super) stage: Stage,
    /// The indices of the *pilots*, which are the frequencies that every pass solves; ascending.
    pub(super) pilots: Vec<usize>,
    /// One pass for each mesh that has been solved on.
    pub(super) passes: Passes,
    /// Why the present mesh is not refined although it misses the accuracy, and what would help.
    pub(super) limit: Option<String>,
    /// How many steps made the mesh of the folder's `solution.h5`, if it has one.
    pub(super) steps_of_solution: Option<usize>,
}

impl Progress {
    pub(in crate::commands::solve) fn new(case: &Case, most_at_start: u64) -> Self {
        let (wish, frequencies) = (case.wish().expect("the case refines"), case.frequencies());
        let ends = case.frequency_range();
        let candidates = (0..frequencies.len()).filter(|&index| {
            frequencies.len() <= FEW_FREQUENCIES || ends.contains(&frequencies[index])
        });
        let mut passes = Passes::default();
        passes.wanted = wish.accuracy;
        Self {
            case: case.plan().case.clone(),
            most_at_start,
            at_start: case.bare_unknowns(),
            max_unknowns: wish.max_unknowns,
            steps: Vec::new(),
            stage: Stage::Pilots,
            pilots: candidates
                .filter(|&index| !frequencies[..index].contains(&frequencies[index]))
                .collect(),
            passes,
            limit: None,
            steps_of_solution: None,
        }
    }

    /// Collective. The progress of an earlier run of `case`, if it finished a pass. The case may ask
    /// for another accuracy or another limit, and the run then refines further if it must.
    pub(in crate::commands::solve) fn stored(
        folder: &Folder,
        case: &Case,
    ) -> Result<Option<Self>, Failure> {
        let Some(stored) = folder.stored_passes()? else { return Ok(None) };
        let (mut progress, splits): (Self, Vec<Option<usize>>) =
            serde_json::from_str(&stored.state).map_err(damaged)?;
        let steps = stored.steps.iter().zip(splits).map(|(bytes, split)| {
            Refinement::from_bytes(bytes).map(|refinement| Step { refinement, split })
        });
        progress.steps = steps.collect::<Result<_, _>>().map_err(damaged)?;
        case.check_unchanged(&StoredCase::parse(&progress.case)?.refining_as(case))?;
        let wish = case.wish().ok_or_else(|| damaged("its case does not refine"))?;
        let missed = match &progress.stage {
            Stage::Missed(missed) => &missed[..],
            _ => &[],
        };
        let is_valid =
            progress.pilots.iter().chain(missed).all(|&at| at < case.frequencies().len())
                && (progress.is_measured() || progress.stage == Stage::Pilots);
        if !is_valid {
            return Err(damaged("its state does not fit the case"));
        }
        // The solver's tolerance and the layers outside an open wall follow the accuracy.
        progress.steps_of_solution.take_if(|_| progress.passes.wanted != wish.accuracy);
        if (progress.passes.wanted, progress.max_unknowns) != (wish.accuracy, wish.max_unknowns) {
            (progress.passes.wanted, progress.max_unknowns) = (wish.accuracy, wish.max_unknowns);
            (progress.case, progress.limit) = (case.plan().case.clone(), None);
            progress.stage = Stage::Pilots;
        }
        (progress.passes.met, progress.passes.shortfall) = (false, None);
        Ok(Some(progress))
    }

    /// Collective.
    pub(super) fn store(&self, folder: &Folder) -> Result<(), Failure> {
        let splits: Vec<Option<usize>> = self.steps.iter().map(|step| step.split).collect();
        Ok(folder.store_passes(&StoredPasses {
            state: serde_json::to_string(&(self, splits)).expect("it is plain data"),
            steps: self.steps.iter().map(|step| step.refinement.to_bytes()).collect(),
            has_finished_one: !self.passes.list.is_empty(),
        })?)
    }

    /// Collective. `case` on the present mesh.
    pub(in crate::commands::solve) fn replay(
        &self,
        world: &Comm,
        case: &Case,
    ) -> Result<Case, Failure> {
        let start = case.at_start(world, self.most_at_start)?;
        if start.bare_unknowns() != self.at_start {
            return Err(Failure::bad_input(
                "cannot resume, since the starting mesh changed with the geometry, or with the accuracy \
                 of a layout; change it back, or start anew with --overwrite or -o",
            ));
        }
        Ok(self.steps.iter().try_fold(start, |case, step| case.after(world, step))?)
    }

    /// Whether the last pass is that of the present mesh.
    pub(super) fn is_measured(&self) -> bool {
        self.passes.list.len() > self.steps.len()
    }
}

fn damaged(why: impl std::fmt::Display) -> Failure {
    Failure::bad_input(format!(
        "cannot resume, since passes.h5 is damaged ({why}); start anew with --overwrite or -o"
    ))
}
