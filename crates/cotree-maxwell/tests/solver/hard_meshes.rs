//! A seeded family of thin, skewed and graded meshes, on which GMRES must be quick and right.

use std::array::from_fn;

use cotree_linalg::testing::on_ranks;
use cotree_maxwell::geometry::{
    CellArrays, Geometry, Label, Mesh, MeshOptions, Patch, Point, RegionBox, Shape,
};
use cotree_maxwell::{
    Discretisation, Drive, LinearSolver, Material, Model, Monitor, Network, Problem, Settings,
    Solver, Terminal, Wall,
};

/// The bricks of a board along x, y and z. The track runs along x.
const BRICKS: [usize; 3] = [5, 7, 4];
const TRACK_ROW: usize = 3;
const TRACK_LAYER: usize = 1;
const COPPER: usize = 2;

/// How a brick is cut into native cells, by its corners with x fastest.
type Cut = (Shape, &'static [&'static [usize]]);
const HEXAHEDRA: Cut = (Shape::Hexahedron, &[&[0, 1, 3, 2, 4, 5, 7, 6]]);
const PRISMS: Cut = (Shape::Prism, &[&[0, 1, 3, 4, 5, 7], &[0, 3, 2, 4, 7, 6]]);
const TETRAHEDRA: Cut = (
    Shape::Tetrahedron,
    &[&[0, 1, 3, 7], &[0, 1, 5, 7], &[0, 2, 3, 7], &[0, 2, 6, 7], &[0, 4, 5, 7], &[0, 4, 6, 7]],
);

/// Numbers between 0 and 1 that depend only on the seed.
struct Dice(u64);

impl Dice {
    fn roll(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// Spread evenly on a logarithmic scale.
    fn between(&mut self, least: f64, most: f64) -> f64 {
        least * (most / least).powf(self.roll())
    }
}

/// The corners of the bricks, x fastest. The track is 3 to 70 µm thick, the rows grow away from it by
/// a factor of 2 to 6, and the plane is sheared and jittered.
fn corners(dice: &mut Dice) -> Vec<Point> {
    let (thickness, growth) = (dice.between(3e-6, 7e-5), dice.between(2.0, 6.0));
    let (width, shear) = (dice.between(1e-4, 5e-4), dice.between(0.3, 1.5));
    let row = |j: usize| 0.3 * width * growth.powi(j.abs_diff(TRACK_ROW) as i32 - 1);
    let rows: [f64; BRICKS[1]] = from_fn(|j| if j == TRACK_ROW { width } else { row(j) });
    let layers = [0.8e-3, thickness, growth * thickness, 4e-3];
    let mut plane = Vec::new();
    for j in 0..=BRICKS[1] {
        let y: f64 = rows[..j].iter().sum();
        let room = rows[j.max(1) - 1].min(rows[j.min(BRICKS[1] - 1)]);
        for i in 0..=BRICKS[0] {
            // The ends of the board stay plane.
            let inner = f64::from(i > 0 && i < BRICKS[0]);
            let zigzag = if (i + j) % 2 == 0 { 0.5 } else { -0.5 };
            let x = 3e-3 * i as f64 + inner * zigzag * (shear * room).min(1e-3);
            plane.push([x, y + inner * 0.4 * room * (dice.roll() - 0.5)]);
        }
    }
    let level = |k: usize| plane.iter().map(move |&[x, y]| [x, y, layers[..k].iter().sum()]);
    (0..=BRICKS[2]).flat_map(level).collect()
}

/// A copper track over a ground plane, as patches or as native cells. Its far end is grounded for an
/// even seed, and open for an odd one.
fn board(seed: u64, cut: Option<Cut>, degree: usize, substrate: Material) -> Model {
    let points = corners(&mut Dice(seed));
    let [nx, ny, nz] = BRICKS;
    let bricks = (0..nx * ny * nz).map(|brick| {
        let (i, j, k) = (brick % nx, brick / nx % ny, brick / (nx * ny));
        let corner = |c: usize| i + c % 2 + (nx + 1) * (j + c / 2 % 2 + (ny + 1) * (k + c / 4));
        let region = if (j, k) == (TRACK_ROW, TRACK_LAYER) { COPPER } else { usize::from(k == 0) };
        (from_fn::<usize, 8, _>(corner), region)
    });
    let regions = ["air", "substrate", "copper"].map(Label::named).to_vec();
    let options = MeshOptions::new(degree, 1);
    let (geometry, mesh) = if let Some((shape, cells)) = cut {
        let mut arrays = CellArrays::new(points, regions);
        for (corners, region) in bricks {
            for cell in cells {
                let nodes: Vec<usize> = cell.iter().map(|&corner| corners[corner]).collect();
                arrays.add_cell(shape, &nodes, region).unwrap();
            }
        }
        arrays.build(&options).unwrap()
    } else {
        let patch = |corners: [usize; 8]| Patch::trilinear(corners.map(|corner| points[corner]));
        let (patches, of_patch) = bricks.map(|(corners, region)| (patch(corners), region)).unzip();
        let geometry = Geometry::new(patches, of_patch, regions, Vec::new()).unwrap();
        let mesh = Mesh::new(&geometry, &options).unwrap();
        (geometry, mesh)
    };

    let [near, far] = [false, true].map(|upper| {
        let mut faces = geometry.faces_on_plane(0, upper);
        faces.retain(|face| geometry.region_of(face.patch) == COPPER);
        faces
    });
    let ground = geometry.faces_on_plane(2, false);
    let materials = vec![Material::default(), substrate, Material::conductor(5.8e7)];
    let mut problem = Problem::new(geometry, mesh, materials);
    problem.walls.extend(ground.into_iter().map(|face| (face, Wall::Metal)));
    problem.terminals.push(Terminal::new("in", near, Drive::Voltage(1.0.into())));
    if seed.is_multiple_of(2) {
        problem.terminals.push(Terminal::new("out", far, Drive::Ground));
    }
    Model::new(problem).unwrap()
}

/// Keeps the warnings of a solve.
#[derive(Default)]
pub(crate) struct Warnings(pub(crate) Vec<String>);

impl Monitor for Warnings {
    fn warning(&mut self, message: &str) {
        self.0.push(message.to_owned());
    }
}

/// The largest relative error of the first port's R, L and C, as far as they exist.
pub(crate) fn error(found: &Network, exact: &Network) -> f64 {
    let values =
        |of: &Network| [&of.resistance, &of.inductance, &of.capacitance].map(|of| of[0][0]);
    let errors = values(found).into_iter().zip(values(exact)).filter_map(|(found, exact)| {
        assert_eq!(found.is_some(), exact.is_some());
        Some((found? / exact? - 1.0).abs())
    });
    errors.max_by(f64::total_cmp).expect("C exists at every frequency")
}

pub(crate) fn settings(solver: LinearSolver, tolerance: f64) -> Settings {
    let mut settings = Settings::default();
    (settings.solver, settings.tolerance) = (solver, tolerance);
    settings
}

/// Each member is its seed, its degree and its frequency.
const MEMBERS: [(u64, usize, f64); 6] =
    [(0, 2, 0.0), (1, 2, 1e4), (2, 2, 1e6), (3, 2, 1e8), (4, 2, 1e8), (6, 3, 1e4)];

fn is_quick_and_right(cut: Option<Cut>) {
    on_ranks(&[2], |comm| {
        let mut faults = Vec::new();
        for (seed, degree, hertz) in MEMBERS {
            let mut substrate = Material::default();
            substrate.relative_permittivity = 4.4.into();
            // Without this loss an open track's R is far below its reactance.
            substrate.electric_loss_tangent = if seed == 1 { 0.0 } else { 0.02 };
            let model = board(seed, cut, degree, substrate);
            let discretisation = Discretisation::new(comm, &model);
            let solve = |solver, tolerance, warnings: &mut Warnings| {
                let mut solver = Solver::new(&discretisation, settings(solver, tolerance)).unwrap();
                solver.solve(hertz, warnings).unwrap().results
            };
            let exact = solve(LinearSolver::Direct, 1e-8, &mut Warnings::default());
            for tolerance in [1e-3, 1e-5, 1e-8] {
                let mut warnings = Warnings::default();
                let found = solve(LinearSolver::Gmres, tolerance, &mut warnings);
                let (error, count) = (error(&found.network, &exact.network), found.iterations);
                let line = format!(
                    "seed {seed}, degree {degree}, {hertz} Hz, tolerance {tolerance:e}: error \
                     {error:.1e}, {count:?}, {:?}",
                    warnings.0
                );
                if comm.rank() == 0 {
                    println!("{line}");
                }
                let is_direct = warnings.0.iter().any(|warning| warning.contains("direct solver"));
                if error.is_nan()
                    || error > tolerance
                    || count.eqs.max(count.maxwell) > 60
                    || is_direct
                {
                    faults.push(line);
                }
            }
        }
        assert!(faults.is_empty(), "{faults:#?}");
    });
}

#[test]
fn as_patches() {
    is_quick_and_right(None);
}

#[test]
fn as_hexahedra() {
    is_quick_and_right(Some(HEXAHEDRA));
}

#[test]
fn as_prisms() {
    is_quick_and_right(Some(PRISMS));
}

#[test]
fn as_tetrahedra() {
    is_quick_and_right(Some(TETRAHEDRA));
}

/// The factors of such a mesh are kept from one frequency to the next, as long as they serve.
#[test]
fn one_solver_is_quick_and_right_up_and_down_a_band() {
    on_ranks(&[1, 3], |comm| {
        for seed in [2, 3] {
            let mut substrate = Material::default();
            (substrate.relative_permittivity, substrate.electric_loss_tangent) = (4.4.into(), 0.02);
            let model = board(seed, Some(PRISMS), 2, substrate);
            let discretisation = Discretisation::new(comm, &model);
            let [mut gmres, mut direct] = [LinearSolver::Gmres, LinearSolver::Direct]
                .map(|solver| Solver::new(&discretisation, settings(solver, 1e-6)).unwrap());
            // At the last frequency the substrate holds a wave, which other stages serve.
            for hertz in [0.0, 1.0, 1e5, 1e6, 1e8, 7e6, 1e9, 1e3, 0.0, 2e10] {
                let [found, exact] = [&mut gmres, &mut direct]
                    .map(|solver| solver.solve(hertz, &mut ()).unwrap().results);
                let (error, count) = (error(&found.network, &exact.network), found.iterations);
                assert!(error < 1e-6, "seed {seed}, {hertz} Hz: {error}");
                assert!(
                    hertz > 1e9 || (count.eqs <= 12 && count.maxwell <= 40),
                    "{hertz} Hz: {count:?}"
                );
            }
        }
    });
}

/// Across a film, a tiny error of φ is a large unbalanced current. Its R is also a small difference
/// between the entries of Y.
#[test]
fn a_film_with_a_port_at_each_end_is_right() {
    on_ranks(&[2], |comm| {
        let geometry = Geometry::from_boxes(&[
            RegionBox::new("gap", [0.0; 3], [50e-3, 1e-3, 100e-6]),
            RegionBox::new("film", [0.0, 0.0, 100e-6], [50e-3, 1e-3, 105e-6]),
        ])
        .unwrap();
        let mesh = Mesh::new(&geometry, &MeshOptions::new(3, 4)).unwrap();
        let terminals = [("a", false), ("b", true)].map(|(name, upper)| {
            let mut faces = geometry.faces_on_plane(0, upper);
            faces.retain(|face| geometry.region_of(face.patch) == 1);
            Terminal::new(name, faces, Drive::Voltage(1.0.into()))
        });
        let walls = [
            (1, false, Wall::Magnetic),
            (1, true, Wall::Magnetic),
            (2, true, Wall::Magnetic),
            (2, false, Wall::Metal),
        ];
        let walls = walls.into_iter().flat_map(|(axis, upper, wall)| {
            geometry.faces_on_plane(axis, upper).into_iter().map(move |face| (face, wall))
        });
        let walls = walls.collect();
        let mut problem =
            Problem::new(geometry, mesh, vec![Material::default(), Material::conductor(5.8e7)]);
        (problem.terminals, problem.walls) = (terminals.into(), walls);
        let model = Model::new(problem).unwrap();
        let discretisation = Discretisation::new(comm, &model);
        let mut faults = Vec::new();
        for hertz in [1e7, 3e8] {
            let solve = |solver, tolerance| {
                let mut solver = Solver::new(&discretisation, settings(solver, tolerance)).unwrap();
                solver.solve(hertz, &mut ()).unwrap().results.network
            };
            let exact = solve(LinearSolver::Direct, 1e-8);
            for tolerance in [1e-3, 1e-4, 1e-6, 1e-8] {
                let error = error(&solve(LinearSolver::Gmres, tolerance), &exact);
                println!("{hertz} Hz, tolerance {tolerance:e}: error {error:.1e}");
                faults.extend(
                    (error.is_nan() || error > tolerance).then_some((hertz, tolerance, error)),
                );
            }
        }
        assert!(faults.is_empty(), "{faults:?}");
    });
}
