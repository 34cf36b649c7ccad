//! Sorts a mesh's vertices, edges, faces and cells into the entities of its skeleton.

use petgraph::unionfind::UnionFind;
use serde::{Deserialize, Serialize};

use super::complex::Complex;
use super::list::NONE;

/// Something that an entity of the mesh can touch.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Member {
    Body(u32),
    /// A face, as a body and a side.
    Face(u32, u32),
    /// The vertex with this index among the landmarks, each of which is a class by itself.
    Landmark(u32),
}

/// The points by which a refined mesh finds the entities of its skeleton again.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Landmarks {
    /// The points that are entities by themselves.
    pub(crate) alone: Vec<u32>,
    /// All points of the mesh that the skeleton was made from, in that mesh's order.
    pub(crate) original: Vec<u32>,
}

impl Landmarks {
    /// The same points, given the new index of each.
    pub(crate) fn renumbered(&self, new_points: &[u32]) -> Self {
        let new = |old: &[u32]| old.iter().map(|&point| new_points[point as usize]).collect();
        Self { alone: new(&self.alone), original: new(&self.original) }
    }
}

/// A class is a connected set of entities that touch the same members. Classes are numbered by their
/// members, and then by the original points in their closures. Refining a mesh changes neither, so
/// all refinements of a mesh share one skeleton.
pub(crate) struct Classes {
    pub(crate) of_entity: Vec<u32>,
    /// By class, ascending.
    pub(crate) members: Vec<Vec<Member>>,
}

impl Classes {
    /// The cells must have their bodies and sides.
    pub(crate) fn new(complex: &Complex, landmarks: &Landmarks) -> Self {
        let cells = &complex.list.cells;
        let mut tree =
            Tree { of_entity: vec![0; complex.homes.len()], nodes: vec![Node::default()] };
        let mut by_body: Vec<usize> = (0..cells.len()).collect();
        by_body.sort_by_key(|&at| cells[at].body);
        let mut entity_of_point = vec![NONE; complex.list.points.len()];
        for at in by_body {
            let (body, entities) = (Member::Body(cells[at].body), &complex.entities[at]);
            entities.iter().for_each(|&entity| tree.add(entity as usize, body));
            for (&point, &entity) in cells[at].vertices().iter().zip(entities) {
                entity_of_point[point as usize] = entity;
            }
        }
        let is_on_side = |&(at, face): &(usize, usize)| cells[at].sides[face] != NONE;
        let with_member = |(at, face): (usize, usize)| {
            (Member::Face(cells[at].body, cells[at].sides[face]), at, face)
        };
        let mut faces: Vec<_> = complex.sides().filter(is_on_side).map(with_member).collect();
        faces.sort_unstable();
        for (member, at, face) in faces {
            complex.closure(at, face).for_each(|entity| tree.add(entity, member));
        }
        for (index, &point) in (0..).zip(&landmarks.alone) {
            tree.add(entity_of_point[point as usize] as usize, Member::Landmark(index));
        }
        let mut rank_of_entity = vec![NONE; complex.homes.len()];
        for (rank, &point) in (0..).zip(&landmarks.original) {
            rank_of_entity[entity_of_point[point as usize] as usize] = rank;
        }
        tree.into_classes().parted(complex, &rank_of_entity)
    }

    /// Makes a class of each connected part of these. `rank_of_entity` gives each original point's
    /// place among those.
    fn parted(mut self, complex: &Complex, rank_of_entity: &[u32]) -> Self {
        let count = self.of_entity.len();
        let mut joined = UnionFind::<u32>::new(count);
        for (entity, &class) in self.of_entity.iter().enumerate() {
            for other in complex.within(entity).filter(|&other| self.of_entity[other] == class) {
                joined.union(entity as u32, other as u32);
            }
        }
        // Each part is its class, the original points in its closure, and its index here.
        let mut parts: Vec<(u32, Vec<u32>, u32)> = Vec::new();
        let (mut part_of_root, mut part_counts) = (vec![NONE; count], vec![0; self.members.len()]);
        for (class, root) in self.of_entity.iter_mut().zip(joined.into_labeling()) {
            let part = &mut part_of_root[root as usize];
            if *part == NONE {
                *part = parts.len() as u32;
                parts.push((*class, Vec::new(), *part));
                part_counts[*class as usize] += 1;
            }
            *class = *part;
        }
        for (entity, &part) in self.of_entity.iter().enumerate() {
            let (class, points, _) = &mut parts[part as usize];
            if part_counts[*class as usize] > 1 {
                let ranks = complex.within(entity).chain([entity]).map(|at| rank_of_entity[at]);
                points.extend(ranks.filter(|&rank| rank != NONE));
            }
        }
        for (_, points, _) in &mut parts {
            points.sort_unstable();
            points.dedup();
        }
        parts.sort_unstable();
        let mut class_of_part = vec![NONE; parts.len()];
        (0..).zip(&parts).for_each(|(class, &(_, _, part))| class_of_part[part as usize] = class);
        self.of_entity.iter_mut().for_each(|part| *part = class_of_part[*part as usize]);
        let members = parts.iter().map(|&(class, ..)| self.members[class as usize].clone());
        Self { members: members.collect(), of_entity: self.of_entity }
    }
}

/// Sets of members, each one its parent and one member more. Members must be added in ascending
/// order, so a set needs to remember only its latest child.
struct Tree {
    of_entity: Vec<u32>,
    /// The first is the empty set.
    nodes: Vec<Node>,
}

#[derive(Clone, Copy, Default)]
struct Node {
    parent: u32,
    member: Option<Member>,
    latest_child: u32,
}

impl Tree {
    fn add(&mut self, entity: usize, member: Member) {
        let (set, member) = (self.of_entity[entity], Some(member));
        let node = self.nodes[set as usize];
        if node.member == member {
            return;
        }
        if self.nodes[node.latest_child as usize].member != member {
            self.nodes[set as usize].latest_child = self.nodes.len() as u32;
            self.nodes.push(Node { parent: set, member, latest_child: 0 });
        }
        self.of_entity[entity] = self.nodes[set as usize].latest_child;
    }

    fn into_classes(mut self) -> Classes {
        let mut is_used = vec![false; self.nodes.len()];
        self.of_entity.iter().for_each(|&set| is_used[set as usize] = true);
        let with_members = |set: usize| {
            let parent = |node: &Node| Some(self.nodes[node.parent as usize]);
            let chain = std::iter::successors(Some(self.nodes[set]), parent);
            let mut members: Vec<Member> = chain.map_while(|node| node.member).collect();
            members.reverse();
            (members, set)
        };
        let mut used: Vec<_> =
            (0..is_used.len()).filter(|&set| is_used[set]).map(with_members).collect();
        used.sort_unstable();
        let mut class_of_set = vec![NONE; self.nodes.len()];
        (0..).zip(&used).for_each(|(class, &(_, set))| class_of_set[set] = class);
        self.of_entity.iter_mut().for_each(|set| *set = class_of_set[*set as usize]);
        Classes {
            of_entity: self.of_entity,
            members: used.into_iter().map(|(members, _)| members).collect(),
        }
    }
}
