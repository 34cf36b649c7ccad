//! The spanning tree, with one wall or with several pieces of wall.

use cotree_fem::{Space, SpanningTree};
use cotree_geometry::{Face, Geometry};
use cotree_linalg::C64;
use cotree_linalg::testing::on_ranks;
use petgraph::unionfind::UnionFind;

use crate::blocks::{block, largest, noisy_field, space};

/// The piece of each entity where the tree starts, and whether it lies on a wall.
struct Walls {
    roots: Vec<Option<u32>>,
    on_wall: Vec<bool>,
}

/// With one piece, the plane x = min is the root and the other walls are insulating. With two,
/// both x planes are pieces, and the other walls are magnetic.
fn walls(geometry: &Geometry, pieces: u32) -> Walls {
    let topology = geometry.topology();
    let closure = |face: Face| face.slots().map(|slot| topology.placement(face.patch, slot).entity);
    let mut walls = Walls {
        roots: vec![None; topology.entity_count()],
        on_wall: vec![false; topology.entity_count()],
    };
    for piece in 0..pieces {
        for entity in geometry.faces_on_plane(0, piece == 1).into_iter().flat_map(closure) {
            (walls.roots[entity], walls.on_wall[entity]) = (Some(piece), true);
        }
    }
    geometry
        .outer_faces()
        .flat_map(closure)
        .for_each(|entity| walls.on_wall[entity] |= pieces == 1);
    walls
}

fn tree<'a>(space: &'a Space, walls: &Walls, seed: u64) -> SpanningTree<'a> {
    let (roots, on_wall) = (
        space.nodes.spread(|entity| walls.roots[entity]),
        space.edges.spread(|entity| walls.on_wall[entity]),
    );
    SpanningTree::new(space, &roots, &on_wall, seed)
}

/// The canonical numbers of all tree edges and their ends; a piece's nodes all count as one.
fn gathered(space: &Space, walls: &Walls, seed: u64) -> Vec<[u64; 3]> {
    let (tree, edges, nodes) =
        (tree(space, walls, seed), space.edges.canonical(), space.nodes.canonical());
    let roots = space.nodes.spread(|entity| walls.roots[entity]);
    let contracted = |node: u32| roots[node as usize].map_or(nodes[node as usize] + 2, u64::from);
    let own = tree.branches().chain(tree.links()).map(|(edge, _)| {
        let [tail, head] = space.ends()[edge].map(contracted);
        [edges[edge], tail, head]
    });
    let mut all = space.comm().all_gather(&own.collect::<Vec<_>>());
    all.sort_unstable();
    all
}

#[test]
fn the_tree_spans_with_no_cycle_and_is_the_same_on_any_number_of_ranks() {
    on_ranks(&[1, 2, 3], |comm| {
        let model = block([4, 3, 2], 2, |x| x);
        let (shared, alone) = (space(comm, &model), space(&comm.split(comm.rank()), &model));
        for pieces in [1, 2] {
            let walls = walls(&model.0, pieces);
            let edges = gathered(&shared, &walls, 0);
            let mut sets = UnionFind::new(alone.nodes.layout().len() + 2);
            assert!(
                edges.iter().all(|&[_, tail, head]| sets.union(tail as usize, head as usize)),
                "a cycle"
            );
            let free = alone
                .nodes
                .spread(|entity| walls.roots[entity].is_none())
                .into_iter()
                .filter(|free| *free)
                .count();
            assert_eq!(
                edges.len(),
                free + pieces as usize - 1,
                "a forest with one edge fewer than nodes is a tree"
            );
            assert_eq!(edges, gathered(&alone, &walls, 0));
            assert_ne!(edges, gathered(&shared, &walls, 1));
        }
    });
}

#[test]
fn the_sweep_changes_tree_entries_only_and_leaves_no_divergence() {
    on_ranks(&[1, 2, 3], |comm| {
        let model = block([4, 3, 2], 2, |x| x);
        let space = space(comm, &model);
        for pieces in [1, 2] {
            let walls = walls(&model.0, pieces);
            let (tree, mut given) = (tree(&space, &walls, 3), noisy_field(&space.edges));
            let mut load = given.clone();
            tree.balance(&mut load);
            tree.branches().chain(tree.links()).for_each(|(edge, _)| given[edge] = load[edge]);
            assert_eq!(load, given);

            let mut divergence = space.nodes.zeros();
            space.gradient_transposed(&load, &mut divergence);
            let mut of_pieces = [C64::ZERO; 2];
            let roots = space.nodes.spread(|entity| walls.roots[entity]);
            for (value, root) in divergence[..space.nodes.layout().owned()].iter_mut().zip(roots) {
                root.into_iter()
                    .for_each(|piece| of_pieces[piece as usize] += std::mem::take(value));
            }
            comm.sum(&mut of_pieces);
            assert!(
                largest(&space.nodes, divergence) < 1e-12
                    && of_pieces.iter().all(|sum| sum.norm() < 1e-11)
            );
        }
    });
}
