//! A board's outline, from the loose lines that draw it.

use crate::model::Layout;
use crate::plane::{
    Area, Bounds, Figure, Polygon, Track, Vertex, distance, reversed, segments, signed_area,
};

/// The ends of an outline's pieces are joined across gaps up to this. A larger gap would close
/// sloppier outlines, but could take a wrong turn at a narrow slot.
const OUTLINE_GAP: f64 = 30e-6;

/// Joins open lines into the board's outline, with its cut-outs.
pub(super) fn set_outline(layout: &mut Layout, mut lines: Vec<Vec<Vertex>>) {
    /// Joining takes a time that grows with the square of the pieces.
    const MOST_PIECES: usize = 20_000;
    let as_figure = |line: &Vec<Vertex>| Figure::Track(Track { line: line.clone(), width: 0.0 });
    lines.retain(|line| segments(line, false).any(|segment| segment.length() > 0.0));
    let bounds =
        lines.iter().map(|line| as_figure(line).bounds()).fold(Bounds::of([]), Bounds::with);
    if lines.is_empty() {
        layout.notes.push("the board has no outline, so its dielectric has no end".to_owned());
    } else if let Some(areas) =
        Some(lines).filter(|l| l.len() <= MOST_PIECES).and_then(loops).map(nested)
    {
        layout.outline = areas;
    } else if let Figure::Area(area) = Figure::rectangle(bounds.min, bounds.max) {
        layout
            .notes
            .push("the board's outline is not closed, so it is the rectangle round it".to_owned());
        layout.outline.extend(Some(area).filter(|area| signed_area(&area.outline) > 0.0));
    }
}

/// The closed lines that the pieces form, or none if a piece is left open.
fn loops(pieces: Vec<Vec<Vertex>>) -> Option<Vec<Vec<Vertex>>> {
    let mut open: Vec<Vec<Vertex>> = Vec::new();
    for piece in pieces {
        // Editors leave pieces that are drawn twice.
        let backward = reversed(&piece);
        if !open.iter().any(|known| *known == piece || *known == backward) {
            open.push(piece);
        }
    }
    let mut loops = Vec::new();
    while let Some(mut line) = open.pop() {
        loop {
            let end = line.pop()?.at;
            let ends = open.iter().enumerate().flat_map(|(index, piece)| {
                [(piece[0].at, index, false), (piece[piece.len() - 1].at, index, true)]
            });
            let gaps = ends.map(|(at, index, is_backward)| (distance(at, end), index, is_backward));
            let next = gaps.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|next| next.0 <= OUTLINE_GAP);
            let closing = distance(end, line[0].at);
            match next {
                Some((gap, index, is_backward)) if gap < closing => {
                    let piece = open.swap_remove(index);
                    line.extend(if is_backward { reversed(&piece) } else { piece });
                }
                _ if closing <= OUTLINE_GAP => break,
                _ => return None,
            }
        }
        loops.extend(Some(line).filter(|line| signed_area(line).abs() > OUTLINE_GAP * OUTLINE_GAP));
    }
    Some(loops).filter(|loops| !loops.is_empty())
}

/// Takes each closed line that lies in the board as a cut-out, and the others as boards.
fn nested(mut loops: Vec<Vec<Vertex>>) -> Vec<Area> {
    loops.sort_by(|a, b| signed_area(b).abs().total_cmp(&signed_area(a).abs()));
    let polygons = |line: &Vec<Vertex>| Figure::inside(line.clone()).polygons(OUTLINE_GAP);
    let mut areas: Vec<Area> = Vec::new();
    // Each loop so far, with the area of which it is the outline.
    let mut earlier: Vec<(Vec<Polygon>, Option<usize>)> = Vec::new();
    for outline in loops {
        let own = polygons(&outline);
        let Some(point) = own.first().map(|polygon| polygon.inner_point()) else { continue };
        let around = earlier.iter().rev().find(|(inside, _)| inside.iter().any(|p| p.holds(point)));
        let parent = around.and_then(|(_, area)| *area);
        earlier.push((own, parent.is_none().then_some(areas.len())));
        match parent {
            Some(parent) => areas[parent].holes.push(outline),
            None => areas.push(Area { outline, holes: Vec::new() }),
        }
    }
    areas
}
