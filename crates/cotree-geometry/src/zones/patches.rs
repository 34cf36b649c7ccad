//! Cuts patches at the planes of zones.
//!
//! A patch can only be cut where one of its parameters is constant, and the cut then runs through
//! its whole direction class.

use std::array::from_fn;
use std::collections::BTreeMap;

use super::found::Held;
use super::zone::Fitted;
use crate::error::Result;
use crate::slots::INTERIOR_SLOT;
use crate::vector::{bounds, dot, largest, norm};
use crate::{Geometry, Mesh, Patch, Point};

/// A curved conductor is cut near a zone's planes only if that takes at most this many cuts. A wire
/// of spline patches takes two; a mesh of many small patches would be cut to shreds.
const MOST_ROUGH_CUTS: usize = 4;

/// A parameter of a direction class, and how far another may lie from it and be the same.
#[derive(Clone, Copy)]
struct Cut {
    class: usize,
    at: f64,
    slack: f64,
}

pub(super) fn cut(
    geometry: &Geometry,
    zones: &[Fitted],
) -> Result<(Geometry, Option<Mesh>, Vec<Held>)> {
    let topology = geometry.topology();
    let mut cuts: Vec<Cut> = zones.iter().flat_map(|zone| cuts_of(geometry, zone)).collect();
    let twisted = cuts.iter().filter(|cut| topology.is_twisted(cut.class));
    cuts.extend(twisted.map(|&cut| Cut { at: 1.0 - cut.at, ..cut }).collect::<Vec<_>>());
    cuts.sort_by(|a, b| a.class.cmp(&b.class).then(a.at.total_cmp(&b.at)));
    cuts.dedup_by(|b, a| a.class == b.class && b.at - a.at <= 2.0 * a.slack.max(b.slack));
    let geometry = if cuts.is_empty() { geometry.clone() } else { cut_at(geometry, &cuts)? };
    let held = zones.iter().map(|zone| held(&geometry, zone)).collect();
    Ok((geometry, None, held))
}

fn near<'a>(geometry: &'a Geometry, zone: &'a Fitted) -> impl Iterator<Item = (usize, &'a Patch)> {
    geometry.patches().iter().enumerate().filter(|(_, patch)| zone.touches(patch.bounding_box()))
}

fn cuts_of(geometry: &Geometry, zone: &Fitted) -> Vec<Cut> {
    let (mut exact, mut rough) = (Vec::new(), BTreeMap::new());
    for (index, patch) in near(geometry, zone) {
        let [low, high] = patch.bounding_box();
        let metal = zone.metal.filter(|metal| metal.regions[geometry.region_of(index)]);
        for (plane, (axis, level)) in zone.planes().into_iter().enumerate() {
            let slack = zone.slack[axis];
            if level <= low[axis] + slack || level >= high[axis] - slack {
                continue;
            }
            let all = (0..3).flat_map(|d| {
                crossings(patch, d, (axis, level), slack).into_iter().map(move |t| (d, t))
            });
            for (d, t) in all {
                let (class, against) = geometry.topology().direction_class(index, d);
                let (point, tangents) = patch.map(on_middle_line(d, t));
                let at = if against { 1.0 - t } else { t };
                let cut = Cut { class, at, slack: slack / norm(tangents[d]) };
                let section = section(patch, d, t);
                let runs_along = |direction: Point| {
                    dot(direction, tangents[d]).abs() > 0.7 * norm(direction) * norm(tangents[d])
                };
                if section.iter().all(|corner| (corner[axis] - level).abs() <= slack) {
                    exact.extend(zone.touches(section).then_some(cut));
                } else if metal.is_some_and(|metal| runs_along(metal.direction))
                    && zone.holds([point; 2])
                    && tangents[d][axis].abs() >= largest(tangents[d].map(f64::abs))
                    && patch.lengths()[d] > 2.0 * zone.size()[axis]
                {
                    rough.entry((class, plane)).or_insert(cut);
                }
            }
        }
    }
    if rough.len() <= MOST_ROUGH_CUTS {
        // A straight core may have been cut exactly where the curved patches round it were not.
        rough.retain(|&(class, _), _| exact.iter().all(|cut: &Cut| cut.class != class));
        exact.extend(rough.into_values());
    }
    exact
}

fn on_middle_line(direction: usize, t: f64) -> [f64; 3] {
    from_fn(|d| if d == direction { t } else { 0.5 })
}

/// The parameters at which a patch's middle line along `direction` crosses a plane, but for its ends.
fn crossings(patch: &Patch, direction: usize, (axis, level): (usize, f64), slack: f64) -> Vec<f64> {
    let height = |t: f64| patch.map(on_middle_line(direction, t)).0[axis] - level;
    let samples = patch.samples(direction, if patch.is_trilinear() { 1 } else { 8 });
    let clear: Vec<f64> = samples.into_iter().filter(|&t| height(t).abs() > slack).collect();
    let crossing = |span: &[f64]| {
        let (mut from, mut to, is_above) = (span[0], span[1], height(span[0]) > 0.0);
        if is_above == (height(to) > 0.0) {
            return None;
        }
        // A cut beside a knot would leave a sliver of a span.
        let mut knots = patch.knots()[direction].breaks().into_iter();
        knots.find(|&t| from < t && t < to && height(t).abs() <= slack).or_else(|| {
            for _ in 0..60 {
                let middle = 0.5 * (from + to);
                *(if (height(middle) > 0.0) == is_above { &mut from } else { &mut to }) = middle;
            }
            Some(from)
        })
    };
    clear.windows(2).filter_map(crossing).collect()
}

/// The box round the surface on which the parameter along `direction` is `t`.
fn section(patch: &Patch, direction: usize, t: f64) -> [Point; 2] {
    let parts = if patch.is_trilinear() { 1 } else { 4 };
    let u: [_; 3] = from_fn(|d| if d == direction { vec![t] } else { patch.samples(d, parts) });
    bounds(patch.map_grid([&u[0], &u[1], &u[2]]).into_iter().map(|(point, _)| point))
}

/// `cuts` ascend by class and then by parameter.
fn cut_at(geometry: &Geometry, cuts: &[Cut]) -> Result<Geometry> {
    let ends = |patch: usize, d: usize| {
        let (class, against) = geometry.topology().direction_class(patch, d);
        let from = &cuts[cuts.partition_point(|cut| cut.class < class)..];
        let own = from.iter().take_while(|cut| cut.class == class);
        let mut ends: Vec<f64> =
            own.map(|cut| if against { 1.0 - cut.at } else { cut.at }).chain([0.0, 1.0]).collect();
        ends.sort_by(f64::total_cmp);
        ends
    };
    let ends = (0..geometry.patches().len()).map(|patch| from_fn(|d| ends(patch, d)));
    Ok(geometry.cut_patches(&ends.collect::<Vec<_>>())?.0)
}

fn held(geometry: &Geometry, zone: &Fitted) -> Held {
    let (all, mut held) = (geometry.bodies(), Held::default());
    for (patch, _) in near(geometry, zone) {
        held.is_touched = true;
        let Some(axis) = zone.flat_axis() else {
            let points = geometry.outline(patch, INTERIOR_SLOT);
            let is_held = match zone.metal {
                Some(metal) => zone.slices(metal, geometry.region_of(patch), &points),
                None => zone.holds(bounds(points)),
            };
            held.bodies.extend(is_held.then_some(patch));
            continue;
        };
        for face in all.faces(patch) {
            let own = all.face_bounds(face);
            let slots = face.slots().into_iter().skip(1).step_by(2);
            let edges = slots.map(|slot| geometry.topology().placement(patch, slot).entity);
            if zone.holds(own) && all.neighbour(face).is_none_or(|other| face < other) {
                held.faces.push(face);
                held.edges.extend(edges.map(|edge| (edge, all.entity_bounds(edge))));
            } else if all.is_outer(face) && own[1][axis] - own[0][axis] > 2.0 * zone.slack[axis] {
                held.wall_edges.extend(edges);
            }
        }
    }
    held
}
