//! Materials pulled back to a patch's parameters.

use cotree_geometry::Point;

use crate::patches::grid::{flat, indices, strides};
use crate::patches::space::LocalPatch;
use crate::stretch::OnRay;
use crate::terms::{Form, MaterialTensors, Matrix3, packed, pull_back};

/// A cross term this much smaller than its diagonal terms is rounding.
const NEGLIGIBLE: f64 = 1e-13;

/// A pulled-back tensor at a patch's quadrature points.
pub(crate) struct Metric {
    /// One point stands for all along an extruded direction.
    pub(crate) shape: [usize; 3],
    /// `[packed entry][point]`; empty where the entry vanishes.
    entries: [Vec<f64>; 6],
}

impl Metric {
    /// The metric of the curl-curl term, then of each mass term.
    pub(crate) fn of_terms(patch: &LocalPatch, tensors: &MaterialTensors) -> (Self, Vec<Self>) {
        let points = [0, 1, 2].map(|d| {
            let all = &patch.axes[d].tables.rule.points[..];
            if patch.extruded[d] { &all[..1] } else { all }
        });
        let map = patch.shape.map_grid(points);
        let rays = tensors.part.map(|part| (part, rays(patch, points)));
        let metric = |form, tensor: &Matrix3| {
            let mut entries: [Vec<f64>; 6] = std::array::from_fn(|_| Vec::with_capacity(map.len()));
            for (at, (_, tangents)) in map.iter().enumerate() {
                let values = match &rays {
                    Some((part, rays)) => part.pull_back(form == Form::Face, tensor, &rays[at]),
                    None => pull_back(form, tensor, tangents),
                };
                entries.iter_mut().zip(values).for_each(|(entry, value)| entry.push(value));
            }
            for (a, b) in [(0, 1), (0, 2), (1, 2)] {
                let small = |q: usize| {
                    entries[packed(a, b)][q].powi(2)
                        <= NEGLIGIBLE.powi(2) * (entries[a][q] * entries[b][q]).abs()
                };
                if (0..map.len()).all(small) {
                    entries[packed(a, b)] = Vec::new();
                }
            }
            Self { shape: points.map(<[f64]>::len), entries }
        };
        let masses = tensors.mass.iter().map(|tensor| metric(Form::Edge, tensor));
        (metric(Form::Face, &tensors.curl), masses.collect())
    }

    /// The metric of the plain product of two curls at a grid of points, each times its factor.
    pub(crate) fn of_curls(
        shape: [usize; 3],
        map: &[(Point, [Point; 3])],
        factors: &[f64],
    ) -> Self {
        let (mut entries, identity): ([Vec<f64>; 6], Matrix3) =
            (Default::default(), [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);
        for ((_, tangents), factor) in map.iter().zip(factors) {
            for (entry, value) in entries.iter_mut().zip(pull_back(Form::Face, &identity, tangents))
            {
                entry.push(factor * value);
            }
        }
        entries.iter_mut().filter(|entry| entry.iter().all(|x| *x == 0.0)).for_each(Vec::clear);
        Self { shape, entries }
    }

    /// Entry (a, b) at every point, unless it vanishes.
    pub(crate) fn entry(&self, a: usize, b: usize) -> Option<&[f64]> {
        Some(&self.entries[packed(a, b)][..]).filter(|values| !values.is_empty())
    }
}

/// A grid of points in a patch of the outer layers, which runs outward along its geometry's third direction.
fn rays(patch: &LocalPatch, points: [&[f64]; 3]) -> Vec<OnRay> {
    let direction = 2 - patch.shift;
    let mut on_ends = points;
    on_ends[direction] = &[0.0, 1.0];
    let (map, steps) = (patch.shape.map_grid(on_ends), strides(on_ends.map(<[f64]>::len)));
    let ray = |mut index: [usize; 3]| {
        let share = points[direction][std::mem::take(&mut index[direction])];
        let ends = [0, 1].map(|end| map[flat(steps, index) + end * steps[direction]].1);
        OnRay { direction, share, ends }
    };
    indices(points.map(<[f64]>::len)).map(ray).collect()
}
