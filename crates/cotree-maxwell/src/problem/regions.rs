//! What a region's material and its laws amount to.

use std::collections::HashMap;

use crate::problem::description::Problem;
use crate::problem::input_error::{InputError, Subject};
use crate::problem::material::{Coefficients, Tensor};

impl Problem {
    /// A region's values at a frequency. The laws must have passed their checks.
    pub(crate) fn material(&self, region: usize, hertz: f64) -> Coefficients {
        let material = &self.materials[region];
        self.laws.get(&region).map_or_else(|| material.at(hertz), |laws| laws.at(material, hertz))
    }

    /// Refuses laws that are out of range, or that give no passive material at one of `frequencies`.
    /// [`Model`](crate::Model) makes the same checks. They are here for what reads the laws before it.
    pub fn check_laws(&self, frequencies: &[f64]) -> Result<(), InputError> {
        for (&region, laws) in &self.laws {
            let (Some(label), Some(material)) =
                (self.geometry.regions().get(region), self.materials.get(region))
            else {
                let message = format!("there are laws for region {region}, which does not exist");
                return Err(InputError::new(Subject::Model, message));
            };
            let at_frequencies = || frequencies.iter().find_map(|&hertz| laws.fault_at(hertz));
            if let Some(fault) = laws.fault(material).or_else(at_frequencies) {
                let message = format!("region {label}: {fault}");
                return Err(InputError::new(Subject::Material(region), message));
            }
        }
        Ok(())
    }

    /// The least depth in any direction at which a field in a region has fallen by a factor of e: the skin
    /// depth, or a superconductor's London depth. It is infinite where displacement outweighs conduction,
    /// and at 0 Hz in a normal conductor.
    pub fn skin_depth(&self, region: usize, hertz: f64) -> f64 {
        self.material(region, hertz).skin_depth
    }

    /// The least wavelength in any direction in a region; infinite at 0 Hz, and where the skin depth is
    /// finite.
    pub fn wavelength(&self, region: usize, hertz: f64) -> f64 {
        self.material(region, hertz).wavelength
    }

    /// Whether a region has a conductivity, a law for one, or a London depth.
    pub fn conducts(&self, region: usize) -> bool {
        let material = &self.materials[region];
        self.laws.get(&region).map_or(material.conducts(), |laws| laws.conducts(material))
    }

    /// For each region, the first one that has the same material and the same laws.
    pub fn material_classes(&self) -> Vec<usize> {
        let mut first = HashMap::new();
        let class = |(region, material)| {
            *first.entry(format!("{material:?} {:?}", self.laws.get(&region))).or_insert(region)
        };
        self.materials.iter().enumerate().map(class).collect()
    }

    pub(crate) fn has_superconductor(&self) -> bool {
        self.laws.values().any(|laws| laws.london_depth.is_some())
    }

    pub(crate) fn superconducts(&self, region: usize) -> bool {
        self.laws.get(&region).is_some_and(|laws| laws.london_depth.is_some())
    }

    /// Whether a region has another permeability than vacuum, a saturation or a law for its core loss.
    pub fn is_magnetic(&self, region: usize) -> bool {
        self.materials[region].relative_permeability != Tensor::from(1.0)
            || self.laws.get(&region).is_some_and(|laws| {
                laws.relative_permeability.is_some()
                    || laws.saturation.is_some()
                    || laws.steinmetz.is_some()
            })
    }
}
