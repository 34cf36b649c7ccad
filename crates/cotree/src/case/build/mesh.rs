//! Builds a mesh of patches from `[mesh]`.

use std::collections::HashMap;

use cotree_geometry::{Face, Geometry, Mesh, MeshOptions};
use cotree_maxwell::{Material, Problem};

use crate::case::error::{Fault, Key};
use crate::case::keys::{CaseFile, MeshKeys};

pub(super) const USUAL_DEGREE: usize = 2;
/// The subdivisions of each knot span if the case sets no size. More would be more accurate, but a
/// first solve should take seconds.
const USUAL_SUBDIVISIONS: usize = 4;
/// The default subdivisions are reduced until the mesh has at most this many elements, so that a
/// geometry that is already fine is not refined into a long solve.
const USUAL_ELEMENTS: usize = 30_000;

/// The key that sets the size of the mesh.
pub(crate) fn mesh_key(keys: &MeshKeys) -> Key {
    Key::new(if keys.max_size.is_some() { "mesh.max_size" } else { "mesh.subdivisions" })
}

/// Writes the degree into the keys.
pub(super) fn build(
    keys: &mut CaseFile,
    geometry: &Geometry,
    materials: &[Material],
    highest_frequency: f64,
    skinless: Vec<Face>,
) -> Result<Mesh, Fault> {
    let degree = *keys.mesh.degree.get_or_insert(USUAL_DEGREE);
    let mesh = &keys.mesh;
    let subdivisions = match (mesh.subdivisions, mesh.max_size) {
        (Some(subdivisions), _) => subdivisions,
        (None, Some(_)) => 1,
        (None, None) => usual_subdivisions(geometry),
    };
    let mut options = MeshOptions::new(degree, subdivisions);
    options.max_size = mesh.max_size.map(|size| size * keys.geometry.unit.metres());
    options.grading = mesh.grading();
    options.materials = material_classes(materials);
    if mesh.resolves_skin_depth() {
        let depths = materials.iter().map(|material| material.skin_depth(highest_frequency));
        options.surface_sizes = depths
            .map(|depth| depth.is_finite().then_some(depth / mesh.elements_per_skin_depth))
            .collect();
        // With n elements per skin depth δ, this growth makes the element at depth d about (d + δ)
        // / n thick.
        options.surface_growth = 1.0 + 1.0 / mesh.elements_per_skin_depth;
        options.exempt_faces = skinless;
    }
    Mesh::new(geometry, &options).map_err(|error| mesh_key(mesh).fault(error))
}

fn usual_subdivisions(geometry: &Geometry) -> usize {
    let spans = |patch: &cotree_geometry::Patch| {
        patch.knots().iter().map(|k| k.breaks().len() - 1).product::<usize>()
    };
    let cells: usize = geometry.patches().iter().map(spans).sum();
    (1..=USUAL_SUBDIVISIONS).rfind(|count| cells * count.pow(3) <= USUAL_ELEMENTS).unwrap_or(1)
}

/// For each region, the first region that has the same material values. The mesh is not graded
/// toward an interface between such regions.
fn material_classes(materials: &[Material]) -> Vec<usize> {
    let mut first = HashMap::new();
    let classes = materials.iter().enumerate();
    classes
        .map(|(region, material)| *first.entry(format!("{material:?}")).or_insert(region))
        .collect()
}

/// Cuts the patches, and moves all that lies in them or on them to the new ones.
pub(in crate::case) fn split(problem: &mut Problem, max_elements: usize) -> Result<(), Fault> {
    let split = problem.mesh.split(&problem.geometry, max_elements);
    let split = split.map_err(|error| Key::new("mesh.split").fault(error))?;
    problem.move_places(|old| split.patches(old), |old| split.faces(old));
    (problem.geometry, problem.mesh) = (split.geometry, split.mesh);
    Ok(())
}
