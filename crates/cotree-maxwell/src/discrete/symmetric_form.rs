//! The square system of step 2 in a symmetric form, which is far cheaper to factorise.
//!
//! Its unknowns are the cotree edges and the gradients of the gauge's nodal basis, a = c + G p. K is
//! left out wherever it meets a gradient, since K G = 0. With the gauge rows times iω, the matrix is
//!
//! ```text
//! | W       iω M G    |
//! | iω GᵀM  iω Gᵀ M G |
//! ```
//!
//! Its lower right block holds no rounding errors of K, so it is stable however small ω is.
//!
//! A region is *light* if its mass term hardly changes the curl of a, and otherwise *heavy*. Light
//! regions can be given κ = 0. The gradients in them then drop out, and the solution is right up to
//! a gradient, which the scalar factors find.

use cotree_fem::Weights;
use cotree_linalg::{C64, DirectSolver, Layout, LinalgError, Symmetry, modulus};

use crate::discrete::assembled::{NodalNumbers, in_basis, in_cotree};
use crate::discrete::island_basis::IslandBasis;
use crate::discrete::system::System;
use crate::discrete::tile_matrix::{Matrix, Terms, TileMatrices, Triplets};
use crate::discrete::unknowns::{NONE, count_owned, number_used};
use crate::model::checked::Model;
use crate::model::islands::Islands;
use crate::problem::material::{Coefficients, i_omega};

/// A region is light if (wavenumber × model size)² is below this. Each solve of the refinement then
/// gains about this factor, or less near a resonance of a coil or capacitor. A larger value keeps the
/// factors small up to a higher frequency, but they must more often be made again with all regions.
const LIGHT_MASS: f64 = 1e-2;

/// For each medium, whether it is heavy at this frequency.
pub(crate) fn heavy_regions(model: &Model, hertz: f64) -> Vec<bool> {
    let materials = model.coefficients(hertz);
    let permeability = materials.iter().map(|of| of.largest_permeability).fold(0.0, f64::max);
    let squared_wavenumber = |of: &Coefficients| modulus(i_omega(hertz) * of.kappa) * permeability;
    let is_heavy =
        |of: &Coefficients| squared_wavenumber(of) * model.wave_extent(hertz).powi(2) > LIGHT_MASS;
    materials.iter().map(is_heavy).collect()
}

pub(crate) struct SymmetricFactors<'a> {
    system: &'a System<'a>,
    /// The gauge's nodal basis, with the islands that the heavy regions alone make.
    basis: IslandBasis<'a>,
    /// The owned edges and nodes that have unknowns, in the order of those.
    owned: [Vec<usize>; 2],
    solver: DirectSolver,
    /// Whether some region is light, so that a solution needs its gauge corrected.
    pub(crate) has_light: bool,
}

impl<'a> SymmetricFactors<'a> {
    /// `is_heavy` is by medium. No light region may have a larger |κ| than a heavy one. Collective.
    pub(crate) fn new(system: &'a System<'a>, is_heavy: &[bool]) -> Result<Self, LinalgError> {
        let (space, equipotentials) = (system.space(), &system.model().boundary.gauge);
        let mut materials = system.model().coefficients(system.hertz);
        for (material, _) in materials.iter_mut().zip(is_heavy).filter(|(_, heavy)| !**heavy) {
            material.kappa = C64::ZERO;
        }
        let islands = Islands::of_materials(system.model(), equipotentials, &materials);
        let basis = IslandBasis::new(space, equipotentials, islands);

        // A nodal function has an unknown if its gradient reaches into a heavy region.
        let touches_heavy = system.spread_best(&space.nodes, |region| is_heavy[region]);
        let mut has_gradient: Vec<bool> =
            in_basis(&basis).into_iter().zip(touches_heavy).map(|(a, b)| a && b).collect();
        for indicator in &basis.floating {
            if let Some(anchor) = indicator.anchor {
                has_gradient[anchor] = basis.islands.list[indicator.island].outer_kappa > 0.0;
            }
        }
        let in_cotree = in_cotree(system);
        let (edges, nodes) = (space.edges.layout(), space.nodes.layout());
        let count = count_owned(edges, &in_cotree) + count_owned(nodes, &has_gradient);
        let layout = Layout::new(space.comm(), count, Vec::new());
        let mut next = layout.first();
        let of_edge = number_used(edges, &in_cotree, &mut next);
        let of_node = number_used(nodes, &has_gradient, &mut next);
        let numbers = NodalNumbers::new(&basis, of_node, vec![1.0; nodes.len()]);

        let gradients = |edge: usize| numbers.gradients(&basis, edge);
        let solver = assemble(system, is_heavy, &of_edge, gradients)
            .factorise(&layout, Symmetry::Symmetric)?;
        let owned = [(edges, in_cotree), (nodes, has_gradient)]
            .map(|(layout, used)| (0..layout.owned()).filter(|&entry| used[entry]).collect());
        Ok(Self { system, basis, owned, solver, has_light: is_heavy.contains(&false) })
    }

    /// Sets `field` to the solution for the residuals `rows` of W and `flux` of the gauge. Collective.
    pub(crate) fn solve(
        &mut self,
        rows: &[C64],
        flux: &[C64],
        field: &mut [C64],
    ) -> Result<(), LinalgError> {
        let (space, [edges, nodes]) = (self.system.space(), &self.owned);
        let mut nodal = space.nodes.zeros();
        self.basis.divergence(flux, &mut nodal);
        let gauge_rows = nodes.iter().map(|&node| self.system.i_omega * nodal[node]);
        let mut values: Vec<C64> = edges.iter().map(|&edge| rows[edge]).chain(gauge_rows).collect();
        self.solver.solve(&mut values)?;

        let (of_edges, of_nodes) = values.split_at(edges.len());
        for (layout, entries, values, vector) in [
            (space.edges.layout(), edges, of_edges, &mut *field),
            (space.nodes.layout(), nodes, of_nodes, &mut nodal[..]),
        ] {
            vector.fill(C64::ZERO);
            entries.iter().zip(values).for_each(|(&entry, value)| vector[entry] = *value);
            layout.update_ghosts(vector);
        }
        self.basis.add_gradient(&mut nodal, field);
        Ok(())
    }
}

/// Each pair of unknowns once. `of_edge` numbers the cotree edges, and `gradients` gives the nodal
/// unknowns that make up an edge.
fn assemble(
    system: &System<'_>,
    is_heavy: &[bool],
    of_edge: &[u64],
    gradients: impl Fn(usize) -> Terms,
) -> Triplets {
    let mut triplets = Triplets::default();
    let of_medium =
        |(weights, &heavy): (&Weights, &bool)| weights.scaled(C64::ONE, f64::from(heavy).into());
    // The wires have no mass term.
    let with_wires = is_heavy.iter().chain(std::iter::repeat(&false));
    let weights: Vec<Weights> = system.weights.iter().zip(with_wires).map(of_medium).collect();
    for tile in 0..system.space().tile_count() {
        let has_heavy = system.media_of(tile).any(|medium| is_heavy[medium]);
        let edges = || system.space().edges.map(tile).iter().map(|edge| edge.index());
        let own = |edge: usize| (of_edge[edge] != NONE).then_some((of_edge[edge], 1.0));
        let cotree: Vec<Terms> = edges().map(|edge| own(edge).into_iter().collect()).collect();
        let wanted: Vec<bool> = edges().map(|edge| has_heavy || of_edge[edge] != NONE).collect();
        let matrices = TileMatrices::weighted(system, tile, &weights, &wanted, |_| C64::ZERO);
        matrices.project(Matrix::W, [&cotree; 2], Symmetry::Symmetric, &mut triplets);
        if has_heavy {
            let (nodal, first): (Vec<Terms>, _) =
                (edges().map(&gradients).collect(), triplets.values.len());
            matrices.project(Matrix::M, [&nodal, &cotree], Symmetry::General, &mut triplets);
            matrices.project(Matrix::M, [&nodal; 2], Symmetry::Symmetric, &mut triplets);
            triplets.values[first..].iter_mut().for_each(|value| *value *= system.i_omega);
        }
    }
    triplets
}
