//! `cotree study`: the experiments of the method's paper, on its examples or on any case.

mod arguments;
mod convergence;
mod record;
mod spectrum;

use std::sync::atomic::AtomicBool;

use cotree_maxwell::Comm;

use super::solve::memory;
use crate::Case;
use crate::console::Console;
use crate::failure::Failure;
pub(super) use arguments::Study;
use arguments::{Common, Formulation};
use spectrum::Quantity;

/// A case of `config/` that stands in when none is given: its name and its text.
type Example = (&'static str, &'static str);

/// Collective. Ends early, with the finished rows saved, once `stop` is set on any rank.
pub(super) fn run(
    world: &Comm,
    study: &Study,
    console: &mut Console,
    stop: &AtomicBool,
) -> Result<(), Failure> {
    match study {
        Study::Convergence(arguments) => convergence::run(world, arguments, console, stop),
        Study::Condition(common) => {
            spectrum::run(world, Quantity::Condition, common, console, stop)
        }
        Study::Gauge(common) => spectrum::run(world, Quantity::Gauge, common, console, stop),
    }
}

/// Collective. Reads the case for one formulation, and refuses it if this job cannot solve it. The
/// user's `--set` overrides `defaults`, and `studied` overrides both.
fn load(
    world: &Comm,
    common: &Common,
    (name, text): Example,
    formulation: Formulation,
    defaults: &[&str],
    studied: &[String],
) -> Result<Case, Failure> {
    let mut overrides: Vec<String> = defaults.iter().map(ToString::to_string).collect();
    overrides.extend(common.overrides.iter().chain(studied).cloned());
    overrides.push(format!("solve.formulation={}", formulation.name()));
    overrides.extend(["solve.sweep=full", "solve.error_estimate=false"].map(String::from));
    if formulation != Formulation::TreeCotree {
        overrides.push("solve.solver=direct".into());
    }
    let case = match &common.case {
        Some(path) => Case::load(world, path, &overrides)?,
        None => Case::built_in(name, text, &overrides)?,
    };
    for &hertz in &common.frequencies {
        case.model().check_frequency(hertz).map_err(Failure::bad_input)?;
    }
    case.check_size(world.size())?;
    memory::check(world, world, &case)?;
    Ok(case)
}

/// In ascending order, with no repeats.
fn ascending<T: Copy + PartialOrd>(values: &[T]) -> Vec<T> {
    let mut values = values.to_vec();
    values.sort_by(|a, b| a.partial_cmp(b).expect("the arguments are finite"));
    values.dedup();
    values
}
