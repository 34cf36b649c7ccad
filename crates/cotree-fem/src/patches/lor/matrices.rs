//! The matrices of one patch on the LOR grid: lowest-order elements, integrated at their vertices.

use std::array::from_fn;

use cotree_geometry::Point;
use cotree_geometry::vector::determinant;

use crate::dofs::Dofs;
use crate::dofs::low_order::LowOrder;
use crate::patches::grid::{Grid, flat, indices, strides};
use crate::patches::lor::transfer::{Line, LorTransfer};
use crate::patches::space::LocalPatch;
use crate::sheets::SheetFace;
use crate::terms::{Form, Matrix3, packed, pull_back};

/// A node on the patch's surface takes its Jacobian this far into its cell, because it may vanish on the
/// surface itself. Further in, the LOR matrices would follow a curved patch less well.
const INSET: f64 = 0.1;
const IDENTITY: Matrix3 = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

/// The geometry at the LOR grid's nodes. Indices are places in the patch's nodal or edge array.
pub struct LorPatch<'a> {
    pub(super) patch: &'a LocalPatch,
    pub(super) grid: Grid,
    pub(super) lines: [&'a Line; 3],
    /// One node stands for all along an extruded direction; `step` finds a node's tangents.
    pub(super) tangents: Vec<[Point; 3]>,
    pub(super) step: [usize; 3],
}

impl LorTransfer<'_> {
    /// The LOR grid of a local patch.
    pub fn patch(&self, local: usize) -> LorPatch<'_> {
        let (patch, lines) = (&self.space.patches()[local], self.lines(local));
        let inset = [0, 1, 2].map(|d| {
            let mut inset = lines[d].basis.points.clone();
            let last = inset.len() - 1;
            (inset[0], inset[last]) = (INSET * inset[1], 1.0 - INSET * (1.0 - inset[last - 1]));
            inset.truncate(if patch.extruded[d] { 1 } else { last + 1 });
            inset
        });
        let full = strides(inset.each_ref().map(Vec::len));
        let step = [0, 1, 2].map(|d| if patch.extruded[d] { 0 } else { full[d] });
        let map = patch.shape.map_grid(inset.each_ref().map(Vec::as_slice));
        let tangents = map.into_iter().map(|(_, tangents)| tangents).collect();
        LorPatch { patch, grid: patch.grid, lines, tangents, step }
    }
}

impl LowOrder for LorTransfer<'_> {
    fn dofs(&self) -> &Dofs {
        self.space
    }

    fn laplacian(
        &self,
        tile: usize,
        tensor: &Matrix3,
        visit: impl FnMut(usize, f64, &[(usize, f64)]),
    ) {
        self.patch(tile).laplacian(tensor, visit);
    }

    fn node_volumes(&self, tile: usize) -> Vec<f64> {
        self.patch(tile).node_volumes()
    }

    fn face_areas(&self, face: &SheetFace) -> Vec<(usize, f64)> {
        self.patch(face.tile).face_areas(face.side)
    }

    fn face_links(&self, face: &SheetFace) -> Vec<([usize; 2], f64)> {
        let map = self.space.edges.map(face.tile);
        let ends = |place: usize| self.space.ends()[map[place].index()].map(|node| node as usize);
        let edges = self.patch(face.tile).face_conductances(face.side);
        edges.into_iter().map(|(place, conductance)| (ends(place), conductance)).collect()
    }

    fn positions(&self) -> Vec<Point> {
        let mut positions = vec![[0.0; 3]; self.space.nodes.layout().len()];
        for (local, patch) in self.space.patches().iter().enumerate() {
            let map = patch.shape.map_grid(self.lines(local).map(|line| &line.basis.points[..]));
            for (node, (position, _)) in self.space.nodes.map(local).iter().zip(map) {
                positions[node.index()] = position;
            }
        }
        positions
    }
}

impl LorPatch<'_> {
    fn metric(&self, form: Form, tensor: &Matrix3) -> Vec<[f64; 6]> {
        self.tangents.iter().map(|tangents| pull_back(form, tensor, tangents)).collect()
    }

    /// The lumped mass of each node.
    fn node_volumes(&self) -> Vec<f64> {
        let volumes: Vec<f64> = self.tangents.iter().map(|t| determinant(*t).abs()).collect();
        let weight =
            |at: [usize; 3]| (0..3).map(|d| self.lines[d].basis.weights[at[d]]).product::<f64>();
        indices(self.grid.0).map(|at| weight(at) * volumes[flat(self.step, at)]).collect()
    }

    /// The diagonal of the edge mass matrix.
    pub fn edge_masses(&self, tensor: &Matrix3) -> Vec<f64> {
        self.on_edges(&without_shear(self.metric(Form::Edge, tensor)), |line| {
            &line.basis.edge_weights
        })
    }

    /// For each edge, an estimate of ∫ (∂ₛ Aₛ)², where s runs along the edge, as if its function
    /// were continuous in s. This is what the divergence adds to the edge's diagonal entry of the
    /// vector Laplacian.
    pub fn edge_stretch(&self) -> Vec<f64> {
        let mut metric = self.metric(Form::Edge, &IDENTITY);
        for (entries, tangents) in metric.iter_mut().zip(&self.tangents) {
            let volume = determinant(*tangents).abs();
            entries[..3].iter_mut().for_each(|entry| *entry *= *entry / volume);
        }
        self.on_edges(&metric, |line| &line.stretches)
    }

    /// Each edge's diagonal metric entry, integrated with the factors `along` its own direction.
    fn on_edges(&self, metric: &[[f64; 6]], along: impl Fn(&Line) -> &Vec<f64>) -> Vec<f64> {
        let mut masses = Vec::with_capacity(self.grid.len(Form::Edge));
        for c in 0..3 {
            let (a, b) = ((c + 1) % 3, (c + 2) % 3);
            masses.extend(indices(self.grid.shape(Form::Edge, c)).map(|at| {
                let tail = flat(self.step, at);
                let mean = (metric[tail][c] + metric[tail + self.step[c]][c]) / 2.0;
                mean * self.lines[a].basis.weights[at[a]]
                    * self.lines[b].basis.weights[at[b]]
                    * along(self.lines[c])[at[c]]
            }));
        }
        masses
    }

    /// Visits the rows of the nodal Laplacian: the node, its diagonal, and its other entries.
    fn laplacian(&self, tensor: &Matrix3, mut visit: impl FnMut(usize, f64, &[(usize, f64)])) {
        let metric = self.metric(Form::Edge, tensor);
        let along = self.on_edges(&metric, |line| &line.conductances);
        let (shape, node_step) = (self.grid.0, strides(self.grid.0));
        let edge_places = [0, 1, 2].map(|c| {
            (self.grid.range(Form::Edge, c).start, strides(self.grid.shape(Form::Edge, c)))
        });
        let sheared: Vec<(usize, usize)> = [(0, 1), (0, 2), (1, 2)]
            .into_iter()
            .filter(|&(a, b)| metric.iter().any(|g| g[packed(a, b)].powi(2) > 1e-20 * g[a] * g[b]))
            .collect();
        let mut row = Vec::new();
        for (node, at) in indices(shape).enumerate() {
            let exists =
                |d: usize, side: usize| if side == 0 { at[d] > 0 } else { at[d] + 1 < shape[d] };
            let moved = |from: usize, step: usize, side: usize| from + 2 * step * side - step;
            let mut straight = [[0.0; 2]; 3];
            for (c, (start, step)) in edge_places.into_iter().enumerate() {
                for side in (0..2).filter(|&side| exists(c, side)) {
                    straight[c][side] = -along[start + flat(step, at) + step[c] * side - step[c]];
                }
            }
            row.clear();
            let here = flat(self.step, at);
            for &(a, b) in &sheared {
                let weight = self.lines[3 - a - b].basis.weights[at[3 - a - b]] / 4.0;
                let [share_a, share_b] = [a, b].map(|d| &self.lines[d].shear_shares);
                let shear = |point: usize, i: usize, j: usize| {
                    weight * share_a[i] * share_b[j] * metric[point][packed(a, b)]
                };
                // Each corner of each quadrilateral at this node multiplies its two differences.
                for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    if exists(a, i) && exists(b, j) {
                        let sign = if i == j { 1.0 } else { -1.0 };
                        let own = sign * shear(here, at[a], at[b]);
                        let next_a =
                            sign * shear(moved(here, self.step[a], i), moved(at[a], 1, i), at[b]);
                        let next_b =
                            sign * shear(moved(here, self.step[b], j), at[a], moved(at[b], 1, j));
                        straight[a][i] += next_a - own;
                        straight[b][j] += next_b - own;
                        let opposite = moved(moved(node, node_step[a], i), node_step[b], j);
                        row.push((opposite, -next_a - next_b));
                    }
                }
            }
            for c in 0..3 {
                for side in (0..2).filter(|&side| exists(c, side)) {
                    row.push((moved(node, node_step[c], side), straight[c][side]));
                }
            }
            visit(node, -row.iter().map(|(_, value)| value).sum::<f64>(), &row);
        }
    }

    /// For each edge, the share of its diagonal entry of the curl-curl matrix that comes from the curl along
    /// a direction of the geometry's patch.
    pub fn curl_shares(&self, direction: usize) -> Vec<f64> {
        let normal = (direction + 3 - self.patch.shift) % 3;
        let whole = without_shear(self.metric(Form::Face, &IDENTITY));
        let part = whole.iter().map(|g| from_fn(|at| if at == normal { g[at] } else { 0.0 }));
        let mut shares = Vec::new();
        self.visit_parallel(&Vec::from_iter(part), |_, diagonal, _| shares.push(diagonal));
        self.visit_parallel(&whole, |edge, diagonal, _| shares[edge] /= diagonal);
        shares
    }

    /// Visits the rows of the curl-curl matrix, cut down to its entries between parallel edges:
    /// the edge, its diagonal, and its other entries.
    pub fn parallel_curl(&self, tensor: &Matrix3, visit: impl FnMut(usize, f64, &[(usize, f64)])) {
        self.visit_parallel(&without_shear(self.metric(Form::Face, tensor)), visit);
    }

    fn visit_parallel(
        &self,
        metric: &[[f64; 6]],
        mut visit: impl FnMut(usize, f64, &[(usize, f64)]),
    ) {
        let mut row = Vec::new();
        for c in 0..3 {
            let shape = self.grid.shape(Form::Edge, c);
            let step = strides(shape);
            for (edge, at) in self.grid.range(Form::Edge, c).zip(indices(shape)) {
                row.clear();
                for (across, normal) in [((c + 1) % 3, (c + 2) % 3), ((c + 2) % 3, (c + 1) % 3)] {
                    let share = self.lines[normal].basis.weights[at[normal]]
                        * self.lines[c].basis.edge_weights[at[c]]
                        / 4.0;
                    let face = |cell: usize, corner: usize| {
                        let corners =
                            [0, self.step[c], self.step[across], self.step[c] + self.step[across]];
                        let sum: f64 =
                            corners.iter().map(|offset| metric[corner + offset][normal]).sum();
                        -sum * share * self.lines[across].conductances[cell]
                    };
                    let here = flat(self.step, at);
                    if at[across] > 0 {
                        row.push((
                            edge - step[across],
                            face(at[across] - 1, here - self.step[across]),
                        ));
                    }
                    if at[across] + 1 < shape[across] {
                        row.push((edge + step[across], face(at[across], here)));
                    }
                }
                visit(edge, -row.iter().map(|(_, value)| value).sum::<f64>(), &row);
            }
        }
    }
}

/// Enlarges the diagonal of a metric, for matrices that leave out its cross terms. Each entry is
/// multiplied by one plus half the sum of |gᵢⱼ| / √(gᵢᵢ gⱼⱼ) over the other two directions. With
/// the whole sum, the diagonal would be an upper bound of the metric.
fn without_shear(mut metric: Vec<[f64; 6]>) -> Vec<[f64; 6]> {
    for g in &mut metric {
        let cosine = |a: usize, b: usize| 0.5 * g[packed(a, b)].abs() / (g[a] * g[b]).sqrt();
        let factors = [0, 1, 2].map(|a| 1.0 + cosine(a, (a + 1) % 3) + cosine(a, (a + 2) % 3));
        (0..3).for_each(|a| g[a] *= factors[a]);
    }
    metric
}
