//! Small models, and measures of them.

use std::array::from_fn;
use std::fmt::Debug;
use std::path::{Path, PathBuf};

use cotree_geometry::vector::determinant;
pub(crate) use cotree_geometry::vector::distance;
use cotree_geometry::{
    BodyHints, Face, Geometry, GeometryError, Hints, Label, Patch, Point, RegionBox,
};
use cotree_spline::{KnotVector, Quadrature};

/// The hints for regions that all differ. The one with the index `conductor` has this skin depth.
pub(crate) fn hints(geometry: &Geometry, conductor: usize, skin_depth: f64) -> Hints {
    let of_body = |body: usize| {
        let (material, carries) = (geometry.region_of(body), geometry.region_of(body) == conductor);
        let skin_depth = if carries { skin_depth } else { f64::INFINITY };
        BodyHints { material, carries, skin_depth, wavelength: f64::INFINITY }
    };
    Hints { bodies: (0..geometry.bodies().count()).map(of_body).collect(), ..Default::default() }
}

pub(crate) fn config(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../config/geometry").join(name)
}

#[track_caller]
pub(crate) fn assert_close(found: f64, expected: f64, relative: f64) {
    assert!((found - expected).abs() <= relative * expected.abs(), "{found} is not {expected}");
}

/// The error, which must hold `words`.
#[track_caller]
pub(crate) fn refused<T: Debug>(result: Result<T, GeometryError>, words: &str) -> GeometryError {
    let Err(error) = result else { panic!("accepted, not refused with {words:?}") };
    assert!(error.to_string().contains(words), "{error} lacks {words:?}");
    error
}

pub(crate) fn cuboid(min: Point, max: Point) -> Patch {
    Patch::trilinear(from_fn(|corner| from_fn(|d| [min, max][corner >> d & 1][d])))
}

pub(crate) fn cube(min: Point) -> Patch {
    cuboid(min, min.map(|x| x + 1.0))
}

pub(crate) fn join(patches: Vec<Patch>) -> Result<Geometry, GeometryError> {
    let regions = vec![0; patches.len()];
    Geometry::new(patches, regions, vec![Label::numbered(1)], Vec::new())
}

pub(crate) fn boxes(list: &[(&str, Point, Point)]) -> Result<Geometry, GeometryError> {
    let list: Vec<_> =
        list.iter().map(|&(name, min, max)| RegionBox::new(name, min, max)).collect();
    Geometry::from_boxes(&list)
}

/// The patch whose control points are `place` at the Greville points of `knots`.
pub(crate) fn spline(knots: [KnotVector; 3], place: impl Fn(Point) -> Point) -> Patch {
    let [u, v, w] = knots.each_ref().map(KnotVector::greville);
    let count = u.len() * v.len() * w.len();
    let point =
        |n: usize| place([u[n % u.len()], v[n / u.len() % v.len()], w[n / u.len() / v.len()]]);
    Patch::new(knots, (0..count).map(point).collect(), vec![1.0; count]).unwrap()
}

/// `quarters` of an exact ring with radii 1 and 2 and height 1: round, outward, then along z.
pub(crate) fn ring(first_quarter: usize, quarters: usize) -> Patch {
    let inner: Vec<f64> = (1..quarters).flat_map(|i| [i as f64 / quarters as f64; 2]).collect();
    let line = || KnotVector::uniform(1, 1).unwrap();
    let (mut points, mut weights) = (Vec::new(), Vec::new());
    for (radius, z) in [(1.0, 0.0), (2.0, 0.0), (1.0, 1.0), (2.0, 1.0)] {
        for i in 0..=2 * quarters {
            let weight = if i % 2 == 0 { 1.0 } else { 0.5f64.sqrt() };
            let (sin, cos) =
                ((i + 2 * first_quarter) as f64 * std::f64::consts::FRAC_PI_4).sin_cos();
            points.push([radius / weight * cos, radius / weight * sin, z]);
            weights.push(weight);
        }
    }
    Patch::new([KnotVector::with_inner(2, &inner).unwrap(), line(), line()], points, weights)
        .unwrap()
}

/// Rings of width 1 round one another from radius 100 on, each in quarters that fill little of
/// their boxes.
pub(crate) fn nested_rings(count: usize) -> Vec<Patch> {
    let quarter = |at: usize| {
        let small = ring(at % 4, 1);
        let widened = small.control_points().iter().enumerate().map(|(n, &[x, y, z])| {
            let side = n / 3 % 2;
            let scale = (100 + at / 4 + side) as f64 / (1 + side) as f64;
            [scale * x, scale * y, z]
        });
        Patch::new(small.knots().clone(), widened.collect(), small.weights().to_vec()).unwrap()
    };
    (0..4 * count).map(quarter).collect()
}

/// The same volume in one of its 48 parametrisations.
pub(crate) fn turned(patch: &Patch, turn: usize) -> Patch {
    let old = [[0, 1, 2], [1, 2, 0], [2, 0, 1], [1, 0, 2], [0, 2, 1], [2, 1, 0]][turn / 8];
    let flipped = |d: usize| turn >> d & 1 == 1;
    let knots: [KnotVector; 3] = from_fn(|d| {
        let knots = &patch.knots()[old[d]];
        if flipped(d) { knots.reversed() } else { knots.clone() }
    });
    let counts = knots.each_ref().map(KnotVector::function_count);
    let [l, m, _] = patch.knots().each_ref().map(KnotVector::function_count);
    let source = |n: usize| -> usize {
        let index = [n % counts[0], n / counts[0] % counts[1], n / counts[0] / counts[1]];
        let along = |d: usize| if flipped(d) { counts[d] - 1 - index[d] } else { index[d] };
        (0..3).map(|d| along(d) * [1, l, l * m][old[d]]).sum()
    };
    let order = (0..patch.weights().len()).map(source);
    let (points, weights) = order.map(|n| (patch.control_points()[n], patch.weights()[n])).unzip();
    Patch::new(knots, points, weights).unwrap()
}

/// The volume of each region.
pub(crate) fn volumes(geometry: &Geometry) -> Vec<f64> {
    let mut volumes = vec![0.0; geometry.regions().len()];
    for (at, patch) in geometry.patches().iter().enumerate() {
        let points = if patch.weights().iter().all(|&weight| weight == 1.0) { 3 } else { 12 };
        let [u, v, w] =
            patch.knots().each_ref().map(|knots| Quadrature::gauss(points, &knots.breaks()));
        let (l, m) = (u.points.len(), v.points.len());
        for (n, (_, tangents)) in
            patch.map_grid([&u.points, &v.points, &w.points]).iter().enumerate()
        {
            let jacobian = determinant(*tangents);
            volumes[geometry.region_of(at)] +=
                u.weights[n % l] * v.weights[n / l % m] * w.weights[n / l / m] * jacobian.abs();
        }
    }
    volumes
}

pub(crate) fn boundary(geometry: &Geometry, name: &str) -> Vec<Face> {
    geometry.boundaries().iter().find(|(label, _)| label.to_string() == name).unwrap().1.clone()
}

pub(crate) fn centre(geometry: &Geometry, face: Face) -> Point {
    let u = from_fn(|d| if d == face.side / 2 { (face.side % 2) as f64 } else { 0.5 });
    geometry.patches()[face.patch].map(u).0
}

/// Two geometries have the same topology, labels and patches, but for a scale and a share of it.
#[track_caller]
pub(crate) fn assert_same(found: &Geometry, expected: &Geometry, scale: f64, relative: f64) {
    assert_eq!(found.patches().len(), expected.patches().len());
    let [low, high] = expected.bounding_box();
    for (at, (ours, theirs)) in found.patches().iter().zip(expected.patches()).enumerate() {
        assert_eq!(found.region_of(at), expected.region_of(at));
        for slot in 0..27 {
            assert_eq!(
                found.topology().placement(at, slot),
                expected.topology().placement(at, slot)
            );
        }
        assert_eq!(ours.control_points().len(), theirs.control_points().len());
        for (a, b) in ours.control_points().iter().zip(theirs.control_points()) {
            assert!(
                distance(a.map(|x| x / scale), *b) <= relative * distance(low, high),
                "patch {at}"
            );
        }
    }
    let numbered = |g: &Geometry| {
        g.boundaries().iter().map(|(l, f)| (l.number, f.clone())).collect::<Vec<_>>()
    };
    assert_eq!(numbered(found), numbered(expected));
}
