//! A geometry, and what can be asked of it without further work.

use std::sync::Arc;

use super::index::PatchIndex;
use super::names::{Label, LeftOut, Names};
use crate::error::{Result, refuse};
use crate::skeleton::Skeleton;
use crate::vector::{OFF_CENTRE, smallest};
use crate::{Face, Patch, Point, Topology};

/// One connected piece of valid patches that meet in whole faces, edges or vertices, or the bodies and
/// faces of a mesh of native cells.
#[derive(Debug, Clone)]
pub struct Geometry {
    pub(super) patches: Vec<Patch>,
    pub(super) body_regions: Vec<usize>,
    pub(super) regions: Vec<Label>,
    pub(super) boundaries: Vec<(Label, Vec<Face>)>,
    pub(crate) names: Names,
    /// Only for native cells, which leave the patches, their topology and their index empty.
    pub(super) skeleton: Option<Arc<Skeleton>>,
    pub(super) topology: Topology,
    pub(super) bounds: [Point; 2],
    pub(crate) index: PatchIndex,
    /// The distance below which two points may be one, rounded in two ways.
    pub(crate) tolerance: f64,
}

impl Geometry {
    /// The same geometry with these named sets of outer faces.
    pub(crate) fn with_boundaries(
        mut self,
        mut boundaries: Vec<(Label, Vec<Face>)>,
    ) -> Result<Self> {
        for (label, faces) in &mut boundaries {
            if let Some(face) = faces.iter().find(|&&face| !self.is_outer(face)) {
                let (side, patch) = (face.side.saturating_add(1), face.patch.saturating_add(1));
                refuse!(
                    "boundary {label} lists side {side} of patch {patch}, which is no outer face"
                );
            }
            faces.sort_unstable();
            faces.dedup();
        }
        self.boundaries = boundaries;
        Ok(self)
    }

    pub(crate) fn with_names(self, names: Names) -> Self {
        Self { names, ..self }
    }

    /// The named faces, given the new faces that make up each old one.
    pub(crate) fn moved_names(
        &self,
        parts: impl Fn(Face) -> Vec<Face>,
    ) -> (Vec<(Label, Vec<Face>)>, Names) {
        let moved = |old: &[Face]| old.iter().flat_map(|&face| parts(face)).collect();
        let mut names = self.names.clone();
        names.left_out.iter_mut().for_each(|own| own.inner = moved(&own.inner));
        (self.boundaries.iter().map(|(label, old)| (label.clone(), moved(old))).collect(), names)
    }

    /// The patches; none for native cells.
    pub fn patches(&self) -> &[Patch] {
        &self.patches
    }

    /// The index in [`Geometry::regions`] of the region of a patch, or of a body of native cells.
    pub fn region_of(&self, patch: usize) -> usize {
        self.body_regions[patch]
    }

    /// The regions' labels.
    pub fn regions(&self) -> &[Label] {
        &self.regions
    }

    /// The named sets of outer faces. They may overlap, and need not cover the boundary.
    pub fn boundaries(&self) -> &[(Label, Vec<Face>)] {
        &self.boundaries
    }

    /// Further names for regions. Where the groups of a Gmsh file overlap, a region is the cells
    /// that are in the same groups, and each group that is not a region's label is listed here.
    pub fn region_groups(&self) -> &[(Label, Vec<usize>)] {
        &self.names.region_groups
    }

    /// The named surfaces of a mesh file that are not wholly among the [`Geometry::boundaries`].
    pub fn left_out(&self) -> &[LeftOut] {
        &self.names.left_out
    }

    /// The faces with no neighbour, ascending.
    pub fn outer_faces(&self) -> impl Iterator<Item = Face> {
        self.faces().filter(|&face| self.is_outer(face))
    }

    /// The outer faces that lie in the lower or the upper bounding plane of an axis.
    pub fn faces_on_plane(&self, axis: usize, upper: bool) -> Vec<Face> {
        if let Some(skeleton) = &self.skeleton {
            let bit = 1 << (2 * axis + usize::from(upper));
            return skeleton
                .sides()
                .filter(|(_, side)| side.planes & bit != 0)
                .map(|(face, _)| face)
                .collect();
        }
        let plane = self.bounds[usize::from(upper)][axis];
        // A face counts as on the plane only if it is nearer than any patch there is thick, so that
        // the underside of a thin film is not mistaken for its top.
        let depths = self.patches.iter().filter_map(|patch| {
            let [low, high] = patch.bounding_box().map(|corner| corner[axis]);
            let outermost = if upper { high } else { low };
            ((outermost - plane).abs() <= self.tolerance).then_some(high - low)
        });
        let reach = self.tolerance.min(0.25 * smallest(depths));
        let on_plane = |face: &Face| {
            let patch = &self.patches[face.patch];
            let reach = reach.min(0.01 * patch.diameter());
            patch.side_points(face.side).all(|point| (point[axis] - plane).abs() <= reach)
        };
        self.outer_faces().filter(on_plane).collect()
    }

    /// The lower and the upper corner of the box round the model. Curved faces are sampled, and
    /// the layers beyond an open wall are left out.
    pub fn bounding_box(&self) -> [Point; 2] {
        self.outer_layers().map_or(self.bounds, |layers| layers.bounds)
    }

    /// Some point inside the model. It avoids the planes of symmetry of its patch or cell, on which
    /// a valid expression may be singular.
    #[doc(hidden)]
    pub fn inner_point(&self) -> Point {
        self.skeleton
            .as_ref()
            .map_or_else(|| self.patches[0].map(OFF_CENTRE).0, |skeleton| skeleton.inner_point)
    }

    /// How the patches join.
    pub fn topology(&self) -> &Topology {
        &self.topology
    }

    /// All faces of all bodies.
    pub(crate) fn faces(&self) -> impl Iterator<Item = Face> {
        (0..self.body_regions.len()).flat_map(|body| self.faces_of(body))
    }

    pub(super) fn faces_of(&self, body: usize) -> impl Iterator<Item = Face> + use<> {
        let count = self.skeleton.as_ref().map_or(6, |skeleton| skeleton.bodies[body].sides.len());
        (0..count).map(move |side| Face { patch: body, side })
    }

    pub(crate) fn is_outer(&self, face: Face) -> bool {
        match &self.skeleton {
            Some(skeleton) => skeleton.side(face).is_some_and(|side| side.is_outer()),
            None => {
                face.patch < self.patches.len()
                    && face.side < 6
                    && self.topology.neighbour(face).is_none()
            }
        }
    }
}
