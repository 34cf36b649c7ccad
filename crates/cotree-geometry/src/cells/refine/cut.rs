//! Local refinement of cells of all shapes, by cutting chosen edges once.
//!
//! A cell is cut in two across one chosen edge, and its pieces across the others in turn. All cells
//! take the edges in one order, so they cut a shared triangle alike, and the pieces conform. A cut
//! need not lie in the middle, which gives thin layers along a corner or under a skin.

use cotree_element::Shape;
use rustc_hash::FxHashMap;

use super::child::{Corner, push_child};
use super::edge_classes::{Directed, EdgeClasses};
use crate::cells::list::{CellList, sorted_key};
use crate::cells::numbered::Cells;
use crate::cells::reference::Place;
use crate::error::{Result, refuse};
use crate::vector::{lerp, sub};

/// Where an edge is cut, and its whole class with it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Cut {
    Middle(Directed),
    /// At a quarter of its length from its start.
    NearStart(Directed),
}

/// A piece's vertex, with a bit for each of the parent's vertices that it lies between.
type Vertex = (Corner, u8);

/// A chosen edge of the parent: its vector in the reference cell, and how far along it is cut.
type Chosen = (Place, f64);

pub(super) fn cut(cells: &Cells, cuts: &[Cut]) -> Result<CellList> {
    let (classes, coarse) = (EdgeClasses::new(cells), &cells.list);
    let mut shares = FxHashMap::default();
    for &cut in cuts {
        let (Cut::Middle(edge) | Cut::NearStart(edge)) = cut;
        if !cells.is_edge(edge) {
            refuse!("a cut lies on no edge of the mesh");
        }
        let [forward, backward] = [edge, edge ^ 1].map(|edge| classes.class(edge));
        let share = if cut == Cut::Middle(edge) || forward == backward { 0.5 } else { 0.25 };
        shares.extend([(forward, share), (backward, 1.0 - share)]);
    }

    let mut fine = CellList { points: coarse.points.clone(), ..CellList::default() };
    let mut new_points: FxHashMap<[u32; 8], u32> = FxHashMap::default();
    let mut waiting: Vec<(Shape, Vec<Vertex>)> = Vec::new();
    for (at, parent) in coarse.cells.iter().enumerate() {
        let shape = parent.shape;
        let chosen = chosen_edges(cells, at, &classes, &shares)?;
        let vertex = |v: usize| {
            let on = |(face, own): (usize, &&[usize])| u8::from(own.contains(&v)) << face;
            let faces = shape.faces().iter().enumerate().map(on).sum();
            (Corner { point: parent.vertices[v], place: shape.vertices()[v], faces }, 1 << v)
        };
        let mut between = |(a, ours): Vertex, (b, theirs): Vertex, share: f64| {
            let (place, support) = (lerp(a.place, b.place, share), ours | theirs);
            let ends = (0..8).filter(|v| support >> v & 1 == 1).map(|v| parent.vertices[v]);
            let point = *new_points.entry(sorted_key(ends)).or_insert_with(|| {
                fine.points.push(coarse.map(parent, place).0);
                fine.points.len() as u32 - 1
            });
            (Corner { point, place, faces: a.faces & b.faces }, support)
        };
        let mut pieces = Vec::new();
        waiting.push((shape, (0..shape.vertices().len()).map(vertex).collect()));
        while let Some((shape, vertices)) = waiting.pop() {
            let next = chosen.iter().find_map(|&(vector, share)| {
                let edges = shape.edges().iter().flat_map(|&[a, b]| [[a, b], [b, a]]);
                let is_along =
                    |&[a, b]: &[usize; 2]| sub(vertices[b].0.place, vertices[a].0.place) == vector;
                let along: Vec<[usize; 2]> = edges.filter(is_along).collect();
                (!along.is_empty()).then_some((along, share))
            });
            let Some((along, share)) = next else {
                pieces.push((shape, vertices.into_iter().map(|v| v.0).collect::<Vec<_>>()));
                continue;
            };
            let mut halves = [vertices.clone(), vertices.clone()];
            for &[a, b] in &along {
                let new = between(vertices[a], vertices[b], share);
                (halves[0][b], halves[1][a]) = (new, new);
            }
            match along[..] {
                // A cut on an edge to a pyramid's apex leaves a lower pyramid, under two tetrahedra.
                [[base, 4]] if shape == Shape::Pyramid => {
                    let [lower, _] = halves;
                    for k in 1..3 {
                        let [a, b] = [k, k + 1].map(|k| vertices[(base + k) % 4]);
                        waiting.push((Shape::Tetrahedron, vec![lower[4], a, b, vertices[4]]));
                    }
                    waiting.push((shape, lower));
                }
                _ => waiting.extend(halves.map(|half| (shape, half))),
            }
        }
        for (shape, corners) in pieces {
            push_child(&mut fine, (coarse, parent), shape, &corners)?;
        }
    }
    Ok(fine)
}

/// The edges of a cell that are cut, in their order.
fn chosen_edges(
    cells: &Cells,
    cell: usize,
    classes: &EdgeClasses,
    shares: &FxHashMap<Directed, f64>,
) -> Result<Vec<Chosen>> {
    let shape = cells.shape(cell);
    let mut chosen = Vec::new();
    for &[a, b] in shape.edges() {
        let edge = cells.directed(cell, [a, b]);
        if let Some(&share) = shares.get(&classes.class(edge)) {
            let vector = sub(shape.vertices()[b], shape.vertices()[a]);
            chosen.push((classes.ranks[edge as usize / 2], [a, b], (vector, share)));
        }
    }
    chosen.sort_by_key(|&(rank, ..)| std::cmp::Reverse(rank));
    for alike in chosen.chunk_by(|a, b| a.0 == b.0) {
        let in_triangle = |face: &&[usize]| {
            let is_in = |ends: &[usize; 2]| ends.iter().all(|v| face.contains(v));
            face.len() == 3 && alike.iter().filter(|(_, ends, _)| is_in(ends)).count() > 1
        };
        if shape.faces().iter().any(in_triangle) {
            refuse!(
                "a ring of prisms or pyramids meets itself turned, so it cannot be cut locally"
            );
        }
    }
    Ok(chosen.into_iter().map(|(.., edge)| edge).collect())
}
