//! Runs `cotree` in a scratch folder, and reads what it wrote.

mod job;
mod results;

use std::collections::BTreeMap;
use std::fs;
use std::iter::Zip;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::slice::Iter;

use tempfile::TempDir;

pub(crate) use job::{Ended, Job};
pub(crate) use results::{Results, Row};

const COTREE: &str = env!("CARGO_BIN_EXE_cotree");

/// The `--set` value, or the line of a case, that leaves only the summary and the tables.
pub(crate) const TABLES_ONLY: &str = "output={ fields = [], report = false, coefficients = false }";

/// The words of a command line that has no quotes.
pub(crate) fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

/// A path from the project's root.
pub(crate) fn project_file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// The path of a case in `config/`.
pub(crate) fn example(name: &str) -> String {
    project_file(&format!("config/{name}.toml"))
        .to_str()
        .expect("the project's path is UTF-8")
        .to_owned()
}

/// The `--set` values that put the example at `path` on a fixed mesh; none for any other case.
fn fixed_mesh(path: &str) -> Vec<String> {
    let text = fs::read_to_string(project_file("tests/reference/example_meshes.toml")).unwrap();
    let meshes: BTreeMap<String, Vec<String>> = toml::from_str(&text).unwrap();
    meshes.into_iter().filter(|(name, _)| example(name) == path).flat_map(|(_, own)| own).collect()
}

#[track_caller]
pub(crate) fn assert_close(value: f64, expected: f64, relative: f64) {
    let error = (value - expected).abs() / expected.abs();
    assert!(
        value == expected || error <= relative,
        "{value:e} is not {expected:e}: off by {error:.1e}, over {relative:e}"
    );
}

/// The items of two lists side by side. A plain `zip` would pass over a list that is too short or
/// empty, and the test would then compare nothing.
#[track_caller]
pub(crate) fn paired<'a, A, B>(left: &'a [A], right: &'a [B]) -> Zip<Iter<'a, A>, Iter<'a, B>> {
    assert!(!left.is_empty(), "there is nothing to compare");
    assert_eq!(left.len(), right.len(), "the lists differ in length");
    left.iter().zip(right)
}

/// A scratch folder in which commands run.
pub(crate) struct Sandbox(TempDir);

impl Sandbox {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().expect("a temporary folder can be made"))
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// Starts a shell script, in which `cotree` is the built program. One rank runs with no
    /// launcher.
    pub(crate) fn start_script(&self, ranks: usize, script: &str, arguments: &[&str]) -> Job {
        let launcher = cotree_linalg::testing::mpirun(ranks);
        let mut command =
            Command::new(if ranks == 1 { "sh".as_ref() } else { launcher.get_program() });
        if ranks > 1 {
            command.args(launcher.get_args()).arg("sh");
        }
        let folder = Path::new(COTREE).parent().expect("the program is in a folder");
        let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap_or_default());
        command
            .envs(launcher.get_envs().filter_map(|(name, value)| Some((name, value?))))
            .env("PATH", path);
        command.args(["-c", script, "sh"]).args(arguments).current_dir(self.0.path());
        Job::start(command)
    }

    /// Runs `cotree` with these arguments to its end.
    pub(crate) fn run(&self, ranks: usize, arguments: &[&str]) -> Ended {
        self.start_script(ranks, r#"exec cotree "$@""#, arguments).wait()
    }

    /// Solves a case with these `--set` values into the folder `out`, which it replaces. It must
    /// succeed and give all its frequencies, so a loop over those cannot be empty. An example gets
    /// its [`fixed_mesh`] first.
    #[track_caller]
    pub(crate) fn solve(&self, ranks: usize, case: &str, settings: &[&str]) -> Results {
        let mut arguments = vec!["solve", case, "-o", "out", "--overwrite"];
        let fixed = fixed_mesh(case);
        let settings = fixed.iter().map(String::as_str).chain(settings.iter().copied());
        arguments.extend(settings.flat_map(|setting| ["--set", setting]));
        self.run(ranks, &arguments).exits(0);
        let results = self.results("out");
        assert_eq!(results.summary["frequencies_planned"], results.frequencies().len());
        results
    }

    pub(crate) fn results(&self, folder: &str) -> Results {
        Results::read(&self.path(folder))
    }
}
