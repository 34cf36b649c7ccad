//! A command under way, and how it ended.

use std::io::{BufRead, BufReader, Read, Seek};
use std::process::{Child, ChildStdout, Command, Stdio};

use tempfile::{NamedTempFile, TempDir};

pub(crate) struct Job {
    child: Child,
    stdout: BufReader<ChildStdout>,
    /// Its standard output so far.
    pub(crate) said: String,
    stderr: NamedTempFile,
    _session: TempDir,
}

impl Job {
    pub(super) fn start(mut command: Command) -> Self {
        // Jobs that start together race to create Open MPI's shared session folder.
        let (session, stderr) = (TempDir::new().unwrap(), NamedTempFile::new().unwrap());
        command.env("OMPI_MCA_orte_tmpdir_base", session.path());
        // Else `mpirun` waits for seconds after a rank has failed.
        command.env("OMPI_MCA_odls_base_sigkill_timeout", "0");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(stderr.reopen().unwrap());
        let mut child = command.spawn().expect("sh and mpirun are installed");
        let stdout = BufReader::new(child.stdout.take().unwrap());
        Self { child, stdout, said: String::new(), stderr, _session: session }
    }

    /// The process id: of `mpirun`, if there is one.
    pub(crate) fn id(&self) -> u32 {
        self.child.id()
    }

    /// Waits for one more line of its standard output.
    #[track_caller]
    pub(crate) fn next_line(&mut self) {
        let ended = self.stdout.read_line(&mut self.said).unwrap() == 0;
        assert!(!ended, "it ended too soon:\n{}\n{}", self.said.clone(), self.complaints());
    }

    pub(crate) fn wait(mut self) -> Ended {
        self.stdout.read_to_string(&mut self.said).unwrap();
        let code = self.child.wait().unwrap().code();
        Ended { code, stderr: self.complaints(), stdout: std::mem::take(&mut self.said) }
    }

    fn complaints(&mut self) -> String {
        let mut text = String::new();
        self.stderr.rewind().and_then(|()| self.stderr.read_to_string(&mut text)).unwrap();
        text
    }
}

/// A failed test leaves no job behind.
impl Drop for Job {
    fn drop(&mut self) {
        if self.child.try_wait().is_ok_and(|status| status.is_none()) {
            let _ = self.child.kill();
        }
    }
}

#[derive(Debug)]
pub(crate) struct Ended {
    /// None if a signal ended it.
    pub(crate) code: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Ended {
    #[track_caller]
    pub(crate) fn exits(&self, code: i32) -> &Self {
        assert_eq!(self.code, Some(code), "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    /// Standard output holds `text` exactly once.
    #[track_caller]
    pub(crate) fn says(&self, text: &str) -> &Self {
        assert_eq!(self.stdout.matches(text).count(), 1, "`{text}` in:\n{}", self.stdout);
        self
    }

    /// Standard error holds `text` exactly once.
    #[track_caller]
    pub(crate) fn complains(&self, text: &str) -> &Self {
        assert_eq!(self.stderr.matches(text).count(), 1, "`{text}` in:\n{}", self.stderr);
        self
    }
}
