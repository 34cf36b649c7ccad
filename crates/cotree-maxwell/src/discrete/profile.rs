//! How the voltage and the current of a port are spread over its place.
//!
//! Both follow the *profile* ψ: the potential of a steady flow through the port's carrier, from zero at
//! its minus end to one at its plus end. In a straight port that flow is uniform, and on a coax's end it
//! falls as 1 / r. Since ψ solves the discrete equations, the flow has no discrete divergence between
//! the ends, however the port is bent or meshed.

use std::collections::BTreeMap;

use cotree_fem::{NO_NODE, Numbering, Space};
use cotree_linalg::{C64, Layout, LinalgError, Symmetry};

use crate::discrete::strap::cancel;
use crate::discrete::tile_matrix::Triplets;
use crate::discrete::unknowns::{NONE, count_owned, number_used};
use crate::model::checked::Model;
use crate::model::faces::first_side;
use crate::model::sites::Site;
use crate::problem::material::Material;
use crate::problem::port::Strap;

/// Some entries of a local vector, ascending.
#[derive(Default)]
pub(crate) struct Sparse(pub(crate) Vec<(usize, f64)>);

impl Sparse {
    /// The real parts of those of `values` that `is_kept` names.
    pub(crate) fn of(values: &[C64], is_kept: impl Fn(usize) -> bool) -> Self {
        Self((0..values.len()).filter(|&at| is_kept(at)).map(|at| (at, values[at].re)).collect())
    }

    pub(crate) fn at(&self, index: usize) -> f64 {
        self.0.binary_search_by_key(&index, |entry| entry.0).map_or(0.0, |place| self.0[place].1)
    }

    pub(crate) fn add_to(&self, sum: &mut [C64], factor: C64) {
        self.0.iter().for_each(|&(at, value)| sum[at] += factor * value);
    }

    /// The sum over this rank's owned entries of their products with `other`.
    pub(crate) fn owned_dot(&self, numbering: &Numbering, other: &[C64]) -> C64 {
        let owned = self.0.iter().take_while(|(at, _)| *at < numbering.layout().owned());
        owned.map(|&(at, value)| value * other[at]).sum()
    }
}

pub(crate) struct Profile {
    /// ψ, on all nodes of the carrier.
    pub(crate) potential: Sparse,
    /// Its gradient, on all edges of the carrier.
    pub(crate) gradient: Sparse,
    /// The edge load of a flow of one ampere.
    pub(crate) current: Sparse,
    /// The divergence of that load, which lies on the two ends alone.
    pub(crate) contacts: Sparse,
    /// The flow's density over the gradient of ψ, in the carrier's bodies.
    pub(crate) density: f64,
}

impl Profile {
    /// Collective.
    pub(crate) fn new(
        model: &Model,
        space: &Space,
        site: &Site,
        strap: Option<&Strap>,
    ) -> Result<Self, LinalgError> {
        let in_site =
            |numbering: &Numbering| numbering.spread(|at| site.entities.binary_search(&at).is_ok());
        let end_of = space.nodes.spread(|at| site.ends.iter().position(|end| end.contains(&at)));
        let (has_node, has_edge) = (in_site(&space.nodes), in_site(&space.edges));
        let raised = |(end, in_constant): (&Option<usize>, bool)| {
            f64::from(*end == Some(1) && in_constant).into()
        };
        let on_plus: Vec<C64> = end_of.iter().zip(space.in_constant()).map(raised).collect();
        let is_inner: Vec<bool> =
            has_node.iter().zip(&end_of).map(|(has, end)| *has && end.is_none()).collect();

        let flow = |potential: &[C64]| {
            let (mut gradient, mut load, mut rows) =
                (space.edges.zeros(), space.edges.zeros(), space.nodes.zeros());
            space.add_gradient(potential, &mut gradient);
            each_entry(model, space, site, |[row, column], value| {
                load[row] += value * gradient[column]
            });
            space.edges.add_ghosts(&mut load);
            space.gradient_transposed(&load, &mut rows);
            (gradient, load, rows)
        };
        let mut potential = on_plus.clone();
        solve_inner(model, space, site, &is_inner, &flow(&on_plus).2, &mut potential)?;

        let (gradient, mut load, mut rows) = flow(&potential);
        let owned_nodes = space.nodes.layout().owned();
        let mut conductance = [rows[..owned_nodes]
            .iter()
            .zip(&on_plus)
            .map(|(row, plus)| row.re * plus.re)
            .sum::<f64>()];
        space.comm().sum(&mut conductance);
        load.iter_mut().chain(&mut rows).for_each(|value| *value /= conductance[0]);
        strap.into_iter().for_each(|strap| cancel(model, space, strap, &mut load));
        Ok(Self {
            potential: Sparse::of(&potential, |node| has_node[node]),
            gradient: Sparse::of(&gradient, |edge| has_edge[edge]),
            current: Sparse::of(&load[..space.edges.layout().owned()], |edge| {
                load[edge] != C64::ZERO
            }),
            contacts: Sparse::of(&rows[..owned_nodes], |node| end_of[node].is_some()),
            density: 1.0 / conductance[0],
        })
    }
}

/// Visits this rank's entries of the carrier's edge mass matrix, with their local edges.
fn each_entry(model: &Model, space: &Space, site: &Site, mut visit: impl FnMut([usize; 2], f64)) {
    let (bodies, tensors) = (model.problem().geometry.bodies(), Material::default().tensors());
    for tile in 0..space.tile_count() {
        let map = space.edges.map(tile);
        let mut visit = |places: [usize; 2], value: f64| {
            let [row, column] = places.map(|place| map[place]);
            if value != 0.0 {
                visit([row.index(), column.index()], value * row.sign() * column.sign());
            }
        };
        if site.bodies.binary_search(&space.body(tile)).is_ok() {
            let all = vec![true; map.len()];
            space.each_entry(tile, &tensors, &all, |entry| {
                visit([entry.row, entry.column], entry.mass[0])
            });
        }
        for (side, face) in if site.faces.is_empty() { Vec::new() } else { space.faces(tile) } {
            if site.faces.binary_search(&first_side(bodies, face)).is_ok() {
                // The tiles on both sides of an inner face each bring half.
                let share = if bodies.is_outer(face) { 1.0 } else { 0.5 };
                for (places, value) in space.face_entries(tile, side) {
                    visit(
                        places.map(|place| place as usize),
                        share * model.parts().sheets.thickness * value,
                    );
                }
            }
        }
    }
}

/// Sets `potential` on the nodes that `is_inner` names, so that it takes `excess` off their rows.
/// Collective.
fn solve_inner(
    model: &Model,
    space: &Space,
    site: &Site,
    is_inner: &[bool],
    excess: &[C64],
    potential: &mut [C64],
) -> Result<(), LinalgError> {
    let nodes = space.nodes.layout();
    let layout = Layout::new(space.comm(), count_owned(nodes, is_inner), Vec::new());
    if layout.global_len() == 0 {
        return Ok(());
    }
    let numbers = number_used(nodes, is_inner, &mut layout.first());
    let unknowns = |edge: usize| {
        let ends =
            space.ends()[edge].into_iter().zip([-1.0, 1.0]).filter(|(node, _)| *node != NO_NODE);
        ends.map(|(node, sign)| (numbers[node as usize], sign))
            .filter(|(number, _)| *number != NONE)
    };
    let mut entries = BTreeMap::new();
    each_entry(model, space, site, |[first, second], value| {
        for (row, row_sign) in unknowns(first) {
            for (column, column_sign) in unknowns(second).filter(|(column, _)| *column <= row) {
                *entries.entry((row, column)).or_insert(0.0) += row_sign * column_sign * value;
            }
        }
    });
    let (rows, columns) = entries.keys().copied().unzip();
    let triplets =
        Triplets { rows, columns, values: entries.into_values().map(C64::from).collect() };
    let inner = || (0..nodes.owned()).filter(|&node| is_inner[node]);
    let mut values: Vec<C64> = inner().map(|node| -excess[node]).collect();
    triplets.factorise(&layout, Symmetry::Symmetric)?.solve(&mut values)?;
    inner().zip(values).for_each(|(node, value)| potential[node] = value);
    nodes.update_ghosts(potential);
    Ok(())
}
