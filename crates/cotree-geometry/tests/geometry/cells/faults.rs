//! Cells that must be refused, and some that must not.

use cotree_geometry::GeometryError;

use super::*;

type Built = Result<(Geometry, Mesh), GeometryError>;

fn build(points: &[Point], cells: &[(Shape, &[usize])]) -> Built {
    let mut arrays = CellArrays::new(points.to_vec(), vec![Label::numbered(1)]);
    cells.iter().try_for_each(|&(shape, nodes)| arrays.add_cell(shape, nodes, 0))?;
    arrays.build(&MeshOptions::default())
}

/// Boxes from a lower to an upper corner, as hexahedra that share no node.
fn bricks(boxes: &[[Point; 2]]) -> Built {
    let corners = |&[low, high]: &[Point; 2]| {
        Shape::Hexahedron
            .vertices()
            .iter()
            .map(move |at| from_fn(|d| low[d] + at[d] * (high[d] - low[d])))
    };
    let points: Vec<Point> = boxes.iter().flat_map(corners).collect();
    let nodes: Vec<usize> = (0..points.len()).collect();
    build(&points, &nodes.chunks(8).map(|nodes| (Shape::Hexahedron, nodes)).collect::<Vec<_>>())
}

const TETRAHEDRON: Shape = Shape::Tetrahedron;

#[test]
fn inverted_and_degenerate_cells() {
    let mut points = Shape::Hexahedron.vertices().to_vec();
    points.extend([[0.2, 0.2, 0.5], [0.2, 0.2, -0.5], [f64::NAN; 3]]);
    let raised = |x: f64| [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [x, x, 1e-9]];
    refused(build(&raised(1.0), &[(TETRAHEDRON, &[0, 1, 2, 3])]), "its corners lie in a plane");
    build(&raised(0.0), &[(TETRAHEDRON, &[0, 1, 2, 3])]).unwrap();
    let one = |shape, nodes: &[usize]| build(&points, &[(shape, nodes)]);
    refused(one(TETRAHEDRON, &[0, 1, 2, 3]), "tetrahedron 1 is degenerate: it has no volume");
    refused(one(Shape::Hexahedron, &[0, 1, 2, 2, 4, 5, 6, 6]), "collapses");
    refused(one(Shape::Hexahedron, &[0, 1, 2, 3, 4, 5, 8, 7]), "hexahedron 1 is inverted");
    refused(one(Shape::Prism, &[0, 1, 3, 5, 4, 7]), "prism 1 is");
    refused(one(TETRAHEDRON, &[0, 1, 3, 10]), "coordinate");
    refused(one(TETRAHEDRON, &[0, 1, 3, 11]), "uses point 11");
    refused(one(TETRAHEDRON, &[0, 1, 3]), "cannot have 3 nodes");
    refused(build(&points, &[]), "no cells");

    let two =
        |nodes: &[usize]| build(&points, &[(TETRAHEDRON, &[0, 1, 3, 4]), (TETRAHEDRON, nodes)]);
    two(&[0, 1, 3, 9]).unwrap();
    two(&[1, 0, 3, 9]).unwrap();
    refused(two(&[0, 1, 3, 8]), "same side");
    refused(
        two(&[3, 1, 0, 4]),
        "tetrahedron 2 overlaps tetrahedron 1: the two have the same nodes",
    );
    let halves = [
        (Shape::Hexahedron, &[0, 1, 2, 3, 4, 5, 6, 7][..]),
        (TETRAHEDRON, &[0, 1, 2, 9]),
        (TETRAHEDRON, &[0, 2, 3, 9]),
    ];
    refused(build(&points, &halves), "cannot conform");
}

#[test]
fn volumes_that_share_no_nodes() {
    let unit = [[0.0; 3], [1.0; 3]];
    let error = refused(bricks(&[unit, [[1.0, 0.0, 0.0], [2.0, 1.0, 1.0]]]), "unmerged");
    assert!(error.mend.unwrap().contains("BooleanFragments"));
    refused(
        bricks(&[unit, [[1.0, 0.2, 0.2], [2.0, 0.3, 0.3]]]),
        "hexahedron 2 touches hexahedron 1",
    );
    refused(bricks(&[unit, [[0.2; 3], [0.3; 3]]]), "hexahedron 2 overlaps hexahedron 1");
    refused(bricks(&[unit, [[1.1; 3], [2.0; 3]], [[3.0; 3], [4.0; 3]]]), "3 separate pieces");
}

#[test]
fn a_square_that_its_two_sides_halve_differently() {
    let mut points = Shape::Hexahedron.vertices().to_vec();
    points.push([0.5, 0.5, -1.0]);
    let cells = [[0, 1, 2, 4], [0, 2, 3, 4], [0, 1, 3, 8], [1, 2, 3, 8]];
    refused(
        build(&points, &cells.each_ref().map(|nodes| (TETRAHEDRON, &nodes[..]))),
        "non-conforming",
    );
}

#[test]
fn a_curved_cell_beside_a_straight_one() {
    let mut points = TETRAHEDRON.vertices().to_vec();
    points.extend([
        [0.5, -0.1, 0.0],
        [0.5, 0.5, 0.0],
        [0.0, 0.5, 0.0],
        [0.0, 0.0, 0.5],
        [0.0, 0.5, 0.5],
        [0.5, 0.0, 0.5],
    ]);
    points.push([0.0, 0.0, -1.0]);
    let curved = (TETRAHEDRON, &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9][..]);
    build(&points, &[curved]).unwrap();
    refused(build(&points, &[curved, (TETRAHEDRON, &[0, 1, 2, 10])]), "not the curve between them");
    points[4] = [0.5, 0.6, 0.3];
    refused(build(&points, &[curved]), "inverted");
}

#[test]
fn thin_turned_films_far_out_are_accepted() {
    for thickness in [1e-3, 1e-6] {
        let film =
            |[x, y, z]: Point| turn([x + 4000.0, y, if z > 1.0 { z - 1.0 + thickness } else { z }]);
        let arrays = grid([2, 2, 3], Shape::Tetrahedron, |[.., k]| Some(k), film);
        let (geometry, _) = arrays.build(&MeshOptions::default()).unwrap();
        assert_close(geometry.region_volumes()[1], 4.0 * thickness, 1e-5);
    }
}

#[test]
fn a_thin_hollow_far_out_is_no_contact() {
    let slit = |[x, y, z]: Point| [x + 4000.0, y, if z > 1.0 { z - 1.0 + 1e-4 } else { z }];
    let arrays = grid([3; 3], Shape::Tetrahedron, |cube| (cube != [1; 3]).then_some(0), slit);
    let (geometry, _) = arrays.build(&MeshOptions::default()).unwrap();
    assert_close(geometry.region_volumes()[0], 18.0 + 8e-4, 1e-12);
}
