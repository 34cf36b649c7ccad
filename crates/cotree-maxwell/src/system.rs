//! The discrete problem: what all frequencies share, and what one of them adds.

use std::collections::HashSet;

use cotree_fem::{
    Numbering, Operators, PatchTensors, PatchWeights, Space, SpanningTree, TwinTransfer,
};
use cotree_linalg::C64;

use crate::material::{Coefficients, i_omega};
use crate::multigrid::has_flat_cells;
use crate::network::PortBasis;
use crate::potentials::Potentials;
use crate::sources::winding_load;
use crate::timings::{Phase, Timings};
use crate::{Discretisation, Material, Model, Settings};

/// A mass term is strong if (wavenumber × thickness)² is above this.
const STRONG_MASS: f64 = 4.0;

/// All that does not depend on the frequency.
pub(crate) struct Shared<'a> {
    pub(crate) discretisation: &'a Discretisation<'a>,
    pub(crate) settings: Settings,
    /// For each region.
    tensors: Vec<PatchTensors>,
    pub(crate) operators: Operators<'a>,
    pub(crate) transfer: TwinTransfer<'a>,
    pub(crate) tree: SpanningTree<'a>,
    /// For each local edge, whether it lies on a wall that is not magnetic.
    pub(crate) on_wall: Vec<bool>,
    /// For one ampere in each winding.
    pub(crate) winding_loads: Vec<Vec<C64>>,
    pub(crate) has_flat_cells: bool,
    pub(crate) timings: Timings,
}

impl<'a> Shared<'a> {
    /// Collective.
    pub(crate) fn new(discretisation: &'a Discretisation<'a>, settings: Settings) -> Self {
        let (space, model, timings) =
            (&discretisation.space, discretisation.model, Timings::default());
        let boundary = &model.boundary;
        let on_wall = space.edges.spread(|entity| boundary.piece_of[entity].is_some());
        let tree = timings.time(Phase::Tree, || {
            let roots = space
                .nodes
                .spread(|entity| boundary.piece_of[entity].filter(|_| boundary.is_root[entity]));
            SpanningTree::new(space, &roots, &on_wall, settings.tree_seed)
        });
        let tensors: Vec<_> = model.problem().materials.iter().map(Material::tensors).collect();
        let (operators, transfer) = timings.time(Phase::Operators, || {
            let of_patches: Vec<_> =
                discretisation.regions().map(|region| &tensors[region]).collect();
            (Operators::new(space, &of_patches), TwinTransfer::new(space))
        });
        let winding_loads = timings.time(Phase::Sources, || {
            model
                .problem()
                .windings
                .iter()
                .map(|winding| winding_load(discretisation, winding))
                .collect()
        });
        Self {
            discretisation,
            settings,
            tensors,
            operators,
            transfer,
            tree,
            on_wall,
            winding_loads,
            has_flat_cells: has_flat_cells(model),
            timings,
        }
    }

    /// For each local patch.
    pub(crate) fn patch_tensors(&self) -> impl Iterator<Item = &PatchTensors> {
        self.discretisation.regions().map(|region| &self.tensors[region])
    }

    /// The weights of each local patch, from those of its region's coefficients.
    pub(crate) fn weights(
        &self,
        coefficients: &[Coefficients],
        of: impl Fn(&Coefficients) -> PatchWeights,
    ) -> Vec<PatchWeights> {
        self.discretisation.regions().map(|region| of(&coefficients[region])).collect()
    }
}

/// One of the two nodal spaces.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Nodal {
    /// The space of step 1.
    Scalar,
    /// The potentials whose gradients lie in the edge space; they test the gauge.
    Gauge,
}

/// The problem at one frequency: W = K + iωM(κ).
pub(crate) struct System<'a> {
    pub(crate) shared: &'a Shared<'a>,
    pub(crate) hertz: f64,
    pub(crate) i_omega: C64,
    /// For each region.
    pub(crate) coefficients: Vec<Coefficients>,
    /// Of K(ν) and M(κ), for each local patch.
    pub(crate) weights: Vec<PatchWeights>,
    pub(crate) ports: PortBasis,
    scalar: Potentials<'a>,
    /// None where it is the space of step 1, as it is with insulating walls.
    gauge: Option<Potentials<'a>>,
}

impl<'a> System<'a> {
    /// Collective.
    pub(crate) fn new(shared: &'a Shared<'a>, hertz: f64) -> Self {
        let (discretisation, model) = (shared.discretisation, shared.discretisation.model);
        let (coefficients, i_omega) = (model.coefficients(hertz), i_omega(hertz));
        let weights = shared.weights(&coefficients, |material| material.weights(1.0, i_omega));
        let scalar = Potentials::new(discretisation, &model.boundary.scalar, hertz);
        let gauge = Some(Potentials::new(discretisation, &model.boundary.gauge, hertz))
            .filter(|gauge| !gauge.same_as(&scalar));
        let ports = PortBasis::new(model, &scalar.islands, hertz);
        Self { shared, hertz, i_omega, coefficients, weights, ports, scalar, gauge }
    }

    pub(crate) fn model(&self) -> &'a Model {
        self.shared.discretisation.model
    }

    pub(crate) fn space(&self) -> &'a Space {
        &self.shared.discretisation.space
    }

    /// The coefficients of a local patch.
    pub(crate) fn material(&self, local: usize) -> &Coefficients {
        &self.coefficients
            [self.model().problem().geometry.region_of(self.space().patches()[local].id)]
    }

    /// The least |ν| of any region.
    pub(crate) fn least_reluctivity(&self) -> f64 {
        self.coefficients.iter().map(|of| of.reluctivity.norm()).fold(f64::INFINITY, f64::min)
    }

    /// Whether the mass term of W outweighs the curl-curl term across some patch. Collective.
    pub(crate) fn has_strong_mass(&self) -> bool {
        let (patches, own) = (self.model().problem().geometry.patches(), self.space().patches());
        let is_strong = |local: usize| {
            let (mut lengths, material) = (patches[own[local].id].lengths(), self.material(local));
            lengths.sort_by(f64::total_cmp);
            let squared_wavenumber = (self.i_omega * material.kappa / material.reluctivity).norm();
            squared_wavenumber * lengths[0] * lengths[1] > STRONG_MASS
        };
        self.space().comm().any((0..own.len()).any(is_strong))
    }

    /// 0 or 1; the two spaces have one number if they are the same.
    pub(crate) fn number(&self, nodal: Nodal) -> usize {
        usize::from(nodal == Nodal::Gauge && self.gauge.is_some())
    }

    pub(crate) fn basis(&self, nodal: Nodal) -> &Potentials<'a> {
        self.gauge.as_ref().filter(|_| nodal == Nodal::Gauge).unwrap_or(&self.scalar)
    }

    /// Sets `load` to M `field`. Collective.
    pub(crate) fn mass(&self, field: &[C64], load: &mut [C64]) {
        self.shared.operators.apply(&self.scaled_weights(C64::ZERO, C64::ONE), field, load);
    }

    /// Sets the loads to K `field` and M `field`. Collective.
    pub(crate) fn curl_and_mass(&self, field: &[C64], curl: &mut [C64], mass: &mut [C64]) {
        self.shared.operators.apply(&self.scaled_weights(C64::ONE, C64::ZERO), field, curl);
        self.mass(field, mass);
    }

    /// The weights of `curl` · K + `mass` · M.
    pub(crate) fn scaled_weights(&self, curl: C64, mass: C64) -> Vec<PatchWeights> {
        self.weights.iter().map(|weights| weights.scaled(curl, mass)).collect()
    }

    /// For each local coefficient, `of_region` of the best conducting region that it touches.
    pub(crate) fn spread_best<T: Clone>(
        &self,
        numbering: &Numbering,
        of_region: impl Fn(usize) -> T,
    ) -> Vec<T> {
        let geometry = &self.model().problem().geometry;
        let sizes: Vec<f64> =
            self.coefficients.iter().map(|material| material.kappa.norm()).collect();
        numbering.spread(|entity| {
            let regions = geometry
                .topology()
                .patches_at(entity)
                .iter()
                .map(|&patch| geometry.region_of(patch as usize));
            of_region(
                regions
                    .max_by(|&a, &b| sizes[a].total_cmp(&sizes[b]))
                    .expect("an entity has a patch"),
            )
        })
    }

    /// For each local row of a nodal space, one over the |κ| that it carries.
    pub(crate) fn row_scales(&self, nodal: Nodal) -> Vec<f64> {
        let basis = self.basis(nodal);
        let mut scales = self.spread_best(&self.space().nodes, |region| {
            1.0 / self.coefficients[region].kappa.norm()
        });
        for indicator in &basis.floating {
            if let Some(slot) = indicator.slot {
                scales[slot] = 1.0 / basis.islands.list[indicator.island].outer_kappa;
            }
        }
        scales
    }

    /// The local edges of all patches that are several skin depths thick.
    pub(crate) fn shielded_edges(&self) -> Vec<bool> {
        let problem = self.model().problem();
        let depths: Vec<f64> =
            problem.materials.iter().map(|material| material.skin_depth(self.hertz)).collect();
        let is_thick = |patch: usize| {
            let depth = depths[problem.geometry.region_of(patch)];
            depth.is_finite()
                && problem.geometry.patches()[patch]
                    .lengths()
                    .iter()
                    .all(|length| *length > 3.0 * depth)
        };
        let thick: HashSet<usize> =
            (0..problem.geometry.patches().len()).filter(|&patch| is_thick(patch)).collect();
        let topology = problem.geometry.topology();
        self.space().edges.spread(|entity| {
            topology.patches_at(entity).iter().any(|&patch| thick.contains(&(patch as usize)))
        })
    }
}

/// The sum over this rank's owned entries of `left` times `right`, with no conjugate.
pub(crate) fn owned_dot(numbering: &Numbering, left: &[C64], right: &[C64]) -> C64 {
    left[..numbering.layout().owned()].iter().zip(right).map(|(left, right)| left * right).sum()
}

/// The Euclidean norm of a distributed vector. Collective.
pub(crate) fn norm(numbering: &Numbering, entries: impl IntoIterator<Item = C64>) -> f64 {
    let mut square = [entries
        .into_iter()
        .take(numbering.layout().owned())
        .map(|entry| entry.norm_sqr())
        .sum::<f64>()];
    numbering.layout().comm().sum(&mut square);
    square[0].sqrt()
}

pub(crate) fn add_scaled(sum: &mut [C64], factor: C64, addend: &[C64]) {
    sum.iter_mut().zip(addend).for_each(|(sum, addend)| *sum += factor * addend);
}
