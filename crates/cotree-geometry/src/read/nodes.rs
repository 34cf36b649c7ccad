//! The order in which Gmsh lists a cell's nodes, and the cell's map from them.
//!
//! The vertices come first, then the nodes inside each edge, each face and the cell. Those inside a
//! face or a cell are listed like the nodes of a smaller element of the same shape. A serendipity
//! element has only the vertices and the edges' nodes.

use std::array::from_fn;

use cotree_element::Shape;

use crate::Point;
use crate::cells::reference::{ByOrder, Place, lagrange, vertex_weights};
use crate::limits::MAX_CELL_ORDER;
use crate::vector::{add_scaled, distance, sub};

/// A point of the lattice of some order: its reference coordinates times that order.
type Index = [i32; 3];

/// The order of the element of this shape that has `count` nodes, complete or serendipity.
pub(super) fn order_of(shape: Shape, count: usize) -> Option<usize> {
    (1..=MAX_CELL_ORDER)
        .find(|&order| [true, false].iter().any(|&all| count == node_count(shape, order, all)))
}

pub(super) fn node_count(shape: Shape, order: usize, is_complete: bool) -> usize {
    let n = order + 1;
    match shape {
        _ if !is_complete => shape.vertices().len() + (order - 1) * shape.edges().len(),
        Shape::Tetrahedron => n * (n + 1) * (n + 2) / 6,
        Shape::Prism => n * n * (n + 1) / 2,
        Shape::Pyramid => n * (n + 1) * (2 * n + 1) / 6,
        Shape::Hexahedron => n * n * n,
    }
}

/// Replaces `further` by the map's values at the points of [`cotree_element::Lagrange`] that are
/// not vertices, given the `nodes` of an element of that order as Gmsh lists them.
pub(super) fn further_nodes(shape: Shape, order: usize, nodes: &[Point], further: &mut Vec<Point>) {
    static SOURCES: ByOrder<Vec<usize>> = ByOrder::new();
    let places = &lagrange(shape, order).points()[shape.vertices().len()..];
    let sources = SOURCES.get(shape, order, || {
        let listed = cell(shape, order as i32);
        let source = |place: &Place| {
            let is_there =
                |index: &Index| distance(index.map(|i| f64::from(i) / order as f64), *place) < 1e-9;
            listed.iter().position(is_there).expect("Gmsh lists every point of the lattice")
        };
        places.iter().map(source).collect()
    });
    further.clear();
    let node = |(&source, &place): (&usize, &Place)| {
        nodes.get(source).copied().unwrap_or_else(|| blend(shape, order, nodes, place))
    };
    further.extend(sources.iter().zip(places).map(node));
}

/// A serendipity element's map: the straight one, plus each edge's bend, which fades away from the
/// edge. On a face, it depends only on that face's edges, so neighbours agree.
fn blend(shape: Shape, order: usize, nodes: &[Point], place: Place) -> Point {
    let (weights, count) = (vertex_weights(shape, place), shape.vertices().len());
    let offset = |node: usize| sub(nodes[node], nodes[0]);
    let mut sum = (0..count).fold([0.0; 3], |sum, v| add_scaled(sum, weights[v], offset(v)));
    for (edge, &[a, b]) in edges(shape).iter().enumerate() {
        let near = weights[a] + weights[b];
        if near < 1e-12 {
            continue;
        }
        // Across a triangle the bend fades as a square, and across a quadrangle linearly.
        let triangles = shape
            .faces()
            .iter()
            .filter(|face| face.len() == 3 && face.contains(&a) && face.contains(&b));
        let fade = near
            * (1.0
                - triangles.map(|face| weights[face.iter().sum::<usize>() - a - b]).sum::<f64>());
        let along = order as f64 * weights[b] / near;
        for i in 1..order {
            let others =
                (0..=order).filter(|&j| j != i).map(|j| (along - j as f64) / (i as f64 - j as f64));
            let straight = add_scaled(offset(a), i as f64 / order as f64, sub(nodes[b], nodes[a]));
            let bend = sub(offset(count + edge * (order - 1) + i - 1), straight);
            sum = add_scaled(sum, fade * others.product::<f64>(), bend);
        }
    }
    add_scaled(nodes[0], 1.0, sum)
}

fn edges(shape: Shape) -> &'static [[usize; 2]] {
    match shape {
        Shape::Tetrahedron => &[[0, 1], [1, 2], [2, 0], [3, 0], [3, 2], [3, 1]],
        _ => shape.edges(),
    }
}

fn faces(shape: Shape) -> &'static [&'static [usize]] {
    match shape {
        Shape::Tetrahedron => &[&[0, 2, 1], &[0, 1, 3], &[0, 3, 2], &[3, 1, 2]],
        _ => shape.faces(),
    }
}

/// The lattice point that is `counts` steps from vertex `start`, toward each of two `ends`.
fn step(start: Index, ends: [Index; 2], counts: [i32; 2], order: i32) -> Index {
    from_fn(|d| {
        order * start[d] + counts[0] * (ends[0][d] - start[d]) + counts[1] * (ends[1][d] - start[d])
    })
}

/// The nodes of a triangle or a quadrangle with that many corners; none if the order is negative.
fn polygon(corners: usize, order: i32) -> Vec<[i32; 2]> {
    if order <= 0 {
        return vec![[0, 0]; usize::from(order == 0)];
    }
    let vertices: &[[i32; 2]] =
        if corners == 3 { &[[0, 0], [1, 0], [0, 1]] } else { &[[0, 0], [1, 0], [1, 1], [0, 1]] };
    let mut nodes: Vec<[i32; 2]> =
        vertices.iter().map(|vertex| vertex.map(|i| i * order)).collect();
    for (n, start) in vertices.iter().enumerate() {
        let end = vertices[(n + 1) % corners];
        nodes.extend((1..order).map(|i| from_fn(|d| start[d] * (order - i) + end[d] * i)));
    }
    nodes.extend(inside_polygon(corners, order));
    nodes
}

fn inside_polygon(corners: usize, order: i32) -> impl Iterator<Item = [i32; 2]> {
    polygon(corners, order - if corners == 3 { 3 } else { 2 })
        .into_iter()
        .map(|[i, j]| [i + 1, j + 1])
}

/// The nodes of a complete element; none if the order is negative.
fn cell(shape: Shape, order: i32) -> Vec<Index> {
    if order <= 0 {
        return vec![[0; 3]; usize::from(order == 0)];
    }
    let vertex = |v: usize| shape.vertices()[v].map(|x| x as i32);
    let mut nodes: Vec<Index> =
        (0..shape.vertices().len()).map(|v| vertex(v).map(|i| i * order)).collect();
    for &[a, b] in edges(shape) {
        nodes.extend((1..order).map(|i| step(vertex(a), [vertex(b); 2], [i, 0], order)));
    }
    for face in faces(shape) {
        let ends = [face[1], face[face.len() - 1]].map(vertex);
        nodes.extend(
            inside_polygon(face.len(), order)
                .map(|counts| step(vertex(face[0]), ends, counts, order)),
        );
    }
    let smaller = |by: i32| cell(shape, order - by).into_iter().map(|index| index.map(|i| i + 1));
    match shape {
        Shape::Tetrahedron => nodes.extend(smaller(4)),
        Shape::Pyramid => nodes.extend(smaller(3)),
        Shape::Hexahedron => nodes.extend(smaller(2)),
        Shape::Prism => {
            // Over each inner node of the triangle stands a line of nodes, with its two ends first.
            let heights = || [1, order - 1].into_iter().chain(2..order - 1);
            nodes.extend(
                inside_polygon(3, order).flat_map(|[i, j]| heights().map(move |k| [i, j, k])),
            );
        }
    }
    nodes
}

/// The reference places of a complete element's nodes, as Gmsh lists them.
pub(super) fn cell_places(shape: Shape, order: usize) -> Vec<Place> {
    cell(shape, order as i32).into_iter().map(|index| place_of(index, order)).collect()
}

/// The same for the triangle or the quadrangle on one of its faces.
pub(super) fn face_places(shape: Shape, face: usize, order: usize) -> Vec<Place> {
    let (corners, steps) = (shape.faces()[face], order as i32);
    let vertex = |corner: usize| shape.vertices()[corners[corner]].map(|x| x as i32);
    let index = |counts| step(vertex(0), [1, corners.len() - 1].map(vertex), counts, steps);
    polygon(corners.len(), steps).into_iter().map(|counts| place_of(index(counts), order)).collect()
}

fn place_of(index: Index, order: usize) -> Place {
    index.map(|i| f64::from(i) / order as f64)
}
