//! Reads `geometry.file`, and chooses between patches and native cells for a Gmsh mesh.
//!
//! The first rank reads the file. Patches are small, so every rank then builds them from its bytes.
//! Of native cells, the other ranks get only the geometry.

use std::path::{Path, PathBuf};

use cotree_geometry::{Geometry, GeometryError, GmshFile, Mesh, parse_geometry};

use super::remarks::Remarks;
use crate::case::error::{Fault, Key};
use crate::case::keys::{CaseFile, ElementsName};
use crate::case::text::files::Readers;
use crate::wording::count;

/// Patches join by position, so they take a mesh whose volumes do not share their nodes. If native
/// cells were only the default and refuse a mesh, patches are tried on up to this many cells. A
/// larger number would rescue larger meshes, but make the user wait longer for a true error.
const CELLS_FOR_A_SECOND_TRY: usize = 100_000;

/// The family that a Gmsh mesh gets if the case does not say, and with it whether a case with no mesh
/// keys refines.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DefaultElements {
    /// Always patches, on a fixed mesh, as in the first release.
    Patches,
    /// Native cells, but for the cases that would lose accuracy by them; and refined.
    Native,
}

/// Collective. The geometry, and on the first rank its native cells if it has any.
pub(super) fn build(
    name: &str,
    keys: &CaseFile,
    case_path: &Path,
    readers: Readers<'_>,
    default: DefaultElements,
    remarks: &mut Remarks,
) -> Result<(Geometry, Option<Mesh>), Fault> {
    let key = Key::new("geometry.file");
    let path = beside(case_path, name);
    let fault = |error: GeometryError| key.fault(error.in_file(&path));
    let unit = keys.geometry.unit.metres();
    let first = readers.on_first(|| {
        // A case from Windows has backslashes between folders.
        let other_path = beside(case_path, &name.replace('\\', "/"));
        let bytes =
            (readers.read)(&path).or_else(|error| (readers.read)(&other_path).or(Err(error)));
        let bytes = bytes.or_else(|error| {
            key.fail(format!("{error}; the path starts from the case file's folder"))
        })?;
        let mut remarks = Remarks::default();
        let file = GmshFile::parse(&bytes, unit).map_err(fault)?;
        let native = file
            .map_or(Ok(None), |file| choose(&file, keys, default, &mut remarks))
            .map_err(fault)?;
        let choice = serde_json::to_vec(&(native.is_some(), remarks)).expect("it is plain data");
        Ok(match native {
            Some((geometry, cells)) => (choice, geometry.to_bytes(), Some(cells)),
            None => (choice, bytes, None),
        })
    })?;

    let (choice, bytes, cells) = first.unwrap_or_default();
    let (is_native, own) =
        serde_json::from_slice(&readers.broadcast(choice)).expect("ranks run the same program");
    remarks.extend(own);
    let bytes = readers.broadcast(bytes);
    let patches = || match GmshFile::parse(&bytes, unit)? {
        Some(file) => file.patches(!names_only_region_one(keys)),
        None => parse_geometry(&bytes, unit),
    };
    let geometry = if is_native { Geometry::from_bytes(&bytes) } else { patches() };
    Ok((geometry.map_err(fault)?, cells))
}

pub(super) fn beside(case_path: &Path, name: &str) -> PathBuf {
    case_path.parent().unwrap_or(Path::new("")).join(name)
}

/// In a file with no physical volumes, such a case means the whole mesh by region 1. Any other case
/// means the elementary volumes by their numbers.
fn names_only_region_one(keys: &CaseFile) -> bool {
    let of_terminals = keys.terminal.iter().filter_map(|terminal| terminal.region.as_ref());
    let of_ports = keys.port.iter().filter_map(|port| port.region.as_ref());
    let of_lumped = keys.lumped.iter().filter_map(|part| part.region.as_ref());
    let of_materials = keys.material.iter().map(|material| &material.regions);
    let lists = of_materials.chain(of_terminals).chain(of_ports).chain(of_lumped);
    let mut selectors = lists.flat_map(|list| list.as_slice());
    !keys.material.is_empty()
        && selectors.all(|selector| selector.to_string().trim().parse() == Ok(1))
}

/// The native cells, or none if the mesh is to be cut into patches.
fn choose(
    file: &GmshFile<'_>,
    keys: &CaseFile,
    default: DefaultElements,
    remarks: &mut Remarks,
) -> Result<Option<(Geometry, Mesh)>, GeometryError> {
    let elementary = !names_only_region_one(keys);
    let volumes = file.elementary_regions();
    if !elementary && volumes > 1 {
        remarks.notes.push(format!(
            "region 1 is the whole mesh, since the case names no other; the file has {}, which a case \
             can also name by their numbers",
            count(volumes as u64, "elementary volume", "elementary volumes")
        ));
    }
    let cells = || file.cells(elementary).map(Some);
    match (keys.mesh.elements, default) {
        (Some(ElementsName::Patches), _) | (None, DefaultElements::Patches) => return Ok(None),
        (Some(ElementsName::Native), _) => return cells(),
        (None, DefaultElements::Native) if !file.fits_patches() => return cells(),
        (None, DefaultElements::Native) => {}
    }
    let why = if file.has_only_hexahedra() {
        "the mesh has only hexahedra"
    } else if keys.mesh.has_size_key()
        && keys.mesh.accuracy.is_none()
        && keys.mesh.degree != Some(1)
    {
        "the case sets the size of the elements"
    } else {
        return cells().or_else(|refusal| {
            if file.cell_count() > CELLS_FOR_A_SECOND_TRY || file.patches(elementary).is_err() {
                return Err(refusal);
            }
            remarks.warnings.push(format!(
                "the mesh is cut into patches, which are joined by position and cost more, since as \
                 native cells it is refused: {refusal}"
            ));
            Ok(None)
        });
    };
    remarks.notes.push(format!(
        "the mesh is solved as patches, since {why}; elements = \"native\" under [mesh] takes its cells \
         as they are, with fewer unknowns"
    ));
    Ok(None)
}
