//! Builds the patches from `[geometry]`: from a file, from boxes or from a built-in shape.

use std::path::Path;

use cotree_geometry::shapes::{
    Coax, CoilLayout, Core, PlanarCoil, PlanarTransformer, RoundWire, SpiralWinding,
};
use cotree_geometry::{Geometry, GeometryError, Mesh, RegionBox};

use super::file::{self, DefaultElements};
use super::remarks::Remarks;
use crate::case::error::{Fault, Key};
use crate::case::keys::{
    BoxKeys, CaseFile, CoaxKeys, LayoutName, Length, PlanarCoilKeys, PlanarTransformerKeys,
    RoundWireKeys, SpiralKeys, Unit,
};
use crate::case::text::files::Readers;

type Made = Result<Geometry, GeometryError>;

enum Origin<'a> {
    File(&'a str),
    Layout,
    Boxes(&'a [BoxKeys]),
    PlanarCoil(&'a PlanarCoilKeys),
    PlanarTransformer(&'a PlanarTransformerKeys),
    RoundWire(&'a RoundWireKeys),
    Coax(&'a CoaxKeys),
}

/// Refuses a case that gives no shape, or more than one.
pub(super) fn check(case: &CaseFile) -> Result<(), Fault> {
    origin(case).map(drop)
}

/// The shape that the case gives, and its key.
fn origin(case: &CaseFile) -> Result<(Origin<'_>, Key), Fault> {
    let keys = &case.geometry;
    let origins = [
        ("file", keys.file.as_deref().map(Origin::File)),
        ("layout", keys.layout.as_ref().map(|_| Origin::Layout)),
        ("box", (!keys.boxes.is_empty()).then_some(Origin::Boxes(&keys.boxes))),
        ("planar_coil", keys.planar_coil.as_ref().map(Origin::PlanarCoil)),
        ("planar_transformer", keys.planar_transformer.as_ref().map(Origin::PlanarTransformer)),
        ("round_wire", keys.round_wire.as_ref().map(Origin::RoundWire)),
        ("coax", keys.coax.as_ref().map(Origin::Coax)),
    ];
    let table = Key::new("geometry");
    let mut given = origins.into_iter().filter_map(|(name, origin)| Some((name, origin?)));
    let Some((name, origin)) = given.next() else {
        return table.fail("there is no shape; give `file`, [[geometry.box]] tables, or one such as [geometry.coax]");
    };
    if let Some((second, _)) = given.next() {
        return table
            .child(second)
            .fail(format!("the shape is given already, by `{name}`; keep one"));
    }
    Ok((origin, table.child(name)))
}

/// Collective. The geometry of a case that has no layout, and on the first rank its native cells if
/// it has any.
pub(super) fn build(
    case: &CaseFile,
    case_path: &Path,
    readers: Readers<'_>,
    default: DefaultElements,
    remarks: &mut Remarks,
) -> Result<(Geometry, Option<Mesh>), Fault> {
    let ((origin, key), unit) = (origin(case)?, case.geometry.unit);
    let made = match origin {
        Origin::File(name) => return file::build(name, case, case_path, readers, default, remarks),
        Origin::Layout => unreachable!("a layout is meshed by its own module"),
        Origin::Boxes(boxes) => Geometry::from_boxes(&region_boxes(boxes, unit, &key)?),
        Origin::PlanarCoil(coil) => planar_coil(coil, unit),
        Origin::PlanarTransformer(transformer) => planar_transformer(transformer, unit),
        Origin::RoundWire(wire) => round_wire(wire, unit),
        Origin::Coax(line) => coax(line, unit),
    };
    let geometry = made.map_err(|error| key.fault(error))?;
    Ok((geometry, None))
}

fn region_boxes(boxes: &[BoxKeys], unit: Unit, list: &Key) -> Result<Vec<RegionBox>, Fault> {
    let region_box = |(index, BoxKeys { region, min, max }): (usize, &BoxKeys)| {
        if let Some(axis) = (0..3).find(|&axis| max[axis] <= min[axis]) {
            let message = format!(
                "the box has no extent along {}; make max larger than min",
                ["x", "y", "z"][axis]
            );
            return list.child(index).child("max").fail(message);
        }
        Ok(RegionBox::new(region, unit.point(*min), unit.point(*max)))
    };
    boxes.iter().enumerate().map(region_box).collect()
}

fn planar_coil(keys: &PlanarCoilKeys, unit: Unit) -> Made {
    let or_width = |length: Option<Length>| length.unwrap_or(keys.width).metres(unit);
    let mut coil = PlanarCoil::default();
    coil.turns = keys.turns;
    [coil.width, coil.gap, coil.thickness, coil.margin] =
        [None, keys.gap, keys.thickness, keys.margin].map(or_width);
    coil.layout = match keys.layout {
        LayoutName::Mitred => CoilLayout::Mitred,
        LayoutName::Boxes => CoilLayout::Boxes,
    };
    coil.build()
}

fn planar_transformer(keys: &PlanarTransformerKeys, unit: Unit) -> Made {
    let spiral = |keys: &SpiralKeys| {
        let [width, gap, thickness] =
            [keys.width, keys.gap, keys.thickness].map(|length| length.metres(unit));
        SpiralWinding::new(&keys.name, keys.turns, width, gap, thickness)
    };
    let [window, insulation, margin] =
        [keys.window, keys.insulation, keys.margin].map(|length| length.metres(unit));
    let mut transformer = PlanarTransformer::new(
        keys.winding.iter().map(spiral).collect(),
        window,
        insulation,
        margin,
    );
    transformer.core = keys.core.as_ref().map(|keys| {
        let mut core = Core::new(keys.thickness.metres(unit));
        core.gap = keys.gap * unit.metres();
        core
    });
    transformer.build()
}

fn round_wire(keys: &RoundWireKeys, unit: Unit) -> Made {
    let mut wire = RoundWire::new(keys.radius.metres(unit), keys.length.metres(unit));
    wire.air_radius = keys.air_radius.map(|radius| radius.metres(unit));
    wire.build()
}

fn coax(keys: &CoaxKeys, unit: Unit) -> Made {
    let [inner, outer, length] =
        [keys.inner_radius, keys.outer_radius, keys.length].map(|length| length.metres(unit));
    let mut line = Coax::new(inner, outer, length);
    line.shield_thickness = keys.shield_thickness.map(|thickness| thickness.metres(unit));
    line.build()
}
