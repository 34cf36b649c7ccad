//! What is saved comes back.

use cotree_linalg::testing::on_ranks;
use cotree_maxwell::{Discretisation, Model};
use cotree_output::{Outcome, Probe, ProbeTable, SavedRun, Start};

use crate::fixtures::*;

#[test]
fn fields_come_back_on_other_ranks() {
    on_ranks(&[1, 2, 3], |world| {
        // With two patches, the third rank owns nothing.
        for pieces in [2, 7] {
            in_folder(world, |folder| {
                let model = bar(pieces, COPPER);
                let points = vec![[1e-3, 2e-4, 3e-4], [4.4e-3, 9e-4, 1e-4], [9e-3, 5e-4, 8e-4]];
                let mut plan = plan();
                plan.probes = vec![Probe::new("line", points)];
                let mut table = ProbeTable::new(plan.probes.clone());
                let mut run = begin(world, folder, &model, plan, Start::Fresh).unwrap();
                let on_all = Discretisation::new(world, &model);
                for index in run.pending() {
                    save(&mut run, &on_all, index).unwrap();
                }
                run.finish(Outcome::Finished, &[]).unwrap();

                let alone = world.split(world.rank());
                let saved = SavedRun::open(&alone, folder).unwrap();
                assert_eq!((saved.case(), saved.frequencies()), ("# the case", &FREQUENCIES[..]));
                let rebuilt = Model::new(saved.problem().unwrap()).unwrap();
                let on_one = Discretisation::new(&alone, &rebuilt);
                for index in saved.finished() {
                    table.add(&on_one, &saved.fields(index, &on_one).unwrap());
                }
                let path = folder.join(format!("again-{}.csv", world.rank()));
                table.write(&alone, &path).unwrap();
                let [again, first] = [path, folder.join("probes.csv")].map(std::fs::read_to_string);
                assert_eq!(again.unwrap(), first.unwrap());

                let (solved, read) = (solve(&on_all, 2).fields, saved.fields(2, &on_all).unwrap());
                let size = solved.a().iter().map(|value| value.norm()).fold(0.0, f64::max);
                assert_eq!(solved.a().len(), read.a().len());
                assert!(
                    solved.a().iter().zip(read.a()).all(|(a, b)| (a - b).norm() <= 1e-6 * size)
                );
            });
        }
    });
}

#[test]
fn groups_save_on_their_own_and_a_resumed_run_does_the_rest() {
    on_ranks(&[2, 3], |world| {
        in_folder(world, |folder| {
            let model = bar(4, COPPER);
            let colour = world.rank() % 2;
            let group = world.split(colour);
            let mut run = begin(world, folder, &model, plan(), Start::Resume).unwrap();
            save(&mut run, &Discretisation::new(&group, &model), 2 * colour).unwrap();
            run.finish(Outcome::Stopped, &[("solve", colour as f64)]).unwrap();
            let stopped = summary(folder);
            assert_eq!(
                (&stopped["status"], &stopped["seconds"]["solve"]),
                (&"stopped".into(), &1.0.into())
            );
            assert_eq!(SavedRun::open(world, folder).unwrap().finished(), [0, 2]);

            let mut run = begin(world, folder, &model, plan(), Start::Resume).unwrap();
            assert_eq!(run.pending(), [1]);
            save(&mut run, &Discretisation::new(world, &model), 1).unwrap();
            run.finish(Outcome::Finished, &[]).unwrap();
            let saved = SavedRun::open(world, &folder.join("solution.h5")).unwrap();
            assert_eq!(saved.finished(), [0, 1, 2]);
            let ohms = saved.results(0).unwrap().network.resistance[0][0].unwrap();
            assert!((ohms * COPPER * 1e-6 / 1e-2 - 1.0).abs() < 1e-9);
            assert_eq!(summary(folder)["frequencies_resumed"], 2);

            let run = begin(world, folder, &model, plan(), Start::Resume).unwrap();
            assert!(run.pending().is_empty());
            run.finish(Outcome::Finished, &[]).unwrap();
            assert_eq!(summary(folder)["status"], "finished");
        });
    });
}
