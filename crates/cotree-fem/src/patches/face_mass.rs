//! The mass matrix of the tangential field on one side of a patch.

use cotree_spline::{Banded, contract};

use crate::patches::grid::{Grid, flat, indices, strides};
use crate::patches::space::LocalPatch;
use crate::patches::tables::Tables;
use crate::sheets::{FaceEntry, face_metric};
use crate::terms::Form;

impl LocalPatch {
    /// The direction here that is normal to a side of the geometry's patch, and then the other two.
    pub(crate) fn side_directions(&self, side: usize) -> (usize, [usize; 2]) {
        let normal = (side / 2 + 3 - self.shift) % 3;
        (normal, [(normal + 1) % 3, (normal + 2) % 3])
    }
}

/// Between the functions of `tables`, which are the patch's own or a subspace of them. The entries
/// ascend by row.
pub(crate) fn face_entries(
    patch: &LocalPatch,
    tables: [&Tables; 3],
    side: usize,
) -> Vec<FaceEntry> {
    let (normal, along) = patch.side_directions(side);
    let grid = Grid(tables.map(Tables::node_count));
    let (end, layer) = ([(side % 2) as f64], [[side % 2 * (grid.0[normal] - 1); 2]]);
    let points = [0, 1, 2].map(|d| if d == normal { &end[..] } else { &tables[d].rule.points });
    let map = patch.shape.map_grid(points).into_iter();
    let metric: Vec<_> = map.map(|(_, tangents)| face_metric(along.map(|d| tangents[d]))).collect();

    let (mut entries, one) = (Vec::new(), Banded::from_rows(1, [(0, vec![1.0])]));
    for (a, b) in [(0, 0), (1, 1), (0, 1), (1, 0)] {
        let values: Vec<f64> = metric.iter().map(|g| g[if a == b { a } else { 2 }]).collect();
        if metric.iter().zip(&values).all(|(g, value)| value * value <= 1e-26 * g[0] * g[1]) {
            continue;
        }
        let components = [along[a], along[b]];
        let pairs = [0, 1, 2].map(|d| {
            if d == normal {
                return (&layer[..], &one);
            }
            let [rows, columns] = components.map(|component| Form::Edge.family(component, d));
            let pairs = tables[d].pairs(rows, columns);
            (&pairs.functions[..], &pairs.at_points)
        });
        let shape = pairs.map(|(functions, _)| functions.len());
        let mut block = vec![0.0; shape.iter().product()];
        contract(pairs.map(|(_, integrator)| integrator), &values, &mut block, &mut Vec::new());
        entries.extend(indices(shape).zip(block).map(|(at, value)| {
            let places = [0, 1].map(|k| {
                let step = strides(grid.shape(Form::Edge, components[k]));
                let place = flat(step, [0, 1, 2].map(|d| pairs[d].0[at[d]][k]));
                (grid.range(Form::Edge, components[k]).start + place) as u32
            });
            (places, value)
        }));
    }
    entries.sort_unstable_by_key(|(places, _)| *places);
    entries
}
