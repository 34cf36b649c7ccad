//! The condition number of step 2's matrix, from its distributed factors.

use std::collections::BTreeMap;

use cotree_linalg::{C64, DirectSolver, Layout, LinalgError, Symmetry, modulus};

use crate::discrete::assembled::VectorMatrix;
use crate::discrete::system::{Nodal, System};
use crate::discrete::tile_matrix::Triplets;
use crate::outcome::error::SolveError;
use crate::problem::settings::Formulation;
use crate::sweep::solver::Solver;

/// The paper's σ_art in S/m, which keeps γ above zero in a model with no conductor.
const ARTIFICIAL_CONDUCTIVITY: f64 = 1e-6;
/// The most columns of the inverse that the estimate tries; it seldom needs more than two.
const MOST_COLUMNS: usize = 5;

impl Solver<'_> {
    /// Estimates ‖A‖₁ ‖A⁻¹‖₁ for the matrix A of step 2 in this solver's formulation. It is infinite
    /// if A is singular. Collective.
    ///
    /// The gauge rows have the scales β and γ of the method's paper, so that the figure compares
    /// with the paper's; a solve scales them otherwise. The matrix is assembled and factorised,
    /// whichever linear solver is set. The estimate is a lower bound, and past 1e16 it may measure
    /// the rounding of the matrix and no longer the matrix.
    pub fn condition_number(&self, hertz: f64) -> Result<f64, SolveError> {
        let (discrete, formulation) = (&self.discrete, self.discrete.settings.formulation);
        discrete.discretisation.model.check_frequency(hertz)?;
        let system = System::new(discrete, hertz);
        // Rounding would hide that K G = 0 behind tiny pivots.
        if formulation == Formulation::Original && hertz == 0.0 && has_gradients(&system) {
            return Ok(f64::INFINITY);
        }
        let (matrix, triplets) = VectorMatrix::new(&system, formulation, paper_scales(&system));
        let layout = &matrix.unknowns.layout;
        let norm = largest_column_sum(layout, &triplets);
        match triplets.factorise(layout, Symmetry::General) {
            Err(LinalgError::Singular) => Ok(f64::INFINITY),
            factors => Ok(norm * inverse_norm(layout, &mut factors?)?),
        }
    }
}

/// Whether the edge space holds any gradient. Collective.
fn has_gradients(system: &System<'_>) -> bool {
    let basis = system.basis(Nodal::Gauge);
    system.space().comm().any(basis.is_free.contains(&true) || !basis.floating.is_empty())
}

/// For each local row of Gᵀ M(κ): β = 1 + ω in a conductor. Elsewhere κ = iωε, and the row becomes
/// that of Gᵀ M(ε) times γ = β (max σ + σ_art) / max ε, up to a phase.
fn paper_scales(system: &System<'_>) -> Vec<f64> {
    let (materials, omega) = (&system.coefficients, system.i_omega.im);
    let conductivity = materials.iter().map(|of| modulus(of.conductivity)).fold(0.0, f64::max);
    let permittivity = materials.iter().map(|of| of.permittivity.re).fold(0.0, f64::max);
    let beta = 1.0 + omega;
    let gamma = beta * (conductivity + ARTIFICIAL_CONDUCTIVITY) / permittivity;
    let scale = |conducts: bool| if conducts { beta } else { gamma / omega };

    let geometry = &system.model().problem().geometry;
    let mut scales =
        system.space().nodes.spread(|entity| {
            let mut bodies = geometry.bodies().at(entity).iter();
            scale(bodies.any(|&body| {
                modulus(materials[geometry.region_of(body as usize)].conductivity) > 0.0
            }))
        });
    // An island's indicator has its gradient in the materials round the island.
    let basis = system.basis(Nodal::Gauge);
    for indicator in &basis.floating {
        if let Some(anchor) = indicator.anchor {
            let outer = basis.islands.list[indicator.island].outer_kappa;
            scales[anchor] = scale(
                materials
                    .iter()
                    .any(|of| modulus(of.conductivity) > 0.0 && modulus(of.kappa) <= outer),
            );
        }
    }
    scales
}

/// ‖A‖₁. Repeated entries must be summed first, so each goes to the owner of its column. Collective.
fn largest_column_sum(layout: &Layout, triplets: &Triplets) -> f64 {
    let mut parcels: BTreeMap<usize, Vec<[u64; 4]>> = BTreeMap::new();
    for ((&row, &column), value) in
        triplets.rows.iter().zip(&triplets.columns).zip(&triplets.values)
    {
        let entry = [column, row, value.re.to_bits(), value.im.to_bits()];
        parcels.entry(layout.owner(column)).or_default().push(entry);
    }
    let received = layout.comm().exchange(parcels.into_iter().collect());
    let mut entries: Vec<_> = received.into_iter().flat_map(|(_, parcel)| parcel).collect();
    entries.sort_unstable_by_key(|&[column, row, ..]| (column, row));
    let value = |&[_, _, re, im]: &[u64; 4]| C64::new(f64::from_bits(re), f64::from_bits(im));
    let sums = entries.chunk_by(|a, b| a[0] == b[0]).map(|column| {
        let repeats = column.chunk_by(|a, b| a[1] == b[1]);
        repeats.map(|repeats| repeats.iter().map(value).sum::<C64>().norm()).sum()
    });
    let mut largest = [sums.fold(0.0, f64::max)];
    layout.comm().max(&mut largest);
    largest[0]
}

/// Hager's estimate of ‖A⁻¹‖₁: from the mean of all columns of the inverse, it climbs to the column
/// toward which the norm rises most steeply. Collective.
fn inverse_norm(layout: &Layout, factors: &mut DirectSolver) -> Result<f64, LinalgError> {
    let mut vector = vec![C64::from(1.0 / layout.global_len() as f64); layout.owned()];
    let mut best = 0.0;
    for tried in 0..=MOST_COLUMNS {
        factors.solve(&mut vector)?;
        let mut norm = [vector.iter().map(|entry| entry.norm()).sum::<f64>()];
        layout.comm().sum(&mut norm);
        if !norm[0].is_finite() {
            return Ok(f64::INFINITY);
        } else if norm[0] <= best {
            break;
        }
        best = norm[0];
        if tried < MOST_COLUMNS {
            // The gradient is A⁻ᴴ sign(y). Only its sizes matter, so the conjugate may move onto y.
            vector.iter_mut().for_each(|entry| *entry = C64::cis(-entry.arg()));
            factors.solve_transposed(&mut vector)?;
            let steepest = largest_entry(layout, &vector);
            for (local, entry) in vector.iter_mut().enumerate() {
                *entry = if layout.global(local) == steepest { C64::ONE } else { C64::ZERO };
            }
        }
    }
    Ok(best)
}

/// The global index of a vector's largest entry. Collective.
fn largest_entry(layout: &Layout, owned: &[C64]) -> u64 {
    let mut largest = [owned.iter().map(|entry| entry.norm()).fold(0.0, f64::max)];
    layout.comm().max(&mut largest);
    let local = owned.iter().position(|entry| entry.norm() == largest[0]);
    let mut index = [local.map_or(u64::MAX, |local| layout.global(local))];
    layout.comm().min(&mut index);
    index[0]
}

#[cfg(test)]
mod tests {
    use cotree_linalg::testing::on_ranks;

    use super::*;

    /// With 1 on the diagonal and −2i above it, column k of the inverse sums to 2^(k + 1) − 1.
    #[test]
    fn norms_of_a_bidiagonal_matrix_and_of_its_inverse() {
        on_ranks(&[1, 3], |comm| {
            let layout = Layout::new(comm, 12 / comm.size(), Vec::new());
            let mut triplets = Triplets::default();
            for row in (0..layout.owned()).map(|local| layout.global(local)) {
                // The repeats of the diagonal partly cancel.
                let entries = [(row, 5.0.into()), (row, (-4.0).into()), (row + 1, -2.0 * C64::I)];
                for (column, value) in entries.into_iter().filter(|(column, _)| *column < 12) {
                    triplets.rows.push(row);
                    triplets.columns.push(column);
                    triplets.values.push(value);
                }
            }
            assert_eq!(largest_column_sum(&layout, &triplets), 3.0);
            let mut factors = triplets.factorise(&layout, Symmetry::General).unwrap();
            assert!((inverse_norm(&layout, &mut factors).unwrap() - 4095.0).abs() < 1e-9);
        });
    }
}
