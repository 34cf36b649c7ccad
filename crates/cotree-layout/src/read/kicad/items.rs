//! Walks through a board and its footprints, and draws what is on copper.

use std::collections::HashMap;

use super::graphics::{Graphic, closed, outline};
use super::layers::{CopperNames, names};
use super::lists::{List, MILLIMETRE};
use super::pads;
use crate::error::Result;
use crate::model::{Pad, Shape, check_figure, check_point};
use crate::plane::{Bounds, Figure, Placement, Track, Vertex, intersection};
use crate::read::apertures::oval_axis;
use crate::read::board::{Board, copper_name};
use crate::read::drawing::{Drawing, Unread};
use crate::read::options::quoted;
use crate::read::outline::set_outline;

/// From this version of the format on, a zone's filled polygons never have a stroke round them.
const PLAIN_FILLS: f64 = 20250210.0;

struct Reader<'a> {
    file: &'a List<'a>,
    version: f64,
    names: CopperNames,
    board: Board,
    drawing: &'a mut Drawing,
    /// The name of each net, by its number in the file.
    nets: HashMap<&'a str, &'a str>,
    edges: Vec<Vec<Vertex>>,
    holes: Vec<Figure>,
    /// The rings of pads and vias that exist only on the layers where something joins them.
    optional: Vec<Shape>,
}

pub(super) fn read<'a>(
    file: &'a List<'a>,
    version: f64,
    names: CopperNames,
    board: Board,
    drawing: &'a mut Drawing,
) -> Result<()> {
    let nets = file.all("net").map(|net| (net.word(0), net.word(1))).collect();
    let (edges, holes, optional) = Default::default();
    let mut reader = Reader { file, version, names, board, drawing, nets, edges, holes, optional };
    for item in file.lists() {
        match &*item.head {
            "module" | "footprint" => reader.footprint(item)?,
            "via" => reader.via(item)?,
            // The tracks of a tuning pattern are items of their own.
            "layers" | "generated" => {}
            _ => reader.item(item, Placement::IDENTITY)?,
        }
    }
    reader.add_joined_rings()?;
    reader.board.drill(reader.drawing, reader.holes)?;
    set_outline(&mut reader.drawing.layout, reader.edges);
    Ok(())
}

/// The turn of an `at` list, which has an angle only if that is not zero.
fn turn(at: &List<'_>) -> Result<Placement> {
    Ok(Placement::turn(if at.word(2).is_empty() { 0.0 } else { -at.number(2)? }))
}

impl Reader<'_> {
    fn net(&mut self, item: &List<'_>) -> Option<usize> {
        let word = item.text("net").filter(|word| *word != "0")?;
        self.drawing.net(self.nets.get(word).unwrap_or(&word))
    }

    fn draw(&mut self, item: &List<'_>, layers: &[usize], figures: &[Figure]) -> Result<()> {
        let net = self.net(item);
        let mut pairs = layers.iter().flat_map(|&layer| figures.iter().map(move |f| (layer, f)));
        (pairs.try_for_each(|(layer, figure)| self.drawing.draw(layer, figure.clone(), net)))
            .map_err(|error| item.fault(format_args!("cannot be drawn: {error}")))
    }

    fn unread(&mut self, item: &List<'_>, what: &str, mend: Option<&'static str>) {
        let layer = quoted(names(item).next().unwrap_or_default());
        let net = self.net(item);
        self.drawing.unread.push(Unread {
            what: format!("{what} on {layer} at line {}", item.line),
            mend,
            net,
        });
    }

    fn footprint(&mut self, footprint: &List<'_>) -> Result<()> {
        let placement = match footprint.get("at") {
            Some(at) => turn(at)?.then(Placement::shift(at.xy()?)),
            None => Placement::IDENTITY,
        };
        let mut fields = footprint.all("fp_text").chain(footprint.all("property"));
        let reference = fields.find(|field| field.word(0).eq_ignore_ascii_case("reference"));
        let reference = reference.map_or("", |field| field.word(1));
        footprint.lists().try_for_each(|item| match &*item.head {
            "pad" => self.pad(item, placement, reference),
            // This is the footprint's own list of the board's layers.
            "layers" => Ok(()),
            _ => self.item(item, placement),
        })
    }

    /// Reads anything but a footprint, a pad or a via.
    fn item(&mut self, item: &List<'_>, placement: Placement) -> Result<()> {
        let layers = self.names.of(item);
        let is_edge = names(item).any(|name| name == "Edge.Cuts");
        if layers.is_empty() && !is_edge {
            if matches!(&*item.head, "segment" | "arc") {
                self.unread(item, "the track", Some("the board has no such copper layer"));
            }
            return Ok(());
        } else if item.head == "zone" {
            // A footprint's zones are stored in the board's coordinates.
            return self.zone(item, &layers);
        }
        match Graphic::read(item)? {
            Some(graphic) if is_edge => {
                let line = placement.line(&graphic.line);
                self.drawing
                    .budget
                    .admit(&Figure::Track(Track { line: line.clone(), width: 0.0 }))?;
                self.edges.push(line);
            }
            Some(graphic) if graphic.is_dashed => {
                self.unread(
                    item,
                    "the dashed or hatched shape",
                    Some("make it solid, or read the Gerber files"),
                );
            }
            Some(graphic) => {
                let figures: Vec<_> =
                    graphic.figures().iter().map(|f| placement.figure(f)).collect();
                self.draw(item, &layers, &figures)?;
            }
            None if is_edge => {}
            None => self.other(item),
        }
        Ok(())
    }

    /// Notes an item on copper that has no outline in the file.
    fn other(&mut self, item: &List<'_>) {
        let is_field = matches!(&*item.head, "fp_text" | "property");
        let text = item.word(usize::from(is_field));
        let has_hide = |list: &List<'_>| list.is_on("hide");
        match &*item.head {
            // A reference image is only shown in the editor.
            "image" => {}
            "fp_text" | "property" | "gr_text" => {
                if !text.trim().is_empty()
                    && !has_hide(item)
                    && !item.get("effects").is_some_and(has_hide)
                {
                    self.unread(item, &format!("the text {}", quoted(text)), None);
                }
            }
            "gr_text_box" | "fp_text_box" | "dimension" | "table" | "target" | "barcode" => {
                self.unread(item, &format!("the {}", quoted(&item.head)), None);
            }
            head => {
                let what = format!("the item {}", quoted(head));
                self.unread(
                    item,
                    &what,
                    Some("it is not understood, so read the board's Gerber files"),
                );
            }
        }
    }

    fn zone(&mut self, zone: &List<'_>, layers: &[usize]) -> Result<()> {
        if zone.get("keepout").is_some() || layers.is_empty() {
            return Ok(());
        }
        let has_fill = zone.get("filled_polygon").or(zone.get("fill_segments")).is_some();
        if !has_fill {
            // A zone that is marked as filled may still have come out empty.
            if zone.text("fill") == Some("yes") {
                let note = format!("the zone at line {} has no copper in the file", zone.line);
                self.drawing.layout.notes.push(note);
            } else {
                self.unread(
                    zone,
                    "the zone",
                    Some("it is not filled, so fill the zones in KiCad and save"),
                );
            }
        }
        let width = zone.value("min_thickness")?.unwrap_or(0.0) * MILLIMETRE;
        let is_stroked =
            self.version < PLAIN_FILLS && zone.text("filled_areas_thickness") != Some("no");
        for fill in zone.lists() {
            let figures = match &*fill.head {
                "filled_polygon" => {
                    let outline = outline(fill.need("pts")?)?;
                    let stroke = is_stroked
                        .then(|| Figure::Track(Track { line: closed(outline.clone()), width }));
                    [Figure::inside(outline)].into_iter().chain(stroke).collect()
                }
                "fill_segments" => {
                    let track = |points| Ok(Figure::Track(Track { line: outline(points)?, width }));
                    fill.all("pts").map(track).collect::<Result<Vec<_>>>()?
                }
                _ => continue,
            };
            let own = if fill.get("layer").is_some() { &self.names.of(fill) } else { layers };
            self.draw(zone, own, &figures)?;
        }
        Ok(())
    }

    fn pad(&mut self, pad: &List<'_>, footprint: Placement, reference: &str) -> Result<()> {
        // A pad's position is in its footprint's frame, but its angle is in the board's.
        let at = footprint.point(pad.point("at")?);
        check_point(at).map_err(|error| pad.fault(format_args!("cannot be drawn: {error}")))?;
        let placement = turn(pad.need("at")?)?.then(Placement::shift(at));
        let (mut layers, net, last) = (self.names.of(pad), self.net(pad), self.board.count - 1);
        let hole = pads::hole(pad)?;
        if let Some(size) = hole {
            let (ends, diameter) = oval_axis(size);
            let ends = ends.map(|end| placement.point(end));
            if pad.word(1) == "np_thru_hole" {
                self.holes.push(Figure::stroke(ends[0], ends[1], diameter));
                let own = pad.point("size")?;
                let is_centred = pad.need("drill")?.get("offset").is_none();
                if matches!(pad.word(2), "circle" | "oval")
                    && is_centred
                    && own[0] <= size[0]
                    && own[1] <= size[1]
                {
                    layers.clear();
                }
            } else {
                self.board.plate(self.drawing, ends, diameter, [0, last], net)?;
            }
        }
        let mut first = None;
        for &layer in &layers {
            let figures = pads::copper(pad, &copper_name(layer, last + 1))?;
            let figures: Vec<_> = figures.iter().map(|figure| placement.figure(figure)).collect();
            let is_sure = pad.word(1) != "thru_hole";
            self.ring(pad, layer, is_sure, [0, last], &figures)?;
            first.get_or_insert(figures);
        }
        if let Some(figures) = first.filter(|_| !pad.word(0).is_empty()) {
            let name = format!("{reference}.{}", pad.word(0));
            self.drawing.layout.pads.push(Pad { name, layers, at, figures, net });
        }
        Ok(())
    }

    fn via(&mut self, via: &List<'_>) -> Result<()> {
        let (at, net, named) = (via.point("at")?, self.net(via), self.names.of(via));
        let span = match named[..] {
            _ if !via.words().any(|word| matches!(word, "blind" | "buried" | "micro")) => {
                [0, self.board.count - 1]
            }
            [first, .., last] => [first, last],
            _ => return Err(via.fault("does not name two copper layers of the board")),
        };
        let diameter =
            via.length("drill").or_else(|error| self.drill_of_class(via).ok_or(error))?;
        (self.board.plate(self.drawing, [at; 2], diameter, span, net))
            .map_err(|error| via.fault(format_args!("cannot be drawn: {error}")))?;
        for layer in span[0]..=span[1] {
            let own = pads::entry(via, &copper_name(layer, self.board.count)).unwrap_or(via);
            self.ring(via, layer, false, span, &[Figure::circle(at, own.length("size")? / 2.0)])?;
        }
        Ok(())
    }

    /// Up to KiCad 5, a via with no drill of its own has that of its net's class.
    fn drill_of_class(&self, via: &List<'_>) -> Option<f64> {
        let net = self.nets.get(via.text("net")?)?;
        let has_net = |class: &&List<'_>| class.all("add_net").any(|member| member.word(0) == *net);
        let class = self.file.all("net_class").find(has_net).or(self.file.get("net_class"))?;
        class.length(if via.is_on("micro") { "uvia_drill" } else { "via_drill" }).ok()
    }

    /// Draws the copper of a pad or a via on one layer, or puts it by if it is there only when used.
    fn ring(
        &mut self,
        item: &List<'_>,
        layer: usize,
        is_sure: bool,
        span: [usize; 2],
        figures: &[Figure],
    ) -> Result<()> {
        let is_kept_end = item.is_on("keep_end_layers") && span.contains(&layer);
        if is_sure || is_kept_end || !item.is_on("remove_unused_layers") {
            return self.draw(item, &[layer], figures);
        }
        let net = self.net(item);
        figures.iter().try_for_each(check_figure)?;
        self.optional.extend(
            figures.iter().map(|figure| Shape { net, ..Shape::new(layer, figure.clone()) }),
        );
        Ok(())
    }

    /// Draws the optional rings that other copper of their net reaches on their layer.
    fn add_joined_rings(&mut self) -> Result<()> {
        let layout = &self.drawing.layout;
        let tolerance = layout.fine_tolerance();
        let mut copper = HashMap::new();
        self.optional.retain(|ring| {
            let of_net = copper.entry((ring.layer, ring.net)).or_insert_with(|| {
                let shapes =
                    layout.shapes.iter().filter(|s| (s.layer, s.net) == (ring.layer, ring.net));
                let polygons = shapes.flat_map(|shape| shape.figure.polygons(tolerance));
                polygons.map(|polygon| (polygon.bounds(), [polygon])).collect::<Vec<(Bounds, _)>>()
            });
            let (own, bounds) = (ring.figure.polygons(tolerance), ring.figure.bounds());
            let mut near = of_net.iter().filter(|(other, _)| other.meets(bounds));
            ring.net.is_some() && near.any(|(_, other)| !intersection(&own, other).is_empty())
        });
        self.optional.drain(..).try_for_each(|ring| self.drawing.add(ring))
    }
}
