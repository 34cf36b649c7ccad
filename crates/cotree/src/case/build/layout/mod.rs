//! Builds the layout of `[geometry.layout]`.
//!
//! In: the keys, and a reader for the files that they name. Out: the [`Layout`], with a port for
//! each `[[port]]` and `[[lumped]]` that has `plus` and `minus`. The keys gain a `[[port]]` for each
//! coil, and a `[[material]]` for each region that the layout knows and the case does not.

mod files;
mod materials;
mod mesh;
mod parts;
mod ports;

use std::path::Path;

use cotree_layout::{Conductors, GivenLayer, Layout, Options};
use cotree_maxwell::OpenWall;
use cotree_output::Plan;

use super::remarks::Remarks;
use crate::case::error::{Fault, Key};
use crate::case::keys::{CaseFile, LayoutKeys, OneOrMany, Unit};
use crate::case::text::files::Readers;
pub(crate) use files::gather;
pub(crate) use materials::METAL;
pub(in crate::case) use materials::is_metal;
pub(super) use mesh::{Meshed, mesh};

/// No coil of a layout has a higher Q than this, since its metal is thin.
const HIGHEST_Q: f64 = 1000.0;

/// Collective. Every rank gets the layout, if the case has one.
pub(super) fn build(
    keys: &mut CaseFile,
    case_path: &Path,
    readers: Readers<'_>,
    remarks: &mut Remarks,
) -> Result<Option<Layout>, Fault> {
    let Some(own) = &keys.geometry.layout else { return ports::refuse_pads(keys).map(|()| None) };
    let (key, unit) = (Key::new("geometry.layout"), keys.geometry.unit);
    let read = |name: &Option<String>, part: &str| match name {
        Some(name) => files::read(name, &key.child(part), case_path, readers),
        None => Ok(Vec::new()),
    };
    let mut options = options(own, unit, &key)?;
    options.stackup = read(&own.stackup, "stackup")?.pop();
    let blamed = if own.file.is_some() { key.child("file") } else { key.clone() };
    let mut layout =
        Layout::read(read(&own.file, "file")?, &options).map_err(|error| blamed.fault(error))?;
    parts::add(own, unit, &key, &mut layout)?;
    if layout.shapes.is_empty() && layout.vias.is_empty() {
        return key.fail("there is nothing in it; give a `file` with copper, or a shape or a coil");
    }
    materials::add(keys, &layout)?;
    ports::add(keys, &mut layout)?;
    remarks.notes.extend(layout.notes.iter().cloned());
    Ok(Some(layout))
}

/// The [`OpenWall::quiet`] of a layout. If each port closes a loop of normal metal, the loss in that metal
/// hides the radiation up to a higher frequency. An open port may lose next to nothing.
pub(super) fn quiet(keys: &CaseFile, layout: &Layout) -> f64 {
    let [least, most] = OpenWall::QUIET;
    let has_only_pads = keys.port.iter().all(|port| port.plus.is_some())
        && keys.terminal.is_empty()
        && keys.winding.is_empty()
        && keys.source.current_density.is_none()
        && keys.source.charge_density.is_none()
        && keys.material.iter().all(|material| material.london_depth.is_none());
    if !has_only_pads {
        return least;
    }
    let conductors = Conductors::of(layout, &|region| is_metal(keys, region));
    let is_loop = |port: &cotree_layout::Port| {
        conductors.of_pad(layout, &port.plus) == conductors.of_pad(layout, &port.minus)
    };
    // A thin coil radiates at most about a tenth of the cube, so this leaves a tenth of the accuracy.
    let hidden = libm::cbrt(keys.mesh.wanted_accuracy() / HIGHEST_Q).clamp(least, most);
    if layout.ports.iter().all(is_loop) { hidden } else { least }
}

/// Has the report show the current on each layer of metal, from the top down.
pub(super) fn add_pictures(keys: &CaseFile, layout: &Layout, plan: &mut Plan) {
    let used = layout.layers.iter().zip(layout.used_layers());
    let metal = used.filter(|(layer, is_used)| *is_used && is_metal(keys, &layer.region));
    plan.layers =
        metal.map(|(layer, _)| (layer.name.clone(), (layer.z[0] + layer.z[1]) / 2.0)).collect();
    plan.layers.sort_by(|a, b| b.1.total_cmp(&a.1));
    plan.layers.dedup_by_key(|layer| layer.1);
    plan.y_runs_down = layout.y_runs_down;
}

fn options(keys: &LayoutKeys, unit: Unit, key: &Key) -> Result<Options, Fault> {
    let layers = keys.layer.iter().enumerate();
    super::names::check_distinct(layers.map(|(at, own)| ("geometry.layout.layer", at, &own.name)))?;
    let names = |list: &OneOrMany<String>| list.as_slice().to_vec();
    let mut options = Options::default();
    options.nets = keys.nets.as_ref().map(names);
    if options.nets.as_ref().is_some_and(Vec::is_empty) {
        return key.child("nets").fail("this list is empty; name a net, or leave the key out");
    }
    options.cell.clone_from(&keys.cell);
    options.ignore = keys.ignore.as_ref().map(names).unwrap_or_default();
    options.via_plating = keys.via_plating.map(|plating| plating.metres(unit));
    options.layers = (keys.layer.iter())
        .map(|layer| GivenLayer {
            name: layer.name.clone(),
            z: layer.z.map(|z| parts::metres(z, unit)),
            region: layer.region.clone(),
            source: layer.source.clone(),
            fill: layer.fill,
        })
        .collect();
    Ok(options)
}
