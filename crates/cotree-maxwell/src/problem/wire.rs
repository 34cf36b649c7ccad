//! Round wire and litz, as a winding's uniform cross-section stands for them.
//!
//! Each strand has two kinds of eddy currents. Its own current crowds to its surface, which is the *skin*
//! effect, and gives an impedance in series. The winding's field makes it a magnetic dipole, which is the
//! *proximity* effect, and gives the winding a complex permeability.

use std::f64::consts::{PI, TAU};

use cotree_linalg::{C64, modulus};

use crate::problem::material::{MU0, i_omega};

/// The largest share of a cross-section that equal circles can fill.
pub(crate) const DENSEST_FILL: f64 = 0.9069;

/// Round wire that is not magnetic, or litz in which all strands carry the same current.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Wire {
    /// Of one strand's metal.
    pub diameter: f64,
    /// How many strands are in parallel.
    pub strands: f64,
    /// σ of the metal.
    pub conductivity: f64,
}

/// How a winding's turns lie in the model.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Packing {
    /// Of the wire in the model.
    pub(crate) length: f64,
    /// The turns in a unit of cross-section, on average along the wire.
    pub(crate) density: f64,
    /// The least side of the cross-section; infinite if it is not known.
    pub(crate) thickness: f64,
}

/// The parts of the impedance in series with a winding.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct SeriesImpedance {
    pub(crate) direct: f64,
    /// What the skin effect adds, with the inductance of the field between neighbouring strands.
    pub(crate) skin: C64,
    /// What the permeability counts too much of the proximity effect, with a minus sign.
    pub(crate) proximity: C64,
}

impl SeriesImpedance {
    pub(crate) fn total(&self) -> C64 {
        self.direct + self.skin + self.proximity
    }
}

impl Wire {
    /// A wire with these three values.
    pub fn new(diameter: f64, strands: f64, conductivity: f64) -> Self {
        Self { diameter, strands, conductivity }
    }

    pub(crate) fn is_valid(&self) -> bool {
        let numbers =
            [self.diameter, self.strands, self.conductivity, self.area() * self.conductivity];
        numbers.iter().all(|number| number.is_normal() && *number > 0.0)
    }

    /// The cross-section of its metal.
    pub fn area(&self) -> f64 {
        self.strands * PI * self.diameter * self.diameter / 4.0
    }

    /// A strand's radius, in skin depths.
    pub(crate) fn depths(&self, hertz: f64) -> f64 {
        self.diameter / 2.0 * (PI * hertz * MU0 * self.conductivity).sqrt()
    }

    /// A strand's internal impedance over its resistance at 0 Hz, less one. That is x I₀(x) / 2 I₁(x) − 1
    /// with x² = iωμ₀σr², and as a continued fraction it keeps both its parts accurate toward 0 Hz.
    fn crowding(&self, hertz: f64) -> C64 {
        let square = i_omega(hertz) * MU0 * self.conductivity * self.diameter * self.diameter / 4.0;
        let size = modulus(square).sqrt();
        if size > 1e4 {
            // The first terms of its series in 1/x are then exact to rounding.
            let x = C64::new(1.0, 1.0) * size / 2f64.sqrt();
            return x / 2.0 - 0.75 + 3.0 / (16.0 * x);
        }
        let terms = (2..20 + size as u32).rev();
        square / (2.0 * terms.fold(C64::ONE, |tail, n| f64::from(2 * n) + square / tail))
    }

    /// μ/μ₀ − 1 of the winding, by Ollendorff's formula for a lattice of cylinders.
    fn susceptibility(&self, packing: &Packing, hertz: f64) -> C64 {
        let crowding = self.crowding(hertz);
        let dipoles = -packing.density * self.area() * crowding / (1.0 + crowding);
        2.0 * dipoles / (1.0 - dipoles)
    }

    /// What the strands add to the reluctivity of vacuum, where the turns have their mean density.
    pub(crate) fn added_reluctivity(&self, packing: &Packing, hertz: f64) -> C64 {
        let susceptibility = self.susceptibility(packing, hertz);
        if hertz > 0.0 { -susceptibility / (1.0 + susceptibility) / MU0 } else { C64::ZERO }
    }

    pub(crate) fn series(&self, packing: &Packing, hertz: f64) -> SeriesImpedance {
        let direct = packing.length / (self.conductivity * self.area());
        let reactance = i_omega(hertz) * MU0 * packing.length / self.strands;
        // Each strand has the current of its cell of the cross-section, but on a smaller radius.
        let fill = packing.density * self.area();
        let between = (fill - libm::log(fill) - 1.5) / (2.0 * TAU);
        // A strand feels the field at its centre, but the permeability weighs the field of its whole cell,
        // across which the cell's own current makes it rise. A cell is square unless the winding is thinner.
        let aspect = (packing.thickness.powi(2) * packing.density * self.strands).min(1.0);
        SeriesImpedance {
            direct,
            skin: direct * self.crowding(hertz) + reactance * between,
            proximity: -reactance * self.susceptibility(packing, hertz) * aspect / 12.0,
        }
    }
}
