//! Curl-free fields that are no gradients.

use std::collections::{BTreeMap, VecDeque};

use petgraph::unionfind::UnionFind;

use super::{Face, Topology, interior_directions};

/// Ranks are taken modulo this prime, so they are exact.
const PRIME: u64 = (1 << 31) - 1;

/// A linear form in the free parameters.
type Form = BTreeMap<usize, u64>;

/// An edge with the number of times, modulo [`PRIME`], that a face's rim runs along it.
type Term = (usize, u64);

impl Topology {
    /// The number of independent curl-free edge fields with zero trace on `fixed` that are no
    /// gradients of functions constant on each connected piece of `fixed`.
    pub fn handle_count(&self, fixed: &[Face]) -> usize {
        let entities = 0..self.entity_count();
        let rims: Vec<Vec<Term>> =
            entities.clone().filter(|&e| self.dimension(e) == 2).map(|e| self.rim(e)).collect();
        let mut faces_at = vec![Vec::new(); self.entity_count()];
        for (face, rim) in rims.iter().enumerate() {
            rim.iter().for_each(|&(edge, _)| faces_at[edge].push(face));
        }

        // A gradient makes the field zero on a spanning tree. Each face then fixes its last open
        // edge; where none can, an edge becomes a parameter, and later faces may constrain it.
        let mut values = self.zero_on_tree(fixed);
        let mut open_edges = entities.filter(|&entity| self.dimension(entity) == 1);
        let mut waiting: VecDeque<usize> = (0..rims.len()).collect();
        let mut used = vec![false; rims.len()];
        let mut constraints = BTreeMap::new();
        let mut parameters = 0;
        loop {
            while let Some(face) = waiting.pop_front() {
                let mut open = rims[face].iter().filter(|term| values[term.0].is_none()).copied();
                let last = open.next();
                if used[face] || open.next().is_some() {
                    continue;
                }
                used[face] = true;
                let mut sum = Form::new();
                for (edge, factor) in &rims[face] {
                    values[*edge].iter().for_each(|value| add(&mut sum, *factor, value));
                }
                if let Some((edge, factor)) = last {
                    let mut value = Form::new();
                    add(&mut value, PRIME - inverse(factor), &sum);
                    values[edge] = Some(value);
                    waiting.extend(&faces_at[edge]);
                } else {
                    eliminate(&mut constraints, sum);
                }
            }
            let Some(edge) = open_edges.find(|&edge| values[edge].is_none()) else {
                return parameters - constraints.len();
            };
            values[edge] = Some(Form::from([(parameters, 1)]));
            parameters += 1;
            waiting.extend(&faces_at[edge]);
        }
    }

    fn dimension(&self, entity: usize) -> usize {
        interior_directions(self.home(entity).1).count()
    }

    /// By entity: zero on the edges of `fixed`, and on a tree that spans what they leave apart.
    fn zero_on_tree(&self, fixed: &[Face]) -> Vec<Option<Form>> {
        let mut values = vec![None; self.entity_count()];
        let mut joined = UnionFind::<usize>::new(self.entity_count());
        let mut join_ends = |edge: usize| {
            let (patch, slot) = self.home(edge);
            let stride: usize = interior_directions(slot).map(|d| [1, 3, 9][d]).sum();
            let [start, end] =
                [slot - stride, slot + stride].map(|s| self.placement(patch, s).entity);
            joined.union(start, end)
        };
        for face in fixed {
            for slot in face.slots().into_iter().skip(1).step_by(2) {
                let edge = self.placement(face.patch, slot).entity;
                join_ends(edge);
                values[edge] = Some(Form::new());
            }
        }
        for edge in (0..self.entity_count()).filter(|&entity| self.dimension(entity) == 1) {
            if join_ends(edge) {
                values[edge] = Some(Form::new());
            }
        }
        values
    }

    /// The edges round a face, without those that the rim runs along both ways.
    fn rim(&self, face: usize) -> Vec<Term> {
        let (patch, slot) = self.home(face);
        let along: Vec<usize> = interior_directions(slot).collect();
        let mut terms = Form::new();
        for n in 0..2 {
            let stride = [1, 3, 9][along[1 - n]];
            for (edge_slot, backward) in [(slot - stride, n == 1), (slot + stride, n == 0)] {
                let edge = self.placement(patch, edge_slot);
                let sign = if edge.axes[along[n]].1 == backward { 1 } else { PRIME - 1 };
                add(&mut terms, sign, &Form::from([(edge.entity, 1)]));
            }
        }
        terms.into_iter().collect()
    }
}

fn add(sum: &mut Form, factor: u64, form: &Form) {
    for (&key, value) in form {
        let total = (sum.remove(&key).unwrap_or(0) + factor * value) % PRIME;
        if total != 0 {
            sum.insert(key, total);
        }
    }
}

/// By Fermat's little theorem.
fn inverse(value: u64) -> u64 {
    (0..31).rev().fold(1, |power, bit| {
        let square = power * power % PRIME;
        if (PRIME - 2) >> bit & 1 == 1 { square * value % PRIME } else { square }
    })
}

/// Adds `row` to an echelon form, keyed by each row's last parameter, if it is independent.
fn eliminate(rows: &mut BTreeMap<usize, Form>, mut row: Form) {
    while let Some((&parameter, &value)) = row.last_key_value() {
        let Some(pivot) = rows.get(&parameter) else {
            rows.insert(parameter, row);
            return;
        };
        add(&mut row, (PRIME - value) * inverse(pivot[&parameter]) % PRIME, pivot);
    }
}
