//! The assembled matrices of both steps, for the direct solver.

use std::collections::BTreeMap;

use cotree_fem::PatchMatrices;
use cotree_linalg::{C64, Layout};

use crate::Formulation;
use crate::potentials::Potentials;
use crate::system::{Nodal, System};
use crate::unknowns::{NONE, Unknowns, count_owned, number};

/// Global rows or columns, each with the factor by which an edge function enters it.
type Terms = Vec<(u64, f64)>;

/// This rank's entries of a sparse matrix; repeats add up.
#[derive(Default)]
pub(crate) struct Triplets {
    pub(crate) rows: Vec<u64>,
    pub(crate) columns: Vec<u64>,
    pub(crate) values: Vec<C64>,
}

/// One patch's W and M, by rows.
struct PatchRows(Vec<Vec<(usize, [C64; 2])>>);

#[derive(Clone, Copy)]
enum Matrix {
    W,
    M,
}

impl PatchRows {
    fn new(system: &System<'_>, local: usize, matrices: &PatchMatrices<'_>) -> Self {
        let (map, weights) = (system.space().edges.map(local), system.weights[local]);
        let mut rows = vec![Vec::new(); map.len()];
        matrices.for_each(|entry| {
            let sign = map[entry.row].sign() * map[entry.column].sign();
            let mass = sign * (weights.mass[0] * entry.mass[0] + weights.mass[1] * entry.mass[1]);
            rows[entry.row].push((
                entry.column,
                [sign * entry.curl * weights.curl + system.i_omega * mass, mass],
            ));
        });
        Self(rows)
    }

    /// Adds testsᵀ · matrix · trials.
    fn project(&self, matrix: Matrix, tests: &[Terms], trials: &[Terms], triplets: &mut Triplets) {
        let mut by_row: BTreeMap<u64, Vec<(usize, f64)>> = BTreeMap::new();
        for (place, terms) in tests.iter().enumerate() {
            terms
                .iter()
                .for_each(|&(row, factor)| by_row.entry(row).or_default().push((place, factor)));
        }
        let mut entries = Vec::new();
        for (row, places) in by_row {
            entries.clear();
            for (place, test) in places {
                for (column, values) in
                    self.0[place].iter().filter(|(_, values)| values[matrix as usize] != C64::ZERO)
                {
                    entries.extend(
                        trials[*column].iter().map(|&(column, trial)| {
                            (column, test * trial * values[matrix as usize])
                        }),
                    );
                }
            }
            entries.sort_by_key(|(column, _)| *column);
            for run in entries.chunk_by(|a, b| a.0 == b.0) {
                triplets.rows.push(row);
                triplets.columns.push(run[0].0);
                triplets.values.push(run.iter().map(|(_, value)| value).sum());
            }
        }
    }
}

/// Visits each local patch's matrices, and the local edge at each of its places.
fn each_patch(system: &System<'_>, mut visit: impl FnMut(&PatchRows, &[usize])) {
    for (local, tensors) in system.shared.patch_tensors().enumerate() {
        let matrices = PatchMatrices::new(&system.space().patches()[local], tensors);
        let edges: Vec<usize> =
            system.space().edges.map(local).iter().map(|edge| edge.index()).collect();
        visit(&PatchRows::new(system, local, &matrices), &edges);
    }
}

/// The global numbers and scales of a nodal space's basis functions.
pub(crate) struct NodalNumbers {
    /// For each local node; a slot has its indicator's.
    pub(crate) of_node: Vec<u64>,
    pub(crate) scales: Vec<f64>,
    of_indicator: Vec<(u64, f64)>,
}

impl NodalNumbers {
    /// Collective.
    fn new(basis: &Potentials<'_>, of_node: Vec<u64>, scales: Vec<f64>) -> Self {
        let numbers = basis.slot_numbers(|slot| of_node[slot]);
        let slot_scales = basis
            .sum_over_ranks(|_, indicator| indicator.slot.map_or(0.0, |slot| scales[slot]).into());
        let of_indicator =
            numbers.into_iter().zip(slot_scales.iter().map(|scale| scale.re)).collect();
        Self { of_node, scales, of_indicator }
    }

    /// The basis functions whose gradients hold each of some local edges.
    fn gradients(&self, basis: &Potentials<'_>, edges: &[usize]) -> Vec<Terms> {
        let terms = |&edge: &usize| {
            let [tail, head] = basis.space.ends()[edge].map(|node| node as usize);
            let nodes =
                [(head, 1.0), (tail, -1.0)].into_iter().filter(|(node, _)| basis.is_free[*node]);
            let nodes = nodes.map(|(node, sign)| (self.of_node[node], sign * self.scales[node]));
            let crossed = basis.islands.crossed(basis.island_of[tail], basis.island_of[head]);
            let indicators = crossed.filter_map(|(island, sign)| {
                let (number, scale) = self.of_indicator[basis.indicator_of[island]?];
                Some((number, sign * scale))
            });
            nodes.chain(indicators).collect()
        };
        edges.iter().map(terms).collect()
    }
}

/// For each local node, whether its entry is a basis function's, on the rank that owns it.
fn in_basis(basis: &Potentials<'_>) -> Vec<bool> {
    let mut used = basis.is_free.clone();
    basis.floating.iter().filter_map(|indicator| indicator.slot).for_each(|slot| used[slot] = true);
    used
}

/// Gᵀ M(κ) G, scaled on both sides to entries of one size.
pub(crate) struct ScalarMatrix {
    pub(crate) layout: Layout,
    pub(crate) numbers: NodalNumbers,
}

impl ScalarMatrix {
    /// Collective.
    pub(crate) fn new(system: &System<'_>, nodal: Nodal) -> (Self, Triplets) {
        let (basis, nodes) = (system.basis(nodal), system.space().nodes.layout());
        let used = in_basis(basis);
        let layout = Layout::new(nodes.comm(), count_owned(nodes, &used), Vec::new());
        let scales = system.row_scales(nodal).into_iter().map(f64::sqrt).collect();
        let numbers = NodalNumbers::new(basis, number(nodes, &used, &mut layout.first()), scales);
        let mut triplets = Triplets::default();
        each_patch(system, |rows, edges| {
            let gradients = numbers.gradients(basis, edges);
            rows.project(Matrix::M, &gradients, &gradients, &mut triplets);
        });
        (Self { layout, numbers }, triplets)
    }
}

/// The matrix of step 2 in one of the formulations.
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
        let unknowns = Unknowns::new(
            &system.model().boundary,
            [&space.nodes, &space.edges],
            space.ends(),
            |_| false,
            multipliers,
        );
        let mut first_multiplier =
            unknowns.layout.first() + (unknowns.layout.owned() - multipliers) as u64;
        let gauge = match formulation {
            Formulation::TreeCotree => Some(tree_rows(system, &unknowns)),
            Formulation::Lagrange => {
                Some(number(space.nodes.layout(), &used, &mut first_multiplier))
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
        let (space, tree, basis) =
            (system.space(), &system.shared.tree, system.basis(Nodal::Gauge));
        let mut replaced: Vec<u8> =
            system.shared.on_wall.iter().map(|&on_wall| on_wall.into()).collect();
        tree.branches().chain(tree.links()).for_each(|(edge, _)| replaced[edge] = 1);
        space.edges.layout().update_ghosts(&mut replaced);

        let mut triplets = Triplets::default();
        each_patch(system, |rows, edges| {
            let trials: Vec<Terms> = edges
                .iter()
                .map(|&edge| self.unknowns.of(edge, space.ends()[edge]).collect())
                .collect();
            let mut tests = trials.clone();
            if self.formulation == Formulation::TreeCotree {
                tests
                    .iter_mut()
                    .zip(edges)
                    .filter(|(_, edge)| replaced[**edge] == 1)
                    .for_each(|(terms, _)| terms.clear());
            }
            rows.project(Matrix::W, &tests, &trials, &mut triplets);
            if let Some(gauge) = &self.gauge {
                let gradients = gauge.gradients(basis, edges);
                rows.project(Matrix::M, &gradients, &trials, &mut triplets);
                if self.formulation == Formulation::Lagrange {
                    rows.project(Matrix::M, &trials, &gradients, &mut triplets);
                }
            }
        });
        triplets
    }

    /// The owned rows of the right-hand side, from the residuals of W and of the gauge. Collective.
    pub(crate) fn right_hand_side(
        &self,
        system: &System<'_>,
        rows: &[C64],
        flux: &[C64],
    ) -> Vec<C64> {
        let mut side = self.unknowns.test(rows);
        let Some(gauge) = &self.gauge else { return side };
        let (space, layout) = (system.space(), &self.unknowns.layout);
        let mut divergence = space.nodes.zeros();
        system.basis(Nodal::Gauge).divergence(flux, &mut divergence);
        // A gauge row belongs to the rank of its tree edge, which need not be its node's.
        let mut parcels: BTreeMap<usize, Vec<[f64; 3]>> = BTreeMap::new();
        for node in (0..space.nodes.layout().owned()).filter(|&node| gauge.of_node[node] != NONE) {
            let (row, value) = (gauge.of_node[node], gauge.scales[node] * divergence[node]);
            parcels.entry(layout.owner(row)).or_default().push([row as f64, value.re, value.im]);
        }
        for [row, re, im] in layout
            .comm()
            .exchange(parcels.into_iter().collect())
            .into_iter()
            .flat_map(|(_, parcel)| parcel)
        {
            side[(row as u64 - layout.first()) as usize] = C64::new(re, im);
        }
        side
    }
}

/// The row that each local node's gauge condition takes in the square system: that of its own
/// unknown on an insulating wall, else that of the tree edge that leads to it. Collective.
fn tree_rows(system: &System<'_>, unknowns: &Unknowns) -> Vec<u64> {
    let (space, tree, boundary) = (system.space(), &system.shared.tree, &system.model().boundary);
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
