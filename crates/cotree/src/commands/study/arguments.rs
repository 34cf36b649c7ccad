//! The command line of the studies.

use std::path::PathBuf;

use clap::{Args, Subcommand, ValueEnum, ValueHint};

#[derive(Debug, Subcommand)]
pub(crate) enum Study {
    /// The error against an exact solution, over degree and refinement
    Convergence(ConvergenceArguments),
    /// The condition number of step 2's matrix, over frequency
    Condition(Common),
    /// The relative residual of the gauge condition, over frequency
    Gauge(Common),
}

#[derive(Debug, Args)]
pub(crate) struct Common {
    /// The case file [default: the paper's example]
    #[arg(value_name = "CASE.toml", value_hint = ValueHint::FilePath)]
    pub(super) case: Option<PathBuf>,

    /// Change a key of the case, as in mesh.degree=3
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub(super) overrides: Vec<String>,

    /// The folder to write to [default: results/STUDY, then results/STUDY-2 and so on]
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub(super) output: Option<PathBuf>,

    /// The frequencies, as in 0,50,1e6 [default: 0 and 1e-6 to 1e14; for convergence, the case's]
    #[arg(long, value_name = "HZ", value_delimiter = ',', value_parser = frequency)]
    pub(super) frequencies: Vec<f64>,

    /// The formulations to compare
    #[arg(
        long,
        value_name = "NAMES",
        value_delimiter = ',',
        default_value = "tree-cotree,original"
    )]
    pub(super) formulations: Vec<Formulation>,

    /// Replace this study's earlier table and plot
    #[arg(long)]
    pub(super) overwrite: bool,

    /// Print only warnings and errors
    #[arg(short, long)]
    pub(super) quiet: bool,
}

#[derive(Debug, Args)]
pub(crate) struct ConvergenceArguments {
    #[command(flatten)]
    pub(super) common: Common,

    /// The degrees of the nodal splines
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "1,2,3")]
    pub(super) degrees: Vec<usize>,

    /// The elements in each knot span of a patch
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "2,4,8,16")]
    pub(super) subdivisions: Vec<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub(super) enum Formulation {
    TreeCotree,
    Lagrange,
    Original,
}

impl Formulation {
    /// As a case file spells it.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::TreeCotree => "tree-cotree",
            Self::Lagrange => "lagrange",
            Self::Original => "original",
        }
    }
}

fn frequency(text: &str) -> Result<f64, String> {
    let limit = crate::limits::HERTZ;
    let value = text.trim().parse().ok().filter(|value| (0.0..=limit).contains(value));
    value.map(f64::abs).ok_or_else(|| format!("a frequency is a number from 0 to {limit:e}"))
}
