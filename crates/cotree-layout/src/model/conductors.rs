//! Finds the connected bodies of metal.
//!
//! The layout is cut at the bottom and the top of every layer. Between two cuts the metal is a set
//! of polygons, and two polygons of neighbouring slices are joined where they overlap.

use petgraph::unionfind::UnionFind;

use super::layout::{Layout, Pad};
use super::painting::{covered, paint};
use crate::plane::{Bounds, Point, Polygon, intersection};

/// Heights that differ by less than this share of the stack's are the same but for rounding.
const SAME_HEIGHT: f64 = 1e-9;

/// A connected body of metal.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Conductor {
    /// In m³.
    pub volume: f64,
    /// Its bottom and its top.
    pub z: [f64; 2],
    /// The rectangle round it.
    pub bounds: Bounds,
}

/// The conductors of a layout, and where each lies.
#[derive(Clone, Debug)]
pub struct Conductors {
    /// The conductors, the largest first.
    pub list: Vec<Conductor>,
    /// The regions that count as metal.
    pub(crate) metals: Vec<String>,
    slices: Vec<Slice>,
    tolerance: f64,
}

#[derive(Clone, Debug)]
struct Slice {
    z: [f64; 2],
    polygons: Vec<Polygon>,
    bounds: Vec<Bounds>,
    /// For each polygon, its index among those of all slices, and in the end its conductor.
    owners: Vec<usize>,
}

impl Slice {
    fn middle_is_in(&self, z: [f64; 2]) -> bool {
        (z[0]..z[1]).contains(&((self.z[0] + self.z[1]) / 2.0))
    }

    /// The distance and the owner of the polygon that is nearest to a point, within `reach`.
    fn nearest(&self, point: Point, reach: f64) -> Option<(f64, usize)> {
        (0..self.polygons.len())
            .filter(|&i| self.bounds[i].grown(reach).holds(point))
            .map(|i| (self.polygons[i].distance(point), self.owners[i]))
            .filter(|&(distance, _)| distance <= reach)
            .min_by(|a, b| a.0.total_cmp(&b.0))
    }
}

impl Conductors {
    /// Finds them. `is_metal` says whether a region, given by its name, counts as metal.
    pub fn of(layout: &Layout, is_metal: &dyn Fn(&str) -> bool) -> Self {
        let tolerance = layout.fine_tolerance();
        let mut slices = slices(layout, is_metal, tolerance);
        let count = slices.iter().map(|slice| slice.polygons.len()).sum();
        let mut sets = UnionFind::<usize>::new(count);
        for pair in slices.windows(2) {
            for overlap in intersection(&pair[0].polygons, &pair[1].polygons) {
                let point = overlap.inner_point();
                if let [Some(a), Some(b)] = [0, 1].map(|i| pair[i].nearest(point, tolerance)) {
                    sets.union(a.1, b.1);
                }
            }
        }

        let z = [f64::INFINITY, f64::NEG_INFINITY];
        let mut bodies = vec![Conductor { volume: 0.0, z, bounds: Bounds::of([]) }; count];
        for slice in &slices {
            for (polygon, &owner) in slice.polygons.iter().zip(&slice.owners) {
                let body = &mut bodies[sets.find_mut(owner)];
                body.volume += polygon.area() * (slice.z[1] - slice.z[0]);
                body.z = [body.z[0].min(slice.z[0]), body.z[1].max(slice.z[1])];
                body.bounds = body.bounds.with(polygon.bounds());
            }
        }
        let mut roots: Vec<usize> = (0..count).filter(|&i| sets.find(i) == i).collect();
        roots.sort_by(|&a, &b| bodies[b].volume.total_cmp(&bodies[a].volume));
        let mut rank = vec![0; count];
        roots.iter().enumerate().for_each(|(place, &root)| rank[root] = place);
        for owner in slices.iter_mut().flat_map(|slice| &mut slice.owners) {
            *owner = rank[sets.find_mut(*owner)];
        }
        let list = roots.iter().map(|&root| bodies[root].clone()).collect();
        let metals = layout
            .regions()
            .into_iter()
            .filter(|region| is_metal(region))
            .map(str::to_owned)
            .collect();
        Self { list, metals, slices, tolerance }
    }

    /// The conductor that is nearest to a point between two heights, if one is within `reach`.
    pub fn near(&self, point: Point, z: [f64; 2], reach: f64) -> Option<usize> {
        (self.slices.iter().filter(|slice| slice.middle_is_in(z)))
            .filter_map(|slice| slice.nearest(point, reach + 2.0 * self.tolerance))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, conductor)| conductor)
    }

    /// The conductor that a pad of the layout lies on.
    pub fn of_pad(&self, layout: &Layout, pad: &Pad) -> Option<usize> {
        // The middle of a pad may be drilled away.
        let reach = pad.bounds().size() / 2.0;
        pad.layers.iter().find_map(|&layer| self.near(pad.at, layout.layers[layer].z, reach))
    }
}

fn slices(layout: &Layout, is_metal: &dyn Fn(&str) -> bool, tolerance: f64) -> Vec<Slice> {
    let used = layout.layers.iter().zip(layout.used_layers()).filter(|(_, is_used)| *is_used);
    let mut heights: Vec<f64> = used.flat_map(|(layer, _)| layer.z).collect();
    heights.sort_by(f64::total_cmp);
    let span = heights.last().zip(heights.first()).map_or(0.0, |(top, bottom)| top - bottom);
    heights.dedup_by(|next, kept| *next - *kept <= SAME_HEIGHT * span);

    let slab = layout.slab_polygons(tolerance);
    let mut count = 0;
    let slice = |pair: &[f64]| {
        let holds = |z: [f64; 2]| (z[0]..z[1]).contains(&((pair[0] + pair[1]) / 2.0));
        let slabs = layout.layers.iter().filter(|layer| layer.fill && holds(layer.z));
        let mut strokes: Vec<_> = slabs.map(|l| (slab.clone(), !is_metal(&l.region))).collect();
        let shapes: Vec<_> =
            layout.shapes.iter().filter(|shape| holds(layout.layers[shape.layer].z)).collect();
        for run in shapes.chunk_by(|a, b| a.layer == b.layer) {
            let erases = !is_metal(&layout.layers[run[0].layer].region);
            strokes.push((covered(run.iter().copied(), tolerance), erases));
        }
        let vias = || layout.vias.iter().filter(|via| holds(via.z(layout)));
        let walls = vias().map(|via| (via.figures().0.polygons(tolerance), !is_metal(&via.region)));
        let bores = vias().filter_map(|via| Some((via.figures().1?.polygons(tolerance), true)));
        let polygons = paint(strokes.into_iter().chain(walls).chain(bores));
        count += polygons.len();
        Slice {
            z: [pair[0], pair[1]],
            bounds: polygons.iter().map(Polygon::bounds).collect(),
            owners: (count - polygons.len()..count).collect(),
            polygons,
        }
    };
    heights.windows(2).map(slice).collect()
}
