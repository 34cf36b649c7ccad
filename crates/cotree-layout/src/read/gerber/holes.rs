//! Puts the holes of drill files into a board whose copper is drawn.

use super::excellon::{self, Hole};
use super::plotter::plot;
use super::roles::{self, Role};
use super::words::Format;
use crate::error::{Error, Result};
use crate::model::Layout;
use crate::plane::{Bounds, Figure, Point, Polygon, distance, segments};
use crate::read::board::Board;
use crate::read::drawing::Drawing;
use crate::read::files::File;

pub(super) fn add(
    drills: &[(&File, Option<Role>)],
    board: &Board,
    drawing: &mut Drawing,
) -> Result<()> {
    let (mut bare, mut copper) = (Vec::new(), None);
    for &(file, role) in drills {
        let in_file = |error: Error| error.within(&file.name);
        let Role::Holes(span, is_plated) =
            role.unwrap_or_else(|| roles::holes_by_name(file, board.count))
        else {
            continue;
        };
        let span = span.unwrap_or([1, board.count]);
        if span[0] == span[1] || span.iter().any(|layer| !(1..=board.count).contains(layer)) {
            let message = format!(
                "it joins layers {} and {}, but the board has {}",
                span[0], span[1], board.count
            );
            return Err(in_file(Error::new(message)));
        }
        for Hole { ends, diameter, is_plated: own } in read(file, drawing).map_err(in_file)? {
            // Where no file says, a hole is plated if it is drilled through copper.
            let is_plated = own.or(is_plated).unwrap_or_else(|| {
                let copper =
                    copper.get_or_insert_with(|| outer_copper(&drawing.layout, board.count));
                copper.iter().any(|p| {
                    p.0.grown(diameter).holds(ends[0]) && p.1.distance(ends[0]) <= diameter / 2.0
                })
            });
            if is_plated {
                board
                    .plate(drawing, ends, diameter, span.map(|layer| layer - 1), None)
                    .map_err(in_file)?;
            } else {
                bare.push(Figure::stroke(ends[0], ends[1], diameter));
            }
        }
    }
    board.drill(drawing, bare)
}

fn outer_copper(layout: &Layout, count: usize) -> Vec<(Bounds, Polygon)> {
    let tolerance = layout.fine_tolerance();
    let polygons = [0, count - 1].into_iter().flat_map(|layer| layout.painted(layer, tolerance));
    polygons.map(|polygon| (polygon.bounds(), polygon)).collect()
}

fn read(file: &File, drawing: &mut Drawing) -> Result<Vec<Hole>> {
    let text = file.text();
    let holes = if roles::is_gerber(&text) {
        from_gerber(&text, drawing)?
    } else {
        from_excellon(file, &mut drawing.layout)?
    };
    let bounds = drawing.layout.bounds();
    let outside =
        holes.iter().filter(|hole| !bounds.grown(0.1 * bounds.size()).holds(hole.ends[0])).count();
    if 2 * outside > holes.len()
        && (!drawing.layout.outline.is_empty() || outside == holes.len() && outside > 4)
    {
        return Err(Error::new(
            "its holes miss the board; export it with the origin of the Gerber files and with decimal points",
        ));
    }
    Ok(holes)
}

/// Where a file does not give its format, takes the one that puts the most holes on pads.
fn from_excellon(file: &File, layout: &mut Layout) -> Result<Vec<Hole>> {
    /// Looking at more holes than this would not change the choice.
    const SAMPLE: usize = 200;
    let text = file.text();
    // In this format no coordinate is large, so that the first reading cannot fail by its guess.
    let tiny = Format { whole: 0, decimals: 0, omits_trailing: true };
    let formats = excellon::read(&text, tiny)?.1.formats();
    let bounds = layout.bounds();
    let score = |holes: &[Hole]| {
        let is_on_pad = |hole: &&Hole| {
            layout.pads.iter().any(|pad| distance(pad.at, hole.ends[0]) < hole.diameter / 2.0)
        };
        let sample = || holes.iter().take(SAMPLE);
        (
            sample().filter(is_on_pad).count(),
            sample().filter(|hole| bounds.holds(hole.ends[0])).count(),
        )
    };
    let readings =
        formats.iter().rev().filter_map(|&own| Some((own, excellon::read(&text, own).ok()?.0)));
    let Some((format, holes)) = readings.max_by_key(|(_, holes)| score(holes)) else {
        return excellon::read(&text, formats[0]).map(|(holes, _)| holes);
    };
    if format != formats[0] || formats.len() > 1 && score(&holes).0 == 0 {
        let zeros = if format.omits_trailing { "trailing" } else { "leading" };
        layout.notes.push(format!(
            "{} does not give its format, and fits the board best as {}.{} digits without {zeros} zeros",
            file.name, format.whole, format.decimals
        ));
    }
    Ok(holes)
}

/// The holes of a drill file in Gerber's format, which flashes circles and draws slots.
fn from_gerber(text: &str, drawing: &mut Drawing) -> Result<Vec<Hole>> {
    let mut holes = Vec::new();
    let mut add = |ends: [Point; 2], diameter| holes.push(Hole { ends, diameter, is_plated: None });
    for shape in plot(text, drawing)?.image.shapes {
        match &shape.figure {
            Figure::Area(area) if area.outline.len() == 2 => {
                let [a, b] = [0, 1].map(|i| area.outline[i].at);
                add([[0, 1].map(|axis| (a[axis] + b[axis]) / 2.0); 2], distance(a, b));
            }
            Figure::Track(track) if track.line.iter().all(|vertex| vertex.turn == 0.0) => {
                segments(&track.line, false)
                    .for_each(|slot| add([slot.from, slot.to], track.width));
            }
            _ => return Err(Error::new("it has a hole that is neither round nor a straight slot")),
        }
    }
    Ok(holes)
}
