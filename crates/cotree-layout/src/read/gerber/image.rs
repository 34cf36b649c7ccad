//! What a Gerber file draws, and the apertures that it draws with.

use std::collections::HashMap;

use super::macros::{self, regular_polygon};
use super::words::{not_understood, number};
use crate::error::{Error, Result};
use crate::model::{Pad, Shape, check_point};
use crate::plane::{Area, Figure, Placement, scale};
use crate::read::apertures::oval;
use crate::read::drawing::Budget;
use crate::read::options::quoted;

/// The shapes and pads of a file, of a block in it, or of an aperture. Their layer is not set yet.
#[derive(Default)]
pub(super) struct Image {
    pub(super) shapes: Vec<Shape>,
    pub(super) pads: Vec<Pad>,
}

impl Image {
    /// Adds a copy of another image. With `inverts`, what painted erases and the other way round.
    pub(super) fn add(
        &mut self,
        other: &Self,
        placement: Placement,
        inverts: bool,
        budget: &mut Budget,
    ) -> Result<()> {
        for shape in &other.shapes {
            let figure = placement.figure(&shape.figure);
            budget.admit(&figure)?;
            self.shapes.push(Shape { figure, erases: shape.erases != inverts, ..*shape });
        }
        for pad in other.pads.iter().filter(|_| !inverts) {
            let figures = pad.figures.iter().map(|figure| placement.figure(figure)).collect();
            self.pads.push(Pad { at: placement.point(pad.at), figures, ..pad.clone() });
        }
        Ok(())
    }
}

pub(super) struct Aperture {
    pub(super) image: Image,
    pub(super) kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// A circle of this diameter, which can draw lines and arcs.
    Round(f64),
    /// Another standard shape, which can draw lines.
    Convex,
    Macro,
    Block,
}

impl Aperture {
    /// Reads a definition such as `R,1.2X0.8`, from after the aperture's number.
    pub(super) fn define(
        text: &str,
        macros: &HashMap<String, Vec<String>>,
        unit: f64,
        budget: &mut Budget,
    ) -> Result<Self> {
        let (name, values) = text.split_once(',').unwrap_or((text, ""));
        let values = values.split(['X', 'x']).filter(|value| !value.is_empty());
        let values = values.map(number).collect::<Result<Vec<f64>>>()?;
        let of = |figures: Vec<Figure>, kind| {
            let shapes = figures.into_iter().map(|figure| Shape::new(0, figure)).collect();
            Self { image: Image { shapes, pads: Vec::new() }, kind }
        };
        if let Some(body) = macros.get(name) {
            return Ok(of(macros::figures(body, &values, unit, budget)?, Kind::Macro));
        }
        let (figure, kind, hole) = match (name, &values[..]) {
            (_, [size, ..]) | ("R" | "O", [_, size, ..]) if *size < 0.0 && name.len() == 1 => {
                return Err(Error::new("an aperture has a negative size"));
            }
            ("C", [size, hole @ ..]) => {
                (Figure::circle([0.0; 2], size / 2.0), Kind::Round(size * unit), hole)
            }
            ("R", &[x, y, ref hole @ ..]) => {
                (Figure::rectangle(scale([x, y], -0.5), scale([x, y], 0.5)), Kind::Convex, hole)
            }
            ("O", &[x, y, ref hole @ ..]) => (oval([x, y]), Kind::Convex, hole),
            ("P", &[size, sides, ref rest @ ..]) => {
                let polygon = regular_polygon(size, sides, rest.first().copied().unwrap_or(0.0));
                (
                    polygon.ok_or_else(|| not_understood(text))?,
                    Kind::Convex,
                    rest.get(1..).unwrap_or(&[]),
                )
            }
            ("C" | "R" | "O" | "P", _) => return Err(not_understood(text)),
            _ => return Err(Error::new(format!("the macro {} is not defined", quoted(name)))),
        };
        values.iter().try_for_each(|value| check_point([value * unit; 2]))?;
        let hole = match *hole {
            [] | [0.0] => None,
            [size] => Some(Figure::circle([0.0; 2], size / 2.0)),
            [x, y, ..] => Some(Figure::rectangle(scale([x, y], -0.5), scale([x, y], 0.5))),
        };
        let figure = match hole {
            Some(hole) => {
                Figure::Area(Area { outline: figure.outlines().remove(0), holes: hole.outlines() })
            }
            None => figure,
        };
        Ok(of(vec![Placement::scaling(unit).figure(&figure)], kind))
    }
}
