//! The sizes of a geometry's regions and faces, and the quality of its cells.

use super::Geometry;
use crate::Face;
use crate::measure::patches;
use crate::measure::quality::{self, Quality};

impl Geometry {
    /// Each region's volume, in m³.
    pub fn region_volumes(&self) -> Vec<f64> {
        let mut volumes = vec![0.0; self.regions.len()];
        for (body, &region) in self.body_regions.iter().enumerate() {
            volumes[region] += match &self.skeleton {
                Some(skeleton) => skeleton.bodies[body].volume,
                None => patches::volume(&self.patches[body]),
            };
        }
        volumes
    }

    /// The area of some faces together, in m².
    pub fn area(&self, faces: &[Face]) -> f64 {
        let area = |face: &Face| match &self.skeleton {
            Some(skeleton) => skeleton.bodies[face.patch].sides[face.side].area,
            None => patches::area(&self.patches[face.patch], face.side),
        };
        faces.iter().map(area).sum()
    }

    /// The shapes of the patches, or of the native cells before any refinement.
    pub fn quality(&self) -> Quality {
        let inner = (0..self.patches.len()).take_while(|&patch| !self.is_outside(patch)).count();
        let of_patches = || quality::of_patches(&self.patches[..inner]);
        self.skeleton.as_ref().map_or_else(of_patches, |skeleton| skeleton.quality)
    }

    /// An estimate of the volume that the flat faces of a first-order mesh cut off a curved region,
    /// over the volume that is left. It is negative where they add to the region, and zero for a
    /// true polyhedron and for a geometry that came from no mesh.
    pub fn faceting(&self, region: usize) -> f64 {
        self.names.lost_shares.get(region).copied().unwrap_or(0.0)
    }
}
