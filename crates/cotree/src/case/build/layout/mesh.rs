//! Meshes the layout, with what the case says of its materials, its boxes and its walls.

use std::path::Path;

use cotree_geometry::{Geometry, Mesh, MeshOptions, RegionBox};
use cotree_layout::{Layout, LayoutMesh, Matter, MeshSettings, PortPlace};
use cotree_maxwell::{Direction, Problem, Strap};

use super::materials::is_metal;
use crate::case::build::names::Names;
use crate::case::build::places::BetweenPads;
use crate::case::build::remarks::Remarks;
use crate::case::build::{materials, windings};
use crate::case::error::{Fault, Key};
use crate::case::keys::{CaseFile, WallKind};
use crate::case::text::files::Readers;

/// How far the air reaches, in sizes of the layout, to an open wall and to a closed one. A closed wall
/// at that distance changes a coil's inductance by less than 0.1 %.
const REACH: [f64; 2] = [0.2, 8.0];
/// Cells of the starting mesh for each wavelength.
const CELLS_A_WAVELENGTH: f64 = 5.0;

/// What else than the geometry and the cells comes of meshing a layout.
#[derive(Default)]
pub(in crate::case::build) struct Meshed {
    /// The name and the place of each port and lumped part between pads. Only the first rank has them.
    ports: Vec<(String, PortPlace)>,
    /// The relative error that comes from simplifying the outlines.
    pub(in crate::case::build) outline_error: f64,
}

impl Meshed {
    /// Collective. The ports and the lumped parts between pads.
    /// The `cells` may have other bodies by now, but not another order.
    pub(in crate::case::build) fn between_pads(
        &self,
        cells: Option<&Mesh>,
        readers: Readers<'_>,
    ) -> Vec<BetweenPads> {
        let bodies = |place: &PortPlace| {
            let cells = cells.and_then(Mesh::cells).expect("the first rank has the cells");
            let bodies = std::collections::BTreeSet::from_iter(
                place.cells.iter().map(|&cell| cells.body(cell)),
            );
            Vec::from_iter(bodies)
        };
        let own: Vec<_> = self
            .ports
            .iter()
            .map(|(name, place)| (name, bodies(place), place.way.direction, &place.way.strap))
            .collect();
        let bytes = readers.broadcast(serde_json::to_vec(&own).expect("it is plain data"));
        let all: Vec<(String, _, _, Option<(_, _, _)>)> =
            serde_json::from_slice(&bytes).expect("ranks run the same program");
        all.into_iter()
            .map(|(name, bodies, way, strap)| {
                let strap = strap.map(|(path, width, thickness)| Strap { path, width, thickness });
                BetweenPads { name, bodies, direction: Direction::Along(way), strap }
            })
            .collect()
    }
}

/// Collective. The geometry, and on the first rank its cells.
pub(in crate::case::build) fn mesh(
    layout: &Layout,
    keys: &CaseFile,
    highest_frequency: f64,
    (case_path, readers): (&Path, Readers<'_>),
) -> Result<(Geometry, Option<Mesh>, Meshed), Fault> {
    let settings = settings(layout, keys, highest_frequency, (case_path, readers))?;
    let make = || layout.mesh(&settings).map_err(|error| Key::new("geometry.layout").fault(error));
    let made = readers.on_first(make)?;
    let bytes = made.as_ref().map_or_else(Vec::new, |made| {
        [&made.outline_error.to_le_bytes()[..], &made.geometry.to_bytes()].concat()
    });
    let bytes = readers.broadcast(bytes);
    let (error, shape) = bytes.split_first_chunk().expect("ranks run the same program");
    let geometry = Geometry::from_bytes(shape).expect("ranks run the same program");
    let mut meshed = Meshed { ports: Vec::new(), outline_error: f64::from_le_bytes(*error) };
    let Some(LayoutMesh { mesh, ports, .. }) = made else { return Ok((geometry, None, meshed)) };
    meshed.ports = layout.ports.iter().map(|port| port.name.clone()).zip(ports).collect();
    Ok((geometry, Some(mesh), meshed))
}

/// Collective.
fn settings(
    layout: &Layout,
    keys: &CaseFile,
    hertz: f64,
    files: (&Path, Readers<'_>),
) -> Result<MeshSettings, Fault> {
    let (regions, unit) = (layout.regions(), keys.geometry.unit);
    let samples = samples(&regions, keys, hertz, files)?;
    let mut settings = MeshSettings::default();
    settings.accuracy = keys.mesh.wanted_accuracy();
    for (region, label) in samples.geometry.regions().iter().enumerate() {
        let name = label.to_string();
        let skin_depth = is_metal(keys, &name).then(|| samples.skin_depth(region, hertz));
        let permeability = samples.materials[region].relative_permeability.0;
        // Waves in a core are left to the refinement, as they would make all cells small.
        let is_magnetic = (0..3).any(|axis| permeability[axis][axis] > 1.5);
        if !is_magnetic {
            settings.max_size =
                settings.max_size.min(samples.wavelength(region, hertz) / CELLS_A_WAVELENGTH);
        }
        settings.matter.insert(name, Matter::new(skin_depth, is_magnetic));
    }
    let is_closed = keys
        .boundary
        .iter()
        .any(|entry| entry.on.is_some() && !matches!(entry.kind, WallKind::Open));
    settings.reach = REACH[usize::from(is_closed)];
    let boxes = (keys.port.iter().map(|own| (own.min, own.max)))
        .chain(keys.lumped.iter().map(|own| (own.min, own.max)))
        .chain(keys.boundary.iter().map(|own| (own.min, own.max)))
        .chain(keys.terminal.iter().map(|own| (own.min, own.max)));
    settings.boxes =
        boxes.filter_map(|(min, max)| Some([unit.point(min?), unit.point(max?)])).collect();
    // A box that is no box is refused later, with its own key.
    settings.boxes.retain(|[min, max]| {
        (0..3).all(|axis| min[axis] <= max[axis])
            && (0..3).filter(|&axis| min[axis] == max[axis]).count() < 2
    });
    // A winding with a fault is refused later too.
    let names = Names::new(&samples.geometry);
    let windings =
        keys.winding.chunks(1).filter_map(|entry| windings::build(entry, unit, &names).ok());
    settings
        .boxes
        .extend(windings.flatten().filter_map(|winding| Some(winding.outline()?.bounds())));
    settings.has_only_pad_ports = keys.port.iter().all(|port| port.plus.is_some())
        && settings.boxes.is_empty()
        && keys.terminal.is_empty()
        && keys.winding.is_empty();
    Ok(settings)
}

/// Collective. A problem with one cube of each region, which can be asked about the materials before
/// the true geometry is there.
fn samples(
    regions: &[&str],
    keys: &CaseFile,
    hertz: f64,
    files: (&Path, Readers<'_>),
) -> Result<Problem, Fault> {
    let cube = |(x, region): (u32, &&str)| {
        RegionBox::new(*region, [x.into(), 0.0, 0.0], [(x + 1).into(), 1.0, 1.0])
    };
    let fault = |error| Key::new("geometry.layout").fault(error);
    let geometry =
        Geometry::from_boxes(&(0..).zip(regions).map(cube).collect::<Vec<_>>()).map_err(fault)?;
    let made =
        materials::build(keys, &Names::new(&geometry), hertz, files, &mut Remarks::default())?;
    let mesh = Mesh::new(&geometry, &MeshOptions::new(1, 1)).map_err(fault)?;
    let mut problem = Problem::new(geometry, mesh, made.materials);
    problem.laws = made.laws;
    Ok(problem)
}
