//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueHint};
use clap_complete::Shell;
use cotree_output::Field;

use super::vary::{Task, Variation};
use crate::limits;

/// Solves Maxwell's equations in the frequency domain, from 0 Hz to GHz. Runs alone, or under
/// mpirun or srun.
#[derive(Debug, Parser)]
#[command(name = "cotree", arg_required_else_help = true, args_conflicts_with_subcommands = true)]
#[command(
    after_help = "Exit codes: 0 done, 2 bad input, 3 not converged, 4 accuracy not met, 75 stopped early and resumable, 1 anything else."
)]
pub(super) struct Arguments {
    /// Print the version, and those of the linked libraries
    #[arg(short = 'V', long)]
    version: bool,

    #[command(subcommand)]
    pub(super) command: Option<Command>,
}

#[derive(Debug, Subcommand)]
pub(super) enum Command {
    /// Solve a case and write its results
    Solve(SolveArguments),
    /// Validate a case, and print its regions, boundaries, ports, unknowns and memory estimate
    Check(CheckArguments),
    /// Write the starting mesh of a layout or of other native cells as a Gmsh file
    Mesh(MeshArguments),
    /// Write a commented example case, with the files that it needs
    Init(InitArguments),
    /// Sample fields and probes from an earlier run's solution.h5, or make a SPICE model of it
    Export(ExportArguments),
    /// Study the method, by default on the examples of its paper
    #[command(subcommand)]
    Study(super::study::Study),
    /// Print the JSON Schema of the case file, for editors
    Schema {
        /// Print the reference page instead
        #[arg(long)]
        markdown: bool,
    },
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: Shell,
    },
}

/// A case file, with changes.
#[derive(Debug, Clone, Args)]
pub(super) struct CaseArguments {
    /// The case file
    #[arg(value_name = "CASE.toml", value_hint = ValueHint::FilePath)]
    pub(super) path: PathBuf,

    /// Change a key of the case, as in mesh.degree=3 or material.copper.conductivity=1e6
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub(super) overrides: Vec<String>,
}

#[derive(Debug, Clone, Args)]
pub(super) struct SolveArguments {
    #[command(flatten)]
    pub(super) case: CaseArguments,

    /// The results folder [default: results/CASE, then results/CASE-2 and so on]
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub(super) output: Option<PathBuf>,

    /// Keep the folder's finished frequencies and solve the rest
    #[arg(long)]
    pub(super) resume: bool,

    /// Replace the folder's earlier results
    #[arg(long, conflicts_with = "resume")]
    pub(super) overwrite: bool,

    /// Solve a variant for each value of a parameter, as in gap=0.1,0.2 or gap=FROM:TO:POINTS
    #[arg(long, value_name = "NAME=VALUES")]
    pub(super) vary: Vec<Variation>,

    /// Solve only every Nth variant, from number K on, as one of N jobs that share the folder
    #[arg(long, value_name = "K/N", requires = "vary", requires = "output")]
    #[arg(conflicts_with = "overwrite")]
    pub(super) task: Option<Task>,

    /// Spread the frequencies, or the variants, over this many groups of ranks
    #[arg(long, value_name = "N", default_value = "1")]
    pub(super) groups: NonZeroUsize,

    /// Spread each frequency's ports over this many groups of ranks
    #[arg(long, value_name = "N", default_value = "1")]
    pub(super) port_groups: NonZeroUsize,

    /// Print only warnings and errors
    #[arg(short, long)]
    pub(super) quiet: bool,
}

#[derive(Debug, Args)]
pub(super) struct MeshArguments {
    #[command(flatten)]
    pub(super) case: CaseArguments,

    /// The file to write or replace [default: CASE.msh, if there is none yet]
    #[arg(short, long, value_name = "FILE.msh", value_hint = ValueHint::FilePath)]
    pub(super) output: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub(super) struct CheckArguments {
    #[command(flatten)]
    pub(super) case: CaseArguments,

    /// Estimate memory for this many ranks in a group [default: as many as run this command]
    #[arg(short = 'n', long, value_name = "N", value_parser = count_up_to(limits::RANKS))]
    pub(super) ranks: Option<usize>,

    /// Say what memory to ask Slurm for if those ranks are spread over this many nodes
    #[arg(short = 'N', long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = count_up_to(limits::RANKS))]
    pub(super) nodes: usize,

    /// Check only the syntax, and print the keys as JSON
    #[arg(long)]
    pub(super) print_keys: bool,

    /// Draw the part, with its ports, into this PNG file, and a layout's layers into FILE.layers.svg
    #[arg(long, value_name = "FILE.png", value_hint = ValueHint::FilePath)]
    pub(super) picture: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub(super) struct InitArguments {
    /// The example; --list shows them
    #[arg(default_value = "copper_bar")]
    pub(super) example: String,

    /// Write a case for a KiCad board, a GDSII file, or a folder or zip of Gerber files
    #[arg(long, value_name = "LAYOUT", conflicts_with = "example", value_hint = ValueHint::AnyPath)]
    pub(super) from: Option<PathBuf>,

    /// The stack-up of a GDSII file [default: the XML file beside it, if there is just one]
    #[arg(long, value_name = "FILE.xml", requires = "from", value_hint = ValueHint::FilePath)]
    pub(super) stackup: Option<PathBuf>,

    /// The cell of a GDSII file [default: its top cell]
    #[arg(long, value_name = "NAME", requires = "from")]
    pub(super) cell: Option<String>,

    /// The folder to write to
    #[arg(short, long, value_name = "DIR", default_value = ".", value_hint = ValueHint::DirPath)]
    pub(super) output: PathBuf,

    /// List the examples
    #[arg(long, exclusive = true)]
    pub(super) list: bool,
}

#[derive(Debug, Args)]
pub(super) struct ExportArguments {
    /// A results folder, or its solution.h5
    #[arg(value_hint = ValueHint::AnyPath)]
    pub(super) results: PathBuf,

    /// The folder to write to [default: export beside solution.h5, then export-2 and so on]
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub(super) output: Option<PathBuf>,

    /// The fields to write, as in B,E,J [default: the case's, or else B,E,J; none with --probes]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub(super) fields: Vec<Field>,

    /// Cells for each element and direction in the field files [default: the case's]
    #[arg(long, value_name = "N", value_parser = count_up_to(limits::SAMPLES))]
    pub(super) samples: Option<usize>,

    /// A TOML file whose probe tables replace the case's; lengths are in the case's unit
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub(super) probes: Option<PathBuf>,

    /// Only these frequencies, as in 50,1e6 [default: all that are finished]
    #[arg(long, value_name = "HZ", value_delimiter = ',')]
    pub(super) frequencies: Vec<f64>,

    /// Write a SPICE subcircuit of the ports to this file, in place of fields and probes
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(conflicts_with_all = ["output", "fields", "samples", "probes", "frequencies"])]
    pub(super) spice: Option<PathBuf>,

    /// The relative error to which the SPICE model is fitted
    #[arg(long, value_name = "ERROR", default_value_t = 1e-3, requires = "spice")]
    #[arg(value_parser = small_share)]
    pub(super) tolerance: f64,

    /// Extrapolate the SPICE model to 0 Hz, and do not solve there if the sweep lacks it
    #[arg(long, requires = "spice")]
    pub(super) no_solve: bool,

    /// Replace files of the same names
    #[arg(long)]
    pub(super) overwrite: bool,
}

fn small_share(text: &str) -> Result<f64, &'static str> {
    let share = text.parse().ok().filter(|share| (1e-8..=0.1).contains(share));
    share.ok_or("give a number from 1e-8 to 0.1")
}

fn count_up_to(limit: usize) -> clap::builder::RangedU64ValueParser<usize> {
    (1..=limit as u64).into()
}
