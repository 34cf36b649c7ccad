//! The lumped matrices of one side of a patch, on the LOR grid.

use cotree_geometry::vector::{cross, dot};

use crate::patches::grid::{flat, indices, strides};
use crate::patches::lor::matrices::LorPatch;
use crate::patches::lor::transfer::Line;
use crate::sheets::face_metric;
use crate::terms::Form;

impl LorPatch<'_> {
    /// The indices within `shape` that lie on a side.
    fn on_side(
        &self,
        side: usize,
        mut shape: [usize; 3],
    ) -> impl Iterator<Item = [usize; 3]> + use<> {
        let normal = self.patch.side_directions(side).0;
        let layer = side % 2 * (std::mem::replace(&mut shape[normal], 1) - 1);
        indices(shape).map(move |mut at| {
            at[normal] = layer;
            at
        })
    }

    /// The place of each node on a side, and its area.
    pub(crate) fn face_areas(&self, side: usize) -> Vec<(usize, f64)> {
        let [a, b] = self.patch.side_directions(side).1;
        let area = |at: [usize; 3]| {
            let tangents = self.tangents[flat(self.step, at)];
            let normal = cross(tangents[a], tangents[b]);
            let weight = self.lines[a].basis.weights[at[a]] * self.lines[b].basis.weights[at[b]];
            (flat(strides(self.grid.0), at), weight * dot(normal, normal).sqrt())
        };
        self.on_side(side, self.grid.0).map(area).collect()
    }

    /// The place of each edge on a side, and the diagonal entry of the side's mass matrix.
    pub fn face_masses(&self, side: usize) -> Vec<(usize, f64)> {
        self.on_face_edges(side, |line| &line.basis.edge_weights)
    }

    /// The place of each edge on a side, and its conductance in the side's Laplacian.
    pub(crate) fn face_conductances(&self, side: usize) -> Vec<(usize, f64)> {
        self.on_face_edges(side, |line| &line.conductances)
    }

    /// The metric's cross term is left out, and the diagonal is enlarged to make up for it.
    fn on_face_edges(&self, side: usize, factors: fn(&Line) -> &Vec<f64>) -> Vec<(usize, f64)> {
        let (along, mut edges) = (self.patch.side_directions(side).1, Vec::new());
        for (k, (c, other)) in [(along[0], along[1]), (along[1], along[0])].into_iter().enumerate()
        {
            let entry = |node: usize| {
                let g = face_metric(along.map(|d| self.tangents[node][d]));
                g[k] + 0.5 * g[2].abs() * (g[k] / g[1 - k]).sqrt()
            };
            let (shape, start) =
                (self.grid.shape(Form::Edge, c), self.grid.range(Form::Edge, c).start);
            edges.extend(self.on_side(side, shape).map(|at| {
                let tail = flat(self.step, at);
                let mean = (entry(tail) + entry(tail + self.step[c])) / 2.0;
                let weight =
                    self.lines[other].basis.weights[at[other]] * factors(self.lines[c])[at[c]];
                (start + flat(strides(shape), at), mean * weight)
            }));
        }
        edges
    }
}
