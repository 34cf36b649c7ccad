//! Removes the vertices of tetrahedra that are much finer than the field.
//!
//! One operation does it all: the tetrahedra round a vertex, or round an edge, are replaced by a cone
//! from one of their other vertices. That collapses an edge, or swaps one. It is done only where it
//! moves no interface and leaves well-shaped cells, so the mesh is valid after every step.

use cotree_geometry::vector::{cross, dot, sub};
use cotree_geometry::{Point, Shape};
use rustc_hash::FxHashSet;

use super::cells::{Cell, SolidMesh};

/// An edge may be collapsed if it is shorter than this many clearances.
pub(super) const SHORT: f64 = 1.0;
/// No edge is made longer than this many clearances, unless it was about as long before. Larger
/// values of this and of [`SHORT`] save cells, which then need a higher degree.
const LONG: f64 = 3.0;
/// No collapse leaves a cell of a lower quality, unless one was as poor before.
const LEAST_QUALITY: f64 = 0.25;
/// Edges of cells with a quality under this are swapped where that helps, which frees more vertices.
const FAIR_QUALITY: f64 = 0.4;
/// An edge is straightened if its bulge is under this share of its clearance.
const SLIGHT_BULGE: f64 = 0.15;
/// The most passes over the vertices. Later ones find little.
const PASSES: usize = 7;

pub(super) struct Coarsener<'a> {
    pub(super) mesh: &'a mut SolidMesh,
    /// By part.
    pub(super) is_metal: Vec<bool>,
}

/// The tetrahedra round a vertex or an edge.
struct Cavity {
    /// The vertex, or the ends of the edge.
    core: Vec<usize>,
    cells: Vec<usize>,
    /// The cells' other vertices.
    rim: Vec<usize>,
    /// The faces at the core that part two parts or bound the mesh: each one's unit normal, and
    /// whether it is a curved wall.
    interfaces: Vec<(Point, bool)>,
    /// That of the worst cell.
    quality: f64,
}

/// What may take a cavity's place.
struct Cone {
    apex: usize,
    cells: Vec<Cell>,
    quality: f64,
}

impl Coarsener<'_> {
    pub(super) fn run(&mut self, mut vertices: Vec<usize>) {
        // Only the vertices round which something has changed are tried again.
        let mut is_stale = vec![true; self.mesh.points.len()];
        for _ in 0..PASSES {
            vertices.retain(|&vertex| self.is_loose(&self.mesh.stars[vertex]));
            let stale = vertices.iter().filter(|&&vertex| std::mem::take(&mut is_stale[vertex]));
            let mut order: Vec<(f64, usize)> =
                stale.map(|&vertex| (self.spacing(vertex), vertex)).collect();
            order.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut kept = FxHashSet::default();
            for &(spacing, vertex) in &order {
                // A vertex that has just taken another's edges stays for now, which keeps the mesh even.
                if spacing < SHORT && !kept.contains(&vertex) {
                    kept.extend(self.collapse(vertex, &mut is_stale));
                }
            }
            let mut done = FxHashSet::default();
            for &(_, vertex) in &order {
                done.insert(vertex);
                self.improve(vertex, &done, &mut is_stale);
            }
        }
    }

    fn is_loose(&self, cells: &[usize]) -> bool {
        !cells.is_empty()
            && cells.iter().all(|&cell| self.mesh.cells[cell].shape == Shape::Tetrahedron)
    }

    fn relative_length(&self, a: usize, b: usize) -> f64 {
        self.mesh.length(a, b) / self.mesh.clearances[a].min(self.mesh.clearances[b])
    }

    fn spacing(&self, vertex: usize) -> f64 {
        let others =
            self.mesh.stars[vertex].iter().flat_map(|&cell| self.mesh.cells[cell].corners());
        others
            .filter(|&other| other != vertex)
            .map(|other| self.relative_length(vertex, other))
            .fold(f64::INFINITY, f64::min)
    }

    fn shell(&self, core: &[usize]) -> Vec<usize> {
        let holds = |cell: &usize| {
            core.iter().all(|vertex| self.mesh.cells[*cell].vertices().contains(vertex))
        };
        self.mesh.stars[core[0]].iter().copied().filter(holds).collect()
    }

    /// None if there is no such edge, or if any cell round it is not a tetrahedron.
    fn cavity(&self, core: &[usize]) -> Option<Cavity> {
        let (mesh, cells) =
            (&*self.mesh, Some(self.shell(core)).filter(|cells| self.is_loose(cells))?);
        let (mut rim, mut faces, mut quality) = (Vec::new(), Vec::new(), f64::INFINITY);
        for cell in cells.iter().map(|&cell| mesh.cells[cell]) {
            quality = quality.min(mesh.quality(cell.corners()));
            let mut corners = cell.corners();
            corners.sort_unstable();
            for far in (0..4).filter(|&far| !core.contains(&corners[far])) {
                rim.push(corners[far]);
                faces.push(([0, 1, 2].map(|i| corners[i + usize::from(i >= far)]), cell.part));
            }
        }
        rim.sort_unstable();
        rim.dedup();
        faces.sort_unstable();
        let parting = faces
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|sides| !matches!(sides, [a, b] if a.1 == b.1));
        let interface = |sides: &[([usize; 3], usize)]| {
            let [a, b, c] = sides[0].0;
            let normal =
                cross(sub(mesh.points[b], mesh.points[a]), sub(mesh.points[c], mesh.points[a]));
            let normal = normal.map(|x| x / dot(normal, normal).sqrt());
            let is_curved =
                [[a, b], [b, c], [c, a]].iter().any(|&[a, b]| mesh.bulge(a, b) != [0.0; 2]);
            (normal, is_curved && normal[2].abs() < 0.5)
        };
        Some(Cavity {
            core: core.to_vec(),
            cells,
            rim,
            interfaces: parting.map(interface).collect(),
            quality,
        })
    }

    /// The cone from `apex`, if it keeps the interfaces and no cell's quality is under `least`.
    fn cone(&self, cavity: &Cavity, apex: usize, least: f64) -> Option<Cone> {
        let way = sub(self.mesh.points[apex], self.mesh.points[cavity.core[0]]);
        let is_upright = way[0] == 0.0 && way[1] == 0.0 && cavity.core.len() == 1;
        let keeps = |&(normal, is_curved): &(Point, bool)| {
            dot(normal, way).powi(2) <= 1e-20 * dot(way, way) && (is_upright || !is_curved)
        };
        if !cavity.interfaces.iter().all(keeps) {
            return None;
        }
        let mut cone = Cone { apex, cells: Vec::new(), quality: f64::INFINITY };
        for cell in cavity.cells.iter().map(|&cell| self.mesh.cells[cell]) {
            // The planes in metal are there for its skin.
            if self.is_metal[cell.part] && way[2] != 0.0 {
                return None;
            }
            for &moved in cavity.core.iter().filter(|_| !cell.corners().contains(&apex)) {
                let corners =
                    cell.corners().map(|vertex| if vertex == moved { apex } else { vertex });
                cone.quality = cone.quality.min(self.mesh.quality(corners));
                if cone.quality < least {
                    return None;
                }
                cone.cells.push(Cell::new(Shape::Tetrahedron, &corners, cell.part));
            }
        }
        Some(cone).filter(|cone| !cone.cells.is_empty())
    }

    /// Puts the cone in, unless a new edge is too long or a curved cell folds over. Each new edge
    /// takes the curvature of the edge that `model` gives for its far end.
    fn replace(
        &mut self,
        cavity: &Cavity,
        cone: Cone,
        model: impl Fn(&SolidMesh, usize) -> [usize; 2],
        is_stale: &mut [bool],
    ) -> bool {
        let (mesh, apex) = (&*self.mesh, cone.apex);
        let is_joined = |other: usize| {
            cavity
                .cells
                .iter()
                .any(|&cell| [apex, other].iter().all(|v| mesh.cells[cell].corners().contains(v)))
        };
        let mut bulges = Vec::new();
        for &other in cavity.rim.iter().filter(|&&other| !is_joined(other)) {
            let [a, b] = model(mesh, other);
            if self.relative_length(apex, other) > LONG
                && mesh.length(apex, other) > 1.15 * mesh.length(a, b)
            {
                return false;
            }
            let [old, new] =
                [[a, b], [apex, other]].map(|[a, b]| sub(mesh.points[b], mesh.points[a]));
            let share = (old[0] * new[0] + old[1] * new[1]) / (old[0] * old[0] + old[1] * old[1]);
            // A new edge in a flat wall must stay in it.
            let is_flat = cavity.core.len() == 2
                && cavity.interfaces.iter().any(|(normal, _)| normal[2].abs() < 0.5);
            let factor = if share.is_finite() && !is_flat { (share * share).min(2.0) } else { 0.0 };
            bulges.push((other, mesh.bulge(a, b).map(|x| factor * x)));
        }
        let bulge = |a: usize, b: usize| {
            let fresh = bulges
                .iter()
                .find(|(other, _)| [a, b] == [apex, *other] || [b, a] == [apex, *other]);
            fresh.map_or_else(|| mesh.bulge(a, b), |&(_, bulge)| bulge)
        };
        if !cone.cells.iter().all(|cell| mesh.is_sound(cell.corners(), bulge)) {
            return false;
        }
        bulges.into_iter().for_each(|(other, bulge)| self.mesh.set_bulge(apex, other, bulge));
        cavity.cells.iter().for_each(|&cell| self.mesh.remove(cell));
        cone.cells.into_iter().for_each(|cell| self.mesh.add(cell));
        cavity.rim.iter().chain(&cavity.core).for_each(|&vertex| is_stale[vertex] = true);
        true
    }

    /// Merges a vertex into a near one, and returns that.
    fn collapse(&mut self, vertex: usize, is_stale: &mut [bool]) -> Option<usize> {
        let cavity = self.cavity(&[vertex])?;
        let mut near: Vec<usize> = cavity
            .rim
            .iter()
            .copied()
            .filter(|&other| self.relative_length(vertex, other) < SHORT)
            .collect();
        near.sort_by(|&a, &b| self.mesh.length(vertex, a).total_cmp(&self.mesh.length(vertex, b)));
        near.into_iter().find(|&apex| {
            let cone = self.cone(&cavity, apex, LEAST_QUALITY.min(0.99 * cavity.quality));
            cone.is_some_and(|cone| {
                self.replace(&cavity, cone, |_, other| [vertex, other], is_stale)
            })
        })
    }

    /// Straightens the edges of a vertex, and swaps those of its poor cells. It leaves the edges to
    /// the vertices that are `done`.
    fn improve(&mut self, vertex: usize, done: &FxHashSet<usize>, is_stale: &mut [bool]) {
        let mut ends: Vec<(usize, bool)> = Vec::new();
        for corners in self.mesh.stars[vertex].iter().map(|&cell| self.mesh.cells[cell].corners()) {
            let is_fair = self.mesh.quality(corners) >= FAIR_QUALITY;
            ends.extend(
                corners.into_iter().filter(|end| !done.contains(end)).map(|end| (end, is_fair)),
            );
        }
        ends.sort_unstable();
        ends.dedup_by_key(|end| end.0);
        for (end, is_fair) in ends {
            let [x, y] = self.mesh.bulge(vertex, end);
            let clearance = self.mesh.clearances[vertex].min(self.mesh.clearances[end]);
            let is_slight = [x, y] != [0.0; 2] && libm::hypot(x, y) < SLIGHT_BULGE * clearance;
            let Some(cavity) =
                (is_slight || !is_fair).then(|| self.cavity(&[vertex, end])).flatten()
            else {
                continue;
            };
            if is_slight && cavity.interfaces.iter().all(|(_, is_curved)| !is_curved) {
                let bulge = |a, b| {
                    if [a, b] == [vertex, end] || [b, a] == [vertex, end] {
                        [0.0; 2]
                    } else {
                        self.mesh.bulge(a, b)
                    }
                };
                if cavity
                    .cells
                    .iter()
                    .all(|&cell| self.mesh.is_sound(self.mesh.cells[cell].corners(), bulge))
                {
                    self.mesh.set_bulge(vertex, end, [0.0; 2]);
                }
            }
            if !is_fair {
                self.swap(&cavity, is_stale);
            }
        }
    }

    fn swap(&mut self, cavity: &Cavity, is_stale: &mut [bool]) {
        let cones =
            cavity.rim.iter().filter_map(|&apex| self.cone(cavity, apex, 1.1 * cavity.quality));
        let Some(cone) = cones.max_by(|a, b| a.quality.total_cmp(&b.quality)) else { return };
        let apex = cone.apex;
        // The model of a new edge is the old edge that is most like it.
        let model = |mesh: &SolidMesh, other: usize| {
            let new = sub(mesh.points[other], mesh.points[apex]);
            let likeness = |&[a, b]: &[usize; 2]| {
                let old = sub(mesh.points[b], mesh.points[a]);
                dot(old, new).abs() / dot(old, old).max(dot(new, new))
            };
            let [a, b] = [cavity.core[0], cavity.core[1]];
            [[a, other], [b, other], [a, apex], [b, apex]]
                .into_iter()
                .fold([a, b], |best, own| if likeness(&own) > likeness(&best) { own } else { best })
        };
        self.replace(cavity, cone, model, is_stale);
    }
}
