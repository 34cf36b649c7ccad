//! One patch's map, and finding points in patches.

use std::array::from_fn;
use std::f64::consts::PI;

use cotree_geometry::Patch;
use cotree_geometry::shapes::{PlanarCoil, RoundWire};
use cotree_spline::KnotVector;

use crate::common::*;

fn skewed() -> Patch {
    let linear = from_fn(|_| KnotVector::uniform(1, 1).unwrap());
    spline(linear, |[u, v, w]| [u + 0.3 * v * w, v + 0.2 * u * v, w - 0.25 * u * v * w])
}

#[test]
fn tangents_are_the_derivatives_of_the_map_on_points_and_grids() {
    let u: [&[f64]; 3] = [&[0.1, 0.45, 0.9], &[0.2, 0.7], &[0.05, 0.3, 0.6, 0.95]];
    for patch in [skewed(), ring(0, 3), turned(&ring(1, 3), 29)] {
        for (n, (position, tangents)) in patch.map_grid(u).into_iter().enumerate() {
            let at = [u[0][n % 3], u[1][n / 3 % 2], u[2][n / 6]];
            assert_eq!(patch.map(at), (position, tangents));
            for d in 0..3 {
                let [a, b] =
                    [-1e-6, 1e-6].map(|h| patch.map(from_fn(|e| at[e] + h * f64::from(e == d))).0);
                assert!(distance(from_fn(|i| (b[i] - a[i]) / 2e-6), tangents[d]) < 1e-8);
            }
        }
    }
}

#[test]
fn a_ring_is_round_and_has_its_lengths() {
    let ring = ring(0, 4);
    let ([x, y, z], _) = ring.map([0.137, 0.25, 0.6]);
    assert_close(x.hypot(y), 1.25, 1e-15);
    assert_close(z, 0.6, 1e-15);
    assert!(distance(ring.lengths(), [3.0 * PI, 1.0, 1.0]) < 2e-3);
}

#[test]
fn only_straight_orthogonal_sweeps_are_extrusions() {
    assert_eq!(cuboid([5.0, 1.0, 0.1], [7.0, 2.0, 0.1 + 1e-9]).extruded(), [true; 3]);
    assert_eq!(ring(0, 2).extruded(), [false, false, true]);
    assert_eq!(ring(0, 2).rotated(1).extruded(), [false, true, false]);
    assert_eq!(skewed().extruded(), [false; 3]);
    let quadratic = || from_fn(|_| KnotVector::with_inner(2, &[0.3]).unwrap());
    assert_eq!(
        spline(quadratic(), |[u, v, w]| [u + 0.1 * v, v, w]).extruded(),
        [false, false, true]
    );
    assert_eq!(spline(quadratic(), |[u, v, w]| [u, v, w + w * w]).extruded(), [true, true, false]);
}

#[test]
fn rotation_shifts_the_directions() {
    let (patch, u) = (ring(0, 3), [0.2, 0.3, 0.9]);
    for shift in 0..3 {
        let rotated = patch.rotated(shift).map(from_fn(|d| u[(d + shift) % 3]));
        assert!(distance(rotated.0, patch.map(u).0) < 1e-14);
    }
}

#[test]
fn points_are_found_again() {
    let mut coil = PlanarCoil::default();
    coil.thickness = 1e-8;
    let film = coil.build().unwrap();
    let wire = RoundWire::new(1e-6, 1e-2).build().unwrap();
    for geometry in [film, wire, join(vec![ring(0, 4)]).unwrap(), join(vec![skewed()]).unwrap()] {
        for (at, patch) in geometry.patches().iter().enumerate() {
            for u in [[0.001, 0.5, 0.999], [0.999, 0.002, 0.4], [0.37, 0.998, 0.001]] {
                let (found, v) = geometry.locate(&[patch.map(u).0])[0].unwrap();
                assert!(
                    found == at && distance(u, v) < 1e-9,
                    "patch {at} at {u:?}: {found} at {v:?}"
                );
            }
        }
    }
}

#[test]
fn interfaces_go_to_the_lowest_patch_and_holes_to_none() {
    let halves = join(vec![ring(0, 2), ring(2, 2)]).unwrap();
    let points = [
        [1.5, 0.0, 1.0],
        [-2.0, 0.0, 0.0],
        [0.0, -2.000001, 0.5],
        [0.5, 0.0, 0.5],
        [1.9, 1.9, 0.5],
        [f64::NAN; 3],
    ];
    let patches: Vec<_> =
        halves.locate(&points).iter().map(|found| found.map(|found| found.0)).collect();
    assert_eq!(patches, [Some(0), Some(0), Some(1), None, None, None]);
}

#[test]
fn many_points_are_found_in_patches_that_fill_little_of_their_boxes() {
    let rings = join(nested_rings(20)).unwrap();
    let polar = |n: usize| (98.05 + 0.1 * (n % 240) as f64, (0.5 + n as f64) / 4800.0 * 2.0 * PI);
    let points: Vec<_> =
        (0..4800).map(polar).map(|(r, angle)| [r * angle.cos(), r * angle.sin(), 0.5]).collect();
    for (n, found) in rings.locate(&points).into_iter().enumerate() {
        let radius = polar(n).0;
        let expected =
            (100.0..120.0).contains(&radius).then(|| 4 * (radius as usize - 100) + n / 1200);
        assert_eq!(found.map(|(patch, _)| patch), expected);
        assert!(found.is_none_or(|(_, u)| (u[1] - radius.fract()).abs() < 1e-9));
    }
}
