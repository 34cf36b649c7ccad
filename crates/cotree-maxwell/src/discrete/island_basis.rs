//! A nodal space in the basis of its free nodal functions and its islands' indicators.
//!
//! A vector in this basis is stored as a nodal vector. The coefficient of a floating island's indicator
//! stands at the node whose function the indicator replaces, its *anchor*. The entries of nodes that a
//! wall or a terminal fixes are zero.

use cotree_fem::Dofs;
use cotree_linalg::C64;

use crate::model::equipotentials::{Equipotentials, Role};
use crate::model::islands::Islands;

/// The local edges that enter (+1) or leave (−1) an island, in ascending order.
type Gradient = Vec<(u32, f64)>;

/// The indicator of a floating island.
pub(crate) struct Indicator {
    pub(crate) island: usize,
    /// The anchor, on the rank that owns it.
    pub(crate) anchor: Option<usize>,
}

/// This rank's part of what tells one [`IslandBasis`] from another.
#[derive(PartialEq)]
pub(crate) struct Functions {
    bound: Vec<u32>,
    /// The anchor and the gradient of each floating one.
    indicators: Vec<(Option<usize>, Gradient)>,
}

pub(crate) struct IslandBasis<'a> {
    pub(crate) space: &'a Dofs,
    pub(crate) equipotentials: &'a Equipotentials,
    pub(crate) islands: Islands,
    /// For each local node, the smallest island whose indicator holds its function.
    pub(crate) island_of: Vec<Option<u32>>,
    /// For each local node, whether its function is in the basis.
    pub(crate) is_free: Vec<bool>,
    /// The local nodes whose functions are not.
    bound: Vec<u32>,
    /// For each island.
    gradients: Vec<Gradient>,
    pub(crate) floating: Vec<Indicator>,
    /// For each island, its place in `floating`.
    pub(crate) indicator_of: Vec<Option<usize>>,
}

impl<'a> IslandBasis<'a> {
    pub(crate) fn new(
        space: &'a Dofs,
        equipotentials: &'a Equipotentials,
        islands: Islands,
    ) -> Self {
        let mut island_of = space.nodes.spread(|entity| islands.of_entity[entity]);
        for (island, in_constant) in island_of.iter_mut().zip(space.in_constant()) {
            *island = island.filter(|_| in_constant);
        }
        let mut is_free = space.nodes.spread(|entity| equipotentials.of_entity[entity].is_none());

        let (mut floating, mut indicator_of) = (Vec::new(), vec![None; islands.list.len()]);
        let mut at_vertex = std::collections::HashMap::new();
        for (island, role) in islands.list.iter().map(|island| island.role).enumerate() {
            if let Some(Role::Floating(vertex)) = role {
                indicator_of[island] = Some(floating.len());
                at_vertex.insert(vertex, floating.len());
                floating.push(Indicator { island, anchor: None });
            }
        }
        for (entity, block) in space.nodes.entities() {
            if let Some(&indicator) = at_vertex.get(entity) {
                is_free[block.local] = false;
                floating[indicator].anchor =
                    Some(block.local).filter(|&node| node < space.nodes.layout().owned());
            }
        }

        let mut gradients = vec![Vec::new(); islands.list.len()];
        for (edge, ends) in space.ends().iter().enumerate() {
            let [tail, head] = ends.map(|node| *island_of.get(node as usize)?);
            if tail != head {
                islands
                    .crossed(tail, head)
                    .for_each(|(island, sign)| gradients[island].push((edge as u32, sign)));
            }
        }
        let bound = (0..is_free.len() as u32).filter(|&node| !is_free[node as usize]).collect();
        Self {
            space,
            equipotentials,
            islands,
            island_of,
            is_free,
            bound,
            gradients,
            floating,
            indicator_of,
        }
    }

    /// Whether two bases span the same space by the same functions. Collective.
    pub(crate) fn same_as(&self, other: &Self) -> bool {
        !self.space.comm().any(self.functions() != other.functions())
    }

    pub(crate) fn functions(&self) -> Functions {
        let of =
            |indicator: &Indicator| (indicator.anchor, self.gradients[indicator.island].clone());
        Functions { bound: self.bound.clone(), indicators: self.floating.iter().map(of).collect() }
    }

    /// Sums over the ranks one value for each floating island. Collective.
    pub(crate) fn sum_over_ranks(&self, value: impl Fn(usize, &Indicator) -> C64) -> Vec<C64> {
        let mut values: Vec<C64> =
            self.floating.iter().enumerate().map(|(k, indicator)| value(k, indicator)).collect();
        if !values.is_empty() {
            self.space.comm().sum(&mut values);
        }
        values
    }

    /// Zeros all entries but the free nodes', and returns the anchors' on all ranks. Collective.
    pub(crate) fn take_anchors(&self, vector: &mut [C64]) -> Vec<C64> {
        let values = self.sum_over_ranks(|_, indicator| {
            indicator.anchor.map_or(C64::ZERO, |anchor| vector[anchor])
        });
        self.clear_bound(vector);
        values
    }

    pub(crate) fn clear_bound(&self, vector: &mut [C64]) {
        self.bound.iter().for_each(|&node| vector[node as usize] = C64::ZERO);
    }

    /// Zeros all entries but the free nodes', and writes the anchors'.
    pub(crate) fn put_anchors(&self, vector: &mut [C64], values: &[C64]) {
        self.clear_bound(vector);
        for (indicator, value) in self.floating.iter().zip(values) {
            if let Some(anchor) = indicator.anchor {
                vector[anchor] = *value;
            }
        }
    }

    /// Adds `factor` times the gradient of an island's indicator to an edge field.
    pub(crate) fn add_indicator_gradient(&self, island: usize, factor: C64, field: &mut [C64]) {
        self.gradients[island]
            .iter()
            .for_each(|&(edge, sign)| field[edge as usize] += sign * factor);
    }

    /// Adds the gradient of a potential to an edge field. Collective.
    pub(crate) fn add_gradient(&self, potential: &mut [C64], field: &mut [C64]) {
        let anchors = self.take_anchors(potential);
        self.space.add_gradient(potential, field);
        self.add_indicator_gradients(&anchors, field);
        self.put_anchors(potential, &anchors);
    }

    /// Adds the gradients of all floating indicators, with these coefficients, to an edge field.
    pub(crate) fn add_indicator_gradients(&self, coefficients: &[C64], field: &mut [C64]) {
        for (indicator, value) in self.floating.iter().zip(coefficients) {
            self.add_indicator_gradient(indicator.island, *value, field);
        }
    }

    /// Tests an edge load with the gradient of each basis function. Collective.
    pub(crate) fn divergence(&self, load: &[C64], rows: &mut [C64]) {
        self.space.gradient_transposed(load, rows);
        self.put_anchors(rows, &self.test_indicators(load, self.space.edges.layout().owned()));
    }

    /// Tests the first `edges` entries of a load with the gradient of each floating indicator, and
    /// sums over the ranks. Collective.
    pub(crate) fn test_indicators(&self, load: &[C64], edges: usize) -> Vec<C64> {
        self.sum_over_ranks(|_, indicator| {
            let gradient = self.gradients[indicator.island]
                .iter()
                .take_while(|(edge, _)| (*edge as usize) < edges);
            gradient.map(|&(edge, sign)| sign * load[edge as usize]).sum()
        })
    }

    /// Tests a plain nodal load with each basis function. Collective.
    pub(crate) fn test(&self, load: &[C64]) -> Vec<C64> {
        let mut sums = vec![C64::ZERO; self.islands.list.len()];
        for (value, &smallest) in
            load[..self.space.nodes.layout().owned()].iter().zip(&self.island_of)
        {
            self.islands.chain(smallest).for_each(|island| sums[island] += value);
        }
        let mut rows = load.to_vec();
        self.put_anchors(&mut rows, &self.sum_over_ranks(|_, indicator| sums[indicator.island]));
        rows
    }

    /// Turns a potential in this basis into plain nodal coefficients, and adds the indicator of the island
    /// `lift`. Collective.
    pub(crate) fn values(&self, mut potential: Vec<C64>, lift: Option<usize>) -> Vec<C64> {
        let mut offsets = vec![C64::ZERO; self.islands.list.len()];
        for (indicator, value) in self.floating.iter().zip(self.take_anchors(&mut potential)) {
            offsets[indicator.island] = value;
        }
        lift.into_iter().for_each(|island| offsets[island] = C64::ONE);
        for (value, &smallest) in potential.iter_mut().zip(&self.island_of) {
            *value += self.islands.chain(smallest).map(|island| offsets[island]).sum::<C64>();
        }
        potential
    }

    /// The floating indicators that hold a node of a part but not the part, smallest first.
    pub(crate) fn indicators_at(&self, part: usize, node: usize) -> impl Iterator<Item = usize> {
        self.islands
            .seen_from(part, self.island_of[node])
            .filter_map(|island| self.indicator_of[island])
    }

    /// For each floating island, its anchor's entry of a vector of numbers, on all ranks. Collective.
    pub(crate) fn anchor_numbers(&self, number: impl Fn(usize) -> u64) -> Vec<u64> {
        let mut numbers: Vec<u64> =
            self.floating.iter().map(|indicator| indicator.anchor.map_or(0, &number)).collect();
        self.space.comm().max(&mut numbers);
        numbers
    }
}
