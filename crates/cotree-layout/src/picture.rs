//! Draws each layer of a layout, as SVG, so that a user can zoom in on any gap.

use std::fmt::Write;

use crate::model::{AIR, Conductors, Layout, Pad};
use crate::plane::{Bounds, Figure, Point, Polygon, difference, union};

/// The longer side of one layer's picture, and the space round it, in pixels.
const SIZE: f64 = 560.0;
const MARGIN: f64 = 44.0;
const COLUMNS: usize = 2;
/// With more pads than this on a layer, their names would hide the copper.
const MOST_NAMES: usize = 40;
/// The conductors take these in turn, so the largest has the colour of copper.
const COLOURS: [&str; 8] =
    ["#d5752a", "#2b7bba", "#2f9e6e", "#b565a7", "#c9a800", "#56b4e9", "#8c564b", "#6b6ecf"];

/// Text for a place in XML.
fn escaped(text: &str) -> String {
    let plain: String = text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
    plain.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

struct Canvas<'a> {
    layout: &'a Layout,
    conductors: &'a Conductors,
    /// The name and the length of the unit.
    unit: (&'a str, f64),
    bounds: Bounds,
    tolerance: f64,
    svg: String,
}

impl Layout {
    /// A picture of each layer that has shapes, from the top down, with one colour for each
    /// conductor. `unit` is the name and the length in metres of the unit in which it gives places.
    pub fn svg(&self, conductors: &Conductors, unit: (&str, f64)) -> String {
        let is_used = self.used_layers();
        let is_shown = |&index: &usize| {
            is_used[index] && !self.layers[index].fill && self.layers[index].region != AIR
        };
        let mut shown: Vec<usize> = (0..self.layers.len()).filter(is_shown).collect();
        let middle = |index: usize| self.layers[index].z[0] + self.layers[index].z[1];
        shown.sort_by(|&a, &b| middle(b).total_cmp(&middle(a)));

        let (bounds, tolerance) = (self.bounds(), self.fine_tolerance());
        let mut canvas =
            Canvas { layout: self, conductors, unit, bounds, tolerance, svg: String::new() };
        let side = |axis: usize| SIZE * (bounds.max[axis] - bounds.min[axis]) / bounds.size();
        let step = [side(0).max(SIZE / 2.0) + MARGIN, side(1) + 1.5 * MARGIN];
        for (place, &layer) in shown.iter().enumerate() {
            let [x, y] = [
                (place % COLUMNS) as f64 * step[0] + MARGIN / 2.0,
                (place / COLUMNS) as f64 * step[1] + MARGIN,
            ];
            canvas.add(format_args!("<g transform=\"translate({x:.0} {y:.0})\">"));
            canvas.layer(layer);
            canvas.add(format_args!("</g>"));
        }
        let width = (shown.len().min(COLUMNS) as f64 * step[0]).max(SIZE);
        let height = shown.len().div_ceil(COLUMNS) as f64 * step[1] + MARGIN / 2.0;
        let [across, along] = [0, 1].map(|axis| canvas.range([bounds.min[axis], bounds.max[axis]]));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width:.0} {height:.0}\" \
             font-family=\"sans-serif\" font-size=\"13\" fill-rule=\"evenodd\">\n\
             <rect width=\"{width:.0}\" height=\"{height:.0}\" fill=\"#fff\"/>\n{}\
             <text x=\"{}\" y=\"{:.0}\" fill=\"#555\">x across: {across}; y {}: {along}</text>\n</svg>\n",
            canvas.svg,
            MARGIN / 2.0,
            height - 12.0,
            if self.y_runs_down { "down" } else { "up" },
        )
    }
}

impl Canvas<'_> {
    fn add(&mut self, line: std::fmt::Arguments<'_>) {
        writeln!(self.svg, "{line}").expect("a string takes any text");
    }

    fn number(&self, length: f64) -> f64 {
        (length / self.unit.1 * 1e6).round() / 1e6 + 0.0
    }

    fn range(&self, [from, to]: [f64; 2]) -> String {
        let short = |length: f64| format!("{:.4e}", self.number(length)).parse().unwrap_or(0.0);
        format!("{} to {} {}", short(from), short(to), self.unit.0)
    }

    fn pixel(&self, [x, y]: Point) -> Point {
        let down =
            if self.layout.y_runs_down { y - self.bounds.min[1] } else { self.bounds.max[1] - y };
        [x - self.bounds.min[0], down].map(|length| SIZE * length / self.bounds.size())
    }

    /// Draws polygons, with a title that shows under the pointer.
    fn polygons(&mut self, polygons: &[Polygon], style: &str, title: &str) {
        let mut path = String::new();
        for ring in polygons.iter().flat_map(|polygon| &polygon.rings) {
            let points: Vec<String> = ring
                .iter()
                .map(|&at| self.pixel(at))
                .map(|[x, y]| format!("{x:.2} {y:.2}"))
                .collect();
            path += &format!("M{}Z", points.join(" "));
        }
        if !path.is_empty() {
            self.add(format_args!(
                "<path d=\"{path}\" {style}><title>{}</title></path>",
                escaped(title)
            ));
        }
    }

    fn layer(&mut self, index: usize) {
        let (layout, tolerance) = (self.layout, self.tolerance);
        let layer = &layout.layers[index];
        let (name, heights) = (escaped(&layer.name), self.range(layer.z));
        self.add(format_args!(
            "<text y=\"-12\" font-weight=\"bold\">{name}: z from {heights}</text>"
        ));
        if !layout.outline.is_empty() {
            self.polygons(
                &layout.slab_polygons(tolerance),
                "fill=\"#edf2e8\" stroke=\"#aab2bd\"",
                "the board",
            );
        }

        let middle = (layer.z[0] + layer.z[1]) / 2.0;
        let holds = |z: [f64; 2]| (z[0]..z[1]).contains(&middle);
        let first = layout.shapes.iter().position(|shape| shape.layer == index).unwrap_or(0);
        let others = layout.shapes[first..].iter().filter(|shape| {
            let other = &layout.layers[shape.layer];
            other.region == AIR && holds(other.z)
        });
        let holes: Vec<_> = others.flat_map(|shape| shape.figure.polygons(tolerance)).collect();
        for polygon in difference(&layout.painted(index, tolerance), &holes) {
            // The point may be in a via's bore, and the via's wall is then near.
            let point = polygon.inner_point();
            let near = |reach| self.conductors.near(point, layer.z, reach);
            let is_metal = self.conductors.metals.contains(&layer.region);
            let conductor =
                is_metal.then(|| near(0.0).or_else(|| near(polygon.bounds().size()))).flatten();
            let colour = conductor.map_or("#9aa3ad", |number| COLOURS[number % COLOURS.len()]);
            let title = conductor
                .map_or(layer.region.clone(), |number| format!("conductor {}", number + 1));
            self.polygons(&[polygon], &format!("fill=\"{colour}\""), &title);
        }
        for via in layout.vias.iter().filter(|via| holds(via.z(layout))) {
            self.polygons(&via.figures().0.polygons(tolerance), "fill=\"#333\"", "via");
        }

        let pads = || layout.pads.iter().filter(|pad| pad.layers.contains(&index));
        let has_names = pads().filter(|pad| !pad.name.is_empty()).count() <= MOST_NAMES;
        let ends = || {
            layout.ports.iter().flat_map(|port| [(port, '+', &port.plus), (port, '−', &port.minus)])
        };
        for pad in pads() {
            let is_end = ends().any(|(.., end)| end.at == pad.at && end.layers.contains(&index));
            self.pad(pad, if has_names && !is_end { &pad.name } else { "" }, "#111");
        }
        for (port, sign, pad) in ends().filter(|(.., pad)| pad.layers.contains(&index)) {
            self.pad(pad, &format!("{} {sign}", port.name), "#c00020");
        }
    }

    fn pad(&mut self, pad: &Pad, label: &str, colour: &str) {
        let net = pad.net.map_or(String::new(), |net| format!(", net {}", self.layout.nets[net]));
        let title = format!(
            "{} at [{}, {}]{net}",
            pad.name,
            self.number(pad.at[0]),
            self.number(pad.at[1])
        );
        let dot = [Figure::circle(pad.at, 3.0 * self.bounds.size() / SIZE)];
        let figures = if pad.figures.is_empty() { &dot[..] } else { &pad.figures };
        let polygons: Vec<_> =
            figures.iter().flat_map(|figure| figure.polygons(self.tolerance)).collect();
        self.polygons(
            &union(&polygons),
            &format!("fill=\"{colour}\" fill-opacity=\"0.2\""),
            title.trim(),
        );
        if !label.is_empty() {
            let [x, y] = self.pixel(pad.at);
            self.add(format_args!(
                "<text x=\"{x:.1}\" y=\"{:.1}\" font-size=\"11\" text-anchor=\"middle\" fill=\"{colour}\" \
                 stroke=\"#fff\" stroke-width=\"2.5\" paint-order=\"stroke\" pointer-events=\"none\">{}</text>",
                y + 4.0,
                escaped(label)
            ));
        }
    }
}
