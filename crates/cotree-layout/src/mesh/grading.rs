//! How thin the cells must be at the edges and faces of solids, and the heights of the mesh's planes.

use rstar::primitives::Line;
use rstar::{PointDistance, RTree};

use super::flat::Border;
use super::outlines::{Chain, Stack};
use super::settings::Scales;

/// The first cell outside a track's edge is at most this many widths deep. Half as deep changed the
/// inductance of a spiral by under 0.01 %, for a fifth more unknowns.
const OF_WIDTH: f64 = 1.0;
/// The first cell inside a track's edge, in lengths over which the current crowds there, and the
/// first cell outside, in cells inside. With 1.5 and 4 a ring was 5 % off in R at 10 MHz, not 0.4 %.
const OF_CROWDING: [f64; 2] = [1.0, 2.0];
/// No cell at a bystander's edge is thinner than this share of its distance from what matters.
const OF_REMOTENESS: f64 = 0.5;
/// The first cell at a core's edge is this share of the core's thickness, or of a gap in it.
const OF_CORE: f64 = 0.3;
/// The first cell under a metal's face, in skin depths. At degree 2 this leaves about 0.3 % in R.
const OF_SKIN: f64 = 1.5;
/// Each plane is this many times further from a solid than the one before. A larger ratio saves
/// planes, and needs a higher degree.
pub(super) const GROWTH: f64 = 3.5;

/// The depths of the first cells inside and outside a wall of the column on one `side` of a border.
fn wall_depths(
    stack: &Stack,
    chain: &Chain,
    border: &Border,
    side: usize,
    course: usize,
    scales: &Scales,
) -> [f64; 2] {
    let [own, other] = [chain.sides[side], chain.sides[1 - side]];
    let (matter, width) = (stack.matter(own, course), chain.widths(border.middle())[side]);
    let mut depths = [f64::INFINITY, OF_WIDTH * width];
    if let Some(skin) = matter.skin_depth {
        // In metal that is thinner than its skin depth, the current crowds over a longer way.
        let mut crowding = OF_CROWDING[0] * skin * (skin / stack.thickness(own, course)).max(1.0);
        // A via has a small share of the resistance, and its strips would cost as much as a track's.
        if chain.ends[0] == chain.ends[1] && chain.length() < scales.longest / 2.0 {
            crowding = crowding.max(chain.length() / 20.0);
        }
        depths = [crowding, depths[1].min(OF_CROWDING[1] * crowding)];
    }
    if matter.is_magnetic {
        let near = course.saturating_sub(1)..(course + 2).min(stack.courses());
        let is_gap = |&at: &usize| {
            let is_core = |at: usize| stack.matter(own, at).is_magnetic;
            is_core(at) || ((0..at).any(is_core) && (at..stack.courses()).any(is_core))
        };
        let thinnest = near.filter(is_gap).map(|at| stack.thickness(own, at)).fold(width, f64::min);
        depths = depths.map(|depth| depth.min(OF_CORE * thinnest));
    }
    if stack.matter(other, course).is_metal() {
        return [f64::INFINITY; 2];
    }
    depths
}

/// What the solids ask of the mesh.
pub(super) struct Grading {
    /// By border, the depth of the first strip on its left and on its right, which may be infinite.
    pub(super) depths: Vec<[f64; 2]>,
    /// The levels at which walls end, each with the height of the first cell there.
    rims: Vec<(f64, f64)>,
    longest: f64,
}

impl Grading {
    pub(super) fn new(
        stack: &Stack,
        chains: &[Chain],
        borders: &[Border],
        scales: &Scales,
    ) -> Self {
        let mut at_levels = vec![Vec::new(); stack.levels.len()];
        let chord = |border: &Border| {
            let [from, to] = border.span.map(|station| chains[border.chain].point(station));
            Line::new(from, to)
        };
        let matters = |border: &&Border| !chains[border.chain].is_bystander;
        let chords = RTree::bulk_load(borders.iter().filter(matters).map(chord).collect());
        let of_border = |border: &Border| {
            let (chain, mut depths) = (&chains[border.chain], [f64::INFINITY; 2]);
            let middle = chain.point(border.middle());
            let nearest = chords.nearest_neighbor(&middle).filter(|_| chain.is_bystander);
            let least = nearest.map_or(0.0, |line| OF_REMOTENESS * line.distance_2(&middle).sqrt());
            let weight =
                (border.span[1] - border.span[0]) * if chain.is_bystander { 1e-3 } else { 1.0 };
            for side in 0..2 {
                let walls: Vec<usize> =
                    stack.walls(chain.sides[side], chain.sides[1 - side]).collect();
                for &course in &walls {
                    let [inside, outside] = wall_depths(stack, chain, border, side, course, scales)
                        .map(|depth| depth.max(least));
                    depths[side] = depths[side].min(inside);
                    depths[1 - side] = depths[1 - side].min(outside);
                    for (level, beyond) in
                        [(course, course.wrapping_sub(1)), (course + 1, course + 1)]
                    {
                        if !walls.contains(&beyond) && outside.is_finite() {
                            at_levels[level].push((outside, weight));
                        }
                    }
                }
            }
            depths
        };
        let depths = borders.iter().map(of_border).collect();
        // A plane costs as much for a few small features as for all, so it follows the usual ones.
        let rims = stack.levels.iter().zip(&mut at_levels);
        let rims =
            rims.filter_map(|(&z, samples)| Some((z, super::quantile(samples, 0.3)?))).collect();
        Self { depths, rims, longest: scales.longest }
    }

    /// The height of a cell that starts at `z` and leads away from the solids.
    pub(super) fn step(&self, z: f64) -> f64 {
        let steps = self.rims.iter().map(|&(rim, first)| first + (GROWTH - 1.0) * (z - rim).abs());
        steps.min_by(f64::total_cmp).unwrap_or(self.longest)
    }

    /// The heights of the planes through the stack, and the course of each gap between them.
    pub(super) fn planes(
        &self,
        stack: &Stack,
        columns: &[usize],
        max_size: f64,
    ) -> (Vec<f64>, Vec<usize>) {
        let changes = |level: &usize| {
            columns.iter().any(|&column| {
                stack.part(column, level.wrapping_sub(1)) != stack.part(column, *level)
            })
        };
        let levels: Vec<usize> = (0..stack.levels.len()).filter(changes).collect();
        let (mut planes, mut courses) =
            (Vec::from_iter(levels.first().map(|&level| stack.levels[level])), Vec::new());
        for pair in levels.windows(2) {
            let (course, [low, high]) =
                (pair[0], [pair[0], pair[1]].map(|level| stack.levels[level]));
            let skins = skins(stack, columns, course);
            let step = |z: f64| {
                let under =
                    skins.iter().map(|&(face, first)| first + (GROWTH - 1.0) * (z - face).abs());
                // Within metal the skin alone decides, as the cells outside only follow it.
                let outside = if skins.is_empty() {
                    self.step(z)
                } else {
                    self.step(z).max(0.6 * (high - low)).min(self.step(z) * 3.0)
                };
                under.fold(outside, f64::min).min(2.0 * max_size)
            };
            let inner = divide([low, high], step);
            courses.extend(std::iter::repeat_n(course, inner.len() + 1));
            planes.extend(inner.into_iter().chain([high]));
        }
        (planes, courses)
    }
}

/// The faces of the metals that lie in a course, each with the height of the first cell under it.
/// A via has none, since it ends on other metal or is seen only from its side.
fn skins(stack: &Stack, columns: &[usize], course: usize) -> Vec<(f64, f64)> {
    let is_film = |column: usize, course: usize| {
        let own = |other: &usize| stack.matter(column, *other).is_metal();
        let below = (0..course).rev().take_while(own).count();
        [course - below, course + (course..stack.courses()).take_while(own).count()]
    };
    let runs = columns.iter().filter_map(|&column| {
        Some((is_film(column, course), stack.matter(column, course).skin_depth?))
    });
    let mut skins: Vec<(f64, f64)> = Vec::new();
    for (levels, skin) in runs {
        // Where the course is an inner part of a taller run, only a face that bounds it counts.
        let faces = levels
            .into_iter()
            .filter(|&level| level == course || level == course + 1 || levels[1] - levels[0] <= 2);
        skins.extend(faces.map(|level| (stack.levels[level], OF_SKIN * skin)));
    }
    skins.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    skins.dedup_by_key(|skin| skin.0);
    skins
}

/// Heights between two others, such that each cell is about as high as `step` is at its finer end.
fn divide([low, high]: [f64; 2], step: impl Fn(f64) -> f64) -> Vec<f64> {
    // A cell over which the step grows by the whole ratio counts as one.
    let per_step = (GROWTH - 1.0) / libm::log(GROWTH);
    let mut marks = vec![(low, 0.0)];
    while let Some(&(z, count)) = marks.last().filter(|mark| mark.0 < high) {
        let next = (z + (step(z) / 32.0).max(1e-7 * (high - low))).min(high);
        marks.push((next, count + per_step * (next - z) / step((z + next) / 2.0)));
    }
    let total = marks[marks.len() - 1].1;
    let cells = total.round().max(1.0);
    let height = |cell: usize| {
        let count = total * cell as f64 / cells;
        let after = marks.partition_point(|mark| mark.1 < count);
        let [(a, from), (b, to)] = [marks[after - 1], marks[after]];
        a + (b - a) * (count - from) / (to - from)
    };
    (1..cells as usize).map(height).collect()
}
