//! The unknowns of an assembled edge problem: the edges off the walls, and the nodes of the
//! insulating walls. A wall edge's coefficient is the difference of its nodes' unknowns.

use cotree_fem::{Dofs, Form};
use cotree_linalg::{C64, Layout};

use crate::model::boundary::Boundary;

/// Marks an edge or node that has no unknown.
pub(crate) const NONE: u64 = u64::MAX;

pub(crate) struct Unknowns {
    pub(crate) layout: Layout,
    /// The global unknown of each local edge.
    pub(crate) of_edge: Vec<u64>,
    /// The global unknown of each local node.
    pub(crate) of_node: Vec<u64>,
    on_wall: Vec<bool>,
    /// The local wall edges, with their tail and head.
    wall_edges: Vec<(usize, [usize; 2])>,
    layouts: [Layout; 2],
}

/// Gives the owned entries that are `used` the numbers from `next` on, and tells the ghosts.
pub(crate) fn number_used(layout: &Layout, used: &[bool], next: &mut u64) -> Vec<u64> {
    let mut numbers = vec![NONE; layout.len()];
    for (number, _) in numbers[..layout.owned()].iter_mut().zip(used).filter(|(_, used)| **used) {
        *number = *next;
        *next += 1;
    }
    layout.update_ghosts(&mut numbers);
    numbers
}

pub(crate) fn count_owned(layout: &Layout, used: &[bool]) -> usize {
    used[..layout.owned()].iter().filter(|used| **used).count()
}

impl Unknowns {
    /// With unknowns only for the local nodes and edges that `is_kept` names by their form and
    /// index, and with room for `extra` more owned unknowns after these. Collective.
    pub(crate) fn new(
        boundary: &Boundary,
        dofs: &Dofs,
        is_kept: impl Fn(Form, usize) -> bool,
        extra: usize,
    ) -> Self {
        let (nodes, edges, ends) = (&dofs.nodes, &dofs.edges, dofs.ends());
        let on_wall = edges.spread(|entity| boundary.piece_of[entity].is_some());
        let is_free: Vec<bool> =
            (0..ends.len()).map(|edge| !on_wall[edge] && is_kept(Form::Edge, edge)).collect();
        let mut on_insulator =
            nodes.spread(|entity| boundary.piece_of[entity].is_some() && !boundary.is_root[entity]);
        on_insulator
            .iter_mut()
            .enumerate()
            .for_each(|(node, flag)| *flag &= is_kept(Form::Nodal, node));
        let owned =
            count_owned(edges.layout(), &is_free) + count_owned(nodes.layout(), &on_insulator);
        let layout = Layout::new(nodes.layout().comm(), owned + extra, Vec::new());
        let mut next = layout.first();
        let of_edge = number_used(edges.layout(), &is_free, &mut next);
        let of_node = number_used(nodes.layout(), &on_insulator, &mut next);
        let wall_edges = (0..ends.len()).filter(|&edge| on_wall[edge]);
        let wall_edges =
            wall_edges.map(|edge| (edge, ends[edge].map(|node| node as usize))).collect();
        Self {
            layout,
            of_edge,
            of_node,
            on_wall,
            wall_edges,
            layouts: [nodes.layout().clone(), edges.layout().clone()],
        }
    }

    /// The unknowns that make up an edge's coefficient, with their signs.
    pub(crate) fn of(
        &self,
        edge: usize,
        [tail, head]: [u32; 2],
    ) -> impl Iterator<Item = (u64, f64)> + Clone + use<> {
        let of_node = |node: u32| self.of_node.get(node as usize).copied().unwrap_or(NONE);
        let terms = match self.of_edge[edge] {
            NONE if self.on_wall[edge] => [(of_node(head), 1.0), (of_node(tail), -1.0)],
            unknown => [(unknown, 1.0), (NONE, 0.0)],
        };
        terms.into_iter().filter(|(unknown, _)| *unknown != NONE)
    }

    /// The place among the owned unknowns of each owned entry that has one.
    pub(crate) fn places<'a>(
        &self,
        numbers: &'a [u64],
        owned: usize,
    ) -> impl Iterator<Item = (usize, usize)> + use<'a> {
        let first = self.layout.first();
        let numbered = numbers[..owned].iter().enumerate().filter(|(_, number)| **number != NONE);
        numbered.map(move |(entry, number)| (entry, (number - first) as usize))
    }

    /// The group of each owned unknown, from those of the local nodes and edges.
    pub(crate) fn groups(&self, of_functions: &[Vec<u32>; 2]) -> Vec<u32> {
        let mut groups = vec![u32::MAX; self.layout.owned()];
        for (form, numbers) in [&self.of_node, &self.of_edge].into_iter().enumerate() {
            self.places(numbers, self.layouts[form].owned())
                .for_each(|(function, place)| groups[place] = of_functions[form][function]);
        }
        groups
    }

    /// The rows of the owned unknowns, from an edge load. Collective.
    pub(crate) fn test(&self, load: &[C64]) -> Vec<C64> {
        let [nodes, edges] = &self.layouts;
        let mut rows = vec![C64::ZERO; self.layout.owned()];
        self.places(&self.of_edge, edges.owned())
            .for_each(|(edge, place)| rows[place] = load[edge]);
        let mut nodal = vec![C64::ZERO; nodes.len()];
        for &(edge, [tail, head]) in
            self.wall_edges.iter().take_while(|(edge, _)| *edge < edges.owned())
        {
            nodal.get_mut(head).into_iter().for_each(|sum| *sum += load[edge]);
            nodal.get_mut(tail).into_iter().for_each(|sum| *sum -= load[edge]);
        }
        nodes.reduce_ghosts(&mut nodal, |a, b| a + b);
        self.places(&self.of_node, nodes.owned())
            .for_each(|(node, place)| rows[place] = nodal[node]);
        rows
    }

    /// Sets an edge field from the owned unknowns. Collective.
    pub(crate) fn expand(&self, values: &[C64], field: &mut [C64]) {
        let [nodes, edges] = &self.layouts;
        let mut nodal = vec![C64::ZERO; nodes.len()];
        self.places(&self.of_node, nodes.owned())
            .for_each(|(node, place)| nodal[node] = values[place]);
        nodes.update_ghosts(&mut nodal);
        field.fill(C64::ZERO);
        let value = |node: usize| nodal.get(node).copied().unwrap_or_default();
        for &(edge, [tail, head]) in &self.wall_edges {
            field[edge] = value(head) - value(tail);
        }
        self.places(&self.of_edge, edges.owned())
            .for_each(|(edge, place)| field[edge] = values[place]);
        edges.update_ghosts(field);
    }
}
