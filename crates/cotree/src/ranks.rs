//! The commands' dealings with MPI: messages between ranks, and the launcher.

use std::io::IsTerminal;
use std::path::Path;
use std::{env, fs, io};

use cotree_maxwell::{Comm, Runtime};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Starts MPI, and keeps this process's handler of USR1.
///
/// MPICH installs its own, and takes the signal for news of a dead rank. It then asks the launcher
/// which one died, and waits for ever if there is no launcher.
pub(crate) fn start_mpi() -> Runtime {
    // SAFETY: all zeros is a valid action, and the one that is put back came from the kernel.
    unsafe {
        let mut ours = std::mem::zeroed();
        libc::sigaction(libc::SIGUSR1, std::ptr::null(), &mut ours);
        let runtime = Runtime::start_tuned();
        libc::sigaction(libc::SIGUSR1, &ours, std::ptr::null_mut());
        runtime
    }
}

/// Collective. Does `work` on rank 0 alone, and gives all ranks its bytes or its error.
pub(crate) fn from_root(
    comm: &Comm,
    work: impl FnOnce() -> Result<Vec<u8>, String>,
) -> Result<Vec<u8>, String> {
    let result = if comm.rank() == 0 { work() } else { Ok(Vec::new()) };
    if let Some(error) = comm.first_error(result.as_ref().err().cloned()) {
        return Err(error);
    }
    let mut bytes = result?;
    comm.broadcast(0, &mut bytes);
    Ok(bytes)
}

/// Collective. Does `work` on rank 0 alone, and gives all ranks its value.
pub(crate) fn on_first<T: Serialize + DeserializeOwned>(
    comm: &Comm,
    work: impl FnOnce() -> T,
) -> T {
    share(comm, (comm.rank() == 0).then(work)).pop().expect("rank 0 has a value")
}

/// Collective. The values of the ranks that have one, in rank order, on all ranks.
pub(crate) fn share<T: Serialize + DeserializeOwned>(comm: &Comm, value: Option<T>) -> Vec<T> {
    let own = value.map(|value| serde_json::to_vec(&value).expect("our types have text keys only"));
    let all = comm.all_gather(&own.unwrap_or_default());
    let values = serde_json::Deserializer::from_slice(&all).into_iter();
    values.collect::<Result<_, _>>().expect("ranks run the same program")
}

/// Whether an MPI launcher started this process.
pub(crate) fn is_launched() -> bool {
    ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"].iter().any(|name| env::var_os(name).is_some())
}

/// Whether standard output ends on a terminal.
pub(crate) fn writes_to_terminal() -> bool {
    if !is_launched() {
        return io::stdout().is_terminal();
    }
    // Open MPI gives every rank a terminal, even when its own output goes to a log. So ask where
    // that goes.
    let parent = Path::new("/proc").join(std::os::unix::process::parent_id().to_string());
    let launchers = ["mpirun", "mpiexec", "orterun", "prterun"];
    let name = fs::read_to_string(parent.join("comm")).unwrap_or_default();
    let output = fs::read_link(parent.join("fd/1")).unwrap_or_default();
    launchers.iter().any(|launcher| name.starts_with(launcher))
        && ["/dev/pts/", "/dev/tty"]
            .iter()
            .any(|device| output.to_string_lossy().starts_with(device))
}
