//! The starting mesh on patches, and the knots and the degree of each later pass.

use super::choice::{Changes, Finer, Goal, choose};
use super::corners::Corner;
use super::hints::Hints;
use super::sizes::{SLOPE, Sizes, cuts, sizes};
use super::{Change, Refinement};
use crate::error::Result;
use crate::mesh::counts::check_element_count;
use crate::mesh::survey::{Joint, survey};
use crate::{Geometry, Mesh, MeshOptions};

/// No element is cut into pieces thinner than this share of its patch, which rounding would spoil.
const THINNEST: f64 = 1e-8;
/// One pass cuts an element into at most this many pieces. Its error says little about more.
const MOST_PIECES: usize = 6;
/// The passes raise the degree no further. Above it the preconditioner costs more than it saves.
const HIGHEST_DEGREE: usize = 4;
/// A winding's plane gets no knot if another is within this share of the winding's thickness.
const NEAR_PLANE: f64 = 0.05;
/// The start rounds a number of elements down if it is less than this above a whole one. Each element
/// runs through the whole model, so it is not added for little.
const ROUNDED_DOWN: f64 = 0.3;
/// An unknown costs this much more time at each higher degree.
const DEGREE_COST: f64 = 1.3;

// The rest forecast what a change will gain. If they promise too much, a run takes more passes. If they
// promise too little, its last mesh is larger than it need be. The validation's `proof` shows both.

/// The share of a rough element's error that lies at its rough ends.
const ROUGH_SHARE: f64 = 0.85;
/// That share falls with this power of the size of the pieces there; 4/3 at a right angle.
const ROUGH_RATE: f64 = 1.2;
/// A smooth error falls with this power of the size for each degree; 2 on a fine mesh.
const SMOOTH_RATE: f64 = 1.5;
/// What one more degree leaves of a rough and of a smooth error.
const LEFT_BY_DEGREE: [f64; 2] = [0.55, 0.3];
/// A rough element is graded as if its singularity lay this share of it beyond its end. One cut then
/// falls at about a fifth.
const ROUGH_FLOOR: f64 = 0.06;

/// The starting mesh, with all sizes `coarsening` times the usual ones.
pub(super) fn start(
    geometry: &Geometry,
    hints: &Hints,
    degree: usize,
    coarsening: f64,
) -> Result<Refinement> {
    // The elements at a corner are about as large as the feature that has it. Whether they must be
    // smaller is left to the passes, since most corners hold little of the energy.
    let at_corner = |corner, across: f64, skin_depth: f64| {
        (corner == Corner::Strong).then(|| across.min(skin_depth))
    };
    let sizes = sizes(geometry, hints, degree, at_corner);
    let mut classes = Vec::new();
    for (sizes, joints) in sizes.iter().zip(joints(geometry, &sizes, degree)) {
        let (mut inner, mut from) = (Vec::new(), 0.0);
        for joint in joints.into_iter().chain([Joint { at: 1.0, repeats: 0 }]) {
            // This bounds the table, in which an absurd frequency would ask for countless elements.
            let floor =
                if sizes.at(f64::midpoint(from, joint.at)) < 1e-3 { 1e-3 } else { THINNEST };
            let table = sizes.counts([from, joint.at], floor);
            let pieces = (table[table.len() - 1].1 / coarsening - ROUNDED_DOWN).ceil();
            check_element_count(inner.len() as f64 + pieces)?;
            inner.extend(cuts(&table, pieces as usize));
            inner.extend(std::iter::repeat_n(joint.at, joint.repeats));
            from = joint.at;
        }
        classes.push(inner);
    }
    Ok(knots(geometry, degree, classes))
}

/// By direction class, the knots at which the solution is less smooth than the splines: those of the
/// geometry, and the windings' planes.
fn joints(geometry: &Geometry, sizes: &[Sizes], degree: usize) -> Vec<Vec<Joint>> {
    let classes = survey(geometry, &MeshOptions::new(degree, 1)).into_iter().zip(sizes);
    let with_planes =
        |(class, (needs, sizes)): (usize, (crate::mesh::survey::ClassNeeds, &Sizes))| {
            let mut joints = needs.joints;
            let planes = sizes.planes.iter().filter(|_| !geometry.topology().is_twisted(class));
            for &(at, thickness) in planes {
                let mut others = joints.iter().map(|joint| joint.at).chain([0.0, 1.0]);
                if others.all(|other| (other - at).abs() > (NEAR_PLANE * thickness).max(THINNEST)) {
                    // B is continuous there, but its derivative is not.
                    joints.push(Joint { at, repeats: (degree - 1).max(1) });
                }
            }
            joints.sort_by(|a, b| a.at.total_cmp(&b.at));
            joints
        };
    classes.enumerate().map(with_planes).collect()
}

/// Makes the inner knots of twisted classes symmetric to the last bit.
fn knots(geometry: &Geometry, degree: usize, mut classes: Vec<Vec<f64>>) -> Refinement {
    for (class, inner) in classes.iter_mut().enumerate() {
        if geometry.topology().is_twisted(class) {
            let mirrored = inner.iter().zip(inner.iter().rev());
            *inner = mirrored.map(|(a, b)| 0.5 + 0.5 * (a - b)).collect();
        }
    }
    Refinement(Change::Knots { degree, classes })
}

/// One element of a direction class.
struct Span {
    class: usize,
    /// A table of [`Sizes::counts`], by which it is cut.
    table: Vec<(f64, f64)>,
    /// How often the knot at its end stands.
    repeats: usize,
    /// By the number of cuts, the share of the whole error that it is expected to hold.
    errors: Vec<f64>,
}

/// Each cut of each element as a change, at one degree.
struct Cuts<'a> {
    geometry: &'a Geometry,
    degree: usize,
    spans: Vec<Span>,
    /// The worth of one more cut, and its element.
    order: Vec<(f64, usize)>,
}

/// The better of the best mesh of this degree and that of the next. `errors` has one entry for each
/// element of each direction class, and they add up to one.
pub(super) fn refine(
    geometry: &Geometry,
    mesh: &Mesh,
    hints: &Hints,
    errors: &[f64],
    goal: &Goal,
) -> Result<Option<Finer>> {
    let present = mesh.degree();
    let raises = !goal.keeps_degree && present < HIGHEST_DEGREE;
    let mut best: Option<(f64, Finer)> = None;
    for degree in present..=present + usize::from(raises) {
        let cuts = Cuts::new(geometry, mesh, hints, errors, degree);
        let Some(finer) = choose(geometry, mesh, &cuts, goal)? else { continue };
        // A mesh that falls short of the goal is charged for the unknowns that it would still need.
        let missing = libm::pow((finer.left / goal.left).max(1.0), 0.75);
        let cost = finer.unknowns as f64 * missing * libm::pow(DEGREE_COST, degree as f64);
        if best.as_ref().is_none_or(|(least, _)| cost < *least) {
            best = Some((cost, finer));
        }
    }
    Ok(best.map(|(_, finer)| finer))
}

impl<'a> Cuts<'a> {
    fn new(
        geometry: &'a Geometry,
        mesh: &Mesh,
        hints: &Hints,
        errors: &[f64],
        degree: usize,
    ) -> Self {
        let sizes = sizes(geometry, hints, degree, |_, _, _| Some(0.0));
        let (joints, costs) = (joints(geometry, &sizes, degree), knot_costs(geometry, mesh));
        let (mut spans, mut order, mut rest) = (Vec::new(), Vec::new(), errors);
        for (class, knots) in mesh.class_knots().iter().enumerate() {
            let runs: Vec<&[f64]> = knots.knots().chunk_by(|a, b| a == b).collect();
            let own = rest.split_off(..runs.len() - 1).expect("each element has an error");
            for (place, ends) in runs.windows(2).enumerate() {
                let [from, to] = [ends[0][0], ends[1][0]];
                let mirrored = if geometry.topology().is_twisted(class) {
                    own.len() - 1 - place
                } else {
                    place
                };
                let error = own[place].midpoint(own[mirrored]);
                let (table, errors) =
                    forecast(&sizes[class], [from, to], error, [mesh.degree(), degree]);
                // A cut is worth no more than those before it, so it is given their mean if it is.
                let mut done = 0;
                while done + 1 < errors.len() {
                    let gain = |cuts: usize| (errors[done] - errors[cuts]) / (cuts - done) as f64;
                    let best =
                        (done + 1..errors.len()).max_by(|&a, &b| gain(a).total_cmp(&gain(b)));
                    let best = best.expect("a cut is left");
                    let change = (gain(best) / costs[class], spans.len());
                    order.extend(
                        std::iter::repeat_n(change, best - done).filter(|_| change.0 > 0.0),
                    );
                    done = best;
                }
                let joint = joints[class].iter().find(|joint| (joint.at - to).abs() < THINNEST);
                let repeats = if to == 1.0 {
                    0
                } else {
                    ends[1].len().max(joint.map_or(1, |joint| joint.repeats))
                };
                spans.push(Span { class, table, repeats, errors });
            }
        }
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        Self { geometry, degree, spans, order }
    }

    /// By element, how many of the first `count` cuts it gets.
    fn taken(&self, count: usize) -> Vec<usize> {
        let mut taken = vec![0; self.spans.len()];
        self.order[..count].iter().for_each(|&(_, span)| taken[span] += 1);
        taken
    }
}

/// An element's [`Span::table`] and [`Span::errors`], when the degree goes from the first of
/// `degrees` to the second.
///
/// Where the wanted size at an end is far below the element's, the fields are singular or in a thin
/// skin. Most of the error then lies at that end, and falls only with the size of the piece there.
fn forecast(
    sizes: &Sizes,
    [from, to]: [f64; 2],
    error: f64,
    degrees: [usize; 2],
) -> (Vec<(f64, f64)>, Vec<f64>) {
    let width = to - from;
    let is_rough = [from, to].map(|end| sizes.at(end) < 0.1 * width);
    let rough_ends = is_rough.iter().filter(|&&is_rough| is_rough).count();
    let floor = ROUGH_FLOOR * SLOPE * width / rough_ends.max(1) as f64;
    let table = sizes.counts([from, to], if rough_ends > 0 { floor } else { 0.0 });
    let rough_share = if rough_ends > 0 { ROUGH_SHARE } else { 0.0 };
    let [rough, smooth] = match degrees[1] > degrees[0] {
        true => LEFT_BY_DEGREE,
        false => [1.0; 2],
    };
    let mut errors = Vec::new();
    for pieces in 1..=MOST_PIECES {
        let points: Vec<f64> = [from].into_iter().chain(cuts(&table, pieces)).chain([to]).collect();
        let ends = [points[1] - from, to - points[pieces - 1]];
        if pieces > 1 && ends[0].min(ends[1]) < THINNEST {
            break;
        }
        let at_ends =
            (0..2).filter(|&end| is_rough[end]).map(|end| libm::pow(ends[end] / width, ROUGH_RATE));
        let at_ends = at_ends.sum::<f64>() / rough_ends.max(1) as f64;
        let rate = if rough_ends > 0 { 1.0 } else { SMOOTH_RATE * degrees[1] as f64 };
        let elsewhere = (1.0 - rough_share) * libm::pow(pieces as f64, -rate);
        errors.push(error * (rough * rough_share * at_ends + smooth * elsewhere));
    }
    (table, errors)
}

/// By direction class, about how many nodes one more knot adds.
fn knot_costs(geometry: &Geometry, mesh: &Mesh) -> Vec<f64> {
    let mut costs = vec![0.0; mesh.class_knots().len()];
    for patch in 0..geometry.patches().len() {
        let classes = [0, 1, 2].map(|d| geometry.topology().direction_class(patch, d).0);
        let nodes = classes.map(|class| mesh.class_knots()[class].function_count() as f64 - 1.0);
        (0..3).for_each(|d| costs[classes[d]] += nodes[(d + 1) % 3] * nodes[(d + 2) % 3]);
    }
    costs
}

impl Changes for Cuts<'_> {
    fn worths(&self) -> Vec<f64> {
        self.order.iter().map(|&(worth, _)| worth).collect()
    }

    fn left(&self, count: usize) -> f64 {
        self.spans.iter().zip(self.taken(count)).map(|(span, cuts)| span.errors[cuts]).sum()
    }

    fn refinement(&self, count: usize) -> Result<Refinement> {
        let topology = self.geometry.topology();
        let mut classes = vec![Vec::new(); topology.direction_class_count()];
        let spans: Vec<(&Span, usize)> = self.spans.iter().zip(self.taken(count)).collect();
        for own in spans.chunk_by(|a, b| a.0.class == b.0.class) {
            for (&(span, taken), &(_, mirrored)) in own.iter().zip(own.iter().rev()) {
                let taken =
                    if topology.is_twisted(span.class) { taken.max(mirrored) } else { taken };
                let (inner, end) = (&mut classes[span.class], span.table[span.table.len() - 1].0);
                inner.extend(cuts(&span.table, taken + 1));
                inner.extend(std::iter::repeat_n(end, span.repeats));
            }
        }
        Ok(knots(self.geometry, self.degree, classes))
    }
}
