//! Thins the coarse problem of a model of many patches, whose factorisation would otherwise grow
//! as their square.
//!
//! That cost lies in the *separators*, the surfaces between subdomains of some hundred patches.
//! Their vertices are gathered in clusters, within one material. An edge inside a cluster gets no
//! unknown, and the *bundle* of edges between two clusters shares one. What remains is a subspace
//! that holds the gradient of every potential that is constant on the clusters.

use std::collections::HashMap;
use std::f64::consts::TAU;

use cotree_fem::partition;
use cotree_geometry::Topology;

use crate::model::checked::Model;
use crate::precondition::clusters::{CLUSTER_RADIANS, clusters};

/// A subdomain has this many times the cube root of all patches. The factorisations within the
/// subdomains and between them then both grow as the power 4/3.
const SUBDOMAIN_PATCHES_A_ROOT: f64 = 30.0;
/// The clusters on one face of a subdomain, if it were a cube. More clusters save iterations, and the
/// cost of the factorisation grows as their cube. `scripts/benchmark.py patches` shows both.
const CLUSTERS_A_FACE: f64 = 8.0;
/// The edges of the patch complex that lie on separators, off the walls.
#[derive(Default)]
pub(crate) struct Separators {
    /// By entity: its bundle, or none inside a cluster.
    pub(crate) edges: HashMap<usize, Option<usize>>,
    /// By entity, for the vertices of those edges. A bundle runs toward the higher cluster.
    pub(crate) cluster_of: Vec<usize>,
    pub(crate) bundles: usize,
}

/// An edge of the patch complex.
struct Edge {
    entity: usize,
    ends: [usize; 2],
    /// A patch that has it, and the direction in which it runs there.
    home: (usize, usize),
}

fn edges(topology: &Topology) -> impl Iterator<Item = Edge> {
    (0..topology.entity_count()).filter_map(|entity| {
        let (patch, slot) = topology.home(entity);
        let mut along = [1, 3, 9].into_iter().enumerate().filter(|(_, step)| slot / step % 3 == 1);
        let (direction, step) = along.next().filter(|_| along.next().is_none())?;
        let ends = [slot - step, slot + step].map(|end| topology.placement(patch, end).entity);
        Some(Edge { entity, ends, home: (patch, direction) })
    })
}

pub(crate) fn subdomain_patches(model: &Model) -> f64 {
    SUBDOMAIN_PATCHES_A_ROOT * libm::cbrt(model.problem().geometry.patches().len() as f64)
}

fn cluster_vertices(model: &Model) -> f64 {
    libm::pow(subdomain_patches(model), 2.0 / 3.0) / CLUSTERS_A_FACE
}

/// Whether the clusters must be smaller for the waves, where edges are this many radians long.
pub(crate) fn waves_matter(model: &Model, radians: f64) -> bool {
    cluster_vertices(model) * radians > CLUSTER_RADIANS
}

impl Separators {
    /// With clusters that resolve the waves at `hertz`. All ranks find the same.
    pub(crate) fn new(model: &Model, hertz: f64) -> Self {
        let problem = model.problem();
        let (geometry, topology) = (&problem.geometry, problem.geometry.topology());
        let subdomains = (geometry.patches().len() as f64 / subdomain_patches(model)).ceil();
        let subdomain_of = partition(geometry, &problem.mesh, subdomains as usize);
        let distinct = |entity: usize, of: &dyn Fn(usize) -> usize| {
            let mut values: Vec<_> =
                topology.patches_at(entity).iter().map(|&patch| of(patch as usize)).collect();
            values.sort_unstable();
            values.dedup();
            values
        };
        let subdomains = |entity| distinct(entity, &|patch| subdomain_of[patch] as usize);
        let regions = |entity| distinct(entity, &|patch| geometry.region_of(patch));
        let is_inner = |entity: usize| model.boundary.piece_of[entity].is_none();
        let on_separators: Vec<Edge> = edges(topology)
            .filter(|edge| is_inner(edge.entity) && subdomains(edge.entity).len() > 1)
            .collect();

        let kind = |entity| (is_inner(entity), subdomains(entity), regions(entity));
        let (mut links, mut spans) = (Vec::new(), vec![0.0f64; topology.entity_count()]);
        for &Edge { entity, ends, home: (patch, direction) } in &on_separators {
            if ends.iter().all(|&end| kind(end) == kind(entity)) {
                let wavelength = (regions(entity).into_iter())
                    .map(|region| problem.wavelength(region, hertz))
                    .fold(f64::INFINITY, f64::min);
                let radians = TAU * geometry.patches()[patch].lengths()[direction] / wavelength;
                ends.iter().for_each(|&end| spans[end] = spans[end].max(radians));
                links.push(ends);
            }
        }
        let cluster_of = clusters(&links, spans, cluster_vertices(model));

        let mut numbers = HashMap::new();
        let edges = on_separators.iter().map(|edge| {
            let ([tail, head], next) = (edge.ends.map(|end| cluster_of[end]), numbers.len());
            let pair = [tail.min(head), tail.max(head)];
            (edge.entity, (tail != head).then(|| *numbers.entry(pair).or_insert(next)))
        });
        Self { edges: edges.collect(), cluster_of, bundles: numbers.len() }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use cotree_geometry::{Geometry, Mesh, MeshOptions, RegionBox};

    use super::*;
    use crate::precondition::patches::coarse::grid::CoarseGrid;
    use crate::{C64, Material, Problem};

    /// Air, in patches of one metre.
    fn block(patches: [usize; 3]) -> Model {
        let boxes = (0..3).flat_map(|d| {
            (1..=patches[d]).map(move |end| {
                let mut max = patches.map(|count| count as f64);
                max[d] = end as f64;
                RegionBox::new("air", [0.0; 3], max)
            })
        });
        let geometry = Geometry::from_boxes(&boxes.collect::<Vec<_>>()).unwrap();
        let mesh = Mesh::new(&geometry, &MeshOptions::new(1, 1)).unwrap();
        let mut problem = Problem::new(geometry, mesh, vec![Material::default()]);
        problem.charge_density = Some(Arc::new(|_, _| C64::ZERO));
        Model::new(problem).unwrap()
    }

    #[test]
    fn a_cube_of_many_patches_is_thinned_and_a_slab_is_not() {
        let (cube, slab) = (block([21; 3]), block([100, 100, 2]));
        assert_eq!(CoarseGrid::new(&cube, 50.0).thinned_for, Some(0.0));
        assert_eq!(CoarseGrid::new(&slab, 50.0).thinned_for, None);

        let quiet = Separators::new(&cube, 0.0);
        assert!(2 * quiet.bundles < quiet.edges.len());
        // A patch is then two radians long.
        let with_waves = Separators::new(&cube, CoarseGrid::new(&cube, 1e8).thinned_for.unwrap());
        assert_eq!(with_waves.bundles, with_waves.edges.len());
    }
}
