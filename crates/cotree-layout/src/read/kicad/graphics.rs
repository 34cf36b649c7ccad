//! Lines, arcs, circles, rectangles, polygons and curves, on a board, in a footprint or in a pad.

use std::f64::consts::TAU;

use super::lists::{List, MILLIMETRE};
use crate::error::Result;
use crate::plane::{
    Figure, Placement, Point, Segment, Track, Vertex, add, arc_about, distance, scale,
};
use crate::read::apertures::rounded_rectangle;

/// A Bézier curve becomes this many arcs, which follow it far more closely than it can be etched.
const ARCS_A_CURVE: usize = 16;

pub(super) struct Graphic {
    /// An open line. That of a closed shape ends where it starts.
    pub(super) line: Vec<Vertex>,
    width: f64,
    is_filled: bool,
    pub(super) is_dashed: bool,
}

impl Graphic {
    /// Reads a graphic or a track, or gives `None` if the list is something else.
    pub(super) fn read(list: &List<'_>) -> Result<Option<Self>> {
        let kind = list.head.trim_start_matches("gr_").trim_start_matches("fp_");
        let line = match kind {
            "line" | "segment" => vec![list.point("start")?.into(), list.point("end")?.into()],
            "arc" => arc(list)?,
            "circle" => {
                let centre = list.point("center").or_else(|_| list.point("start"))?;
                arc_about(centre, list.point("end")?, TAU)
            }
            "rect" => closed(rectangle(list)?),
            "poly" => closed(outline(list.need("pts")?)?),
            "curve" => curve(list)?,
            _ => return Ok(None),
        };
        let stroke = list.get("stroke").unwrap_or(list);
        let width = stroke.value("width")?.unwrap_or(0.0).max(0.0) * MILLIMETRE;
        let is_filled = matches!(kind, "circle" | "rect" | "poly")
            && match list.text("fill") {
                Some(fill) => !matches!(fill, "no" | "none"),
                // Before there was a key for it, these were the filled shapes.
                None => kind == "poly" || width == 0.0,
            };
        let is_dashed =
            stroke.text("type").is_some_and(|kind| !matches!(kind, "solid" | "default"))
                || list.text("fill").is_some_and(|fill| fill.contains("hatch"));
        Ok(Some(Self { line, width, is_filled, is_dashed }))
    }

    /// What it covers.
    pub(super) fn figures(&self) -> Vec<Figure> {
        let inside = self.line.split_last().map(|(_, outline)| Figure::inside(outline.to_vec()));
        let stroke = match self.line[..] {
            [from, to] if from.turn == 0.0 => Figure::stroke(from.at, to.at, self.width),
            _ => Figure::Track(Track { line: self.line.clone(), width: self.width }),
        };
        (inside.filter(|_| self.is_filled).into_iter())
            .chain((self.width > 0.0).then_some(stroke))
            .collect()
    }
}

/// A closed line as an open one that ends where it starts.
pub(super) fn closed(mut outline: Vec<Vertex>) -> Vec<Vertex> {
    outline.extend(outline.first().map(|first| Vertex::from(first.at)));
    outline
}

fn arc(list: &List<'_>) -> Result<Vec<Vertex>> {
    let (start, end) = (list.point("start")?, list.point("end")?);
    if let Some(degrees) = list.value("angle")? {
        // Up to KiCad 5, `start` is the centre, and `end` is where the arc starts.
        return Ok(arc_about(start, end, degrees.clamp(-360.0, 360.0).to_radians()));
    }
    let middle = list.point("mid")?;
    if start == end {
        return Ok(arc_about(scale(add(start, middle), 0.5), start, TAU));
    }
    Ok(Segment::through(start, middle, end).line())
}

fn rectangle(list: &List<'_>) -> Result<Vec<Vertex>> {
    let (start, end) = (list.point("start")?, list.point("end")?);
    let size = [0, 1].map(|axis| (end[axis] - start[axis]).abs());
    let radius = list.value("radius")?.unwrap_or(0.0) * MILLIMETRE;
    let outline = rounded_rectangle(size, radius, [0.0; 4]);
    Ok(Placement::shift(scale(add(start, end), 0.5)).line(&outline))
}

/// The closed line of a `pts` list, which holds points and arcs.
pub(super) fn outline(points: &List<'_>) -> Result<Vec<Vertex>> {
    let mut outline: Vec<Vertex> = Vec::new();
    for list in points.lists() {
        let part = match &*list.head {
            "xy" => vec![list.xy()?.into()],
            "arc" => arc(list)?,
            _ => return Err(list.fault("is neither a point nor an arc")),
        };
        outline.pop_if(|last| last.at == part[0].at);
        outline.extend(part);
    }
    if outline.len() > 1 && outline[0].at == outline[outline.len() - 1].at {
        outline.pop();
    }
    Ok(outline)
}

fn curve(list: &List<'_>) -> Result<Vec<Vertex>> {
    let points: Vec<Point> = list.need("pts")?.lists().map(List::xy).collect::<Result<_>>()?;
    let Ok(controls) = <[Point; 4]>::try_from(points) else {
        return Err(list.fault("does not have four points"));
    };
    let at = |half_steps: usize| {
        let t = half_steps as f64 / (2 * ARCS_A_CURVE) as f64;
        let s = 1.0 - t;
        let weights = [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t];
        (0..4).fold([0.0; 2], |sum, i| add(sum, scale(controls[i], weights[i])))
    };
    let piece = |i: usize| {
        let arc = Segment::through(at(2 * i), at(2 * i + 1), at(2 * i + 2));
        // At a cusp the three points double back, and a circle through them would swing far out.
        let is_tame = arc.length() < 1.5 * distance(arc.from, arc.to);
        Vertex { at: arc.from, turn: if is_tame { arc.turn } else { 0.0 } }
    };
    Ok((0..ARCS_A_CURVE).map(piece).chain([controls[3].into()]).collect())
}
