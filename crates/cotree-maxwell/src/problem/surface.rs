//! Conductors that are drawn as surfaces.

use cotree_geometry::Face;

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
