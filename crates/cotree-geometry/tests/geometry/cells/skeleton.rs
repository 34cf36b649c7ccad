//! Bodies, faces and handles.

use super::*;

#[test]
fn bodies_are_joined_at_vertices_and_parted_by_other_regions() {
    // Region 1 has two cubes that touch at a corner, and a third apart from them.
    let region = |cube| Some(usize::from([[0, 0, 0], [1, 1, 1], [3, 0, 0]].contains(&cube)));
    let (geometry, mesh) = grid([4, 2, 2], Shape::Tetrahedron, region, |point| point)
        .build(&MeshOptions::default())
        .unwrap();
    assert_sound(&geometry, &mesh);
    let bodies = geometry.bodies();
    let mut sizes: Vec<_> = (0..bodies.count())
        .map(|body| (geometry.region_of(body), bodies.bounding_box(body)))
        .collect();
    sizes.sort_by(|a, b| a.partial_cmp(b).unwrap());
    let all = [[0.0; 3], [4.0, 2.0, 2.0]];
    assert_eq!(
        sizes,
        [(0, all), (1, [[0.0; 3], [2.0; 3]]), (1, [[3.0, 0.0, 0.0], [4.0, 1.0, 1.0]])]
    );
    assert_eq!(geometry.faces_on_plane(2, false).len(), 3);
    assert_close(geometry.area(&geometry.faces_on_plane(2, false)), 8.0, 1e-12);
}

#[test]
fn a_winding_track_is_as_long_as_its_path() {
    // A meander of 49 cubes in a box of 9 by 9.
    let track = |[i, j, _]: [usize; 3]| (j % 2 == 0 || i == [8, 0][j / 2 % 2]).then_some(0);
    let (geometry, _) = grid([9, 9, 1], Shape::Hexahedron, track, |point| point)
        .build(&MeshOptions::default())
        .unwrap();
    let lengths = geometry.bodies().lengths(0);
    assert_close(lengths[0], 49.0, 0.05);
    assert_close(lengths.iter().product(), 49.0, 1e-12);
}

#[test]
fn a_film_on_a_bounding_plane_is_no_rounding_error() {
    let half = |[i, _, k]: [usize; 3]| (k == 0 || i == 0).then_some(0);
    let thin = |[x, y, z]: Point| [x, y, z.min(1.0 + 1e-9)];
    let (geometry, _) =
        grid([2, 1, 2], Shape::Tetrahedron, half, thin).build(&MeshOptions::default()).unwrap();
    assert_close(geometry.area(&geometry.faces_on_plane(2, true)), 1.0, 1e-12);
}

#[test]
fn handles_are_those_of_the_same_cubes_as_patches() {
    type Keep = fn([usize; 3]) -> bool;
    let models: [([usize; 3], Keep, usize); 4] = [
        ([5, 3, 2], |[i, j, _]| i % 2 == 0 || j % 2 == 0, 2),
        ([3; 3], |cube| cube != [1; 3], 0),
        ([5, 5, 3], |[i, j, k]| k != 1 || i.abs_diff(2).max(j.abs_diff(2)) != 1, 1),
        // Four cubes in a ring, which touch only along edges.
        ([3, 3, 1], |[i, j, _]| (i + j) % 2 == 1, 1),
    ];
    for (counts, keep, loops) in models {
        let all = (0..counts.iter().product())
            .map(|n: usize| [n % counts[0], n / counts[0] % counts[1], n / counts[0] / counts[1]]);
        let cubes: Vec<[usize; 3]> = all.filter(|&cube| keep(cube)).collect();
        let patches = join(cubes.iter().map(|at| cube(at.map(|i| i as f64))).collect()).unwrap();
        // Three regions in stripes cut the walls into many faces, which a loop must cross.
        let stripe = |at: [usize; 3]| at[0] % 3;
        let arrays =
            grid(counts, Shape::Tetrahedron, |at| keep(at).then(|| stripe(at)), |point| point);
        let (native, _) = arrays.build(&MeshOptions::default()).unwrap();
        assert_eq!(native.bodies().handle_count(&[]), loops);
        // Six bits choose bounding planes, one the other outer faces, and three the regions.
        for choice in (0..1024).step_by(7).chain([1023]) {
            let count = |geometry: &Geometry, region: &dyn Fn(usize) -> usize| {
                let planes: Vec<_> = (0..6)
                    .map(|plane| geometry.faces_on_plane(plane / 2, plane % 2 == 1))
                    .collect();
                let is_fixed = |face: &Face| {
                    let plane = planes.iter().position(|faces| faces.contains(face)).unwrap_or(6);
                    choice >> plane & 1 == 1 && choice >> (7 + region(face.patch)) & 1 == 1
                };
                geometry
                    .bodies()
                    .handle_count(&geometry.outer_faces().filter(is_fixed).collect::<Vec<_>>())
            };
            let expected = count(&patches, &|patch| stripe(cubes[patch]));
            assert_eq!(
                count(&native, &|body| native.region_of(body)),
                expected,
                "{counts:?} {choice:b}"
            );
        }
    }
}

#[test]
fn the_two_rims_of_a_band_are_apart_however_fine_the_mesh() {
    // Region 1 is a pillar with a collar of region 2, all inside region 0.
    let region = |[i, j, k]: [usize; 3]| match i.abs_diff(2).max(j.abs_diff(2)) {
        0 if (1..4).contains(&k) => Some(1),
        1 if k == 2 => Some(2),
        _ => Some(0),
    };
    for subdivisions in [1, 2] {
        let arrays = grid([5; 3], Shape::Hexahedron, region, |point| point);
        let (geometry, mesh) = arrays.build(&MeshOptions::new(1, subdivisions)).unwrap();
        assert_sound(&geometry, &mesh);
        let bodies = geometry.bodies();
        let on_rims = (0..bodies.entity_count()).filter(|&entity| bodies.at(entity).len() == 3);
        let heights: Vec<_> = on_rims.map(|e| bodies.entity_bounds(e).map(|p| p[2])).collect();
        assert!(heights.contains(&[2.0; 2]) && heights.contains(&[3.0; 2]));
        assert!(heights.iter().all(|[low, high]| low == high));
    }
}

#[test]
fn inner_faces_that_run_round_a_hole_close_it() {
    let ring = |[i, j, k]: [usize; 3]| ([i, j] != [1, 1]).then_some(k);
    let arrays = grid([3, 3, 2], Shape::Tetrahedron, ring, |point| point);
    let (geometry, _) = arrays.build(&MeshOptions::default()).unwrap();
    let bodies = geometry.bodies();
    let inner: Vec<Face> = bodies.faces(1).filter(|&face| !bodies.is_outer(face)).collect();
    assert_eq!([bodies.handle_count(&[]), bodies.handle_count(&inner)], [1, 0]);
    assert_eq!(bodies.face_bounds(inner[0]), [[0.0, 0.0, 1.0], [3.0, 3.0, 1.0]]);
}
