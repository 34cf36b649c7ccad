//! Conductors that are drawn as surfaces.

use cotree_geometry::Face;
use cotree_linalg::C64;

use crate::problem::material::{MU0, i_omega};

/// What a [`Surface`] is made of.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum SurfaceKind {
    /// A perfect conductor at ground: A × n = 0 and φ = 0.
    Metal,
    /// A perfect conductor that is not grounded. Each connected piece has a potential of its own.
    Conductor,
    /// A film that is thinner than its skin depth. On an outer face there is no field behind it.
    Sheet {
        /// In Ω for each square.
        resistance: f64,
        /// In metres, if it is known. It serves only to warn of a skin effect.
        thickness: Option<f64>,
    },
    /// The surface of a metal wall with no field behind it, from DC through the skin effect. It
    /// lies on outer faces only.
    Impedance {
        /// In S/m.
        conductivity: f64,
        /// In metres.
        thickness: f64,
        /// μ/μ₀ of the metal.
        relative_permeability: f64,
    },
}

/// Inner or outer faces that conduct.
///
/// On an outer face it overrules the [`Wall`](crate::Wall), and a later surface overrules an earlier
/// one. Terminals overrule all surfaces, and ports and lumped parts overrule the perfect conductors.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Surface {
    /// Its name in messages and results.
    pub name: String,
    /// Its faces. Either side may stand for an inner face.
    pub faces: Vec<Face>,
    /// What it is made of.
    pub kind: SurfaceKind,
}

impl Surface {
    /// A surface on `faces`.
    pub fn new(name: impl Into<String>, faces: Vec<Face>, kind: SurfaceKind) -> Self {
        Self { name: name.into(), faces, kind }
    }
}

impl SurfaceKind {
    /// What is out of range.
    pub(crate) fn fault(self) -> Option<String> {
        let values = match self {
            Self::Metal | Self::Conductor => Vec::new(),
            Self::Sheet { resistance, thickness } => {
                vec![("thickness", thickness.unwrap_or(1.0)), ("sheet resistance", resistance)]
            }
            Self::Impedance { conductivity, thickness, relative_permeability } => vec![
                ("conductivity", conductivity),
                ("thickness", thickness),
                ("relative permeability", relative_permeability),
            ],
        };
        let (key, value) =
            values.into_iter().find(|(_, value)| !(value.is_finite() && *value > 0.0))?;
        Some(format!("needs a finite {key} above 0, but has {value}"))
    }

    /// None for a perfect conductor, and for a sheet whose thickness is not known.
    pub(crate) fn thickness_and_skin_depth(self, hertz: f64) -> Option<(f64, f64)> {
        let (thickness, conductivity, permeability) = match self {
            Self::Metal | Self::Conductor => return None,
            Self::Sheet { resistance, thickness } => {
                (thickness?, 1.0 / (resistance * thickness?), 1.0)
            }
            Self::Impedance { conductivity, thickness, relative_permeability } => {
                (thickness, conductivity, relative_permeability)
            }
        };
        Some((thickness, (2.0 / (i_omega(hertz).im * MU0 * permeability * conductivity)).sqrt()))
    }

    /// The surface current for a unit tangential E, in S; zero stands for a perfect conductor.
    ///
    /// A wall of thickness t with no field behind it has σt tanh(x) / x, where x = (1 + i) t / δ.
    pub(crate) fn admittance(self, hertz: f64) -> C64 {
        match (self, self.thickness_and_skin_depth(hertz)) {
            (Self::Sheet { resistance, .. }, _) => (1.0 / resistance).into(),
            (Self::Impedance { conductivity, .. }, Some((thickness, depth))) => {
                let s = thickness / depth;
                let x = C64::new(s, s);
                // The series keeps the small imaginary part, which holds the internal inductance.
                let ratio = if s < 0.01 {
                    1.0 - x * x * (1.0 / 3.0 - x * x * (2.0 / 15.0 - x * x * 17.0 / 315.0))
                } else {
                    let decay =
                        libm::exp(-2.0 * s) * C64::new(libm::cos(2.0 * s), -libm::sin(2.0 * s));
                    (1.0 - decay) / ((1.0 + decay) * x)
                };
                conductivity * thickness * ratio
            }
            _ => C64::ZERO,
        }
    }
}
