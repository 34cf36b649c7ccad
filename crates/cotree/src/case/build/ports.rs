//! Builds the ports and the lumped parts from `[[port]]` and `[[lumped]]`.

use std::collections::BTreeMap;

use cotree_maxwell::{C64, Connection, Direction, Drive, Lumped, Place, Port};

use super::excitation::{check_drives, drive};
use super::names::Names;
use super::places::{Places, Placing, direction};
use crate::case::error::{Fault, Key};
use crate::case::keys::{CaseFile, ConnectionName, LumpedKeys, PortKeys};
use crate::wording::shorten;

fn port_placing((index, entry): (usize, &PortKeys)) -> Result<Placing<'_>, Fault> {
    let key = Key::new("port").child(index);
    Ok(Placing {
        direction: entry.plus.is_none().then(|| direction(entry.direction, &key)).transpose()?,
        key,
        title: format!("port `{}`", shorten(&entry.name)),
        min: entry.min,
        max: entry.max,
        region: entry.region.as_ref(),
        on: entry.on.as_ref(),
    })
}

fn lumped_placing((index, entry): (usize, &LumpedKeys)) -> Result<Placing<'_>, Fault> {
    let key = Key::new("lumped").child(index);
    Ok(Placing {
        direction: entry.plus.is_none().then(|| direction(entry.direction, &key)).transpose()?,
        key,
        title: format!("lumped part `{}`", shorten(&entry.name)),
        min: entry.min,
        max: entry.max,
        region: entry.region.as_ref(),
        on: entry.on.as_ref(),
    })
}

pub(super) fn placings(keys: &CaseFile) -> Result<Vec<Placing<'_>>, Fault> {
    let ports = keys.port.iter().enumerate().map(port_placing);
    ports.chain(keys.lumped.iter().enumerate().map(lumped_placing)).collect()
}

fn place(
    name: &str,
    placing: &Placing<'_>,
    places: &Places,
    names: &Names<'_>,
) -> Result<(Place, Direction), Fault> {
    if let Some(own) = places.between_pads.iter().find(|own| own.name == name) {
        return Ok((Place::bodies(own.bodies.clone()), own.direction));
    }
    Ok((places.of(placing, names)?, placing.direction.expect("ports have directions")))
}

pub(super) fn ports(
    entries: &[PortKeys],
    places: &Places,
    names: &Names<'_>,
) -> Result<Vec<Port>, Fault> {
    let port = |(index, entry): (usize, &PortKeys)| {
        let placing = port_placing((index, entry))?;
        check_drives(entry.voltage, entry.current, &placing.key)?;
        if entry.voltage.is_some() && entry.current.is_some() {
            return placing.key.fail("give only one of `current` and `voltage`");
        }
        let drive = drive(entry.voltage, entry.current, false).unwrap_or(Drive::Current(C64::ONE));
        let (place, direction) = place(&entry.name, &placing, places, names)?;
        let mut port = Port::new(&entry.name, place, direction, drive);
        let between_pads = places.between_pads.iter().find(|own| own.name == entry.name);
        port.strap = between_pads.and_then(|own| own.strap.clone());
        Ok(port)
    };
    entries.iter().enumerate().map(port).collect()
}

pub(super) fn lumped(
    entries: &[LumpedKeys],
    places: &Places,
    names: &Names<'_>,
) -> Result<Vec<Lumped>, Fault> {
    let part = |(index, entry): (usize, &LumpedKeys)| {
        let (place, direction) =
            place(&entry.name, &lumped_placing((index, entry))?, places, names)?;
        let mut part = Lumped::new(&entry.name, place, direction);
        (part.resistance, part.inductance) = (entry.resistance, entry.inductance);
        part.capacitance = entry.capacitance;
        part.connection = match entry.connection {
            ConnectionName::Parallel => Connection::Parallel,
            ConnectionName::Series => Connection::Series,
        };
        Ok(part)
    };
    entries.iter().enumerate().map(part).collect()
}

/// By name, the reference impedances of the terminals, windings and ports that give one.
pub(super) fn reference_impedances(keys: &CaseFile) -> BTreeMap<String, f64> {
    let terminals = keys.terminal.iter().map(|own| (&own.name, own.reference_impedance));
    let windings = keys.winding.iter().map(|own| (&own.name, own.reference_impedance));
    let ports = keys.port.iter().map(|own| (&own.name, own.reference_impedance));
    let all = terminals.chain(windings).chain(ports);
    all.filter_map(|(name, ohms)| Some((name.clone(), ohms?))).collect()
}
