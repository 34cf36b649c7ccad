//! A board's table of layers, and its stack-up.

use super::lists::{List, MILLIMETRE};
use crate::error::Result;
use crate::read::board::{Dielectric, Ply, Stack, USUAL_THICKNESS, copper_name};
use crate::read::options::quoted;

/// The names by which a file calls its copper layers, from the top down.
pub(super) struct CopperNames(Vec<String>);

impl CopperNames {
    /// The copper layers that an item's `layer` or `layers` names.
    pub(super) fn of(&self, item: &List<'_>) -> Vec<usize> {
        let last = self.0.len() - 1;
        let is_named = |index: usize| {
            let is_outer = index == 0 || index == last;
            names(item).any(|name| match name {
                "*.Cu" => true,
                "F&B.Cu" => is_outer,
                "*In.Cu" => !is_outer,
                _ => {
                    name == self.0[index]
                        || name.ends_with(".Cu") && name == copper_name(index, last + 1)
                }
            })
        };
        (0..=last).filter(|&index| is_named(index)).collect()
    }
}

/// The names in an item's `layer` or `layers`.
pub(super) fn names<'a>(item: &'a List<'_>) -> impl Iterator<Item = &'a str> {
    item.all("layer").chain(item.all("layers")).flat_map(List::words)
}

pub(super) fn read(board: &List<'_>) -> Result<(CopperNames, Stack)> {
    /// KiCad has no more copper layers than this.
    const MOST: usize = 32;
    let table = board.need("layers")?;
    let is_copper = |entry: &&List<'_>| {
        matches!(entry.word(1), "signal" | "power" | "mixed" | "jumper")
            || entry.word(0).ends_with(".Cu")
    };
    // Up to KiCad 5 a layer may have any name, and its number gives its place. KiCad 9 numbers them
    // otherwise, but keeps the usual names.
    let mut entries = Vec::new();
    for entry in table.lists().filter(is_copper) {
        let place = match entry.word(0) {
            "B.Cu" => Ok(usize::MAX),
            _ => entry.head.parse(),
        };
        entries.push((place.map_err(|_| entry.fault("is not the number of a layer"))?, entry));
    }
    entries.sort_by_key(|(place, _)| *place);
    if !(2..=MOST).contains(&entries.len()) {
        return Err(table.fault(format_args!("does not have from 2 to {MOST} copper layers")));
    }
    let alias = |entry: &List<'_>| {
        let names = [entry.word(2), entry.word(0)].into_iter();
        names
            .filter(|name| !name.is_empty() && *name != "hide" && !name.ends_with(".Cu"))
            .map(str::to_owned)
            .next()
    };
    let thickness = board.get("general").map_or(Ok(None), |general| general.value("thickness"))?;
    let stack = Stack {
        aliases: entries.iter().map(|(_, entry)| alias(entry)).collect(),
        plies: plies(board)?,
        thickness: thickness.map_or(USUAL_THICKNESS, |thickness| thickness * MILLIMETRE),
    };
    Ok((CopperNames(entries.iter().map(|(_, entry)| entry.word(0).to_owned()).collect()), stack))
}

fn plies(board: &List<'_>) -> Result<Vec<Ply>> {
    let stackup = board.get("setup").and_then(|setup| setup.get("stackup"));
    let mut plies = Vec::new();
    for layer in stackup.into_iter().flat_map(|stackup| stackup.all("layer")) {
        if layer.text("type") == Some("copper") {
            let thickness = layer.value("thickness")?.map(|thickness| thickness * MILLIMETRE);
            if thickness.is_some_and(|thickness| thickness <= 0.0) {
                return Err(layer.fault(format_args!("{} has no thickness", quoted(layer.word(0)))));
            }
            plies.push(Ply::Copper(thickness));
        } else if layer.word(0).starts_with("dielectric") {
            // Each sublayer starts with its thickness.
            let mut parts: Vec<Dielectric> = Vec::new();
            for list in layer.lists() {
                match (&*list.head, parts.last_mut()) {
                    ("thickness", _) => {
                        let thickness = list.number(0)? * MILLIMETRE;
                        parts.push(Dielectric { thickness, ..Dielectric::default() });
                    }
                    ("material", Some(part)) => part.material = Some(list.word(0).to_owned()),
                    ("epsilon_r", Some(part)) => part.permittivity = Some(list.number(0)?),
                    ("loss_tangent", Some(part)) => part.loss_tangent = Some(list.number(0)?),
                    _ => {}
                }
            }
            plies.extend(parts.into_iter().map(Ply::Dielectric));
        }
    }
    Ok(plies)
}
