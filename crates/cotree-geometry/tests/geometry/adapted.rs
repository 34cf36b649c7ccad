//! Starting meshes on patches, and knots that follow an error.

use cotree_geometry::{Coil, Face, Geometry, Goal, Mesh, MeshOptions};

use crate::common::*;

fn start(geometry: &Geometry, hints: &cotree_geometry::Hints, most: u64) -> Mesh {
    Mesh::new(geometry, &MeshOptions::default()).unwrap().starting(geometry, hints, most).unwrap()
}

/// The thickness of the elements at a face of the patch that holds `point`.
fn thickness(geometry: &Geometry, mesh: &Mesh, point: [f64; 3], side: usize) -> f64 {
    let holds = |patch: &cotree_geometry::Patch| {
        let [low, high] = patch.bounding_box();
        (0..3).all(|x| low[x] < point[x] && point[x] < high[x])
    };
    mesh.layers(geometry, Face { patch: geometry.patches().iter().position(holds).unwrap(), side })
        [0]
}

/// A track of 1 by 0.1 along x, far from the walls.
fn track() -> Geometry {
    boxes(&[
        ("air", [0.0, -100.0, -100.0], [10.0, 100.0, 100.0]),
        ("copper", [0.0; 3], [10.0, 1.0, 0.1]),
    ])
    .unwrap()
}

#[test]
fn the_start_is_graded_across_corners_and_not_along_them() {
    let geometry = track();
    let mesh = start(&geometry, &hints(&geometry, 1, f64::INFINITY), u64::MAX);
    for (point, side) in [([5.0, 0.5, 0.05], 2), ([5.0, 50.0, 0.05], 2), ([5.0, 0.5, -50.0], 5)] {
        assert!((0.05..0.4).contains(&thickness(&geometry, &mesh, point, side)), "{point:?}");
    }
    assert_eq!(thickness(&geometry, &mesh, [5.0, 0.5, 0.05], 0), 10.0);
    assert!(mesh.class_knots().iter().all(|knots| knots.breaks().len() <= 8));

    let slabs =
        boxes(&[("air", [0.0; 3], [1.0; 3]), ("copper", [0.0; 3], [1.0, 1.0, 0.01])]).unwrap();
    let flat = start(&slabs, &hints(&slabs, 1, f64::INFINITY), u64::MAX);
    assert_eq!(flat, Mesh::new(&slabs, &MeshOptions::default()).unwrap());
}

#[test]
fn the_start_resolves_a_skin_unless_a_limit_forbids_it() {
    let geometry = track();
    let hints = hints(&geometry, 1, 1e-3);
    let mesh = start(&geometry, &hints, u64::MAX);
    assert!((0.3e-3..2e-3).contains(&thickness(&geometry, &mesh, [5.0, 0.5, 0.05], 5)));
    let most = mesh.function_counts(&geometry).1 / 3;
    let unknowns = start(&geometry, &hints, most).function_counts(&geometry).1;
    assert!((most / 3..=most).contains(&unknowns));
}

#[test]
fn the_start_follows_a_winding() {
    let geometry = boxes(&[("air", [-100.0; 3], [100.0; 3])]).unwrap();
    let mut hints = hints(&geometry, 1, f64::INFINITY);
    let sides = vec![-2.0, -1.0, 1.0, 2.0];
    let (bounds, planes) =
        ([[-2.0, -2.0, -0.5], [2.0, 2.0, 0.5]], [sides.clone(), sides, vec![-0.5, 0.5]]);
    hints.coils.push(Coil { bounds, thickness: 1.0, planes: planes.clone() });
    let mesh = start(&geometry, &hints, u64::MAX);
    for (d, planes) in planes.iter().enumerate() {
        let breaks: Vec<f64> =
            mesh.knots(&geometry, 0, d).breaks().iter().map(|t| 200.0 * t - 100.0).collect();
        assert!(planes.iter().all(|plane| breaks.iter().any(|at| (at - plane).abs() < 1e-9)));
        assert!(breaks.len() < 20, "{breaks:?}");
    }
}

#[test]
fn knots_go_where_the_error_is_and_toward_a_corner() {
    let geometry = track();
    let (hints, mesh) = (
        hints(&geometry, 1, f64::INFINITY),
        Mesh::new(&geometry, &MeshOptions::default()).unwrap(),
    );
    // All the error lies across the air beside the track, in the patch that touches its corners.
    let beside = geometry
        .patches()
        .iter()
        .position(|patch| patch.bounding_box()[0] == [0.0, 1.0, 0.0])
        .unwrap();
    let mut errors = vec![0.0; mesh.error_count()];
    for (place, error) in
        mesh.placed_errors(&geometry, [(beside, &[[0.0, 1.0, 0.0]][..])].into_iter())
    {
        errors[place] = error;
    }
    let goal = Goal { left: 0.15, least: 0, most: u64::MAX, keeps_degree: true };
    let finer = mesh.toward(&geometry, &hints, &errors, &goal).unwrap().unwrap();
    let layers = finer.mesh.layers(&geometry, Face { patch: beside, side: 2 });
    assert!(
        layers.len() > 2 && layers.windows(2).all(|pair| pair[1] > 1.5 * pair[0]),
        "{layers:?}"
    );
    assert_eq!(finer.mesh.error_count(), mesh.error_count() + layers.len() - 1);

    let no_room = Goal { most: mesh.function_counts(&geometry).1, ..goal };
    assert!(mesh.toward(&geometry, &hints, &errors, &no_room).unwrap().is_none());
}
