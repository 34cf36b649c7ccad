//! What users call the parts of a geometry, and what else its file says of them.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::outside::OuterLayers;
use crate::Face;

/// What users call a region or a boundary.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Label {
    /// Its name, if it has one.
    pub name: Option<String>,
    /// Its number in a file or a shape, if it has one.
    pub number: Option<i64>,
}

impl Label {
    /// A label with a name and a number.
    pub fn new(name: impl Into<String>, number: i64) -> Self {
        Self { name: Some(name.into()), number: Some(number) }
    }

    /// A label with only a name.
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), number: None }
    }

    /// A label with only a number.
    pub fn numbered(number: i64) -> Self {
        Self { name: None, number: Some(number) }
    }
}

/// The name, or else the number.
impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.name, self.number) {
            (Some(name), _) => f.pad(name),
            (None, Some(number)) => number.fmt(f),
            (None, None) => f.pad("unnamed"),
        }
    }
}

/// The faces of a named surface that [`Geometry::boundaries`](crate::Geometry::boundaries) lacks.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LeftOut {
    /// The surface's label.
    pub label: Label,
    /// Its faces inside the model, each as the bodies on both sides have it.
    pub inner: Vec<Face>,
    /// The number of its triangles and quadrangles that are no face of any cell.
    pub unmatched: usize,
}

/// What only a mesh file says of the regions and the boundaries, and which regions are outer layers.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Names {
    pub(crate) region_groups: Vec<(Label, Vec<usize>)>,
    pub(crate) left_out: Vec<LeftOut>,
    /// By region, or empty; see [`Geometry::faceting`](crate::Geometry::faceting).
    pub(crate) lost_shares: Vec<f64>,
    pub(crate) outer_layers: Option<OuterLayers>,
}
