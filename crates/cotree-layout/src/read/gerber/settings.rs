//! Follows the commands of a Gerber file that stand between percent signs.

use std::collections::HashMap;

use super::image::{Aperture, Image, Kind};
use super::plotter::Plotter;
use super::words::{Format, INCH, MILLIMETRE, fields, not_understood, number};
use crate::error::{Error, Result};
use crate::limits::MAX_NESTING;
use crate::plane::{Placement, Point};

#[derive(Default)]
pub(super) struct Settings {
    format: Option<Format>,
    unit: Option<f64>,
    pub(super) is_incremental: bool,
    pub(super) is_negative: bool,
    pub(super) erases: bool,
    /// Along x and along y.
    mirrors: [bool; 2],
    degrees: f64,
    scaling: Option<f64>,
    /// The attributes of what is drawn next. `pin` is a name such as `J1.2`, or empty.
    pub(super) net: Option<usize>,
    pub(super) pin: String,
    pub(super) is_pad: bool,
    macros: HashMap<String, Vec<String>>,
    /// The open blocks, each with the image that it interrupts.
    blocks: Vec<(Block, Image)>,
}

enum Block {
    Aperture(u32),
    Repeat { counts: [usize; 2], steps: Point },
}

impl Settings {
    pub(super) fn set_inches(&mut self, inches: bool) {
        self.unit = Some(if inches { INCH } else { MILLIMETRE });
    }

    fn unit(&self) -> Result<f64> {
        self.unit.ok_or_else(|| Error::new("it gives a size before it gives its unit with `%MO`"))
    }

    /// In metres.
    pub(super) fn coordinate(&self, text: &str) -> Result<f64> {
        let format = self
            .format
            .ok_or_else(|| Error::new("it draws before it gives its format with `%FS`"))?;
        Ok(format.value(text)? * self.unit()?)
    }

    /// The least step of a coordinate.
    pub(super) fn resolution(&self) -> f64 {
        self.format
            .zip(self.unit)
            .map_or(0.0, |(format, unit)| unit / libm::pow(10.0, format.decimals.into()))
    }

    pub(super) fn is_in_block(&self) -> bool {
        !self.blocks.is_empty()
    }

    pub(super) fn aperture_placement(&self) -> Placement {
        // Mirroring x is mirroring y and then turning by half a turn.
        let mirror = if self.mirrors[0] == self.mirrors[1] {
            Placement::IDENTITY
        } else {
            Placement::MIRROR
        };
        let turn = Placement::turn(self.degrees + if self.mirrors[0] { 180.0 } else { 0.0 });
        mirror.then(turn).then(Placement::scaling(self.scaling.unwrap_or(1.0)))
    }

    fn set_format(&mut self, text: &str) -> Result<()> {
        let fields = fields(text)?;
        let get = |letter: char| fields.iter().find(|field| field.0 == letter).map(|field| field.1);
        let Some(&[whole @ b'0'..=b'9', decimals @ b'0'..=b'9']) = get('X').map(str::as_bytes)
        else {
            return Err(not_understood(text));
        };
        if get('Y') != get('X') {
            return Err(Error::new("x and y have different formats, which is not understood"));
        }
        let [whole, decimals] = [whole, decimals].map(|digit| i32::from(digit - b'0'));
        self.format = Some(Format { whole, decimals, omits_trailing: get('T').is_some() });
        self.is_incremental = get('I').is_some();
        Ok(())
    }
}

/// The number of an aperture at the start of a text such as `D10C,0.2`, and the rest.
fn aperture_code(text: &str) -> Result<(u32, &str)> {
    let digits = text.strip_prefix('D').ok_or_else(|| not_understood(text))?;
    let (code, rest) =
        digits.split_at(digits.find(|c: char| !c.is_ascii_digit()).unwrap_or(digits.len()));
    Ok((code.parse().map_err(|_| not_understood(text))?, rest))
}

impl Plotter<'_> {
    pub(super) fn extended(&mut self, text: &str) -> Result<()> {
        let squeezed = |part: &str| part.split_whitespace().collect::<String>();
        let mut parts = text.split('*').map(str::trim).filter(|part| !part.is_empty());
        while let Some(part) = parts.next() {
            if let Some(name) = part.strip_prefix("AM") {
                let is_comment = |part: &&str| {
                    part.starts_with('0') && !part[1..].starts_with(|c: char| c.is_ascii_digit())
                };
                let body = parts.by_ref().filter(|part| !is_comment(part)).map(squeezed).collect();
                self.settings.macros.insert(squeezed(name), body);
            } else if part.starts_with('T') {
                self.attribute(part);
            } else {
                self.setting(&squeezed(part))?;
            }
        }
        Ok(())
    }

    /// Takes note of an attribute. No attribute but the file's polarity changes what is drawn.
    pub(super) fn attribute(&mut self, text: &str) {
        let values: Vec<&str> = text.split(',').collect();
        let own = &mut self.settings;
        match values[..] {
            ["TO.N", name, ..] => own.net = self.drawing.net(if name == "N/C" { "" } else { name }),
            ["TO.P", part, pin, ..] => own.pin = format!("{part}.{pin}"),
            ["TA.AperFunction", function, ..] => own.is_pad = function.ends_with("Pad"),
            ["TF.FilePolarity", polarity] => own.is_negative |= polarity == "Negative",
            ["TD"] => (own.net, own.pin, own.is_pad) = Default::default(),
            ["TD.N"] => own.net = None,
            ["TD.P"] => own.pin.clear(),
            ["TD.AperFunction"] => own.is_pad = false,
            _ => {}
        }
    }

    fn setting(&mut self, text: &str) -> Result<()> {
        let own = &mut self.settings;
        let all_are = |rest: &str, usual: f64| {
            fields(rest).is_ok_and(|fields| fields.iter().all(|field| number(field.1) == Ok(usual)))
        };
        match text.split_at_checked(2).ok_or_else(|| not_understood(text))? {
            ("FS", rest) => own.set_format(rest)?,
            ("MO", unit @ ("IN" | "MM")) => own.set_inches(unit == "IN"),
            ("LP", polarity @ ("C" | "D")) => own.erases = polarity == "C",
            ("LM", axes @ ("N" | "X" | "Y" | "XY")) => {
                own.mirrors = ['X', 'Y'].map(|axis| axes.contains(axis))
            }
            ("LR", degrees) => own.degrees = number(degrees)?,
            ("LS", factor) => own.scaling = Some(number(factor)?),
            ("IP", polarity @ ("POS" | "NEG")) => own.is_negative |= polarity == "NEG",
            ("AD", rest) => {
                let (code, rest) = aperture_code(rest)?;
                let aperture = Aperture::define(rest, &own.macros, own.unit()?, &mut self.budget);
                self.apertures
                    .insert(code, aperture.map_err(|error| error.within(format_args!("D{code}")))?);
            }
            ("AB", "") => match own.blocks.pop() {
                Some((Block::Aperture(code), outer)) => {
                    let image = std::mem::replace(&mut self.image, outer);
                    self.apertures.insert(code, Aperture { image, kind: Kind::Block });
                }
                _ => return Err(Error::new("it closes a block that is not open")),
            },
            ("AB", rest) => self.open(Block::Aperture(aperture_code(rest)?.0))?,
            ("SR", rest) => self.repeat(rest)?,
            // These old commands are harmless where they leave the image as it is, as they nearly always do.
            ("OF" | "MI", rest) if all_are(rest, 0.0) => {}
            ("SF", rest) if all_are(rest, 1.0) => {}
            ("IR", "0") | ("AS", "AXBY") | ("IN" | "LN" | "IC", _) => {}
            ("G0", comment) if comment.starts_with('4') => {}
            _ => return Err(not_understood(&format!("%{text}"))),
        }
        Ok(())
    }

    fn open(&mut self, block: Block) -> Result<()> {
        if self.settings.blocks.len() == MAX_NESTING {
            return Err(Error::new(format!(
                "blocks are nested deeper than the limit of {MAX_NESTING}"
            )));
        }
        self.settings.blocks.push((block, std::mem::take(&mut self.image)));
        Ok(())
    }

    fn repeat(&mut self, text: &str) -> Result<()> {
        self.end_repeat()?;
        let (mut counts, mut steps) = ([1; 2], [0.0; 2]);
        for (letter, value) in fields(text)? {
            match letter {
                'X' | 'Y' => counts[usize::from(letter == 'Y')] = (number(value)? as usize).max(1),
                'I' | 'J' => steps[usize::from(letter == 'J')] = number(value)?,
                _ => return Err(not_understood(text)),
            }
        }
        if counts == [1; 2] { Ok(()) } else { self.open(Block::Repeat { counts, steps }) }
    }

    /// Lays out the open step and repeat, if there is one.
    pub(super) fn end_repeat(&mut self) -> Result<()> {
        let open = self.settings.blocks.pop_if(|(block, _)| matches!(block, Block::Repeat { .. }));
        let Some((Block::Repeat { counts, steps }, outer)) = open else { return Ok(()) };
        let (image, unit) = (std::mem::replace(&mut self.image, outer), self.settings.unit()?);
        let copies = counts[0].saturating_mul(counts[1]);
        self.budget.spend(copies.saturating_mul(image.shapes.len().max(1)))?;
        for copy in 0..copies {
            let shift = [
                (copy / counts[1]) as f64 * steps[0] * unit,
                (copy % counts[1]) as f64 * steps[1] * unit,
            ];
            self.image.add(&image, Placement::shift(shift), false, &mut self.budget)?;
        }
        Ok(())
    }
}
