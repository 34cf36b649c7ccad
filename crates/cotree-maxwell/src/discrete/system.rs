//! The discrete equations at one frequency.

use cotree_fem::{Numbering, SheetFace, Sheets, Space, Weights};
use cotree_geometry::vector::distance;
use cotree_linalg::{C64, modulus};

use crate::discrete::discrete_model::DiscreteModel;
use crate::discrete::island_basis::IslandBasis;
use crate::model::checked::Model;
use crate::model::islands::Islands;
use crate::ports::modes::PortModes;
use crate::problem::material::{Coefficients, i_omega};

/// The mass term of W counts as strong in a body if (wavenumber × thickness)² is above this, which is a
/// thickness of about one and a half skin depths. The preconditioner then repeats stages, which saves
/// iterations under a skin effect and only costs time without one.
const STRONG_MASS: f64 = 4.0;

/// A conductor this many skin depths thick has almost no field inside, so a solve starts from E = 0
/// there. In a thinner one that is a worse start than A = 0.
const SHIELDING_DEPTHS: f64 = 3.0;

/// One of the two nodal spaces. They differ where a wall fixes φ and A in different ways.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Nodal {
    /// The space of step 1.
    Scalar,
    /// The potentials whose gradients lie in the edge space; they test the gauge.
    Gauge,
}

/// The problem at one frequency: W = K + iωM(κ).
pub(crate) struct System<'a> {
    pub(crate) discrete: &'a DiscreteModel<'a>,
    pub(crate) hertz: f64,
    pub(crate) i_omega: C64,
    /// For each medium. Beyond the turn of the outer layers they have the stretch's mean phase, which
    /// is all that the preconditioner's cycles see of it.
    pub(crate) coefficients: Vec<Coefficients>,
    /// Of K(ν) and M(κ), for each medium and then for each wire.
    pub(crate) weights: Vec<Weights>,
    pub(crate) ports: PortModes,
    /// Whether its solutions will join the basis of a reduced model.
    pub(crate) is_for_basis: bool,
    scalar: IslandBasis<'a>,
    /// None where it is the space of step 1, as it is with insulating walls.
    gauge: Option<IslandBasis<'a>>,
}

impl<'a> System<'a> {
    /// Collective.
    pub(crate) fn new(discrete: &'a DiscreteModel<'a>, hertz: f64) -> Self {
        let (discretisation, model) = (discrete.discretisation, discrete.discretisation.model);
        let (mut coefficients, i_omega) = (model.coefficients(hertz), i_omega(hertz));
        for (medium, of) in coefficients.iter_mut().enumerate().filter(|_| model.radiates(hertz)) {
            let phase = model.stretch_phase(medium, hertz);
            (of.kappa, of.permittivity) = (phase * of.kappa, phase * of.permittivity);
            of.reluctivity *= phase.conj();
        }
        let weights = discrete.weights(hertz);
        let basis = |equipotentials| {
            IslandBasis::new(
                &discretisation.space,
                equipotentials,
                Islands::new(model, equipotentials, hertz),
            )
        };
        let scalar = basis(&model.boundary.scalar);
        let gauge = Some(basis(&model.boundary.gauge)).filter(|gauge| !gauge.same_as(&scalar));
        let ports = discrete.with_wires(PortModes::new(model, &scalar.islands, hertz));
        Self {
            discrete,
            hertz,
            i_omega,
            coefficients,
            weights,
            ports,
            is_for_basis: false,
            scalar,
            gauge,
        }
    }

    pub(crate) fn model(&self) -> &'a Model {
        self.discrete.discretisation.model
    }

    pub(crate) fn space(&self) -> &'a Space {
        &self.discrete.discretisation.space
    }

    /// The material of a tile, at this frequency.
    pub(crate) fn material(&self, tile: usize) -> &Coefficients {
        &self.coefficients[self.discrete.discretisation.region(tile)]
    }

    /// The region of a tile, and the sheets on its faces.
    pub(crate) fn media_of(&self, tile: usize) -> impl Iterator<Item = usize> {
        let sheets = self.sheets().of_tile(tile).iter().map(|face| face.medium);
        [self.discrete.discretisation.region(tile)].into_iter().chain(sheets)
    }

    /// The distance between nodes, if they filled the model evenly.
    pub(crate) fn typical_length(&self) -> f64 {
        self.model().diameter() / libm::cbrt(self.space().nodes.layout().global_len() as f64)
    }

    /// The least |ν| of any region.
    pub(crate) fn least_reluctivity(&self) -> f64 {
        self.coefficients.iter().map(|of| modulus(of.reluctivity)).fold(f64::INFINITY, f64::min)
    }

    /// Whether the mass term of W outweighs the curl-curl term across some body or sheet. Collective.
    pub(crate) fn has_strong_mass(&self) -> bool {
        let geometry = &self.model().problem().geometry;
        let is_strong = |body: usize| {
            let mut lengths = geometry.bodies().lengths(body);
            lengths.sort_by(f64::total_cmp);
            let material = &self.coefficients[geometry.region_of(body)];
            let squared_wavenumber = (self.i_omega * material.kappa / material.reluctivity).norm();
            squared_wavenumber * lengths[0] * lengths[1] > STRONG_MASS
        };
        let mut own = (0..self.space().tile_count()).map(|tile| self.space().body(tile));
        let is_shield = |face: &SheetFace| {
            let material = &self.coefficients[face.medium];
            let [low, high] = self.model().parts().bounding_box(face.part);
            let area = face.thickness * distance(low, high);
            (self.i_omega * material.kappa / material.reluctivity).norm() * area > STRONG_MASS
        };
        self.space().comm().any(own.any(is_strong) || self.sheets().faces().iter().any(is_shield))
    }

    /// An index for what is built for a nodal space: 0 or 1. Where the two spaces are the same, both
    /// get 0, so that it is built once.
    pub(crate) fn number(&self, nodal: Nodal) -> usize {
        usize::from(nodal == Nodal::Gauge && self.gauge.is_some())
    }

    pub(crate) fn basis(&self, nodal: Nodal) -> &IslandBasis<'a> {
        self.gauge.as_ref().filter(|_| nodal == Nodal::Gauge).unwrap_or(&self.scalar)
    }

    /// Sets `load` to M `field`. Collective.
    pub(crate) fn mass(&self, field: &[C64], load: &mut [C64]) {
        self.discrete.operators.apply(&self.scaled_weights(C64::ZERO, C64::ONE), field, load);
    }

    /// [`DiscreteModel::weigh`] with the weights of M.
    pub(crate) fn mass_in_series(
        &self,
        field: &[C64],
        across: &[C64],
        load: &mut [C64],
    ) -> Vec<C64> {
        self.discrete.weigh(&self.scaled_weights(C64::ZERO, C64::ONE), field, across, load)
    }

    /// This rank's faces of the sheets.
    pub(crate) fn sheets(&self) -> &'a Sheets {
        self.discrete.operators.sheets()
    }

    /// Sets `rows` to Gᵀ M G `potential` in one of the nodal spaces. `scratch` holds two edge
    /// vectors. Collective.
    pub(crate) fn laplacian(
        &self,
        nodal: Nodal,
        potential: &[C64],
        rows: &mut [C64],
        [gradient, flux]: &mut [Vec<C64>; 2],
    ) {
        let (basis, operators) = (self.basis(nodal), &self.discrete.operators);
        rows.copy_from_slice(potential);
        let anchors = basis.take_anchors(rows);
        let add_indicators =
            |gradient: &mut [C64]| basis.add_indicator_gradients(&anchors, gradient);
        operators.laplacian(
            &self.scaled_weights(C64::ZERO, C64::ONE),
            rows,
            [gradient, flux],
            (!anchors.is_empty()).then_some(add_indicators),
        );
        basis.put_anchors(rows, &basis.test_indicators(flux, flux.len()));
    }

    /// Sets the loads to K `field` and M `field`. Collective.
    pub(crate) fn curl_and_mass(&self, field: &[C64], curl: &mut [C64], mass: &mut [C64]) {
        self.discrete.operators.apply(&self.scaled_weights(C64::ONE, C64::ZERO), field, curl);
        self.mass(field, mass);
    }

    /// The weights of `curl` · K + `mass` · M.
    pub(crate) fn scaled_weights(&self, curl: C64, mass: C64) -> Vec<Weights> {
        self.weights.iter().map(|weights| weights.scaled(curl, mass)).collect()
    }

    /// For each local coefficient, `of_medium` of the best conducting medium that it touches.
    pub(crate) fn spread_best<T: Clone>(
        &self,
        numbering: &Numbering,
        of_medium: impl Fn(usize) -> T,
    ) -> Vec<T> {
        let parts = self.model().parts();
        let sizes: Vec<f64> =
            self.coefficients.iter().map(|material| modulus(material.kappa)).collect();
        numbering.spread(|entity| {
            let media = parts.at(entity).map(|part| parts.medium(part));
            of_medium(
                media
                    .max_by(|&a, &b| sizes[a].total_cmp(&sizes[b]))
                    .expect("an entity lies in a body"),
            )
        })
    }

    /// For each local row of a nodal space, one over the |κ| that it carries.
    pub(crate) fn row_scales(&self, nodal: Nodal) -> Vec<f64> {
        self.by_row(nodal, |kappa| 1.0 / kappa.norm())
    }

    /// For each local row of a nodal space, `of_kappa` of the κ that it carries.
    pub(crate) fn by_row<T: Clone>(&self, nodal: Nodal, of_kappa: impl Fn(C64) -> T) -> Vec<T> {
        let (basis, kappas) = (self.basis(nodal), || self.coefficients.iter().map(|of| of.kappa));
        let mut values = self
            .spread_best(&self.space().nodes, |medium| of_kappa(self.coefficients[medium].kappa));
        for indicator in &basis.floating {
            if let Some(anchor) = indicator.anchor {
                let size = basis.islands.list[indicator.island].outer_kappa;
                let kappa = kappas().find(|&kappa| modulus(kappa) == size);
                values[anchor] = of_kappa(kappa.unwrap_or(size.into()));
            }
        }
        values
    }

    /// For each local edge, whether it lies in a body that is several skin depths thick.
    pub(crate) fn shielded_edges(&self) -> Vec<bool> {
        let (problem, bodies) = (self.model().problem(), self.model().problem().geometry.bodies());
        let depths: Vec<f64> = self.coefficients.iter().map(|of| of.skin_depth).collect();
        let is_thick = |body: usize| {
            let least = SHIELDING_DEPTHS * depths[problem.geometry.region_of(body)];
            least.is_finite() && bodies.lengths(body).iter().all(|length| *length > least)
        };
        let thick: Vec<bool> = (0..bodies.count()).map(is_thick).collect();
        self.space()
            .edges
            .spread(|entity| bodies.at(entity).iter().any(|&body| thick[body as usize]))
    }
}
