//! Settings that keep MPI and BLAS from wasting time. None of them changes a result.

use std::env;
use std::ffi::{CStr, OsStr, c_int, c_void};
use std::hash::{BuildHasher, RandomState};
use std::mem::ManuallyDrop;
use std::net::{SocketAddr, TcpStream};
use std::os::fd::FromRawFd;

use super::site::Parameters;

fn is_set(name: &str) -> bool {
    env::var_os(name).is_some()
}

fn set_default(name: &str, value: impl AsRef<OsStr>) {
    if !is_set(name) {
        // SAFETY: `Runtime::start_tuned` comes before any thread that reads the environment.
        unsafe { env::set_var(name, value) };
    }
}

/// Whether no launcher started this process.
fn is_alone() -> bool {
    let launchers = ["OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_FD", "SLURM_STEP_ID"];
    !launchers.into_iter().any(is_set)
}

/// Shortens Open MPI's start through its variables, wherever nobody has asked for anything else.
pub(crate) fn shorten_start() {
    let Some(parameters) = Parameters::read() else { return };
    let suggest = |name: &str, value: &OsStr| {
        if parameters.get(name).is_none() {
            set_default(&format!("OMPI_MCA_{name}"), value);
        }
    };

    // Most of the time goes into looking for network cards, which a job on one node cannot use.
    let size = env::var_os("OMPI_COMM_WORLD_SIZE");
    let one_node = size.is_some() && size == env::var_os("OMPI_COMM_WORLD_LOCAL_SIZE");
    if parameters.choose_a_transport() {
        return;
    } else if is_alone() || one_node {
        set_default("OMPI_MCA_pml", "ob1");
    }
    if is_alone() {
        set_default("HWLOC_COMPONENTS", "-pci,-opencl,-gl,-linuxio");
        suggest("ess_singleton_isolated", "1".as_ref());
        // Isolated processes all get the same job number and so the same session folder, which the
        // first to end takes from the others. Open MPI makes and removes the one named here.
        let base = parameters.get("orte_tmpdir_base").map_or_else(env::temp_dir, Into::into);
        let random = RandomState::new().hash_one(std::process::id());
        suggest("orte_top_session_dir", base.join(format!("ompi.{random:016x}")).as_ref());
    }
}

/// PMIx leaves Nagle's algorithm on for its connection to the launcher, and `MPI_Finalize` then
/// waits 40 ms for a delayed acknowledgement. This turns it off on that one socket.
pub(crate) fn answer_launcher_promptly() {
    let launcher = |name| env::var(name).ok()?.rsplit_once("://")?.1.parse::<SocketAddr>().ok();
    let Some(launcher) = ["PMIX_SERVER_URI4", "PMIX_SERVER_URI3"].into_iter().find_map(launcher)
    else {
        return;
    };
    let Ok(open_files) = std::fs::read_dir("/proc/self/fd") else { return };
    for descriptor in open_files.filter_map(|file| file.ok()?.file_name().to_str()?.parse().ok()) {
        // SAFETY: the descriptor is never closed here, and one that is no socket only gives errors.
        let stream = ManuallyDrop::new(unsafe { TcpStream::from_raw_fd(descriptor) });
        if stream.peer_addr().is_ok_and(|peer| peer == launcher) {
            let _ = stream.set_nodelay(true);
        }
    }
}

/// A symbol of whichever library has it. MUMPS may be linked to any BLAS.
fn loaded_symbol(name: &CStr) -> Option<*mut c_void> {
    // SAFETY: the name ends in a zero.
    let symbol = unsafe { libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr()) };
    (!symbol.is_null()).then_some(symbol)
}

/// Has the C library keep the memory that is freed, for the next frequency or mesh. By default it hands
/// large blocks back, and the kernel then clears them again page by page.
pub(crate) fn keep_freed_memory() {
    #[cfg(target_env = "gnu")]
    if !is_set("GLIBC_TUNABLES") {
        // SAFETY: these calls only set numbers.
        unsafe {
            libc::mallopt(libc::M_MMAP_MAX, 0);
            libc::mallopt(libc::M_TRIM_THRESHOLD, -1);
        }
    }
}

/// The ranks fill the cores already; BLAS threads on top of them only slow MUMPS down.
pub(crate) fn use_one_blas_thread() {
    for name in [c"openblas_set_num_threads", c"MKL_Set_Num_Threads", c"flexiblas_set_num_threads"]
    {
        if let Some(symbol) = loaded_symbol(name) {
            // SAFETY: each of these is `void f(int)`.
            unsafe { std::mem::transmute::<*mut c_void, extern "C" fn(c_int)>(symbol)(1) };
        }
    }
}
