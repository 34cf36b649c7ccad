//! Turned and left-handed patches.

use super::waves::{cos, curl, mode, sin, sources, wave};
use super::{distance, errors, length, vector};
use crate::support::{Sandbox, assert_close};

const CELLS: [usize; 3] = [4, 4, 3];
const PERMUTATIONS: [[usize; 3]; 6] =
    [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];

/// A point of one of the unit cube's 48 cells.
fn point(cell: usize, within: [f64; 3]) -> [f64; 3] {
    let index = [cell % 4, cell / 4 % 4, cell / 16];
    [0, 1, 2].map(|axis| (index[axis] as f64 + within[axis]) / CELLS[axis] as f64)
}

/// The cube as a GeoPDEs file, with each cell in one of the 48 orientations.
fn cube(orientation: impl Fn(usize) -> usize) -> String {
    let mut text = String::from("3 3 48 0 0\n");
    for cell in 0..48 {
        text += &format!("PATCH {}\n1 1 1\n2 2 2\n{}", cell + 1, "0 0 1 1\n".repeat(3));
        let (directions, flips) = (PERMUTATIONS[orientation(cell) / 8], orientation(cell) % 8);
        for axis in 0..3 {
            for corner in 0..8 {
                let within = directions.map(|direction| ((corner ^ flips) >> direction & 1) as f64);
                text += &format!("{} ", point(cell, within)[axis]);
            }
            text += "\n";
        }
        text += "1 1 1 1 1 1 1 1\n";
    }
    text
}

#[test]
fn b_is_right_in_all_48_orientations() {
    let factors = [sin(0.5), sin(1.0), sin(1.0)];
    let (a, phi) = (mode(factors), wave([sin(0.5), cos(1.0), cos(1.0)]));
    let points: Vec<_> = (0..48).map(|cell| point(cell, [0.2, 0.35, 0.7])).collect();
    let sandbox = Sandbox::new();
    let case = format!(
        "geometry.file = 'cube.txt'\nmaterial = [{{ regions = 1 }}]\n\
         mesh = {{ degree = 3, subdivisions = 1 }}\n\
         boundary = [{{ on = 'all', kind = 'a-dirichlet' }}, {{ on = 'xmin', kind = 'metal' }}, \
         {{ on = 'xmax', kind = 'magnetic' }}]\n\
         probe = [{{ name = 'cells', points = {points:?} }}]\n\
         solve.frequencies = 1e7\noutput = {{ fields = [], report = false }}\n"
    );
    sandbox.write("cube.toml", case + &sources(&a, &phi));
    sandbox.write("cube.txt", cube(|_| 0));
    let aligned = sandbox.solve(1, "cube.toml", &[]);

    sandbox.write("cube.txt", cube(|cell| 11 * cell % 48));
    let b = curl(&a);
    let exact: Vec<_> = points.iter().map(|&at| b.each_ref().map(|b| b.at(at).into())).collect();
    let peak = exact.iter().copied().map(length).fold(0.0, f64::max);
    for (ranks, solver) in [(1, "gmres"), (3, "gmres"), (1, "direct")] {
        let turned = sandbox.solve(ranks, "cube.toml", &[&format!("solve.solver={solver}")]);
        // The space is the same, however its patches lie.
        for name in ["a_l2", "curl_a_l2", "phi_h1"] {
            assert_close(errors(&turned, name)[0], errors(&aligned, name)[0], 1e-4);
        }
        assert_eq!(turned.table("probes").len(), 48);
        for (row, exact) in turned.table("probes").iter().zip(&exact) {
            assert!(distance(vector(row, "B"), *exact) < 0.01 * peak);
        }
    }
}
