//! Builds the terminals from `[[terminal]]`.

use cotree_geometry::Face;
use cotree_maxwell::{C64, Drive, Terminal};

use super::names::Names;
use super::places::{Places, Placing};
use crate::case::error::{Fault, Key};
use crate::case::keys::{Phasor, TerminalKeys};
use crate::limits::DRIVE;
use crate::wording::{number, shorten};

pub(super) fn placing((index, entry): (usize, &TerminalKeys)) -> Placing<'_> {
    Placing {
        key: Key::new("terminal").child(index),
        title: format!("terminal `{}`", shorten(&entry.name)),
        min: entry.min,
        max: entry.max,
        region: entry.region.as_ref(),
        on: entry.on.as_ref(),
        direction: None,
    }
}

pub(super) fn terminals(
    entries: &[TerminalKeys],
    places: &Places,
    names: &Names<'_>,
) -> Result<Vec<Terminal>, Fault> {
    let all = names.geometry.bodies();
    let terminal = |(index, entry): (usize, &TerminalKeys)| {
        let placing = placing((index, entry));
        let key = &placing.key;
        check_drives(entry.voltage, entry.current, key)?;
        let Some(drive) = drive(entry.voltage, entry.current, entry.ground) else {
            return key.fail("give exactly one of `voltage`, `current` and `ground = true`");
        };
        if entry.ground && entry.reference_impedance.is_some() {
            return key.child("reference_impedance").fail("ground is no port; leave this key out");
        }
        // A terminal that is placed in bodies is their whole surface.
        let place = places.of(&placing, names)?;
        let is_within = |other: Face| place.bodies.binary_search(&other.patch).is_ok();
        let faces = place.bodies.iter().flat_map(|&body| all.faces(body));
        let surface = faces.filter(|&face| !all.neighbour(face).is_some_and(is_within));
        Ok(Terminal::new(&entry.name, surface.chain(place.faces.iter().copied()).collect(), drive))
    };
    entries.iter().enumerate().map(terminal).collect()
}

pub(super) fn check_drives(
    voltage: Option<Phasor>,
    current: Option<Phasor>,
    key: &Key,
) -> Result<(), Fault> {
    for (name, phasor) in [("voltage", voltage), ("current", current)] {
        if phasor.is_some_and(|phasor| C64::from(phasor).norm() > DRIVE) {
            return key.child(name).fail(format!("this is above the limit of {}", number(DRIVE)));
        }
    }
    Ok(())
}

/// The drive, if exactly one is given.
pub(super) fn drive(
    voltage: Option<Phasor>,
    current: Option<Phasor>,
    ground: bool,
) -> Option<Drive> {
    match (voltage, current, ground) {
        (Some(voltage), None, false) => Some(Drive::Voltage(voltage.into())),
        (None, Some(current), false) => Some(Drive::Current(current.into())),
        (None, None, true) => Some(Drive::Ground),
        _ => None,
    }
}
