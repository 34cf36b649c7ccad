//! Chooses the next mesh within the limits, or says why there is none.

use cotree_geometry::{Goal, Refinement};
use cotree_output::{Pass, grouped, percent};

use super::balance::split_for;
use super::pilots::{Measured, estimate};
use crate::Case;
use crate::case::Step;
use crate::commands::memory;
use crate::commands::solve::job::Job;
use crate::ranks::from_root;

/// A pass aims at this share of the accuracy. A smaller share makes the last mesh larger than it need
/// be, and a larger one often misses, which costs a pass.
const AIM: f64 = 0.7;
/// A mesh has at least this many times the unknowns of the one before, and at least this share of
/// those of all earlier ones together. The second keeps the cost of all passes near twice the last.
const LEAST_GROWTH: [f64; 2] = [1.25, 0.8];
/// It has at most this many times as many, since the estimate on one mesh says little about a far
/// finer one. Meshes of up to [`SMALL`] unknowns are so cheap that they may be reached at once.
const MOST_GROWTH: u64 = 4;
const SMALL: u64 = 20_000;
/// One pass on native cells leaves at least about this share of the error, however many it changes. If less
/// may be left, the first pass goes only half the way. It then mends the few cells that hold most of the error,
/// and the next one sees better which of the rest need it.
const ONE_PASS: f64 = 0.16;
/// A limit that leaves less room to grow than this is not worth a pass.
const LAST_GROWTH: f64 = 1.1;
/// The refinement has stalled if [`STALL_GROWTH`] times the unknowns leave this share of the estimate.
/// A larger growth would wait longer for a mesh that is still too coarse to converge.
const STALL: f64 = 0.8;
const STALL_GROWTH: u64 = 30;

/// Collective. The step to the next mesh, with the case on it. `case` has the whole present mesh, and
/// the last of `passes` is its pass. The error says what limits the run, and what would help.
pub(super) fn choose(
    job: &Job<'_>,
    case: &Case,
    measured: &Measured,
    passes: &[Pass],
) -> Result<(Step, Case), String> {
    let (world, wish, now) = (job.world, case.wish().expect("the case refines"), case.unknowns());
    check_stall(passes)?;
    let spent: u64 = passes.iter().map(|pass| pass.unknowns).sum();
    let least = (LEAST_GROWTH[0] * now as f64).max(LEAST_GROWTH[1] * spent as f64) as u64;
    let allowed = wish.max_unknowns.unwrap_or(u64::MAX);
    let too_many = format!(
        "a finer mesh would pass the limit of {} unknowns; raise mesh.max_unknowns",
        grouped(allowed)
    );
    let mut most = (MOST_GROWTH * now).max(SMALL).min(allowed);
    let mut limit = (most == allowed).then(|| too_many.clone());
    loop {
        let plan = || {
            if (most as f64) < LAST_GROWTH * now as f64 {
                return Ok(Vec::new());
            }
            let (errors, mut left) = merged(measured, wish.accuracy)?;
            if passes.len() == 1 && case.bare_problem().geometry.is_native() && left < ONE_PASS {
                left = left.sqrt();
            }
            // Any outer layers are expected to grow as the mesh within them does.
            let bare = |unknowns: u64| {
                (unknowns as f64 * (case.bare_unknowns() as f64 / now as f64)) as u64
            };
            let (least, most) = (bare(least.min(most)), bare(most));
            let goal = Goal { left, least, most, keeps_degree: wish.degree.is_some() };
            let problem = case.bare_problem();
            let hints = problem.hints(case.frequency_range()[1]);
            let finer =
                problem.mesh.toward(&problem.geometry, &hints, &errors, &goal).map_err(no_finer)?;
            Ok(finer.map(|finer| finer.refinement.to_bytes()).unwrap_or_default())
        };
        let bytes = from_root(world, plan)?;
        if bytes.is_empty() {
            return Err(
                limit.unwrap_or_else(|| no_finer("its elements are as thin as rounding allows"))
            );
        }
        let refinement = Refinement::from_bytes(&bytes).expect("ranks run the same program");
        let (mut step, team) = (Step { refinement, split: None }, job.groups.smallest_team(world));
        let mut finer = case.after(world, &step).map_err(no_finer)?;
        step.split = split_for(finer.bare_problem(), team);
        if step.split.is_some() {
            finer = case.after(world, &step).map_err(no_finer)?;
        }
        finer.check_size(team).map_err(no_finer)?;
        let excess = match finer.unknowns() > allowed {
            true => Some((finer.unknowns() as f64 / allowed as f64, too_many.clone())),
            false => memory::excess(world, &job.groups.team, &finer)
                .map(|(excess, why)| (excess, format!("a finer mesh {why}"))),
        };
        let Some((excess, why)) = excess else { return Ok((step, finer)) };
        most = (finer.unknowns().min(most) as f64 / excess.max(LAST_GROWTH)) as u64;
        limit = Some(why);
    }
}

fn no_finer(why: impl std::fmt::Display) -> String {
    format!("the mesh cannot be refined further: {why}")
}

fn check_stall(passes: &[Pass]) -> Result<(), String> {
    let last = passes[passes.len() - 1];
    let earlier =
        passes.iter().rfind(|pass| STALL_GROWTH * pass.unknowns.max(SMALL) <= last.unknowns);
    match earlier {
        // An estimate of one is only a bound, and cannot show whether the error falls.
        Some(earlier) if earlier.estimate < 1.0 && last.estimate > STALL * earlier.estimate => Err(
            "the estimate no longer falls as the mesh grows; look for a terminal or a contact that is \
             a line or a point, whose R or L has no limit"
                .into(),
        ),
        _ => Ok(()),
    }
}

/// One list of errors for all pilots, and the share of it that may be left. Each pilot counts by how
/// much of its own error must go.
fn merged(measured: &Measured, accuracy: f64) -> Result<(Vec<f64>, f64), String> {
    let (mut merged, mut least_left) = (vec![0.0_f64; measured.errors[0].len()], 1.0_f64);
    for ((_, results, _), errors) in measured.solved.iter().zip(&measured.errors) {
        let of_mesh: f64 = errors.iter().sum();
        let rest = (estimate(results) - of_mesh).max(0.0);
        if rest > accuracy && of_mesh < accuracy {
            return Err(format!(
                "{} of it is not the mesh's, but that of the solver, an open wall or simplified outlines",
                percent(rest)
            ));
        }
        // A sweep may have missed the accuracy by its reduced model's error, so the worst pilot's
        // error must fall even if it is just small enough.
        let left = AIM * (accuracy - rest).max(0.25 * accuracy) / of_mesh;
        let left = if estimate(results) == measured.estimate() { left.min(AIM) } else { left };
        let weight = (1.0 - left).max(0.0);
        merged.iter_mut().zip(errors).for_each(|(most, error)| *most = most.max(weight * error));
        least_left = least_left.min(left);
    }
    Ok((merged, least_left))
}
