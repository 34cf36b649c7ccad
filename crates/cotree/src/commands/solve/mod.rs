//! `cotree solve`.
//!
//! In: a case file and the options. Out: a results folder, and a short table on the console. This
//! file reads the case and claims the folder, and `rounds` takes the frequencies from there. If the
//! case refines its mesh, `passes` comes between them.

mod adaptive;
mod engine;
mod groups;
mod job;
mod monitor;
mod overview;
mod passes;
mod phases;
mod rounds;
mod sweep;

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use cotree_maxwell::Comm;
use cotree_output::{Folder, SavedRun, Start};

use super::arguments::SolveArguments;
use super::{check, folders, memory};
use crate::Case;
use crate::case::{DefaultElements, StoredCase};
use crate::console::Console;
use crate::failure::Failure;
use crate::wording::count;
pub(super) use groups::Groups;
use job::{COARSE_MESH, Job};
use passes::Progress;
use phases::Phases;

/// Collective. Ends early, with all that is finished saved, once `stop` is set on any rank.
pub(super) fn run(
    world: &Comm,
    arguments: &SolveArguments,
    console: &mut Console,
    stop: &AtomicBool,
    started: Instant,
) -> Result<(), Failure> {
    console.set_quiet(arguments.quiet);
    let mut phases = Phases::new(started);
    let (mut case, groups, most_at_start) =
        phases.time("input", || admit(world, arguments, console))?;

    let path = results_folder(world, arguments)?;
    let folder = Folder::claim(world, &path)?;
    let (mut progress, mut earlier) = (None, None);
    if arguments.resume {
        progress = Progress::stored(&folder, &case)?;
        match &progress {
            Some(progress) => {
                case = phases.time("refinement", || progress.replay(world, &case))?;
                check_room(world, &groups, &case, console)?;
            }
            None => earlier = earlier_run(world, arguments, &folder, &mut case)?,
        }
    }
    let start = match (&earlier, arguments.overwrite) {
        (Some(_), _) => Start::Resume,
        (None, true) => Start::Overwrite,
        (None, false) => Start::Fresh,
    };
    let mut warnings = case.warnings();
    warnings.extend(folder.warning().map(String::from));
    let mut job =
        Job { world, groups: &groups, console, stop, phases, path, finished: Default::default() };

    if case.wish().is_some() {
        if progress.is_none() {
            folder.clear(start)?;
        }
        introduce(&mut job, arguments, &case, &warnings);
        let progress = progress.unwrap_or_else(|| Progress::new(&case, most_at_start));
        return passes::refine(&mut job, folder, case, progress);
    }
    let case = job.phases.time("input", || case.distributed(world, &groups.team));
    let mut plan = case.plan().clone();
    plan.warnings = case.warnings();
    plan.warn_above = Some(COARSE_MESH);
    let mut run = job.phases.time(Phases::OUTPUT, || folder.begin(case.model(), plan, start))?;
    introduce(&mut job, arguments, &case, &warnings);
    job.take_over(&case, earlier.as_ref());
    let result = job.sweep(&case, &mut run, None);
    job.close(&case, run, result)
}

fn introduce(job: &mut Job<'_>, arguments: &SolveArguments, case: &Case, warnings: &[String]) {
    let (path, size) = (arguments.case.path.display(), check::size(case.model()));
    let ranks = count(job.world.size() as u64, "rank", "ranks");
    job.console.say(format_args!("{path}: {size}, on {ranks}"));
    case.notes().iter().for_each(|note| job.console.say(format_args!("note: {note}")));
    warnings.iter().for_each(|warning| job.console.warn(warning));
}

/// Reads the case, and refuses it if this job cannot solve it. A case that refines gets a starting mesh
/// that fits in the memory, and the limit that made that mesh is returned with it.
fn admit(
    world: &Comm,
    arguments: &SolveArguments,
    console: &mut Console,
) -> Result<(Case, Groups, u64), Failure> {
    let mut case = Case::read(
        world,
        &arguments.case.path,
        &arguments.case.overrides,
        DefaultElements::Native,
    )?;
    let (mut groups, teams) = (arguments.groups.get(), arguments.port_groups.get());
    if groups > 1 && case.sweep_tolerance().is_some() {
        console
            .warn("an adaptive sweep chooses its frequencies one by one, so --groups is ignored");
        groups = 1;
    }
    let groups = Groups::new(world, groups, teams)?;
    let mut most = case.wish().map_or(0, |_| case.most_at_start());
    while let Some(wish) = case.wish().filter(|_| case.bare_unknowns() <= most) {
        let is_allowed = wish.max_unknowns.is_none_or(|allowed| case.unknowns() <= allowed);
        if is_allowed && memory::excess(world, &groups.team, &case).is_none() {
            break;
        }
        most = case.bare_unknowns() / 2;
        case = case.at_start(world, most)?;
    }
    check_room(world, &groups, &case, console)?;
    Ok((case, groups, most))
}

/// Collective. Refuses a mesh that is clearly too large for this job, and warns of one that may be.
fn check_room(
    world: &Comm,
    groups: &Groups,
    case: &Case,
    console: &mut Console,
) -> Result<(), Failure> {
    case.check_size(groups.smallest_team(world))?;
    if let Some(warning) = memory::check(world, &groups.team, case)? {
        console.warn(&warning);
    }
    Ok(())
}

pub(super) fn results_folder(world: &Comm, arguments: &SolveArguments) -> Result<PathBuf, Failure> {
    if let Some(path) = &arguments.output {
        return Ok(path.clone());
    }
    let base = Path::new("results").join(arguments.case.path.file_stem().unwrap_or_default());
    folders::numbered(world, &base, arguments.resume || arguments.overwrite)
}

/// The earlier run of the same case on a fixed mesh, if there is one to go on with. The first release
/// had only patches and did not refine, so `case` gets its defaults where it leaves those to us.
fn earlier_run(
    world: &Comm,
    arguments: &SolveArguments,
    folder: &Folder,
    case: &mut Case,
) -> Result<Option<SavedRun>, Failure> {
    let Some(earlier) = folder.earlier()? else { return Ok(None) };
    let stored = StoredCase::parse(earlier.case())?;
    if !stored.has_fixed_mesh() {
        return Err(Failure::bad_input(
            "cannot resume, since that run refined its mesh and its passes.h5 is missing; start anew \
             with --overwrite or -o",
        ));
    }
    if stored.has_patches()
        && (case.model().problem().geometry.is_native() || case.wish().is_some())
    {
        *case = Case::read(
            world,
            &arguments.case.path,
            &arguments.case.overrides,
            DefaultElements::Patches,
        )?;
    }
    case.check_unchanged(&stored)?;
    Ok(Some(earlier))
}
