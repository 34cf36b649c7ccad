//! Refines the mesh of a case until the error estimate meets its accuracy.
//!
//! In: the case on its starting mesh, or on the mesh that an earlier run came to. Out: the results on
//! the last mesh. Each *pass* solves on one mesh at a few frequencies (`pilots`), whose errors choose
//! the next (`next_mesh`). Once they meet the accuracy, all frequencies are solved and saved. If any
//! of those misses it, it joins the pilots and the passes go on. `progress` is what a resume needs.

mod balance;
mod next_mesh;
mod pilots;
mod progress;

use std::collections::BTreeMap;
use std::time::Instant;

use cotree_maxwell::{CoarseStarts, Discretisation};
use cotree_output::{Folder, Pass, Plan, Run, Start, grouped, percent};

pub(super) use self::progress::Progress;
use self::progress::Stage;
use super::engine::Engine;
use super::job::{Job, outcome, stopped};
use super::phases::Phases;
use crate::Case;
use crate::failure::{Exit, Failure};
use crate::ranks::share;
use crate::wording::{count, hertz, list};

/// A sweep that misses the accuracy adds at most this many pilots. Each costs a solve in every later
/// pass, and one too few costs another sweep.
const MOST_NEW_PILOTS: usize = 3;

struct Refiner<'a, 'j> {
    job: &'a mut Job<'j>,
    progress: Progress,
    /// Since when the time has not been counted to a pass.
    since: Instant,
    /// The last estimate at each pilot, by the index of its frequency.
    latest: BTreeMap<usize, f64>,
}

/// Collective. `whole` is the case on the present mesh of `progress`, and is not distributed.
pub(super) fn refine(
    job: &mut Job<'_>,
    mut folder: Folder,
    mut whole: Case,
    progress: Progress,
) -> Result<(), Failure> {
    progress.store(&folder)?;
    job.console.say(format_args!("refining to {}", percent(progress.passes.wanted)));
    let mut refiner = Refiner { job, progress, since: Instant::now(), latest: BTreeMap::new() };
    (0..refiner.progress.passes.list.len()).for_each(|pass| refiner.tell(pass, ", read back"));
    let mut coarse: Option<CoarseStarts> = None;
    loop {
        let Job { world, groups, .. } = *refiner.job;
        let phases = &mut refiner.job.phases;
        let case = phases.time("partition", || whole.copy().distributed(world, &groups.team));
        let discretisation =
            phases.time("partition", || Discretisation::new(&groups.team, case.model()));
        let starts =
            phases.time("refinement", || coarse.take().map(|of| of.carried_to(&discretisation)));
        let mut engine = Engine::new(world, &discretisation, &case, groups)?;
        *engine.solver.starts() = starts.unwrap_or_default();
        if refiner.progress.stage != Stage::Sweep {
            let other = refiner.pass(&folder, &whole, &case, &mut engine);
            if let Some(other) =
                other.or_else(|failure| refiner.interrupt(&folder, &case, failure))?
            {
                refiner.job.phases.add_all(engine.solver.timings());
                let starts = std::mem::take(engine.solver.starts());
                drop(engine);
                (whole, coarse) = (other, Some(starts.on(discretisation)));
                continue;
            }
        }
        let mut run = refiner.begin(folder, &case)?;
        let result = refiner.job.sweep(&case, &mut run, Some(&mut engine));
        if !refiner.check_band(&case, &mut run, result.is_ok())? {
            folder = run.into_folder();
            continue;
        }
        return refiner.close(&case, run, result);
    }
}

impl Refiner<'_, '_> {
    /// Collective. Solves at the pilots. Returns the case on the mesh to go on with, unless the sweep is
    /// to be made on this one.
    fn pass(
        &mut self,
        folder: &Folder,
        whole: &Case,
        case: &Case,
        engine: &mut Engine<'_>,
    ) -> Result<Option<Case>, Failure> {
        let (due, has_missed) = match &self.progress.stage {
            Stage::Missed(missed) => (missed.clone(), true),
            _ => (self.progress.pilots.clone(), false),
        };
        let number = self.progress.steps.len();
        self.job.console.show_bar();
        let measured = pilots::measure(
            self.job,
            case,
            engine,
            (&due, &mut self.latest),
            (number + 1, self.progress.passes.wanted),
        );
        self.job.console.hide_bar();
        let measured = match measured {
            Ok(measured) => measured,
            Err(failure) => return self.fall_back(folder, whole, failure),
        };
        let is_new = !self.progress.is_measured();
        if is_new {
            self.add_pass(case, measured.estimate());
        } else if !has_missed {
            self.progress.passes.list[number].estimate = measured.estimate();
        }

        let mut next = None;
        if has_missed || measured.estimate() > self.progress.passes.wanted {
            let started = Instant::now();
            match next_mesh::choose(self.job, whole, &measured, &self.progress.passes.list) {
                Ok(chosen) => next = Some(chosen),
                Err(limit) => self.progress.limit = Some(limit),
            }
            self.job.phases.add("refinement", started.elapsed().as_secs_f64());
        }
        self.count_time();
        let Some((step, finer)) = next else {
            self.progress.stage = Stage::Sweep;
            self.progress.store(folder)?;
            is_new.then(|| self.tell(number, ""));
            return Ok(None);
        };
        // A whole sweep on this mesh is worth more than its pilots alone, so it stays for now.
        self.progress.steps_of_solution.take_if(|steps| *steps != number);
        let has_sweep = self.progress.steps_of_solution.is_some();
        self.progress.steps.push(step);
        self.progress.stage = Stage::Pilots;
        self.progress.store(folder)?;
        if !has_sweep {
            let plan = self.plan(case);
            let show = || folder.show_pass(case.model(), &plan, &measured.solved, None);
            self.job.phases.time(Phases::OUTPUT, show)?;
        }
        is_new.then(|| self.tell(number, ""));
        Ok(Some(finer))
    }

    /// Collective. After a failure at the pilots, settles for the last mesh on which they were solved.
    fn fall_back(
        &mut self,
        folder: &Folder,
        whole: &Case,
        failure: Failure,
    ) -> Result<Option<Case>, Failure> {
        let goes_back = !self.progress.steps.is_empty() && !self.progress.is_measured();
        // With no mesh to go back to, the sweep still gives the frequencies that do converge.
        if failure.exit == Exit::Stopped || !(goes_back || failure.exit == Exit::NotConverged) {
            return Err(failure);
        }
        let mesh = format!("on a mesh of {} unknowns", grouped(whole.unknowns()));
        self.progress.limit = Some(format!("the solve failed {mesh}: {}", failure.message));
        self.progress.stage = Stage::Sweep;
        if goes_back {
            self.progress.steps.pop();
            self.since = Instant::now();
        } else if !self.progress.is_measured() {
            self.add_pass(whole, 1.0);
        }
        self.progress.store(folder)?;
        goes_back.then(|| self.progress.replay(self.job.world, whole)).transpose()
    }

    /// Collective. Ends the run within a pass, with `failure`.
    fn interrupt<T>(
        &mut self,
        folder: &Folder,
        case: &Case,
        failure: Failure,
    ) -> Result<T, Failure> {
        let noted =
            folder.interrupt(case.model(), &self.plan(case), &outcome(&Err(failure.clone())));
        if failure.exit != Exit::Stopped {
            return Err(failure);
        }
        noted?;
        let passes = count(self.progress.passes.list.len() as u64, "pass", "passes");
        Err(stopped(&format!("{passes} finished in {}", self.job.path.display())))
    }

    /// Collective. Starts the sweep on the present mesh, or goes on with it.
    fn begin<'m>(&mut self, folder: Folder, case: &'m Case) -> Result<Run<'m>, Failure> {
        let steps = Some(self.progress.steps.len());
        let earlier =
            if self.progress.steps_of_solution == steps { folder.earlier()? } else { None };
        self.job.take_over(case, earlier.as_ref());
        let (plan, start) =
            (self.plan(case), if earlier.is_some() { Start::Resume } else { Start::Overwrite });
        let run =
            self.job.phases.time(Phases::OUTPUT, || folder.begin(case.model(), plan, start))?;
        self.progress.steps_of_solution = steps;
        self.progress.store(run.folder())?;
        Ok(run)
    }

    /// Collective. Holds the sweep's estimates against the accuracy, and tells whether the run is over.
    fn check_band(
        &mut self,
        case: &Case,
        run: &mut Run<'_>,
        is_whole: bool,
    ) -> Result<bool, Failure> {
        self.count_time();
        let (estimates, passes) = (run.estimates()?, &mut self.progress.passes);
        let pass = passes.list.last_mut().expect("the mesh has been solved on");
        pass.estimate = estimates.iter().map(|of| of.1).fold(pass.estimate, f64::max);
        let (reached, wanted) = (percent(pass.estimate), percent(passes.wanted));
        passes.met = is_whole && pass.estimate <= passes.wanted;
        let mut is_over = true;
        if let (true, false, Some(limit)) = (is_whole, passes.met, &self.progress.limit) {
            let size = grouped(pass.unknowns);
            passes.shortfall = Some(format!(
                "the estimated error is {reached} with {size} unknowns, which misses the accuracy of {wanted}: {limit}"
            ));
        } else if is_whole && !passes.met {
            let missed = worst_peaks(case.frequencies(), &estimates, passes.wanted);
            let at = list(missed.iter().map(|&index| hertz(case.frequencies()[index])));
            self.job
                .console
                .say(format_args!("  the error is up to {reached}; refining for {at} too"));
            self.progress.pilots.extend(&missed);
            self.progress.pilots.sort_unstable();
            self.progress.pilots.dedup();
            (self.progress.stage, is_over) = (Stage::Missed(missed), false);
        }
        run.set_passes(self.progress.passes.clone());
        self.progress.store(run.folder())?;
        Ok(is_over)
    }

    /// Collective.
    fn close(self, case: &Case, run: Run<'_>, result: Result<(), Failure>) -> Result<(), Failure> {
        self.job.close(case, run, result)?;
        match self.progress.passes.shortfall {
            Some(shortfall) if case.wish().is_some_and(|wish| wish.is_given) => {
                return Err(Failure::new(Exit::Inaccurate, shortfall));
            }
            Some(shortfall) => self.job.console.warn(shortfall),
            None => {}
        }
        Ok(())
    }

    fn plan(&self, case: &Case) -> Plan {
        let mut plan = case.plan().clone();
        (plan.warnings, plan.passes) = (case.warnings(), Some(self.progress.passes.clone()));
        plan
    }

    /// Collective.
    fn add_pass(&mut self, case: &Case, estimate: f64) {
        let degree = case.model().problem().mesh.degree();
        let pass = Pass { unknowns: case.unknowns(), degree, estimate, seconds: 0.0 };
        self.progress.passes.list.push(pass);
        self.count_time();
    }

    /// Collective. Adds the time since the last call to the last pass, by the first rank's clock.
    fn count_time(&mut self) {
        let seconds = std::mem::replace(&mut self.since, Instant::now()).elapsed().as_secs_f64();
        let seconds =
            share(self.job.world, Some(seconds).filter(|_| self.job.world.rank() == 0))[0];
        self.progress.passes.list.last_mut().into_iter().for_each(|pass| pass.seconds += seconds);
    }

    fn tell(&mut self, place: usize, remark: &str) {
        let Pass { unknowns, degree, estimate, seconds } = self.progress.passes.list[place];
        self.job.console.say(format_args!(
            "  pass {}: {} unknowns, degree {degree}, error {}, {seconds:.2} s{remark}",
            place + 1,
            grouped(unknowns),
            percent(estimate)
        ));
    }
}

/// The indices of the full solves at which the estimate has its highest peaks, ascending. The highest
/// is among them even if only the reduced model's error lifts it above the accuracy. Each of
/// `estimates` has its frequency's index, and whether it comes from a reduced model.
fn worst_peaks(frequencies: &[f64], estimates: &[(usize, f64, bool)], accuracy: f64) -> Vec<usize> {
    let mut solved: Vec<_> = estimates.iter().filter(|(.., is_reduced)| !is_reduced).collect();
    solved.sort_by(|a, b| frequencies[a.0].total_cmp(&frequencies[b.0]));
    solved.dedup_by_key(|of| frequencies[of.0]);
    let is_peak = |&place: &usize| {
        solved[place.saturating_sub(1)..solved.len().min(place + 2)]
            .iter()
            .all(|other| other.1 <= solved[place].1)
    };
    let mut peaks: Vec<_> = (0..solved.len()).filter(is_peak).map(|place| solved[place]).collect();
    peaks.sort_by(|a, b| b.1.total_cmp(&a.1));
    let counts = |&(rank, peak): &(usize, &&(usize, f64, bool))| rank == 0 || peak.1 > accuracy;
    let mut worst: Vec<usize> = peaks
        .iter()
        .enumerate()
        .take(MOST_NEW_PILOTS)
        .filter(counts)
        .map(|(_, peak)| peak.0)
        .collect();
    worst.sort_unstable();
    worst
}
