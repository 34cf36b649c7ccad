//! The starting mesh of native cells, and the degrees and the cuts of each later pass.
//!
//! Both kinds of change belong to edges. An edge has the least degree of its cells, so raising it
//! raises them all, and a cut goes through every cell that has an edge of its class.

use std::collections::BTreeMap;

use cotree_element::{Degrees, Shape};

use super::choice::{Changes, Finer, Goal, choose};
use super::features::Features;
use super::hints::Hints;
use super::{Change, Refinement};
use crate::cells::reference::by_direction;
use crate::cells::{Cells, Cut, Directed, EdgeClasses};
use crate::error::Result;
use crate::vector::{bounds, largest};
use crate::{Geometry, Mesh};

/// The passes raise no degree above this. The work on a cell grows as the square of its functions,
/// so beyond it cutting is cheaper.
const HIGHEST_DEGREE: u8 = 5;
/// For each degree, the skin depths that a cell under a skin may be thick in the starting mesh, and
/// those above which a pass takes it for rough. Fewer give more layers, and more leave the skin to the
/// degree.
const SKIN_DEPTHS: [f64; 2] = [1.5, 1.0];
/// An unknown from a higher degree counts as this many from a cut. It takes more time, and the cells
/// round a raised edge gain functions that the error has not asked for.
const RAISE_COST: f64 = 1.5;

// The rest forecast what a change will gain. If they promise too much, a run takes more passes. If they
// promise too little, its last mesh is larger than it need be. The validation's `proof` shows both.

/// What one more degree leaves of a smooth error.
const SMOOTH_LEFT: f64 = 0.13;
/// A smooth error falls with this power of the size for each degree.
const SMOOTH_RATE: f64 = 1.2;
/// A rough error falls with this power of the degree.
const ROUGH_RATE: f64 = 3.0;
/// A cell is no longer rough once the edges that leave its corner are below this share of its longest.
const SLENDER: f64 = 0.02;

/// One round of cuts toward the starting mesh: under skins, in windings and where waves are short.
/// There is none once the cells are small enough.
pub(super) fn start(geometry: &Geometry, cells: &Cells, hints: &Hints) -> Option<Refinement> {
    let features = Features::new(geometry, hints, cells);
    let (mut votes, mut nodes) = (Votes::new(cells), Vec::new());
    for (cell, d) in directions(cells) {
        let degree = usize::from(cells.degrees(cell)[d]);
        let mut cuts = features.toward_skin(cell, d, SKIN_DEPTHS[0] * degree as f64);
        cells.nodes(cell, &mut nodes);
        let own = bounds(nodes.iter().copied());
        let in_coils = hints.coils.iter().filter(|coil| coil.gap(own) == 0.0);
        let sizes = in_coils.map(|coil| degree as f64 * coil.element_size());
        let longest =
            sizes.fold(2.0 * hints.bodies[cells.body(cell)].longest_element(degree), f64::min);
        if cuts.is_empty() && features.longest(cell, d) > longest {
            cuts = features.by_size(cell, d);
        }
        cuts.into_iter().for_each(|(_, cut)| votes.add(cut, 1.0));
    }
    let cuts: Vec<Cut> = votes.cuts().map(|(_, cut, _)| cut).collect();
    (!cuts.is_empty()).then(|| Refinement(Change::Cells { raised: Vec::new(), cuts }))
}

/// Each cell with each direction that can change by itself.
fn directions(cells: &Cells) -> impl Iterator<Item = (usize, usize)> {
    (0..cells.len()).flat_map(|cell| {
        let stands_for = by_direction(cells.shape(cell), [0, 1, 2]);
        (0..3).filter(move |&d| stands_for[d] == d).map(move |d| (cell, d))
    })
}

/// The degrees of the cells once each of the `raised` edges has one degree more.
pub(super) fn raised_degrees(cells: &Cells, raised: &[u32]) -> Vec<Degrees> {
    let mut wanted = vec![0; cells.mesh_entities().len()];
    for &edge in raised {
        wanted[edge as usize] = cells.mesh_entities()[edge as usize].degrees[0] + 1;
    }
    let of_cell = |cell: usize| {
        let (shape, mut degrees) = (cells.shape(cell), cells.degrees(cell));
        for &ends in shape.edges() {
            let degree = &mut degrees[crate::cells::reference::direction(shape, ends)];
            *degree = wanted[cells.directed(cell, ends) as usize / 2].max(*degree);
        }
        by_direction(shape, degrees)
    };
    (0..cells.len()).map(of_cell).collect()
}

/// What the cells want of each class of edges.
struct Votes {
    classes: EdgeClasses,
    /// By [`Votes::key`]: the gain of a cut near its start, in its middle, and near its end.
    gains: BTreeMap<Directed, [f64; 3]>,
}

impl Votes {
    fn new(cells: &Cells) -> Self {
        Self { classes: EdgeClasses::new(cells), gains: BTreeMap::new() }
    }

    /// The directed edge that stands for an edge's class, in either sense.
    fn key(&self, edge: Directed) -> Directed {
        self.classes.class(edge).min(self.classes.class(edge ^ 1))
    }

    fn add(&mut self, cut: Cut, gain: f64) {
        let (key, place) = match cut {
            Cut::Middle(edge) => (self.key(edge), 1),
            Cut::NearStart(edge) => {
                (self.key(edge), if self.classes.class(edge) == self.key(edge) { 0 } else { 2 })
            }
        };
        self.gains.entry(key).or_default()[place] += gain;
    }

    /// Each class with its cut, which lies near an end only if most of the gain asks for that.
    fn cuts(&self) -> impl Iterator<Item = (Directed, Cut, f64)> {
        self.gains.iter().map(|(&key, &[start, middle, end])| {
            let cut = if start > middle + 3.0 * end {
                Cut::NearStart(key)
            } else if end > middle + 3.0 * start {
                Cut::NearStart(key ^ 1)
            } else {
                Cut::Middle(key)
            };
            (key, cut, start + middle + end)
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Target {
    /// An edge's entity, whose degree is raised.
    Raise(u32),
    /// A class of edges, which is cut.
    Cut(Directed),
}

/// The error of one cell along one direction, and what would remove it.
struct Part {
    error: f64,
    /// Each change, with the share of the error that it removes.
    remedies: Vec<(Target, f64)>,
}

struct EdgeChanges {
    parts: Vec<Part>,
    /// The worth of each change, with its cut if it is one.
    order: Vec<(f64, Target, Option<Cut>)>,
    /// Each change's place in `order`.
    places: rustc_hash::FxHashMap<(bool, u32), usize>,
}

impl Target {
    fn key(self) -> (bool, u32) {
        match self {
            Self::Raise(edge) => (false, edge),
            Self::Cut(class) => (true, class),
        }
    }
}

/// `errors` has one entry for each cell and direction, and they add up to one.
pub(super) fn refine(
    geometry: &Geometry,
    mesh: &Mesh,
    hints: &Hints,
    errors: &[f64],
    goal: &Goal,
) -> Result<Option<Finer>> {
    let cells = mesh.whole()?;
    let features = Features::new(geometry, hints, cells);
    let highest = if goal.keeps_degree { 0 } else { HIGHEST_DEGREE };
    let mut votes = Votes::new(cells);
    let mut gains = vec![0.0; cells.mesh_entities().len()];
    let (mut raise_costs, mut cut_costs) = (gains.clone(), vec![0.0; 2 * gains.len()]);
    let mut parts = Vec::new();
    for (cell, d) in directions(cells) {
        let (shape, degrees) = (cells.shape(cell), cells.degrees(cell));
        let stands_for = by_direction(shape, [0, 1, 2]);
        let error: f64 = (0..3).filter(|&e| stands_for[e] == d).map(|e| errors[3 * cell + e]).sum();
        let edges: Vec<Directed> =
            features.edges(cell, d).map(|at| cells.directed(cell, at)).collect();
        let degree_of = |edge: Directed| cells.mesh_entities()[edge as usize / 2].degrees[0];
        let degree = edges.iter().map(|&edge| degree_of(edge)).min().expect("a cell has edges");
        let Forecast { raised, cuts, cut } = forecast(&features, cells, (cell, d), degree);

        let mut remedies = Vec::new();
        // The edges that already have a higher degree hold little of the error.
        let weight = |edge: Directed| 0.3_f64.powi((degree_of(edge) - degree).into());
        let total: f64 = edges.iter().map(|&edge| weight(edge)).sum();
        for &edge in &edges {
            let mut higher = degrees;
            higher[d] = degree_of(edge);
            let before = functions(shape, higher);
            higher[d] += 1;
            let at = edge as usize / 2;
            raise_costs[at] +=
                RAISE_COST * (functions(shape, higher) - before) / edges.len() as f64;
            // One cut doubles the cell, and goes through all its edges that are parallel.
            let parallel = [1.0, if d == 0 { 2.0 } else { 3.0 }, 1.0, 4.0][shape as usize];
            cut_costs[votes.key(edge) as usize] += functions(shape, degrees) / parallel;
            if degree_of(edge) < highest {
                let share = (1.0 - raised) * weight(edge) / total;
                gains[at] += error * share;
                remedies.push((Target::Raise(edge / 2), share));
            }
        }
        for &(ends, wanted) in &cuts {
            let share = (1.0 - cut) / cuts.len() as f64;
            votes.add(wanted, error * share);
            remedies.push((Target::Cut(votes.key(cells.directed(cell, ends))), share));
        }
        parts.push(Part { error, remedies });
    }

    let raises = (0..).zip(gains.iter().zip(&raise_costs));
    let raises = raises.map(|(edge, (gain, cost))| (gain / cost, Target::Raise(edge), None));
    let cuts = votes
        .cuts()
        .map(|(key, cut, gain)| (gain / cut_costs[key as usize], Target::Cut(key), Some(cut)));
    let order = raises.chain(cuts).filter(|(worth, ..)| *worth > 0.0).collect();
    let mut changes = EdgeChanges { parts, order, places: Default::default() };
    changes.sort();
    changes.discount();
    choose(geometry, mesh, &changes, goal)
}

/// About how many edge functions a cell adds to a mesh.
fn functions(shape: Shape, degrees: Degrees) -> f64 {
    let [p, q, r] = by_direction(shape, degrees).map(f64::from);
    match shape {
        Shape::Tetrahedron => 0.5 * p * p * (p + 1.2),
        Shape::Prism => 1.5 * p * (p + 0.3) * r,
        Shape::Pyramid => p * p * (p + 0.6),
        Shape::Hexahedron => 3.0 * p * q * r,
    }
}

/// The shares of its error that a cell is expected to keep along one direction.
struct Forecast {
    /// After one more degree.
    raised: f64,
    cuts: Vec<([usize; 2], Cut)>,
    /// After those cuts.
    cut: f64,
}

fn forecast(
    features: &Features<'_>,
    cells: &Cells,
    (cell, d): (usize, usize),
    degree: u8,
) -> Forecast {
    let p = f64::from(degree);
    let mut cuts = features.toward_skin(cell, d, SKIN_DEPTHS[1] * p);
    if cuts.is_empty() {
        cuts = features.toward_corner(cell, d);
    }
    // Once the edges that leave a corner are far shorter than the others, the error is mostly that
    // of the long ones.
    let leaving = largest(cuts.iter().map(|&(ends, _)| cells.edge_length(cell, ends)));
    if leaving < SLENDER * features.longest(cell, d) {
        let cut = libm::exp2(-SMOOTH_RATE * p);
        return Forecast { raised: SMOOTH_LEFT, cuts: features.by_size(cell, d), cut };
    }
    let left = |(_, cut): &(_, Cut)| if matches!(cut, Cut::Middle(_)) { 0.5 } else { 0.3 };
    let cut = cuts.iter().map(left).sum::<f64>() / cuts.len() as f64;
    Forecast { raised: libm::pow(p / (p + 1.0), ROUGH_RATE), cuts, cut }
}

impl EdgeChanges {
    fn sort(&mut self) {
        self.order.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let places = self.order.iter().enumerate();
        self.places = places.map(|(place, (_, target, _))| (target.key(), place)).collect();
    }

    /// The shares of a part's error that the first `count` changes leave: the raises, and the cuts.
    fn left_by_kind(&self, part: &Part, count: usize) -> [f64; 2] {
        let mut left = [1.0; 2];
        for (target, share) in &part.remedies {
            if self.places.get(&target.key()).is_some_and(|&place| place < count) {
                left[usize::from(target.key().0)] -= share;
            }
        }
        left
    }

    /// A raise and a cut remove the same error, so each is worth only what the earlier ones of the
    /// other kind leave.
    fn discount(&mut self) {
        let mut gains = vec![[0.0; 2]; self.order.len()];
        for part in &self.parts {
            for (target, share) in &part.remedies {
                let Some(&place) = self.places.get(&target.key()) else { continue };
                let left = self.left_by_kind(part, place)[usize::from(!target.key().0)];
                gains[place][0] += part.error * share;
                gains[place][1] += part.error * share * left;
            }
        }
        self.order.iter_mut().zip(gains).for_each(|(change, [all, left])| change.0 *= left / all);
        self.order.retain(|(worth, ..)| *worth > 0.0);
        self.sort();
    }
}

impl Changes for EdgeChanges {
    fn worths(&self) -> Vec<f64> {
        self.order.iter().map(|(worth, ..)| *worth).collect()
    }

    fn left(&self, count: usize) -> f64 {
        let left = |part| self.left_by_kind(part, count).iter().product::<f64>();
        self.parts.iter().map(|part| part.error * left(part)).sum()
    }

    fn refinement(&self, count: usize) -> Result<Refinement> {
        let (mut raised, mut cuts) = (Vec::new(), Vec::new());
        for &(_, target, cut) in &self.order[..count] {
            match target {
                Target::Raise(edge) => raised.push(edge),
                Target::Cut(_) => cuts.extend(cut),
            }
        }
        Ok(Refinement(Change::Cells { raised, cuts }))
    }
}
