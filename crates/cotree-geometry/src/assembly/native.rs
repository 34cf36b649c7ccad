//! A [`Geometry`] that is the skeleton of a mesh of native cells.

use std::sync::Arc;

use super::geometry::Geometry;
use super::index::PatchIndex;
use super::names::{Label, Names};
use crate::error::{Result, refuse};
use crate::skeleton::Skeleton;
use crate::{Face, Topology};

impl Geometry {
    pub(crate) fn from_skeleton(
        skeleton: Skeleton,
        regions: Vec<Label>,
        boundaries: Vec<(Label, Vec<Face>)>,
        names: Names,
        tolerance: f64,
    ) -> Self {
        Self {
            patches: Vec::new(),
            body_regions: skeleton.bodies.iter().map(|body| body.region).collect(),
            regions,
            boundaries,
            names,
            topology: Topology::new(&[], &[], tolerance),
            bounds: skeleton.bounds,
            index: PatchIndex::new(&[], tolerance),
            tolerance,
            skeleton: Some(Arc::new(skeleton)),
        }
    }

    /// The same names on another skeleton, given the new faces that make up each old one.
    pub(crate) fn with_skeleton(
        &self,
        skeleton: Skeleton,
        parts: impl Fn(Face) -> Vec<Face>,
    ) -> Self {
        let (boundaries, names) = self.moved_names(parts);
        Self::from_skeleton(skeleton, self.regions.clone(), boundaries, names, self.tolerance)
    }

    /// Whether this is the geometry of native cells, which are in its [`Mesh`](crate::Mesh). It then
    /// has no patches, and [`Face::patch`] is a body: a connected set of cells of one region.
    pub fn is_native(&self) -> bool {
        self.skeleton.is_some()
    }

    /// A geometry of native cells as bytes, to send to another rank of the same program.
    ///
    /// # Panics
    /// If the geometry is of patches.
    #[doc(hidden)]
    pub fn to_bytes(&self) -> Vec<u8> {
        let skeleton = self.skeleton.as_deref().expect("only a skeleton is sent as bytes");
        let fields = (skeleton, &self.regions, &self.boundaries, &self.names, self.tolerance);
        postcard::to_stdvec(&fields).expect("memory can be written to")
    }

    /// The inverse of [`Geometry::to_bytes`]. It trusts the bytes, so it must not be given a user's
    /// file.
    #[doc(hidden)]
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        match postcard::from_bytes(bytes) {
            Ok((skeleton, regions, boundaries, names, tolerance)) => {
                Ok(Self::from_skeleton(skeleton, regions, boundaries, names, tolerance))
            }
            Err(error) => refuse!("a geometry arrived damaged: {error}"),
        }
    }
}
