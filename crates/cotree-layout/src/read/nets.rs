//! Keeps the nets that a case asks for, and refuses copper that is wanted but was not read.

use super::drawing::{Drawing, Unread};
use super::options::{IGNORE_TEXT, Options, listed, quoted};
use crate::error::{Error, Result};
use crate::model::{AIR, Conductors, Layout, Shape, Via};
use crate::plane::Figure;

pub(super) fn select(drawing: Drawing, options: &Options) -> Result<Layout> {
    let Drawing { mut layout, mut unread, .. } = drawing;
    let wanted = options.nets.as_ref().map(|names| wanted(&layout, names)).transpose()?;
    let is_wanted = |net: Option<usize>| net.zip(wanted.as_ref()).is_none_or(|(net, all)| all[net]);
    unread.retain(|item| is_wanted(item.net));

    let ignores_text = wanted.is_some() || options.ignore.iter().any(|what| what == IGNORE_TEXT);
    match unread.iter().find(|item| item.mend.is_some() || !ignores_text) {
        Some(Unread { what, mend: Some(mend), .. }) => {
            return Err(Error::new(format!("{what}; {mend}")));
        }
        Some(Unread { what, .. }) => {
            return Err(Error::new(format!(
                "{what} is copper, but the file does not hold its outline; leave text out with \
                 ignore = [\"{IGNORE_TEXT}\"], or read the board's Gerber files"
            )));
        }
        None => {}
    }
    if let Some(first) = unread.first() {
        let more = if unread.len() > 1 {
            format!(", and {} more", unread.len() - 1)
        } else {
            String::new()
        };
        layout.notes.push(format!("text on copper is left out: {}{more}", first.what));
    }
    if wanted.is_some() {
        layout.shapes.retain(|shape| shape.erases || is_wanted(shape.net));
        layout.vias.retain(|via| is_wanted(via.net));
        drop_loose_copper(&mut layout);
    }
    Ok(layout)
}

/// For each net of the layout, whether it is named. KiCad's leading `/` may be left off.
fn wanted(layout: &Layout, names: &[String]) -> Result<Vec<bool>> {
    let mut wanted = vec![false; layout.nets.len()];
    for name in names {
        let find = |name: &str| layout.nets.iter().position(|net| net == name);
        let Some(net) = find(name).or_else(|| find(&format!("/{name}"))) else {
            let nets = listed(&layout.nets);
            return Err(Error::new(format!(
                "the board has no net {}; it has {nets}",
                quoted(name)
            )));
        };
        wanted[net] = true;
    }
    Ok(wanted)
}

/// Drops the copper of no net that is not joined to a net. What is joined stays, since it may be a
/// coil drawn in a footprint, or a via from a drill file.
fn drop_loose_copper(layout: &mut Layout) {
    // In a board's file, all that has shapes but the holes is copper.
    let mut drawn = layout
        .layers
        .iter()
        .filter(|layer| !layer.fill)
        .map(|layer| &layer.region)
        .collect::<Vec<_>>();
    drawn.retain(|region| *region != AIR);
    let conductors = Conductors::of(layout, &|region| drawn.iter().any(|metal| *metal == region));
    let (layers, tolerance) = (layout.layers.clone(), layout.fine_tolerance());
    let owner = |figure: &Figure, layer: usize| {
        let point = figure.polygons(tolerance).first()?.inner_point();
        let z = layers[layer].z;
        // The point may have been drilled away or erased, and the rest of the figure is then near.
        (conductors.near(point, z, 0.0))
            .or_else(|| conductors.near(point, z, figure.bounds().size() / 2.0))
    };
    let mut has_net = vec![false; conductors.list.len()];
    for shape in layout.shapes.iter().filter(|shape| shape.net.is_some() && !shape.erases) {
        owner(&shape.figure, shape.layer).into_iter().for_each(|owner| has_net[owner] = true);
    }
    let is_joined =
        |figure: &Figure, layer| owner(figure, layer).is_some_and(|owner| has_net[owner]);
    let keeps_shape = |shape: &Shape| {
        let is_hole = shape.erases || layers[shape.layer].region == AIR;
        is_hole || shape.net.is_some() || is_joined(&shape.figure, shape.layer)
    };
    layout.shapes.retain(keeps_shape);
    layout.vias.retain(|via: &Via| via.net.is_some() || is_joined(&via.figures().0, via.layers[0]));
}
