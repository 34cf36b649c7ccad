//! Starting meshes, and cuts and degrees that follow an error.

use cotree_geometry::{Goal, Refinement};

use super::*;

/// Errors that lie in a few scattered cells and directions.
fn scattered(mesh: &Mesh, seed: usize) -> Vec<f64> {
    let error = |at: usize| (((at + seed) * 7919 % 101) as f64 / 100.0).powi(12);
    (0..mesh.error_count()).map(error).collect()
}

#[test]
fn local_cuts_conform_across_all_shapes_and_can_be_replayed() {
    for name in
        ["mixed_round_3", "pyramids", "prisms_and_hexahedra", "tetrahedra_on_prisms", "tet10"]
    {
        let (geometry, mut mesh) = read(name, &MeshOptions::new(1, 1));
        for (pass, skin_depth) in [f64::INFINITY, 1e-3].into_iter().enumerate() {
            let unknowns = mesh.function_counts(&geometry).1;
            let goal = Goal { left: 0.6, least: 0, most: 3 * unknowns, keeps_degree: true };
            let (hints, errors) = (hints(&geometry, 0, skin_depth), scattered(&mesh, pass));
            let finer = mesh.toward(&geometry, &hints, &errors, &goal).unwrap().unwrap();
            assert!((unknowns + 1..=goal.most).contains(&finer.unknowns), "{name}");
            assert_eq!(finer.mesh.degree(), 1);
            assert_sound(&geometry, &finer.mesh);
            let stored = Refinement::from_bytes(&finer.refinement.to_bytes()).unwrap();
            assert!(mesh.after(&geometry, &stored).unwrap() == finer.mesh);
            mesh = finer.mesh;
        }
    }
}

#[test]
fn a_skin_gets_thin_layers_in_fewer_cells_than_even_layers_would_take() {
    // Hexahedra gain one layer in each of four rounds. A cut tetrahedron leaves several pieces on the
    // skin, so those are held only against the 256 even layers that would fill the conductor.
    for (shape, most) in [(Shape::Hexahedron, 30), (Shape::Tetrahedron, 24 * 256)] {
        let arrays = grid([2, 2, 2], shape, |[.., k]| Some(k), |point| point);
        let (geometry, mesh) = arrays.build(&MeshOptions::new(2, 1)).unwrap();
        let mut hints = hints(&geometry, 0, 2e-3);
        hints.skinless.extend(geometry.outer_faces());
        let start = mesh.starting(&geometry, &hints, u64::MAX).unwrap();
        assert_sound(&geometry, &start);
        let bodies = geometry.bodies();
        let body = (0..bodies.count()).find(|&body| geometry.region_of(body) == 0).unwrap();
        let top = bodies.faces(body).find(|&face| !bodies.is_outer(face)).unwrap();
        assert_close(start.layers(&geometry, top)[0], 0.25_f64.powi(4), 1e-9);
        let count = start.cells().unwrap().len();
        assert!(count <= most, "{count} cells of {shape:?}");
        let limit = mesh.function_counts(&geometry).1;
        assert!(mesh.starting(&geometry, &hints, limit).unwrap() == mesh);
    }
}

#[test]
fn a_smooth_error_raises_the_degree_in_its_own_direction() {
    let arrays = grid([3, 3, 3], Shape::Hexahedron, |_| Some(0), |point| point);
    let (geometry, mesh) = arrays.build(&MeshOptions::new(3, 1)).unwrap();
    let errors: Vec<f64> = (0..mesh.error_count()).map(|at| f64::from(at % 3 == 1)).collect();
    let goal = Goal { left: 0.14, least: 0, most: u64::MAX, keeps_degree: false };
    let finer = mesh.toward(&geometry, &hints(&geometry, 1, 0.0), &errors, &goal).unwrap().unwrap();
    let cells = finer.mesh.cells().unwrap();
    assert_eq!(cells.len(), 27);
    assert!((0..27).all(|cell| cells.degrees(cell) == [3, 4, 3]));
}
