//! `cotree solve`.
//!
//! In: a case file and the options. Out: a results folder, and a short table on the console. This
//! file reads the case and claims the folder, and `rounds` takes the frequencies from there.

mod adaptive;
mod engine;
mod groups;
mod monitor;
mod overview;
mod phases;
mod rounds;
mod sweep;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use cotree_maxwell::Comm;
use cotree_output::{Folder, Outcome, Start};

use super::arguments::SolveArguments;
use super::{check, folders, memory};
use crate::Case;
use crate::case::{DefaultElements, StoredCase};
use crate::console::Console;
use crate::failure::{Exit, Failure};
use crate::wording::count;
pub(super) use groups::Groups;
use monitor::Watch;
use overview::Rows;
use phases::Phases;
use sweep::Sweep;

/// On a mesh that is not refined, an error estimate above this draws a warning.
const COARSE_MESH: f64 = 0.02;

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
    let (mut case, groups) = phases.time("input", || admit(world, arguments, console))?;

    let path = results_folder(world, arguments)?;
    let folder = Folder::claim(world, &path)?;
    let earlier = if arguments.resume {
        earlier_results(world, arguments, &folder, &mut case)?
    } else {
        None
    };
    let case = phases.time("input", || case.distributed(world, &groups.team));
    let mut plan = case.plan().clone();
    plan.warnings = case.warnings();
    let warn_above = Some(COARSE_MESH);
    plan.warn_above = warn_above;
    let start = match (&earlier, arguments.overwrite) {
        (Some(_), _) => Start::Resume,
        (None, true) => Start::Overwrite,
        (None, false) => Start::Fresh,
    };
    let mut finished = earlier.unwrap_or_default();
    let mut warnings = plan.warnings.clone();
    warnings.extend(folder.warning().map(String::from));
    let mut run = phases.time(Phases::OUTPUT, || folder.begin(case.model(), plan, start))?;

    let ranks = count(world.size() as u64, "rank", "ranks");
    console.say(format_args!(
        "{}: {}, on {ranks}",
        arguments.case.path.display(),
        check::size(case.model())
    ));
    case.notes().iter().for_each(|note| console.say(format_args!("note: {note}")));
    if start == Start::Resume {
        console.say(format_args!("resuming with {}", tally(finished.len(), &case)));
    }
    console.show_bar();
    let mut watch = Watch::new(console, stop, case.settings().tolerance);
    warnings.iter().for_each(|warning| watch.print_once(warning));
    let sweep = Sweep {
        world,
        groups: &groups,
        case: &case,
        pending: run.pending(),
        run: &mut run,
        watch,
        phases: &mut phases,
        finished: &mut finished,
    };
    let result = sweep.solve_all();
    console.hide_bar();

    let outcome = match &result {
        Ok(()) => Outcome::Finished,
        Err(failure) if failure.exit == Exit::Stopped => Outcome::Stopped,
        Err(failure) => Outcome::Failed(failure.message.clone()),
    };
    let seconds = phases.for_summary();
    let written = phases.time(Phases::OUTPUT, || run.finish(outcome, &seconds));
    if let Some(table) = overview::render(&finished) {
        console.say(format_args!("\n{table}\n"));
    }
    if let Some(warning) = warn_above.and_then(|limit| overview::warning(&finished, limit)) {
        console.warn(&warning);
    }
    console.say(&phases);

    let kept = format!("{} in {}", tally(finished.len(), &case), path.display());
    result.map_err(|failure| match failure.exit {
        Exit::Stopped => {
            Failure::new(Exit::Stopped, format!("on a signal, with {kept}; go on with --resume"))
        }
        _ if finished.is_empty() => failure,
        exit => Failure::new(exit, format!("{}\n  kept: {kept}", failure.message)),
    })?;
    written?;
    console.say(format_args!("results: {}", path.display()));
    Ok(())
}

/// Reads the case, and refuses it if this job cannot solve it.
fn admit(
    world: &Comm,
    arguments: &SolveArguments,
    console: &mut Console,
) -> Result<(Case, Groups), Failure> {
    let case = Case::read(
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
    case.check_size(world.size() / (groups.count * teams))?;
    if let Some(warning) = memory::check(world, &groups.team, &case)? {
        console.warn(&warning);
    }
    Ok((case, groups))
}

pub(super) fn results_folder(world: &Comm, arguments: &SolveArguments) -> Result<PathBuf, Failure> {
    if let Some(path) = &arguments.output {
        return Ok(path.clone());
    }
    let base = Path::new("results").join(arguments.case.path.file_stem().unwrap_or_default());
    folders::numbered(world, &base, arguments.resume || arguments.overwrite)
}

/// The frequencies that an earlier run of the same case finished, if there is one to go on with.
/// If that run had patches, `case` gets them too, unless it asks for native cells.
fn earlier_results(
    world: &Comm,
    arguments: &SolveArguments,
    folder: &Folder,
    case: &mut Case,
) -> Result<Option<BTreeMap<usize, Rows>>, Failure> {
    let Some(earlier) = folder.earlier()? else { return Ok(None) };
    let stored = StoredCase::parse(earlier.case())?;
    if stored.has_patches() && case.model().problem().geometry.is_native() {
        *case = Case::read(
            world,
            &arguments.case.path,
            &arguments.case.overrides,
            DefaultElements::Patches,
        )?;
    }
    case.check_unchanged(&stored)?;
    let ports = case.model().port_names();
    let rows = |index| Some((index, Rows::new(&ports, earlier.results(index)?, None)));
    Ok(Some(earlier.finished().into_iter().filter_map(rows).collect()))
}

fn tally(finished: usize, case: &Case) -> String {
    format!(
        "{finished} of {} finished",
        count(case.frequencies().len() as u64, "frequency", "frequencies")
    )
}
