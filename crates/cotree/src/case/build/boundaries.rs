//! Builds the walls and the conducting surfaces from `[[boundary]]`.

use std::collections::BTreeMap;

use cotree_geometry::Face;
use cotree_maxwell::{Surface, SurfaceKind, Wall};

use super::names::Names;
use super::places::{Places, Placing};
use super::remarks::Remarks;
use crate::case::error::{Fault, Key};
use crate::case::keys::{BoundaryKeys, Unit, WallKind};
use crate::wording::shorten;

/// What the entries make of the faces.
#[derive(Default)]
pub(super) struct Boundaries {
    pub(super) walls: BTreeMap<Face, Wall>,
    pub(super) open: Vec<Face>,
    pub(super) surfaces: Vec<Surface>,
    /// The index of each surface's entry.
    pub(super) entry_of_surface: Vec<usize>,
}

/// What one entry makes of a face.
#[derive(Clone, Copy)]
enum Condition {
    Wall(Wall),
    Open,
    Surface(SurfaceKind),
}

impl Condition {
    /// What it is on an inner face, if it can lie there.
    fn inside(self) -> Option<SurfaceKind> {
        match self {
            Self::Wall(Wall::Metal) => Some(SurfaceKind::Metal),
            Self::Surface(kind) if !matches!(kind, SurfaceKind::Impedance { .. }) => Some(kind),
            _ => None,
        }
    }
}

pub(super) fn placing((index, entry): (usize, &BoundaryKeys)) -> Placing<'_> {
    let key = Key::new("boundary").child(index);
    let title =
        entry.name.as_ref().map_or_else(|| key.to_string(), |own| format!("`{}`", shorten(own)));
    let (min, max, on) = (entry.min, entry.max, entry.on.as_ref());
    Placing { key, title, min, max, region: None, on, direction: None }
}

pub(super) fn build(
    entries: &[BoundaryKeys],
    unit: Unit,
    (places, names): (&Places, &Names<'_>),
    remarks: &mut Remarks,
) -> Result<Boundaries, Fault> {
    let all = names.geometry.bodies();
    let (mut conditions, mut entry_of_face) = (Vec::new(), BTreeMap::new());
    for (index, entry) in entries.iter().enumerate() {
        let placing = placing((index, entry));
        let condition = condition(entry, unit, &placing.key)?;
        let mut faces = places.of(&placing, names)?.faces;
        if condition.inside().is_none() && !faces.iter().all(|&face| all.is_outer(face)) {
            faces.retain(|&face| all.is_outer(face));
            let (key, what) = match &entry.on {
                Some(_) => (placing.key.child("on"), format!("`{}`", shorten(&selected(entry)))),
                None => (placing.key.child("min"), "its box".to_owned()),
            };
            let why =
                "faces inside the model, which take only the kinds metal, conductor and sheet";
            if faces.is_empty() {
                return key.fail(format!("{what} has no outer face: it has {why}; change `kind`"));
            }
            remarks.warnings.push(format!(
                "{key} applies only to the outer faces of {what}: it also has {why}"
            ));
        }
        entry_of_face.extend(faces.into_iter().map(|face| (face, index)));
        conditions.push(condition);
    }

    let (mut built, mut faces_of_entry) = (Boundaries::default(), vec![Vec::new(); entries.len()]);
    for (face, index) in entry_of_face {
        match conditions[index] {
            Condition::Wall(wall) if all.is_outer(face) => drop(built.walls.insert(face, wall)),
            Condition::Open => built.open.push(face),
            _ => faces_of_entry[index].push(face),
        }
    }
    for (index, faces) in faces_of_entry.into_iter().enumerate() {
        let kind = match conditions[index] {
            Condition::Open => continue,
            Condition::Wall(_) if faces.is_empty() => continue,
            Condition::Wall(_) => SurfaceKind::Metal,
            Condition::Surface(_) if faces.is_empty() => {
                remarks.warnings.push(format!(
                    "boundary.{index} has no effect, since later entries overwrite all its faces; \
                     put it after them"
                ));
                continue;
            }
            Condition::Surface(kind) => kind,
        };
        let name = entries[index].name.clone().unwrap_or_else(|| {
            // The results tell surfaces apart by name.
            let own = selected(&entries[index]);
            let is_taken = built.surfaces.iter().any(|other| other.name == own)
                || entries.iter().any(|other| other.name.as_ref() == Some(&own));
            if own.is_empty() || is_taken { format!("boundary.{index}") } else { own }
        });
        built.surfaces.push(Surface::new(name, faces, kind));
        built.entry_of_surface.push(index);
    }
    Ok(built)
}

/// The names in `on`.
fn selected(entry: &BoundaryKeys) -> String {
    let selectors = entry.on.iter().flat_map(|on| on.as_slice());
    selectors.map(ToString::to_string).collect::<Vec<_>>().join(", ")
}

fn condition(entry: &BoundaryKeys, unit: Unit, key: &Key) -> Result<Condition, Fault> {
    let (is_sheet, is_impedance) =
        (matches!(entry.kind, WallKind::Sheet), matches!(entry.kind, WallKind::Impedance));
    let owners = [
        ("sheet_resistance", entry.sheet_resistance, is_sheet, "\"sheet\""),
        (
            "conductivity",
            entry.conductivity,
            is_sheet || is_impedance,
            "\"sheet\" or \"impedance\"",
        ),
        ("thickness", entry.thickness, is_sheet || is_impedance, "\"sheet\" or \"impedance\""),
        ("relative_permeability", entry.relative_permeability, is_impedance, "\"impedance\""),
    ];
    if let Some((name, .., kinds)) =
        owners.into_iter().find(|(_, value, is_taken, _)| value.is_some() && !is_taken)
    {
        return key
            .child(name)
            .fail(format!("this needs kind = {kinds}; set that, or leave it out"));
    }
    let thickness = entry.thickness.map(|thickness| thickness * unit.metres());
    Ok(match entry.kind {
        WallKind::Insulating => Condition::Wall(Wall::Insulating),
        WallKind::ADirichlet => Condition::Wall(Wall::ADirichlet),
        WallKind::Metal => Condition::Wall(Wall::Metal),
        WallKind::Magnetic => Condition::Wall(Wall::Magnetic),
        WallKind::Open => Condition::Open,
        WallKind::Conductor => Condition::Surface(SurfaceKind::Conductor),
        WallKind::Sheet => {
            let resistance = match (entry.sheet_resistance, entry.conductivity, thickness) {
                (Some(resistance), None, _) => resistance,
                (None, Some(conductivity), Some(thickness)) => 1.0 / (conductivity * thickness),
                _ => {
                    return key.fail(
                        "a sheet needs either `sheet_resistance`, or `conductivity` and `thickness`",
                    );
                }
            };
            Condition::Surface(SurfaceKind::Sheet { resistance, thickness })
        }
        WallKind::Impedance => {
            let Some((conductivity, thickness)) = entry.conductivity.zip(thickness) else {
                return key.fail("an impedance wall needs `conductivity` and `thickness`");
            };
            let relative_permeability = entry.relative_permeability.unwrap_or(1.0);
            Condition::Surface(SurfaceKind::Impedance {
                conductivity,
                thickness,
                relative_permeability,
            })
        }
    })
}
