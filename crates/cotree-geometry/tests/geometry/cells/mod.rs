//! Native cells, and what the tests of them share.

mod adapted;
mod faults;
mod files;
mod numbering;
mod refinement;
mod skeleton;
mod zones;

use std::array::from_fn;
use std::collections::BTreeMap;
use std::path::PathBuf;

use cotree_geometry::vector::{cross, determinant, dot};
use cotree_geometry::{
    CellArrays, Cells, EntityKind, Face, Geometry, Label, Mesh, MeshOptions, Point, Shape,
    read_cells,
};
use cotree_spline::Quadrature;

use crate::common::*;

fn path(name: &str) -> PathBuf {
    format!("{}/tests/data/{name}.msh", env!("CARGO_MANIFEST_DIR")).into()
}

fn read(name: &str, options: &MeshOptions) -> (Geometry, Mesh) {
    read_cells(&path(name), 1.0, options).unwrap()
}

/// The unit cubes of a grid to which `region` gives a region, each as one hexahedron or as six
/// tetrahedra. `place` moves the points.
fn grid(
    counts: [usize; 3],
    shape: Shape,
    region: impl Fn([usize; 3]) -> Option<usize>,
    place: impl Fn(Point) -> Point,
) -> CellArrays {
    let all =
        |[l, m, n]: [usize; 3]| (0..l * m * n).map(move |at| [at % l, at / l % m, at / l / m]);
    let points = all(counts.map(|count| count + 1)).map(|index| place(index.map(|i| i as f64)));
    let mut arrays = CellArrays::new(points.collect(), (1..=3).map(Label::numbered).collect());
    for (cube, region) in all(counts).filter_map(|cube| Some((cube, region(cube)?))) {
        let node = |corner: usize| {
            let [i, j, k] = from_fn(|d| cube[d] + (corner >> d & 1));
            i + (counts[0] + 1) * (j + (counts[1] + 1) * k)
        };
        if shape == Shape::Hexahedron {
            arrays.add_cell(shape, &[0, 1, 3, 2, 4, 5, 7, 6].map(node), region).unwrap();
            continue;
        }
        for [a, b] in [[1, 3], [1, 5], [2, 3], [2, 6], [4, 5], [4, 6]] {
            arrays.add_cell(shape, &[0, a, b, 7].map(node), region).unwrap();
        }
    }
    arrays
}

fn first_face(shape: Shape) -> usize {
    shape.vertices().len() + shape.edges().len()
}

/// The place on a cell's face at `s` and `t`, which run from the corner with the lowest id toward
/// its neighbours with the lower and the higher id. Both cells of a face should map it alike.
fn on_face(cells: &Cells, cell: usize, face: usize, [s, t]: [f64; 2]) -> Point {
    let (shape, entities) = (cells.shape(cell), cells.entities(cell));
    let corners = shape.faces()[face];
    let corner = |n: usize| corners[n % corners.len()];
    let lowest = (0..corners.len()).min_by_key(|&n| entities[corner(n)]).unwrap();
    let mut ends = [corner(lowest + 1), corner(lowest + corners.len() - 1)];
    ends.sort_by_key(|&end| entities[end]);
    let [o, a, b] = [corner(lowest), ends[0], ends[1]].map(|vertex| shape.vertices()[vertex]);
    from_fn(|d| o[d] + s * (a[d] - o[d]) + t * (b[d] - o[d]))
}

/// Each region's volume, by a quadrature of this test's own.
fn cell_volumes(geometry: &Geometry, cells: &Cells) -> Vec<f64> {
    let line = Quadrature::gauss(5, &[0.0, 1.0]);
    let mut volumes = vec![0.0; geometry.regions().len()];
    for cell in 0..cells.len() {
        let term = |at: usize| {
            let index = [at % 5, at / 5 % 5, at / 25];
            let (place, scale) = cells.shape(cell).from_cube(index.map(|i| line.points[i]));
            let weight: f64 = index.iter().map(|&i| line.weights[i]).product();
            weight * scale * determinant(cells.map(cell, place).1).abs()
        };
        volumes[geometry.region_of(cells.body(cell))] += (0..125).map(term).sum::<f64>();
    }
    volumes
}

/// Holds a whole mesh against its geometry: the cells meet without gaps, they fill the regions, and
/// each entity lies in the bodies and on the faces that the skeleton says.
fn assert_sound(geometry: &Geometry, mesh: &Mesh) {
    let (cells, bodies) = (mesh.cells().unwrap(), geometry.bodies());
    let entities = cells.mesh_entities();
    let mut holders = vec![Vec::new(); entities.len()];
    let mut sides: BTreeMap<u32, Vec<(usize, usize)>> = BTreeMap::new();
    for cell in 0..cells.len() {
        let (shape, own) = (cells.shape(cell), cells.entities(cell));
        own.iter().for_each(|&entity| holders[entity as usize].push(cells.body(cell) as u32));
        for face in 0..shape.faces().len() {
            sides.entry(own[first_face(shape) + face]).or_default().push((cell, face));
        }
    }
    for (entity, holders) in entities.iter().zip(&mut holders) {
        holders.sort_unstable();
        holders.dedup();
        assert_eq!(bodies.at(entity.skeleton as usize), holders);
    }
    let mut on_faces: BTreeMap<Face, Vec<usize>> = BTreeMap::new();
    for sides in sides.values() {
        for &(cell, face) in sides {
            let (shape, Some(whole)) = (cells.shape(cell), cells.face(cell, face)) else {
                continue;
            };
            let is_on = |local: &usize| {
                shape.entity_vertices(*local).iter().all(|v| shape.faces()[face].contains(v))
            };
            let closure = (0..shape.entity_count()).filter(is_on);
            let own = on_faces.entry(whole).or_default();
            own.extend(closure.map(|local| cells.entities(cell)[local] as usize));
        }
        match sides[..] {
            [(cell, face)] => assert!(bodies.is_outer(cells.face(cell, face).unwrap())),
            [a, b] => {
                let [(here, ours), (there, theirs)] = [a, b].map(|(cell, face)| {
                    (
                        cells.map(cell, on_face(cells, cell, face, [0.23, 0.41])).0,
                        cells.face(cell, face),
                    )
                });
                assert!(distance(here, there) < 1e-8, "{here:?} is not {there:?}");
                assert_eq!(ours.and_then(|face| bodies.neighbour(face)), theirs);
                assert!(ours.is_some() || cells.body(a.0) == cells.body(b.0));
            }
            _ => panic!("a face has {} cells", sides.len()),
        }
    }
    assert!(on_faces.keys().copied().eq((0..bodies.count()).flat_map(|body| bodies.faces(body))));
    // Each entity is where the skeleton has it, also after refinement, and has the rim that it lists.
    let mut rims = vec![std::collections::BTreeSet::new(); bodies.entity_count()];
    for cell in 0..cells.len() {
        let shape = cells.shape(cell);
        let class = |local: usize| entities[cells.entities(cell)[local] as usize].skeleton as usize;
        for whole in 0..shape.entity_count() {
            let corners = shape.entity_vertices(whole);
            let is_in =
                |part: &usize| shape.entity_vertices(*part).iter().all(|v| corners.contains(v));
            rims[class(whole)].extend((0..whole).filter(is_in).map(class));
            rims[class(whole)].remove(&class(whole));
            let [low, high] = bodies.entity_bounds(class(whole));
            let slack =
                if cells.is_affine(cell) { 1e-9 } else { 0.05 } * distance(low, high) + 1e-12;
            let point = cells.map(cell, shape.vertices()[corners[0]]).0;
            assert!((0..3).all(|d| low[d] - slack <= point[d] && point[d] <= high[d] + slack));
        }
    }
    for (entity, rim) in rims.into_iter().enumerate() {
        assert!(rim.into_iter().eq(bodies.rim(entity)));
    }
    let in_class =
        |class: usize| entities.iter().filter(move |entity| entity.skeleton as usize == class);
    let is_one_vertex =
        |class: usize| in_class(class).map(|entity| entity.kind).eq([EntityKind::Vertex]);
    for (face, mut own) in on_faces {
        own.sort_unstable();
        own.dedup();
        let classes = bodies.face_entities(face);
        assert!(
            (0..entities.len())
                .filter(|&e| classes.contains(&(entities[e].skeleton as usize)))
                .eq(own)
        );
        assert!(
            classes.contains(&bodies.face_vertex(face)) && is_one_vertex(bodies.face_vertex(face))
        );
    }
    for body in 0..bodies.count() {
        assert!(
            bodies.contacts(body).contains(&bodies.vertex(body))
                && is_one_vertex(bodies.vertex(body))
        );
    }
    for (found, expected) in
        cell_volumes(geometry, cells).into_iter().zip(geometry.region_volumes())
    {
        assert_close(found, expected, 1e-9);
    }
}

/// The longest distance between the ends of an edge.
fn longest_edge(cells: &Cells) -> f64 {
    let edges = (0..cells.len()).flat_map(|cell| {
        let point = move |vertex: usize| cells.map(cell, cells.shape(cell).vertices()[vertex]).0;
        cells.shape(cell).edges().iter().map(move |&[a, b]| distance(point(a), point(b)))
    });
    edges.fold(0.0, f64::max)
}

/// A turn about an axis that lies in no plane of the coordinates.
fn turn(point: Point) -> Point {
    let (axis, angle) = ([2.0 / 7.0, 3.0 / 7.0, 6.0 / 7.0], 0.9_f64);
    let (across, along) = (cross(axis, point), dot(axis, point) * (1.0 - angle.cos()));
    from_fn(|d| point[d] * angle.cos() + across[d] * angle.sin() + axis[d] * along)
}
