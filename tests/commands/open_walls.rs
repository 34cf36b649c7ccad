//! The layers beyond an open wall stay out of sight, and are stored with the model.

use crate::support::{Sandbox, assert_close, paired, project_file, words};

fn case(name: &str) -> String {
    project_file(&format!("tests/physics/cases/{name}.toml")).to_str().unwrap().to_owned()
}

const OPEN: &str = "boundary.0.kind='open'";

#[test]
fn an_open_model_is_exported_and_resumed_on_other_ranks() {
    let probe = "probe=[{ name = 'p', points = [[3, 2, 1], [4, 1, 2]] }]";
    for name in ["radiating_loop", "skewed_gap"] {
        let (sandbox, case) = (Sandbox::new(), case(name));
        let settings = [OPEN, probe, "solve.frequencies=[5e9]"];
        let solved = sandbox.solve(2, &case, &settings);
        let regions = solved.frequencies()[0]["regions"].as_object().unwrap();
        assert!(regions.keys().all(|name| !name.contains("layer")), "{regions:?}");
        assert!(
            !String::from_utf8(sandbox.read("out/report.html")).unwrap().contains("outer layer")
        );

        sandbox.run(3, &words("export out -o again")).exits(0);
        let again = sandbox.results("again");
        for (row, expected) in paired(again.table("probes"), solved.table("probes")) {
            assert_ne!(expected.number("Ex_im"), 0.0);
            assert_close(row.number("Ex_im"), expected.number("Ex_im"), 1e-9);
        }
        let mut resume = vec!["solve", &case, "-o", "out", "--resume"];
        resume.extend(settings.iter().flat_map(|setting| ["--set", setting]));
        sandbox.run(1, &resume).exits(0);
        assert_eq!(sandbox.results("out").summary["frequencies_resumed"], 1);
    }
}

#[test]
fn what_cannot_be_opened_is_refused() {
    let hole = "boundary=[{ on = 'all', kind = 'metal' }, { min = [-0.5, -0.5, 8], max = [0.5, 0.5, 8], kind = 'open' }]";
    let rod = "geometry.box.1.max=[0.5, 0.5, 8]";
    let refusals: [(&str, &[&str], &str); 5] = [
        ("dipole", &[hole], "leave it no way outward"),
        ("dipole", &[OPEN, rod], "cannot absorb one below"),
        ("dipole", &[OPEN, "probe=[{ name = 'p', points = [[5, 0, 0]] }]"], "is outside the model"),
        (
            "ball_in_shell",
            &[
                "boundary=[{ on = 'all', kind = 'open' }]",
                "terminal=[{ name = 'shell', on = 'shell', voltage = 1 }]",
            ],
            "does not face away",
        ),
        (
            "plates",
            &["boundary=[{ on = 'all', kind = 'open' }]"],
            "port \"in\" lies on the open wall",
        ),
    ];
    for (name, settings, message) in refusals {
        let case = case(name);
        let mut arguments = vec!["check", &case];
        arguments.extend(settings.iter().flat_map(|setting| ["--set", setting]));
        Sandbox::new().run(2, &arguments).exits(2).complains(message);
    }
}

#[test]
fn a_winding_that_crosses_an_open_wall_is_refused() {
    let case = case("radiating_loop");
    let mut arguments = vec!["solve", &case, "-o", "out"];
    for setting in ["winding.0.min=[-14, -14, -0.5]", "winding.0.max=[14, 14, 0.5]"] {
        arguments.extend(["--set", setting]);
    }
    let message = "winding \"loop\" reaches beyond the open wall";
    Sandbox::new().run(2, &arguments).exits(2).complains(message);
}
