//! Gerber files with their drill files and their job file.
//!
//! In: all files of a folder. Out: the board's stack-up, copper, holes, pads and outline. `folder`
//! tells the files apart, `plotter` reads one Gerber file, and `excellon` one drill file.

mod excellon;
mod folder;
mod holes;
mod image;
mod job;
mod macros;
mod plotter;
mod roles;
mod settings;
mod words;

use std::collections::HashMap;

use super::board::{Stack, USUAL_THICKNESS};
use super::drawing::Drawing;
use super::files::File;
use super::options::Options;
use super::outline::set_outline;
use crate::error::{Error, Result};
use crate::model::{Pad, Shape};
use crate::plane::Figure;
use folder::Folder;
use plotter::{Plot, plot};

pub(super) fn read(files: &[File], options: &Options, drawing: &mut Drawing) -> Result<()> {
    let Folder { copper, outline, drills, job } = folder::sort(files, options)?;
    let stack = Stack {
        aliases: copper.iter().map(|file| file.map(|file| file.name.clone())).collect(),
        plies: job.plies,
        thickness: job.thickness.unwrap_or(USUAL_THICKNESS),
    };
    let board = stack.build(&mut drawing.layout, options)?;
    let edges =
        outline.map(|file| plot(&file.text(), drawing).map_err(|error| error.within(&file.name)));
    let edges = edges.transpose()?.map(|plot| plot.lines).unwrap_or_default();
    set_outline(&mut drawing.layout, edges);

    for (layer, file) in copper.iter().enumerate() {
        match file {
            Some(file) => draw(file, layer, drawing).map_err(|error| error.within(&file.name))?,
            None => {
                let note = format!(
                    "there is no file of {}, so it has no copper",
                    drawing.layout.layers[layer].name
                );
                drawing.layout.notes.push(note);
            }
        }
    }
    join_pads(&mut drawing.layout.pads);
    if drills.is_empty() && copper.iter().flatten().count() > 1 {
        drawing.layout.notes.push("there is no drill file, so no via joins the layers".to_owned());
    }
    holes::add(&drills, &board, drawing)
}

fn draw(file: &File, layer: usize, drawing: &mut Drawing) -> Result<()> {
    let Plot { image, is_negative, .. } = plot(&file.text(), drawing)?;
    let is_negative = is_negative || roles::is_plane(file);
    if is_negative {
        if drawing.layout.outline.is_empty() {
            return Err(Error::new(
                "it shows where the copper is not, which needs the board's outline",
            ));
        }
        for area in drawing.layout.outline.clone() {
            drawing.draw(layer, Figure::Area(area), None)?;
        }
    } else {
        drawing
            .layout
            .pads
            .extend(image.pads.into_iter().map(|pad| Pad { layers: vec![layer], ..pad }));
    }
    let mut shapes = image.shapes.into_iter();
    shapes.try_for_each(|shape| {
        drawing.add(Shape { layer, erases: shape.erases != is_negative, ..shape })
    })
}

/// Makes one pad of those that have the same name and place on several layers.
fn join_pads(pads: &mut Vec<Pad>) {
    let mut places = HashMap::new();
    for pad in std::mem::take(pads) {
        let index =
            *places.entry((pad.name.clone(), pad.at.map(f64::to_bits))).or_insert(pads.len());
        match pads.get_mut(index) {
            Some(first) if first.layers.last() == pad.layers.last() => {}
            Some(first) => first.layers.extend(pad.layers),
            None => pads.push(pad),
        }
    }
}
