//! The copper and the hole of a pad, about its own position and before it is turned.

use super::graphics::Graphic;
use super::lists::{List, MILLIMETRE};
use crate::error::Result;
use crate::plane::{Figure, Placement, Point};
use crate::read::apertures::{oval, rounded_rectangle};
use crate::read::options::quoted;

/// The size of a pad's hole, if it has one.
pub(super) fn hole(pad: &List<'_>) -> Result<Option<Point>> {
    let Some(drill) = pad.get("drill").filter(|_| pad.word(1).contains("thru_hole")) else {
        return Ok(None);
    };
    let first = usize::from(drill.word(0) == "oval");
    let sizes: Vec<f64> =
        (first..drill.words().count()).map(|i| drill.number(i)).collect::<Result<_>>()?;
    let size = sizes.first().zip(sizes.last()).map(|(x, y)| [x * MILLIMETRE, y * MILLIMETRE]);
    Ok(size.filter(|size| size[0] > 0.0 && size[1] > 0.0))
}

/// The entry of a pad or a via for a layer, if its padstack has one that is not the front's.
pub(super) fn entry<'a, 'b>(pad: &'a List<'b>, layer: &str) -> Option<&'a List<'b>> {
    let is_for = |entry: &&List<'_>| {
        entry.word(0) == layer || entry.word(0) == "Inner" && layer.starts_with("In")
    };
    pad.get("padstack")?.all("layer").find(is_for)
}

/// The copper of a pad on a layer.
pub(super) fn copper(pad: &List<'_>, layer: &str) -> Result<Vec<Figure>> {
    let (own, shape, offset) = match entry(pad, layer) {
        Some(own) => (own, own.text("shape").unwrap_or(pad.word(2)), own.get("offset")),
        None => (pad, pad.word(2), pad.get("drill").and_then(|drill| drill.get("offset"))),
    };
    let size = own.point("size")?;
    if size[0] < 0.0 || size[1] < 0.0 {
        return Err(pad.fault("has a negative size"));
    }
    let circle = Figure::circle([0.0; 2], size[0] / 2.0);
    let figures = match shape {
        "circle" => vec![circle],
        "oval" => vec![oval(size)],
        "rect" | "roundrect" => vec![rectangle(own, size, shape == "roundrect")?],
        "trapezoid" => {
            let [x, y] = size.map(|length| length / 2.0);
            let delta = own.get("rect_delta").map_or(Ok([0.0; 2]), List::xy)?;
            let [dx, dy] = delta.map(|length| length / 2.0);
            let corners =
                [[-x - dy, y + dx], [x + dy, y - dx], [x - dy, dx - y], [dy - x, -y - dx]];
            vec![Figure::polygon(corners)]
        }
        "custom" => {
            let is_square = own.get("options").and_then(|list| list.text("anchor")) == Some("rect");
            let mut figures = vec![if is_square { rectangle(own, size, false)? } else { circle }];
            let primitives = own.get("primitives").into_iter().flat_map(List::lists);
            // A box only places the pad's number, and a vector only a thermal spoke.
            for list in primitives.filter(|list| !matches!(&*list.head, "gr_bbox" | "gr_vector")) {
                let graphic =
                    Graphic::read(list)?.ok_or_else(|| list.fault("in a pad is not understood"))?;
                figures.extend(graphic.figures());
            }
            figures
        }
        _ => {
            return Err(
                pad.fault(format_args!("has the shape {}, which is not understood", quoted(shape)))
            );
        }
    };
    let shift = Placement::shift(offset.map_or(Ok([0.0; 2]), List::xy)?);
    Ok(figures.iter().map(|figure| shift.figure(figure)).collect())
}

fn rectangle(pad: &List<'_>, size: Point, is_rounded: bool) -> Result<Figure> {
    /// KiCad's ratio where the file gives none.
    const USUAL_ROUNDING: f64 = 0.25;
    let shorter = size[0].min(size[1]);
    let rounding =
        if is_rounded { pad.value("roundrect_rratio")?.unwrap_or(USUAL_ROUNDING) } else { 0.0 };
    let chamfer = pad.value("chamfer_ratio")?.unwrap_or(0.0) * shorter;
    let is_cut =
        |corner| pad.get("chamfer").is_some_and(|list| list.words().any(|word| word == corner));
    let chamfers = ["top_left", "top_right", "bottom_right", "bottom_left"]
        .map(|corner| if is_cut(corner) { chamfer } else { 0.0 });
    Ok(Figure::inside(rounded_rectangle(size, rounding * shorter, chamfers)))
}
