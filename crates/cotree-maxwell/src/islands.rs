//! Sets of patches whose potential is all but constant.
//!
//! κ can span fifty orders of magnitude, and a sum that mixes conductor and air terms loses the
//! air. So a set of patches that conducts far better than its surroundings, and holds no ground,
//! gets its indicator function as a basis function. The indicator's gradient is exactly zero inside.
//! It takes the place of one nodal function, or of the indicator of an island nested in it.

use std::collections::BTreeMap;

use cotree_geometry::vector::{bounds, distance};
use cotree_geometry::{Face, Geometry};
use petgraph::unionfind::UnionFind;

use crate::Model;
use crate::boundary::{Groups, Role};
use crate::material::Coefficients;

/// Values of |κ| within this factor of each other are one class.
const CLASS_WIDTH: f64 = 10.0;
/// An island's potential varies by less than this share of its value. With more, plain nodal
/// functions lose little, and suit the multigrid better.
const LARGEST_VARIATION: f64 = 1e-4;

/// The corners of a patch; bit d of the index tells the side along direction d.
pub(crate) const VERTEX_SLOTS: [usize; 8] = [0, 2, 6, 8, 18, 20, 24, 26];

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Island {
    /// The next larger island.
    parent: Option<u32>,
    /// What its indicator's coefficient is; none once its parent has taken its place.
    pub(crate) role: Option<Role>,
    /// The largest |κ| where its indicator has a gradient.
    pub(crate) outer_kappa: f64,
    /// Whether no conductor leaves it.
    pub(crate) insulated: bool,
}

/// The islands at one frequency, each before those that contain it. Terminals and floating walls
/// are islands too, with no patches.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Islands {
    pub(crate) list: Vec<Island>,
    /// The smallest island of each patch.
    pub(crate) of_patch: Vec<Option<u32>>,
    /// The smallest island of each entity.
    pub(crate) of_entity: Vec<Option<u32>>,
}

/// The classes of |κ|, best conducting first: each region's class, and each class's largest value.
pub(crate) fn classes(coefficients: &[Coefficients]) -> (Vec<usize>, Vec<f64>) {
    let size = |region: usize| coefficients[region].kappa.norm();
    let mut order: Vec<usize> = (0..coefficients.len()).collect();
    order.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
    let (mut class_of, mut largest) = (vec![0; order.len()], Vec::new());
    for region in order {
        if largest.last().is_none_or(|largest| size(region) * CLASS_WIDTH < *largest) {
            largest.push(size(region));
        }
        class_of[region] = largest.len() - 1;
    }
    (class_of, largest)
}

/// A connected set of the patches above a cut.
#[derive(Default)]
struct Candidate {
    patches: Vec<usize>,
    /// The largest islands inside it.
    children: Vec<usize>,
}

impl Islands {
    pub(crate) fn new(model: &Model, groups: &Groups, hertz: f64) -> Self {
        let geometry = &model.problem().geometry;
        let (topology, count) = (geometry.topology(), geometry.patches().len());
        let coefficients = model.coefficients(hertz);
        let (class_of, sizes) = classes(&coefficients);
        let class = |patch| class_of[geometry.region_of(patch)];
        let kappa = |patch| coefficients[geometry.region_of(patch)].kappa.norm();
        let by_current: Vec<bool> = model.ports().map(|(.., drive)| drive.is_current()).collect();

        // The sets' members are the entities, then the groups.
        let group_member = |group: usize| topology.entity_count() + group;
        let patch_member = |patch| topology.placement(patch, 0).entity;
        let mut sets = UnionFind::new(group_member(groups.roles.len()));
        let mut islands =
            Self { list: Vec::new(), of_patch: vec![None; count], of_entity: Vec::new() };
        let mut members: Vec<usize> = (1..groups.roles.len()).map(group_member).collect();
        groups.roles[1..].iter().for_each(|&role| islands.push(role));

        for cut in 0..sizes.len() - 1 {
            for patch in (0..count).filter(|&patch| class(patch) == cut) {
                for vertex in VERTEX_SLOTS.map(|slot| topology.placement(patch, slot).entity) {
                    sets.union(patch_member(patch), vertex);
                    if let Some(group) = groups.of_entity[vertex] {
                        sets.union(vertex, group_member(group as usize));
                    }
                }
            }
            let mut candidates: BTreeMap<usize, Candidate> = BTreeMap::new();
            for patch in (0..count).filter(|&patch| class(patch) <= cut) {
                candidates
                    .entry(sets.find_mut(patch_member(patch)))
                    .or_default()
                    .patches
                    .push(patch);
            }
            for island in (0..members.len()).filter(|&island| islands.list[island].parent.is_none())
            {
                if let Some(candidate) = candidates.get_mut(&sets.find_mut(members[island])) {
                    candidate.children.push(island);
                }
            }
            candidates.remove(&sets.find_mut(group_member(0)));
            for (member, candidate) in candidates {
                let outside = |patch| (class(patch) > cut).then(|| kappa(patch));
                let own = |&&patch: &&usize| islands.of_patch[patch].is_none();
                let resistance = resistance(geometry, candidate.patches.iter().filter(own), kappa);
                if resistance > 0.0
                    && resistance * leakage(geometry, &candidate.patches, outside)
                        < LARGEST_VARIATION
                {
                    islands.enclose(
                        &candidate,
                        Role::Floating(patch_member(candidate.patches[0])),
                        &by_current,
                    );
                    members.push(member);
                }
            }
        }

        // Children come before their parents, so the least number is the smallest island.
        islands.of_entity = (0..topology.entity_count())
            .map(|entity| match groups.of_entity[entity] {
                Some(group) => group.checked_sub(1),
                None => topology
                    .patches_at(entity)
                    .iter()
                    .filter_map(|&patch| islands.of_patch[patch as usize])
                    .min(),
            })
            .collect();
        islands.look_outside(geometry, &coefficients);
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

    /// Makes an island of the candidate. It takes the place of a port with a voltage, else of any
    /// port, so that each port's mode is driven by voltages alone or by currents alone.
    fn enclose(&mut self, candidate: &Candidate, own_role: Role, by_current: &[bool]) {
        let island = Some(self.list.len() as u32);
        let rank = |&child: &usize| match self.list[child].role {
            Some(Role::Port(port)) => usize::from(by_current[port]),
            _ => 2,
        };
        let replaced = candidate.children.iter().copied().min_by_key(rank);
        let role = replaced.and_then(|child| self.list[child].role.take()).unwrap_or(own_role);
        candidate.children.iter().for_each(|&child| self.list[child].parent = island);
        for &patch in &candidate.patches {
            self.of_patch[patch] = self.of_patch[patch].or(island);
        }
        self.push(role);
    }

    fn look_outside(&mut self, geometry: &Geometry, coefficients: &[Coefficients]) {
        for patch in 0..geometry.patches().len() {
            let material = &coefficients[geometry.region_of(patch)];
            for island in self.touched_by(geometry, patch) {
                let island = &mut self.list[island];
                island.outer_kappa = island.outer_kappa.max(material.kappa.norm());
                island.insulated &= material.conductivity == 0.0;
            }
        }
    }

    /// An island and all that contain it, from the smallest up.
    pub(crate) fn chain(&self, smallest: Option<u32>) -> impl Iterator<Item = usize> {
        std::iter::successors(smallest, |&island| self.list[island as usize].parent)
            .map(|island| island as usize)
    }

    /// The islands that a step between two smallest islands enters (+1) or leaves (−1).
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

    /// The islands that hold a point of `patch`, whose smallest island is given, but not the patch.
    pub(crate) fn seen_from(
        &self,
        patch: usize,
        smallest: Option<u32>,
    ) -> impl Iterator<Item = usize> {
        self.chain(smallest).take_while(move |&island| Some(island as u32) != self.of_patch[patch])
    }

    /// The islands whose indicators have a gradient in a patch.
    pub(crate) fn touched_by(&self, geometry: &Geometry, patch: usize) -> Vec<usize> {
        let vertices = VERTEX_SLOTS.map(|slot| geometry.topology().placement(patch, slot).entity);
        let seen =
            vertices.into_iter().flat_map(|vertex| self.seen_from(patch, self.of_entity[vertex]));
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

/// A rough bound on the resistance from end to end of some patches; zero if there are none.
fn resistance<'a>(
    geometry: &Geometry,
    patches: impl Iterator<Item = &'a usize>,
    kappa: impl Fn(usize) -> f64,
) -> f64 {
    let mut worst: f64 = 0.0;
    let [low, high] = bounds(patches.flat_map(|&patch| {
        let shape = &geometry.patches()[patch];
        let [a, b, c] = shape.lengths();
        worst = worst.max(a.max(b).max(c) / (a * b * c * kappa(patch)));
        shape.bounding_box()
    }));
    if worst > 0.0 { worst * distance(low, high) } else { 0.0 }
}

/// The admittance from some patches through the layer of patches round them, for which `outside`
/// gives |κ|.
fn leakage(geometry: &Geometry, patches: &[usize], outside: impl Fn(usize) -> Option<f64>) -> f64 {
    let faces = patches.iter().flat_map(|&patch| (0..6).map(move |side| Face { patch, side }));
    let through = |face: Face| {
        let kappa = outside(face.patch)?;
        let lengths = geometry.patches()[face.patch].lengths();
        Some(kappa * lengths.iter().product::<f64>() / lengths[face.side / 2].powi(2))
    };
    faces.filter_map(|face| geometry.topology().neighbour(face)).filter_map(through).sum()
}
