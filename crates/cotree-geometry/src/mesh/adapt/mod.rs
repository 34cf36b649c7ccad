//! Meshes that follow the physics and the error.
//!
//! In: [`Hints`] about the physics and, after a solve, each element's share of the error. Out: a
//! [`Refinement`], which makes the next mesh from the present one. `corners` tells singular edges
//! from smooth ones. `sizes` and `knots` serve patches, and `features` and `cells` serve native
//! cells. Both list the changes that they could make, and `choice` takes as many as are needed.

mod cells;
mod choice;
mod corners;
mod features;
mod hints;
mod knots;
mod sizes;

use cotree_spline::KnotVector;
use serde::{Deserialize, Serialize};

pub use self::choice::{Finer, Goal};
pub use self::hints::{BodyHints, Coil, Hints};
use super::Mesh;
use crate::Geometry;
use crate::cells::Cut;
use crate::error::{Result, refuse};
use crate::vector::grid;

/// The most rounds of cuts in a starting mesh of native cells. Each makes a skin's layer up to four
/// times thinner.
const MOST_ROUNDS: usize = 12;
/// A starting mesh of patches that is too large is tried again with elements this many times larger.
const COARSENING: f64 = 1.25;

/// The step from one mesh to the next. It can be stored, and gives the same mesh on any machine.
#[doc(hidden)]
#[derive(Debug, Clone, PartialEq)]
pub struct Refinement(Change);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
enum Change {
    /// The new degree of patches, and the inner knots of each direction class.
    Knots { degree: usize, classes: Vec<Vec<f64>> },
    /// The entities of the edges that get one degree more, and the cuts that follow.
    Cells { raised: Vec<u32>, cuts: Vec<Cut> },
}

impl Refinement {
    /// As bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_stdvec(&self.0).expect("memory can be written to")
    }

    /// The inverse of [`Refinement::to_bytes`]. [`Mesh::after`] checks the content.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        postcard::from_bytes(bytes).map(Self).or_else(|error| refuse!("it is damaged: {error}"))
    }
}

#[doc(hidden)]
impl Mesh {
    /// A mesh that follows the physics, with at most `most` edge functions if the geometry allows.
    /// Patches keep only this mesh's degree. Native cells must be the whole mesh, and are cut.
    pub fn starting(&self, geometry: &Geometry, hints: &Hints, most: u64) -> Result<Self> {
        let fits = |mesh: &Self| mesh.function_counts(geometry).1 <= most;
        if self.cells.is_some() {
            let mut mesh = self.clone();
            for _ in 0..MOST_ROUNDS {
                let Some(cuts) = cells::start(geometry, mesh.whole()?, hints) else { break };
                let Some(finer) = mesh.after(geometry, &cuts).ok().filter(fits) else { break };
                mesh = finer;
            }
            return Ok(mesh);
        }
        let with = |coarsening: f64| {
            self.after(geometry, &knots::start(geometry, hints, self.degree(), coarsening)?)
        };
        let (coarsest, mut coarsening) = (with(f64::INFINITY)?, 1.0);
        while fits(&coarsest) {
            if let Some(mesh) = with(coarsening).ok().filter(fits) {
                return Ok(mesh);
            }
            coarsening *= COARSENING;
        }
        Ok(coarsest)
    }

    /// The length of the list of errors that [`Mesh::toward`] takes: one for each element of each
    /// direction class, or three for each native cell.
    pub fn error_count(&self) -> usize {
        match self.cells() {
            Some(cells) => 3 * cells.total() as usize,
            None => self.classes.iter().map(|knots| knots.breaks().len() - 1).sum(),
        }
    }

    /// Turns the errors of some tiles, by element and direction, into entries of that list, each with
    /// its place. A patch's elements are listed with its first direction fastest.
    pub fn placed_errors<'a>(
        &self,
        geometry: &Geometry,
        tiles: impl Iterator<Item = (usize, &'a [[f64; 3]])>,
    ) -> Vec<(usize, f64)> {
        if self.cells.is_some() {
            return tiles.flat_map(|(cell, errors)| (3 * cell..).zip(errors[0])).collect();
        }
        let mut starts = vec![0];
        for knots in &self.classes {
            starts.push(starts[starts.len() - 1] + knots.breaks().len() - 1);
        }
        let mut sums = vec![0.0; self.error_count()];
        for (patch, errors) in tiles {
            let classes = [0, 1, 2].map(|d| geometry.topology().direction_class(patch, d));
            let counts = classes.map(|(class, _)| starts[class + 1] - starts[class]);
            for (index, errors) in grid(counts).zip(errors) {
                for (d, (class, against)) in classes.into_iter().enumerate() {
                    let place = if against { counts[d] - 1 - index[d] } else { index[d] };
                    sums[starts[class] + place] += errors[d];
                }
            }
        }
        sums.into_iter().enumerate().filter(|&(_, sum)| sum != 0.0).collect()
    }

    /// The cheapest finer mesh that is expected to meet the goal, or to come nearest; none if the
    /// goal's limit allows no change. Native cells must be the whole mesh.
    pub fn toward(
        &self,
        geometry: &Geometry,
        hints: &Hints,
        errors: &[f64],
        goal: &Goal,
    ) -> Result<Option<Finer>> {
        assert_eq!(errors.len(), self.error_count(), "each element needs an error");
        let total: f64 = errors.iter().sum();
        if !(total.is_finite() && total > 0.0) {
            refuse!("the estimate does not say where the error lies");
        }
        let errors: Vec<f64> = errors.iter().map(|error| error / total).collect();
        let refine = if self.cells.is_some() { cells::refine } else { knots::refine };
        refine(geometry, self, hints, &errors, goal)
    }

    /// The mesh that `refinement` makes from this one. Native cells must be the whole mesh.
    pub fn after(&self, geometry: &Geometry, refinement: &Refinement) -> Result<Self> {
        match &refinement.0 {
            Change::Knots { degree, classes } => {
                let classes = classes.iter().map(|inner| KnotVector::with_inner(*degree, inner));
                Self::from_class_knots(geometry, classes.collect::<std::result::Result<_, _>>()?)
            }
            Change::Cells { raised, cuts } => {
                let cells = self.whole()?;
                if !raised.iter().all(|&edge| cells.is_edge(edge.saturating_mul(2))) {
                    refuse!("a degree is raised on no edge of the mesh");
                }
                let mesh = self.clone().with_degrees(&cells::raised_degrees(cells, raised))?;
                if cuts.is_empty() {
                    return Ok(mesh);
                }
                Ok(Self::from_cells(mesh.whole()?.cut(cuts)?))
            }
        }
    }
}
