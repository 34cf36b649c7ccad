//! The `cotree` command.

fn main() -> std::process::ExitCode {
    cotree::run(std::env::args_os())
}
