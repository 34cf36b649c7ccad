//! Linear materials, and their coefficients at a frequency.

use std::f64::consts::{PI, TAU};

use cotree_fem::{MaterialTensors, Matrix3, Weights};
use cotree_linalg::C64;

/// The permittivity of vacuum, ε₀.
pub const EPS0: f64 = 8.854_187_812_8e-12;
/// The permeability of vacuum, μ₀.
pub const MU0: f64 = 4e-7 * PI;

/// The value that stands in for ω in κ = σ + iωε at 0 Hz. It is so small that it changes nothing in a
/// conductor, yet it keeps the equations of an insulator, which have only ε terms, from vanishing.
pub(crate) const VANISHING_OMEGA: f64 = 1e-30;
/// The largest ratio of a tensor's principal values. With a larger one, the smallest value would keep
/// fewer than seven digits when it is added to the others.
const LARGEST_ANISOTROPY: f64 = 1e9;

/// A symmetric Cartesian tensor, by rows. A number or three diagonal entries convert to one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tensor(pub [[f64; 3]; 3]);

impl From<f64> for Tensor {
    fn from(value: f64) -> Self {
        Self::from([value; 3])
    }
}

impl From<[f64; 3]> for Tensor {
    fn from([x, y, z]: [f64; 3]) -> Self {
        Self([[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]])
    }
}

impl Tensor {
    pub(crate) fn mean(&self) -> f64 {
        (self.0[0][0] + self.0[1][1] + self.0[2][2]) / 3.0
    }

    fn scaled(&self, factor: f64) -> Self {
        Self(self.0.map(|row| row.map(|entry| factor * entry)))
    }

    fn matrix(&self) -> nalgebra::Matrix3<f64> {
        self.0.into()
    }

    /// A multiple of the tensor, or of the identity if it is zero.
    pub(crate) fn with_mean(&self, mean: f64) -> Self {
        Self(self.shape()).scaled(mean)
    }

    pub(crate) fn largest(&self) -> f64 {
        if *self == Self::from(self.0[0][0]) {
            return self.0[0][0];
        }
        self.matrix().symmetric_eigenvalues().max()
    }

    /// The tensor divided by its mean. For an isotropic tensor that is exactly the identity.
    fn shape(&self) -> Matrix3 {
        let isotropic = *self == Self::from(self.0[0][0]);
        if isotropic { Self::from(1.0).0 } else { self.scaled(1.0 / self.mean()).0 }
    }

    pub(crate) fn times(&self, factor: C64, vector: [C64; 3]) -> [C64; 3] {
        self.0.map(|row| factor * (0..3).map(|x| row[x] * vector[x]).sum::<C64>())
    }

    fn fault(&self) -> Option<String> {
        let matrix = self.matrix();
        if !matrix.iter().all(|entry| entry.is_finite()) {
            return Some("must be finite".into());
        }
        if matrix != matrix.transpose() {
            return Some("must be a symmetric tensor".into());
        }
        let values = matrix.symmetric_eigenvalues();
        let (least, most) = (values.min(), values.max());
        if least < 0.0 || most == 0.0 {
            return Some(format!("must be positive, but has the value {least:e}"));
        }
        (most > LARGEST_ANISOTROPY * least).then(|| {
            format!(
                "ranges from {least:e} to {most:e} with the direction; raise the least value to at least {:e}",
                most / LARGEST_ANISOTROPY
            )
        })
    }
}

/// A linear material. The default is vacuum.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// σ.
    pub conductivity: Tensor,
    /// ε'/ε₀.
    pub relative_permittivity: Tensor,
    /// μ'/μ₀.
    pub relative_permeability: Tensor,
    /// tan δ in ε = ε' (1 − i tan δ). It has no effect at 0 Hz.
    pub electric_loss_tangent: f64,
    /// tan δ in μ = μ' (1 − i tan δ). It has no effect at 0 Hz.
    pub magnetic_loss_tangent: f64,
}

impl Default for Material {
    fn default() -> Self {
        Self::conductor(0.0)
    }
}

/// A material at one frequency.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Coefficients {
    /// The mean of σ. Its imaginary part is that of a superconductor, or of a law.
    pub(crate) conductivity: C64,
    /// The mean of ε.
    pub(crate) permittivity: C64,
    /// The mean of ν = 1/μ.
    pub(crate) reluctivity: C64,
    /// The mean of κ = σ + iωε, which is never zero.
    pub(crate) kappa: C64,
    /// The real tensor σ + ω|ε|, which stands in for κ in the preconditioner's real matrices.
    pub(crate) kappa_size: Matrix3,
    /// Which of the two mass terms holds σ. The first is shaped like ε, and σ shares it unless its
    /// anisotropy differs.
    pub(crate) conduction_term: usize,
    /// The largest |μ| in any direction.
    pub(crate) largest_permeability: f64,
    /// See [`Problem::skin_depth`](crate::Problem::skin_depth).
    pub(crate) skin_depth: f64,
    /// See [`Problem::wavelength`](crate::Problem::wavelength).
    pub(crate) wavelength: f64,
}

impl Coefficients {
    /// The weights of K(ν), and of M for `conduction` · σ + `displacement` · ε.
    pub(crate) fn weights(&self, conduction: f64, displacement: C64) -> Weights {
        let mut mass = [displacement * self.permittivity, C64::ZERO];
        mass[self.conduction_term] += conduction * self.conductivity;
        Weights { curl: self.reluctivity, mass, stretch: None }
    }
}

/// iω, with [`VANISHING_OMEGA`] at 0 Hz.
pub(crate) fn i_omega(hertz: f64) -> C64 {
    C64::new(0.0, (TAU * hertz).max(VANISHING_OMEGA))
}

impl Material {
    /// An isotropic material with vacuum's permittivity and permeability.
    pub fn conductor(conductivity: f64) -> Self {
        Self {
            conductivity: conductivity.into(),
            relative_permittivity: 1.0.into(),
            relative_permeability: 1.0.into(),
            electric_loss_tangent: 0.0,
            magnetic_loss_tangent: 0.0,
        }
    }

    /// The least skin depth in any direction; infinite at 0 Hz, and unless conduction outweighs
    /// displacement.
    pub fn skin_depth(&self, hertz: f64) -> f64 {
        let (omega, sigma) = (TAU * hertz, self.conductivity.largest());
        if sigma <= omega * EPS0 * self.relative_permittivity.largest() {
            return f64::INFINITY;
        }
        (2.0 / (omega * sigma * MU0 * self.relative_permeability.largest())).sqrt()
    }

    /// The least wavelength in any direction; infinite at 0 Hz, and where conduction outweighs
    /// displacement.
    fn wavelength(&self, hertz: f64) -> f64 {
        if self.skin_depth(hertz).is_finite() {
            return f64::INFINITY;
        }
        let squared_index =
            self.relative_permittivity.largest() * self.relative_permeability.largest();
        1.0 / (hertz * (squared_index * EPS0 * MU0).sqrt())
    }

    pub(crate) fn conducts(&self) -> bool {
        self.conductivity != Tensor::from(0.0)
    }

    /// The key that is out of range, and why.
    pub(crate) fn fault(&self) -> Option<String> {
        let tensors = [
            ("conductivity", self.conductivity.fault().filter(|_| self.conducts())),
            ("relative_permittivity", self.relative_permittivity.fault()),
            ("relative_permeability", self.relative_permeability.fault()),
        ];
        let tangents = [
            ("electric_loss_tangent", self.electric_loss_tangent),
            ("magnetic_loss_tangent", self.magnetic_loss_tangent),
        ];
        let tangents = tangents.map(|(key, value)| {
            let valid = value.is_finite() && value >= 0.0;
            (key, (!valid).then(|| format!("must be finite and not negative, but is {value}")))
        });
        tensors
            .into_iter()
            .chain(tangents)
            .find_map(|(key, fault)| Some(format!("{key} {}", fault?)))
    }

    /// The inverse of the relative permeability.
    fn relative_reluctivity(&self) -> Tensor {
        if self.relative_permeability.shape() == Tensor::from(1.0).0 {
            return (1.0 / self.relative_permeability.0[0][0]).into();
        }
        let inverse = self.relative_permeability.matrix().try_inverse();
        Tensor(inverse.expect("a checked permeability is positive definite").into())
    }

    pub(crate) fn conduction_term(&self) -> usize {
        usize::from(
            self.conducts() && self.conductivity.shape() != self.relative_permittivity.shape(),
        )
    }

    pub(crate) fn tensors(&self) -> MaterialTensors {
        let mut mass = vec![self.relative_permittivity.shape()];
        mass.extend((self.conduction_term() == 1).then(|| self.conductivity.shape()));
        MaterialTensors { curl: self.relative_reluctivity().shape(), mass, part: None }
    }

    /// The factors that turn the relative tensors ε' and 1/μ' into ε and ν, with their losses.
    fn scales(&self, hertz: f64) -> (C64, C64) {
        let lossy = |tangent: f64| C64::new(1.0, if hertz > 0.0 { -tangent } else { 0.0 });
        (EPS0 * lossy(self.electric_loss_tangent), (MU0 * lossy(self.magnetic_loss_tangent)).inv())
    }

    pub(crate) fn at(&self, hertz: f64) -> Coefficients {
        let (electric, magnetic) = self.scales(hertz);
        let permittivity = electric * self.relative_permittivity.mean();
        let displacement = self.relative_permittivity.scaled((i_omega(hertz) * electric).norm());
        Coefficients {
            conductivity: self.conductivity.mean().into(),
            permittivity,
            reluctivity: magnetic * self.relative_reluctivity().mean(),
            kappa: self.conductivity.mean() + i_omega(hertz) * permittivity,
            kappa_size: self
                .conductivity
                .matrix()
                .zip_map(&displacement.matrix(), |a, b| a + b)
                .into(),
            conduction_term: self.conduction_term(),
            largest_permeability: MU0 * self.relative_permeability.largest(),
            skin_depth: self.skin_depth(hertz),
            wavelength: self.wavelength(hertz),
        }
    }
}
