//! This rank's seconds by phase.

use std::fmt;
use std::time::Instant;

pub(super) struct Phases {
    started: Instant,
    seconds: Vec<(&'static str, f64)>,
}

impl Phases {
    /// The phase of writing results. `cotree-output` times it too, so it is left out of what is
    /// handed over for the summary.
    pub(super) const OUTPUT: &'static str = "output";

    /// Begins with the phase `start`, which is the time since the process `started`.
    pub(super) fn new(started: Instant) -> Self {
        Self { started, seconds: vec![("start", started.elapsed().as_secs_f64())] }
    }

    pub(super) fn add(&mut self, name: &'static str, seconds: f64) {
        match self.seconds.iter_mut().find(|(known, _)| *known == name) {
            Some((_, sum)) => *sum += seconds,
            None => self.seconds.push((name, seconds)),
        }
    }

    pub(super) fn add_all(&mut self, seconds: Vec<(&'static str, f64)>) {
        seconds.into_iter().for_each(|(name, seconds)| self.add(name, seconds));
    }

    pub(super) fn time<T>(&mut self, name: &'static str, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let value = work();
        self.add(name, started.elapsed().as_secs_f64());
        value
    }

    pub(super) fn for_summary(&self) -> Vec<(&'static str, f64)> {
        let own = self.seconds.iter().copied().filter(|(name, _)| *name != Self::OUTPUT);
        own.chain([("total", self.started.elapsed().as_secs_f64())]).collect()
    }
}

impl fmt::Display for Phases {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "seconds: total {:.2}", self.started.elapsed().as_secs_f64())?;
        let mut noticeable = self.seconds.iter().filter(|(_, seconds)| *seconds >= 0.005);
        noticeable.try_for_each(|(name, seconds)| write!(formatter, ", {name} {seconds:.2}"))
    }
}
