//! What the exact fields obey: the materials' laws, the impressed currents, and the conditions on faces.
//!
//! This is all that the estimate knows of ports, materials and walls.

use std::array::from_fn;
use std::borrow::Cow;
use std::collections::BTreeMap;

use cotree_fem::{Evaluator, Form, Matrix3, Weights};
use cotree_geometry::vector::dot;
use cotree_geometry::{Face, Point};
use cotree_linalg::C64;
use nalgebra::DMatrix;

use crate::accuracy::elements::Slab;
use crate::accuracy::windings::density;
use crate::discrete::system::System;
use crate::discrete::vectors::{self, owned_dot};
use crate::model::checked::Model;
use crate::model::faces::{Condition as OnFace, Faces, first_side};
use crate::model::ports::Feed;
use crate::model::sites::Site;
use crate::problem::description::Wall;
use crate::solve::excitation::Excitation;

/// Arrays of two hold something of the magnetic field H, and then of the current density κE.
pub(super) const MAGNETIC: usize = 0;
pub(super) const ELECTRIC: usize = 1;

/// A body that touches a sheet may take its current if its κ is above this share of the sheet's nominal one.
const LEAKING: f64 = 1e-2;

/// The tensor ν or κ, as its mean times a tensor whose mean is one.
#[derive(Clone)]
pub(super) struct Law {
    pub(super) mean: C64,
    /// None if it is isotropic.
    pub(super) shape: Option<[[C64; 3]; 3]>,
}

impl Law {
    fn new<'t>(terms: impl Iterator<Item = (C64, &'t Matrix3)> + Clone) -> Self {
        let tensor: [[C64; 3]; 3] = from_fn(|i| {
            from_fn(|j| terms.clone().map(|(weight, tensor)| weight * tensor[i][j]).sum())
        });
        let is_isotropic =
            tensor == from_fn(|i| from_fn(|j| if i == j { tensor[0][0] } else { C64::ZERO }));
        let mean = (tensor[0][0] + tensor[1][1] + tensor[2][2]) / 3.0;
        let shape = (!is_isotropic).then(|| tensor.map(|row| row.map(|entry| entry * mean.finv())));
        Self { mean, shape }
    }

    #[inline]
    fn times(&self, vector: [C64; 3]) -> [C64; 3] {
        let [x, y, z] = vector;
        let [x, y, z] = match &self.shape {
            Some(shape) => shape.map(|row| row[0] * x + row[1] * y + row[2] * z),
            None => vector,
        };
        [x * self.mean, y * self.mean, z * self.mean]
    }

    /// The shape between two vectors.
    pub(super) fn between(&self, left: Point, right: Point) -> C64 {
        match &self.shape {
            Some(shape) => (0..9).map(|k| shape[k / 3][k % 3] * left[k / 3] * right[k % 3]).sum(),
            None => dot(left, right).into(),
        }
    }
}

/// What a face says of the tangential H, or of the normal current.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Condition {
    /// It is continuous.
    Joined,
    /// It jumps by a current that is fed in there, but the potential is continuous.
    Fed,
    /// It is zero.
    Vanishes,
    /// It is not known, because the potential is given instead.
    Free,
    /// The face says nothing that the estimate can use.
    Unknown,
}

impl Condition {
    /// Whether it compares the two sides of a face.
    pub(super) fn is_shared(self) -> bool {
        matches!(self, Self::Joined | Self::Fed)
    }
}

/// One mode's fields at an evaluator's points.
pub(super) struct ModeSamples {
    /// H and κE.
    pub(super) fluxes: [Vec<[C64; 3]>; 2],
    /// The current density of a winding or of ports across gaps. It is empty where there is none.
    pub(super) impressed: Vec<Point>,
    /// The elements that the winding's outline cuts, ascending.
    pub(super) cut: Vec<usize>,
}

impl ModeSamples {
    /// With no H, and nothing impressed.
    pub(super) fn of_current(current: Vec<[C64; 3]>) -> Self {
        let fluxes = [vec![[C64::ZERO; 3]; current.len()], current];
        Self { fluxes, impressed: Vec::new(), cut: Vec::new() }
    }
}

/// The unit excitations of the ports' modes at one frequency.
pub(super) struct Physics<'a> {
    pub(super) system: &'a System<'a>,
    excitations: &'a [Excitation],
    /// For each mode, −E as the metal of the ports has it.
    electrics: Vec<Vec<C64>>,
    /// `[group of media][mode]`: −E as that group sees it, where it differs.
    seen: Vec<Vec<Option<Vec<C64>>>>,
    /// For each port across a gap of some bodies: the port, and its current density as an edge field.
    gaps: Vec<(usize, Vec<C64>)>,
    /// For each medium.
    laws: Vec<[Law; 2]>,
    /// The faces that are not plain inner ones, each as [`first_side`] gives it.
    conditions: BTreeMap<Face, [Condition; 2]>,
}

impl<'a> Physics<'a> {
    pub(super) fn new(system: &'a System<'a>, excitations: &'a [Excitation]) -> Self {
        let laws = system.discrete.tensors.iter().zip(&system.weights).map(|(tensors, weights)| {
            let curl = Law::new([(weights.curl, &tensors.curl)].into_iter());
            [curl, Law::new(weights.mass.into_iter().zip(&tensors.mass))]
        });
        let gaps = gap_sites(system.model()).filter(|(_, site)| !site.bodies.is_empty());
        let gaps = gaps.map(|(port, _)| {
            let (profile, mut density) =
                (system.discrete.discretisation.profile(port), system.space().edges.zeros());
            profile.gradient.add_to(&mut density, profile.density.into());
            (port, density)
        });
        let discretisation = system.discrete.discretisation;
        let electrics: Vec<_> =
            excitations.iter().map(|mode| mode.electric(system.i_omega)).collect();
        let seen =
            |group| {
                let of_mode = |(field, mode): (&Vec<C64>, &Excitation)| match discretisation
                    .seen_by(group, field, &mode.across)
                {
                    Cow::Owned(field) => Some(field),
                    Cow::Borrowed(_) => None,
                };
                electrics.iter().zip(excitations).map(of_mode).collect()
            };
        Self {
            system,
            excitations,
            seen: discretisation.groups.iter().map(seen).collect(),
            electrics,
            gaps: gaps.collect(),
            laws: laws.collect(),
            conditions: face_conditions(system),
        }
    }

    pub(super) fn modes(&self) -> usize {
        self.excitations.len()
    }

    /// Whether all modes only charge conductors at 0 Hz, so that there is no H.
    pub(super) fn is_static(&self) -> bool {
        (0..self.modes()).all(|mode| self.system.ports.is_static(mode))
    }

    pub(super) fn is_outside(&self, tile: usize) -> bool {
        self.system.model().problem().geometry.is_outside(self.system.space().body(tile))
    }

    /// The layers beyond an open wall are made for an accuracy, and are never refined. Only the first is
    /// sampled, for the jumps across the wall.
    pub(super) fn is_sampled(&self, tile: usize) -> bool {
        let region = self.system.discrete.discretisation.region(tile);
        let layers = self.system.model().problem().geometry.outer_layers();
        let shell = layers.and_then(|layers| layers.shell(region));
        shell.is_none_or(|shell| shell == 0 && self.system.weights[region].stretch.is_none())
    }

    /// Whether the body on the other side of a face lies within the open wall.
    pub(super) fn leads_inside(&self, face: Face) -> bool {
        let geometry = &self.system.model().problem().geometry;
        geometry.bodies().neighbour(face).is_some_and(|other| !geometry.is_outside(other.patch))
    }

    pub(super) fn laws(&self, tile: usize) -> &[Law; 2] {
        self.laws_of(self.system.discrete.discretisation.region(tile))
    }

    pub(super) fn laws_of(&self, medium: usize) -> &[Law; 2] {
        &self.laws[medium]
    }

    /// The condition on the current of a sheet that ends at an edge in this entity. It is none where the
    /// current may branch off even if the sheet goes on.
    pub(super) fn at_rim(&self, entity: usize, sheet: usize) -> Option<Condition> {
        let (model, parts) = (self.system.model(), self.system.model().parts());
        let size = |medium: usize| self.laws[medium][ELECTRIC].mean.norm();
        let takes_current = |&body: &u32| {
            parts.geometry.is_outside(body as usize)
                || size(parts.medium(body as usize)) > LEAKING * size(sheet)
        };
        let is_fed = parts.geometry.bodies().at(entity).iter().any(takes_current)
            || gap_sites(model).any(|(_, site)| site.entities.binary_search(&entity).is_ok());
        let sheets = parts.at(entity).filter(|&part| parts.face(part).is_some()).count();
        if model.boundary.scalar.of_entity[entity].is_some() || sheets + usize::from(is_fed) > 2 {
            return None;
        }
        Some(if is_fed { Condition::Unknown } else { Condition::Vanishes })
    }

    pub(super) fn sample(&self, mode: usize, slab: &Slab<'_>) -> ModeSamples {
        let region = self.system.discrete.discretisation.region(slab.tile);
        if self.is_static() {
            let current = self.current(mode, region, &slab.evaluator);
            return ModeSamples::of_current(current);
        }
        let mut magnetic = slab.evaluator.vector(Form::Face, &self.excitations[mode].a);
        magnetic.iter_mut().for_each(|field| *field = self.laws[region][MAGNETIC].times(*field));
        let (discretisation, reluctivity) =
            (self.system.discrete.discretisation, self.laws[region][MAGNETIC].mean);
        let of_wires =
            discretisation.wire_reluctivity(self.system.hertz, slab.tile, &slab.evaluator);
        for (field, added) in magnetic.iter_mut().zip(of_wires) {
            *field = field.map(|x| x + x * added / reluctivity);
        }
        let current = self.current(mode, region, &slab.evaluator);
        let (impressed, cut) = self.impressed(mode, slab);
        ModeSamples { fluxes: [magnetic, current], impressed, cut }
    }

    /// κE of a medium at an evaluator's points.
    pub(super) fn current(
        &self,
        mode: usize,
        medium: usize,
        evaluator: &Evaluator<'_>,
    ) -> Vec<[C64; 3]> {
        let discretisation = self.system.discrete.discretisation;
        let group = discretisation.groups.iter().position(|group| group.has[medium]).unwrap_or(0);
        let mut values = evaluator
            .vector(Form::Edge, self.seen[group][mode].as_ref().unwrap_or(&self.electrics[mode]));
        let kappa = &self.laws[medium][ELECTRIC];
        values.iter_mut().for_each(|field| *field = kappa.times([-field[0], -field[1], -field[2]]));
        values
    }

    fn impressed(&self, mode: usize, slab: &Slab<'_>) -> (Vec<Point>, Vec<usize>) {
        let (model, body) = (self.system.model(), self.system.space().body(slab.tile));
        if let Feed::Winding(winding) = model.ports[mode].feed {
            let discretisation = self.system.discrete.discretisation;
            return match model.problem().windings[winding].outline() {
                Some(outline) => density(&outline, slab),
                None => (
                    discretisation.winding_density(winding, slab.tile, &slab.evaluator),
                    Vec::new(),
                ),
            };
        }
        let mut sums = Vec::new();
        for (port, field) in self.gaps.iter().filter(|_| !self.system.ports.by_voltage(mode)) {
            let current = self.system.ports.at_ports[(*port, mode)];
            if current != 0.0
                && model.ports[*port].site().is_some_and(|site| site.bodies.contains(&body))
            {
                let values = slab.evaluator.vector(Form::Edge, field);
                sums.resize(values.len(), [0.0; 3]);
                for (sum, value) in sums.iter_mut().zip(values) {
                    *sum = from_fn(|x| sum[x] + current * value[x].re);
                }
            }
        }
        (sums, Vec::new())
    }

    /// The conditions on a face of the geometry, or else inside a body.
    pub(super) fn conditions(&self, face: Option<Face>) -> [Condition; 2] {
        let bodies = self.system.model().problem().geometry.bodies();
        let special = face.and_then(|face| self.conditions.get(&first_side(bodies, face)));
        special.copied().unwrap_or([Condition::Joined; 2])
    }

    /// The Hermitian matrix between the modes of the reactive power that the magnetic and the electric
    /// field store together. It leaves out where a wave is absorbed. Collective.
    pub(super) fn stored_power(&self) -> DMatrix<C64> {
        let (system, count) = (self.system, self.modes());
        let (edges, omega) = (&system.space().edges, system.i_omega.im);
        let storing = |of: &dyn Fn(&Weights) -> Weights| -> Vec<Weights> {
            let own = |weights: &Weights| {
                if weights.stretch.is_some() { Weights::default() } else { of(weights) }
            };
            system.weights.iter().map(own).collect()
        };
        let magnetic = storing(&|weights| Weights {
            curl: (omega * weights.curl.re.abs()).into(),
            ..Weights::default()
        });
        let electric = storing(&|weights| Weights {
            mass: weights.mass.map(|mass| mass.im.abs().into()),
            ..Weights::default()
        });
        let (mut matrix, mut loads) =
            (DMatrix::zeros(count, count), [edges.zeros(), edges.zeros()]);
        for (row, own) in self.excitations.iter().enumerate() {
            system.discrete.operators.apply(&magnetic, &own.a, &mut loads[MAGNETIC]);
            let mut tested = system.discrete.weigh(
                &electric,
                &self.electrics[row],
                &own.across,
                &mut loads[ELECTRIC],
            );
            loads.iter_mut().flatten().chain(&mut tested).for_each(|load| *load = load.conj());
            for (column, other) in self.excitations.iter().enumerate() {
                matrix[(row, column)] = owned_dot(edges, &loads[MAGNETIC], &other.a)
                    + owned_dot(edges, &loads[ELECTRIC], &self.electrics[column])
                    + vectors::dot(&tested, &other.across);
            }
        }
        system.space().comm().sum(matrix.as_mut_slice());
        matrix
    }
}

/// The ports across gaps, with their numbers.
fn gap_sites(model: &Model) -> impl Iterator<Item = (usize, &Site)> {
    model.ports().enumerate().filter_map(|(port, of)| Some((port, of.gap()?)))
}

fn face_conditions(system: &System<'_>) -> BTreeMap<Face, [Condition; 2]> {
    use Condition::{Fed, Free, Joined, Unknown, Vanishes};
    let model = system.model();
    let (geometry, bodies) = (&model.problem().geometry, model.problem().geometry.bodies());
    let of_face = |(face, condition)| {
        let conditions = match condition {
            OnFace::Wall(Wall::Insulating) => [Free, Vanishes],
            // The two steps have different conditions there, and their sum has neither.
            OnFace::Wall(Wall::ADirichlet) => [Free, Unknown],
            OnFace::Wall(Wall::Magnetic) => [Vanishes; 2],
            OnFace::Sheet(_) if !bodies.is_outer(face) => [Fed; 2],
            OnFace::Wall(Wall::Metal)
            | OnFace::Terminal(_)
            | OnFace::Conductor(_)
            | OnFace::Sheet(_) => [Free; 2],
        };
        (face, conditions)
    };
    let faces = Faces::new(model.problem()).expect("the model is checked");
    let mut all: BTreeMap<Face, [Condition; 2]> = faces.iter().map(of_face).collect();
    for (_, site) in gap_sites(model) {
        let rim = site.bodies.iter().flat_map(|&body| bodies.faces(body));
        let rim = rim.filter(|&face| {
            bodies.neighbour(face).is_some_and(|other| !site.bodies.contains(&other.patch))
        });
        for (face, field) in
            site.faces.iter().map(|&face| (face, MAGNETIC)).chain(rim.map(|face| (face, ELECTRIC)))
        {
            let condition = &mut all.entry(first_side(bodies, face)).or_insert([Joined; 2])[field];
            *condition = match *condition {
                Joined => Fed,
                Vanishes => Free,
                other => other,
            };
        }
    }
    // The fields of a stretched layer are not sampled, so the residual alone must show the error beside it.
    for body in (0..bodies.count())
        .filter(|&body| system.weights[geometry.region_of(body)].stretch.is_some())
    {
        let is_inside = |other: &Face| !geometry.is_outside(other.patch);
        for wall in bodies.faces(body).filter_map(|face| bodies.neighbour(face)).filter(is_inside) {
            all.insert(first_side(bodies, wall), [Free; 2]);
        }
    }
    all
}
