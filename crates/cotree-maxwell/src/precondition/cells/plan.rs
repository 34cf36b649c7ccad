//! Which stages precondition native cells, and in what order.
//!
//! Both operators get the same sequence: the smoother on the higher functions, the multigrid on the
//! lowest-order ones, the exact solve, and the smoother again. A mesh that is mostly of badly shaped
//! cells gets the stages of [`whole`](super::whole) instead.

use std::cell::OnceCell;

use cotree_fem::{CellSpace, Form, WhitneySpace};
use cotree_linalg::{LinalgError, modulus};

use crate::discrete::assembled::ScalarFactors;
use crate::discrete::symmetric_form::heavy_regions;
use crate::discrete::system::{Nodal, System};
use crate::discrete::unknowns::count_owned;
use crate::precondition::cells::coarse::{bundles, vertex_clusters};
use crate::precondition::cells::lowest_order::{VertexStage, WhitneyStage};
use crate::precondition::cells::shapes::{WORST_ASPECTS, aspects, functions_of, worst_cells};
use crate::precondition::cells::smoother::{Smoother, SmootherStage};
use crate::precondition::cells::whole::{WholeStages, is_factorised_whole};
use crate::precondition::exact::{VectorFactors, in_tiles};
use crate::precondition::stages::{Stages, Strength, VectorStages};

/// The most edge functions of those cells, counted cell by cell, under each strength. More would serve
/// larger meshes of thin cells without a stall, but the factors could then outgrow the memory.
pub(crate) const MOST_EXACT_FUNCTIONS: [u64; 2] = [1_500_000, 6_000_000];
/// For each strength, the coarse problem has about this factor times √n unknowns, where n is the
/// number of the mesh's edges. Its factorisation then grows no faster than the mesh. A larger
/// factor saves iterations under a skin effect, and makes the factorisation cost more.
const COARSE_UNKNOWNS_A_ROOT: [f64; 2] = [25.0, 150.0];

/// From this degree on the smoother makes two passes on each side. They take as much time as the
/// iterations that they save, but keep GMRES from restarting.
const HIGH_DEGREE: usize = 4;
/// The dampings of one pass, and of two. Both sets damp every error whose eigenvalue under the
/// smoother is below 3.3. Larger dampings work faster on the
/// small eigenvalues, but amplify the large ones.
const DAMPINGS: [&[f64]; 2] = [&[0.6], &[0.36, 0.9]];

/// What the stages on native cells keep from one frequency to the next.
pub(crate) struct CellPreconditioner<'a> {
    space: &'a CellSpace,
    low: OnceCell<WhitneySpace>,
    whole: OnceCell<WholeStages>,
    /// For each tile.
    aspects: Vec<f32>,
}

impl<'a> CellPreconditioner<'a> {
    pub(crate) fn new(space: &'a CellSpace) -> Self {
        Self { space, low: OnceCell::new(), whole: OnceCell::new(), aspects: aspects(space) }
    }

    /// Collective.
    fn low(&self, system: &System<'_>) -> &WhitneySpace {
        let regions = system.model().problem().materials.len();
        self.low.get_or_init(|| WhitneySpace::new(self.space, &system.discrete.tensors[..regions]))
    }

    /// Collective.
    fn whole(&self, system: &System<'_>) -> Option<&WholeStages> {
        if self.has_strong_stages(system) {
            self.forget();
            return None;
        }
        Some(self.whole.get_or_init(|| WholeStages::new(system.model(), self.space)))
    }

    /// Nothing is stronger than factors of the whole mesh, but the direct solver.
    pub(crate) fn has_strong_stages(&self, system: &System<'_>) -> bool {
        !is_factorised_whole(system.model(), self.space.cells(), system.hertz)
    }

    /// Frees the factors that are kept for later frequencies. Collective.
    pub(crate) fn forget(&self) {
        self.whole.get().into_iter().for_each(WholeStages::forget);
    }

    /// For each tile, whether all its functions are solved for exactly. Collective.
    fn bad_cells(&self, system: &System<'_>, strength: Strength) -> Vec<bool> {
        let level = strength as usize;
        // The smoother's real blocks are a poor match for a stretched cell, so that counts as a bad one.
        // It is the first to be left out if there are too many.
        let aspect = |(tile, &aspect): (usize, &f32)| match system.weights[self.space.region(tile)]
            .stretch
        {
            Some(_) => aspect.max(WORST_ASPECTS[0].next_up()),
            None => aspect,
        };
        let aspects: Vec<f32> = self.aspects.iter().enumerate().map(aspect).collect();
        worst_cells(self.space, &aspects, WORST_ASPECTS[level], MOST_EXACT_FUNCTIONS[level])
    }

    /// Collective.
    pub(crate) fn scalar_stages<'s>(
        &'s self,
        system: &'s System<'s>,
        nodal: Nodal,
        strength: Strength,
    ) -> Result<Stages<'s>, LinalgError> {
        if let Some(whole) = self.whole(system) {
            return whole.scalar_stages(system, self.space, nodal);
        }
        let (is_bad, basis) = (self.bad_cells(system, strength), system.basis(nodal));
        smoothed(
            system,
            || Smoother::nodal(system, self.space, basis),
            |stages| {
                stages.push(VertexStage::new(system, self.low(system), basis)?);
                if self.space.comm().any(is_bad.contains(&true)) {
                    let in_bad = in_tiles(system, Form::Nodal, |tile| is_bad[tile]);
                    stages.push(ScalarFactors::new(system, nodal, |node| in_bad[node])?);
                }
                Ok(())
            },
        )
    }

    /// Collective.
    pub(crate) fn vector_stages<'s>(
        &'s self,
        system: &'s System<'s>,
        strength: Strength,
    ) -> Result<VectorStages<'s>, LinalgError> {
        if let Some(whole) = self.whole(system) {
            let stages = whole.vector_stages(system, self.space)?;
            return Ok(VectorStages {
                stages,
                gauge_passes: 1,
                masses: self.masses(system),
                reach_all: true,
            });
        }
        // In a light region the scalar stages handle the gradients, and the blocks leave them out.
        let has_mass = heavy_regions(system.model(), system.hertz);
        let stages = smoothed(
            system,
            || Smoother::edge(system, self.space, &has_mass),
            |stages| {
                stages.push(WhitneyStage::new(system, self.low(system), &has_mass)?);
                stages.push(self.vector_factors(system, strength, &has_mass)?);
                Ok(())
            },
        )?;
        Ok(VectorStages { stages, gauge_passes: 1, masses: self.masses(system), reach_all: false })
    }

    /// The exact solve for W, on the functions of the badly shaped cells and of the sheets that shield, and on the coarse
    /// problem's bundles. It includes a bad cell's gradient functions only if `has_mass` is set for
    /// one of the cell's media, and otherwise leaves them to the scalar stages. Collective.
    fn vector_factors(
        &self,
        system: &System<'_>,
        strength: Strength,
        has_mass: &[bool],
    ) -> Result<VectorFactors, LinalgError> {
        let is_bad = self.bad_cells(system, strength);
        let [nodes_in_bad, in_bad] =
            [Form::Nodal, Form::Edge].map(|form| in_tiles(system, form, |tile| is_bad[tile]));
        let in_cells = functions_of(system, |tile| is_bad[tile], has_mass);
        let [nodes_on_shield, on_shield] =
            on_shields(system, MOST_EXACT_FUNCTIONS[strength as usize]);
        let is_single = |form, index: usize| {
            let on_shield = if form == Form::Nodal { &nodes_on_shield } else { &on_shield };
            on_shield[index] || in_cells(form, index)
        };

        let low = self.low(system);
        let edges = low.space().edges.layout().global_len() as f64;
        let cluster_size = edges.sqrt() / COARSE_UNKNOWNS_A_ROOT[strength as usize];
        let is_alone: Vec<bool> =
            low.places(Form::Nodal).iter().map(|&node| nodes_in_bad[node as usize]).collect();
        let cluster_of = vertex_clusters(system, low, cluster_size, &is_alone);
        let bundles = bundles(system, low, &cluster_of, |edge| in_bad[edge] || on_shield[edge]);
        VectorFactors::new(system, is_single, bundles)
    }

    /// See [`VectorStages::masses`]. Collective.
    fn masses(&self, system: &System<'_>) -> Vec<f64> {
        let edges = &self.space.edges;
        let mut masses = vec![0.0; edges.layout().len()];
        for tile in 0..self.space.cells().len() {
            let diagonal = self.space.mass_diagonal(tile, &system.material(tile).kappa_size);
            for (edge, mass) in edges.map(tile).iter().zip(diagonal) {
                masses[edge.index()] += system.i_omega.im * mass;
            }
        }
        for face in system.sheets().faces() {
            let density =
                face.thickness * (system.i_omega * system.coefficients[face.medium].kappa).norm();
            for ([row, _], value) in face.entries.iter().filter(|([row, column], _)| row == column)
            {
                masses[edges.map(face.tile)[*row as usize].index()] += density * value;
            }
        }
        edges.layout().reduce_ghosts(&mut masses, |a, b| a + b);
        masses
    }
}

/// For each local node and edge, whether it lies on a sheet whose mass term outweighs the curl-curl term across
/// a typical cell. The smoother is slow on such a sheet, and a surface is cheap to factorise. There are
/// none if they would have more than `most` edges. Collective.
fn on_shields(system: &System<'_>, most: u64) -> [Vec<bool>; 2] {
    let (parts, space) = (system.model().parts(), system.space());
    let shields = |part: usize| {
        let material = &system.coefficients[parts.medium(part)];
        let mass = modulus(system.i_omega * material.kappa) * parts.sheets.thickness;
        parts.face(part).is_some() && mass * system.typical_length() > modulus(material.reluctivity)
    };
    let on_shield = |entity| !parts.sheets.faces.is_empty() && parts.at(entity).any(shields);
    let mut count = [count_owned(space.edges.layout(), &space.edges.spread(on_shield)) as u64];
    space.comm().sum(&mut count);
    [&space.nodes, &space.edges].map(|of| of.spread(|entity| count[0] <= most && on_shield(entity)))
}

/// Puts passes of the smoother round the stages that `middle` adds. Degree 1 has nothing to smooth.
fn smoothed<'s>(
    system: &System<'_>,
    smoother: impl FnOnce() -> Smoother<'s>,
    middle: impl FnOnce(&mut Stages<'s>) -> Result<(), LinalgError>,
) -> Result<Stages<'s>, LinalgError> {
    let mut stages = Stages::default();
    let degree = system.model().problem().mesh.degree();
    let mut passes = Vec::new();
    if degree > 1 {
        let smoother =
            SmootherStage::each(smoother(), DAMPINGS[usize::from(degree >= HIGH_DEGREE)]);
        passes.extend(smoother.into_iter().map(|pass| stages.push(pass)));
    }
    middle(&mut stages)?;
    stages.repeat(passes);
    Ok(stages)
}
