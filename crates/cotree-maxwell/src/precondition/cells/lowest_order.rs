//! The multigrid stages for the lowest-order functions of native cells.

use cotree_fem::{CellSpace, Form, Sheets, Weights, WhitneySpace};
use cotree_linalg::{C64, Layout, LinalgError, Multigrid, MultigridOptions};

use crate::discrete::island_basis::IslandBasis;
use crate::discrete::system::System;
use crate::precondition::cells::smoother::real_terms;
use crate::precondition::components::ComponentCycle;
use crate::precondition::island_multigrid::{IslandMultigrid, turn_back};
use crate::precondition::matrix_builder::MatrixBuilder;
use crate::precondition::stages::{Stage, Stages};
use crate::precondition::turned::Turned;

/// The options of both nodal multigrids. The vertices are so few beside the higher functions that the
/// full hierarchy and a second relaxation cost next to nothing.
fn nodal_options() -> MultigridOptions {
    MultigridOptions {
        max_row_sum: 0.9,
        aggressive_levels: 0,
        relaxations: 2,
        ..MultigridOptions::default()
    }
}

/// One multigrid cycle on the vertices and the islands' indicators.
pub(crate) struct VertexStage<'a> {
    low: &'a WhitneySpace,
    multigrid: IslandMultigrid,
    vectors: [Vec<C64>; 2],
}

impl<'a> VertexStage<'a> {
    /// Collective.
    pub(crate) fn new(
        system: &System<'_>,
        low: &'a WhitneySpace,
        basis: &IslandBasis<'_>,
    ) -> Result<Self, LinalgError> {
        let on_vertices =
            IslandBasis::new(low.space(), basis.equipotentials, basis.islands.clone());
        let multigrid = IslandMultigrid::new(system, &on_vertices, low, &nodal_options())?;
        Ok(Self { low, multigrid, vectors: [(); 2].map(|()| low.space().nodes.zeros()) })
    }
}

impl Stage for VertexStage<'_> {
    fn solve(&mut self, load: &[C64], field: &mut [C64]) -> Result<(), LinalgError> {
        let [rows, potential] = &mut self.vectors;
        self.low.restrict(Form::Nodal, load, rows);
        self.multigrid.solve(rows, potential);
        self.low.prolong(Form::Nodal, potential, field);
        Ok(())
    }
}

/// Hiptmair and Xu's cycle on the Whitney functions: Gauss–Seidel on the edges, before and after a
/// multigrid cycle on the Cartesian components.
pub(crate) struct WhitneyStage<'a> {
    low: &'a WhitneySpace,
    sheets: &'a Sheets,
    stages: Stages<'a>,
    /// The weights of −W for each medium, with no mass term where `has_mass` is false.
    weights: Vec<Weights>,
    vectors: [Vec<C64>; 3],
}

impl<'a> WhitneyStage<'a> {
    /// Collective.
    pub(crate) fn new(
        system: &System<'a>,
        low: &'a WhitneySpace,
        has_mass: &[bool],
    ) -> Result<Self, LinalgError> {
        let mut stages = Stages::default();
        let relaxation = stages.push(EdgeRelaxation::new(system, low.space(), has_mass)?);
        let cycle = ComponentCycle::new(system, low, &nodal_options())?;
        // Stretched cells are solved exactly, so the mean phase will do.
        let edges = &low.space().edges;
        stages.push(Turned::new(
            system,
            edges,
            |tile| vec![1.0 / 3.0; edges.map(tile).len()],
            cycle,
        ));
        stages.repeat([relaxation]);
        let negated = |(weights, &has_mass): (&Weights, &bool)| {
            weights.scaled(-C64::ONE, if has_mass { -system.i_omega } else { C64::ZERO })
        };
        let weights = system.weights.iter().zip(has_mass).map(negated).collect();
        Ok(Self {
            low,
            sheets: system.sheets(),
            stages,
            weights,
            vectors: [(); 3].map(|()| low.space().edges.zeros()),
        })
    }
}

impl Stage for WhitneyStage<'_> {
    fn solve(&mut self, load: &[C64], field: &mut [C64]) -> Result<(), LinalgError> {
        let [rows, answer, scratch] = &mut self.vectors;
        self.low.restrict(Form::Edge, load, rows);
        self.stages.solve(rows, answer, scratch, |field, rows| {
            self.low.add(&self.weights, field, rows);
            self.sheets.add(&self.low.space().edges, &self.weights, field, rows);
        });
        self.low.prolong(Form::Edge, answer, field);
        self.stages.take_failure()
    }
}

impl Stage for ComponentCycle<'_> {
    fn solve(&mut self, load: &[C64], field: &mut [C64]) -> Result<(), LinalgError> {
        field.copy_from_slice(load);
        ComponentCycle::solve(self, field);
        Ok(())
    }
}

/// Symmetric Gauss–Seidel on the real matrix of |ν| and |κ|, between the Whitney functions.
struct EdgeRelaxation {
    layout: Layout,
    relaxation: Multigrid,
    /// For each row, the factor of modulus one that makes the diagonal entry of the complex matrix
    /// real and positive. A load is multiplied by these before the real matrix is relaxed.
    phases: Vec<C64>,
    turned: Vec<C64>,
}

impl EdgeRelaxation {
    fn new(system: &System<'_>, space: &CellSpace, has_mass: &[bool]) -> Result<Self, LinalgError> {
        let (edges, layout) = (&space.edges, space.edges.layout());
        let on_wall = edges.spread(|entity| system.model().boundary.piece_of[entity].is_some());
        let (mut rows, mut diagonal) = (MatrixBuilder::default(), edges.zeros());
        for tile in 0..space.cells().len() {
            let map = edges.map(tile);
            let places: Vec<usize> =
                (0..map.len()).filter(|&place| !on_wall[map[place].index()]).collect();
            let terms = real_terms(system, space, tile, &places, has_mass);
            for (k, edge) in places.iter().map(|&place| map[place]).enumerate() {
                let entries = (k * places.len()..).zip(&places).map(|(at, &place)| {
                    let value: f64 = terms.iter().map(|(_, matrix)| matrix[at]).sum();
                    (map[place].index(), edge.sign() * map[place].sign() * value)
                });
                rows.push(edge.index(), entries);
                diagonal[edge.index()] += terms
                    .iter()
                    .map(|(phase, matrix)| phase * matrix[k * places.len() + k])
                    .sum::<C64>();
            }
        }
        edges.add_ghosts(&mut diagonal);
        let options = MultigridOptions { max_levels: 1, ..MultigridOptions::default() };
        let relaxation =
            Multigrid::new(layout, rows.into_matrix(layout.len()), &[], None, &options)?;
        let phases = diagonal.into_iter().map(turn_back).collect();
        Ok(Self { layout: layout.clone(), relaxation, phases, turned: edges.zeros() })
    }
}

impl Stage for EdgeRelaxation {
    fn solve(&mut self, load: &[C64], field: &mut [C64]) -> Result<(), LinalgError> {
        for ((turned, load), phase) in self.turned.iter_mut().zip(load).zip(&self.phases) {
            *turned = load * phase;
        }
        self.relaxation.cycle(self.turned.as_chunks::<1>().0, field.as_chunks_mut::<1>().0);
        self.layout.update_ghosts(field);
        Ok(())
    }
}
