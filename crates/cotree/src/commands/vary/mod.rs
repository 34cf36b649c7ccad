//! `cotree solve --vary`.
//!
//! In: a case file, and values for some of its parameters. Out: a results folder for each variant,
//! and the files that compare them. Each variant is an ordinary solve on one group of ranks. The
//! groups take the variants in turn and do not wait for each other, since variants differ in cost.

mod folder;
mod values;

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use cotree_maxwell::Comm;
use cotree_output::{Folder, Variant, VariantRecord, VariantStatus, Variants};

use super::arguments::SolveArguments;
use super::{memory, solve};
use crate::case::Outline;
use crate::console::Console;
use crate::failure::{Exit, Failure};
use crate::ranks::{on_first, share};
use crate::wording::{count, list, number};
pub(super) use values::{Task, Variation};

/// The tables are brought up to date after a variant only if that takes under this share of the
/// time. A larger share keeps them fresher, but slows a job of many small variants.
const SHARE_FOR_TABLES: f64 = 0.1;

/// Collective. A variant that fails does not end the others; the failure that is returned names all.
pub(super) fn run(
    world: &Comm,
    arguments: &SolveArguments,
    console: &mut Console,
    stop: &AtomicBool,
) -> Result<(), Failure> {
    console.set_quiet(arguments.quiet);
    let mut variants = admit(world, arguments)?;
    let Task { index, count: tasks } = arguments.task.unwrap_or(Task { index: 0, count: 1 });
    let numbers: Vec<usize> = (index..variants.list.len()).step_by(tasks).collect();
    let groups = solve::Groups::new(world, arguments.groups.get(), arguments.port_groups.get())?;
    // With fewer variants than groups, the spare groups join the others.
    let group_count = groups.count.min(numbers.len()).max(1);
    let group_index = groups.index * group_count / groups.count;
    let group = world.split(group_index);
    memory::reserve_for_others(world, &group);

    variants.folder = solve::results_folder(world, arguments)?;
    let own: Vec<&Variant> = numbers.iter().map(|&at| &variants.list[at]).collect();
    let _lock = folder::prepare(world, arguments, &variants, &own)?;
    console.say(announcement(arguments, &variants, own.len()));

    // Several groups would mix their lines, so each then says only how its variants end.
    let mut voice = Console::new(group.rank() == 0);
    let is_alone = group_count == 1;
    let (mut failures, mut tables_due) = (Vec::new(), Instant::now());
    for &at in numbers.iter().skip(group_index).step_by(group_count) {
        let (variant, started) = (&variants.list[at], Instant::now());
        if group.any(stop.load(Ordering::Relaxed)) {
            failures.push((at, Failure::new(Exit::Stopped, "")));
            break;
        }
        let heading = format!("variant {}/{}, {}", at + 1, variants.list.len(), variant.name);
        if is_alone {
            console.say(format_args!("\n{heading}"));
        }
        voice.set_subject(&variant.name);
        let mut single = arguments.clone();
        single.case.overrides = overrides(arguments, variant);
        (single.groups, single.quiet) = (NonZeroUsize::MIN, arguments.quiet || !is_alone);
        let result = solve_one(&group, single, &variants, variant, &mut voice, stop);
        let news = match &result {
            Ok(()) => format!("finished in {:.2} s", started.elapsed().as_secs_f64()),
            Err(failure) if failure.exit == Exit::Stopped => "stopped".to_owned(),
            Err(failure) => {
                format!("failed: {}", failure.message.lines().next().unwrap_or_default())
            }
        };
        voice.set_quiet(arguments.quiet);
        voice.say(format_args!("{heading}: {news}"));
        failures.extend(result.err().map(|failure| (at, failure)));
        if failures.last().is_some_and(|(_, failure)| failure.exit == Exit::Stopped) {
            break;
        }
        if group.rank() == 0 && Instant::now() >= tables_due {
            let started = Instant::now();
            // A fault here comes back at the end, where it is reported.
            drop(variants.collect());
            tables_due = started + started.elapsed().div_f64(SHARE_FOR_TABLES);
        }
    }

    let mut failures = share(world, (group.rank() == 0).then_some(failures)).concat();
    failures.sort_by_key(|(at, _)| *at);
    let records = on_first(world, || variants.collect())?;
    let finished = records.iter().filter(|record| record.status == VariantStatus::Finished).count();
    let tally = format!(
        "{finished} of {} finished in {}",
        count(records.len() as u64, "variant", "variants"),
        variants.folder.display()
    );
    conclude(&variants, &failures, &tally)?;
    console.say(format_args!("\n{tally}\nresults: {}", variants.folder.display()));
    Ok(())
}

/// Collective. Lists the variants, and refuses a case that none of them could be solved from.
fn admit(world: &Comm, arguments: &SolveArguments) -> Result<Variants, Failure> {
    for Variation { name, .. } in &arguments.vary {
        let sets =
            |setting: &String| setting.split('=').next() == Some(&format!("parameters.{name}"));
        if arguments.case.overrides.iter().any(sets) {
            return Err(Failure::bad_input(format!(
                "--set and --vary both give `{name}`; keep one"
            )));
        }
    }
    let mut variants = Variants::default();
    variants.parameters = arguments.vary.iter().map(|variation| variation.name.clone()).collect();
    variants.list = values::combine(&arguments.vary).map_err(Failure::bad_input)?;
    let [first, last] =
        [0, variants.list.len() - 1].map(|at| overrides(arguments, &variants.list[at]));
    let trials = [&arguments.case.overrides[..], &first, &last];
    let outline = Outline::read(world, &arguments.case.path, &variants.parameters, trials)?;
    (variants.title, variants.report) = (outline.title, outline.report);
    Ok(variants)
}

fn overrides(arguments: &SolveArguments, variant: &Variant) -> Vec<String> {
    let own = values::assignments(&arguments.vary, &variant.values);
    let own = own.map(|assignment| format!("parameters.{assignment}"));
    arguments.case.overrides.iter().cloned().chain(own).collect()
}

fn announcement(arguments: &SolveArguments, variants: &Variants, own: usize) -> String {
    let all = count(variants.list.len() as u64, "variant", "variants");
    let mut text = format!("{}: {all}", arguments.case.path.display());
    if arguments.task.is_some() {
        text += &format!(", of which this task has {own}");
    }
    for Variation { name, values } in &arguments.vary {
        text += &format!("\n  {name} = {}", list(values.iter().map(|&value| number(value))));
    }
    text
}

/// Collective over `group`. Solves a variant, and keeps its record up to date.
fn solve_one(
    group: &Comm,
    mut arguments: SolveArguments,
    variants: &Variants,
    variant: &Variant,
    console: &mut Console,
    stop: &AtomicBool,
) -> Result<(), Failure> {
    let path = variants.path(variant);
    let mut record = VariantRecord::default();
    record.status = VariantStatus::Running;
    // The lock keeps this job from touching the record of a variant that another is solving.
    let lock = Folder::claim(group, &path)?;
    let outdated = on_first(group, || {
        let outdated = variants.record(variant).map_or(arguments.overwrite, |old| old.outdated);
        variants.keep(variant, &record).map(|()| outdated)
    })?;
    drop(lock);

    arguments.output = Some(path);
    arguments.overwrite |= outdated;
    arguments.resume &= !outdated;
    let result = solve::run(group, &arguments, console, stop, Instant::now());
    console.hide_bar();
    record.status = VariantStatus::Finished;
    match &result {
        Err(failure) if failure.exit == Exit::Stopped => record.status = VariantStatus::Stopped,
        Err(failure) => {
            (record.status, record.failure) =
                (VariantStatus::Failed, Some(failure.message.clone()));
            record.refused = failure.exit == Exit::BadInput;
            record.outdated = outdated && matches!(failure.exit, Exit::BadInput | Exit::Other);
        }
        Ok(()) => {}
    }
    let kept = on_first(group, || variants.keep(variant, &record));
    result.and(kept.map_err(Failure::from))
}

/// The failure of the whole job, which has the variants' exit code if they agree on one.
fn conclude(
    variants: &Variants,
    failures: &[(usize, Failure)],
    tally: &str,
) -> Result<(), Failure> {
    let (stops, errors): (Vec<_>, Vec<_>) =
        failures.iter().partition(|(_, failure)| failure.exit == Exit::Stopped);
    let mut causes: Vec<(&str, Vec<&str>)> = Vec::new();
    for (at, Failure { message, .. }) in &errors {
        let name = variants.list[*at].name.as_str();
        match causes.iter_mut().find(|(known, _)| known == message) {
            Some((_, names)) => names.push(name),
            None => causes.push((message, vec![name])),
        }
    }
    let line = |(message, names): &(&str, Vec<&str>)| {
        format!("\n  {}: {}", names.join("; "), message.replace('\n', "\n  "))
    };
    let causes: String = causes.iter().map(line).collect();
    if !stops.is_empty() {
        let message = format!("on a signal, with {tally}; go on with --resume{causes}");
        return Err(Failure::new(Exit::Stopped, message));
    }
    let Some((_, first)) = errors.first() else { return Ok(()) };
    let agreed = errors.iter().all(|(_, failure)| failure.exit == first.exit);
    let failed = count(errors.len() as u64, "variant", "variants");
    let message = format!("{failed} failed, with {tally}{causes}");
    Err(Failure::new(if agreed { first.exit } else { Exit::Other }, message))
}
