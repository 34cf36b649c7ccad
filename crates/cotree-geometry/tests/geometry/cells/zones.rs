//! The bodies and the faces that a box holds, on patches and on native cells.

use cotree_geometry::{Found, Metal, Zone, Zoned};

use super::*;

fn volume(geometry: &Geometry, bodies: &[usize]) -> f64 {
    bodies.iter().map(|&body| geometry.bodies().lengths(body).iter().product::<f64>()).sum()
}

fn through_metal(min: Point, max: Point, direction: Point, regions: &[bool]) -> Zone {
    let mut zone = Zone::new(min, max);
    zone.metal = Some(Metal { regions: regions.to_vec(), direction });
    zone
}

/// A bar of region 1 along x, in a block of 6 by 3 by 3 cubes of tetrahedra.
fn bar(zones: &[Zone]) -> Zoned {
    let region = |[_, j, k]: [usize; 3]| Some(usize::from([j, k] == [1, 1]));
    let mut arrays = grid([6, 3, 3], Shape::Tetrahedron, region, |point| point);
    arrays.add_boundary(Label::named("patch"), [[0, 1, 8], [0, 7, 8]]).unwrap();
    let (geometry, mesh) = arrays.build(&MeshOptions::default()).unwrap();
    let zoned = geometry.with_zones(Some(&mesh), zones).unwrap();
    let finer = zoned.cells.clone().unwrap().refined(&MeshOptions::new(1, 2)).unwrap();
    assert_sound(&zoned.geometry, &finer);
    assert_close(zoned.geometry.area(&boundary(&zoned.geometry, "patch")), 1.0, 1e-12);
    zoned
}

#[test]
fn boxes_are_cut_at_every_plane_however_near_another() {
    let block = boxes(&[("air", [0.0; 3], [1.0; 3]), ("film", [0.0; 3], [1.0, 1.0, 0.5])]).unwrap();
    let zones = [
        Zone::new([0.2, 0.3, 0.4], [0.3, 0.5, 0.7]),
        Zone::new([0.1, -1.0, 0.5 + 1e-7], [0.2, 2.0, 0.5 + 1e-7]),
        Zone::new([2.0; 3], [3.0; 3]),
    ];
    let Zoned { geometry, found, .. } = block.with_zones(None, &zones).unwrap();
    let [Found::Bodies(bodies), Found::Faces(faces), Found::Outside] = &found[..] else {
        panic!("{found:?}")
    };
    assert_close(volume(&geometry, bodies), 0.006, 1e-12);
    assert_close(geometry.area(faces), 0.1, 1e-12);
    assert_close(geometry.bodies().face_bounds(faces[0])[0][2], 0.5 + 1e-7, 1e-14);
    assert_close(geometry.region_volumes()[1], 0.5, 1e-12);
}

#[test]
fn a_ring_is_cut_along_its_radii_and_roughly_for_a_slice_of_metal() {
    let whole = join(vec![ring(0, 4)]).unwrap();
    let half = Zone::new([-3.0, -3.0, 0.25], [0.0, 3.0, 0.5]);
    let Zoned { geometry, found, .. } = whole.with_zones(None, &[half]).unwrap();
    let [Found::Bodies(bodies)] = &found[..] else { panic!("{found:?}") };
    assert_close(volume(&geometry, bodies), 0.375 * std::f64::consts::PI, 1e-3);

    let (min, max) = ([-0.1, 0.5, -1.0], [0.1, 2.5, 2.0]);
    let found = whole.with_zones(None, &[Zone::new(min, max)]).unwrap().found;
    assert!(matches!(found[..], [Found::NotFollowed(_)]));
    let slice = through_metal(min, max, [1.0, 0.0, 0.0], &[true]);
    let Zoned { geometry, found, .. } = whole.with_zones(None, &[slice]).unwrap();
    let [Found::Metal(bodies)] = &found[..] else { panic!("{found:?}") };
    assert_close(volume(&geometry, bodies), 0.2, 1e-2);
}

#[test]
fn cells_in_a_box_become_bodies_and_those_on_a_plane_faces() {
    let zones = [
        Zone::new([2.0, 0.0, 1.0], [3.0, 2.0, 2.0]),
        Zone::new([1.0, -1.0, 2.0], [5.0, 2.0, 2.0]),
        Zone::new([1.0, 1.0, 2.0], [2.5, 2.0, 2.0]),
        Zone::new([4.0, 0.0, 0.0], [5.5, 1.0, 1.0]),
    ];
    let Zoned { geometry, found, .. } = bar(&zones);
    let [Found::Bodies(bodies), Found::Faces(faces), Found::NotFollowed(a), Found::NotFollowed(b)] =
        &found[..]
    else {
        panic!("{found:?}")
    };
    assert_eq!(bodies.len(), 2);
    assert_close(volume(&geometry, bodies), 2.0, 1e-12);
    assert_close(geometry.area(faces), 8.0, 1e-12);
    assert_eq!([a[0], b[0]], [2.0, 5.0]);
}

#[test]
fn a_slice_of_metal_has_no_holes_however_thin_its_box() {
    let zone = |regions| through_metal([2.4, 0.5, 0.5], [2.41, 2.5, 2.5], [1.0, 0.0, 0.0], regions);
    let Zoned { geometry, found, .. } = bar(&[zone(&[false, true]), zone(&[false, false])]);
    let [Found::Metal(bodies), Found::NotFollowed(_)] = &found[..] else { panic!("{found:?}") };
    assert_close(volume(&geometry, bodies), 1.0, 1e-12);
}
