//! Lays the outlines of all stencils over each other.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::chain::Chain;
use super::nets::{Faces, keeps_nets};
use super::noding::Graph;
use super::stack::{OUTSIDE, Stack};
use super::stencils::{Paint, Stencils};
use super::widths::measure;
use crate::error::{Error, Result};
use crate::mesh::settings::Scales;
use crate::plane::{Bounds, Point};

pub(in crate::mesh) type Cdt = ConstrainedDelaunayTriangulation<Point2<f64>>;

/// The margin of the plane mesh round the layout, as a share of its size. Beyond it the mesh is
/// grown in three dimensions, which needs fewer cells but resolves the field less well.
const MARGIN: f64 = 0.2;
/// Outlines within this many flatnesses become one. Two polygons that follow one arc differ by up to
/// two. A larger value removes more slivers, and adds to the error.
const SNAP: f64 = 5.0;
/// Stands for the stencil of the whole plane mesh.
const FRAME: usize = usize::MAX;

/// The constrained Delaunay triangulation, whose vertices have the points' numbers. It leaves out
/// the edges that cross others, and lists them. None if two points are the same.
pub(in crate::mesh) fn triangulate(
    points: &[Point],
    edges: Vec<[usize; 2]>,
) -> Option<(Cdt, Vec<[usize; 2]>)> {
    let vertices = points.iter().map(|&[x, y]| spade::mitigate_underflow(Point2::new(x, y)));
    let mut left_out = Vec::new();
    let cdt = Cdt::try_bulk_load_cdt(vertices.collect(), edges, |edge| left_out.push(edge)).ok()?;
    (cdt.num_vertices() == points.len()).then_some((cdt, left_out))
}

/// The curves that the mesh must follow, and what lies between them.
pub(in crate::mesh) struct Outlines {
    pub(in crate::mesh) stack: Stack,
    pub(in crate::mesh) chains: Vec<Chain>,
    /// How far the plane mesh reaches beyond the layout.
    pub(in crate::mesh) margin: f64,
    /// How far outlines were moved, at most, to make them coincide.
    pub(in crate::mesh) snap: f64,
}

impl Outlines {
    pub(in crate::mesh) fn new(
        stencils: &Stencils,
        scales: &Scales,
        has_bystanders: bool,
    ) -> Result<Self> {
        let mut graph = Graph::default();
        // Later points move to earlier ones, so the boxes, which must not move, come first.
        let mut order: Vec<_> = stencils.list.iter().enumerate().collect();
        order.sort_by_key(|(_, stencil)| !matches!(stencil.paint, Paint::Box(_)));
        for (index, stencil) in order {
            let rings = stencil.polygons.iter().flatten().flat_map(|polygon| &polygon.rings);
            rings.for_each(|ring| graph.add_ring(ring, index));
        }
        let margin = MARGIN * scales.size;
        let Bounds { min, max } = stencils.bounds().grown(margin);
        graph.add_ring(&[min, [max[0], min[1]], max, [min[0], max[1]]], FRAME);

        let mut stack = Stack::new(stencils, scales.rounding());
        let mut faces = |snap: f64| find_faces(graph.clone().noded(snap)?, &mut stack);
        let exact =
            [1.0, 1.7, 2.9].into_iter().find_map(|factor| faces(factor * scales.rounding()));
        let exact =
            exact.ok_or_else(|| Error::new("the outlines could not be laid over each other"))?;
        let mut snap = SNAP * scales.flatness;
        let faces = loop {
            if snap < 4.0 * scales.rounding() {
                snap = scales.rounding();
                break exact;
            }
            let snapped = graph.clone().noded(snap).and_then(|graph| find_faces(graph, &mut stack));
            match snapped.filter(|snapped| keeps_nets(&exact, snapped, &stack, snap)) {
                Some(snapped) => break snapped,
                None => snap /= 4.0,
            }
        };
        let reached = has_bystanders.then(|| faces.reached(&stack));
        let is_bystander = |sides: [usize; 2]| {
            let (Some(reached), columns) = (&reached, sides.map(|face| faces.columns[face])) else {
                return false;
            };
            let differs =
                |course: &usize| stack.part(columns[0], *course) != stack.part(columns[1], *course);
            (0..stack.courses()).filter(differs).all(|course| {
                let is_magnetic =
                    columns.iter().any(|&column| stack.matter(column, course).is_magnetic);
                !is_magnetic && sides.iter().all(|face| !reached[face * stack.courses() + course])
            })
        };
        let mut chains = trace_chains(&faces, is_bystander);
        measure(&mut chains, &stack, scales);
        Ok(Self { stack, chains, margin, snap })
    }
}

/// Walks in from the outside, and counts how often each stencil winds round each face.
fn find_faces(graph: Graph, stack: &mut Stack) -> Option<Faces> {
    let (cdt, left_out) = triangulate(&graph.points, graph.distinct_edges())?;
    let mut stencils_left: FxHashMap<[usize; 2], Vec<usize>> = FxHashMap::default();
    graph
        .edges
        .iter()
        .for_each(|&(ends, stencil)| stencils_left.entry(ends).or_default().push(stencil));
    if !left_out.is_empty() || cdt.num_constraints() != graph.distinct_edges().len() {
        return None;
    }
    let mut face_of = vec![usize::MAX; cdt.num_all_faces()];
    face_of[cdt.outer_face().index()] = 0;
    let mut columns = vec![OUTSIDE];
    let mut windings = vec![BTreeMap::<usize, i32>::new()];
    // Each of these edges leads from a face that is known to the triangle on its left.
    let mut doors: Vec<_> = cdt.convex_hull().map(|edge| edge.rev()).collect();
    while let Some(door) = doors.pop() {
        if face_of[door.face().index()] != usize::MAX {
            continue;
        }
        let mut winding = windings[face_of[door.rev().face().index()]].clone();
        let [a, b] = door.vertices().map(|vertex| vertex.index());
        for (ends, step) in [([a, b], 1), ([b, a], -1)] {
            let stencils = stencils_left.get(&ends).into_iter().flatten();
            stencils.for_each(|&stencil| *winding.entry(stencil).or_default() += step);
        }
        winding.retain(|_, count| *count != 0);
        let mut open = vec![door];
        while let Some(edge) = open.pop() {
            if face_of[edge.face().index()] == usize::MAX {
                face_of[edge.face().index()] = columns.len();
                for side in [edge, edge.next(), edge.prev()] {
                    if side.is_constraint_edge() { &mut doors } else { &mut open }.push(side.rev());
                }
            }
        }
        columns.push(stack.column(|stencil| winding.get(&stencil).is_some_and(|&count| count > 0)));
        windings.push(winding);
    }
    Some(Faces { cdt, face_of, columns })
}

/// Joins the edges between different columns into lines from junction to junction.
/// `is_bystander` takes the faces on the two sides of a line.
fn trace_chains(faces: &Faces, is_bystander: impl Fn([usize; 2]) -> bool) -> Vec<Chain> {
    let Faces { cdt, face_of, columns } = faces;
    let mut leaving = vec![Vec::new(); cdt.num_vertices()];
    let sides = |edge: spade::handles::DirectedEdgeHandle<'_, _, _, _, _>| {
        [edge, edge.rev()].map(|edge| columns[face_of[edge.face().index()]])
    };
    for edge in cdt.directed_edges().filter(|&edge| sides(edge)[0] != sides(edge)[1]) {
        leaving[edge.from().index()].push(edge);
    }
    let mut is_used = vec![false; cdt.num_undirected_edges()];
    let mut chains = Vec::new();
    // A line with no junction starts where it is furthest along x, so that circles about one centre
    // start side by side.
    let mut starts: Vec<_> = cdt.vertices().collect();
    let is_plain = |vertex: usize| leaving[vertex].len() == 2;
    starts.sort_by(|a, b| {
        is_plain(a.index())
            .cmp(&is_plain(b.index()))
            .then(b.position().x.total_cmp(&a.position().x))
    });
    for start in starts {
        for &first in &leaving[start.index()] {
            let mut points: Vec<Point> = vec![start.position().into()];
            let mut edge = first;
            while !std::mem::replace(&mut is_used[edge.as_undirected().index()], true) {
                points.push(edge.to().position().into());
                match leaving[edge.to().index()][..] {
                    [a, b] if edge.to() != start => edge = if a == edge.rev() { b } else { a },
                    _ => {
                        let ends = [start.index(), edge.to().index()];
                        let mut chain = Chain::new(std::mem::take(&mut points), ends, sides(first));
                        chain.is_bystander = is_bystander(
                            [first, first.rev()].map(|edge| face_of[edge.face().index()]),
                        );
                        chains.push(chain);
                    }
                }
            }
        }
    }
    chains
}
