//! Reads the records of a GDSII stream into cells.

use crate::error::{Error, Result};
use crate::plane::{
    Figure, Placement, Point, Track, Vertex, add, cross, distance, dot, scale, sub,
};
use crate::read::drawing::Budget;

/// A layer number and a datatype.
pub(super) type Source = [u16; 2];

#[derive(Default)]
pub(super) struct Cell {
    pub(super) name: String,
    pub(super) figures: Vec<(Source, Figure)>,
    pub(super) labels: Vec<Label>,
    pub(super) references: Vec<Reference>,
}

#[derive(Clone)]
pub(super) struct Label {
    pub(super) text: String,
    /// The number of its layer.
    pub(super) number: u16,
    pub(super) at: Point,
}

/// An array of copies of a cell. A single copy is an array of one.
pub(super) struct Reference {
    pub(super) cell: String,
    /// Of the first copy.
    pub(super) placement: Placement,
    pub(super) counts: [usize; 2],
    pub(super) steps: [Point; 2],
}

/// The types of the records that matter here, by their names in the format.
mod record {
    pub(super) const UNITS: u8 = 0x03;
    pub(super) const ENDLIB: u8 = 0x04;
    pub(super) const STRNAME: u8 = 0x06;
    pub(super) const BOUNDARY: u8 = 0x08;
    pub(super) const PATH: u8 = 0x09;
    pub(super) const SREF: u8 = 0x0a;
    pub(super) const AREF: u8 = 0x0b;
    pub(super) const TEXT: u8 = 0x0c;
    pub(super) const LAYER: u8 = 0x0d;
    pub(super) const DATATYPE: u8 = 0x0e;
    pub(super) const WIDTH: u8 = 0x0f;
    pub(super) const XY: u8 = 0x10;
    pub(super) const ENDEL: u8 = 0x11;
    pub(super) const SNAME: u8 = 0x12;
    pub(super) const COLROW: u8 = 0x13;
    pub(super) const NODE: u8 = 0x15;
    pub(super) const STRING: u8 = 0x19;
    pub(super) const STRANS: u8 = 0x1a;
    pub(super) const MAG: u8 = 0x1b;
    pub(super) const ANGLE: u8 = 0x1c;
    pub(super) const PATHTYPE: u8 = 0x21;
    pub(super) const BOX: u8 = 0x2d;
    pub(super) const BOXTYPE: u8 = 0x2e;
    pub(super) const BGNEXTN: u8 = 0x30;
    pub(super) const ENDEXTN: u8 = 0x31;
    /// The last type that the format defines.
    pub(super) const LAST: u8 = 0x3b;
}

/// The records of one element, with lengths in metres.
#[derive(Default)]
struct Element {
    kind: u8,
    source: Source,
    points: Vec<Point>,
    text: String,
    width: f64,
    path_type: u16,
    extensions: [f64; 2],
    flags: u16,
    magnification: Option<f64>,
    degrees: f64,
    counts: [u16; 2],
}

pub(super) fn parse(bytes: &[u8]) -> Result<Vec<Cell>> {
    let mut stream = Stream::default();
    let mut offset = 0;
    loop {
        let cut_short =
            || Error::new(format!("the file ends at byte {}, so it is cut short", bytes.len()));
        let &[high, low, kind, _] = bytes[offset..].first_chunk().ok_or_else(cut_short)?;
        let length = usize::from(u16::from_be_bytes([high, low]));
        if length < 4 || kind > record::LAST {
            return Err(Error::new(format!("byte {offset}: this is no GDSII record")));
        } else if kind == record::ENDLIB && stream.element.is_none() {
            return Ok(stream.cells);
        }
        let data = bytes.get(offset + 4..offset + length).ok_or_else(cut_short)?;
        stream.take(kind, data).map_err(|error| error.within(format_args!("byte {offset}")))?;
        offset += length;
    }
}

#[derive(Default)]
struct Stream {
    cells: Vec<Cell>,
    element: Option<Element>,
    /// The length of the file's unit, in metres.
    unit: f64,
    budget: Budget,
}

fn field<const N: usize>(data: &[u8], index: usize) -> Result<[u8; N]> {
    let bytes = data.get(N * index..).and_then(<[u8]>::first_chunk).copied();
    bytes.ok_or_else(|| Error::new("the record is too short"))
}

/// GDSII's real number: a sign, an exponent of 16 in excess of 64, and 56 bits of fraction.
fn real(bytes: [u8; 8]) -> f64 {
    let fraction = (u64::from_be_bytes(bytes) & ((1 << 56) - 1)) as f64;
    let size = libm::ldexp(fraction, 4 * (i32::from(bytes[0] & 0x7f) - 64) - 56);
    if bytes[0] & 0x80 == 0 { size } else { -size }
}

impl Stream {
    fn take(&mut self, kind: u8, data: &[u8]) -> Result<()> {
        use record::*;
        let unit = self.unit;
        let text = || String::from_utf8_lossy(data).trim_end_matches('\0').to_owned();
        let short = |index| field(data, index).map(u16::from_be_bytes);
        let length =
            |index| field(data, index).map(|bytes| f64::from(i32::from_be_bytes(bytes)) * unit);
        match (kind, &mut self.element) {
            (UNITS, _) => self.unit = real(field(data, 1)?),
            (STRNAME, None) if unit > 0.0 => {
                self.cells.push(Cell { name: text(), ..Cell::default() })
            }
            (STRNAME, None) => {
                return Err(Error::new("the file gives no unit before its first cell"));
            }
            (BOUNDARY | PATH | SREF | AREF | TEXT | NODE | BOX, None) => {
                self.element = Some(Element { kind, ..Element::default() });
            }
            (STRNAME | ENDLIB | BOUNDARY | PATH | SREF | AREF | TEXT | NODE | BOX, Some(_)) => {
                return Err(Error::new("the element before this record has no end"));
            }
            (LAYER, Some(own)) => own.source[0] = short(0)?,
            (DATATYPE | BOXTYPE, Some(own)) => own.source[1] = short(0)?,
            (WIDTH, Some(own)) => own.width = length(0)?.abs(),
            (XY, Some(own)) => {
                self.budget.spend(data.len() / 8)?;
                for index in 0..data.len().div_ceil(8) {
                    own.points.push([length(2 * index)?, length(2 * index + 1)?]);
                }
            }
            (SNAME | STRING, Some(own)) => own.text = text(),
            (COLROW, Some(own)) => own.counts = [short(0)?, short(1)?],
            (STRANS, Some(own)) => own.flags = short(0)?,
            (MAG, Some(own)) => own.magnification = Some(real(field(data, 0)?)),
            (ANGLE, Some(own)) => own.degrees = real(field(data, 0)?),
            (PATHTYPE, Some(own)) => own.path_type = short(0)?,
            (BGNEXTN, Some(own)) => own.extensions[0] = length(0)?,
            (ENDEXTN, Some(own)) => own.extensions[1] = length(0)?,
            (XY | ENDEL, _) => match (self.element.take(), self.cells.last_mut()) {
                (Some(element), Some(cell)) => element.add_to(cell)?,
                _ => return Err(Error::new("this record is outside any element or cell")),
            },
            _ => {}
        }
        Ok(())
    }
}

impl Element {
    fn add_to(mut self, cell: &mut Cell) -> Result<()> {
        const MIRRORED: u16 = 0x8000;
        const ABSOLUTE: u16 = 0x0006;
        let Some(&first) = self.points.first() else {
            return Err(Error::new("the element has no points"));
        };
        match self.kind {
            record::BOUNDARY | record::BOX => {
                self.points.dedup();
                self.points.pop_if(|last| *last == first);
                cell.figures.push((self.source, Figure::polygon(self.points)));
            }
            record::PATH => cell.figures.extend(self.path()?.map(|figure| (self.source, figure))),
            record::TEXT => {
                cell.labels.push(Label { text: self.text, number: self.source[0], at: first })
            }
            record::SREF | record::AREF => {
                if self.flags & ABSOLUTE != 0 {
                    return Err(Error::new(
                        "a cell is placed with an absolute angle or size; flatten it",
                    ));
                }
                let mirror = if self.flags & MIRRORED == 0 {
                    Placement::IDENTITY
                } else {
                    Placement::MIRROR
                };
                let placement = (mirror
                    .then(Placement::scaling(self.magnification.unwrap_or(1.0))))
                .then(Placement::turn(self.degrees))
                .then(Placement::shift(first));
                let (counts, steps) = match self.points[..] {
                    [_] if self.kind == record::SREF => ([1, 1], [[0.0; 2]; 2]),
                    [_, a, b] if !self.counts.contains(&0) => {
                        let step = |end, count| scale(sub(end, first), 1.0 / f64::from(count));
                        (
                            self.counts.map(usize::from),
                            [step(a, self.counts[0]), step(b, self.counts[1])],
                        )
                    }
                    _ => {
                        return Err(Error::new(
                            "a reference has the wrong number of points or copies",
                        ));
                    }
                };
                cell.references.push(Reference { cell: self.text, placement, counts, steps });
            }
            // A node marks a net, and has no area.
            _ => {}
        }
        Ok(())
    }

    /// The outline of a path, with mitred corners. One with round ends is a track.
    fn path(&mut self) -> Result<Option<Figure>> {
        self.points.dedup();
        let (points, half) = (&self.points, self.width / 2.0);
        let [before, after] = match self.path_type {
            0 => [0.0; 2],
            1 => {
                let line = points.iter().chain(points.first().filter(|_| points.len() == 1));
                let line = line.copied().map(Vertex::from).collect();
                return Ok(Some(Figure::Track(Track { line, width: self.width })));
            }
            2 => [half; 2],
            4 => self.extensions,
            other => {
                return Err(Error::new(format!(
                    "a path has the type {other}, which is not understood"
                )));
            }
        };
        let mut ways: Vec<Point> = points
            .windows(2)
            .map(|pair| scale(sub(pair[1], pair[0]), 1.0 / distance(pair[0], pair[1])))
            .collect();
        if ways.is_empty() {
            ways.push([1.0, 0.0]);
        }
        // One side is drawn going out, and the other coming back.
        let mut outline = side(points, &ways, half, [before, after]);
        let back: Vec<Point> = points.iter().rev().copied().collect();
        let ways: Vec<Point> = ways.iter().rev().map(|&way| scale(way, -1.0)).collect();
        outline.extend(side(&back, &ways, half, [after, before]));
        Ok((half > 0.0).then(|| Figure::polygon(outline)))
    }
}

/// The right edge of a path. `ways` are the unit vectors along its segments.
fn side(points: &[Point], ways: &[Point], half: f64, [before, after]: [f64; 2]) -> Vec<Point> {
    let off = |point: Point, way: Point, along: f64| {
        add(add(point, scale([way[1], -way[0]], half)), scale(way, along))
    };
    let mut edge = vec![off(points[0], ways[0], -before)];
    for (index, pair) in ways.windows(2).enumerate() {
        let corner = points[index + 1];
        let (sine, cosine) = (cross(pair[0], pair[1]), dot(pair[0], pair[1]));
        let mitre = half * sine / (1.0 + cosine);
        let room = distance(points[index], corner).min(distance(corner, points[index + 2])) / 2.0;
        if sine >= 0.0 && cosine < -1e-9 {
            // A mitre sharper than a right angle is cut off, as layout editors do.
            edge.extend([off(corner, pair[0], half), off(corner, pair[1], -half)]);
        } else if -mitre <= room {
            edge.push(off(corner, pair[0], mitre));
        } else {
            // The inner edges do not meet. Going through the corner keeps the outline wound one way.
            edge.extend([off(corner, pair[0], 0.0), corner, off(corner, pair[1], 0.0)]);
        }
    }
    edge.push(off(points[points.len() - 1], ways[ways.len() - 1], after));
    edge
}
