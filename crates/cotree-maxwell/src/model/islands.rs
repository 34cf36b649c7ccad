//! Islands: sets of bodies whose potential is almost constant.
//!
//! κ can span fifty orders of magnitude, so a sum of terms from a conductor and from air loses those of
//! the air. Yet only the air's terms fix the potential of a conductor that touches no ground. Such a
//! set of bodies therefore gets one more basis function, its *indicator*, which is one on the set. The
//! indicator's gradient is exactly zero inside, so its equation holds only terms from outside. To keep
//! the basis independent, it replaces one nodal function, or the indicator of an island inside it.

use cotree_linalg::modulus;
use std::collections::BTreeMap;

use cotree_geometry::vector::{bounds, distance};
use cotree_geometry::{Face, Geometry};
use petgraph::unionfind::UnionFind;

use crate::model::boundary::{Equipotentials, Role};
use crate::model::checked::Model;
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
/// are islands too, with no bodies.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Islands {
    pub(crate) list: Vec<Island>,
    /// The smallest island of each body.
    pub(crate) of_body: Vec<Option<u32>>,
    /// The smallest island of each entity.
    pub(crate) of_entity: Vec<Option<u32>>,
}

/// The tiers of |κ|, best conducting first: each region's tier, and each tier's largest value.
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

/// A connected set of bodies whose tiers all lie above some cut. It may become an island.
#[derive(Default)]
struct Candidate {
    bodies: Vec<usize>,
    /// The largest islands inside it.
    children: Vec<usize>,
}

impl Islands {
    pub(crate) fn new(model: &Model, equipotentials: &Equipotentials, hertz: f64) -> Self {
        Self::of_materials(model, equipotentials, &model.coefficients(hertz))
    }

    /// With these coefficients for the regions. Every floating set of bodies that has only κ = 0
    /// round it is an island.
    pub(crate) fn of_materials(
        model: &Model,
        equipotentials: &Equipotentials,
        coefficients: &[Coefficients],
    ) -> Self {
        let geometry = &model.problem().geometry;
        let (all, count) = (geometry.bodies(), geometry.bodies().count());
        let (tier_of, sizes) = tiers(coefficients);
        let tier = |body| tier_of[geometry.region_of(body)];
        let kappa = |body| modulus(coefficients[geometry.region_of(body)].kappa);
        let by_current: Vec<bool> = model.ports().map(|(.., drive)| drive.is_current()).collect();

        // The union-find has one member for each entity, followed by one for each equipotential.
        let equipotential_member = |equipotential: usize| all.entity_count() + equipotential;
        let body_member = |body| all.vertex(body);
        let mut sets = UnionFind::new(equipotential_member(equipotentials.roles.len()));
        let mut islands =
            Self { list: Vec::new(), of_body: vec![None; count], of_entity: Vec::new() };
        let mut members: Vec<usize> =
            (1..equipotentials.roles.len()).map(equipotential_member).collect();
        equipotentials.roles[1..].iter().for_each(|&role| islands.push(role));

        for cut in 0..sizes.len() - 1 {
            for body in (0..count).filter(|&body| tier(body) == cut) {
                for vertex in all.contacts(body) {
                    sets.union(body_member(body), vertex);
                    if let Some(equipotential) = equipotentials.of_entity[vertex] {
                        sets.union(vertex, equipotential_member(equipotential as usize));
                    }
                }
            }
            let mut candidates: BTreeMap<usize, Candidate> = BTreeMap::new();
            for body in (0..count).filter(|&body| tier(body) <= cut) {
                candidates.entry(sets.find_mut(body_member(body))).or_default().bodies.push(body);
            }
            for island in (0..members.len()).filter(|&island| islands.list[island].parent.is_none())
            {
                if let Some(candidate) = candidates.get_mut(&sets.find_mut(members[island])) {
                    candidate.children.push(island);
                }
            }
            candidates.remove(&sets.find_mut(equipotential_member(0)));
            for (member, candidate) in candidates {
                let outside = |body| (tier(body) > cut).then(|| kappa(body));
                let own = |&&body: &&usize| islands.of_body[body].is_none();
                let resistance = resistance(geometry, candidate.bodies.iter().filter(own), kappa);
                if resistance > 0.0
                    && resistance * leakage(geometry, &candidate.bodies, outside)
                        < LARGEST_VARIATION
                {
                    islands.enclose(
                        &candidate,
                        Role::Floating(body_member(candidate.bodies[0])),
                        &by_current,
                    );
                    members.push(member);
                }
            }
        }

        // Children come before their parents, so the least number is the smallest island.
        islands.of_entity = (0..all.entity_count())
            .map(|entity| match equipotentials.of_entity[entity] {
                Some(equipotential) => equipotential.checked_sub(1),
                None => {
                    all.at(entity).iter().filter_map(|&body| islands.of_body[body as usize]).min()
                }
            })
            .collect();
        islands.look_outside(geometry, coefficients);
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
    /// of one of them, and takes over that child's role. A port that is driven by a voltage is
    /// chosen first, and then any other port. Each mode is then driven by voltages alone or by
    /// currents alone.
    fn enclose(&mut self, candidate: &Candidate, own_role: Role, by_current: &[bool]) {
        let island = Some(self.list.len() as u32);
        let preference = |&child: &usize| match self.list[child].role {
            Some(Role::Port(port)) => usize::from(by_current[port]),
            _ => 2,
        };
        let replaced = candidate.children.iter().copied().min_by_key(preference);
        let role = replaced.and_then(|child| self.list[child].role.take()).unwrap_or(own_role);
        candidate.children.iter().for_each(|&child| self.list[child].parent = island);
        for &body in &candidate.bodies {
            self.of_body[body] = self.of_body[body].or(island);
        }
        self.push(role);
    }

    fn look_outside(&mut self, geometry: &Geometry, coefficients: &[Coefficients]) {
        for body in 0..geometry.bodies().count() {
            let material = &coefficients[geometry.region_of(body)];
            for island in self.touched_by(geometry, body) {
                let island = &mut self.list[island];
                island.outer_kappa = island.outer_kappa.max(modulus(material.kappa));
                island.insulated &= modulus(material.conductivity) == 0.0;
            }
        }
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

    /// The islands that hold a point of `body` but do not hold the body itself. `smallest` is the
    /// smallest island that holds the point.
    pub(crate) fn seen_from(
        &self,
        body: usize,
        smallest: Option<u32>,
    ) -> impl Iterator<Item = usize> {
        self.chain(smallest).take_while(move |&island| Some(island as u32) != self.of_body[body])
    }

    /// The islands whose indicators have a gradient in a body.
    pub(crate) fn touched_by(&self, geometry: &Geometry, body: usize) -> Vec<usize> {
        let vertices = geometry.bodies().contacts(body);
        let seen =
            vertices.into_iter().flat_map(|vertex| self.seen_from(body, self.of_entity[vertex]));
        let mut touched: Vec<usize> = seen.collect();
        touched.sort_unstable();
        touched.dedup();
        touched
    }

    /// The island whose indicator is a port's mode.
    pub(crate) fn mode(&self, port: usize) -> usize {
        let found = self.list.iter().position(|island| island.role == Some(Role::Port(port)));
        found.expect("every port's place is held by one island")
    }
}

/// A rough bound on the resistance from end to end of some bodies; zero if there are none.
fn resistance<'a>(
    geometry: &Geometry,
    bodies: impl Iterator<Item = &'a usize>,
    kappa: impl Fn(usize) -> f64,
) -> f64 {
    let mut worst: f64 = 0.0;
    let [low, high] = bounds(bodies.flat_map(|&body| {
        let [a, b, c] = geometry.bodies().lengths(body);
        worst = worst.max(a.max(b).max(c) / (a * b * c * kappa(body)));
        geometry.bodies().bounding_box(body)
    }));
    if worst > 0.0 { worst * distance(low, high) } else { 0.0 }
}

/// The admittance from some bodies through the layer of elements round them, for which `outside`
/// gives |κ|.
fn leakage(geometry: &Geometry, bodies: &[usize], outside: impl Fn(usize) -> Option<f64>) -> f64 {
    let all = geometry.bodies();
    let faces = bodies.iter().flat_map(|&body| all.faces(body));
    let through = |face: Face| Some(outside(face.patch)? * all.area_over_depth(face));
    faces.filter_map(|face| all.neighbour(face)).filter_map(through).sum()
}
