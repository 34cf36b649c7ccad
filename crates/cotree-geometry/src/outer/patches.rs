//! Outer layers of patches.
//!
//! They follow the user's patches, shell by shell. Each has the two directions of the face that it
//! stands on, and runs outward along its third direction, which is straight and has one element.

use cotree_spline::KnotVector;

use super::{Layered, Opening, Renumbering};
use crate::assembly::{OuterLayers, check};
use crate::error::Result;
use crate::patch::bezier_knots;
use crate::vector::{flat, grid};
use crate::{Face, Geometry, Label, Mesh, Patch};

pub(super) fn layered(
    opening: &Opening<'_>,
    layers: &OuterLayers,
    regions: Vec<Label>,
) -> Result<Layered> {
    let (old, wall) = (opening.geometry, &opening.wall);
    let (count, shells) = (old.patches().len(), layers.depths.len());
    let mut patches = old.patches().to_vec();
    let mut patch_regions: Vec<usize> = (0..count).map(|patch| old.region_of(patch)).collect();
    let mut origins: Vec<u32> = (0..count as u32).collect();
    for shell in 0..shells {
        for facet in &wall.open {
            patches.push(standing_on(opening, facet.face, layers.span(shell))?);
            patch_regions.push(layers.region(old.region_of(facet.tile), shell));
            origins.push(facet.tile as u32);
        }
    }
    let origin = |patch: usize| match patch < count {
        true => (format!("patch {}", patch + 1), None),
        false => (format!("a layer on patch {}", origins[patch] + 1), None),
    };
    let geometry = Geometry::join(patches, patch_regions, regions, &origin)?;
    check::assembly(&geometry, &origin)?;

    // Direction classes are numbered and directed by their first appearance, so the user's stay as they are.
    let mut classes = opening.mesh.class_knots().to_vec();
    let outward = KnotVector::uniform(opening.mesh.degree(), 1)?;
    classes.resize(geometry.topology().direction_class_count(), outward);
    let mesh = Mesh::from_class_knots(&geometry, classes)?;

    let on = |facet: usize, shell: usize| count + shell * wall.open.len() + facet;
    let mut renumbering = Renumbering { bodies: (0..count).collect(), ..Renumbering::default() };
    for seam in &wall.seams {
        let (facet, side) = seam.open;
        let faces = (0..shells).map(|shell| Face { patch: on(facet, shell), side });
        renumbering.continued.entry(seam.facet.face).or_default().extend(faces);
    }
    renumbering.far =
        (0..wall.open.len()).map(|facet| Face { patch: on(facet, shells - 1), side: 5 }).collect();
    Ok(Layered { geometry, mesh, renumbering, origins })
}

/// The patch on a face of the wall, between two depths.
fn standing_on(opening: &Opening<'_>, face: Face, depths: [f64; 2]) -> Result<Patch> {
    let patch = &opening.geometry.patches()[face.patch];
    let (counts, [first, second]) = (patch.counts(), face.directions());
    let (mut points, mut weights) = (Vec::new(), Vec::new());
    for [i, j, end] in grid([counts[first], counts[second], 2]) {
        let mut index = [face.side % 2 * (counts[face.side / 2] - 1); 3];
        (index[first], index[second]) = (i, j);
        let at = flat(index, counts);
        points.push(opening.fan.moved(patch.control_points()[at], depths[end]));
        weights.push(patch.weights()[at]);
    }
    let knots = [patch.knots()[first].clone(), patch.knots()[second].clone(), bezier_knots(1)];
    Patch::new(knots, points, weights)
}
