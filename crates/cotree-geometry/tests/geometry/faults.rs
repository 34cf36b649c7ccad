//! Patches and boxes that must be refused, and some that must not.

use std::array::from_fn;

use cotree_geometry::{Face, Geometry, Label, Patch, RegionBox};
use cotree_spline::KnotVector;

use crate::common::*;

fn cube_with(moved: &[(usize, [f64; 3])]) -> Patch {
    let mut corners: [_; 8] = cube([0.0; 3]).control_points().try_into().unwrap();
    moved.iter().for_each(|&(corner, point)| corners[corner] = point);
    Patch::trilinear(corners)
}

#[test]
fn inverted_and_degenerate_patches() {
    refused(join(vec![cube_with(&[(7, [0.4; 3])])]), "patch 1 is inverted");
    refused(join(vec![cube_with(&[(6, [1.0; 3]), (7, [0.0, 1.0, 1.0])])]), "inverted");
    refused(join(vec![cuboid([0.0; 3], [1.0, 1.0, 0.0])]), "no volume");
    refused(join(vec![cube_with(&[(3, [0.0, 1.0, 0.0]), (7, [0.0, 1.0, 1.0])])]), "collapses");
    refused(join(vec![cube_with(&[(1, [f64::NAN; 3])])]), "coordinate");
    // A straight angle: the Jacobian vanishes along one edge.
    join(vec![cube_with(&[(3, [0.5, 0.5, 0.0]), (7, [0.5, 0.5, 1.0])])]).unwrap();
}

#[test]
fn hanging_and_non_conforming_interfaces() {
    let halves = [0.0, 0.5].map(|y| cuboid([1.0, y, 0.0], [2.0, y + 0.5, 1.0]));
    refused(join([&[cube([0.0; 3])], &halves[..]].concat()), "hanging");
    refused(join(vec![cube([0.0; 3]), cube([1.0, 0.7, 0.7])]), "hanging");
    refused(join(vec![cube([0.0; 3]), cuboid([1.0, 0.2, 0.2], [2.0, 0.3, 0.3])]), "hanging");
    // The same face with another parametrisation, which even keeps the middle in place.
    let cubic = from_fn(|_| KnotVector::uniform(3, 1).unwrap());
    let stretched = spline(cubic, |[u, v, w]| [1.0 + u, v * v * (3.0 - 2.0 * v), w]);
    refused(join(vec![cube([0.0; 3]), stretched]), "non-conforming");
}

#[test]
fn overlaps_and_separate_pieces() {
    for turn in 0..48 {
        refused(
            join(vec![cube([0.0; 3]), turned(&cube([0.0; 3]), turn)]),
            "patch 2 overlaps patch 1",
        );
    }
    refused(join(vec![cube([0.0; 3]), cube([0.4; 3])]), "overlaps");
    refused(join(vec![cube([0.0; 3]), cuboid([0.2; 3], [0.3; 3])]), "overlaps");
    refused(join(vec![ring(0, 3), ring(2, 2)]), "patch 2");
    refused(
        join(vec![cube([0.0; 3]), cube([1.01, 0.0, 0.0]), cube([5.0; 3])]),
        "3 separate pieces",
    );
}

#[test]
fn a_small_fault_is_found_among_nested_rings() {
    let with = |patch| join([nested_rings(20), vec![patch]].concat());
    // At radius 110.3, in the first quarter of the eleventh ring.
    let chip = |z: f64| cuboid([105.7, 31.4, z], [105.8, 31.5, z + 0.1]);
    refused(with(chip(0.5)), "patch 81 overlaps patch 41");
    refused(with(chip(1.0)), "patch 81 touches patch 41");
}

#[test]
fn labels_must_fit_the_patches() {
    let new = |regions, faces| {
        let (patches, label) = (vec![cube([0.0; 3]), cube([1.0, 0.0, 0.0])], Label::named("a"));
        Geometry::new(patches, regions, vec![label.clone()], vec![(label, faces)])
    };
    refused(new(vec![0, 1], vec![]), "regions");
    refused(new(vec![0, 0], vec![Face { patch: 0, side: 1 }]), "no outer face");
    refused(new(vec![0, 0], vec![Face { patch: 2, side: 0 }]), "no outer face");
}

#[test]
fn later_boxes_overwrite_earlier_ones() {
    let list = [
        ("air", [0.0; 3], [3.0; 3]),
        ("bar", [1.0, 1.0, 0.0], [2.0, 2.0, 3.0]),
        ("air", [0.0; 3], [3.0, 3.0, 1.0]),
    ];
    let geometry = boxes(&list).unwrap();
    assert_eq!(geometry.patches().len(), 18);
    assert!(
        distance([volumes(&geometry)[0], volumes(&geometry)[1], 0.0], [25.0, 2.0, 0.0]) < 1e-12
    );
}

#[test]
fn boxes_keep_films_and_drop_arithmetic_slivers() {
    let sum =
        boxes(&[("a", [0.0; 3], [0.1 + 0.2, 1.0, 1.0]), ("b", [0.3, 0.0, 0.0], [1.0; 3])]).unwrap();
    assert_eq!(sum.patches().len(), 2);
    // The film covers half of the top, so the other half is not on the bounding plane.
    let film = boxes(&[("a", [0.0; 3], [1.0; 3]), ("b", [0.0, 0.0, 1.0], [0.5, 1.0, 1.0 + 1e-9])])
        .unwrap();
    assert_eq!(film.faces_on_plane(2, true), [Face { patch: 2, side: 5 }]);
}

#[test]
fn bad_boxes() {
    refused(boxes(&[]), "no patches");
    refused(boxes(&[("a", [0.0; 3], [1.0, -1.0, 1.0])]), "box 1 (a) has no extent along y");
    refused(boxes(&[("a", [0.0; 3], [f64::INFINITY; 3])]), "coordinate");
    refused(
        boxes(&[("a", [0.0; 3], [1.0; 3]), ("b", [1.1, 0.0, 0.0], [2.0, 1.0, 1.0])]),
        "box 2 (b) is not joined",
    );
    let nested: Vec<_> =
        (1..200).map(|i| RegionBox::new("a", [0.0; 3], [f64::from(i); 3])).collect();
    refused(Geometry::from_boxes(&nested), "the limit is 2000000");
}
