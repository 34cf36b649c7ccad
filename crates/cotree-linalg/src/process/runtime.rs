//! Starting and ending MPI, and ending all ranks when one fails.

use std::ffi::c_int;
use std::io::Write;
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use std::{panic, thread};

use mpi::ffi;

use super::tuning;
use crate::Comm;

/// How long a rank that drops its runtime waits for the others to do the same.
const DROP_PATIENCE: Duration = Duration::from_secs(10);
/// How long a rank that panics listens for others that do.
const PANIC_PATIENCE: Duration = Duration::from_millis(100);

static STARTED: AtomicBool = AtomicBool::new(false);
static FINISHED: AtomicBool = AtomicBool::new(false);

/// MPI, running. A process has one, and uses it from one thread.
///
/// End it with [`finish`](Self::finish). If it is dropped instead and the other ranks do not end
/// theirs within ten seconds, the job is aborted: an early return on one rank cannot hang it.
#[derive(Debug)]
pub struct Runtime {
    world: Comm,
}

impl Runtime {
    /// Starts MPI, with or without a launcher, and limits BLAS to one thread. From here on a panic
    /// on any rank prints one message and ends all ranks with exit code 1.
    ///
    /// It sets no environment variable and touches no socket.
    ///
    /// # Panics
    /// On a second call.
    pub fn start() -> Self {
        assert!(!STARTED.swap(true, Ordering::SeqCst), "MPI can be started only once");
        tuning::use_one_blas_thread();
        // SAFETY: this is the one start of MPI, which takes null for the arguments.
        let world = unsafe {
            let (mut provided, mut world) = (0, ffi::RSMPI_COMM_NULL);
            ffi::MPI_Init_thread(null_mut(), null_mut(), ffi::RSMPI_THREAD_FUNNELED, &mut provided);
            // MPI_COMM_WORLD itself is kept for ending the job.
            ffi::MPI_Comm_dup(ffi::RSMPI_COMM_WORLD, &mut world);
            Comm::own(world)
        };
        abort_on_panic(world.rank() as c_int, world.size() as c_int);
        Self { world }
    }

    /// Like [`start`](Self::start), and about half a second sooner with Open MPI on one node.
    ///
    /// Unless the site or the user has chosen a transport, this sets `OMPI_MCA_*` variables and
    /// `HWLOC_COMPONENTS`, so call it before starting threads. It also sets `TCP_NODELAY` on MPI's
    /// connection to the launcher, and has the C library keep freed memory for later use.
    pub fn start_tuned() -> Self {
        tuning::shorten_start();
        tuning::keep_freed_memory();
        let runtime = Self::start();
        tuning::answer_launcher_promptly();
        runtime
    }

    /// All ranks of the job.
    pub fn world(&self) -> Comm {
        self.world.clone()
    }

    /// Waits for all ranks and ends MPI. Collective. No [`Comm`] may be used afterwards.
    pub fn finish(self) {
        self.end(None);
    }

    fn end(&self, patience: Option<Duration>) {
        let start = Instant::now();
        // SAFETY: MPI runs until the last line, and the request is live while it is tested.
        unsafe {
            let (mut request, mut done) = (ffi::RSMPI_REQUEST_NULL, 0);
            ffi::MPI_Ibarrier(ffi::RSMPI_COMM_WORLD, &mut request);
            while done == 0 {
                ffi::MPI_Test(&mut request, &mut done, ffi::RSMPI_STATUS_IGNORE);
                if patience.is_some_and(|patience| start.elapsed() > patience) {
                    eprintln!("error: rank {} ended before the others", self.world.rank());
                    abort(1);
                }
                if start.elapsed() > Duration::from_millis(1) {
                    thread::sleep(Duration::from_micros(200));
                }
            }
            FINISHED.store(true, Ordering::SeqCst);
            #[cfg(target_os = "linux")]
            super::late_event::survive(|| _ = ffi::MPI_Finalize());
            #[cfg(not(target_os = "linux"))]
            ffi::MPI_Finalize();
        }
    }
}

impl Drop for Runtime {
    fn drop(&mut self) {
        if !has_finished() {
            self.end(Some(DROP_PATIENCE));
        }
    }
}

pub(crate) fn has_finished() -> bool {
    FINISHED.load(Ordering::SeqCst)
}

fn abort(code: i32) -> ! {
    let _ = std::io::stdout().flush();
    // SAFETY: MPI is only called while it runs. `_exit` skips exit handlers, which may call it.
    unsafe {
        let mut size = 1;
        if !has_finished() {
            ffi::MPI_Comm_size(ffi::RSMPI_COMM_WORLD, &mut size);
        }
        if size > 1 {
            ffi::MPI_Abort(ffi::RSMPI_COMM_WORLD, code);
        }
        libc::_exit(code)
    }
}

fn abort_on_panic(rank: c_int, size: c_int) {
    let mpi_thread = thread::current().id();
    panic::set_hook(Box::new(move |info| {
        let may_ask = size > 1 && !has_finished() && thread::current().id() == mpi_thread;
        if may_ask && !is_first_to_panic(rank, size) {
            // The first rank ends the job meanwhile.
            thread::sleep(DROP_PATIENCE);
        }
        let backtrace = std::backtrace::Backtrace::capture();
        let mut message = format!("internal error: rank {rank} {info}\n");
        if backtrace.status() == std::backtrace::BacktraceStatus::Captured {
            message += &backtrace.to_string();
        }
        let _ = std::io::stderr().write_all(message.as_bytes());
        abort(1);
    }));
}

/// Chooses one speaker among the ranks that panic, without help from those that do not.
fn is_first_to_panic(rank: c_int, size: c_int) -> bool {
    // SAFETY: the notices are empty, and nothing else is sent on MPI_COMM_WORLD.
    unsafe {
        let world = ffi::RSMPI_COMM_WORLD;
        let notice_from = |source| {
            let mut found = 0;
            ffi::MPI_Iprobe(source, 0, world, &mut found, ffi::RSMPI_STATUS_IGNORE);
            found != 0
        };
        // A probe may only take in what the next one finds.
        if (0..100).any(|_| notice_from(ffi::RSMPI_ANY_SOURCE)) {
            return false;
        }
        for other in (0..size).filter(|&other| other != rank) {
            let mut request = ffi::RSMPI_REQUEST_NULL;
            ffi::MPI_Isend(null(), 0, ffi::RSMPI_UINT8_T, other, 0, world, &mut request);
        }
        let start = Instant::now();
        while start.elapsed() < PANIC_PATIENCE {
            if (0..rank).any(notice_from) {
                return false;
            }
            notice_from(rank);
            thread::sleep(Duration::from_millis(1));
        }
        true
    }
}
