//! Every refusal reaches every rank, and loses nothing.

use std::fs;

use cotree_linalg::testing::on_ranks;
use cotree_maxwell::{Comm, Discretisation};
use cotree_output::{Field, Folder, Outcome, OutputError, SavedRun, Start};

use crate::fixtures::*;

#[test]
fn earlier_results_are_kept_from_other_runs() {
    on_ranks(&[2], |world| {
        in_folder(world, |folder| {
            let model = bar(2, COPPER);
            let refusal =
                |model, plan, start| begin(world, folder, model, plan, start).err().unwrap();
            // A run that saved nothing is in nobody's way.
            let run = begin(world, folder, &model, plan(), Start::Fresh).unwrap();
            run.finish(Outcome::Failed("no luck".into()), &[]).unwrap();
            assert_eq!(summary(folder)["failure"], "no luck");

            let mut run = begin(world, folder, &model, plan(), Start::Fresh).unwrap();
            assert!(matches!(Folder::claim(world, folder), Err(OutputError::Locked(_))));
            save(&mut run, &Discretisation::new(world, &model), 0).unwrap();
            drop(run);
            assert!(matches!(refusal(&model, plan(), Start::Fresh), OutputError::Occupied(_)));
            let changed = |what: &str| OutputError::Changed(what.into());
            let (softer, longer) = (bar(2, 1e6), bar(3, COPPER));
            assert_eq!(refusal(&softer, plan(), Start::Resume), changed("materials"));
            assert_eq!(refusal(&longer, plan(), Start::Resume), changed("geometry"));
            let mut other = plan();
            other.frequencies[2] = 2e4;
            assert_eq!(refusal(&model, other, Start::Resume), changed("frequencies"));
            assert_eq!(SavedRun::open(world, folder).unwrap().finished(), [0]);

            fs::write(folder.join("fields_notes.vtkhdf"), "mine").unwrap();
            let run = begin(world, folder, &softer, plan(), Start::Overwrite).unwrap();
            assert_eq!(run.pending(), [0, 1, 2]);
            assert!(
                folder.join("fields_notes.vtkhdf").exists()
                    && !folder.join("impedance.csv").exists()
            );
        });
    });
}

#[test]
fn what_is_no_folder_or_no_solution_is_named() {
    on_ranks(&[2], |world| {
        in_folder(world, |path| {
            fs::write(path, "text").unwrap();
            world.barrier();
            let error = Folder::claim(world, &path.join("below")).err().unwrap();
            assert!(
                !error.is_bad_input() && error.to_string().contains("results/below"),
                "{error}"
            );
            let error = SavedRun::open(world, path).unwrap_err();
            assert!(
                error.is_bad_input() && error.to_string().contains("not a cotree solution"),
                "{error}"
            );
        });
    });
}

/// Lets this process write no file longer than `bytes`, which is as near to a full disk as a test
/// without privileges gets.
fn limit_file_size(world: &Comm, bytes: Option<u64>) {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default()).unwrap();
    let maximum = getrlimit(Resource::Fsize).maximum;
    setrlimit(Resource::Fsize, Rlimit { current: bytes.or(maximum), maximum }).unwrap();
    world.barrier();
}

#[test]
fn a_file_that_does_not_fit_loses_no_solution() {
    on_ranks(&[1, 3], |world| {
        in_folder(world, |folder| {
            let model = bar(4, COPPER);
            let on = Discretisation::new(world, &model);
            let mut plan = plan();
            (plan.fields, plan.samples) = (vec![Field::B, Field::J], Some(8));
            let mut run = begin(world, folder, &model, plan.clone(), Start::Fresh).unwrap();
            save(&mut run, &on, 0).unwrap();
            // Room for a solution, but not for its field file; then for neither.
            for (index, bytes, file) in
                [(1, 1 << 20, "fields_0001.vtkhdf"), (2, 1 << 12, "0002.h5")]
            {
                limit_file_size(world, Some(bytes));
                let error = save(&mut run, &on, index).unwrap_err().to_string();
                assert!(error.contains(file) && error.contains("too large"), "{error}");
            }
            run.finish(Outcome::Failed("full".into()), &[]).unwrap_err();
            limit_file_size(world, None);
            let saved = SavedRun::open(world, folder).unwrap();
            assert_eq!(saved.finished(), [0, 1]);
            saved.fields(1, &on).unwrap();

            let mut run = begin(world, folder, &model, plan, Start::Resume).unwrap();
            assert_eq!(run.pending(), [1, 2]);
            for index in run.pending() {
                save(&mut run, &on, index).unwrap();
            }
            run.finish(Outcome::Finished, &[]).unwrap();
            assert_eq!(summary(folder)["status"], "finished");
        });
    });
}
