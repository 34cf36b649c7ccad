//! Cross-sections of a winding's regions.
//!
//! A *cut* is a connected part of the section of the regions by a plane. As an edge field it is ±1 on the
//! edges that cross it, and it has no curl. If it does not part the regions in two, it is no gradient
//! either, and so it drives a flow round their loop.

use std::collections::{BTreeMap, BTreeSet};

use cotree_fem::{NO_NODE, Space};
use cotree_geometry::Point;
use cotree_geometry::vector::dot;
use cotree_linalg::C64;
use petgraph::unionfind::UnionFind;

/// The normals of the planes. They are a little off the axes, so that no layer of nodes lies in a plane.
const NORMALS: [Point; 3] = [[1.0, 0.0131, 0.0173], [0.0191, 1.0, 0.0113], [0.0157, 0.0107, 1.0]];
/// The most cuts of one plane. A helix has two for each turn, and any one of them will do; the others
/// only show whether there is a second loop.
const MOST_CUTS: usize = 8;

/// The cuts of `tiles` by three planes through the middle of their nodes, each as the local edges that
/// cross it with their signs. Collective.
pub(super) fn cuts(space: &Space, tiles: &[usize]) -> Vec<Vec<(usize, f64)>> {
    let (positions, in_constant) = (space.node_positions(), space.in_constant());
    let nodes = || tiles.iter().flat_map(|&tile| space.nodes.map(tile)).map(|node| node.index());
    let along = |normal: Point| {
        let heights =
            || nodes().filter(|&node| in_constant[node]).map(|node| dot(positions[node], normal));
        let mut ends =
            [heights().fold(f64::MIN, f64::max), heights().map(|x| -x).fold(f64::MIN, f64::max)];
        space.comm().max(&mut ends);
        let level = 0.5017 * ends[0] - 0.4983 * ends[1];
        let mut is_above: Vec<f64> =
            positions.iter().map(|&at| f64::from(dot(at, normal) > level)).collect();
        space.nodes.layout().update_ghosts(&mut is_above);
        parts(space, tiles, &is_above)
    };
    NORMALS.into_iter().flat_map(along).collect()
}

/// The connected parts of the surface between the nodes that are above a plane and the others. Collective.
fn parts(space: &Space, tiles: &[usize], is_above: &[f64]) -> Vec<Vec<(usize, f64)>> {
    let (ends, names) = (space.ends(), space.edges.canonical());
    let rise = |edge: usize| match ends[edge] {
        [NO_NODE, _] => 0.0,
        [tail, head] => is_above[head as usize] - is_above[tail as usize],
    };
    // Two crossing edges of a tile are in one part if its edges join them without leaving the surface.
    let mut pairs: Vec<[u64; 2]> = Vec::new();
    for &tile in tiles {
        let edges = || space.edges.map(tile).iter().map(|edge| edge.index());
        let crossing = || edges().filter(|&edge| rise(edge) != 0.0);
        let near =
            Vec::from_iter(crossing().flat_map(|edge| ends[edge]).collect::<BTreeSet<u32>>());
        let places = |edge: usize| ends[edge].map(|node| near.binary_search(&node).ok());
        let mut sets = UnionFind::new(near.len());
        for edge in edges().filter(|_| !near.is_empty()) {
            if let [Some(tail), Some(head)] = places(edge) {
                sets.union(tail, head);
            }
        }
        let mut firsts = BTreeMap::new();
        for edge in crossing() {
            let set = places(edge)[0].map(|tail| sets.find_mut(tail));
            pairs.push([names[edge], *firsts.entry(set).or_insert(names[edge])]);
        }
    }
    let pairs = space.comm().all_gather(&pairs);
    let all = Vec::from_iter(pairs.iter().map(|pair| pair[0]).collect::<BTreeSet<u64>>());
    let mut sets = UnionFind::new(all.len());
    for pair in pairs {
        let [one, other] = pair.map(|name| all.partition_point(|&known| known < name));
        sets.union(one, other);
    }
    let (labels, mut order) = (sets.into_labeling(), Vec::new());
    for &label in &labels {
        if order.len() < MOST_CUTS && !order.contains(&label) {
            order.push(label);
        }
    }
    let mut cuts = vec![Vec::new(); order.len()];
    for edge in (0..ends.len()).filter(|&edge| rise(edge) != 0.0) {
        let Ok(place) = all.binary_search(&names[edge]) else { continue };
        if let Some(cut) = order.iter().position(|&label| label == labels[place]) {
            cuts[cut].push((edge, rise(edge)));
        }
    }
    cuts
}

/// A cut as an edge field.
pub(super) fn field(space: &Space, cut: &[(usize, f64)]) -> Vec<C64> {
    let mut field = space.edges.zeros();
    cut.iter().for_each(|&(edge, sign)| field[edge] = sign.into());
    field
}
