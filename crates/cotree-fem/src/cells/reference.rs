//! The integrals that all cells with the same reference functions share.

use std::cell::OnceCell;
use std::ops::Range;

use cotree_element::{Element, ElementKey};

use crate::cells::map_table::MapTable;
use crate::terms::{Form, packed};

/// In a compressed table, a coefficient below this share of its function is set to zero. It must lie
/// above rounding for the table to be sparse, and a larger value would change the integrals.
const NEGLIGIBLE: f64 = 1e-13;
/// A function needs a new row if more than this share of it lies outside the earlier rows. A smaller
/// value would add rows of rounding errors, and a larger one would drop parts of high-degree functions.
const INDEPENDENT: f64 = 1e-10;

/// A table of an element's edge functions, or of their curls, from which their integrals are
/// summed.
///
/// The integral of fᵢᵀ g fⱼ, for a metric g, is the sum over the rows of `table[i][row]ᵀ g
/// table[j][row]`. On a cell that is not affine, a row holds the values at a quadrature point,
/// times the square root of its weight. On an affine cell g is constant, so a row holds the
/// coefficients of one member of an orthonormal basis. That takes fewer rows, and many coefficients
/// are zero.
pub(crate) struct Table {
    pub(crate) rows: usize,
    /// `[function][row][component]`.
    values: Vec<f64>,
    /// On affine cells: `[function][function][packed entry of g]`.
    products: OnceCell<Vec<[f64; 6]>>,
}

impl Table {
    fn new(rows: usize, values: Vec<f64>) -> Self {
        Self { rows, values, products: OnceCell::new() }
    }

    /// One function's `[row][component]`.
    pub(crate) fn function(&self, function: usize) -> &[f64] {
        &self.values[3 * self.rows * function..][..3 * self.rows]
    }

    pub(crate) fn function_count(&self) -> usize {
        self.values.len() / (3 * self.rows)
    }

    /// Orthonormalises the functions' components in their order, so that the first functions need
    /// only the first rows.
    fn compressed(&self) -> Self {
        let (mut basis, mut coefficients) = (Vec::<Vec<f64>>::new(), Vec::new());
        let length = |values: &[f64]| values.iter().map(|value| value * value).sum::<f64>().sqrt();
        for function in (0..self.function_count()).map(|function| self.function(function)) {
            let size = length(function);
            for component in 0..3 {
                let mut rest: Vec<f64> =
                    function.iter().skip(component).step_by(3).copied().collect();
                let mut parts = vec![0.0; basis.len()];
                // One pass of Gram–Schmidt leaves too much rounding, so there are two.
                for row in (0..basis.len()).chain(0..basis.len()) {
                    let part: f64 = basis[row].iter().zip(&rest).map(|(a, b)| a * b).sum();
                    rest.iter_mut()
                        .zip(&basis[row])
                        .for_each(|(rest, along)| *rest -= part * along);
                    parts[row] += part;
                }
                let left = length(&rest);
                if left > INDEPENDENT * size {
                    basis.push(rest.into_iter().map(|value| value / left).collect());
                    parts.push(left);
                }
                parts
                    .iter_mut()
                    .filter(|part| part.abs() < NEGLIGIBLE * size)
                    .for_each(|part| *part = 0.0);
                coefficients.push(parts);
            }
        }
        let values = coefficients.chunks(3).flat_map(|parts| {
            (0..basis.len()).flat_map(move |row| {
                parts.iter().map(move |of| of.get(row).copied().unwrap_or(0.0))
            })
        });
        Self::new(basis.len(), values.collect())
    }

    /// For each pair of functions, the factor of each packed entry of a constant metric.
    pub(crate) fn products(&self) -> &[[f64; 6]] {
        self.products.get_or_init(|| {
            let count = self.function_count();
            let mut products = vec![[0.0; 6]; count * count];
            for (i, of_function) in products.chunks_mut(count).enumerate() {
                for (at, value) in
                    self.function(i).iter().enumerate().filter(|(_, value)| **value != 0.0)
                {
                    for (j, sums) in of_function.iter_mut().enumerate() {
                        let other = &self.function(j)[at / 3 * 3..][..3];
                        (0..3).for_each(|b| sums[packed(at % 3, b)] += value * other[b]);
                    }
                }
            }
            products
        })
    }
}

/// An element with its quadrature rule and its tables, for affine cells or for the others.
pub(crate) struct Reference {
    pub(crate) element: Element,
    /// That of the cells' maps, or zero if they are affine.
    pub(crate) order: usize,
    /// At the `points`.
    pub(crate) map: MapTable,
    /// Where the metric is taken: at one point on an affine cell, and otherwise at the rule's.
    pub(crate) points: Vec<[f64; 3]>,
    /// The volume in the reference cell that each of those points stands for.
    pub(crate) weights: Vec<f64>,
    values: Table,
    curls: Table,
}

impl Reference {
    /// `order` is that of the cells' maps, or zero if they are affine.
    pub(crate) fn new(key: &ElementKey, order: usize) -> Self {
        let element = Element::new(key);
        // A rule that is exact on affine cells keeps the elements' order of convergence on curved ones.
        // Only a map of higher order than the elements needs more points, to get the cell's volume right.
        let least_degree = element.degrees().into_iter().min().map_or(1, usize::from);
        let (points, weights) =
            element.shape().rule(element.degrees(), order.saturating_sub(least_degree));
        let (count, rows) = (element.counts().edge(), points.len());
        let mut tables = [(); 2].map(|()| vec![0.0; 3 * rows * count]);
        let [mut values, mut curls] = [(); 2].map(|()| vec![[0.0; 3]; count]);
        for (row, (&point, weight)) in points.iter().zip(&weights).enumerate() {
            element.edge(point, &mut values, &mut curls);
            for (table, vectors) in tables.iter_mut().zip([&values, &curls]) {
                for (function, vector) in vectors.iter().enumerate() {
                    table[3 * (rows * function + row)..][..3]
                        .copy_from_slice(&vector.map(|x| x * weight.sqrt()));
                }
            }
        }
        let [values, curls] = tables.map(|table| Table::new(rows, table));
        let map = MapTable::new(element.shape(), order, &points);
        if order > 0 {
            return Self { element, order, map, points, weights, values, curls };
        }
        let (points, weights) = (vec![element.shape().centre()], vec![weights.iter().sum()]);
        Self {
            element,
            order,
            map,
            points,
            weights,
            values: values.compressed(),
            curls: curls.compressed(),
        }
    }

    pub(crate) fn is_affine(&self) -> bool {
        self.order == 0
    }

    /// The edge functions for [`Form::Edge`], and their curls for [`Form::Face`].
    pub(crate) fn table(&self, form: Form) -> &Table {
        if form == Form::Face { &self.curls } else { &self.values }
    }

    /// The places of the edge functions that are gradients of single nodal functions.
    pub(crate) fn gradients(&self) -> Range<usize> {
        let counts = self.element.counts();
        counts.whitney..counts.whitney + counts.gradient
    }
}
