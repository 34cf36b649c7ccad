//! GDSII files, with the XML stack-up of their process.
//!
//! In: the file's bytes and the stack-up. Out: the shapes of one cell with all that it refers to,
//! its labels as pads, and its arrays of vias merged.

mod cells;
mod records;
mod stackup;
mod via_arrays;

use std::collections::BTreeMap;

use super::drawing::Drawing;
use super::files::File;
use super::options::{Options, listed, quoted};
use crate::error::{Error, Result};
use crate::model::{Layout, Pad};
use cells::Flat;
use records::{Label, Source};
use stackup::Kind;
pub(super) use stackup::stack;

pub(super) fn read(file: &File, options: &Options, drawing: &mut Drawing) -> Result<()> {
    let kinds = stack(&mut drawing.layout, options)?;
    let sources = sources(&drawing.layout)?;
    let flat = records::parse(&file.bytes)
        .and_then(|cells| {
            cells::flatten(&cells, options.cell.as_deref(), &|source| sources.contains_key(&source))
        })
        .map_err(|error| error.within(&file.name))?;
    let Flat { cell, figures, labels, left_out } = flat;
    let left_out = listed(left_out.iter().map(|[layer, datatype]| format!("{layer}/{datatype}")));
    if figures.is_empty() {
        return Err(Error::new(format!(
            "{}: no layer takes a shape of cell {}; give a `stackup`, or layers whose `source` is one of {left_out}",
            file.name,
            quoted(&cell)
        )));
    } else if left_out != "none" {
        drawing.layout.notes.push(format!(
            "these GDSII layers are not in the stack-up, and are left out: {left_out}"
        ));
    }

    // Where layers overlap in height, metal is painted over vias, and vias over dielectrics.
    let mut order: Vec<(Source, usize)> = sources
        .iter()
        .flat_map(|(&source, layers)| layers.iter().map(move |&l| (source, l)))
        .collect();
    order.sort_by_key(|&(_, layer)| (kinds[layer], layer));
    for &(source, layer) in &order {
        for figure in figures.get(&source).into_iter().flatten() {
            if kinds[layer] == Kind::Sheet {
                let name = quoted(&drawing.layout.layers[layer].name);
                return Err(Error::new(format!(
                    "{}: layer {name} has shapes, but is a sheet of no thickness; give it z and a region",
                    file.name
                )));
            }
            drawing.draw(layer, figure.clone(), None).map_err(|error| error.within(&file.name))?;
        }
    }
    via_arrays::merge(&mut drawing.layout, &kinds)?;
    add_labels(&mut drawing.layout, labels, &order, &kinds);
    Ok(())
}

/// The layers that take the shapes of each GDSII layer and datatype.
fn sources(layout: &Layout) -> Result<BTreeMap<Source, Vec<usize>>> {
    let mut sources = BTreeMap::<_, Vec<_>>::new();
    for (index, layer) in layout.layers.iter().enumerate() {
        for source in layer.source.iter().flat_map(|list| list.split(',')) {
            let (number, datatype) = source.split_once('/').unwrap_or((source, "0"));
            let (Ok(number), Ok(datatype)) = (number.trim().parse(), datatype.trim().parse())
            else {
                return Err(Error::new(format!(
                    "layer {} has the source {}; give a GDSII layer and datatype, such as \"134/0\"",
                    quoted(&layer.name),
                    quoted(source)
                )));
            };
            sources.entry([number, datatype]).or_default().push(index);
        }
    }
    Ok(sources)
}

/// Makes a pad of each label. One on a metal's layer number belongs to that metal, and any other to
/// the highest metal under it. One with no metal under it is only a text.
fn add_labels(layout: &mut Layout, labels: Vec<Label>, order: &[(Source, usize)], kinds: &[Kind]) {
    let tolerance = layout.fine_tolerance();
    let mut metals: Vec<_> = (order.iter().filter(|&&(_, layer)| kinds[layer] == Kind::Metal))
        .map(|&([number, _], layer)| {
            let polygons = layout.painted(layer, tolerance).into_iter();
            (number, layer, polygons.map(|p| (p.bounds().grown(tolerance), p)).collect::<Vec<_>>())
        })
        .collect();
    metals.sort_by(|a, b| layout.layers[b.1].z[1].total_cmp(&layout.layers[a.1].z[1]));
    for Label { text, number, at } in labels {
        let has_own = metals.iter().any(|metal| metal.0 == number);
        let under =
            metals.iter().filter(|metal| !has_own || metal.0 == number).find(|(.., polygons)| {
                polygons
                    .iter()
                    .any(|(bounds, polygon)| bounds.holds(at) && polygon.distance(at) <= tolerance)
            });
        if let Some(&(_, layer, _)) = under {
            layout.pads.push(Pad {
                name: text,
                layers: vec![layer],
                at,
                figures: Vec::new(),
                net: None,
            });
        }
    }
}
