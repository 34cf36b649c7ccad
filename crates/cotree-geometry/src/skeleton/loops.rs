//! The loops of a mesh's domain, and which of them its faces run round.
//!
//! A curl-free field that is no gradient circulates round some loop of the domain. It can have zero
//! trace on a wall only if it circulates round no loop within that wall. So it is enough to keep
//! the fields' circulations along a few paths in the faces, and nothing at all if the domain
//! has no loop.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::Face;
use crate::cells::complex::Complex;
use crate::cells::list::NONE;
use crate::cells::reference::first_face;
use crate::lists::Lists;
use crate::topology::cocycles::{Cocycles, Echelon, Form, MINUS, add};

/// A step from one node of a graph to another, with the fields' circulation along it.
type Step<N> = (N, N, Form);

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Loops {
    /// The number of parameters of the curl-free fields.
    parameters: usize,
    /// What the parameters must satisfy whatever the walls are.
    constraints: Echelon,
    /// Paths from a fixed vertex of one face to that of a face that it touches, or back to its
    /// own. They make up every loop within any set of faces.
    paths: BTreeSet<Step<Face>>,
}

impl Loops {
    /// The cells must have their bodies and sides.
    pub(super) fn new(complex: &Complex) -> Self {
        let fields = curl_free_fields(complex);
        if fields.parameters == fields.constraints.rank() {
            return Self::default();
        }
        let mut steps: BTreeMap<Face, Vec<Step<u32>>> = BTreeMap::new();
        for (at, face) in
            complex.sides().filter(|&(at, face)| complex.list.cells[at].sides[face] != NONE)
        {
            let cell = &complex.list.cells[at];
            let whole = Face { patch: cell.body as usize, side: cell.sides[face] as usize };
            let step = |(edge, [a, b]): (usize, [u32; 2])| {
                (a.min(b), a.max(b), fields.along(edge).clone())
            };
            steps.entry(whole).or_default().extend(complex.rim(at, face).map(step));
        }
        let mut paths = BTreeSet::new();
        let mut at_point: FxHashMap<u32, Vec<(Face, Form)>> = FxHashMap::default();
        for (face, steps) in steps {
            let mut loops = Echelon::default();
            for (point, own) in integrate(&steps, &mut loops) {
                let others = at_point.entry(point).or_default();
                for (other, theirs) in others.iter() {
                    let mut path = theirs.clone();
                    add(&mut path, MINUS, &own);
                    paths.insert((*other, face, path));
                }
                others.push((face, own));
            }
            paths.extend(loops.into_rows().map(|row| (face, face, row)));
        }
        Self { parameters: fields.parameters, constraints: fields.constraints, paths }
    }

    pub(super) fn handle_count(&self, fixed: &[Face]) -> usize {
        let fixed: BTreeSet<&Face> = fixed.iter().collect();
        let within = self.paths.iter().filter(|(a, b, _)| fixed.contains(a) && fixed.contains(b));
        let mut constraints = self.constraints.clone();
        integrate(&within.cloned().collect::<Vec<_>>(), &mut constraints);
        self.parameters - constraints.rank()
    }
}

/// The fields on the edges, which run from their lower point to their higher.
fn curl_free_fields(complex: &Complex) -> Cocycles {
    let list = &complex.list;
    let (mut rims, mut edges) = (Lists::default(), Vec::new());
    for (entity, &(at, local)) in (0..).zip(&complex.homes) {
        let (cell, local) = (&list.cells[at as usize], usize::from(local));
        let (first_edge, first_face) = (cell.vertices().len(), first_face(cell.shape));
        if (first_edge..first_face).contains(&local) {
            edges.push((entity, cell.shape.edges()[local - first_edge].map(|v| cell.vertices[v])));
        } else if (first_face..cell.shape.entity_count() - 1).contains(&local) {
            let term =
                |(edge, [a, b]): (usize, [u32; 2])| (edge as u32, if a < b { 1 } else { MINUS });
            rims.push(complex.rim(at as usize, local - first_face).map(term));
        }
    }
    // A tree that is grown breadth first lets the faces fix nearly every other edge in turn.
    let both_ways =
        edges.iter().flat_map(|&(edge, [a, b])| [(a as usize, (edge, b)), (b as usize, (edge, a))]);
    let leaving: Lists<(u32, u32)> = Lists::grouped(list.points.len(), both_ways);
    let (mut reached, mut tree) = (vec![false; list.points.len()], Vec::new());
    let mut waiting = VecDeque::from([0]);
    reached[0] = true;
    while let Some(point) = waiting.pop_front() {
        for &(edge, next) in &leaving[point] {
            if !std::mem::replace(&mut reached[next as usize], true) {
                tree.push(edge as usize);
                waiting.push_back(next as usize);
            }
        }
    }
    Cocycles::new(complex.homes.len(), edges.iter().map(|&(edge, _)| edge as usize), &rims, tree)
}

/// Each node's circulation from the first node of its piece of the graph, along a spanning tree.
/// The circulations round the graph's loops go into `loops`.
fn integrate<N: Copy + Ord>(steps: &[Step<N>], loops: &mut Echelon) -> BTreeMap<N, Form> {
    let mut leaving: BTreeMap<N, Vec<(N, u32, &Form)>> = BTreeMap::new();
    for (from, to, form) in steps {
        leaving.entry(*from).or_default().push((*to, 1, form));
        leaving.entry(*to).or_default().push((*from, MINUS, form));
    }
    let (mut sums, mut waiting) = (BTreeMap::new(), Vec::new());
    for &start in leaving.keys() {
        sums.entry(start).or_insert_with(|| {
            waiting.push(start);
            Form::new()
        });
        while let Some(node) = waiting.pop() {
            for &(next, sign, form) in &leaving[&node] {
                let mut sum = sums[&node].clone();
                add(&mut sum, sign, form);
                if let Some(known) = sums.get(&next) {
                    add(&mut sum, MINUS, known);
                    loops.insert(sum);
                } else {
                    sums.insert(next, sum);
                    waiting.push(next);
                }
            }
        }
    }
    sums
}
