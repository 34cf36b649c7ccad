//! Divides the ranks into *groups*, which solve different frequencies, and each group into *teams*,
//! which solve different ports. Every team holds a whole copy of the model.

use cotree_maxwell::Comm;

use crate::failure::Failure;
use crate::ranks::share;
use crate::wording::count;

pub(crate) struct Groups {
    /// How many groups there are.
    pub(crate) count: usize,
    /// This rank's group.
    pub(crate) index: usize,
    /// The ranks that hold one copy of the model with this one.
    pub(super) team: Comm,
    /// This rank's peers in the other teams of its group.
    pub(super) across: Comm,
}

impl Groups {
    /// Collective. Neighbouring ranks, which are likely to share a node, stay together.
    pub(crate) fn new(world: &Comm, groups: usize, teams: usize) -> Result<Self, Failure> {
        let ranks = world.size();
        let all_teams = groups.saturating_mul(teams);
        let have = count(ranks as u64, "rank", "ranks");
        if teams > 1 && !ranks.is_multiple_of(all_teams) {
            return Err(Failure::bad_input(format!(
                "--groups {groups} with --port-groups {teams} needs a multiple of {all_teams} ranks, but the job has {have}"
            )));
        } else if groups > ranks {
            return Err(Failure::bad_input(format!(
                "--groups {groups} needs at least as many ranks, but the job has {have}"
            )));
        }
        let team_index = world.rank() * all_teams / ranks;
        let (index, team) = (team_index / teams, world.split(team_index));
        let across = world.split(index * ranks + team.rank());
        Ok(Self { count: groups, index, team, across })
    }

    /// Collective. The least number of ranks that hold one copy of the model.
    pub(super) fn smallest_team(&self, world: &Comm) -> usize {
        let mut size = [self.team.size() as u64];
        world.min(&mut size);
        size[0] as usize
    }

    /// Collective. If any team failed, all ranks get the error of the first that did.
    pub(super) fn agree<T>(
        &self,
        world: &Comm,
        result: Result<T, impl Into<Failure>>,
    ) -> Result<T, Failure> {
        let result = result.map_err(Into::into);
        let own = result.as_ref().err().filter(|_| self.team.rank() == 0).cloned();
        share(world, own).into_iter().next().map_or(result, Err)
    }

    /// Whether this rank's team is the one that saves its group's results.
    pub(super) fn saves(&self) -> bool {
        self.across.rank() == 0
    }
}
