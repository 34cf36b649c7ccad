//! The maps of many cells at the same reference points.

use cotree_element::{Lagrange, Shape};
use cotree_geometry::vector::sub;
use cotree_geometry::{Cells, Point};

/// The functions that interpolate a cell's nodes, at some points.
pub(crate) struct MapTable {
    /// `[point][node]`: the gradient and then the value. It is empty for affine cells.
    functions: Vec<[f64; 4]>,
}

impl MapTable {
    /// `order` is that of the cells' maps, or zero if they are affine.
    pub(crate) fn new(shape: Shape, order: usize, points: &[[f64; 3]]) -> Self {
        let mut functions = Vec::new();
        if order > 0 {
            let lagrange = Lagrange::new(shape, order);
            let count = lagrange.points().len();
            let (mut values, mut gradients) = (vec![0.0; count], vec![[0.0; 3]; count]);
            for &point in points {
                lagrange.evaluate(point, &mut values, &mut gradients);
                functions
                    .extend(gradients.iter().zip(&values).map(|(&[u, v, w], &at)| [u, v, w, at]));
            }
        }
        Self { functions }
    }

    /// [`Cells::map`] at each of the table's `points`.
    pub(crate) fn map(
        &self,
        cells: &Cells,
        cell: usize,
        points: &[[f64; 3]],
    ) -> Vec<(Point, [Point; 3])> {
        if self.functions.is_empty() {
            return points.iter().map(|&point| cells.map(cell, point)).collect();
        }
        let mut nodes = Vec::new();
        cells.nodes(cell, &mut nodes);
        // As seen from its first vertex, a small cell far out keeps its digits.
        let origin = nodes[0];
        nodes.iter_mut().for_each(|node| *node = sub(*node, origin));
        let at_point = |functions: &[[f64; 4]]| {
            let mut sums = [[0.0; 4]; 3];
            for (function, node) in functions.iter().zip(&nodes) {
                for x in 0..3 {
                    (0..4).for_each(|k| sums[x][k] += node[x] * function[k]);
                }
            }
            let [u, v, w, offset] = [0, 1, 2, 3].map(|k| [sums[0][k], sums[1][k], sums[2][k]]);
            ([0, 1, 2].map(|x| origin[x] + offset[x]), [u, v, w])
        };
        self.functions.chunks(nodes.len()).map(at_point).collect()
    }
}
