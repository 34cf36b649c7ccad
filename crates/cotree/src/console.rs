//! Messages and progress, from rank 0 alone: a bar on a terminal, plain lines in a log.

use std::fmt::Display;
use std::io::{self, Write};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::ranks::writes_to_terminal;

/// Without a terminal, the residual is printed once in this many iterations. A smaller number shows
/// progress sooner, but fills the log.
const LOGGED_ITERATIONS: usize = 10;
/// The residual is also printed after this long without a line, so that a slow solve does not seem
/// to hang.
const LONG_SILENCE: Duration = Duration::from_secs(10);

const BAR_LENGTH: u64 = 1000;

pub(crate) struct Console {
    /// Whether this rank prints at all.
    speaks: bool,
    /// Whether it prints only warnings and errors.
    quiet: bool,
    /// What its warnings are about, as the words that go before them.
    subject: String,
    bar: Option<ProgressBar>,
    last_line: Instant,
}

impl Console {
    pub(crate) fn new(speaks: bool) -> Self {
        Self { speaks, quiet: false, subject: String::new(), bar: None, last_line: Instant::now() }
    }

    pub(crate) fn set_quiet(&mut self, quiet: bool) {
        self.quiet = quiet;
    }

    /// From here on, warnings name this subject.
    pub(crate) fn set_subject(&mut self, subject: &str) {
        self.subject = format!("{subject}: ");
    }

    pub(crate) fn say(&mut self, text: impl Display) {
        if !self.quiet {
            self.write(io::stdout(), &text);
        }
    }

    pub(crate) fn warn(&mut self, text: impl Display) {
        self.complain(format!("warning: {}{text}", self.subject));
    }

    /// Prints to standard error.
    pub(crate) fn complain(&mut self, text: impl Display) {
        self.write(io::stderr(), &text);
    }

    /// Shows an iteration's residual. `done` is the share of the whole run that is finished.
    pub(crate) fn progress(
        &mut self,
        done: f64,
        task: impl Display,
        iteration: usize,
        residual: f64,
    ) {
        let text = format_args!("{task}, iteration {iteration}: residual {residual:.2e}");
        if let Some(bar) = &self.bar {
            bar.set_position((done * BAR_LENGTH as f64) as u64);
            bar.set_message(text.to_string());
        } else if (iteration > 0 && iteration.is_multiple_of(LOGGED_ITERATIONS))
            || self.last_line.elapsed() > LONG_SILENCE
        {
            self.say(format_args!("    {text}"));
        }
    }

    /// From here on progress is a bar, if there is a terminal to draw it on.
    pub(crate) fn show_bar(&mut self) {
        let target = ProgressDrawTarget::stdout();
        if self.speaks && !self.quiet && writes_to_terminal() && !target.is_hidden() {
            let style = ProgressStyle::with_template("{bar:20} {elapsed:>3} {wide_msg}");
            let bar = ProgressBar::with_draw_target(Some(BAR_LENGTH), target);
            self.bar = Some(bar.with_style(style.expect("the template is well formed")));
        }
    }

    pub(crate) fn hide_bar(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }

    fn write(&mut self, mut stream: impl Write, text: &dyn Display) {
        if !self.speaks {
            return;
        }
        // A closed pipe or a full log must not end a solve.
        let mut write = || drop(stream.write_all(format!("{text}\n").as_bytes()));
        match &self.bar {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
        self.last_line = Instant::now();
    }
}
