//! The assembled matrices of both steps, for the direct solver.

use cotree_linalg::{C64, DirectSolver, Layout, LinalgError, Symmetry};

use crate::discrete::island_basis::IslandBasis;
use crate::discrete::system::{Nodal, System};
use crate::discrete::tile_matrix::{Matrix, Terms, TileMatrices, Triplets, symmetric_matrix};
use crate::discrete::unknowns::{NONE, Unknowns, count_owned, number_used};
use crate::problem::settings::Formulation;

/// The global numbers and scales of a nodal space's basis functions.
pub(crate) struct NodalNumbers {
    /// For each local node. An anchor has the number of its indicator.
    pub(crate) of_node: Vec<u64>,
    scales: Vec<f64>,
    of_indicator: Vec<(u64, f64)>,
}

impl NodalNumbers {
    /// Collective.
    pub(crate) fn new(basis: &IslandBasis<'_>, of_node: Vec<u64>, scales: Vec<f64>) -> Self {
        let numbers = basis.anchor_numbers(|anchor| of_node[anchor]);
        let anchor_scales = basis.sum_over_ranks(|_, indicator| {
            indicator.anchor.map_or(0.0, |anchor| scales[anchor]).into()
        });
        let of_indicator =
            numbers.into_iter().zip(anchor_scales.iter().map(|scale| scale.re)).collect();
        Self { of_node, scales, of_indicator }
    }

    /// The basis functions whose gradients hold a local edge.
    pub(crate) fn gradients(&self, basis: &IslandBasis<'_>, edge: usize) -> Terms {
        let [tail, head] = basis.space.ends()[edge].map(|node| node as usize);
        let has_unknown =
            |node: usize| basis.is_free.get(node) == Some(&true) && self.of_node[node] != NONE;
        let nodes = [(head, 1.0), (tail, -1.0)].into_iter().filter(|(node, _)| has_unknown(*node));
        let nodes = nodes.map(|(node, sign)| (self.of_node[node], sign * self.scales[node]));
        let [from, to] = [tail, head].map(|node| *basis.island_of.get(node)?);
        let indicators = basis.islands.crossed(from, to).filter_map(|(island, sign)| {
            let (number, scale) = self.of_indicator[basis.indicator_of[island]?];
            (number != NONE).then_some((number, sign * scale))
        });
        nodes.chain(indicators).collect()
    }
}

/// For each local node, whether its entry holds the coefficient of a basis function. That is so for
/// the free nodes, and for an anchor on the rank that owns it.
pub(crate) fn in_basis(basis: &IslandBasis<'_>) -> Vec<bool> {
    let mut used = basis.is_free.clone();
    basis
        .floating
        .iter()
        .filter_map(|indicator| indicator.anchor)
        .for_each(|anchor| used[anchor] = true);
    used
}

/// The unknowns of an assembled Gᵀ M(κ) G, scaled on both sides to entries of one size.
pub(crate) struct ScalarUnknowns {
    pub(crate) layout: Layout,
    pub(crate) numbers: NodalNumbers,
    nodes: Layout,
}

impl ScalarUnknowns {
    /// For the free local nodes that `is_kept` names, and for all indicators. Collective.
    pub(crate) fn new(system: &System<'_>, nodal: Nodal, is_kept: impl Fn(usize) -> bool) -> Self {
        let (basis, nodes) = (system.basis(nodal), system.space().nodes.layout());
        let mut used = in_basis(basis);
        used.iter_mut()
            .enumerate()
            .for_each(|(node, used)| *used &= !basis.is_free[node] || is_kept(node));
        let layout = Layout::new(nodes.comm(), count_owned(nodes, &used), Vec::new());
        let scales = system.row_scales(nodal).into_iter().map(f64::sqrt).collect();
        let numbers =
            NodalNumbers::new(basis, number_used(nodes, &used, &mut layout.first()), scales);
        Self { layout, numbers, nodes: nodes.clone() }
    }

    /// The node of each owned unknown.
    pub(crate) fn owned(&self) -> impl Iterator<Item = usize> {
        (0..self.nodes.owned()).filter(|&node| self.numbers.of_node[node] != NONE)
    }

    /// The rows of the owned unknowns, from those of the nodes.
    pub(crate) fn test(&self, row: impl Fn(usize) -> C64) -> Vec<C64> {
        self.owned().map(|node| self.numbers.scales[node] * row(node)).collect()
    }

    /// Sets `potential` from the owned unknowns. It is zero on the other nodes. Collective.
    pub(crate) fn expand(&self, values: &[C64], potential: &mut [C64]) {
        potential.fill(C64::ZERO);
        for (node, value) in self.owned().zip(values) {
            potential[node] = self.numbers.scales[node] * value;
        }
        self.nodes.update_ghosts(potential);
    }
}

/// The factors of Gᵀ M(κ) G on some of the nodes.
pub(crate) struct ScalarFactors {
    unknowns: ScalarUnknowns,
    solver: DirectSolver,
}

impl ScalarFactors {
    /// See [`ScalarUnknowns::new`]. Collective.
    pub(crate) fn new(
        system: &System<'_>,
        nodal: Nodal,
        is_kept: impl Fn(usize) -> bool,
    ) -> Result<Self, LinalgError> {
        let unknowns = ScalarUnknowns::new(system, nodal, is_kept);
        let terms = |edge| unknowns.numbers.gradients(system.basis(nodal), edge);
        let triplets = symmetric_matrix(system, Matrix::M, terms, |_, _| C64::ZERO);
        Ok(Self { solver: triplets.factorise(&unknowns.layout, Symmetry::Symmetric)?, unknowns })
    }

    /// Sets `potential` to the solution for `rows`. Collective.
    pub(crate) fn solve(&mut self, rows: &[C64], potential: &mut [C64]) -> Result<(), LinalgError> {
        let mut values = self.unknowns.test(|node| rows[node]);
        self.solver.solve(&mut values)?;
        self.unknowns.expand(&values, potential);
        Ok(())
    }
}

/// The matrix of step 2 in one of the formulations, as the paper writes it.
pub(crate) struct VectorMatrix {
    pub(crate) unknowns: Unknowns,
    /// The rows of the gauge condition; the original formulation has none.
    gauge: Option<NodalNumbers>,
    formulation: Formulation,
}

impl VectorMatrix {
    /// `scales` multiply the gauge row of each local node. Collective.
    pub(crate) fn new(
        system: &System<'_>,
        formulation: Formulation,
        scales: Vec<f64>,
    ) -> (Self, Triplets) {
        let (space, basis) = (system.space(), system.basis(Nodal::Gauge));
        let used = in_basis(basis);
        let multipliers = if formulation == Formulation::Lagrange {
            count_owned(space.nodes.layout(), &used)
        } else {
            0
        };
        let unknowns = Unknowns::new(&system.model().boundary, space, |_, _| true, multipliers);
        let mut first_multiplier =
            unknowns.layout.first() + (unknowns.layout.owned() - multipliers) as u64;
        let gauge = match formulation {
            Formulation::TreeCotree => Some(tree_rows(system, &unknowns)),
            Formulation::Lagrange => {
                Some(number_used(space.nodes.layout(), &used, &mut first_multiplier))
            }
            Formulation::Original => None,
        };
        let matrix = Self {
            gauge: gauge.map(|rows| NodalNumbers::new(basis, rows, scales)),
            unknowns,
            formulation,
        };
        let triplets = matrix.assemble(system);
        (matrix, triplets)
    }

    fn assemble(&self, system: &System<'_>) -> Triplets {
        let (space, basis) = (system.space(), system.basis(Nodal::Gauge));
        let in_cotree = in_cotree(system);

        let mut triplets = Triplets::default();
        for tile in 0..space.tile_count() {
            let edges: Vec<usize> = space.edges.map(tile).iter().map(|edge| edge.index()).collect();
            let matrices = TileMatrices::new(system, tile, &vec![true; edges.len()], |_| C64::ZERO);
            let mut add = |matrix, terms: [&[Terms]; 2]| {
                matrices.project(matrix, terms, Symmetry::General, &mut triplets)
            };
            let trials: Vec<Terms> = edges
                .iter()
                .map(|&edge| self.unknowns.of(edge, space.ends()[edge]).collect())
                .collect();
            let mut tests = trials.clone();
            if self.formulation == Formulation::TreeCotree {
                tests
                    .iter_mut()
                    .zip(&edges)
                    .filter(|(_, edge)| !in_cotree[**edge])
                    .for_each(|(terms, _)| terms.clear());
            }
            add(Matrix::W, [&tests, &trials]);
            if let Some(gauge) = &self.gauge {
                let gradients: Vec<Terms> =
                    edges.iter().map(|&edge| gauge.gradients(basis, edge)).collect();
                add(Matrix::M, [&gradients, &trials]);
                if self.formulation == Formulation::Lagrange {
                    add(Matrix::M, [&trials, &gradients]);
                }
            }
        }
        triplets
    }

    /// The owned rows of the right-hand side, from the residuals of W and of the gauge. The square
    /// system is solved in its symmetric form instead. Collective.
    pub(crate) fn right_hand_side(
        &self,
        system: &System<'_>,
        rows: &[C64],
        flux: &[C64],
    ) -> Vec<C64> {
        assert_ne!(self.formulation, Formulation::TreeCotree);
        let mut side = self.unknowns.test(rows);
        let Some(gauge) = &self.gauge else { return side };
        let nodes = &system.space().nodes;
        let mut divergence = nodes.zeros();
        system.basis(Nodal::Gauge).divergence(flux, &mut divergence);
        for (node, place) in self.unknowns.places(&gauge.of_node, nodes.layout().owned()) {
            side[place] = gauge.scales[node] * divergence[node];
        }
        side
    }
}

/// For each local edge, whether it lies neither on the tree nor on a wall. Collective.
pub(crate) fn in_cotree(system: &System<'_>) -> Vec<bool> {
    let (tree, on_wall) = (&system.discrete.tree, &system.discrete.on_wall);
    let mut flags: Vec<u8> = on_wall.iter().map(|&on_wall| (!on_wall).into()).collect();
    tree.branches().chain(tree.links()).for_each(|(edge, _)| flags[edge] = 0);
    system.space().edges.layout().update_ghosts(&mut flags);
    flags.into_iter().map(|flag| flag == 1).collect()
}

/// The row that each local node's gauge condition takes in the square system: that of its own
/// unknown on an insulating wall, else that of the tree edge that leads to it. Collective.
fn tree_rows(system: &System<'_>, unknowns: &Unknowns) -> Vec<u64> {
    let (space, tree, boundary) = (system.space(), &system.discrete.tree, &system.model().boundary);
    let mut rows = unknowns.of_node.clone();
    tree.branches().for_each(|(edge, node)| rows[node] = rows[node].min(unknowns.of_edge[edge]));
    let mut of_piece = vec![NONE; boundary.pieces.len()];
    tree.links().for_each(|(edge, piece)| of_piece[piece] = unknowns.of_edge[edge]);
    space.comm().min(&mut of_piece);
    for (entity, block) in space.nodes.entities() {
        if let Some(piece) = boundary.piece_of[*entity]
            .filter(|&piece| boundary.pieces[piece as usize].vertex == *entity)
        {
            rows[block.local] = of_piece[piece as usize];
        }
    }
    space.nodes.layout().reduce_ghosts(&mut rows, u64::min);
    space.nodes.layout().update_ghosts(&mut rows);
    rows
}
