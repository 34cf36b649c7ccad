//! Tells whether snapping the outlines has joined or cut any metal, and which metal ports reach.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use spade::{Point2, PositionInTriangulation, Triangulation};

use super::overlay::Cdt;
use super::stack::Stack;

/// The faces of a plane graph.
pub(super) struct Faces {
    pub(super) cdt: Cdt,
    /// By triangle.
    pub(super) face_of: Vec<usize>,
    /// By face.
    pub(super) columns: Vec<usize>,
}

impl Faces {
    /// A point in each face that is much wider than `snap`, with that face.
    fn probes(&self, snap: f64) -> Vec<(usize, Point2<f64>)> {
        let mut sums = vec![(0.0, 0.0, 0.0, Point2::new(0.0, 0.0)); self.columns.len()];
        for triangle in self.cdt.inner_faces() {
            let (area, perimeter, largest, point) = &mut sums[self.face_of[triangle.index()]];
            *area += triangle.area();
            let sides =
                triangle.adjacent_edges().into_iter().filter(|edge| edge.is_constraint_edge());
            *perimeter += sides.map(|edge| edge.length_2().sqrt()).sum::<f64>();
            if triangle.area() > *largest {
                (*largest, *point) = (triangle.area(), triangle.center());
            }
        }
        let wide = sums.into_iter().enumerate().filter(|(_, sums)| sums.0 > 3.0 * snap * sums.1);
        wide.map(|(face, sums)| (face, sums.3)).collect()
    }

    fn face_at(&self, point: Point2<f64>) -> usize {
        self.face_of[match self.cdt.locate(point) {
            PositionInTriangulation::OnFace(face) => face.index(),
            PositionInTriangulation::OnEdge(edge) => self.cdt.directed_edge(edge).face().index(),
            _ => self.cdt.outer_face().index(),
        }]
    }

    /// For each course of each face, two labels. The first is that of its piece of metal, or of its
    /// gap, within the course. The second is that of its conductor. Metal joins even at a corner.
    /// With `through_ports`, ports count as metal.
    fn pieces(&self, stack: &Stack, through_ports: bool) -> [Vec<usize>; 2] {
        let courses = stack.courses();
        let is_metal = |face: usize, course| {
            let part = stack.part(self.columns[face], course);
            stack.matter_of(part).is_metal() || (through_ports && stack.parts[part].port.is_some())
        };
        let mut flat = UnionFind::<usize>::new(self.columns.len() * courses);
        let mut solid = flat.clone();
        let rings = self.cdt.vertices().map(|vertex| {
            let mut ring: Vec<_> =
                vertex.out_edges().map(|e| self.face_of[e.face().index()]).collect();
            ring.dedup();
            ring
        });
        let mut rings: Vec<Vec<usize>> = rings.collect();
        rings.sort_unstable();
        rings.dedup();
        for ring in rings {
            let mut below = None;
            for course in 0..courses {
                let node = |face: usize| face * courses + course;
                let first =
                    ring.iter().find(|&&face| is_metal(face, course)).map(|&face| node(face));
                for (&face, &next) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                    if let Some(first) = first.filter(|_| is_metal(face, course)) {
                        flat.union(first, node(face));
                        solid.union(below.unwrap_or(first), node(face));
                    } else if !is_metal(next, course) {
                        flat.union(node(face), node(next));
                    }
                }
                below = first;
            }
        }
        [flat, solid].map(UnionFind::into_labeling)
    }

    /// For each course of each face, whether it is a port, or metal that is joined to one.
    pub(super) fn reached(&self, stack: &Stack) -> Vec<bool> {
        let ([_, conductors], courses) = (self.pieces(stack, true), stack.courses());
        let mut has_port = vec![false; conductors.len()];
        for (node, &conductor) in conductors.iter().enumerate() {
            let part = stack.part(self.columns[node / courses], node % courses);
            has_port[conductor] |= stack.parts[part].port.is_some();
        }
        conductors.into_iter().map(|conductor| has_port[conductor]).collect()
    }
}

/// Whether the conductors of the two, and the pieces and gaps in each course, pair off one to one.
/// The gaps show a loop that was cut, or turns of one coil that were joined.
pub(super) fn keeps_nets(exact: &Faces, snapped: &Faces, stack: &Stack, snap: f64) -> bool {
    let pairs: Vec<_> =
        exact.probes(snap).into_iter().map(|(face, at)| [face, snapped.face_at(at)]).collect();
    let courses = stack.courses();
    exact.pieces(stack, false).into_iter().zip(snapped.pieces(stack, false)).enumerate().all(
        |(kind, (before, after))| {
            let (mut forth, mut back) = (FxHashMap::default(), FxHashMap::default());
            pairs.iter().all(|&[old, new]| {
                (0..courses).all(|course| {
                    let is_metal = stack.matter(exact.columns[old], course).is_metal();
                    if kind == 1 && !is_metal {
                        return true;
                    }
                    let (a, b) = (before[old * courses + course], after[new * courses + course]);
                    is_metal == stack.matter(snapped.columns[new], course).is_metal()
                        && *forth.entry(a).or_insert(b) == b
                        && *back.entry(b).or_insert(a) == a
                })
            })
        },
    )
}
