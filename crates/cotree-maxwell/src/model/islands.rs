//! Islands: sets of parts whose potential is almost constant.
//!
//! κ can span fifty orders of magnitude, so a sum of terms from a conductor and from air loses those of
//! the air. Yet only the air's terms fix the potential of a conductor that touches no ground. Such a
//! set of parts therefore gets one more basis function, its *indicator*, which is one on the set. The
//! indicator's gradient is exactly zero inside, so its equation holds only terms from outside. To keep
//! the basis independent, it replaces one nodal function, or the indicator of an island inside it.

use std::collections::BTreeMap;

use cotree_geometry::Face;
use cotree_geometry::vector::{bounds, distance};
use cotree_linalg::modulus;
use petgraph::unionfind::UnionFind;

use crate::model::checked::Model;
use crate::model::equipotentials::{Equipotentials, Role};
use crate::model::parts::Parts;
use crate::model::ports::ModelPort;
use crate::problem::material::Coefficients;

/// Values of |κ| within this factor of each other are one tier. Narrower tiers would find no more
/// islands, since an island needs a far larger contrast, and each tier costs a pass over the bodies.
const TIER_WIDTH: f64 = 10.0;
/// A set is an island if its potential varies by less than this share of its value. A smaller value
/// loses more digits in the sets that just miss it. A larger one makes islands of sets that plain nodal
/// functions serve well, and those suit the multigrid better.
const LARGEST_VARIATION: f64 = 1e-4;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Island {
    /// The next larger island.
    parent: Option<u32>,
    /// What decides its indicator's coefficient. It is none once the parent's indicator has replaced it.
    pub(crate) role: Option<Role>,
    /// The largest |κ| where its indicator has a gradient.
    pub(crate) outer_kappa: f64,
    /// Whether no conductor leaves it.
    pub(crate) insulated: bool,
}

/// The islands at one frequency, each before those that contain it. Terminals and floating walls
/// are islands too, with no parts.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Islands {
    pub(crate) list: Vec<Island>,
    /// The smallest island of each part.
    of_part: Vec<Option<u32>>,
    /// The smallest island of each entity.
    pub(crate) of_entity: Vec<Option<u32>>,
}

/// The tiers of |κ|, best conducting first: each medium's tier, and each tier's largest value.
pub(crate) fn tiers(coefficients: &[Coefficients]) -> (Vec<usize>, Vec<f64>) {
    let size = |region: usize| modulus(coefficients[region].kappa);
    let mut order: Vec<usize> = (0..coefficients.len()).collect();
    order.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
    let (mut tier_of, mut largest) = (vec![0; order.len()], Vec::new());
    for region in order {
        if largest.last().is_none_or(|largest| size(region) * TIER_WIDTH < *largest) {
            largest.push(size(region));
        }
        tier_of[region] = largest.len() - 1;
    }
    (tier_of, largest)
}

/// A connected set of parts whose tiers all lie above some cut. It may become an island.
#[derive(Default)]
struct Candidate {
    parts: Vec<usize>,
    /// The largest islands inside it.
    children: Vec<usize>,
}

impl Islands {
    pub(crate) fn new(model: &Model, equipotentials: &Equipotentials, hertz: f64) -> Self {
        Self::of_materials(model, equipotentials, &model.coefficients(hertz))
    }

    /// With these coefficients for the media. Every floating set of parts that has only κ = 0 round it
    /// is an island.
    pub(crate) fn of_materials(
        model: &Model,
        equipotentials: &Equipotentials,
        coefficients: &[Coefficients],
    ) -> Self {
        Self::without(model, equipotentials, coefficients, &[])
    }

    /// The islands at 0 Hz, were the metal of all ports taken out.
    pub(super) fn with_ports_cut(model: &Model) -> Self {
        let sites = model.ports().filter_map(ModelPort::site).filter(|site| site.in_metal);
        let mut cut: Vec<usize> = sites.flat_map(|site| site.parts(model.parts())).collect();
        cut.sort_unstable();
        Self::without(model, &model.boundary.scalar, &model.coefficients(0.0), &cut)
    }

    /// The parts that are `absent` ascend.
    fn without(
        model: &Model,
        equipotentials: &Equipotentials,
        coefficients: &[Coefficients],
        absent: &[usize],
    ) -> Self {
        let (parts, entities) = (model.parts(), equipotentials.of_entity.len());
        let (count, (tier_of, sizes)) = (parts.count(), tiers(coefficients));
        let is_present = |part: usize| absent.binary_search(&part).is_err();
        let tier = |part| if is_present(part) { tier_of[parts.medium(part)] } else { sizes.len() };
        let kappa = |part| {
            if is_present(part) { modulus(coefficients[parts.medium(part)].kappa) } else { 0.0 }
        };
        let by_current: Vec<bool> = model.ports().map(ModelPort::has_given_current).collect();

        // The union-find has one member for each entity, followed by one for each equipotential.
        let equipotential_member = |equipotential: usize| entities + equipotential;
        let mut sets = UnionFind::new(equipotential_member(equipotentials.roles.len()));
        let mut islands =
            Self { list: Vec::new(), of_part: vec![None; count], of_entity: Vec::new() };
        let mut members: Vec<usize> =
            (1..equipotentials.roles.len()).map(equipotential_member).collect();
        equipotentials.roles[1..].iter().for_each(|&role| islands.push(role));

        for cut in 0..sizes.len() - usize::from(absent.is_empty()) {
            for part in (0..count).filter(|&part| tier(part) == cut) {
                for vertex in parts.contacts(part) {
                    sets.union(parts.vertex(part), vertex);
                    if let Some(equipotential) = equipotentials.of_entity[vertex] {
                        sets.union(vertex, equipotential_member(equipotential as usize));
                    }
                }
            }
            let mut candidates: BTreeMap<usize, Candidate> = BTreeMap::new();
            for part in (0..count).filter(|&part| tier(part) <= cut) {
                candidates.entry(sets.find_mut(parts.vertex(part))).or_default().parts.push(part);
            }
            for island in (0..members.len()).filter(|&island| islands.list[island].parent.is_none())
            {
                if let Some(candidate) = candidates.get_mut(&sets.find_mut(members[island])) {
                    candidate.children.push(island);
                }
            }
            candidates.remove(&sets.find_mut(equipotential_member(0)));
            for (member, candidate) in candidates {
                let outside = |part| (tier(part) > cut).then(|| kappa(part));
                let own = |&&part: &&usize| islands.of_part[part].is_none();
                let resistance = resistance(parts, candidate.parts.iter().filter(own), kappa);
                if resistance > 0.0
                    && resistance * leakage(parts, &candidate.parts, outside) < LARGEST_VARIATION
                {
                    let anchor = parts.vertex(candidate.parts[0]);
                    islands.enclose(&candidate, Role::Floating(anchor), &by_current);
                    members.push(member);
                }
            }
        }

        // Children come before their parents, so the least number is the smallest island.
        islands.of_entity = (0..entities)
            .map(|entity| match equipotentials.of_entity[entity] {
                Some(equipotential) => equipotential.checked_sub(1),
                None => parts.at(entity).filter_map(|part| islands.of_part[part]).min(),
            })
            .collect();
        for part in (0..count).filter(|&part| is_present(part)) {
            for island in islands.touched_by(parts, part) {
                let island = &mut islands.list[island];
                island.outer_kappa = island.outer_kappa.max(kappa(part));
                island.insulated &= modulus(coefficients[parts.medium(part)].conductivity) == 0.0;
            }
        }
        islands
    }

    fn push(&mut self, role: Role) {
        self.list.push(Island {
            parent: None,
            role: Some(role),
            outer_kappa: 0.0,
            insulated: true,
        });
    }

    /// Makes an island of the candidate. If it has children, its indicator replaces the indicator
    /// of one of them, and takes over that child's role. A port is chosen before a floating child,
    /// and one that is driven by a voltage before any other. Stored snapshots rely on this choice.
    fn enclose(&mut self, candidate: &Candidate, own_role: Role, by_current: &[bool]) {
        let island = Some(self.list.len() as u32);
        let preference = |&child: &usize| match self.list[child].role {
            Some(Role::Port(port)) => usize::from(by_current[port]),
            _ => 2,
        };
        let replaced = candidate.children.iter().copied().min_by_key(preference);
        let role = replaced.and_then(|child| self.list[child].role.take()).unwrap_or(own_role);
        candidate.children.iter().for_each(|&child| self.list[child].parent = island);
        for &part in &candidate.parts {
            self.of_part[part] = self.of_part[part].or(island);
        }
        self.push(role);
    }

    /// An island and all that contain it, from the smallest up.
    pub(crate) fn chain(&self, smallest: Option<u32>) -> impl Iterator<Item = usize> {
        std::iter::successors(smallest, |&island| self.list[island as usize].parent)
            .map(|island| island as usize)
    }

    /// The islands that an edge enters (+1) or leaves (−1), given the smallest islands at its ends.
    pub(crate) fn crossed(
        &self,
        from: Option<u32>,
        to: Option<u32>,
    ) -> impl Iterator<Item = (usize, f64)> {
        [(to, from, 1.0), (from, to, -1.0)].into_iter().flat_map(move |(inside, outside, sign)| {
            let apart = move |island: &usize| !self.chain(outside).any(|other| other == *island);
            self.chain(inside).take_while(apart).map(move |island| (island, sign))
        })
    }

    /// The islands that hold a point of `part` but do not hold the part itself. `smallest` is the
    /// smallest island that holds the point.
    pub(crate) fn seen_from(
        &self,
        part: usize,
        smallest: Option<u32>,
    ) -> impl Iterator<Item = usize> {
        self.chain(smallest).take_while(move |&island| Some(island as u32) != self.of_part[part])
    }

    /// The islands whose indicators have a gradient in a part.
    pub(crate) fn touched_by(&self, parts: Parts<'_>, part: usize) -> Vec<usize> {
        let vertices = parts.contacts(part).into_iter();
        let mut touched: Vec<usize> =
            vertices.flat_map(|vertex| self.seen_from(part, self.of_entity[vertex])).collect();
        touched.sort_unstable();
        touched.dedup();
        touched
    }

    /// Whether an island holds an entity.
    pub(crate) fn holds(&self, island: usize, entity: usize) -> bool {
        self.chain(self.of_entity[entity]).any(|holder| holder == island)
    }

    /// The island whose indicator is a terminal's mode.
    pub(crate) fn mode(&self, port: usize) -> usize {
        let found = self.list.iter().position(|island| island.role == Some(Role::Port(port)));
        found.expect("every terminal's place is held by one island")
    }
}

/// A rough bound on the resistance from end to end of some parts; zero if there are none.
fn resistance<'a>(
    parts: Parts<'_>,
    members: impl Iterator<Item = &'a usize>,
    kappa: impl Fn(usize) -> f64,
) -> f64 {
    let mut worst: f64 = 0.0;
    let [low, high] = bounds(members.flat_map(|&part| {
        worst = worst.max(1.0 / (parts.cross_section(part) * kappa(part)));
        parts.bounding_box(part)
    }));
    if worst > 0.0 { worst * distance(low, high) } else { 0.0 }
}

/// The admittance from some parts through the layer of elements round them, and through one square of
/// each sheet that touches them. `outside` gives |κ| of those.
fn leakage(parts: Parts<'_>, members: &[usize], outside: impl Fn(usize) -> Option<f64>) -> f64 {
    let all = parts.geometry.bodies();
    let through = |face: Face| Some(outside(face.patch)? * all.area_over_depth(face));
    let of_part = |&part: &usize| -> f64 {
        let beyond: Vec<Face> = match parts.face(part) {
            Some(face) => [face].into_iter().chain(all.neighbour(face)).collect(),
            None => all.faces(part).filter_map(|face| all.neighbour(face)).collect(),
        };
        let contacts =
            if parts.sheets.faces.is_empty() { Vec::new() } else { parts.contacts(part) };
        let touching = contacts.into_iter().flat_map(|entity| parts.at(entity));
        let sheets = touching.filter(|&other| parts.face(other).is_some()).filter_map(&outside);
        beyond.into_iter().filter_map(through).sum::<f64>()
            + parts.sheets.thickness * sheets.fold(0.0, f64::max)
    };
    members.iter().map(of_part).sum()
}
