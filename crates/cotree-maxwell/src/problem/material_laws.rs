//! What a region's material does beyond the constants of a [`Material`].

use cotree_linalg::{C64, modulus};

use crate::problem::law::Law;
use crate::problem::material::{Coefficients, MU0, Material, Tensor, i_omega};

/// A part of a value that is below this share of it is rounding, and so no gain.
const ROUNDING: f64 = 1e-12;
/// At 0 Hz, where a tiny ω stands in for zero, a part of a law that is this many times smaller or
/// larger than the other goes as ω or as 1/ω. No loss tangent comes near it.
const ORDER_OF_OMEGA: f64 = 1e12;
/// At 0 Hz, a smaller σ than this, in S/m, is a power of that tiny ω. The best insulators have more.
const LEAST_CONDUCTIVITY: f64 = 1e-26;

/// Steinmetz's law: a core loses k f^α B^β watts in each m³, with f in Hz and the peak B in T.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Steinmetz {
    /// The factor.
    pub k: f64,
    /// The power of the frequency.
    pub alpha: f64,
    /// The power of the flux density.
    pub beta: f64,
}

impl Steinmetz {
    /// The law with these three numbers.
    pub fn new(k: f64, alpha: f64, beta: f64) -> Self {
        Self { k, alpha, beta }
    }
}

/// A region's laws. The default has none.
///
/// A law takes the place of the mean of the [`Material`]'s tensor, which then gives only the anisotropy.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct MaterialLaws {
    /// σ, in S/m.
    pub conductivity: Option<Law>,
    /// ε/ε₀.
    pub relative_permittivity: Option<Law>,
    /// μ/μ₀.
    pub relative_permeability: Option<Law>,
    /// λ of a superconductor, which adds 1 / (iωμ₀λ²) to σ.
    pub london_depth: Option<f64>,
    /// The flux density, in T, above which the material is no longer linear. It changes no field.
    pub saturation: Option<f64>,
    /// The core loss, which is worked out from the fields and does not act on them.
    pub steinmetz: Option<Steinmetz>,
}

impl MaterialLaws {
    /// The laws of σ, ε and μ, each with the name of its field.
    pub fn named(&self) -> [(&'static str, Option<&Law>); 3] {
        [
            ("conductivity", self.conductivity.as_ref()),
            ("relative_permittivity", self.relative_permittivity.as_ref()),
            ("relative_permeability", self.relative_permeability.as_ref()),
        ]
    }

    /// Whether `material` with these laws conducts.
    pub fn conducts(&self, material: &Material) -> bool {
        material.conducts() || self.conductivity.is_some() || self.london_depth.is_some()
    }

    /// σ, ε/ε₀ and μ/μ₀ where they have laws. At 0 Hz loss tangents have no effect.
    fn values(&self, hertz: f64) -> [Option<C64>; 3] {
        let mut values = self.named().map(|(_, law)| law.map(|law| law.at(hertz)));
        if hertz == 0.0 {
            values[0] =
                values[0].map(|of| if modulus(of) < LEAST_CONDUCTIVITY { C64::ZERO } else { of });
            for value in values.iter_mut().flatten() {
                if ORDER_OF_OMEGA * value.im.abs() > value.re.abs() {
                    value.im = 0.0;
                }
            }
        }
        values
    }

    /// The coefficients of `material` with these laws.
    pub(crate) fn at(&self, material: &Material, hertz: f64) -> Coefficients {
        // The tensors take the laws' sizes, and the coefficients then their phases.
        let (mut sized, values) = (*material, self.values(hertz));
        let tensors = [
            &mut sized.conductivity,
            &mut sized.relative_permittivity,
            &mut sized.relative_permeability,
        ];
        for (tensor, value) in tensors.into_iter().zip(values) {
            *tensor = value.map_or(*tensor, |value| tensor.with_mean(modulus(value)));
        }
        let mut coefficients = sized.at(hertz);
        coefficients.conduction_term = material.conduction_term();
        let [conductivity, permittivity, permeability] = values;
        let phase = |value: C64| value / modulus(value);
        coefficients.conductivity = conductivity.unwrap_or(coefficients.conductivity);
        coefficients.permittivity *= permittivity.map_or(C64::ONE, phase);
        coefficients.reluctivity *= permeability.map_or(C64::ONE, phase).conj();
        if let Some(depth) = self.london_depth {
            let size = 1.0 / (i_omega(hertz).im * MU0 * depth * depth);
            coefficients.conductivity.im -= size;
            (0..3).for_each(|d| coefficients.kappa_size[d][d] += size);
            let depth = depth * (MU0 / coefficients.largest_permeability).sqrt();
            coefficients.skin_depth = coefficients.skin_depth.min(depth);
            coefficients.wavelength = f64::INFINITY;
        }
        coefficients.kappa = coefficients.conductivity + i_omega(hertz) * coefficients.permittivity;
        coefficients
    }

    /// The key that is out of range, and why.
    pub(crate) fn fault(&self, material: &Material) -> Option<String> {
        let tangents = [
            None,
            Some(("electric_loss_tangent", material.electric_loss_tangent)),
            Some(("magnetic_loss_tangent", material.magnetic_loss_tangent)),
        ];
        for ((key, law), tangent) in self.named().into_iter().zip(tangents) {
            let Some(law) = law else { continue };
            if let Some(fault) = law.fault() {
                return Some(format!("{key} {fault}"));
            }
            if let Some((other, _)) = tangent.filter(|(_, value)| *value != 0.0 && law.has_loss()) {
                return Some(format!("{key} has a loss of its own, so leave out {other}"));
            }
            if let Law::Table(rows) = law
                && let Some(fault) = rows.iter().find_map(|row| value_fault(key, row.0, row.1))
            {
                return Some(fault);
            }
        }
        let steinmetz = self.steinmetz.iter().flat_map(|law| [law.k, law.alpha, law.beta]);
        let numbers = [("london_depth", self.london_depth), ("saturation", self.saturation)]
            .into_iter()
            .filter_map(|(key, value)| Some((key, value?)))
            .chain(steinmetz.map(|value| ("steinmetz", value)));
        for (key, value) in numbers {
            if !(value.is_finite() && value > 0.0) {
                return Some(format!("{key} must be finite and above 0, but has {value}"));
            }
        }
        // σ takes the shape of ε where the material has none of its own.
        let shape = if material.conducts() {
            material.conductivity
        } else {
            material.relative_permittivity
        };
        let needs_isotropy =
            self.london_depth.is_some() || (self.conductivity.is_some() && !material.conducts());
        (needs_isotropy && shape != Tensor::from(shape.0[0][0])).then(|| {
            "a london_depth, or a law in place of no conductivity, needs an isotropic material"
                .into()
        })
    }

    /// Why the laws give no material that can be solved for at this frequency.
    pub(crate) fn fault_at(&self, hertz: f64) -> Option<String> {
        self.named().into_iter().find_map(|(key, law)| {
            let value = law?.at(hertz);
            let is_conductivity = key == "conductivity";
            let diverges = value.im.abs() > ORDER_OF_OMEGA * value.re.abs()
                || modulus(value) * i_omega(hertz).im > 1.0 / ORDER_OF_OMEGA
                || (value.re <= 0.0 && !is_conductivity);
            value_fault(key, hertz, value).or_else(|| {
                (hertz == 0.0 && diverges).then(|| {
                    format!(
                        "{key} has no finite, positive value at 0 Hz; leave out 0 Hz, or give the term \
                         that grows there as a conductivity or a london_depth"
                    )
                })
            })
        })
    }

    /// A warning for each table that does not reach this frequency.
    pub(crate) fn warnings(&self, hertz: f64) -> impl Iterator<Item = String> {
        self.named().into_iter().filter_map(move |(key, law)| {
            let end = law?.ends_short_of(hertz)?;
            let side = if hertz < end { "below" } else { "above" };
            Some(format!(
                "frequencies {side} {end:e} Hz are outside the range of the table of {key}, so they get \
                 its value at that frequency"
            ))
        })
    }
}

fn value_fault(key: &str, hertz: f64, value: C64) -> Option<String> {
    let is_conductivity = key == "conductivity";
    let loss = if is_conductivity { value.re } else { -value.im };
    if !value.is_finite() {
        Some(format!("{key} is not finite at {hertz:e} Hz; look for a division by zero"))
    } else if value == C64::ZERO && !is_conductivity {
        Some(format!("{key} is zero at {hertz:e} Hz"))
    } else if loss < -ROUNDING * modulus(value) {
        let part = if is_conductivity { "x'" } else { "x''" };
        Some(format!(
            "{key} would give gain at {hertz:e} Hz: it is x' − i x'' with {part} = {loss:.4e}, and a \
             passive material has {part} ≥ 0"
        ))
    } else {
        None
    }
}
