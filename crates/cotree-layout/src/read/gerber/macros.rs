//! Aperture macros: their arithmetic and their primitives.

use std::collections::HashMap;

use crate::error::{Error, Result};
use crate::limits::MAX_NESTING;
use crate::model::{check_figure, paint};
use crate::plane::{Bounds, Figure, Placement, Point, add, distance, scale, sub};
use crate::read::drawing::Budget;
use crate::read::options::quoted;

/// A macro that erases part of itself becomes polygons, within this share of its size.
const TOLERANCE: f64 = 1e-4;

/// The figures of a macro with these parameters, in metres.
pub(super) fn figures(
    body: &[String],
    parameters: &[f64],
    unit: f64,
    budget: &mut Budget,
) -> Result<Vec<Figure>> {
    let mut variables: HashMap<usize, f64> = (1..).zip(parameters.iter().copied()).collect();
    let mut parts = Vec::new();
    for statement in body {
        budget.spend(statement.len() / 8 + 1)?;
        if let Some((name, value)) =
            statement.strip_prefix('$').and_then(|rest| rest.split_once('='))
        {
            let index = name.parse().map_err(|_| not_understood(statement))?;
            variables.insert(index, evaluate(value, &variables)?);
        } else {
            let values =
                statement.trim_end_matches(',').split(',').map(|text| evaluate(text, &variables));
            let values = values.collect::<Result<Vec<_>>>()?;
            let (figures, degrees, erases) =
                primitive(&values).ok_or_else(|| not_understood(statement))?;
            let placement = Placement::turn(degrees).then(Placement::scaling(unit));
            for (figure, is_cut) in figures {
                let figure = placement.figure(&figure);
                check_figure(&figure)?;
                parts.push((figure, erases, is_cut));
            }
        }
    }
    if parts.iter().all(|(_, erases, is_cut)| !erases && !is_cut) {
        return Ok(parts.into_iter().map(|(figure, ..)| figure).collect());
    }
    let size = parts.iter().map(|part| part.0.bounds()).fold(Bounds::of([]), Bounds::with).size();
    let primitives = parts.chunk_by(|_, (.., is_cut)| *is_cut).map(|own| {
        (
            paint(
                own.iter().map(|(figure, _, is_cut)| (figure.polygons(TOLERANCE * size), *is_cut)),
            ),
            own[0].1,
        )
    });
    Ok(paint(primitives).iter().map(|polygon| polygon.figure()).collect())
}

fn not_understood(text: &str) -> Error {
    Error::new(format!("{} in its macro is not understood", quoted(text)))
}

/// A primitive's figures, each with whether it is cut out of the first; its angle; and whether it erases.
type Primitive = (Vec<(Figure, bool)>, f64, bool);

fn primitive(values: &[f64]) -> Option<Primitive> {
    let centred = |centre: Point, size: Point| {
        Figure::rectangle(sub(centre, scale(size, 0.5)), add(centre, scale(size, 0.5)))
    };
    let (figure, rest) = match (values[0] as i32, values.get(2..)?) {
        (1, &[diameter, x, y, ref rest @ ..]) => (Figure::circle([x, y], diameter / 2.0), rest),
        (2 | 20, &[width, x0, y0, x1, y1, ref rest @ ..]) => {
            let (from, to) = ([x0, y0], [x1, y1]);
            let across = if from == to { 0.0 } else { width / 2.0 / distance(from, to) };
            let side = scale([y1 - y0, x0 - x1], across);
            (
                Figure::polygon([add(from, side), add(to, side), sub(to, side), sub(from, side)]),
                rest,
            )
        }
        (21, &[width, height, x, y, ref rest @ ..]) => (centred([x, y], [width, height]), rest),
        (22, &[width, height, x, y, ref rest @ ..]) => {
            (Figure::rectangle([x, y], [x + width, y + height]), rest)
        }
        (4, &[count, ref rest @ ..]) => {
            let (numbers, rest) =
                rest.split_at_checked((count as usize).checked_add(1)?.checked_mul(2)?)?;
            let mut corners: Vec<Point> =
                numbers.chunks(2).map(|pair| [pair[0], pair[1]]).collect();
            let first = corners[0];
            corners.pop_if(|last| *last == first);
            (Figure::polygon(corners), rest)
        }
        (5, &[sides, x, y, diameter, ref rest @ ..]) => {
            (Placement::shift([x, y]).figure(&regular_polygon(diameter, sides, 0.0)?), rest)
        }
        // A thermal relief has no exposure, so its values start one earlier.
        (7, &[y, outer, inner, gap, ref rest @ ..]) => {
            let centre = [values[1], y];
            let ring = (Figure::ring(centre, [inner / 2.0, outer / 2.0]), false);
            let cuts =
                [[gap, 2.0 * outer], [2.0 * outer, gap]].map(|size| (centred(centre, size), true));
            return Some((
                [ring].into_iter().chain(cuts).collect(),
                rest.first().copied().unwrap_or(0.0),
                false,
            ));
        }
        _ => return None,
    };
    Some((vec![(figure, false)], rest.first().copied().unwrap_or(0.0), values[1] == 0.0))
}

/// A regular polygon with a corner at an angle, if the format allows that many sides.
pub(super) fn regular_polygon(diameter: f64, sides: f64, degrees: f64) -> Option<Figure> {
    let corner = |index: usize| {
        Placement::turn(degrees + 360.0 * index as f64 / sides).point([diameter / 2.0, 0.0])
    };
    ((3.0..=12.0).contains(&sides) && sides.fract() == 0.0)
        .then(|| Figure::polygon((0..sides as usize).map(corner)))
}

fn evaluate(text: &str, variables: &HashMap<usize, f64>) -> Result<f64> {
    let mut parser = Arithmetic { rest: text, variables };
    let value = parser.sum(0).filter(|value| value.is_finite() && parser.rest.is_empty());
    value.ok_or_else(|| not_understood(text))
}

struct Arithmetic<'a> {
    rest: &'a str,
    variables: &'a HashMap<usize, f64>,
}

impl Arithmetic<'_> {
    fn take(&mut self, signs: &[char]) -> Option<char> {
        let sign = self.rest.chars().next().filter(|sign| signs.contains(sign))?;
        self.rest = &self.rest[1..];
        Some(sign)
    }

    fn sum(&mut self, depth: usize) -> Option<f64> {
        let mut sum = self.product(depth)?;
        while let Some(sign) = self.take(&['+', '-']) {
            sum += self.product(depth)? * if sign == '+' { 1.0 } else { -1.0 };
        }
        Some(sum)
    }

    fn product(&mut self, depth: usize) -> Option<f64> {
        let mut product = self.factor(depth)?;
        while let Some(sign) = self.take(&['x', 'X', '/']) {
            let factor = self.factor(depth)?;
            product = if sign == '/' { product / factor } else { product * factor };
        }
        Some(product)
    }

    fn factor(&mut self, depth: usize) -> Option<f64> {
        match self.take(&['+', '-', '(', '$']) {
            _ if depth > MAX_NESTING => None,
            Some('+') => self.factor(depth + 1),
            Some('-') => self.factor(depth + 1).map(|value| -value),
            Some('(') => self.sum(depth + 1).filter(|_| self.take(&[')']).is_some()),
            // The format gives a variable that is not set the value 0.
            Some(_) => Some(self.variables.get(&(self.number()? as usize)).copied().unwrap_or(0.0)),
            None => self.number(),
        }
    }

    fn number(&mut self) -> Option<f64> {
        let length =
            self.rest.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(self.rest.len());
        let (digits, rest) = self.rest.split_at(length);
        self.rest = rest;
        digits.parse().ok()
    }
}
