//! The model's materials at one frequency. All of the solver gets them here.

use cotree_fem::Weights;

use crate::model::checked::Model;
use crate::problem::material::{Coefficients, i_omega};

impl Model {
    /// The coefficients of each region.
    pub(crate) fn coefficients(&self, hertz: f64) -> Vec<Coefficients> {
        self.problem().materials.iter().map(|material| material.at(hertz)).collect()
    }

    /// The weights of K(ν) and M(κ), for each region. They are all that the operators and the reduced
    /// model know of the frequency.
    pub(crate) fn weights(&self, hertz: f64) -> Vec<Weights> {
        let of = |material: &Coefficients| material.weights(1.0, i_omega(hertz));
        self.coefficients(hertz).iter().map(of).collect()
    }
}
