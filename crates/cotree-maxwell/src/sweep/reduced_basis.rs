//! The basis of a reduced model: the real and imaginary parts of a few full solutions.

use cotree_fem::Weights;
use cotree_linalg::C64;
use nalgebra::DVector;

use crate::discrete::discrete_model::DiscreteModel;
use crate::discrete::system::System;
use crate::model::ports::Feed;
use crate::problem::material::i_omega;
use crate::solve::excitation::Excitation;
use crate::sweep::reduced_system::{Coordinates, DEPENDENT, Kind, ReducedSystem};
use crate::sweep::terms::{Operator, Term, sizes};

/// A field is expanded this many entries at a time, so that their sums stay in the cache.
const RUN: usize = 1024;

struct BasisVector {
    kind: Kind,
    /// Empty for a vector potential.
    phi: Vec<f64>,
    /// The gradient of φ, or A.
    edges: Vec<f64>,
    /// See [`Excitation::across`]. A vector potential has zeros.
    across: Vec<f64>,
}

pub(crate) struct ReducedBasis {
    /// The lifts first.
    vectors: Vec<BasisVector>,
    /// The equations between the vectors.
    pub(crate) projected: ReducedSystem,
    /// The weights of two inner products: the first is for gradients, and the second for vector
    /// potentials.
    energy: [Vec<Weights>; 2],
}

fn complex(values: &[f64]) -> Vec<C64> {
    values.iter().map(C64::from).collect()
}

impl ReducedBasis {
    /// An empty basis for the frequencies of `band`, which ascend. Its vectors will be orthonormal in the
    /// energy at the middle of the band. Collective.
    pub(crate) fn new(system: &System<'_>, band: &[f64]) -> Self {
        let discrete = system.discrete;
        let central = (band[0] * band[band.len() - 1]).sqrt();
        let (sizes, omega) = (sizes(discrete.weights(central)), i_omega(central).im);
        let energy = [C64::ZERO, C64::ONE]
            .map(|curl| sizes.iter().map(|weights| weights.scaled(curl, omega.into())).collect());
        let terms = Term::split(system.space().comm(), band, |hertz| discrete.weights(hertz));
        let projected = ReducedSystem::new(system.ports.clone(), terms);
        Self { vectors: Vec::new(), projected, energy }
    }

    /// Adds the full solutions of one frequency. Collective.
    pub(crate) fn add(&mut self, system: &System<'_>, excitations: &[Excitation]) {
        let (discrete, modes) = (system.discrete, &system.ports);
        let parts @ [real, imaginary]: [fn(&C64) -> f64; 2] = [|value| value.re, |value| value.im];
        let potential = |kind, excitation: &Excitation, part: fn(&C64) -> f64| {
            let [phi, edges, across] = [&excitation.phi, &excitation.gradient, &excitation.across]
                .map(|field| field.iter().map(part).collect());
            BasisVector { kind, phi, edges, across }
        };
        let lifted: Vec<usize> = (0..modes.len()).filter(|&mode| modes.by_voltage(mode)).collect();
        if self.vectors.is_empty() {
            lifted.iter().for_each(|&mode| {
                self.push(system, potential(Kind::Lift, &excitations[mode], real))
            });
            // The potentials of charged conductors come before any that has a field in metal. They then
            // stay free of it, and their tiny energies are not lost in its rounding.
            for mode in (0..modes.len()).filter(|&mode| modes.natural_amplitude(mode) != C64::ONE) {
                self.extend(system, potential(Kind::Scalar, &excitations[mode], imaginary), &[]);
            }
        }
        let amplitudes = modes.in_terms_of(&self.projected.modes);
        for (mode, excitation) in excitations.iter().enumerate() {
            if !matches!(discrete.discretisation.model.ports[mode].feed, Feed::Winding(_)) {
                let lifts: Vec<f64> = lifted.iter().map(|&lift| amplitudes[(lift, mode)]).collect();
                self.extend(system, potential(Kind::Scalar, excitation, real), &lifts);
                self.extend(system, potential(Kind::Scalar, excitation, imaginary), &[]);
            }
            let [real, imaginary] = parts.map(|part| {
                let (edges, across) =
                    (excitation.a.iter().map(part).collect(), vec![0.0; modes.len()]);
                self.extend(
                    system,
                    BasisVector { kind: Kind::Vector, phi: Vec::new(), edges, across },
                    &[],
                )
            });
            let coordinate =
                |k: usize, _| C64::new(real.get(k).copied().unwrap_or(0.0), imaginary[k]);
            self.projected.snapshots.push(DVector::from_fn(imaginary.len(), coordinate));
        }
    }

    /// Subtracts these multiples of the lifts from a vector, and adds to the basis the part of the rest
    /// that the vectors of its kind do not span. Returns the vector's coordinates.
    fn extend(&mut self, system: &System<'_>, mut vector: BasisVector, lifts: &[f64]) -> Vec<f64> {
        let discrete = system.discrete;
        let mut coordinates = lifts.to_vec();
        coordinates.resize(self.vectors.len(), 0.0);
        let whole = (!lifts.is_empty()).then(|| self.inner_products(discrete, &vector).1);
        self.subtract(&mut vector, &coordinates);
        let [(size, _), (_, rest)] = [(); 2].map(|()| {
            let (products, norm) = self.inner_products(discrete, &vector);
            self.subtract(&mut vector, &products);
            coordinates.iter_mut().zip(&products).for_each(|(sum, product)| *sum += product);
            // The second pass removes so little that this difference loses no digits.
            let removed: f64 = products.iter().map(|product| product * product).sum();
            (norm, (norm * norm - removed).max(0.0).sqrt())
        });
        let size = whole.unwrap_or(size);
        if rest > DEPENDENT * size {
            let values = vector.phi.iter_mut().chain(&mut vector.edges).chain(&mut vector.across);
            values.for_each(|value| *value /= rest);
            self.push(system, vector);
            coordinates.push(rest);
        }
        coordinates
    }

    fn subtract(&self, vector: &mut BasisVector, factors: &[f64]) {
        for (other, factor) in
            self.vectors.iter().zip(factors).filter(|(_, factor)| **factor != 0.0)
        {
            for (values, other) in [
                (&mut vector.phi, &other.phi),
                (&mut vector.edges, &other.edges),
                (&mut vector.across, &other.across),
            ] {
                values.iter_mut().zip(other).for_each(|(value, other)| *value -= factor * other);
            }
        }
    }

    /// The vector's products with the basis vectors of its own kind (zero for the others), and its norm.
    fn inner_products(
        &self,
        discrete: &DiscreteModel<'_>,
        vector: &BasisVector,
    ) -> (Vec<f64>, f64) {
        let weights = &self.energy[usize::from(vector.kind == Kind::Vector)];
        let peers = self
            .vectors
            .iter()
            .chain([vector])
            .map(|other| (other.kind == vector.kind).then_some(other));
        let mut products: Vec<f64> =
            products(discrete, weights, vector, peers).iter().map(|product| product.re).collect();
        let norm = products.pop().unwrap_or(0.0).max(0.0).sqrt();
        (products, norm)
    }

    fn push(&mut self, system: &System<'_>, vector: BasisVector) {
        let (kind, modes) = (vector.kind, 0..system.ports.len());
        let loads = if kind == Kind::Vector {
            let field = complex(&vector.edges);
            let mut loads: Vec<f64> =
                modes.map(|mode| system.current_dot(mode, &field).re).collect();
            system.space().comm().sum(&mut loads);
            loads
        } else {
            modes
                .map(|mode| if system.ports.by_voltage(mode) { 0.0 } else { vector.across[mode] })
                .collect()
        };
        self.vectors.push(vector);
        let vector = &self.vectors[self.vectors.len() - 1];
        self.projected.push(kind, loads, |term| {
            // A gradient's curl is rounding, which must not enter K.
            if term.operator == Operator::Curl && kind != Kind::Vector {
                return vec![C64::ZERO; self.vectors.len()];
            }
            let peers = self.vectors.iter().map(|other| {
                (term.operator == Operator::Mass || other.kind == kind).then_some(other)
            });
            products(system.discrete, &term.weights, vector, peers)
        });
    }

    /// The model's fields for each port, at the system's frequency.
    pub(crate) fn excitations(&self, system: &System<'_>) -> Vec<Excitation> {
        let subspace = self.projected.vector_subspace();
        let coordinates =
            self.projected.solve(system.i_omega, &system.weights, &system.ports, &subspace).0;
        (0..system.ports.len()).map(|port| self.expand(system, &coordinates, port)).collect()
    }

    /// The fields of one port.
    fn expand(
        &self,
        system: &System<'_>,
        Coordinates([gradient, a]): &Coordinates,
        port: usize,
    ) -> Excitation {
        let mut excitation = Excitation::zero(system);
        let combine = |sum: &mut [C64], of_a: bool, part: fn(&BasisVector) -> &Vec<f64>| {
            let factors = if of_a { a } else { gradient };
            for (start, sums) in (0..).step_by(RUN).zip(sum.chunks_mut(RUN)) {
                let vectors = self.vectors.iter().enumerate();
                for (k, vector) in vectors.filter(|(_, of)| (of.kind == Kind::Vector) == of_a) {
                    let (factor, values) = (factors[(k, port)], &part(vector)[start..]);
                    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
                }
            }
        };
        combine(&mut excitation.a, true, |vector| &vector.edges);
        combine(&mut excitation.phi, false, |vector| &vector.phi);
        combine(&mut excitation.gradient, false, |vector| &vector.edges);
        combine(&mut excitation.across, false, |vector| &vector.across);
        excitation
    }
}

/// The matrix of `weights` between `vector` and each of `others` that is given. Collective.
fn products<'a>(
    discrete: &DiscreteModel<'_>,
    weights: &[Weights],
    vector: &BasisVector,
    others: impl IntoIterator<Item = Option<&'a BasisVector>>,
) -> Vec<C64> {
    let edges = &discrete.discretisation.space.edges;
    let mut load = edges.zeros();
    let tested =
        discrete.weigh(weights, &complex(&vector.edges), &complex(&vector.across), &mut load);
    let dot = |other: &BasisVector| {
        let terms = load[..edges.layout().owned()].iter().zip(&other.edges);
        terms.chain(tested.iter().zip(&other.across)).map(|(load, value)| load * value).sum()
    };
    let mut values: Vec<C64> =
        others.into_iter().map(|other| other.map_or(C64::ZERO, dot)).collect();
    edges.layout().comm().sum(&mut values);
    values
}
