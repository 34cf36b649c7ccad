//! The current of a winding that fills some regions.
//!
//! A steady flow round the regions' loop, or from one of their ends to the other, gives the direction of the
//! turns. That flow crowds to the inside of bends, which turns do not. So it is scaled to one everywhere,
//! and the gradient that carries its divergence is taken off again.

use std::array::from_fn;

use cotree_fem::{Evaluator, Form, NO_NODE, Space};
use cotree_geometry::Point;
use cotree_geometry::vector::{cross, dot, sub};
use cotree_linalg::{C64, DirectSolver, Layout, LinalgError, Symmetry};

use super::cuts::{cuts, field};
use crate::discrete::discretisation::Discretisation;
use crate::discrete::quadrature::{element_breaks, gauss_points};
use crate::discrete::tile_matrix::{Matrix, Terms, TileMatrices, Triplets};
use crate::discrete::unknowns::{NONE, count_owned, number_used};
use crate::discrete::vectors::{add_scaled, owned_dot};
use crate::problem::material::Material;
use crate::problem::winding::Winding;

/// A cut drives a flow if this share of its energy is left once its gradient is taken off. A loop leaves
/// about an element's length over its own, and rounding far less than this.
const LEAST_FLOW: f64 = 1e-8;
/// Below this share of the largest value that it could have, a winding's moment or its projection on the
/// axis counts as zero, and so cannot say which way the current runs.
const NO_SENSE: f64 = 1e-2;

pub(super) struct Flow {
    /// Two real edge fields in one: the steady flow, plus i times the gradient to take off.
    fields: Vec<C64>,
    /// The density of one ampere is this times the direction less that gradient.
    scale: f64,
    /// The edge load of one ampere. Its divergence is on the ends alone.
    pub(super) load: Vec<C64>,
    /// The integrals of |J|, |J|² and |J|³ for one ampere.
    pub(super) moments: [f64; 3],
}

/// The Laplacian of a winding's tiles.
struct Laplacian<'a> {
    space: &'a Space,
    tiles: &'a [usize],
    is_free: Vec<bool>,
    /// None if no node is free.
    solver: Option<DirectSolver>,
}

impl<'a> Laplacian<'a> {
    /// Collective.
    fn new(space: &'a Space, tiles: &'a [usize], is_free: Vec<bool>) -> Result<Self, LinalgError> {
        let nodes = space.nodes.layout();
        let layout = Layout::new(space.comm(), count_owned(nodes, &is_free), Vec::new());
        let (numbers, mut triplets) =
            (number_used(nodes, &is_free, &mut layout.first()), Triplets::default());
        let unknowns = |edge: usize| -> Terms {
            let ends =
                space.ends()[edge].into_iter().zip([-1.0, 1.0]).filter(|end| end.0 != NO_NODE);
            ends.map(|(node, sign)| (numbers[node as usize], sign))
                .filter(|term| term.0 != NONE)
                .collect()
        };
        for &tile in tiles {
            let terms: Vec<Terms> =
                space.edges.map(tile).iter().map(|edge| unknowns(edge.index())).collect();
            let wanted: Vec<bool> = terms.iter().map(|terms| !terms.is_empty()).collect();
            let mass = TileMatrices::unit_mass(space, tile, &wanted);
            mass.project(Matrix::M, [&terms; 2], Symmetry::Symmetric, &mut triplets);
        }
        let factorise = || triplets.factorise(&layout, Symmetry::Symmetric);
        let solver = (layout.global_len() > 0).then(factorise).transpose()?;
        Ok(Self { space, tiles, is_free, solver })
    }

    /// The product of the tiles' mass matrix with a field. Collective.
    fn mass(&self, field: &[C64]) -> Vec<C64> {
        let (space, tensors) = (self.space, Material::default().tensors());
        let mut load = space.edges.zeros();
        for (&tile, map) in self.tiles.iter().map(|tile| (tile, space.edges.map(*tile))) {
            if map.iter().any(|edge| field[edge.index()] != C64::ZERO) {
                space.each_entry(tile, &tensors, &vec![true; map.len()], |entry| {
                    let (row, column) = (map[entry.row], map[entry.column]);
                    load[row.index()] +=
                        entry.mass[0] * row.sign() * column.sign() * field[column.index()];
                });
            }
        }
        space.edges.add_ghosts(&mut load);
        load
    }

    /// The gradient whose load has the same divergence as `load` on the free nodes. Collective.
    fn gradient(&mut self, load: &[C64]) -> Result<Vec<C64>, LinalgError> {
        let (space, nodes) = (self.space, self.space.nodes.layout());
        let (mut rows, mut potential, mut gradient) =
            (space.nodes.zeros(), space.nodes.zeros(), space.edges.zeros());
        space.gradient_transposed(load, &mut rows);
        let free = || (0..nodes.owned()).filter(|&node| self.is_free[node]);
        let mut values: Vec<C64> = free().map(|node| rows[node]).collect();
        if let Some(solver) = &mut self.solver {
            solver.solve(&mut values)?;
        }
        free().zip(values).for_each(|(node, value)| potential[node] = value);
        nodes.update_ghosts(&mut potential);
        space.add_gradient(&potential, &mut gradient);
        Ok(gradient)
    }

    /// Collective.
    fn product(&self, field: &[C64], load: &[C64]) -> f64 {
        let mut sum = [owned_dot(&self.space.edges, field, load).re];
        self.space.comm().sum(&mut sum);
        sum[0]
    }

    /// The steady flow that a cut drives, with its load, and its energy unless that is rounding. Collective.
    fn drive(&mut self, cut: &[C64]) -> Result<Option<Driven>, LinalgError> {
        let (load, mut flow) = (self.mass(cut), cut.to_vec());
        add_scaled(&mut flow, -C64::ONE, &self.gradient(&load)?);
        let energy = self.product(&flow, &load);
        let is_flow = self.space.comm().any(energy > LEAST_FLOW * self.product(cut, &load));
        Ok(is_flow.then(|| Driven { cut: cut.to_vec(), load, flow, energy }))
    }
}

struct Driven {
    cut: Vec<C64>,
    /// Of the cut.
    load: Vec<C64>,
    flow: Vec<C64>,
    energy: f64,
}

impl Flow {
    /// The error says what is wrong with the winding, and follows its name. Collective.
    pub(super) fn new(
        discretisation: &Discretisation<'_>,
        winding: &Winding,
        axis: Point,
    ) -> Result<Self, String> {
        let space = &discretisation.space;
        let is_own = |tile: &usize| winding.regions().contains(&discretisation.region(*tile));
        let tiles: Vec<usize> = (0..space.tile_count()).filter(is_own).collect();
        let (mut laplacian, driven) = steady_flow(discretisation, winding, &tiles)?;
        let points = || {
            tiles.iter().flat_map(|&tile| {
                gauss_points(discretisation, tile, element_breaks(discretisation, tile))
            })
        };

        let fields = driven.flow.iter().map(|value| value.re.into()).collect();
        let mut flow = Self { fields, scale: 1.0, load: space.edges.zeros(), moments: [0.0; 3] };
        for (evaluator, weights) in points() {
            let directions = flow.density(&evaluator).into_iter().zip(weights);
            let values: Vec<_> = directions
                .map(|(direction, weight)| direction.map(|x| C64::from(weight * x)))
                .collect();
            evaluator.add_vector_load(Form::Edge, &values, &mut flow.load);
        }
        space.edges.add_ghosts(&mut flow.load);
        let gradient = laplacian.gradient(&flow.load).map_err(unsolved)?;
        add_scaled(&mut flow.load, -C64::ONE, &laplacian.mass(&gradient));
        flow.fields.iter_mut().zip(gradient).for_each(|(field, gradient)| field.im = gradient.re);
        flow.scale = winding.turns.abs() / laplacian.product(&driven.cut, &flow.load);

        // The sums are of |J|, |J|², |J|³ and |J| r², of |J| r, of J, and of r × J.
        let (mut sums, origin) =
            ([0.0; 13], discretisation.model.problem().geometry.bounding_box()[0]);
        for (evaluator, weights) in points() {
            for ((j, point), weight) in
                flow.density(&evaluator).into_iter().zip(evaluator.positions()).zip(weights)
            {
                let (size, r) = (dot(j, j).sqrt(), sub(point, origin));
                let scalars = [size, size * size, size.powi(3), size * dot(r, r)];
                let terms =
                    scalars.into_iter().chain(r.map(|x| size * x)).chain(j).chain(cross(r, j));
                sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
            }
        }
        space.comm().sum(&mut sums);
        flow.moments = from_fn(|k| sums[k]);
        flow.scale *= sense(&sums, axis) * winding.turns.signum();
        flow.load.iter_mut().for_each(|value| *value = (value.re * flow.scale).into());
        Ok(flow)
    }

    /// The current density of one ampere, at points of one of the winding's tiles.
    pub(super) fn density(&self, evaluator: &Evaluator<'_>) -> Vec<Point> {
        let at_point = |both: [C64; 3]| {
            let flow = both.map(|x| x.re);
            let size = dot(flow, flow).sqrt().max(f64::MIN_POSITIVE);
            both.map(|x| self.scale * (x.re / size - x.im))
        };
        evaluator.vector(Form::Edge, &self.fields).into_iter().map(at_point).collect()
    }
}

fn unsolved(error: LinalgError) -> String {
    format!("has no direction of current that can be solved for: {error}")
}

/// The flow round the loop of a winding's regions, or else between their two ends. Collective.
fn steady_flow<'a>(
    discretisation: &'a Discretisation<'_>,
    winding: &Winding,
    tiles: &'a [usize],
) -> Result<(Laplacian<'a>, Driven), String> {
    let (space, model) = (&discretisation.space, discretisation.model);
    let (geometry, in_constant) = (&model.problem().geometry, space.in_constant());
    let is_own = |&body: &u32| winding.regions().contains(&geometry.region_of(body as usize));
    let has_node = space.nodes.spread(|entity| geometry.bodies().at(entity).iter().any(is_own));

    // One node is held, since the potential of a loop is free to shift.
    let names = space.nodes.canonical();
    let vertices = (0..names.len()).filter(|&node| has_node[node] && in_constant[node]);
    let mut held = [vertices.map(|node| names[node]).min().unwrap_or(u64::MAX)];
    space.comm().min(&mut held);
    let is_free = has_node.iter().zip(&names).map(|(has, name)| *has && *name != held[0]).collect();
    let mut laplacian = Laplacian::new(space, tiles, is_free).map_err(unsolved)?;
    let mut found: Option<Driven> = None;
    for cut in cuts(space, tiles) {
        let Some(driven) = laplacian.drive(&field(space, &cut)).map_err(unsolved)? else {
            continue;
        };
        let Some(first) = &found else {
            found = Some(driven);
            continue;
        };
        let shared = laplacian.product(&driven.flow, &first.load);
        if space.comm().any(shared * shared < 0.98 * driven.energy * first.energy) {
            return Err(
                "has regions with more than one loop, so its current could take several ways; \
                        give each loop a winding of its own"
                    .into(),
            );
        }
        // A cut that crosses the loop twice has four times the energy.
        if space.comm().any(driven.energy < 0.5 * first.energy) {
            found = Some(driven);
        }
    }
    if let Some(driven) = found {
        return Ok((laplacian, driven));
    }

    drop(laplacian);
    let ends = model.winding_ends(winding);
    let piece = |end: usize| ends[end].first().map(|&entity| model.boundary.piece_of[entity]);
    if ends.len() != 2 {
        return Err(format!(
            "has regions that form no loop, and that touch walls in {} places, not 2; a winding must be \
             closed, or end on walls that are not magnetic",
            ends.len()
        ));
    } else if piece(0) != piece(1) {
        return Err("ends on two walls that are not joined, so its current has no way back".into());
    }
    let end_of = space.nodes.spread(|entity| ends.iter().position(|end| end.contains(&entity)));
    let raised: Vec<C64> = end_of
        .iter()
        .zip(in_constant)
        .map(|(end, counts)| f64::from(*end == Some(1) && counts).into())
        .collect();
    let mut cut = space.edges.zeros();
    space.add_gradient(&raised, &mut cut);
    let is_free = has_node.iter().zip(end_of).map(|(has, end)| *has && end.is_none()).collect();
    let mut laplacian = Laplacian::new(space, tiles, is_free).map_err(unsolved)?;
    let driven = laplacian.drive(&cut).map_err(unsolved)?;
    Ok((laplacian, driven.ok_or("has no way from one of its ends to the other")?))
}

/// +1 if the current of these sums runs counter-clockwise about `axis`, or along it where it has no moment,
/// and otherwise −1. If the axis is at right angles to it, the nearest of x, y and z takes its place.
fn sense(sums: &[f64; 13], axis: Point) -> f64 {
    let [centre, net, moment]: [Point; 3] = [4, 7, 10].map(|first| from_fn(|x| sums[first + x]));
    let (length, centre) = (sums[0], centre.map(|x| x / sums[0]));
    let moment = sub(moment, cross(centre, net));
    let reach = (sums[3] / length - dot(centre, centre)).sqrt();
    let lead = if dot(moment, moment).sqrt() > NO_SENSE * length * reach { moment } else { net };
    if dot(lead, axis).abs() > NO_SENSE * (dot(lead, lead) * dot(axis, axis)).sqrt() {
        return dot(lead, axis).signum();
    }
    // The slight preference keeps a tie from being settled by rounding.
    let size = |x: usize| lead[x].abs() * (1.0 + NO_SENSE * x as f64);
    lead[(0..3).max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(2)].signum()
}
