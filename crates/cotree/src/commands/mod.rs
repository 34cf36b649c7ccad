//! The commands.
//!
//! In: the command line. Out: files, messages on the console, and an exit code. This file starts
//! MPI where it is needed, calls the command, and prints its failure once for all ranks.

mod arguments;
mod check;
mod export;
mod folders;
mod init;
mod memory;
mod mesh;
mod solve;
mod spice;
mod study;
mod vary;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use clap::{CommandFactory, Parser};
use cotree_maxwell::Runtime;
use signal_hook::consts::{SIGTERM, SIGUSR1, SIGXFSZ};

use crate::console::Console;
use crate::failure::{Exit, Failure};
use crate::{case, ranks};
use arguments::{Arguments, Command};

/// Runs the `cotree` command with these arguments, of which the first is the program's name.
///
/// It starts and ends MPI, so a process can call it only once.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let started = Instant::now();
    let stop = flag_on(SIGUSR1);
    // With this signal caught, a limit on file size is an error with a message, not a sudden end.
    flag_on(SIGXFSZ);

    let command = Arguments::try_parse_from(arguments).map(|arguments| arguments.command);
    let computes = matches!(
        command,
        Ok(Some(
            Command::Solve(_)
                | Command::Check(_)
                | Command::Mesh(_)
                | Command::Export(_)
                | Command::Study(_)
        ))
    );
    let runtime = (computes || ranks::is_launched()).then(ranks::start_mpi);
    let world = runtime.as_ref().map(Runtime::world);
    let speaks = world.as_ref().is_none_or(|world| world.rank() == 0);
    let console = &mut Console::new(speaks);

    let result = match (command, &world) {
        (Ok(Some(Command::Solve(solve))), Some(world)) if !solve.vary.is_empty() => {
            vary::run(world, &solve, console, &stop)
        }
        (Ok(Some(Command::Solve(solve))), Some(world)) => {
            solve::run(world, &solve, console, &stop, started)
        }
        (Ok(Some(Command::Check(check))), Some(world)) if check.print_keys => {
            let keys = case::plain_keys(world, &check.case.path, &check.case.overrides);
            keys.map(|keys| console.say(format_args!("{keys:#}"))).map_err(Failure::from)
        }
        (Ok(Some(Command::Check(check))), Some(world)) => check::run(world, &check, console),
        (Ok(Some(Command::Mesh(mesh))), Some(world)) => mesh::run(world, &mesh, console),
        (Ok(Some(Command::Export(export))), Some(world)) => match &export.spice {
            Some(path) => spice::run(world, &export, path, console),
            None => export::run(world, &export, console),
        },
        (Ok(Some(Command::Study(study))), Some(world)) => study::run(world, &study, console, &stop),
        (command, _) => {
            let failure = speaks.then(|| run_serial(command).err()).flatten();
            let failure = match &world {
                Some(world) => ranks::share(world, failure).pop(),
                None => failure,
            };
            failure.map_or(Ok(()), Err)
        }
    };

    console.hide_bar();
    if let Err(Failure { exit, message }) = &result {
        console.complain(format_args!(
            "{}: {message}",
            if *exit == Exit::Stopped { "stopped" } else { "error" }
        ));
    }
    let code = result.map_or_else(|failure| failure.exit as u8, |()| 0);
    if code != 0 && ranks::is_launched() {
        // Once one rank has ended with this code, the launcher may send TERM to the others, and
        // would report that signal in place of the code. No rank ends before all have come here.
        flag_on(SIGTERM);
    }
    drop(world);
    if let Some(runtime) = runtime {
        runtime.finish();
    }
    code.into()
}

fn flag_on(signal: i32) -> Arc<AtomicBool> {
    let flag = Arc::default();
    signal_hook::flag::register(signal, Arc::clone(&flag)).expect("this signal can be caught");
    flag
}

/// Runs a command that needs no MPI. Under a launcher, only rank 0 calls this.
fn run_serial(command: Result<Option<Command>, clap::Error>) -> Result<(), Failure> {
    let text = match command {
        Err(error)
            if error.kind() == clap::error::ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand =>
        {
            return Err(Failure::bad_input(format!(
                "name a command\n\n{}",
                error.to_string().trim_end()
            )));
        }
        Err(error) if error.use_stderr() => {
            return Err(Failure::bad_input(
                error.to_string().trim_start_matches("error: ").trim_end(),
            ));
        }
        Err(help) => help.to_string(),
        Ok(None) => versions(),
        Ok(Some(Command::Init(init))) => init::run(&init)?,
        Ok(Some(Command::Schema { markdown: true })) => case::reference_page(),
        Ok(Some(Command::Schema { markdown: false })) => format!("{:#}", case::editor_schema()),
        Ok(Some(Command::Completions { shell })) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "cotree", &mut script);
            String::from_utf8_lossy(&script).into_owned()
        }
        Ok(Some(command)) => unreachable!("{command:?} runs on all ranks"),
    };
    match writeln!(io::stdout(), "{}", text.trim_end()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::new(Exit::Other, format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

fn versions() -> String {
    let own = ("cotree", env!("CARGO_PKG_VERSION").to_owned());
    let hdf5 = ("HDF5", cotree_output::hdf5_version());
    let all = [own].into_iter().chain(cotree_linalg::library_versions()).chain([hdf5]);
    all.map(|(name, version)| format!("{name} {version}\n")).collect()
}
