//! How a geometry's outer layers are marked.
//!
//! The layers are *shells* round the open wall. Each shell has a region for each of the user's regions
//! that reaches the wall. These regions follow the user's, shell by shell.

use serde::{Deserialize, Serialize};

use super::geometry::Geometry;
use super::names::Label;
use crate::error::{Result, refuse};
use crate::{Face, Point};

/// A region that reaches an open wall, and runs on beyond it.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Medium {
    pub region: usize,
    /// The number of directions in which it has no end: 1 for a rod, 2 for a slab, and else 3.
    pub dimensions: usize,
    /// Its share of the volume far away.
    pub share: f64,
}

/// The sizes of an open wall, in metres, and what reaches it.
#[doc(hidden)]
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct WallSizes {
    /// The wall's distance from the middle of the model, along the axis on which that is largest.
    pub radius: f64,
    /// The distance over which fields may vary at the wall, judged by the elements there.
    pub near: f64,
    /// By ascending region.
    pub media: Vec<Medium>,
}

/// The layers that stand for the space beyond an open wall.
#[doc(hidden)]
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct OuterLayers {
    /// The number of the user's regions.
    pub first_region: usize,
    /// For each shell, how far its outer surface lies beyond the wall, in metres.
    pub depths: Vec<f64>,
    pub sizes: WallSizes,
    /// The box round the user's model.
    pub bounds: [Point; 2],
    /// The distance below which two points of the user's model may be one.
    pub tolerance: f64,
}

impl OuterLayers {
    /// The shell of a region, counted outward; none for the user's own regions, and past the last.
    pub fn shell(&self, region: usize) -> Option<usize> {
        let shell = region.checked_sub(self.first_region)? / self.sizes.media.len();
        (shell < self.depths.len()).then_some(shell)
    }

    /// The user's region that a region is, or that it continues.
    pub fn source(&self, region: usize) -> usize {
        let media = &self.sizes.media;
        region.checked_sub(self.first_region).map_or(region, |at| media[at % media.len()].region)
    }

    /// The depths of a shell's inner and outer surface.
    pub fn span(&self, shell: usize) -> [f64; 2] {
        [shell.checked_sub(1).map_or(0.0, |before| self.depths[before]), self.depths[shell]]
    }

    /// The region in which one of the user's runs through a shell.
    pub(crate) fn region(&self, source: usize, shell: usize) -> usize {
        let media = &self.sizes.media;
        self.first_region + shell * media.len() + media.partition_point(|of| of.region < source)
    }
}

impl Geometry {
    /// The layers beyond an open wall, if the geometry has been given any.
    #[doc(hidden)]
    pub fn outer_layers(&self) -> Option<&OuterLayers> {
        self.names.outer_layers.as_ref()
    }

    /// The regions that the user made. Those of any outer layers follow them in
    /// [`Geometry::regions`].
    pub fn inner_regions(&self) -> &[Label] {
        self.outer_layers().map_or(&self.regions, |layers| &self.regions[..layers.first_region])
    }

    /// Whether a patch or a body lies in the layers beyond an open wall.
    pub fn is_outside(&self, body: usize) -> bool {
        self.region_of(body) >= self.inner_regions().len()
    }

    /// Marks the last regions as `layers`. The `boundaries` may have faces on the open wall, which
    /// are inner ones now.
    #[doc(hidden)]
    pub fn with_outer_layers(
        mut self,
        layers: OuterLayers,
        boundaries: Vec<(Label, Vec<Face>)>,
    ) -> Result<Self> {
        let OuterLayers { first_region, depths, sizes, .. } = &layers;
        let lengths = [sizes.radius, sizes.near].into_iter().chain(depths.iter().copied());
        let exists = |face: &Face| {
            face.patch < self.body_regions.len() && self.faces_of(face.patch).any(|of| of == *face)
        };
        let fits = self.regions.len().checked_sub(*first_region)
            == Some(depths.len() * sizes.media.len())
            && *first_region < self.regions.len()
            && sizes.media.iter().all(|medium| medium.region < *first_region)
            && lengths.into_iter().all(|length| length > 0.0 && length.is_finite())
            && depths.is_sorted_by(|a, b| a < b)
            && boundaries.iter().flat_map(|(_, faces)| faces).all(exists);
        if !fits {
            refuse!("the outer layers do not fit the geometry");
        }
        (self.tolerance, self.boundaries) = (layers.tolerance, boundaries);
        self.names.outer_layers = Some(layers);
        Ok(self)
    }
}
