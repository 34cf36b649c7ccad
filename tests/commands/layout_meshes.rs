//! A layout's way through the commands: solved, exported, resumed, and written as a mesh.

use std::f64::consts::TAU;

use super::{assert_same_impedance, words};
use crate::support::{Sandbox, assert_close};

/// A ring of 1 mm by 0.5 mm, cut open by a slit of 0.2 mm, on the starting mesh.
const CASE: &str = r#"
mesh = { subdivisions = 1, degree = 3 }
port = [{ name = "P", plus = { layer = "top", at = [4.5, 0.4] }, minus = { layer = "top", at = [4.5, -0.4] } }]
probe = [{ name = "centre", points = [[0, 0, 0.25]] }]
solve = { frequencies = [0], tolerance = 1e-5 }
output = { fields = [], report = false }

[geometry]
unit = "mm"
layout.layer = [{ name = "top", z = [0, 0.5], region = "copper" }]
layout.shape = [
  { layer = "top", ring = { centre = [0, 0], radii = [4, 5] } },
  { z = [0, 0.5], region = "air", rectangle = { min = [3, -0.1], max = [6, 0.1] } },
]
"#;

#[test]
fn a_slit_ring_has_its_resistance_and_its_field_and_can_be_exported_and_resumed() {
    let sandbox = Sandbox::new();
    sandbox.write("ring.toml", CASE);
    sandbox.run(2, &words("solve ring.toml -o run")).exits(0);
    let results = sandbox.results("run");
    let row = &results.table("impedance")[0];
    // The port touches only the middle of each end, which adds some tenths of a percent.
    let closed = TAU / (5.8e7 * 0.5e-3 * 1.25_f64.ln());
    assert_close(row.number("resistance_ohm"), closed * (1.0 - 0.2 / (TAU * 4.5)), 5e-3);
    // Rosa's formula for a thin ring, with Maxwell's geometric mean distance of a rectangle.
    let (mu0, radius, distance) = (2e-7 * TAU, 4.48e-3_f64, 0.2235 * 1.5e-3);
    assert_close(
        row.number("inductance_h"),
        mu0 * radius * ((8.0 * radius / distance).ln() - 2.0),
        1e-2,
    );
    // The current enters the metal at `plus`, and so runs counter-clockwise. The cells at the
    // centre are large, so the field there is only good to some percent.
    let field = results.table("probes")[0].number("Bz_re");
    assert_close(field, mu0 / (2.0 * radius), 0.1);

    sandbox.run(1, &words("export run -o again")).exits(0);
    assert_close(sandbox.results("again").table("probes")[0].number("Bz_re"), field, 1e-9);
    sandbox.run(1, &words("solve ring.toml -o run --resume")).exits(0);
    assert_same_impedance(&sandbox.results("run"), &results, 1e-12);
}

#[test]
fn the_written_mesh_has_the_same_volumes_and_names_the_port() {
    let sandbox = Sandbox::new();
    sandbox.write("ring.toml", CASE);
    sandbox.run(2, &words("mesh ring.toml")).exits(0).says("ring.msh");
    sandbox.run(1, &words("mesh ring.toml")).exits(2).complains("exists");
    let options = cotree_geometry::MeshOptions::new(1, 1);
    let (geometry, _) =
        cotree_geometry::read_cells(&sandbox.path("ring.msh"), 1.0, &options).unwrap();
    let volume = |name: &str| {
        let region =
            geometry.regions().iter().position(|label| label.name.as_deref() == Some(name));
        geometry.region_volumes()[region.unwrap()]
    };
    assert_close(volume("copper"), 0.5 * (TAU * 4.5 - 0.2), 1e-3);
    assert!(0.0 < volume("air in P") && volume("air in P") <= 0.1);
    assert_eq!(geometry.boundaries()[0].1.len(), geometry.outer_faces().count());
}

/// Three sides of a square of 20 mm. The port spans the fourth, which would add a third to L.
#[test]
fn a_port_between_far_pads_adds_no_inductance() {
    const OPEN_SQUARE: &str = r#"
mesh = { subdivisions = 1, degree = 3 }
port = [{ name = "P", plus = { layer = "top", at = [0, 0] }, minus = { layer = "top", at = [20, 0] } }]
solve = { frequencies = [0], tolerance = 1e-5 }
output = { fields = [], report = false }

[geometry]
unit = "mm"
layout.layer = [{ name = "top", z = [0, 0.25], region = "copper" }]
layout.shape = [
  { layer = "top", rectangle = { min = [-0.25, -0.25], max = [20.25, 20.25] } },
  { z = [0, 0.25], region = "air", rectangle = { min = [0.25, -0.25], max = [19.75, 19.75] } },
]
"#;
    let sandbox = Sandbox::new();
    sandbox.write("open.toml", OPEN_SQUARE);
    sandbox.run(2, &words("solve open.toml -o run")).exits(0);
    // Neumann's integral between two parallel lines of one length. With Maxwell's geometric mean
    // distance, it gives a bar's own inductance.
    let (side, own) = (20e-3_f64, 0.2235 * 0.75e-3);
    let mutual = |apart: f64| 2e-7 * (side * (side / apart).asinh() - side.hypot(apart) + apart);
    // For an open current, that integral exceeds the field's energy by μ₀ / 4π times the gap.
    let expected = 3.0 * mutual(own) - 2.0 * mutual(side) - 1e-7 * side;
    let found = sandbox.results("run").table("impedance")[0].number("inductance_h");
    assert_close(found, expected, 0.015);
}

/// The wall's radius is 0.7 times the shapes' width. So kr is ∛1e-5 at 133 MHz round the loop, which is 11 mm
/// wide with its slit, and 0.003 at 17 MHz round the halves, which are 12 mm wide.
#[test]
fn only_a_loop_of_metal_hides_its_radiation_for_longer() {
    let sandbox = Sandbox::new();
    sandbox.write("loop.toml", CASE);
    sandbox.write("halves.toml", CASE.replace("min = [3, -0.1]", "min = [-6, -0.1]"));
    sandbox.run(1, &words("check loop.toml")).exits(0).says("radiates above 130 MHz");
    sandbox
        .run(1, &words("check halves.toml --set solve.frequencies=1e3"))
        .exits(0)
        .says("radiates above 17 MHz");
}
