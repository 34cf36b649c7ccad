//! Builds the windings from `[[winding]]`.

use cotree_geometry::Point;
use cotree_maxwell::{Course, Racetrack, Winding, Wire};

use super::excitation::{check_drives, drive};
use super::names::Names;
use crate::case::error::{Fault, Key};
use crate::case::keys::{AxisValue, Unit, WindingKeys, WindingShape};
use crate::wording::number;

pub(super) fn build(
    entries: &[WindingKeys],
    unit: Unit,
    names: &Names<'_>,
) -> Result<Vec<Winding>, Fault> {
    let of_entry = |(index, entry)| winding(entry, &Key::new("winding").child(index), unit, names);
    entries.iter().enumerate().map(of_entry).collect()
}

fn winding(
    entry: &WindingKeys,
    key: &Key,
    unit: Unit,
    names: &Names<'_>,
) -> Result<Winding, Fault> {
    check_drives(entry.voltage, entry.current, key)?;
    let Some(drive) = drive(entry.voltage, entry.current, false) else {
        return key.fail("give exactly one of `current` and `voltage`");
    };
    check_keys(entry, key)?;
    let axis: Point = match entry.axis {
        AxisValue::Name(name) => [0, 1, 2].map(|d| f64::from(d == name as usize)),
        AxisValue::Vector(vector) => vector,
    };
    let (name, metres) = (entry.name.clone(), unit.metres());
    let mut winding = if let Some(selectors) = &entry.region {
        let regions = names.regions(selectors, &key.child("region"))?.into_iter().collect();
        Winding::in_regions(name, regions, axis, entry.turns, drive)
    } else {
        // A shape about any other axis than x, y or z is described as if it stood about z.
        let own = (0..3).find(|&d| (0..3).all(|x| (axis[x] != 0.0) == (x == d)));
        let Racetrack { min, max, width, outer_radius, .. } =
            racetrack(entry, key, own.unwrap_or(2))?;
        let shape = Racetrack {
            axis: own.unwrap_or(2),
            min: unit.point(min),
            max: unit.point(max),
            width: width * metres,
            outer_radius: outer_radius * metres,
        };
        let mut winding = Winding::new(name, shape, entry.turns, drive);
        winding.course = match (entry.shape, entry.width) {
            (WindingShape::Toroidal, Some(width)) => {
                Course::Toroidal { axis, width: width * metres }
            }
            _ if own.is_some_and(|d| axis[d] > 0.0) => Course::Upright,
            _ => Course::Tilted { axis },
        };
        winding
    };
    winding.resistance = entry.resistance;
    winding.wire = (entry.wire.as_ref())
        .map(|wire| Wire::new(wire.diameter * metres, wire.strands as f64, wire.conductivity));
    if winding.wire.is_some() && winding.resistance != 0.0 {
        return key.child("resistance").fail("`wire` gives the resistance; keep one of the two");
    }
    Ok(winding)
}

/// Refuses a key that the winding's shape has no use for, or lacks.
fn check_keys(entry: &WindingKeys, key: &Key) -> Result<(), Fault> {
    let given = [
        ("region", entry.region.is_some()),
        ("radii", entry.radii.is_some()),
        ("length", entry.length.is_some()),
        ("centre", entry.centre.is_some()),
        ("min", entry.min.is_some()),
        ("max", entry.max.is_some()),
        ("width", entry.width.is_some()),
        ("outer_radius", entry.outer_radius.is_some()),
    ];
    let is_round = entry.radii.is_some() || entry.length.is_some() || entry.centre.is_some();
    let (what, needed, optional): (_, &[&str], _) = match entry.shape {
        WindingShape::Racetrack => ("a racetrack", &["min", "max", "width"], "outer_radius"),
        WindingShape::Circular if is_round => {
            ("a circular winding", &["radii", "length"], "centre")
        }
        WindingShape::Circular => {
            ("a circular winding in a box", &["min", "max", "width"], "outer_radius")
        }
        WindingShape::Toroidal => ("a toroid", &["radii", "length", "width"], "centre"),
        WindingShape::Region => ("a winding in a region", &["region"], ""),
    };
    let takes = format!("{what} takes `{}`", needed.join("`, `"));
    for (name, is_given) in given {
        if is_given && !needed.contains(&name) && name != optional {
            return key.child(name).fail(format!("{takes}; leave this key out, or change `shape`"));
        }
    }
    match given.into_iter().find(|(name, is_given)| !is_given && needed.contains(name)) {
        Some((name, _)) => key.fail(format!("`{name}` is missing; {takes}")),
        None => Ok(()),
    }
}

/// The winding's turns, or a toroid's ring, about a Cartesian axis and in the case's unit. The keys must
/// have passed [`check_keys`].
fn racetrack(entry: &WindingKeys, key: &Key, axis: usize) -> Result<Racetrack, Fault> {
    if let (Some([inner, outer]), Some(length)) = (entry.radii, entry.length) {
        if !(0.0 <= inner && inner < outer) {
            return key
                .child("radii")
                .fail("give the inner radius, from 0 up, and then a larger outer one");
        }
        let centre = entry.centre.unwrap_or_default();
        let corner = |side: f64| {
            [0, 1, 2].map(|d| centre[d] + side * if d == axis { length / 2.0 } else { outer })
        };
        let (min, max) = (corner(-1.0), corner(1.0));
        return Ok(Racetrack { axis, min, max, width: outer - inner, outer_radius: outer });
    }
    let ([min, max], width) =
        ([entry.min, entry.max].map(Option::unwrap_or_default), entry.width.unwrap_or(0.0));
    let mut shape =
        Racetrack { axis, min, max, width, outer_radius: entry.outer_radius.unwrap_or(width) };
    if matches!(entry.shape, WindingShape::Racetrack) {
        return Ok(shape);
    }
    let [a, b] = [1, 2].map(|turn| (axis + turn) % 3).map(|across| max[across] - min[across]);
    let differ = |a: f64, b: f64| (a - b).abs() > 1e-6 * a.abs();
    if differ(a, b) {
        let sides = format!("{} by {}", number(a), number(b));
        return key
            .child("max")
            .fail(format!("a circular winding's box must be square across its axis, not {sides}"));
    } else if entry.outer_radius.is_some_and(|radius| differ(a, 2.0 * radius)) {
        let message =
            format!("a circle in this box has radius {}; leave this key out", number(a / 2.0));
        return key.child("outer_radius").fail(message);
    }
    shape.outer_radius = a.min(b) / 2.0;
    Ok(shape)
}
