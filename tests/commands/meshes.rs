//! The commands on Gmsh meshes.

use crate::support::{Sandbox, assert_close, project_file, words};

/// The base of `mixed.geo` has an area of 1.5, and the part is 2 high.
const MIXED_OHMS: f64 = 2.0 / (1e6 * 1.5);

/// A sandbox with `part.toml`, in which 1 A flows along z through the whole of one of the geometry
/// crate's meshes. Its `grading` keeps the default mesh from being refined.
fn with_part(mesh: &str, regions: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let path = project_file(&format!("crates/cotree-geometry/tests/data/{mesh}.msh"));
    sandbox.write("part.msh", std::fs::read(path).unwrap());
    let case = format!(
        "geometry.file = 'part.msh'
         material = [{{ regions = {regions}, conductivity = 1e6 }}]
         terminal = [{{ name = 'in', on = 'zmax', current = 1 }}, {{ name = 'out', on = 'zmin', ground = true }}]
         probe = [{{ name = 'line', from = [0.3, 0.4, 0.1], to = [0.8, 0.1, 1.9], count = 5 }}]
         mesh.grading = 1
         solve.frequencies = [0, 1e-3]
         output.fields = []"
    );
    sandbox.write("part.toml", case);
    sandbox
}

#[test]
fn check_measures_the_mesh_in_both_families() {
    let sandbox = with_part("bars", "[1, 2, 3]");
    for (elements, name) in [("native", "407 tetrahedra of degree 3"), ("patches", "1,628 patches")]
    {
        let line = format!("check part.toml --set mesh.elements={elements} --set probe=[]");
        let ended = sandbox.run(2, &words(&line));
        // The hexagonal bar holds 3 sqrt(3), and the plate's underside is 7 by 4.
        ended.exits(0).says(name).says("5.19615 m^3").says("ground  28 m^2").says("largest angle");
        ended.complains("region `1` is curved");
    }
}

#[test]
fn a_fault_that_only_the_first_rank_sees_stops_all() {
    let sandbox = with_part("unmerged", "'everything'");
    let line = "solve part.toml --set mesh.elements=native";
    sandbox.run(3, &words(line)).exits(2).complains("unmerged interface");
    let sandbox = with_part("groups", "'everything'");
    sandbox
        .run(3, &words(&format!("{line} --set mesh.max_size=1e-9")))
        .exits(2)
        .complains("the limit is 20000000");
    sandbox
        .run(3, &words(&format!("{line} --set probe.0.to=[5,0,0]")))
        .exits(2)
        .complains("outside");
}

#[test]
fn every_team_gets_its_own_parts() {
    let sandbox = with_part("mixed_straight_4", "['low', 'high']");
    for (ranks, options) in [(1, ""), (3, "--groups 2"), (2, "--set solve.error_estimate=true")] {
        let line = format!("solve part.toml -o out --overwrite {options}");
        sandbox.run(ranks, &words(line.trim())).exits(0).says("1 pyramid");
        let results = sandbox.results("out");
        assert_eq!((results.table("impedance").len(), results.table("probes").len()), (2, 10));
        results
            .table("impedance")
            .iter()
            .for_each(|row| assert_close(row.number("resistance_ohm"), MIXED_OHMS, 1e-7));
        results
            .table("probes")
            .iter()
            .for_each(|row| assert_close(row.number("Jz_re"), -1.0 / 1.5, 1e-6));
    }
    sandbox
        .run(2, &words("study gauge part.toml --frequencies 1e3 --formulations tree-cotree"))
        .exits(0);
}

#[test]
fn a_run_on_patches_resumes_on_patches() {
    let sandbox = with_part("groups", "'everything'");
    sandbox.run(1, &words("check part.toml")).exits(0).says("48 tetrahedra");
    let line = "solve part.toml -o out --set mesh.degree=1 --set mesh.subdivisions=1";
    sandbox.run(1, &words(&format!("{line} --set mesh.elements=patches"))).exits(0);
    sandbox
        .run(2, &words(&format!("{line} --resume")))
        .exits(0)
        .says("192 patches")
        .says("resuming with 2 of 2");
    sandbox
        .run(1, &words(&format!("{line} --resume --set mesh.elements=native")))
        .exits(2)
        .complains("cannot resume");
}
