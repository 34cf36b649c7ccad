//! An open wall and its outer layers as they are stored. The layers' tiles and regions are stored with
//! all others.

use cotree_maxwell::geometry::{Geometry, GeometryError, Medium, OuterLayers, Point, WallSizes};
use cotree_maxwell::{OpenWall, Problem};
use serde::{Deserialize, Serialize};

use super::forms::{StoredFace, built_faces, stored_faces};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Outside {
    faces: Vec<StoredFace>,
    frequencies: Vec<f64>,
    accuracy: f64,
    #[serde(default = "usual_quiet")]
    quiet: f64,
    first_region: usize,
    depths: Vec<f64>,
    radius: f64,
    near: f64,
    /// For each region that reaches the wall: that region, its dimensions and its share.
    media: Vec<(usize, usize, f64)>,
    bounds: [Point; 2],
    tolerance: f64,
}

fn usual_quiet() -> f64 {
    OpenWall::QUIET[0]
}

impl Outside {
    /// None for a closed model.
    pub(super) fn new(problem: &Problem) -> Option<Self> {
        let (open, layers) = (problem.open.as_ref()?, problem.geometry.outer_layers()?);
        let media = layers.sizes.media.iter().map(|of| (of.region, of.dimensions, of.share));
        Some(Self {
            faces: stored_faces(&open.faces),
            frequencies: open.frequencies.clone(),
            accuracy: open.accuracy,
            quiet: open.quiet,
            first_region: layers.first_region,
            depths: layers.depths.clone(),
            radius: layers.sizes.radius,
            near: layers.sizes.near,
            media: media.collect(),
            bounds: layers.bounds,
            tolerance: layers.tolerance,
        })
    }

    pub(super) fn wall(&self) -> OpenWall {
        let mut wall =
            OpenWall::new(built_faces(&self.faces), self.frequencies.clone(), self.accuracy);
        wall.quiet = self.quiet;
        wall
    }

    /// Marks the layers in a geometry that was stored with them.
    pub(super) fn mark(&self, geometry: Geometry) -> Result<Geometry, GeometryError> {
        let Self { first_region, radius, near, bounds, tolerance, .. } = *self;
        let medium = |&(region, dimensions, share)| Medium { region, dimensions, share };
        let sizes = WallSizes { radius, near, media: self.media.iter().map(medium).collect() };
        let layers =
            OuterLayers { first_region, depths: self.depths.clone(), sizes, bounds, tolerance };
        let boundaries = geometry.boundaries().to_vec();
        geometry.with_outer_layers(layers, boundaries)
    }
}
