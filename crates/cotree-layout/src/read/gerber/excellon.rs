//! Excellon drill files.

use std::collections::HashMap;

use super::words::{Format, INCH, MILLIMETRE, fields, not_understood, number};
use crate::error::{Error, Result};
use crate::model::check_point;
use crate::plane::{Point, add};
use crate::read::drawing::Budget;

pub(super) struct Hole {
    /// The centres of a slot's ends, which are the same for a round hole.
    pub(super) ends: [Point; 2],
    pub(super) diameter: f64,
    /// If the file says.
    pub(super) is_plated: Option<bool>,
}

/// What a file says about its coordinates. Many say too little.
#[derive(Clone, Copy, Default)]
pub(super) struct Stated {
    pub(super) unit: Option<f64>,
    digits: Option<[i32; 2]>,
    omits_trailing: Option<bool>,
    /// Whether any coordinate lacks its decimal point.
    needs_format: bool,
}

impl Stated {
    /// The formats that agree with the file, the most usual first.
    pub(super) fn formats(self) -> Vec<Format> {
        let usual: &[[i32; 2]] = match self.unit == Some(MILLIMETRE) {
            true => &[[3, 3], [3, 2], [4, 2], [4, 3], [4, 4], [3, 4], [3, 5]],
            false => &[[2, 4], [2, 5], [2, 3], [2, 6], [3, 4], [3, 5]],
        };
        let digits = self.digits.as_ref().map_or(usual, std::slice::from_ref);
        let zeros = self.omits_trailing.as_ref().map_or(&[false, true][..], std::slice::from_ref);
        let all = zeros.iter().flat_map(|&omits_trailing| {
            digits.iter().map(move |&[whole, decimals]| Format { whole, decimals, omits_trailing })
        });
        all.take(if self.needs_format { usize::MAX } else { 1 }).collect()
    }
}

#[derive(Default)]
struct Drill {
    stated: Stated,
    format: Format,
    holes: Vec<Hole>,
    budget: Budget,
    /// Each tool's diameter, and whether its holes are plated.
    tools: HashMap<u32, (f64, Option<bool>)>,
    tool: u32,
    is_plated: Option<bool>,
    at: Point,
    is_incremental: bool,
    /// In routing mode, whether the tool is down.
    routing: Option<bool>,
}

pub(super) fn read(text: &str, format: Format) -> Result<(Vec<Hole>, Stated)> {
    let mut drill = Drill { format, ..Drill::default() };
    for (index, line) in text.split(if text.contains('\n') { '\n' } else { '\r' }).enumerate() {
        let (command, comment) = line.split_once(';').unwrap_or((line, ""));
        drill.comment(&comment.to_uppercase());
        let command = command.split_whitespace().collect::<String>().to_uppercase();
        if matches!(&*command, "M30" | "M00") {
            return Ok((drill.holes, drill.stated));
        }
        drill
            .command(&command)
            .map_err(|error| error.within(format_args!("line {}", index + 1)))?;
    }
    Err(Error::new("it does not end in `M30`, so it is cut short"))
}

impl Drill {
    /// Editors put the format and the plating in comments, since the format has no other place for them.
    fn comment(&mut self, text: &str) {
        if text.contains("TYPE=")
            || text.contains(".APERFUNCTION")
            || text.contains(".FILEFUNCTION")
        {
            let is_bare = text.contains("NONPLATED") || text.contains("NON_PLATED");
            self.is_plated = Some(!is_bare).filter(|_| text.contains("PLATED"));
        }
        let format = text
            .split_once("FORMAT=")
            .map(|(_, rest)| rest.trim_start_matches(['{', ' ']).as_bytes());
        if let Some(&[whole @ b'1'..=b'9', b':', decimals @ b'1'..=b'9', ..]) = format {
            self.stated.digits = Some([whole, decimals].map(|digit| i32::from(digit - b'0')));
        }
    }

    fn command(&mut self, text: &str) -> Result<()> {
        /// Settings of the machine, which do not move a hole.
        const HARMLESS: [&str; 11] =
            ["", "%", "FMAT", "VER", "ATC", "DETECT", "TCST", "BLKD", "SBK", "OSTOP", "M47"];
        let mut parts = text.split(',');
        match parts.next().unwrap_or_default() {
            unit @ ("INCH" | "METRIC" | "M72" | "M71") => {
                self.stated.unit =
                    Some(if matches!(unit, "INCH" | "M72") { INCH } else { MILLIMETRE });
                for part in parts {
                    match part.split_once('.') {
                        // These name the zeros that are kept.
                        None if matches!(part, "LZ" | "TZ") => {
                            self.stated.omits_trailing = Some(part == "LZ")
                        }
                        Some((whole, decimals)) if part.len() < 20 => {
                            self.stated.digits = Some([whole.len() as i32, decimals.len() as i32]);
                        }
                        _ => return Err(not_understood(text)),
                    }
                }
            }
            "ICI" => self.is_incremental = parts.next() != Some("OFF"),
            word if HARMLESS.contains(&word) => {}
            _ if text.starts_with('T') => self.tool(text)?,
            _ => self.motion(text)?,
        }
        Ok(())
    }

    fn unit(&self) -> Result<f64> {
        self.stated
            .unit
            .ok_or_else(|| Error::new("it does not say whether it is `INCH` or `METRIC`"))
    }

    fn tool(&mut self, text: &str) -> Result<()> {
        let fields = fields(text)?;
        self.tool = fields[0].1.parse().map_err(|_| not_understood(text))?;
        if let Some(&(_, size)) = fields.iter().find(|field| field.0 == 'C') {
            // The unit may be given after the tools, so it is applied to each hole.
            self.tools.insert(self.tool, (number(size)?, self.is_plated));
        }
        Ok(())
    }

    fn motion(&mut self, text: &str) -> Result<()> {
        let (mut given, mut repeats, mut slot_start, mut sets_origin) =
            ([None; 2], None, None, false);
        for (letter, value) in fields(text)? {
            match (letter, value.parse::<usize>()) {
                ('X' | 'Y', _) => {
                    self.stated.needs_format |= !value.contains('.');
                    given[usize::from(letter == 'Y')] =
                        Some(self.format.value(value)? * self.unit()?);
                }
                ('R', Ok(count)) => repeats = Some(count),
                ('G', Ok(85)) => {
                    self.at = self.target(std::mem::take(&mut given));
                    slot_start = Some(self.at);
                }
                ('G', Ok(0)) | ('M', Ok(16 | 17)) => self.routing = Some(false),
                ('M', Ok(15)) => self.routing = Some(true),
                ('G', Ok(5 | 81)) => self.routing = None,
                ('G', Ok(code @ (90 | 91))) => self.is_incremental = code == 91,
                ('G', Ok(93)) => sets_origin = true,
                ('G', Ok(1 | 40)) | ('M', Ok(48 | 95)) | ('F', _) => {}
                _ => return Err(not_understood(text)),
            }
        }
        let step = given.map(|value| value.unwrap_or(0.0));
        if sets_origin {
            return if step == [0.0; 2] { Ok(()) } else { Err(not_understood(text)) };
        } else if let Some(count) = repeats {
            self.budget.spend(count)?;
            return (0..count).try_for_each(|_| self.cut([add(self.at, step); 2]));
        } else if given == [None; 2] {
            return Ok(());
        }
        let to = self.target(given);
        match (slot_start, self.routing) {
            (Some(_), _) | (_, Some(true)) => self.cut([self.at, to]),
            (_, None) => self.cut([to; 2]),
            (_, Some(false)) => {
                self.at = to;
                Ok(())
            }
        }
    }

    fn target(&self, given: [Option<f64>; 2]) -> Point {
        let origin = if self.is_incremental { self.at } else { [0.0; 2] };
        [0, 1].map(|axis| given[axis].map_or(self.at[axis], |value| origin[axis] + value))
    }

    fn cut(&mut self, ends: [Point; 2]) -> Result<()> {
        let Some(&(size, is_plated)) = self.tools.get(&self.tool).filter(|tool| tool.0 > 0.0)
        else {
            return Err(Error::new(format!("tool T{} has no diameter", self.tool)));
        };
        let diameter = size * self.unit()?;
        self.budget.spend(1)?;
        [ends[0], ends[1], [diameter; 2]].into_iter().try_for_each(check_point)?;
        self.holes.push(Hole { ends, diameter, is_plated });
        self.at = ends[1];
        Ok(())
    }
}
