//! The element sizes that the physics asks for along each direction class of patches.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::corners::{Corner, Wedge, corner};
use super::hints::{Coil, Hints};
use crate::slots::{interior_directions, place_of};
use crate::vector::{bounds, grid, largest, norm, smallest};
use crate::{Face, Geometry, Patch};

/// The size grows by this much for each unit of distance, which makes each element four times the
/// one before. Slower growth is more accurate, and fills the far air with elements.
pub(super) const SLOPE: f64 = 1.386;
/// The size at a skin, in skin depths. It makes the first layer about one skin depth thick. A
/// smaller one would add layers to skins that carry no current.
const AT_SKIN: f64 = 0.5;
/// Down to the first number of skin depths, the size is at most the second. Smooth splines cannot follow
/// the current's decay on layers that grow quickly, and at a high degree the estimate misses that.
const IN_SKIN: [f64; 2] = [3.0, 1.0];
/// A patch that is not aligned with the axes is held against a winding in this many slabs.
const SLABS: usize = 8;

/// The wanted size along one direction class, in its parameter. It is the least that any of some
/// intervals asks for: its own size, plus [`SLOPE`] times the distance from it.
#[derive(Clone, Default)]
pub(super) struct Sizes {
    /// Each interval's size, by the bits of its ends.
    intervals: BTreeMap<[u64; 2], f64>,
    /// Where a winding's current density jumps, each with the size of its elements there.
    pub(super) planes: Vec<(f64, f64)>,
}

impl Sizes {
    fn ask(&mut self, [a, b]: [f64; 2], size: f64) {
        let known = self.intervals.entry([a.min(b), a.max(b)].map(f64::to_bits)).or_insert(size);
        *known = known.min(size);
    }

    pub(super) fn at(&self, t: f64) -> f64 {
        let asked = self.intervals.iter().map(|(ends, size)| {
            let [from, to] = ends.map(f64::from_bits);
            size + SLOPE * (from - t).max(t - to).max(0.0)
        });
        // Any size far above the whole length means the same.
        smallest(asked).min(1e3)
    }

    /// Points from `from` to `to`, each with the number of elements before it, if all sizes are
    /// raised by `floor`. The numbers are not whole.
    pub(super) fn counts(&self, [from, to]: [f64; 2], floor: f64) -> Vec<(f64, f64)> {
        let (mut table, mut ends) = (vec![(from, 0.0)], vec![to]);
        while let Some(&end) = ends.last() {
            let (start, count) = table[table.len() - 1];
            let middle = start.midpoint(end);
            let size = self.at(middle) + floor;
            if end - start > (0.05 * size).max(1e-12) {
                ends.push(middle);
            } else {
                table.push((end, count + (end - start) / size));
                ends.pop();
            }
        }
        table
    }
}

/// The points that cut a table of [`Sizes::counts`] into `pieces` with equal counts.
pub(super) fn cuts(table: &[(f64, f64)], pieces: usize) -> impl Iterator<Item = f64> {
    (1..pieces).map(move |piece| {
        let wanted = table[table.len() - 1].1 * piece as f64 / pieces as f64;
        let after = table.partition_point(|&(_, count)| count < wanted);
        let [(start, before), (end, count)] = [table[after - 1], table[after]];
        start + (end - start) * (wanted - before) / (count - before)
    })
}

/// The sizes of each direction class. `at_corner` gives the size at a corner, if it wants any, from
/// the least extent across it of the patches there, and from their least skin depth.
pub(super) fn sizes(
    geometry: &Geometry,
    hints: &Hints,
    degree: usize,
    at_corner: impl Fn(Corner, f64, f64) -> Option<f64>,
) -> Vec<Sizes> {
    type Visit<'a> = dyn Fn(&mut Sizes, &dyn Fn(f64) -> f64) + 'a;
    let topology = geometry.topology();
    let mut classes = vec![Sizes::default(); topology.direction_class_count()];
    // Calls `visit` with the direction's class, and with the map from the patch's parameter to the
    // class's. A direction of a twisted class runs both ways along it.
    let mut along = |patch: usize, d: usize, visit: &Visit<'_>| {
        let (class, against) = topology.direction_class(patch, d);
        for against in [against, !against].into_iter().take(1 + topology.is_twisted(class) as usize)
        {
            visit(&mut classes[class], &|t| if against { 1.0 - t } else { t });
        }
    };

    let mut starts = corner_faces(geometry, hints, at_corner);
    let skins = geometry.faces().filter(|&face| hints.has_skin(geometry, face));
    starts.extend(skins.map(|face| (face, AT_SKIN * hints.bodies[face.patch].skin_depth)));
    for face in geometry.faces().filter(|&face| hints.has_skin(geometry, face)) {
        let speed = speed(&geometry.patches()[face.patch], face.side / 2).0;
        let [depth, size] =
            IN_SKIN.map(|depths| depths * hints.bodies[face.patch].skin_depth / speed);
        let ends = [0.0, depth.min(1.0)].map(|t| if face.side % 2 == 0 { t } else { 1.0 - t });
        along(face.patch, face.side / 2, &|sizes, place| sizes.ask(ends.map(place), size));
    }
    for (face, size) in spread(geometry, starts) {
        let end = (face.side % 2) as f64;
        along(face.patch, face.side / 2, &|sizes, place| sizes.ask([place(end); 2], size));
    }
    for (at, patch) in geometry.patches().iter().enumerate() {
        let longest = hints.bodies[at].longest_element(degree);
        for d in 0..3 {
            let speed = speed(patch, d).0;
            let mut asked = vec![([0.0, 1.0], longest)];
            for coil in &hints.coils {
                let planes = near_coil(patch, d, coil, &mut asked);
                let size = coil.thickness / speed;
                along(at, d, &|sizes, place| {
                    sizes.planes.extend(planes.iter().map(|&t| (place(t), size)))
                });
            }
            for (ends, size) in asked.into_iter().filter(|(_, size)| size.is_finite()) {
                along(at, d, &|sizes, place| sizes.ask(ends.map(place), size / speed));
            }
        }
    }
    classes
}

/// The most metres that a patch covers per unit of a parameter, and its extent along it.
fn speed(patch: &Patch, direction: usize) -> (f64, f64) {
    let cuts = patch.samples(direction, if patch.is_trilinear() { 1 } else { 8 });
    let extents = patch.extents(direction, &cuts);
    let speeds = extents.iter().zip(cuts.windows(2)).map(|(l, ends)| l / (ends[1] - ends[0]));
    (largest(speeds), extents.iter().sum())
}

/// Each face that meets a corner, with the size there in metres.
fn corner_faces(
    geometry: &Geometry,
    hints: &Hints,
    at_corner: impl Fn(Corner, f64, f64) -> Option<f64>,
) -> Vec<(Face, f64)> {
    let (topology, patches) = (geometry.topology(), geometry.patches());
    let lengths: Vec<[f64; 3]> = patches.iter().map(Patch::lengths).collect();
    let edge_slots: Vec<usize> =
        (0..27).filter(|&slot| interior_directions(slot).count() == 1).collect();
    let mut found = Vec::new();
    let is_edge = |&entity: &usize| edge_slots.contains(&topology.home(entity).1);
    for entity in (0..topology.entity_count()).filter(is_edge) {
        let mut wedges = Vec::new();
        for patch in topology.patches_at(entity).iter().map(|&patch| patch as usize) {
            let is_here = |&&slot: &&usize| topology.placement(patch, slot).entity == entity;
            wedges.extend(edge_slots.iter().filter(is_here).map(|&slot| {
                let place = place_of(slot);
                let tangents = patches[patch].map(place.map(|i| i as f64 / 2.0)).1;
                let d = interior_directions(slot).next().expect("an edge has a direction");
                let [a, b] = [(d + 1) % 3, (d + 2) % 3];
                let inward = |d: usize| tangents[d].map(|x| x * (1.0 - place[d] as f64));
                let faces = [b, a].map(|d| Some(Face { patch, side: 2 * d + place[d] / 2 }));
                Wedge { body: patch, along: tangents[d], arms: [a, b].map(inward), faces }
            }));
        }
        let Some(corner) = corner(geometry, hints, &wedges) else { continue };
        let faces = || wedges.iter().flat_map(|wedge| wedge.faces).flatten();
        let across = smallest(faces().map(|face| lengths[face.patch][face.side / 2]));
        let skin_depth = smallest(faces().map(|face| hints.bodies[face.patch].skin_depth));
        if let Some(size) = at_corner(corner, across, skin_depth) {
            found.extend(faces().map(|face| (face, size)));
        }
    }
    found
}

/// Carries the sizes at faces on through the patches behind them, and gives them in units of each
/// patch's parameter.
fn spread(geometry: &Geometry, starts: Vec<(Face, f64)>) -> BTreeMap<Face, f64> {
    // The smallest size goes first. The heap needs whole numbers, and floats that are not negative
    // sort as their bits do.
    let mut waiting: BinaryHeap<_> =
        starts.into_iter().map(|(face, size)| Reverse((size.to_bits(), face))).collect();
    let mut reached = BTreeMap::new();
    while let Some(Reverse((bits, face))) = waiting.pop() {
        if reached.contains_key(&face) {
            continue;
        }
        let (size, (speed, extent)) =
            (f64::from_bits(bits), speed(&geometry.patches()[face.patch], face.side / 2));
        reached.insert(face, size / speed);
        let next = geometry.topology().neighbour(Face { side: face.side ^ 1, ..face });
        waiting.extend(next.map(|next| Reverse(((size + SLOPE * extent).to_bits(), next))));
    }
    reached
}

/// Adds the intervals along a patch's direction that a winding asks for, with their sizes in metres.
/// Returns the parameters of the winding's planes, if they cross the patch at right angles to it.
fn near_coil(patch: &Patch, d: usize, coil: &Coil, asked: &mut Vec<([f64; 2], f64)>) -> Vec<f64> {
    let size = |gap: f64| coil.element_size() + SLOPE * gap;
    let (middle, tangents) = patch.map([0.5; 3]);
    let is_along = |&x: &usize| tangents[d][x].abs() >= (1.0 - 1e-9) * norm(tangents[d]);
    if let Some(x) = (0..3).find(is_along).filter(|_| patch.extruded()[d]) {
        let parameter = |plane: f64| 0.5 + (plane - middle[x]) / tangents[d][x];
        let gap = coil.gap(patch.bounding_box());
        asked.push((coil.bounds.map(|corner| parameter(corner[x]).clamp(0.0, 1.0)), size(gap)));
        let planes = coil.planes[x].iter().filter(|_| gap == 0.0);
        return planes.map(|&plane| parameter(plane)).filter(|t| (0.0..1.0).contains(t)).collect();
    }
    for slab in 0..SLABS {
        let ends = [slab, slab + 1].map(|end| end as f64 / SLABS as f64);
        let mut counts = [5; 3];
        counts[d] = 2;
        let point = |index: [usize; 3]| {
            patch
                .map([0, 1, 2].map(|e| if e == d { ends[index[e]] } else { index[e] as f64 / 4.0 }))
        };
        // The winding may be much smaller than the slab, so this asks for no more than a few
        // elements in it, and leaves the rest to the passes.
        let least = speed(patch, d).1 / (2 * SLABS) as f64;
        asked.push((ends, size(coil.gap(bounds(grid(counts).map(|at| point(at).0)))).max(least)));
    }
    Vec::new()
}
