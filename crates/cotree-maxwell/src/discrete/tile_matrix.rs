//! One tile's matrices, and their entries in a matrix of other unknowns.

use std::collections::HashMap;

use cotree_fem::{Entry, Space, Weights};
use cotree_linalg::{C64, DirectSolver, Layout, LinalgError, Symmetry};

use crate::discrete::system::System;
use crate::problem::material::Material;

/// The global unknowns that make up one edge function's coefficient, each with its factor.
pub(crate) type Terms = Vec<(u64, f64)>;

/// This rank's entries of a sparse matrix; repeats add up.
#[derive(Default)]
pub(crate) struct Triplets {
    pub(crate) rows: Vec<u64>,
    pub(crate) columns: Vec<u64>,
    pub(crate) values: Vec<C64>,
}

impl Triplets {
    /// A symmetric matrix must have only its lower triangle here. Collective.
    pub(crate) fn factorise(
        self,
        layout: &Layout,
        symmetry: Symmetry,
    ) -> Result<DirectSolver, LinalgError> {
        let Self { rows, columns, values } = self;
        let mut solver = DirectSolver::analyse(layout, symmetry, &rows, &columns)?;
        drop((rows, columns));
        solver.factorise(&values)?;
        Ok(solver)
    }
}

/// One of the two matrices of a [`TileMatrices`].
#[derive(Clone, Copy)]
pub(crate) enum Matrix {
    W,
    M,
}

/// One tile's W and M by rows, with the signs of the shared edges. They include its sheets and wires, and
/// repeats add up.
pub(crate) struct TileMatrices(Vec<Vec<(usize, [C64; 2])>>);

impl TileMatrices {
    /// Between the places of the tile that are `wanted`. `regularisation` gives what to add to an entry of W.
    pub(crate) fn new(
        system: &System<'_>,
        tile: usize,
        wanted: &[bool],
        regularisation: impl Fn(&Entry) -> C64,
    ) -> Self {
        Self::weighted(system, tile, &system.weights, wanted, regularisation)
    }

    /// With other weights than those of the system, for each medium.
    pub(crate) fn weighted(
        system: &System<'_>,
        tile: usize,
        of_media: &[Weights],
        wanted: &[bool],
        regularisation: impl Fn(&Entry) -> C64,
    ) -> Self {
        let (map, region) =
            (system.space().edges.map(tile), system.discrete.discretisation.region(tile));
        let (mut rows, weights) = (vec![Vec::new(); map.len()], of_media[region]);
        for (unit, tensors) in system.discrete.tensors[region].parts(weights.stretch) {
            let weights = weights.scaled(unit, unit);
            system.space().each_entry(tile, &tensors, wanted, |entry| {
                let sign = map[entry.row].sign() * map[entry.column].sign();
                let mass = weights.mass[0] * entry.mass[0] + weights.mass[1] * entry.mass[1];
                let w = entry.curl * weights.curl
                    + system.i_omega * mass
                    + unit * regularisation(&entry);
                rows[entry.row].push((entry.column, [sign * w, sign * mass]));
            });
        }
        for face in system.sheets().of_tile(tile) {
            let weight = face.thickness * of_media[face.medium].mass[0];
            for &(places, value) in &face.entries {
                let [row, column] = places.map(|place| place as usize);
                if wanted[row] && wanted[column] {
                    let mass = weight * (value * map[row].sign() * map[column].sign());
                    rows[row].push((column, [system.i_omega * mass, mass]));
                }
            }
        }
        for (place, term) in system.discrete.operators.curl_terms() {
            term.each_entry(tile, |row, column, value| {
                if wanted[row] && wanted[column] {
                    let curl =
                        of_media[place].curl * (value * map[row].sign() * map[column].sign());
                    rows[row].push((column, [curl, C64::ZERO]));
                }
            });
        }
        Self(rows)
    }

    /// With the plain mass matrix as M, and no W.
    pub(crate) fn unit_mass(space: &Space, tile: usize, wanted: &[bool]) -> Self {
        let (map, mut rows) = (space.edges.map(tile), vec![Vec::new(); wanted.len()]);
        space.each_entry(tile, &Material::default().tensors(), wanted, |entry| {
            let mass = map[entry.row].sign() * map[entry.column].sign() * entry.mass[0];
            rows[entry.row].push((entry.column, [C64::ZERO, mass.into()]));
        });
        Self(rows)
    }

    /// Adds testsᵀ · matrix · trials, or only its lower triangle if the whole is symmetric.
    pub(crate) fn project(
        &self,
        matrix: Matrix,
        [tests, trials]: [&[Terms]; 2],
        symmetry: Symmetry,
        triplets: &mut Triplets,
    ) {
        // The tile's columns get consecutive numbers, so that a row can be summed in a plain array.
        let (mut numbers, mut columns) = (HashMap::new(), Vec::new());
        let mut compact = |&(column, factor): &(u64, f64)| {
            let number = *numbers.entry(column).or_insert(columns.len());
            columns.extend((number == columns.len()).then_some(column));
            (number, factor)
        };
        let trials: Vec<Vec<_>> =
            trials.iter().map(|terms| terms.iter().map(&mut compact).collect()).collect();
        let by_place = tests.iter().enumerate();
        let mut by_row: Vec<_> = by_place
            .flat_map(|(place, terms)| terms.iter().map(move |&term| (term, place)))
            .collect();
        by_row.sort_by_key(|&((row, _), _)| row);

        let (mut sums, mut touched) = (vec![None; columns.len()], Vec::new());
        for parts in by_row.chunk_by(|a, b| a.0.0 == b.0.0) {
            let row = parts[0].0.0;
            for &((_, test), place) in parts {
                for (other, values) in
                    self.0[place].iter().filter(|(_, of)| of[matrix as usize] != C64::ZERO)
                {
                    for &(column, trial) in &trials[*other] {
                        let sum = sums[column].get_or_insert_with(|| {
                            touched.push(column);
                            C64::ZERO
                        });
                        *sum += test * trial * values[matrix as usize];
                    }
                }
            }
            for column in touched.drain(..) {
                let sum = sums[column].take();
                if symmetry == Symmetry::General || columns[column] <= row {
                    triplets.rows.push(row);
                    triplets.columns.push(columns[column]);
                    triplets.values.extend(sum);
                }
            }
        }
    }
}

/// The symmetric matrix between the unknowns that `terms` gives for each local edge, as its lower
/// triangle. Tiles with no unknown cost nothing.
pub(crate) fn symmetric_matrix(
    system: &System<'_>,
    matrix: Matrix,
    terms: impl Fn(usize) -> Terms,
    regularisation: impl Fn(usize, &Entry) -> C64,
) -> Triplets {
    let mut triplets = Triplets::default();
    for tile in 0..system.space().tile_count() {
        let of_places: Vec<Terms> =
            system.space().edges.map(tile).iter().map(|edge| terms(edge.index())).collect();
        let wanted: Vec<bool> = of_places.iter().map(|terms| !terms.is_empty()).collect();
        if wanted.contains(&true) {
            let matrices =
                TileMatrices::new(system, tile, &wanted, |entry| regularisation(tile, entry));
            matrices.project(matrix, [&of_places; 2], Symmetry::Symmetric, &mut triplets);
        }
    }
    triplets
}
