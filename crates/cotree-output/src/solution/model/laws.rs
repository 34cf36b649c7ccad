//! The materials' laws as they are stored.

use std::sync::Arc;

use cotree_maxwell::{C64, Law, MaterialLaws, Steinmetz};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum StoredLaw {
    Table(Vec<(f64, C64)>),
    Debye { infinite: f64, poles: Vec<[f64; 2]> },
    WidebandDebye { value: f64, loss_tangent: f64, at: f64, band: [f64; 2] },
    Expression(String),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct StoredLaws {
    region: usize,
    conductivity: Option<StoredLaw>,
    relative_permittivity: Option<StoredLaw>,
    relative_permeability: Option<StoredLaw>,
    london_depth: Option<f64>,
    saturation: Option<f64>,
    /// k, α and β.
    steinmetz: Option<[f64; 3]>,
}

impl StoredLaw {
    fn new(law: &Law) -> Self {
        match law.clone() {
            Law::Table(rows) => Self::Table(rows),
            Law::Debye { infinite, poles } => Self::Debye { infinite, poles },
            Law::WidebandDebye { value, loss_tangent, at, band } => {
                Self::WidebandDebye { value, loss_tangent, at, band }
            }
            Law::Function { text, .. } => Self::Expression(text),
            other => unreachable!("{other:?} has no stored form"),
        }
    }

    /// An expression has no value until the reader compiles its text again.
    fn build(&self) -> Law {
        match self.clone() {
            Self::Table(rows) => Law::Table(rows),
            Self::Debye { infinite, poles } => Law::Debye { infinite, poles },
            Self::WidebandDebye { value, loss_tangent, at, band } => {
                Law::WidebandDebye { value, loss_tangent, at, band }
            }
            Self::Expression(text) => {
                Law::Function { text, function: Arc::new(|_| f64::NAN.into()) }
            }
        }
    }
}

impl StoredLaws {
    pub(super) fn new((&region, laws): (&usize, &MaterialLaws)) -> Self {
        let [conductivity, relative_permittivity, relative_permeability] =
            laws.named().map(|(_, law)| law.map(StoredLaw::new));
        Self {
            region,
            conductivity,
            relative_permittivity,
            relative_permeability,
            london_depth: laws.london_depth,
            saturation: laws.saturation,
            steinmetz: laws.steinmetz.map(|law| [law.k, law.alpha, law.beta]),
        }
    }

    pub(super) fn build(&self) -> (usize, MaterialLaws) {
        let mut laws = MaterialLaws::default();
        laws.conductivity = self.conductivity.as_ref().map(StoredLaw::build);
        laws.relative_permittivity = self.relative_permittivity.as_ref().map(StoredLaw::build);
        laws.relative_permeability = self.relative_permeability.as_ref().map(StoredLaw::build);
        (laws.london_depth, laws.saturation) = (self.london_depth, self.saturation);
        laws.steinmetz = self.steinmetz.map(|[k, alpha, beta]| Steinmetz::new(k, alpha, beta));
        (self.region, laws)
    }
}
