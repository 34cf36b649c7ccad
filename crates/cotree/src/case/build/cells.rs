//! Builds a mesh of native cells from `[mesh]`, and hands its parts to the ranks.

use std::collections::BTreeMap;

use cotree_geometry::limits::MAX_CELL_DEGREE;
use cotree_geometry::{Geometry, Mesh, MeshOptions};
use cotree_maxwell::Comm;

use super::mesh::{USUAL_DEGREE, mesh_key};
use super::remarks::Remarks;
use crate::case::error::{Fault, Key};
use crate::case::keys::{CaseFile, MeshKeys};
use crate::case::text::files::Readers;

/// With no degree and no size given, native cells have degree 3, which is about as accurate as the
/// usual patches. A mesh that would then have more edge functions than this has degree 2. The
/// number trades that accuracy against the time and memory of a first solve.
const EDGE_FUNCTIONS_AT_DEGREE_3: u64 = 2_000_000;

/// Collective. Refines the cells, which only the first rank has, and returns them as
/// [`with_outline`] does. Writes the degree into the keys.
pub(super) fn build(
    keys: &mut CaseFile,
    geometry: &Geometry,
    cells: Option<Mesh>,
    readers: Readers<'_>,
    remarks: &mut Remarks,
) -> Result<Mesh, Fault> {
    let own = &keys.mesh;
    if let Some(degree) = own.degree.filter(|&degree| degree > MAX_CELL_DEGREE) {
        return Key::new("mesh.degree")
            .fail(format!("{degree} is above the limit of {MAX_CELL_DEGREE} for native cells"));
    }
    warn_of_patch_keys(own, remarks);
    let mut options =
        MeshOptions::new(own.degree.unwrap_or(USUAL_DEGREE), own.subdivisions.unwrap_or(1));
    options.max_size = own.max_size.map(|size| size * keys.geometry.unit.metres());
    let refine = || {
        let mut cells = cells.expect("the first rank has read the cells");
        if own.degree.is_none() && own.subdivisions.is_none() && own.max_size.is_none() {
            // A file's cells have degree 1. Higher degrees are a mesher's choice.
            if cells.degree() > 1 {
                return Ok(cells);
            }
            cells = cells.refined(&MeshOptions::new(3, 1))?;
            if cells.function_counts(geometry).1 <= EDGE_FUNCTIONS_AT_DEGREE_3 {
                return Ok(cells);
            }
        }
        cells.refined(&options)
    };
    let whole = readers.on_first(|| refine().map_err(|error| mesh_key(own).fault(error)))?;
    let mesh = with_outline(whole, readers);
    keys.mesh.degree = Some(mesh.degree());
    Ok(mesh)
}

fn warn_of_patch_keys(keys: &MeshKeys, remarks: &mut Remarks) {
    let unused = [
        (keys.grading() != 1.0, "grading", "grade the mesh in Gmsh"),
        (keys.resolves_skin_depth(), "resolve_skin_depth", "mesh the skin in Gmsh"),
        (
            keys.split.is_some(),
            "split",
            "they are shared among the ranks one by one, so leave it out",
        ),
    ];
    for (_, key, mend) in unused.into_iter().filter(|(is_given, ..)| *is_given) {
        remarks.warnings.push(format!(
            "mesh.{key} has no effect on native cells; {mend}, or set elements = \"patches\" under [mesh]"
        ));
    }
}

/// Collective. The first rank keeps its whole mesh. The others get an outline of it, which has no
/// cells but knows the counts and the sizes of all.
pub(super) fn with_outline(whole: Option<Mesh>, readers: Readers<'_>) -> Mesh {
    let outline = readers
        .broadcast(whole.as_ref().map(|whole| whole.outline().to_bytes()).unwrap_or_default());
    whole.unwrap_or_else(|| arrived(&outline))
}

/// Collective. The whole mesh of the first rank, on all ranks.
pub(in crate::case) fn copy_to_all(world: &Comm, mesh: &Mesh) -> Mesh {
    let mut bytes =
        if world.rank() == 0 && world.size() > 1 { mesh.to_bytes() } else { Vec::new() };
    world.broadcast(0, &mut bytes);
    if world.rank() == 0 { mesh.clone() } else { arrived(&bytes) }
}

/// Collective. This rank's part of the first rank's whole mesh, as it is cut for this rank's team.
pub(crate) fn own_part(world: &Comm, team: &Comm, mesh: &Mesh) -> Mesh {
    // Teams of one size share one cut, so each part goes to one rank in each of them.
    let mut receivers: BTreeMap<usize, Vec<Vec<usize>>> = BTreeMap::new();
    for (rank, [size, place]) in world.gather(&[[team.size(), team.rank()]]).into_iter().enumerate()
    {
        receivers.entry(size).or_insert_with(|| vec![Vec::new(); size])[place].push(rank);
    }
    let mut parcels = Vec::new();
    for (size, receivers) in receivers {
        for (part, ranks) in mesh.parts(&cotree_fem::cell_owners(mesh, size), size).zip(receivers) {
            let bytes = part.to_bytes();
            parcels.extend(ranks.into_iter().map(|rank| (rank, bytes.clone())));
        }
    }
    arrived(&world.exchange(parcels).pop().expect("every rank is sent a part").1)
}

fn arrived(bytes: &[u8]) -> Mesh {
    Mesh::from_bytes(bytes).expect("ranks run the same program")
}
