//! Adds a case's shapes, vias and coils to its layout.

use cotree_layout::plane::{Figure, Point, Track, Vertex};
use cotree_layout::{Coil, CoilShape, Layout};

use crate::case::error::{Fault, Key};
use crate::case::keys::{CoilKeys, CoilShapeName, Corner, LayoutKeys, ShapeKeys, Unit};
use crate::wording::{shorten, suggest};

pub(super) fn metres(pair: Point, unit: Unit) -> Point {
    pair.map(|length| length * unit.metres())
}

pub(super) fn layer(layout: &Layout, name: &str, key: &Key) -> Result<usize, Fault> {
    layout.layer(name).ok_or_else(|| {
        let mend = suggest(name, layout.layers.iter().map(|layer| &*layer.name));
        key.fault(format!("the layout has no layer `{}`; {mend}", shorten(name)))
    })
}

pub(super) fn add(
    keys: &LayoutKeys,
    unit: Unit,
    table: &Key,
    layout: &mut Layout,
) -> Result<(), Fault> {
    for (index, shape) in keys.shape.iter().enumerate() {
        let key = table.child("shape").child(index);
        let layer = layer_of_shape(shape, unit, &key, layout)?;
        layout.add_shape(layer, figure(shape, unit, &key)?).map_err(|error| key.fault(error))?;
    }
    for (index, via) in keys.via.iter().enumerate() {
        let key = table.child("via").child(index);
        let [first, second] =
            via.layers.each_ref().map(|name| layer(layout, name, &key.child("layers")));
        let (diameter, plating) =
            (via.diameter.metres(unit), via.plating.map(|wall| wall.metres(unit)));
        (layout.add_via(
            [first?, second?],
            metres(via.at, unit),
            diameter,
            plating,
            via.region.as_deref(),
        ))
        .map_err(|error| key.fault(error))?;
    }
    let (list, entries) = (table.child("coil"), || keys.coil.iter().enumerate());
    super::super::names::check_distinct(
        entries().map(|(at, own)| ("geometry.layout.coil", at, &own.name)),
    )?;
    let coils = entries().map(|(index, own)| coil(own, unit, &list.child(index), layout));
    let coils = coils.collect::<Result<Vec<_>, _>>()?;
    layout.add_coils(&coils).map_err(|(index, error)| list.child(index).fault(error))
}

fn layer_of_shape(
    shape: &ShapeKeys,
    unit: Unit,
    key: &Key,
    layout: &mut Layout,
) -> Result<usize, Fault> {
    let named =
        shape.layer.as_ref().map(|name| layer(layout, name, &key.child("layer"))).transpose()?;
    let base = named.map(|index| &layout.layers[index]);
    if let (Some(index), None, None) = (named, shape.z, &shape.region) {
        return match layout.layers[index].fill {
            true => key
                .fail("this layer is a slab, which the shape would not change; give it a `region`"),
            false => Ok(index),
        };
    }
    let z = shape.z.map(|z| metres(z, unit)).or(base.map(|layer| layer.z));
    match (z, shape.region.clone().or(base.map(|layer| layer.region.clone()))) {
        (Some([bottom, top]), _) if bottom >= top => {
            key.child("z").fail("give the bottom, and then a higher top")
        }
        (Some(z), Some(region)) => layout.own_layer(z, &region).map_err(|error| key.fault(error)),
        _ => key.fail("give `layer`, or both `z` and `region`"),
    }
}

fn line(corners: &[Corner], unit: Unit, key: &Key) -> Result<Vec<Vertex>, Fault> {
    let vertex = |(index, Corner(numbers)): (usize, &Corner)| match numbers[..] {
        [x, y] => Ok(metres([x, y], unit).into()),
        [x, y, degrees] if degrees.abs() < 360.0 => {
            Ok(Vertex { at: metres([x, y], unit), turn: degrees.to_radians() })
        }
        _ => key
            .child(index)
            .fail("give [x, y], or [x, y, degrees] for an arc of less than 360 degrees"),
    };
    corners.iter().enumerate().map(vertex).collect()
}

fn figure(shape: &ShapeKeys, unit: Unit, key: &Key) -> Result<Figure, Fault> {
    match (&shape.circle, &shape.ring, &shape.rectangle, &shape.polygon, &shape.track) {
        (Some(circle), None, None, None, None) => {
            Ok(Figure::circle(metres(circle.centre, unit), circle.radius.metres(unit)))
        }
        (None, Some(ring), None, None, None) if (0.0..ring.radii[1]).contains(&ring.radii[0]) => {
            Ok(Figure::ring(metres(ring.centre, unit), metres(ring.radii, unit)))
        }
        (None, Some(_), None, None, None) => {
            key.child("ring").fail("give the inner radius, and then a larger outer one")
        }
        (None, None, Some(own), None, None)
            if own.min[0] < own.max[0] && own.min[1] < own.max[1] =>
        {
            Ok(Figure::rectangle(metres(own.min, unit), metres(own.max, unit)))
        }
        (None, None, Some(_), None, None) => {
            key.child("rectangle").fail("make max larger than min")
        }
        (None, None, None, Some(corners), None) => {
            let mut outline = line(corners, unit, &key.child("polygon"))?;
            let first = outline[0].at;
            outline.pop_if(|last| last.at == first);
            Ok(Figure::inside(outline))
        }
        (None, None, None, None, Some(track)) => {
            let key = key.child("track").child("points");
            let line = line(&track.points, unit, &key)?;
            if line.last().is_some_and(|last| last.turn != 0.0) {
                return key
                    .fail("the last point starts no arc; give the angle at the point before it");
            }
            Ok(Figure::Track(Track { line, width: track.width.metres(unit) }))
        }
        _ => key.fail("give just one of `circle`, `ring`, `rectangle`, `polygon` and `track`"),
    }
}

fn coil(keys: &CoilKeys, unit: Unit, key: &Key, layout: &Layout) -> Result<Coil, Fault> {
    let shape = match (keys.shape, keys.outer_length) {
        (CoilShapeName::Rectangle, Some(length)) => CoilShape::Rectangle(length.metres(unit)),
        (_, Some(_)) => {
            return key.child("outer_length").fail("this is only for shape = \"rectangle\"");
        }
        (CoilShapeName::Circle, None) => CoilShape::Circle,
        (CoilShapeName::Square | CoilShapeName::Rectangle, None) => CoilShape::Polygon(4),
        (CoilShapeName::Hexagon, None) => CoilShape::Polygon(6),
        (CoilShapeName::Octagon, None) => CoilShape::Polygon(8),
    };
    let drawn = |name: &String, part: &str| match layer(layout, name, &key.child(part))? {
        index if layout.layers[index].fill => {
            key.child(part).fail(format!("`{}` is a slab, and cannot hold a track", shorten(name)))
        }
        index => Ok(index),
    };
    Ok(Coil {
        name: keys.name.clone(),
        layers: keys
            .layers
            .as_slice()
            .iter()
            .map(|name| drawn(name, "layers"))
            .collect::<Result<_, _>>()?,
        return_layer: keys
            .return_layer
            .as_ref()
            .map(|name| drawn(name, "return_layer"))
            .transpose()?,
        shape,
        turns: keys.turns,
        width: keys.width.metres(unit),
        gap: keys.gap.metres(unit),
        outer_diameter: keys.outer_diameter.metres(unit),
        centre: metres(keys.centre, unit),
        rotation: keys.rotation,
        via_diameter: keys.via_diameter.map(|diameter| diameter.metres(unit)),
    })
}
