//! Builds a geometry from patches.

use super::check;
use super::geometry::Geometry;
use super::index::PatchIndex;
use super::names::{Label, Names};
use crate::error::{Origin, Result, refuse};
use crate::limits::MAX_PATCHES;
use crate::slots::{FACE_SLOTS, place_of};
use crate::topology::merge_corners;
use crate::vector::{bounds, distance, largest};
use crate::{Face, Patch, Point, Topology};

/// How far two copies of a point can differ after rounding to six digits, as a share of the largest
/// coordinate.
const ROUNDING: f64 = 2e-5;
/// The same for two copies that were computed in different ways, and written in full.
const ARITHMETIC: f64 = 1e-13;

impl Geometry {
    /// Joins and checks `patches`. `patch_regions` gives each one's index in `regions`.
    pub fn new(
        patches: Vec<Patch>,
        patch_regions: Vec<usize>,
        regions: Vec<Label>,
        boundaries: Vec<(Label, Vec<Face>)>,
    ) -> Result<Self> {
        let origin = |patch: usize| (format!("patch {}", patch + 1), None);
        let geometry = Self::join(patches, patch_regions, regions, &origin)?;
        check::assembly(&geometry, &origin)?;
        geometry.with_boundaries(boundaries)
    }

    /// Checks each patch and finds the topology; [`check::assembly`] is left to the caller.
    pub(crate) fn join(
        patches: Vec<Patch>,
        patch_regions: Vec<usize>,
        regions: Vec<Label>,
        origin: Origin,
    ) -> Result<Self> {
        check_patch_count(patches.len())?;
        if patch_regions.len() != patches.len() || patch_regions.iter().any(|&r| r >= regions.len())
        {
            refuse!(
                "each of the {} patches needs one of the {} regions",
                patches.len(),
                regions.len()
            );
        }
        for (at, patch) in patches.iter().enumerate() {
            check::patch(patch, at, origin)?;
        }
        let tolerance = rounding_tolerance(patches.iter().flat_map(Patch::control_points));
        let rounded = merge_corners(&patches, tolerance);
        let noise = ARITHMETIC / ROUNDING * tolerance;
        let exact = joins_distinct_points(&patches, &rounded, noise)
            .then(|| merge_corners(&patches, noise));
        let mut geometry = Self {
            topology: Topology::new(&patches, exact.as_ref().unwrap_or(&rounded), tolerance),
            index: PatchIndex::new(&patches, tolerance),
            patches,
            body_regions: patch_regions,
            regions,
            boundaries: Vec::new(),
            names: Names::default(),
            skeleton: None,
            bounds: [[0.0; 3]; 2],
            tolerance,
        };
        // Near points are taken for rounded copies only if the patches do not fit together as they
        // are. In a thin film far from the origin, distinct points are as near as that.
        if exact.is_some() && check::assembly(&geometry, origin).is_err() {
            geometry.topology = Topology::new(&geometry.patches, &rounded, tolerance);
        }
        let outline = |face: Face| geometry.outline(face.patch, FACE_SLOTS[face.side]);
        geometry.bounds = bounds(geometry.outer_faces().flat_map(outline));
        Ok(geometry)
    }

    /// Points of a patch's slot that show how far it reaches.
    pub(crate) fn outline(&self, patch: usize, slot: usize) -> Vec<Point> {
        let (patch, place) = (&self.patches[patch], place_of(slot));
        let u: [Vec<f64>; 3] = std::array::from_fn(|d| match patch.knots()[d].degree() {
            _ if place[d] != 1 => vec![(place[d] / 2) as f64],
            1 => patch.samples(d, 1),
            _ => patch.samples(d, 8),
        });
        patch.map_grid([&u[0], &u[1], &u[2]]).into_iter().map(|(point, _)| point).collect()
    }
}

/// Whether any of the `vertices` has corners that are more than `noise` apart.
fn joins_distinct_points(patches: &[Patch], vertices: &[u32], noise: f64) -> bool {
    let corners = patches.iter().flat_map(|patch| (0..8).map(|corner| patch.corner(corner)));
    let mut first_corners = Vec::new();
    corners.zip(vertices).any(|(corner, &vertex)| {
        first_corners.extend((vertex as usize == first_corners.len()).then_some(corner));
        distance(first_corners[vertex as usize], corner) > noise
    })
}

/// The distance below which two of these points may be one, rounded in two ways.
pub(crate) fn rounding_tolerance<'a>(points: impl IntoIterator<Item = &'a Point>) -> f64 {
    ROUNDING * largest(points.into_iter().flatten().map(|x| x.abs()))
}

pub(crate) fn check_patch_count(count: usize) -> Result<()> {
    if count == 0 {
        refuse!("the geometry has no patches");
    }
    if count > MAX_PATCHES {
        refuse!("the geometry has {count} patches, and the limit is {MAX_PATCHES}");
    }
    Ok(())
}
