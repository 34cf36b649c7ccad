//! Replaces each array of small vias by one block of the same resistance.
//!
//! The block's conductivity is the vias', times the share of its area that they cover. It stays
//! inside one overlap of the metal above with the metal below, so it joins just what they joined.

use petgraph::unionfind::UnionFind;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::stackup::Kind;
use crate::error::Result;
use crate::model::{Layer, Layout, Material, Shape};
use crate::plane::{Bounds, Polygon, convex_hull, intersection};

/// Vias are of one array if the gap between them is at most this many times their size. A larger
/// number saves cells where vias are sparse, but spreads their current over more of the metal.
const LARGEST_GAP: f64 = 3.0;
/// An array that spans this share of the metals' overlap takes all of it, which leaves no thin rim
/// to mesh. A smaller share saves more cells, but shortens the current's way in the metal.
const WHOLE_OVERLAP: f64 = 0.5;

pub(super) fn merge(layout: &mut Layout, kinds: &[Kind]) -> Result<()> {
    let tolerance = layout.fine_tolerance();
    let (mut merged_vias, mut blocks) = (0, Vec::new());
    for layer in (0..kinds.len()).filter(|&layer| kinds[layer] == Kind::Via) {
        let vias = layout.painted(layer, tolerance);
        if vias.len() < 2 {
            continue;
        }
        let metal_at = |z: f64| {
            let slack = 1e-6 * (layout.layers[layer].z[1] - layout.layers[layer].z[0]);
            let touches = |&other: &usize| {
                let [bottom, top] = layout.layers[other].z;
                kinds[other] == Kind::Metal && (bottom - slack..=top + slack).contains(&z)
            };
            (0..kinds.len())
                .filter(touches)
                .flat_map(|other| layout.painted(other, tolerance))
                .collect::<Vec<_>>()
        };
        let [below, above] = layout.layers[layer].z.map(metal_at);
        let overlaps = intersection(&below, &above);
        let mut own = Vec::new();
        for (overlap, members) in arrays(&vias, &overlaps) {
            let members: Vec<_> = members.into_iter().map(|via| vias[via].clone()).collect();
            match overlap
                .filter(|_| members.len() > 1)
                .and_then(|at| block(&members, &overlaps[at]))
            {
                Some((polygons, share)) => {
                    merged_vias += members.len();
                    blocks.push((layer, polygons, share));
                }
                None => own.extend(members.iter().map(|via| Shape::new(layer, via.figure()))),
            }
        }
        let first = layout.shapes.iter().position(|shape| shape.layer == layer).unwrap_or(0);
        layout.shapes.retain(|shape| shape.layer != layer);
        layout.shapes.splice(first..first, own);
    }
    if !blocks.is_empty() {
        let count = blocks.len();
        layout.notes.push(format!(
            "{merged_vias} vias are merged into blocks of the same resistance, {count} in all"
        ));
    }
    let mut shapes = Vec::new();
    for (layer, polygons, share) in blocks {
        let layer = diluted(layout, layer, share)?;
        shapes.extend(polygons.iter().map(|polygon| Shape::new(layer, polygon.figure())));
    }
    let first_metal =
        layout.shapes.iter().position(|shape| kinds[shape.layer] == Kind::Metal).unwrap_or(0);
    layout.shapes.splice(first_metal..first_metal, shapes);
    Ok(())
}

/// The groups of vias that are near each other, each with the overlap that it lies in.
fn arrays(vias: &[Polygon], overlaps: &[Polygon]) -> Vec<(Option<usize>, Vec<usize>)> {
    let overlap_bounds: Vec<Bounds> = overlaps.iter().map(Polygon::bounds).collect();
    let overlap_of = |via: &Polygon| {
        let point = via.inner_point();
        (0..overlaps.len()).find(|&at| overlap_bounds[at].holds(point) && overlaps[at].holds(point))
    };
    let homes: Vec<_> = vias.iter().map(overlap_of).collect();
    let reach = |via: &Polygon| {
        let bounds = via.bounds();
        let width = (bounds.max[0] - bounds.min[0]).min(bounds.max[1] - bounds.min[1]);
        let Bounds { min, max } = bounds.grown(LARGEST_GAP * width / 2.0);
        Rectangle::from_corners(min, max)
    };
    let reaches = vias.iter().enumerate().map(|(index, via)| GeomWithData::new(reach(via), index));
    let tree = RTree::bulk_load(reaches.collect());
    let mut sets = UnionFind::<usize>::new(vias.len());
    for (first, second) in tree.intersection_candidates_with_other_tree(&tree) {
        if homes[first.data] == homes[second.data] {
            sets.union(first.data, second.data);
        }
    }
    let mut order: Vec<usize> = (0..vias.len()).collect();
    let roots = sets.into_labeling();
    order.sort_by_key(|&via| roots[via]);
    order
        .chunk_by(|&a, &b| roots[a] == roots[b])
        .map(|group| (homes[group[0]], group.to_vec()))
        .collect()
}

/// The block that stands for some vias, and the share of it that they cover.
fn block(vias: &[Polygon], overlap: &Polygon) -> Option<(Vec<Polygon>, f64)> {
    let area = |polygons: &[Polygon]| polygons.iter().map(Polygon::area).sum::<f64>();
    let overlap = std::slice::from_ref(overlap);
    let hull = convex_hull(vias.iter().flat_map(|via| via.rings[0].iter().copied()).collect());
    let mut block = intersection(&[Polygon { rings: vec![hull] }], overlap);
    if area(&block) > WHOLE_OVERLAP * area(overlap) {
        block = overlap.to_vec();
    }
    let share = area(vias) / area(&block);
    (share < 1.0).then_some((block, share))
}

/// The layer for blocks whose vias cover this share. The share is rounded to three digits, so that
/// arrays that are alike have one region.
fn diluted(layout: &mut Layout, layer: usize, share: f64) -> Result<usize> {
    let percent: f64 = format!("{:.2e}", 100.0 * share).parse().expect("it is a number");
    let Layer { name, z, region, .. } = layout.layers[layer].clone();
    let own = format!("{region} at {percent} %");
    if layout.materials.iter().all(|material| material.name != own) {
        let solid = layout.materials.iter().find(|material| material.name == region);
        let conductivity = solid.map_or(0.0, |solid| solid.conductivity) * percent / 100.0;
        let material = Material::new(&own, conductivity, 1.0);
        layout.materials.push(Material { diluted: Some((region, percent / 100.0)), ..material });
    }
    layout.set_layer(Layer::new(format!("{name} at {percent} %"), z, own))
}
