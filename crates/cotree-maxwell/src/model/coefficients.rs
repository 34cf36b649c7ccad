//! The model's materials at one frequency. All of the solver gets them here.

use cotree_fem::Weights;
use cotree_linalg::{C64, modulus};

use crate::model::checked::Model;
use crate::problem::material::{Coefficients, Material, Tensor, i_omega};

impl Model {
    /// The coefficients of one region.
    pub(crate) fn material(&self, region: usize, hertz: f64) -> Coefficients {
        let mut material = self.problem().material(region, hertz);
        if let Some(outside) = &self.outside {
            material.reluctivity *= outside.stiffening(region, hertz);
        }
        material
    }

    /// The coefficients of each medium: the regions, and then the sheets.
    pub(crate) fn coefficients(&self, hertz: f64) -> Vec<Coefficients> {
        let (problem, sheets) = (self.problem(), self.parts().sheets);
        let of_sheet = |&surface: &usize| {
            let kappa = problem.surfaces[surface].kind.admittance(hertz) / sheets.thickness;
            Coefficients {
                conductivity: kappa,
                permittivity: C64::ZERO,
                kappa,
                kappa_size: Tensor::from(modulus(kappa)).0,
                ..Material::default().at(hertz)
            }
        };
        let regions = (0..problem.materials.len()).map(|region| self.material(region, hertz));
        regions.chain(sheets.surfaces.iter().map(of_sheet)).collect()
    }

    /// A warning for each table of a material that does not reach this frequency. They are among
    /// [`Model::warnings`] too.
    pub fn table_warnings(&self, hertz: f64) -> Vec<String> {
        let (problem, mut warnings) = (self.problem(), Vec::new());
        for (&region, laws) in problem.laws.range(..problem.geometry.inner_regions().len()) {
            let label = &problem.geometry.regions()[region];
            warnings
                .extend(laws.warnings(hertz).map(|warning| format!("region {label}: {warning}")));
        }
        warnings
    }

    /// The weights of K(ν) and M(κ), for each medium.
    pub(crate) fn weights(&self, hertz: f64) -> Vec<Weights> {
        let of = |(region, material): (usize, &Coefficients)| Weights {
            stretch: self.outside.as_ref().and_then(|outside| outside.stretch(region, hertz)),
            ..material.weights(1.0, i_omega(hertz))
        };
        self.coefficients(hertz).iter().enumerate().map(of).collect()
    }
}
