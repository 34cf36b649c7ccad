//! Finds the two pads of each port and each lumped part.

use cotree_layout::{Conductors, Layout, Pad};
use serde_json::json;

use super::materials::is_metal;
use super::parts::{layer, metres};
use crate::case::error::{Fault, Key};
use crate::case::keys::{CaseFile, PadValue, Unit};
use crate::wording::{number, shorten, suggest};

/// A `[[port]]` or a `[[lumped]]` that names a pad.
struct Entry<'a> {
    key: Key,
    name: &'a str,
    ends: [Option<&'a PadValue>; 2],
    /// Whether it is also placed in another way.
    has_place: bool,
}

fn entries(keys: &CaseFile) -> impl Iterator<Item = Entry<'_>> {
    macro_rules! entries {
        ($list:ident) => {
            keys.$list.iter().enumerate().map(|(index, own)| Entry {
                key: Key::new(stringify!($list)).child(index),
                name: &own.name,
                ends: [own.plus.as_ref(), own.minus.as_ref()],
                has_place: own.min.or(own.max).is_some()
                    || own.region.as_ref().or(own.on.as_ref()).is_some()
                    || own.direction.is_some(),
            })
        };
    }
    entries!(port).chain(entries!(lumped)).filter(|entry| entry.ends.iter().any(Option::is_some))
}

/// Refuses pads in a case that has no layout.
pub(super) fn refuse_pads(keys: &CaseFile) -> Result<(), Fault> {
    entries(keys).try_for_each(|entry| {
        entry.key.fail(
            "`plus` and `minus` are only for a layout; give `min` and `max`, `region` or `on`",
        )
    })
}

/// Gives the layout its ports, in the order of the `[[port]]` and then the `[[lumped]]` entries.
pub(super) fn add(keys: &mut CaseFile, layout: &mut Layout) -> Result<(), Fault> {
    for coil in std::mem::take(&mut layout.ports) {
        let index = keys.port.iter().position(|port| port.name == coil.name).unwrap_or_else(|| {
            let entry = serde_json::from_value(json!({ "name": coil.name }));
            keys.port.push(entry.expect("a port needs only its name"));
            keys.port.len() - 1
        });
        keys.port[index].plus.get_or_insert(PadValue::Name(coil.plus.name));
        keys.port[index].minus.get_or_insert(PadValue::Name(coil.minus.name));
    }
    let mut conductors = None;
    for Entry { key, name, ends, has_place } in entries(keys) {
        let [Some(plus), Some(minus)] = ends else {
            return key.fail("give both `plus` and `minus`");
        };
        if has_place {
            return key.fail(
                "it is placed by its pads; leave out `min`, `max`, `region`, `on` and `direction`",
            );
        }
        let conductors = conductors
            .get_or_insert_with(|| Conductors::of(layout, &|region| is_metal(keys, region)));
        let plus = pad(plus, keys.geometry.unit, &key.child("plus"), layout, conductors)?;
        let minus = pad(minus, keys.geometry.unit, &key.child("minus"), layout, conductors)?;
        layout.add_port(name, plus, minus).map_err(|error| key.fault(error))?;
    }
    Ok(())
}

fn pad(
    value: &PadValue,
    unit: Unit,
    key: &Key,
    layout: &mut Layout,
    conductors: &Conductors,
) -> Result<Pad, Fault> {
    let place = |pad: &Pad| {
        let [x, y] = pad.at.map(|length| number((length / unit.metres() * 1e6).round() / 1e6));
        format!(
            "{{ layer = \"{}\", at = [{x}, {y}] }}",
            shorten(&layout.layers[pad.layers[0]].name)
        )
    };
    let mut candidates: Vec<Pad> = match value {
        PadValue::Point(own) => {
            let name = format!("[{}, {}] on {}", number(own.at[0]), number(own.at[1]), own.layer);
            vec![layout.pad_at(
                name,
                layer(layout, &own.layer, &key.child("layer"))?,
                metres(own.at, unit),
            )]
        }
        PadValue::Name(name) => layout
            .pads
            .iter()
            .filter(|pad| pad.name == *name && !name.is_empty())
            .cloned()
            .collect(),
    };
    candidates.sort_by(|a, b| a.bounds().size().total_cmp(&b.bounds().size()));
    let Some(first) = candidates.first() else {
        let PadValue::Name(name) = value else { unreachable!("a point is its own pad") };
        let mut names: Vec<&str> =
            layout.pads.iter().map(|pad| &*pad.name).filter(|name| !name.is_empty()).collect();
        names.dedup();
        let mend = match names[..] {
            [] => "its file names none, so give { layer = \"F.Cu\", at = [x, y] }".to_owned(),
            _ => suggest(name, names),
        };
        return key.fail(format!("the layout has no pad or label `{}`; {mend}", shorten(name)));
    };
    let name = shorten(&first.name);
    // A pad whose net is left out has no copper, though another net's may be near it.
    let is_left_out =
        first.net.is_some() && layout.shapes.iter().all(|shape| shape.net != first.net);
    let conductor = conductors.of_pad(layout, first).filter(|_| !is_left_out);
    if conductor.is_none() {
        return key.fail(match first.net.filter(|_| is_left_out) {
            Some(net) => {
                format!("`{name}` is on net `{}`; add that to `nets`", shorten(&layout.nets[net]))
            }
            None => format!("there is no metal at `{name}`"),
        });
    }
    if let Some(other) =
        candidates.iter().find(|other| conductors.of_pad(layout, other) != conductor)
    {
        let [first, other] = [first, other].map(place);
        return key
            .fail(format!("`{name}` is on two conductors; give one place, as {first} or {other}"));
    } else if candidates.iter().any(|other| other.at != first.at) {
        let note =
            format!("several pads are called `{name}`, and {key} takes that at {}", place(first));
        layout.notes.push(note);
    }
    Ok(first.clone())
}
