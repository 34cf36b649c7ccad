//! Charges act at 0 Hz, where iωρ vanishes.

use cotree_maxwell::EPS0;

use super::{length, vector};
use crate::support::{Sandbox, assert_close};

/// Between grounded plates: 2 mm of charged air, an uncharged copper plate, and 3 mm of ε = 4 ε₀.
const CASE: &str = r#"
geometry.unit = "mm"
geometry.box = [
    { region = "air", min = [0, 0, 0], max = [2, 1, 1] },
    { region = "plate", min = [2, 0, 0], max = [3, 1, 1] },
    { region = "glass", min = [3, 0, 0], max = [6, 1, 1] },
]
mesh = { degree = 2, subdivisions = 2 }
material = [
    { regions = "air" },
    { regions = "plate", conductivity = 6e7 },
    { regions = "glass", relative_permittivity = 4 },
]
boundary = [{ on = ["xmin", "xmax"], kind = "metal" }]
source.charge_density = "1e-3 * (x < 2e-3)"
probe = [{ name = "line", points = [[0.5, 0.3, 0.6], [2.5, 0.3, 0.6], [4, 0.3, 0.6]] }]
solve.frequencies = 0
output = { fields = [], report = false }
"#;

#[test]
fn a_charged_gap_beside_a_floating_plate() {
    // D rises by ρ a across the air and passes the plate unchanged, and the voltages cancel.
    let (rho, air, glass) = (1e-3_f64, 2e-3, 3e-3 / 4.0);
    let first = -rho * air * (air / 2.0 + glass) / (air + glass);
    let last = first + rho * air;
    let energy = 1e-6 * ((last.powi(3) - first.powi(3)) / (3.0 * rho) + last * last * glass);

    let sandbox = Sandbox::new();
    sandbox.write("gap.toml", CASE);
    for (ranks, solver) in [(1, "gmres"), (3, "gmres"), (1, "direct"), (3, "direct")] {
        let results = sandbox.solve(ranks, "gap.toml", &[&format!("solve.solver={solver}")]);
        let [in_air, in_plate, in_glass] = results.table("probes") else { panic!("3 points") };
        assert_close(in_air.number("Ex_re"), (first + rho * 0.5e-3) / EPS0, 1e-7);
        assert_close(in_glass.number("Ex_re"), last / (4.0 * EPS0), 1e-7);
        assert_close(in_plate.number("phi_re"), last * glass / EPS0, 1e-7);
        assert!(length(vector(in_plate, "E")) < 1e-12 * length(vector(in_glass, "E")));
        let stored = results.frequencies()[0]["electric_energy_j"].as_f64().unwrap();
        assert_close(stored, energy / (2.0 * EPS0), 1e-7);
    }
}
