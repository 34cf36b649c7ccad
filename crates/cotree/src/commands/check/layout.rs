//! What `cotree check` says of a layout: its layers, its conductors, and what its ports join.

use std::collections::BTreeSet;

use cotree_layout::{Conductors, Layout, Pad};
use cotree_maxwell::Model;

use super::{Unit, rounded};
use crate::wording::{count, shorten};

/// A board may have hundreds of conductors. Beyond this many, only those of ports are listed.
const MOST_CONDUCTORS: usize = 40;
const MOST_NAMES: usize = 6;

type Rows = Vec<Vec<String>>;

pub(super) fn sections(
    layout: &Layout,
    conductors: &Conductors,
    model: &Model,
    unit: &Unit,
) -> [(&'static str, Rows); 3] {
    [
        ("layers", layers(layout, unit)),
        ("conductors", conductor_rows(layout, conductors, unit)),
        ("between pads", ports(layout, conductors, model)),
    ]
}

fn heights(z: [f64; 2], unit: &Unit) -> String {
    let [bottom, top] = z.map(|z| rounded(z / unit.metres, 6));
    format!("z from {bottom} to {top} {}", unit.name)
}

fn layers(layout: &Layout, unit: &Unit) -> Rows {
    let used =
        layout.layers.iter().enumerate().zip(layout.used_layers()).filter(|(_, is_used)| *is_used);
    let mut used: Vec<_> = used.map(|(layer, _)| layer).collect();
    used.sort_by(|a, b| b.1.z[1].total_cmp(&a.1.z[1]));
    let rows = used.into_iter().map(|(index, layer)| {
        let shapes = layout.shapes.iter().filter(|shape| shape.layer == index).count();
        let content = match (layer.fill, layout.outline.is_empty()) {
            (true, true) => "a slab without end".to_owned(),
            (true, false) => "a slab to the outline".to_owned(),
            (false, _) => count(shapes as u64, "shape", "shapes"),
        };
        vec![shorten(&layer.name), heights(layer.z, unit), shorten(&layer.region), content]
    });
    rows.collect()
}

fn some(kind: &str, names: &BTreeSet<&str>) -> Option<String> {
    let shown: Vec<String> = names.iter().take(MOST_NAMES).map(|name| shorten(name)).collect();
    let more = if names.len() > MOST_NAMES {
        format!(" and {} more", names.len() - MOST_NAMES)
    } else {
        String::new()
    };
    (!names.is_empty()).then(|| {
        format!("{kind}{} {}{more}", if names.len() > 1 { "s" } else { "" }, shown.join(", "))
    })
}

fn conductor_rows(layout: &Layout, conductors: &Conductors, unit: &Unit) -> Rows {
    let mut names = vec![[BTreeSet::new(), BTreeSet::new()]; conductors.list.len()];
    let is_kept: BTreeSet<_> = layout.shapes.iter().map(|shape| shape.net).collect();
    for pad in layout
        .pads
        .iter()
        .filter(|pad| !pad.name.is_empty() && (pad.net.is_none() || is_kept.contains(&pad.net)))
    {
        if let Some(conductor) = conductors.of_pad(layout, pad) {
            names[conductor][0].extend(pad.net.map(|net| &*layout.nets[net]));
            names[conductor][1].insert(&*pad.name);
        }
    }
    let ends = layout.ports.iter().flat_map(|port| [&port.plus, &port.minus]);
    let of_ports: BTreeSet<usize> = ends.filter_map(|pad| conductors.of_pad(layout, pad)).collect();
    let listed = conductors
        .list
        .iter()
        .enumerate()
        .filter(|(index, _)| *index < MOST_CONDUCTORS || of_ports.contains(index));
    let mut rows: Rows = listed
        .map(|(index, conductor)| {
            let [nets, pads] = &names[index];
            let names: Vec<String> =
                some("net", nets).into_iter().chain(some("pad", pads)).collect();
            vec![
                (index + 1).to_string(),
                unit.size(conductor.volume, 3),
                heights(conductor.z, unit),
                names.join("; "),
            ]
        })
        .collect();
    if rows.len() < conductors.list.len() {
        rows.push(vec![
            String::new(),
            format!("and {} smaller", conductors.list.len() - rows.len()),
        ]);
    }
    rows
}

fn ports(layout: &Layout, conductors: &Conductors, model: &Model) -> Rows {
    let open: Vec<&str> = (model.port_names().into_iter().zip(model.open_ports()))
        .filter_map(|(name, is_open)| is_open.then_some(name))
        .collect();
    let end = |pad: &Pad| {
        let conductor = conductors.of_pad(layout, pad).map_or(0, |index| index + 1);
        format!("{} on conductor {conductor}", shorten(&pad.name))
    };
    let rows = layout.ports.iter().map(|port| {
        let state = if open.contains(&&*port.name) { "open at DC" } else { "" };
        vec![
            shorten(&port.name),
            format!("plus {}", end(&port.plus)),
            format!("minus {}", end(&port.minus)),
            state.to_owned(),
        ]
    });
    rows.collect()
}
