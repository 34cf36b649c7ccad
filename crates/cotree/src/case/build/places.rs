//! Finds the bodies or the faces that an entry means by `min` and `max`, `region` and `on`.
//!
//! The geometry is first made to follow the boxes of all entries, since that renumbers its bodies
//! and faces. Only then are names resolved.

use std::collections::BTreeSet;

use cotree_geometry::{Face, Found, Geometry, Mesh, Metal, Point, Zone, Zoned};
use cotree_maxwell::{Direction, Model, Place};

use super::names::Names;
use super::remarks::Remarks;
use crate::case::error::{Fault, Key};
use crate::case::keys::{CaseFile, DirectionName, DirectionValue, OneOrMany, Selector, Unit};
use crate::case::text::files::Readers;
use crate::wording::{list, position, shorten};

/// The keys by which one entry of the case is placed.
pub(super) struct Placing<'a> {
    pub(super) key: Key,
    /// The entry in a message, as in "port `feed`".
    pub(super) title: String,
    pub(super) min: Option<Point>,
    pub(super) max: Option<Point>,
    pub(super) region: Option<&'a OneOrMany<Selector>>,
    pub(super) on: Option<&'a OneOrMany<Selector>>,
    /// A port or a lumped part has one. Any other entry lies on faces.
    pub(super) direction: Option<Direction>,
}

pub(super) fn direction(value: Option<DirectionValue>, key: &Key) -> Result<Direction, Fault> {
    use DirectionName::{MinusX, MinusY, MinusZ, PlusX, PlusY, PlusZ, Radial, X, Y, Z};
    let vector = match value {
        None => {
            return key.fail(
                "`direction` is missing; give the way of the current, as \"+x\", a vector or \"radial\"",
            );
        }
        Some(DirectionValue::Vector(vector)) => vector,
        Some(DirectionValue::Name(name)) => match name {
            Radial => return Ok(Direction::Radial),
            PlusX | X => [1.0, 0.0, 0.0],
            PlusY | Y => [0.0, 1.0, 0.0],
            PlusZ | Z => [0.0, 0.0, 1.0],
            MinusX => [-1.0, 0.0, 0.0],
            MinusY => [0.0, -1.0, 0.0],
            MinusZ => [0.0, 0.0, -1.0],
        },
    };
    let largest = vector.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
    if largest == 0.0 {
        return key.child("direction").fail("this vector is zero; give the way of the current");
    }
    Ok(Direction::Along(vector.map(|x| x / largest)))
}

impl Placing<'_> {
    /// Its box in metres, if it has one.
    fn corners(&self, unit: Unit) -> Result<Option<[Point; 2]>, Fault> {
        let (min, max) = match (self.min, self.max) {
            (None, None) => return Ok(None),
            (Some(min), Some(max)) => (min, max),
            _ => return self.key.fail("a box needs both `min` and `max`"),
        };
        if self.on.is_some() {
            return self.key.child("on").fail("the place is given already, by a box; keep one");
        }
        let (key, name) = (self.key.child("max"), |axis: usize| ["x", "y", "z"][axis]);
        if let Some(axis) = (0..3).find(|&axis| max[axis] < min[axis]) {
            return key.fail(format!("max is below min along {}; swap them", name(axis)));
        }
        let flat: Vec<usize> = (0..3).filter(|&axis| min[axis] == max[axis]).collect();
        match (&flat[..], self.direction) {
            ([], None) => key.fail("this box must be flat; make min and max equal along one axis"),
            ([_, _, ..], _) => key.fail(
                "the box is a line or a point, whose inductance has no limit; give it a width",
            ),
            (&[axis], Some(Direction::Along(vector))) if vector[axis] != 0.0 => key.fail(format!(
                "the box is flat along {0}, so no current can run through it that way; give it a \
                 length along {0}, or change `direction`",
                name(axis)
            )),
            _ => Ok(Some([unit.point(min), unit.point(max)])),
        }
    }
}

/// What the boxes of a case hold.
#[derive(Default)]
pub(super) struct Places {
    boxes: Vec<(Key, Found)>,
    pub(super) between_pads: Vec<BetweenPads>,
}

/// A port or a lumped part between two pads of a layout.
pub(super) struct BetweenPads {
    pub(super) name: String,
    pub(super) bodies: Vec<usize>,
    pub(super) direction: Direction,
    pub(super) strap: Option<cotree_maxwell::Strap>,
}

impl Places {
    /// Collective. Makes the geometry, and the first rank's native cells, follow the boxes.
    pub(super) fn new(
        placings: &[Placing<'_>],
        keys: &CaseFile,
        (geometry, cells): (&mut Geometry, &mut Option<Mesh>),
        conducts: &[bool],
        readers: Readers<'_>,
        remarks: &mut Remarks,
    ) -> Result<Self, Fault> {
        let (mut boxed, mut zones) = (Vec::new(), Vec::new());
        for placing in placings {
            let Some([min, max]) = placing.corners(keys.geometry.unit)? else { continue };
            let mut zone = Zone::new(min, max);
            zone.is_rounded = keys.geometry.file.is_some();
            if let Some(Direction::Along(direction)) = placing.direction {
                let regions = conducts.to_vec();
                zone.metal = Some(Metal { regions, direction });
            }
            zones.push(zone);
            boxed.push(placing);
        }
        let Some(first) = boxed.first() else { return Ok(Self::default()) };
        let follow = || geometry.with_zones(cells.as_ref(), &zones).map_err(|e| first.key.fault(e));
        let found: Vec<Found>;
        if geometry.is_native() {
            let zoned = readers.on_first(follow)?;
            let [shape, held] = zoned.as_ref().map_or_else(Default::default, |zoned: &Zoned| {
                [
                    zoned.geometry.to_bytes(),
                    serde_json::to_vec(&zoned.found).expect("it is plain data"),
                ]
            });
            let same = "ranks run the same program";
            *geometry = Geometry::from_bytes(&readers.broadcast(shape)).expect(same);
            found = serde_json::from_slice(&readers.broadcast(held)).expect(same);
            *cells = zoned.and_then(|zoned| zoned.cells);
        } else {
            Zoned { geometry: *geometry, found, .. } = follow()?;
        }
        for (placing, found) in boxed.iter().zip(&found) {
            remarks.notes.extend(review(placing, found, geometry, keys.geometry.unit)?);
        }
        let boxes = boxed.iter().map(|placing| placing.key.clone()).zip(found).collect();
        Ok(Self { boxes, ..Self::default() })
    }

    /// Warns of each open port that is a slice of metal. Its voltage falls along the whole slice, so
    /// its capacitance is not that of its box.
    pub(super) fn warn_of_open_slices(
        &self,
        keys: &CaseFile,
        model: &Model,
        remarks: &mut Remarks,
    ) {
        let open = model.port_names().into_iter().zip(model.open_ports()).filter(|(_, is)| *is);
        for (name, _) in open {
            let Some(index) = keys.port.iter().position(|port| port.name == name) else { continue };
            let key = Key::new("port").child(index);
            if self.boxes.iter().any(|(own, found)| *own == key && matches!(found, Found::Metal(_)))
            {
                remarks.warnings.push(format!(
                    "port `{}` is open, so its capacitance depends on its length, but the mesh does \
                     not follow its box; draw the port in the geometry, and name it by `region`",
                    shorten(name)
                ));
            }
        }
    }

    /// The place of one entry, which is not empty. Each inner face is given from one side.
    pub(super) fn of(&self, placing: &Placing<'_>, names: &Names<'_>) -> Result<Place, Fault> {
        let (geometry, key) = (names.geometry, &placing.key);
        let all = geometry.bodies();
        let found = self.boxes.iter().find(|(own, _)| own == key).map(|(_, found)| found);
        let mut place = match (found, placing.on, placing.region) {
            (Some(Found::Faces(faces)), ..) => Place::faces(faces.clone()),
            (Some(Found::Bodies(own) | Found::Metal(own)), ..) => Place::bodies(own.clone()),
            (_, Some(on), _) => Place::faces(all.each_once(names.faces(on, &key.child("on"))?)),
            (_, None, Some(_)) => Place::bodies((0..all.count()).collect()),
            (_, None, None) if key.is_within(&Key::new("boundary")) => {
                return key.fail("`on` is missing; name the faces, or give a flat `min` and `max`");
            }
            (_, None, None) => {
                return key.fail("there is no place; give `on`, `region`, or `min` and `max`");
            }
        };
        let Some(selectors) = placing.region else { return Ok(place) };
        let regions = names.regions(selectors, &key.child("region"))?;
        let beside = |face: Face| [Some(face), all.neighbour(face)].into_iter().flatten();
        let touched = place.faces.iter().flat_map(|&face| beside(face)).map(|face| face.patch);
        let present: BTreeSet<usize> = touched
            .chain(place.bodies.iter().copied())
            .map(|body| geometry.region_of(body))
            .collect();
        let is_kept = |body: usize| regions.contains(&geometry.region_of(body));
        place.bodies.retain(|&body| is_kept(body));
        place.faces.retain(|&face| beside(face).any(|face| is_kept(face.patch)));
        if !place.bodies.is_empty() || !place.faces.is_empty() {
            return Ok(place);
        }
        let present =
            list(present.iter().map(|&region| format!("`{}`", geometry.regions()[region])));
        let why = match (found, placing.on) {
            (Some(_), _) => format!("nothing, since its box holds only {present}; move the box"),
            (None, Some(_)) => format!(
                "no face, since those of `on` belong only to {present}; extend the region to the \
                 outer wall, or change `on`"
            ),
            (None, None) => "nothing, since that region is empty; name another".to_owned(),
        };
        key.child("region").fail(format!("{} selects {why}", placing.title))
    }
}

/// Refuses a box that the geometry does not follow, and gives a note on one that stands for metal.
fn review(
    placing: &Placing<'_>,
    found: &Found,
    geometry: &Geometry,
    unit: Unit,
) -> Result<Option<String>, Fault> {
    let [low, high] = geometry.bounding_box();
    let show = |point: Point| position(point, [low, high], unit.metres());
    let (title, key) = (&placing.title, placing.key.child("min"));
    match found {
        Found::Bodies(_) | Found::Faces(_) => Ok(None),
        Found::Metal(bodies) => {
            let [from, to] = geometry.bodies().extent(bodies, &[]).map(show);
            Ok(Some(format!(
                "the mesh does not follow the box of {title}, so it lies in the slice of metal from \
                 {from} to {to} {}",
                unit.name()
            )))
        }
        Found::Outside => key.fail(format!(
            "the box of {title} lies outside the model, which reaches from {} to {} {}; check its unit",
            show(low),
            show(high),
            unit.name()
        )),
        Found::NotFollowed(near) => key.fail(format!(
            "the mesh does not follow the box of {title} near {} {}, and cannot be cut there; move \
             the box's sides onto faces of the mesh, or draw the place in the geometry and name it \
             by `region` or `on`",
            show(*near),
            unit.name()
        )),
    }
}
