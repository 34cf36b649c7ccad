//! The matrix-free operators against assembled matrices, and those against plain quadrature.

use cotree_fem::{
    CoarseSpace, Evaluator, Form, GridPattern, MaterialTensors, Matrix3, Numbering, Operators,
    PatchMatrices, Space, Weights,
};
use cotree_geometry::Point;
use cotree_linalg::C64;
use cotree_linalg::testing::on_ranks;
use cotree_spline::Quadrature;

use crate::blocks::{block, in_plane, in_space, largest, noisy_field, space, splines};

const DIAGONAL: Matrix3 = [[1.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 0.5]];
const FULL: Matrix3 = [[1.0, 0.2, -0.3], [0.2, 2.0, 0.1], [-0.3, 0.1, 0.7]];
const WEIGHTS: Weights = Weights {
    curl: C64::new(0.3, 0.1),
    mass: [C64::new(0.0, 2.0), C64::new(-1.0, 0.5)],
    stretch: None,
};
/// Boxes and extruded patches take the Kronecker form, and the others quadrature.
const WARPS: [fn(Point) -> Point; 3] = [|x| x, in_plane, in_space];

fn tensors() -> MaterialTensors {
    MaterialTensors { curl: DIAGONAL, mass: vec![DIAGONAL, FULL], part: None }
}

fn fast_product(space: &Space, weights: Weights, field: &[C64]) -> Vec<C64> {
    let mut load = space.edges.zeros();
    Operators::new(space, &[tensors()]).apply(&[weights], field, &mut load);
    load
}

fn assembled_product<'a>(
    edges: &Numbering,
    matrices: impl Iterator<Item = PatchMatrices<'a>>,
    field: &[C64],
) -> Vec<C64> {
    let mut load = edges.zeros();
    for (local, matrices) in matrices.enumerate() {
        matrices.for_each(|entry| {
            let [row, column] = [entry.row, entry.column].map(|place| edges.map(local)[place]);
            let value = WEIGHTS.curl * entry.curl
                + WEIGHTS.mass[0] * entry.mass[0]
                + WEIGHTS.mass[1] * entry.mass[1];
            load[row.index()] += row.sign() * column.sign() * value * field[column.index()];
        });
    }
    edges.add_ghosts(&mut load);
    load
}

fn assert_equal(numbering: &Numbering, found: &[C64], expected: &[C64]) {
    let error = largest(numbering, found.iter().zip(expected).map(|(a, b)| a - b));
    assert!(
        error < 1e-12 * largest(numbering, expected.iter().copied()),
        "they differ by {error:e}"
    );
}

#[test]
fn fast_operators_equal_assembled_ones() {
    on_ranks(&[1, 2, 3], |comm| {
        for (degree, warp) in (1..=5).flat_map(|degree| WARPS.map(|warp| (degree, warp))) {
            let space = space(comm, &block([2, 1, if degree < 4 { 2 } else { 1 }], degree, warp));
            let field = noisy_field(&space.edges);
            let matrices =
                splines(&space).patches().iter().map(|patch| PatchMatrices::new(patch, &tensors()));
            assert_equal(
                &space.edges,
                &fast_product(&space, WEIGHTS, &field),
                &assembled_product(&space.edges, matrices, &field),
            );
        }
    });
}

#[test]
fn fast_operators_equal_quadrature_of_the_cartesian_fields() {
    on_ranks(&[2], |comm| {
        for warp in WARPS {
            let model = block([2, 2, 1], 2, warp);
            let space = space(comm, &model);
            let (field, mut expected) = (noisy_field(&space.edges), space.edges.zeros());
            for (local, patch) in splines(&space).patches().iter().enumerate() {
                let [u, v, w] = [0, 1, 2]
                    .map(|d| Quadrature::gauss(3, &model.1.knots(&model.0, patch.id, d).breaks()));
                let evaluator = Evaluator::new(&space, local, [&u.points, &v.points, &w.points]);
                let (nu, nv) = (u.points.len(), v.points.len());
                let weight =
                    |k: usize| u.weights[k % nu] * v.weights[k / nu % nv] * w.weights[k / nu / nv];
                let terms = [
                    (Form::Face, DIAGONAL, WEIGHTS.curl),
                    (Form::Edge, DIAGONAL, WEIGHTS.mass[0]),
                    (Form::Edge, FULL, WEIGHTS.mass[1]),
                ];
                for (form, tensor, factor) in terms {
                    let points = evaluator
                        .vector(form, &field)
                        .into_iter()
                        .zip(evaluator.volumes())
                        .enumerate();
                    let weighted = points.map(|(k, (vector, volume))| {
                        tensor.map(|row| {
                            factor
                                * weight(k)
                                * volume
                                * (0..3).map(|x| row[x] * vector[x]).sum::<C64>()
                        })
                    });
                    evaluator.add_vector_load(form, &weighted.collect::<Vec<_>>(), &mut expected);
                }
            }
            space.edges.add_ghosts(&mut expected);
            assert_equal(&space.edges, &fast_product(&space, WEIGHTS, &field), &expected);
        }
    });
}

#[test]
fn the_curl_of_a_gradient_vanishes_across_ranks() {
    on_ranks(&[1, 2, 3], |comm| {
        // Eleven is prime to 48, so these patches take every orientation.
        let space = space(comm, &block([4, 4, 3], 2, in_space));
        let mut gradient = space.edges.zeros();
        space.add_gradient(&noisy_field(&space.nodes), &mut gradient);
        space.edges.layout().update_ghosts(&mut gradient);
        let curl = Weights { curl: C64::ONE, ..Weights::default() };
        let [of_gradient, of_noise] = [gradient, noisy_field(&space.edges)]
            .map(|field| largest(&space.edges, fast_product(&space, curl, &field)));
        assert!(of_gradient < 1e-14 * of_noise, "{of_gradient:e} against {of_noise:e}");
    });
}

#[test]
fn coarse_matrices_are_galerkin_products() {
    on_ranks(&[1, 3], |comm| {
        let model = block([2, 2, 1], 3, in_space);
        let space = space(comm, &model);
        let nodes: Vec<usize> =
            (0..model.0.topology().direction_class_count()).map(|class| 2 + class % 3).collect();
        let coarse = CoarseSpace::new(splines(&space), &model.0, &nodes);
        let (field, mut fine, mut found) =
            (noisy_field(&coarse.edges), space.edges.zeros(), coarse.edges.zeros());
        coarse.prolong(splines(&space), &field, &mut fine);
        coarse.restrict(splines(&space), &fast_product(&space, WEIGHTS, &fine), &mut found);
        let matrices = (0..splines(&space).patches().len())
            .map(|local| coarse.matrices(splines(&space), local, &tensors()));
        assert_equal(&coarse.edges, &found, &assembled_product(&coarse.edges, matrices, &field));
    });
}

#[test]
fn a_pattern_counts_the_entries_that_are_assembled() {
    on_ranks(&[1], |comm| {
        for degree in 1..=4 {
            let model = block([2, 2, 1], degree, in_space);
            let (space, knots) = (space(comm, &model), model.1.class_knots());
            let cells: Vec<usize> = knots.iter().map(|knots| knots.function_count() - 1).collect();
            let pattern = GridPattern::new(&model.0, &model.1, &cells);
            for patch in splines(&space).patches() {
                let mut entries = 0.0;
                PatchMatrices::new(patch, &tensors()).for_each(|_| entries += 1.0);
                assert_eq!(pattern.edge_entries(patch.id), entries, "degree {degree}");
            }
            assert_eq!(pattern.nodal_graph().0.len(), space.nodes.layout().len());
        }
    });
}
