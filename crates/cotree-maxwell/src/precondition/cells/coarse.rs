//! The coarse problem on native cells: clusters of vertices, and bundles of the edges between them.
//!
//! `plan.rs` factorises these bundles together with the functions of the badly shaped cells. The
//! bundles catch the resonances and the errors that vary slowly along conductors, which the
//! multigrid does not reach.

use std::f64::consts::TAU;

use cotree_fem::{Form, LowOrder, WhitneySpace};
use cotree_geometry::vector::distance;

use crate::discrete::system::System;
use crate::precondition::bundles::{Bundles, Member};
use crate::precondition::clusters::clusters;

/// For each local node of `low`, a number for its cluster that all ranks agree on. A cluster has at
/// most `most` vertices, which all lie in one entity and on one rank. A vertex that `is_alone` is a
/// cluster by itself. Collective.
pub(crate) fn vertex_clusters(
    system: &System<'_>,
    low: &WhitneySpace,
    most: f64,
    is_alone: &[bool],
) -> Vec<u64> {
    let (nodes, problem) = (&low.space().nodes, system.model().problem());
    let (layout, positions, entities) =
        (nodes.layout(), low.positions(), nodes.spread(|entity| entity));
    let wavelengths: Vec<f64> =
        system.coefficients.iter().map(|material| material.wavelength).collect();
    let shortest_wave = nodes.spread(|entity| {
        let regions = problem
            .geometry
            .bodies()
            .at(entity)
            .iter()
            .map(|&body| problem.geometry.region_of(body as usize));
        regions.map(|region| wavelengths[region]).fold(f64::INFINITY, f64::min)
    });
    let (mut links, mut spans) = (Vec::new(), vec![0.0f64; layout.owned()]);
    for (ends, entity) in low.space().ends().iter().zip(low.space().edges.spread(|entity| entity)) {
        let ends @ [tail, head] = ends.map(|node| node as usize);
        // The edge must lie in the same entity too, or it could join two conductors across a gap.
        if ends.iter().all(|&end| end < layout.owned() && !is_alone[end] && entities[end] == entity)
        {
            let radians = TAU * distance(positions[tail], positions[head]) / shortest_wave[tail];
            ends.iter().for_each(|&end| spans[end] = spans[end].max(radians));
            links.push(ends);
        }
    }
    let mut numbers: Vec<u64> =
        clusters(&links, spans, most).into_iter().map(|vertex| layout.global(vertex)).collect();
    numbers.resize(layout.len(), 0);
    layout.update_ghosts(&mut numbers);
    numbers
}

/// Bundles the Whitney functions that join two clusters, except those on a wall and those for which
/// `is_single` is true. `is_single` and the result both use an edge's index in the whole space.
/// `cluster_of` comes from [`vertex_clusters`]. Collective.
pub(crate) fn bundles(
    system: &System<'_>,
    low: &WhitneySpace,
    cluster_of: &[u64],
    is_single: impl Fn(usize) -> bool,
) -> Bundles {
    let between_clusters = || {
        let edges =
            low.places(Form::Edge).iter().map(|&edge| edge as usize).zip(low.space().ends());
        let edges = edges.filter(|&(edge, _)| !system.discrete.on_wall[edge] && !is_single(edge));
        edges
            .map(|(edge, ends)| (edge, ends.map(|node| cluster_of[node as usize])))
            .filter(|(_, [tail, head])| tail != head)
    };
    let ascending = |[tail, head]: [u64; 2]| [tail.min(head), tail.max(head)];
    let distinct = |mut pairs: Vec<[u64; 2]>| {
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    };
    let own = distinct(between_clusters().map(|(_, ends)| ascending(ends)).collect());
    let pairs = distinct(system.space().comm().all_gather(&own));
    let member = |(edge, ends): (usize, [u64; 2])| Member {
        edge,
        bundle: pairs.partition_point(|pair| *pair < ascending(ends)),
        sign: if ends[0] < ends[1] { 1.0 } else { -1.0 },
    };
    Bundles::new(between_clusters().map(member).collect(), pairs.len())
}
