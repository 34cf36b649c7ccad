//! What carries the current of a port or a lumped part, and which conductors are at its two ends.

use std::collections::BTreeMap;

use cotree_geometry::vector::{bounds, distance, dot, sub};
use cotree_geometry::{Face, Point};
use petgraph::unionfind::UnionFind;

use crate::model::boundary::Boundary;
use crate::model::faces::first_side;
use crate::model::parts::Parts;
use crate::model::pieces::connected_sets;
use crate::problem::material::VANISHING_OMEGA;
use crate::problem::port::{Direction, Place};

/// From this conductivity on, in S/m, a material counts as metal beside any other. Graphite and
/// resistive alloys lie above it, and sea water and most silicon below.
const METAL: f64 = 1e3;
/// A material that conducts this many times worse than another counts as an insulator beside it.
const CONTRAST: f64 = 1e3;

/// A port or a lumped part, as it lies among the conductors.
pub(crate) struct Site {
    /// Whether its carrier is metal with a source in series, and not a gap.
    pub(crate) in_metal: bool,
    /// The bodies of its carrier, ascending.
    pub(crate) bodies: Vec<usize>,
    /// The faces of its carrier, ascending, each as [`first_side`] gives it.
    pub(crate) faces: Vec<Face>,
    /// All entities of its carrier, ascending.
    pub(crate) entities: Vec<usize>,
    /// Those that lie on the conductor at its minus end, and at its plus end.
    pub(crate) ends: [Vec<usize>; 2],
}

/// Why a place has no two ends. An entity is one of the conductor that is to blame.
#[derive(Clone, Copy)]
pub(crate) enum Fault {
    NoContact,
    OneEnd(usize),
    Shorted(usize),
    /// Its direction does not lead from one of its conductors to the other.
    Crosswise,
}

/// What a [`Site`] is found from.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'a> {
    pub(crate) parts: Parts<'a>,
    pub(crate) boundary: &'a Boundary,
    /// |κ| of each medium at 0 Hz.
    pub(crate) conductivities: &'a [f64],
}

/// A body or a face of a place, with its part if it has a material.
#[derive(Clone, Copy, PartialEq)]
enum Item {
    Body(usize),
    Face(Face, Option<usize>),
}

impl Item {
    fn part(self) -> Option<usize> {
        match self {
            Self::Body(body) => Some(body),
            Self::Face(_, part) => part,
        }
    }
}

impl Site {
    /// The parts of its carrier. A gap's faces have none.
    pub(crate) fn parts(&self, parts: Parts<'_>) -> Vec<usize> {
        let sheets = self.faces.iter().filter_map(|&face| parts.on_face(face));
        self.bodies.iter().copied().chain(sheets).collect()
    }
}

impl Surroundings<'_> {
    /// Zero for an insulator.
    pub(crate) fn conductivity(self, part: usize) -> f64 {
        let size = self.conductivities[self.parts.medium(part)];
        if size > VANISHING_OMEGA { size } else { 0.0 }
    }

    /// Whether an entity lies on a terminal, on metal or on a perfect conductor.
    pub(crate) fn is_perfect(self, entity: usize) -> bool {
        let Boundary { scalar, grounded, conductors, .. } = self.boundary;
        // With no ground, a lone vertex may have been given φ = 0.
        scalar.of_entity[entity].is_some()
            && (*grounded || conductors.iter().any(|of| of.entities.binary_search(&entity).is_ok()))
    }

    /// The port is the best conductor in its place if that joins two ends, and otherwise the rest.
    pub(crate) fn site(self, place: &Place, direction: Direction) -> Result<Site, Fault> {
        let items = self.items(place);
        let own = |item: &Item| item.part().map_or(0.0, |part| self.conductivity(part));
        let best = items.iter().map(own).fold(0.0, f64::max);
        let (metal, rest): (Vec<Item>, Vec<Item>) =
            items.iter().partition(|item| best > 0.0 && CONTRAST * own(item) >= best);
        let is_metal = best >= METAL || metal.iter().any(|item| matches!(item, Item::Face(..)));
        let mut gap = if rest.is_empty() { &items } else { &rest };
        if !metal.is_empty() {
            let least = metal.iter().map(own).fold(best, f64::min);
            match self.between_conductors(&metal, direction, true, 0.0, least / CONTRAST) {
                Ok((site, ends)) if is_metal || CONTRAST * best >= ends => return Ok(site),
                // A poor conductor between two far better ones is the filling of a gap.
                Ok(_) => gap = &items,
                Err(fault @ Fault::Shorted(_)) if is_metal => return Err(fault),
                Err(fault) if is_metal && rest.is_empty() => return Err(fault),
                Err(_) => {}
            }
        }
        let filling = gap.iter().map(|&item| self.filling(item)).fold(0.0, f64::max);
        let floor = (CONTRAST * filling).min(METAL);
        self.between_conductors(gap, direction, false, floor, METAL).map(|(site, _)| site)
    }

    /// The bodies and faces of a place, with the sheets that lie between its bodies.
    fn items(self, place: &Place) -> Vec<Item> {
        let all = self.parts.geometry.bodies();
        let mut bodies = place.bodies.clone();
        bodies.sort_unstable();
        bodies.dedup();
        let holds = |face: Face| bodies.binary_search(&face.patch).is_ok();
        let inside = self.parts.sheets.faces.iter().map(|(face, _)| *face);
        let inside = inside.filter(|&face| holds(face) && all.neighbour(face).is_some_and(holds));
        let mut faces: Vec<Face> =
            place.faces.iter().map(|&face| first_side(all, face)).chain(inside).collect();
        faces.sort_unstable();
        faces.dedup();
        let faces = faces.into_iter().map(|face| Item::Face(face, self.parts.on_face(face)));
        bodies.iter().copied().map(Item::Body).chain(faces).collect()
    }

    /// The conductivity of a gap: that of a body, or of the poorer side of a face.
    fn filling(self, item: Item) -> f64 {
        match item {
            Item::Body(body) => self.conductivity(body),
            Item::Face(face, _) => {
                let other = self.parts.geometry.bodies().neighbour(face).unwrap_or(face);
                self.conductivity(face.patch).min(self.conductivity(other.patch))
            }
        }
    }

    fn entities(self, item: Item) -> Vec<usize> {
        let bodies = self.parts.geometry.bodies();
        match item {
            Item::Body(body) => bodies.entities(body),
            Item::Face(face, _) => bodies.face_entities(face),
        }
    }

    /// The site of `carrier`, and the conductivity of the best of its ends. At first all that conducts
    /// as well as `first_cut` counts as a conductor. Poorer ones, down to `floor`, are added until there
    /// are two ends.
    fn between_conductors(
        self,
        carrier: &[Item],
        direction: Direction,
        in_metal: bool,
        floor: f64,
        first_cut: f64,
    ) -> Result<(Site, f64), Fault> {
        let mut members: Vec<usize> = carrier.iter().filter_map(|item| item.part()).collect();
        members.sort_unstable();
        let outside = |entity: usize| {
            let others = self.parts.at(entity).filter(|part| members.binary_search(part).is_err());
            let best = others.map(|part| self.conductivity(part)).fold(0.0, f64::max);
            (entity, if self.is_perfect(entity) { f64::INFINITY } else { best })
        };
        let touched: BTreeMap<usize, f64> =
            carrier.iter().flat_map(|&item| self.entities(item)).map(outside).collect();
        let cuts = touched.values().filter(|&&size| size > 0.0 && size >= floor);
        let mut cuts: Vec<f64> = cuts.map(|size| size.min(first_cut)).collect();
        cuts.sort_by(|a, b| b.total_cmp(a));
        cuts.dedup();

        let extent = self.extent(touched.keys());
        let mut fault = Fault::NoContact;
        for cut in cuts {
            let contacts = touched.iter().filter(|(_, size)| **size >= cut);
            let contacts: Vec<usize> = contacts.map(|(entity, _)| *entity).collect();
            match self.two_ends(&contacts, extent, direction) {
                Ok(ends) => {
                    let best = contacts.iter().map(|entity| touched[entity]).fold(0.0, f64::max);
                    return Ok((self.spanning(carrier, ends, in_metal)?, best));
                }
                Err(one @ Fault::OneEnd(_)) => fault = one,
                // Poor conductors all round the place do not short it; they are just not its ends.
                Err(Fault::Shorted(_)) if cut < first_cut && in_metal => break,
                Err(other) => return Err(other),
            }
        }
        Err(fault)
    }

    fn extent<'e>(self, entities: impl IntoIterator<Item = &'e usize>) -> [Point; 2] {
        let bodies = self.parts.geometry.bodies();
        bounds(entities.into_iter().flat_map(|&entity| bodies.entity_bounds(entity)))
    }

    /// Sorts the connected sets of `contacts` into a minus and a plus end.
    fn two_ends(
        self,
        contacts: &[usize],
        whole: [Point; 2],
        direction: Direction,
    ) -> Result<[Vec<usize>; 2], Fault> {
        let sets = connected_sets(self.parts.geometry.bodies(), contacts);
        let extents: Vec<[Point; 2]> = sets.iter().map(|set| self.extent(set)).collect();
        let centre = |[low, high]: [Point; 2]| [0, 1, 2].map(|x| (low[x] + high[x]) / 2.0);
        // How far a set lies toward the plus end.
        let progress = |extent: [Point; 2]| match direction {
            Direction::Along(way) => dot(centre(extent), way) / dot(way, way).sqrt(),
            Direction::Radial => {
                let [low, high] = extent.map(|corner| sub(corner, centre(whole)));
                -distance([0.0; 3], [0, 1, 2].map(|x| low[x].abs().max(high[x].abs())))
            }
        };
        if let [set] = &sets[..] {
            let length = |[low, high]: [Point; 2]| match direction {
                Direction::Along(way) => dot(sub(high, low), way.map(f64::abs)),
                Direction::Radial => distance(low, high),
            };
            let spans = length(extents[0]) >= 0.9 * length(whole);
            return Err(if spans { Fault::Shorted(set[0]) } else { Fault::OneEnd(set[0]) });
        }
        let mut order: Vec<usize> = (0..sets.len()).collect();
        order.sort_by(|&a, &b| progress(extents[a]).total_cmp(&progress(extents[b])));
        let [first, last] = [order[0], order[order.len() - 1]].map(|set| extents[set]);
        let (start, span) = (progress(first), progress(last) - progress(first));
        if span <= 0.1 * distance(centre(first), centre(last))
            || span <= 1e-6 * distance(whole[0], whole[1])
        {
            return Err(Fault::Crosswise);
        }
        let mut ends = [Vec::new(), Vec::new()];
        for (set, extent) in sets.iter().zip(extents) {
            let share = (progress(extent) - start) / span;
            if (0.25..=0.75).contains(&share) {
                return Err(Fault::Shorted(set[0]));
            }
            ends[usize::from(share > 0.5)].extend(set);
        }
        Ok(ends)
    }

    /// The site of those connected pieces of `carrier` that touch both ends. No others carry current.
    fn spanning(
        self,
        carrier: &[Item],
        ends: [Vec<usize>; 2],
        in_metal: bool,
    ) -> Result<Site, Fault> {
        let (mut sets, mut first_at) = (UnionFind::new(carrier.len()), BTreeMap::new());
        for (index, &item) in carrier.iter().enumerate() {
            for entity in self.entities(item) {
                sets.union(index, *first_at.entry(entity).or_insert(index));
            }
        }
        let piece_of = sets.into_labeling();
        let pieces_at = ends
            .each_ref()
            .map(|end| end.iter().map(|at| piece_of[first_at[at]]).collect::<Vec<_>>());
        let spans = |index: usize| pieces_at.iter().all(|pieces| pieces.contains(&piece_of[index]));
        let (mut bodies, mut faces) = (Vec::new(), Vec::new());
        for (_, item) in carrier.iter().enumerate().filter(|(index, _)| spans(*index)) {
            match *item {
                Item::Body(body) => bodies.push(body),
                Item::Face(face, _) => faces.push(face),
            }
        }
        if bodies.len() + faces.len() == 0 {
            return Err(Fault::OneEnd(ends[0][0]));
        }
        let is_kept = |entity: &usize| spans(first_at[entity]);
        let entities = first_at.keys().copied().filter(is_kept).collect();
        let ends = ends.map(|end| end.into_iter().filter(is_kept).collect());
        Ok(Site { in_metal, bodies, faces, entities, ends })
    }
}
