//! Follows the commands of a Gerber file that move, draw and flash.

use std::collections::HashMap;
use std::f64::consts::{FRAC_PI_2, TAU};

use super::image::{Aperture, Image, Kind};
use super::settings::Settings;
use super::words::{commands, fields, not_understood};
use crate::error::{Error, Result};
use crate::model::{Pad, Shape};
use crate::plane::{
    Figure, Placement, Point, Track, Vertex, add, angle, arc_about, convex_hull, distance, flatten,
    sub,
};
use crate::read::drawing::{Budget, Drawing};

/// What a file draws.
pub(super) struct Plot {
    pub(super) image: Image,
    /// The centre lines of all that is drawn, which for a board's outline is the outline itself.
    pub(super) lines: Vec<Vec<Vertex>>,
    /// Whether the file shows where the copper is not.
    pub(super) is_negative: bool,
}

pub(super) struct Plotter<'a> {
    pub(super) drawing: &'a mut Drawing,
    pub(super) settings: Settings,
    pub(super) apertures: HashMap<u32, Aperture>,
    pub(super) budget: Budget,
    /// That of the innermost open block, or else of the file.
    pub(super) image: Image,
    lines: Vec<Vec<Vertex>>,
    aperture: Option<u32>,
    at: Point,
    /// 0 for straight lines, 1 for counter-clockwise arcs and −1 for clockwise ones.
    sense: f64,
    /// Whether arcs are of at most a quarter turn, with no signs on their centres.
    in_quadrants: Option<bool>,
    /// The last of D01, D02 and D03, which old files do not repeat.
    operation: u32,
    /// The outline so far, inside a region.
    contour: Option<Vec<Vertex>>,
}

pub(super) fn plot(text: &str, drawing: &mut Drawing) -> Result<Plot> {
    let mut plotter = Plotter {
        drawing,
        settings: Settings::default(),
        apertures: HashMap::new(),
        budget: Budget::default(),
        image: Image::default(),
        lines: Vec::new(),
        aperture: None,
        at: [0.0; 2],
        sense: 0.0,
        in_quadrants: None,
        operation: 2,
        contour: None,
    };
    for command in commands(text) {
        let has_ended = match command.is_extended {
            true => plotter.extended(command.text).map(|()| false),
            false => plotter.word(command.text),
        };
        if has_ended.map_err(|error| error.within(format_args!("line {}", command.line)))? {
            let Plotter { image, lines, settings, .. } = plotter;
            return Ok(Plot { image, lines, is_negative: settings.is_negative });
        }
    }
    Err(Error::new("it does not end in `M02*`, so it is cut short"))
}

impl Plotter<'_> {
    /// Follows a command that is not between percent signs, and says whether it ends the file.
    fn word(&mut self, text: &str) -> Result<bool> {
        let comment = text.strip_prefix("G04").or(text.strip_prefix("G4 "));
        if let Some(comment) = comment {
            // Attributes are hidden in comments for the sake of old readers.
            comment
                .trim()
                .strip_prefix("#@!")
                .into_iter()
                .for_each(|own| self.attribute(own.trim()));
            return Ok(false);
        }
        let text: String = text.split_whitespace().collect();
        let (mut given, mut operation, mut has_ended) = ([None; 4], None, false);
        for (letter, number) in fields(&text)? {
            match (letter, number.parse::<u32>()) {
                ('X' | 'Y' | 'I' | 'J', _) => {
                    given["XYIJ".find(letter).unwrap_or(0)] =
                        Some(self.settings.coordinate(number)?);
                }
                ('G', Ok(code @ 1..=3)) => self.sense = [0.0, -1.0, 1.0][code as usize - 1],
                ('G', Ok(36)) => self.contour = Some(Vec::new()),
                ('G', Ok(37)) => {
                    self.close_contour()?;
                    self.contour = None;
                }
                ('G', Ok(code @ (74 | 75))) => self.in_quadrants = Some(code == 74),
                ('G', Ok(code @ (70 | 71))) => self.settings.set_inches(code == 70),
                ('G', Ok(code @ (90 | 91))) => self.settings.is_incremental = code == 91,
                ('G', Ok(54 | 55)) | ('M', Ok(1)) | ('N', _) => {}
                ('D', Ok(code @ 1..=3)) => operation = Some(code),
                ('D', Ok(code @ 10..)) => self.aperture = Some(code),
                ('M', Ok(0 | 2 | 30)) => has_ended = true,
                _ => return Err(not_understood(&text)),
            }
        }
        if operation.is_some() || given.iter().any(Option::is_some) {
            self.operation = operation.unwrap_or(self.operation);
            let origin = if self.settings.is_incremental { self.at } else { [0.0; 2] };
            let to =
                [0, 1].map(|axis| given[axis].map_or(self.at[axis], |value| origin[axis] + value));
            match self.operation {
                1 => self.draw(to, [given[2], given[3]].map(|offset| offset.unwrap_or(0.0)))?,
                2 => self.close_contour()?,
                _ => self.flash(to)?,
            }
            self.at = to;
        }
        if has_ended {
            self.end_repeat()?;
            if self.contour.is_some() || self.settings.is_in_block() {
                return Err(Error::new("the file ends inside a region or a block"));
            }
        }
        Ok(has_ended)
    }

    fn aperture(&self) -> Result<&Aperture> {
        let code =
            self.aperture.ok_or_else(|| Error::new("it draws before it chooses an aperture"))?;
        self.apertures
            .get(&code)
            .ok_or_else(|| Error::new(format!("aperture D{code} is not defined")))
    }

    fn add(&mut self, figure: Figure) -> Result<()> {
        self.budget.admit(&figure)?;
        let Settings { erases, net, .. } = self.settings;
        self.image.shapes.push(Shape { layer: 0, figure, erases, net });
        Ok(())
    }

    fn add_pad(&mut self, at: Point, figures: Vec<Figure>) {
        let (name, net) = (self.settings.pin.clone(), self.settings.net);
        if !self.settings.erases {
            self.image.pads.push(Pad { name, layers: Vec::new(), at, figures, net });
        }
    }

    fn flash(&mut self, at: Point) -> Result<()> {
        let placement = self.settings.aperture_placement().then(Placement::shift(at));
        let (mut own, mut budget) = (Image::default(), std::mem::take(&mut self.budget));
        let aperture = self.aperture()?;
        own.add(&aperture.image, placement, self.settings.erases, &mut budget)?;
        if aperture.kind != Kind::Block {
            self.add_pad(at, own.shapes.iter().map(|shape| shape.figure.clone()).collect());
        }
        self.budget = budget;
        let net = self.settings.net;
        self.image.shapes.extend(own.shapes.into_iter().map(|s| Shape { net: s.net.or(net), ..s }));
        self.image.pads.extend(own.pads);
        Ok(())
    }

    fn close_contour(&mut self) -> Result<()> {
        let mut outline = self.contour.as_mut().map(std::mem::take).unwrap_or_default();
        let Some(&Vertex { at: start, .. }) = outline.first() else { return Ok(()) };
        outline.pop_if(|last| last.at == start);
        let figure = Figure::inside(outline);
        self.add(figure.clone())?;
        if self.settings.is_pad || !self.settings.pin.is_empty() {
            self.add_pad(figure.bounds().centre(), vec![figure]);
        }
        Ok(())
    }

    fn draw(&mut self, to: Point, offset: Point) -> Result<()> {
        let from = self.at;
        let line =
            if self.sense == 0.0 { vec![from.into(), to.into()] } else { self.arc(to, offset)? };
        self.budget.admit(&Figure::Track(Track { line: line.clone(), width: 0.0 }))?;
        self.lines.push(line.clone());
        if let Some(contour) = &mut self.contour {
            contour.pop();
            contour.extend(line);
            return Ok(());
        }
        let (placement, aperture) = (self.settings.aperture_placement(), self.aperture()?);
        let is_straight = line[0].turn == 0.0;
        let figure = match aperture.kind {
            Kind::Round(width) if is_straight => Figure::stroke(from, to, placement.length(width)),
            Kind::Round(width) => Figure::Track(Track { line, width: placement.length(width) }),
            Kind::Convex if is_straight => {
                let pen = placement.figure(&aperture.image.shapes[0].figure);
                let corners = flatten(&pen.outlines()[0], 1e-3 * pen.bounds().size());
                let both = corners.iter().flat_map(|&corner| [add(from, corner), add(to, corner)]);
                Figure::polygon(convex_hull(both.collect()))
            }
            _ => {
                return Err(Error::new("this aperture cannot draw such a line; only a circle can"));
            }
        };
        self.add(figure)
    }

    fn arc(&self, to: Point, [i, j]: Point) -> Result<Vec<Vertex>> {
        let from = self.at;
        let turn = |centre: Point| {
            (self.sense * (angle(sub(to, centre)) - angle(sub(from, centre)))).rem_euclid(TAU)
        };
        let misfit = |centre: Point| (distance(from, centre) - distance(to, centre)).abs();
        // Rounding the coordinates leaves the ends at slightly different distances from the centre.
        let fits = |centre: Point| {
            misfit(centre) <= 0.05 * distance(from, centre) + 5.0 * self.settings.resolution()
        };
        let signed = add(from, [i, j]);
        let (centre, turn) = if self.in_quadrants.unwrap_or(!fits(signed)) {
            let centres = [[i, j], [-i, j], [i, -j], [-i, -j]].map(|offset| add(from, offset));
            let centres = centres.into_iter().filter(|&centre| turn(centre) <= 1.1 * FRAC_PI_2);
            let best = centres.min_by(|&a, &b| misfit(a).total_cmp(&misfit(b)));
            let centre = best.ok_or_else(|| {
                Error::new("an arc is of more than the quarter turn that G74 allows")
            })?;
            (centre, turn(centre))
        } else {
            (signed, if from == to { TAU } else { turn(signed) })
        };
        if [i, j] == [0.0; 2] {
            return Ok(vec![from.into(), to.into()]);
        } else if !fits(centre) {
            return Err(Error::new("the ends of an arc are not on one circle about its centre"));
        }
        let mut line = arc_about(centre, from, self.sense * turn);
        line.pop();
        line.push(to.into());
        Ok(line)
    }
}
