//! What other clusters have and this machine has not. Each C file in `mocks` stands in for one such
//! thing, and is loaded ahead of the system's libraries.

use std::fs;
use std::process::Command;

use cotree_linalg::testing::is_open_mpi;

use super::{BAR, BAR_OHMS, assert_same_impedance, with_bar, words};
use crate::support::{Ended, Sandbox, assert_close, project_file};

/// In a script, this rank's number.
const RANK: &str = "${OMPI_COMM_WORLD_RANK:-${PMI_RANK:-0}}";
/// Makes Open MPI use MPICH's implementation of MPI-IO.
const ROMIO: &str = "OMPI_MCA_io=^ompio";

/// Compiles a mock, and returns the shell's words that load it.
fn mock(sandbox: &Sandbox, name: &str) -> String {
    let library = sandbox.path(&format!("{name}.so"));
    let source = project_file(&format!("tests/commands/mocks/{name}.c"));
    let mut compiler = Command::new("cc");
    compiler.args(["-shared", "-fPIC", "-o"]).args([&library, &source]).arg("-ldl");
    assert!(compiler.status().unwrap().success());
    format!(r#"LD_PRELOAD="{} $LD_PRELOAD""#, library.display())
}

/// Runs `cotree` with these variables, which a shell reads.
fn run_with(sandbox: &Sandbox, ranks: usize, variables: &str, arguments: &[&str]) -> Ended {
    sandbox.start_script(ranks, &format!(r#"{variables} exec cotree "$@""#), arguments).wait()
}

#[track_caller]
fn assert_bar_was_solved(sandbox: &Sandbox, folder: &str) {
    let results = sandbox.results(folder);
    assert_close(results.table("impedance")[0].number("resistance_ohm"), BAR_OHMS, 1e-7);
}

/// With this file, Open MPI's usual transport reaches no other rank.
#[test]
fn a_sites_choice_of_ucx_holds() {
    if !is_open_mpi() {
        return;
    }
    let sandbox = with_bar("[0]");
    let choice = "btl = self\npml = ucx\npml_ucx_tls = any\npml_ucx_devices = any\n";
    sandbox.write("openmpi-mca-params.conf", choice);
    let site = "OPAL_SYSCONFDIR=$PWD UCX_TLS=posix,self";
    run_with(&sandbox, 2, site, &words("solve bar.toml -o out")).exits(0);
    assert_bar_was_solved(&sandbox, "out");
}

#[test]
fn a_launchers_term_does_not_hide_the_exit_code() {
    let sandbox = with_bar("[0]");
    let script = format!(r#"{} cotree "$@"; echo "exit $?""#, mock(&sandbox, "term_at_the_end"));
    let ended = sandbox.start_script(2, &script, &words("solve missing.toml")).wait();
    assert_eq!(ended.stdout, "exit 2\n".repeat(2));
}

#[test]
fn usr1_stays_ours_when_mpi_wants_it() {
    let sandbox = with_bar("[0]");
    run_with(&sandbox, 1, &mock(&sandbox, "takes_usr1"), &words("check bar.toml")).exits(0);
}

#[test]
fn a_file_system_without_locks_serves() {
    let sandbox = with_bar("[0, 50]");
    let no_locks = mock(&sandbox, "no_locks");
    // Lustre's ENOTSUPP, and NFS's ENOLCK.
    for (errno, io) in [(524, ROMIO), (37, "")] {
        let variables = format!("{no_locks} LOCK_ERRNO={errno} {io}");
        let run = |line: &str| run_with(&sandbox, 2, &variables, &words(line));
        run("solve bar.toml -o out --overwrite").exits(0).complains("cannot be locked");
        run("export out --overwrite").exits(0).says("fields_0001.vtkhdf");
        // The solution file of an unfinished run holds links to other files.
        let stopped = project_file("tests/commands/released/stopped");
        let export = ["export", stopped.to_str().unwrap(), "-o", "stopped", "--overwrite"];
        run_with(&sandbox, 1, &variables, &export).exits(0).says("fields_0000.vtkhdf");
    }
    let insisting = format!("{no_locks} LOCK_ERRNO=37 HDF5_USE_FILE_LOCKING=TRUE");
    run_with(&sandbox, 1, &insisting, &words("export out"))
        .exits(2)
        .complains("set HDF5_USE_FILE_LOCKING=FALSE");
}

#[test]
fn the_limit_of_a_jobs_control_group_counts() {
    let sandbox = with_bar("[0]");
    let variables = mock(&sandbox, "control_group");
    let solve = words("solve bar.toml -o out --overwrite");
    let estimate = sandbox.run(1, &words("check bar.toml --ranks 2 --nodes 1"));
    let asked = estimate.exits(0).stdout.split_once("--nodes=1 --mem=").unwrap().1;
    let asked = asked.split_once('M').unwrap().0.parse::<u64>().unwrap() << 20;

    let top = sandbox.path("groups");
    fs::create_dir_all(top.join("job/step/task")).unwrap();
    for (membership, file_system, files) in [
        ("0::", "cgroup2 cgroup2 rw", ["memory.max", "memory.swap.max"]),
        (
            "4:memory:",
            "cgroup cgroup rw,memory",
            ["memory.limit_in_bytes", "memory.memsw.limit_in_bytes"],
        ),
    ] {
        sandbox.write("cgroup", format!("5:cpu:/elsewhere\n{membership}/slurm/job/step/task\n"));
        let mount = format!("31 25 0:27 /slurm {} rw shared:9 - {file_system}\n", top.display());
        sandbox.write("mountinfo", mount);
        sandbox.write(&format!("groups/job/step/task/{}", files[0]), "max\n");
        let solve_within = |bytes: u64| {
            // No swap, which version 1 counts together with the memory.
            let second = if files[1].contains("memsw") { bytes } else { 0 };
            for (file, value) in files.into_iter().zip([bytes, second]) {
                sandbox.write(&format!("groups/job/{file}"), format!("{value}\n"));
            }
            run_with(&sandbox, 2, &variables, &solve)
        };
        // Either rank alone would fit into this.
        solve_within(asked / 2).exits(2).complains("where the job's control group allows");
        solve_within(asked * 2 / 3).exits(0).complains("warning: the solve needs about");
        assert!(!solve_within(asked).exits(0).stderr.contains("memory"));
    }
}

#[test]
fn refinement_stops_within_the_memory_of_a_control_group() {
    let sandbox = Sandbox::new();
    let variables = mock(&sandbox, "control_group");
    sandbox.write("bar.toml", format!("{BAR}[mesh]\naccuracy = 1e-9\n[output]\nfields = []"));
    let estimate = sandbox.run(1, &words("check bar.toml"));
    let asked = estimate.exits(0).stdout.split_once("--nodes=1 --mem=").unwrap().1;
    let limit = (asked.split_once('M').unwrap().0.parse::<u64>().unwrap() + 60) << 20;
    fs::create_dir(sandbox.path("job")).unwrap();
    sandbox.write("job/memory.max", format!("{limit}\n"));
    sandbox.write("job/memory.swap.max", "0\n");
    sandbox.write("cgroup", "0::/\n");
    let mount = format!("31 25 0:27 / {} rw - cgroup2 cgroup2 rw\n", sandbox.path("job").display());
    sandbox.write("mountinfo", mount);

    let ended = run_with(&sandbox, 1, &variables, &words("solve bar.toml -o out"));
    ended.exits(4).complains("give the job more memory");
    assert_bar_was_solved(&sandbox, "out");
    let summary = sandbox.results("out").summary;
    assert!(summary["passes"].as_array().unwrap().len() > 1);
    assert!(1e6 * summary["peak_memory_mb"].as_f64().unwrap() < limit as f64);
}

#[test]
fn an_old_mpich_gets_a_whole_right_hand_side() {
    let sandbox = with_bar("[0]");
    let old_mpich = mock(&sandbox, "old_mpich");
    // Large enough for MUMPS to work on two of the three ranks.
    let line = "solve bar.toml -o out --set solve.solver=direct --set mesh.subdivisions=13 \
                --set mesh.degree=1 --set mesh.split=4 --set output.report=false";
    let line: Vec<_> = line.split_whitespace().collect();
    let claiming = |version| format!("{old_mpich} MPI_CLAIMS='MPICH Version:\t{version}'");
    run_with(&sandbox, 1, &claiming("4.0.2"), &line).exits(99);
    run_with(&sandbox, 3, &claiming("3.4.3"), &line).exits(0);
    assert_bar_was_solved(&sandbox, "out");
}

#[test]
fn any_name_of_a_folder_serves() {
    let sandbox = with_bar("[0, 50]");
    let long = vec!["a long name ".repeat(15); 6].join("/");
    for (io, folder) in [(ROMIO, "run 12:30"), (ROMIO, &long), ("", &long)] {
        let solve =
            ["solve", "bar.toml", "--overwrite", "--set", "output.fields=[B]", "-o", folder];
        run_with(&sandbox, 2, io, &solve).exits(0);
        assert_bar_was_solved(&sandbox, folder);
        let field_file = |name| sandbox.read(&format!("{folder}/{name}"));
        assert_eq!(field_file("paraview_0001.hdf"), field_file("fields_0001.vtkhdf"));
    }
    let latin_1 =
        r#"name=$(printf 'caf\351'); cotree solve bar.toml -o "$name" && cotree export "$name""#;
    sandbox.start_script(1, latin_1, &[]).wait().exits(0).says("fields_0001.vtkhdf");
}

#[test]
fn a_folder_that_cannot_take_the_results_is_refused_before_the_solve() {
    let sandbox = with_bar("[0]");
    // Each rank works in a folder of its own, as on a node's own disk.
    fs::create_dir(sandbox.path("node1")).unwrap();
    let script = format!(r#"[ {RANK} = 0 ] || cd node1; exec cotree "$@""#);
    let apart = sandbox.start_script(2, &script, &words("solve bar.toml -o out")).wait();
    assert_eq!(apart.exits(1).complains("error: cannot reach, from rank 1, out: ").stdout, "");

    // The folder's own path is within the system's limit, but those of its files are not.
    for length in [4055, 4080] {
        let folder = &vec!["x".repeat(199); 21].join("/")[..length];
        let ended = sandbox.run(1, &["solve", "bar.toml", "-o", folder]);
        assert_eq!(ended.exits(1).complains("too long").stdout, "");
    }
}

/// The frequencies and conductivities lie where the solver's choices change.
#[test]
fn nodes_that_round_differently_work_together() {
    let sandbox = with_bar("{ from = 2, to = 131072, points = 17, spacing = 'log' }");
    let settings = ["solve.sweep=adaptive", "mesh.resolve_skin_depth=true", "mesh.split=6"];
    let variables = format!("{} ROUNDING=$(({RANK} - 1))", mock(&sandbox, "other_rounding"));
    let mut line = words("solve bar.toml -o skewed");
    line.extend(settings.iter().flat_map(|setting| ["--set", setting]));
    run_with(&sandbox, 3, &variables, &line).exits(0);
    let plain = sandbox.solve(1, "bar.toml", &settings);
    assert_same_impedance(&sandbox.results("skewed"), &plain, 1e-6);
}
