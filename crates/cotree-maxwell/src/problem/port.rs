//! Ports and lumped parts that lie anywhere in a model.

use cotree_geometry::vector::distance;
use cotree_geometry::{Face, Point};
use cotree_linalg::C64;

use crate::problem::drive::Drive;

/// Where a port or a lumped part lies: in some bodies, or else on some faces.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Place {
    /// Patches, or bodies of native cells.
    pub bodies: Vec<usize>,
    /// Inner or outer faces. Either side may stand for an inner face.
    pub faces: Vec<Face>,
}

impl Place {
    /// A volume.
    pub fn bodies(bodies: Vec<usize>) -> Self {
        Self { bodies, faces: Vec::new() }
    }

    /// A surface.
    pub fn faces(faces: Vec<Face>) -> Self {
        Self { bodies: Vec::new(), faces }
    }
}

/// The way of the current through a port or a lumped part. The current leaves a port at its plus end.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Direction {
    /// From the end that lies behind, along this vector, to the end that lies ahead.
    Along(Point),
    /// From the outer conductor to the inner one.
    Radial,
}

/// A source between two conductors.
///
/// If metal joins the two ends of its place, the port is that metal, with an ideal source in series.
/// Otherwise it is a source across the gap between the two conductors that it touches.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Port {
    /// Its name in the results.
    pub name: String,
    /// Where it lies.
    pub place: Place,
    /// Tells its minus end from its plus end.
    pub direction: Direction,
    /// Its voltage or its current.
    pub drive: Drive,
    /// The part of its way that is to have no magnetic field. Only for a gap between native cells.
    #[doc(hidden)]
    pub strap: Option<Strap>,
}

/// A stretch of a port's way that only bridges the distance between two pads, and is not of the part.
#[doc(hidden)]
#[derive(Debug, Clone, PartialEq)]
pub struct Strap {
    /// Its centre line, from the minus end to the plus end.
    pub path: Vec<Point>,
    /// From one of its sides to the other.
    pub width: Point,
    /// Its extent across both of those.
    pub thickness: f64,
}

impl Strap {
    pub(crate) fn is_valid(&self) -> bool {
        let steps = self.path.windows(2).map(|ends| distance(ends[0], ends[1]));
        steps
            .chain([distance(self.width, [0.0; 3]), self.thickness])
            .all(|length| length.is_normal() && length > 0.0)
    }
}

impl Port {
    /// A port in `place`.
    pub fn new(name: impl Into<String>, place: Place, direction: Direction, drive: Drive) -> Self {
        Self { name: name.into(), place, direction, drive, strap: None }
    }
}

/// How the elements of a [`Lumped`] part are joined.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Connection {
    /// They share one voltage.
    #[default]
    Parallel,
    /// They share one current.
    Series,
}

/// A resistor, an inductor and a capacitor, or any of them, placed like a [`Port`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Lumped {
    /// Its name in the results.
    pub name: String,
    /// Where it lies.
    pub place: Place,
    /// The way in which its current is counted.
    pub direction: Direction,
    /// In Ω.
    pub resistance: Option<f64>,
    /// In H.
    pub inductance: Option<f64>,
    /// In F.
    pub capacitance: Option<f64>,
    /// How those are joined.
    pub connection: Connection,
}

impl Lumped {
    /// A part with no elements yet.
    pub fn new(name: impl Into<String>, place: Place, direction: Direction) -> Self {
        Self {
            name: name.into(),
            place,
            direction,
            resistance: None,
            inductance: None,
            capacitance: None,
            connection: Connection::default(),
        }
    }

    /// The impedances of its resistor, its inductor and its capacitor.
    pub(crate) fn elements(&self, i_omega: C64) -> [Option<C64>; 3] {
        [
            self.resistance.map(C64::from),
            self.inductance.map(|henry| i_omega * henry),
            self.capacitance.map(|farad| (i_omega * farad).finv()),
        ]
    }

    /// The impedance of all its elements.
    pub(crate) fn impedance(&self, i_omega: C64) -> C64 {
        let elements = self.elements(i_omega).into_iter().flatten();
        match self.connection {
            Connection::Series => elements.sum(),
            Connection::Parallel => elements.map(C64::finv).sum::<C64>().finv(),
        }
    }

    /// Whether it passes a direct current.
    pub(crate) fn conducts(&self) -> bool {
        match self.connection {
            Connection::Series => self.capacitance.is_none(),
            Connection::Parallel => self.resistance.or(self.inductance).is_some(),
        }
    }

    /// What is out of range.
    pub(crate) fn fault(&self) -> Option<String> {
        let values = [
            ("resistance", self.resistance),
            ("inductance", self.inductance),
            ("capacitance", self.capacitance),
        ];
        if values.iter().all(|(_, value)| value.is_none()) {
            return Some("needs a resistance, an inductance or a capacitance".into());
        }
        values.into_iter().find_map(|(key, value)| {
            let value = value.filter(|value| !(value.is_finite() && *value > 0.0))?;
            Some(format!("needs a finite {key} above 0, but has {value}; leave out what it lacks"))
        })
    }
}
