//! One cell's matrices, as dense arrays.

use crate::cells::space::CellSpace;
use crate::terms::{Entry, Form, MaterialTensors, Matrix3};

/// A symmetric matrix of six packed entries, times a vector.
fn times(g: &[f64; 6], [x, y, z]: [f64; 3]) -> [f64; 3] {
    [g[0] * x + g[5] * y + g[4] * z, g[5] * x + g[1] * y + g[3] * z, g[4] * x + g[3] * y + g[2] * z]
}

impl CellSpace {
    /// The dense, symmetric matrix of `tensor` between some edge functions of a tile
    /// ([`Form::Edge`]), or between their curls ([`Form::Face`]). `places` are their indices in the
    /// tile. The signs of the tile's `Dof`s are not applied.
    pub fn matrix(&self, tile: usize, form: Form, tensor: &Matrix3, places: &[usize]) -> Vec<f64> {
        self.matrix_of(tile, form, &self.metric(tile, form, tensor, None), places)
    }

    fn matrix_of(
        &self,
        tile: usize,
        form: Form,
        metric: &[[f64; 6]],
        places: &[usize],
    ) -> Vec<f64> {
        let (reference, count) = (self.reference(tile), places.len());
        let table = reference.table(form);
        let places: Vec<usize> = places.iter().map(|&own| self.subset(tile).edges[own]).collect();
        let mut matrix = vec![0.0; count * count];
        if reference.is_affine() {
            let (products, g) = (table.products(), metric[0]);
            for (row, &place) in matrix.chunks_mut(count.max(1)).zip(&places) {
                let products = &products[place * table.function_count()..];
                for (entry, &other) in row.iter_mut().zip(&places) {
                    *entry = (0..6).map(|k| g[k] * products[other][k]).sum();
                }
            }
        } else {
            let length = 3 * table.rows;
            let [mut plain, mut weighted] = [(); 2].map(|()| Vec::with_capacity(count * length));
            for function in places.iter().map(|&place| table.function(place)) {
                plain.extend(function);
                for (&vector, g) in function.as_chunks().0.iter().zip(metric) {
                    weighted.extend(times(g, vector));
                }
            }
            assert_eq!([plain.len(), weighted.len()], [count * length; 2]);
            let (a, b, c) = (weighted.as_ptr(), plain.as_ptr(), matrix.as_mut_ptr());
            let [step, width] = [length, count].map(|of| of as isize);
            // SAFETY: both factors have `count` rows of that length, and the product is `count` square.
            unsafe {
                matrixmultiply::dgemm(
                    count, length, count, 1.0, a, step, 1, b, 1, step, 0.0, c, width, 1,
                );
            }
        }
        // Rounding must not make it unsymmetric.
        for (i, j) in (0..count).flat_map(|i| (0..i).map(move |j| (i, j))) {
            matrix[j * count + i] = matrix[i * count + j];
        }
        matrix
    }

    /// The diagonal of the mass matrix of `tensor`, for all edge functions of a tile.
    pub fn mass_diagonal(&self, tile: usize, tensor: &Matrix3) -> Vec<f64> {
        let table = self.reference(tile).table(Form::Edge);
        let metric = self.metric(tile, Form::Edge, tensor, None);
        let count = table.function_count();
        let entry = |place: usize| match metric[..] {
            [g] if self.reference(tile).is_affine() => {
                inner_product(&g, &table.products()[place * count + place])
            }
            _ => {
                let vectors = table.function(place).as_chunks().0.iter().zip(&metric);
                vectors.map(|(&vector, g)| inner_product(&vector, &times(g, vector))).sum()
            }
        };
        self.subset(tile).edges.iter().copied().map(entry).collect()
    }

    /// See [`crate::Space::each_entry`].
    pub(crate) fn each_entry(
        &self,
        tile: usize,
        tensors: &MaterialTensors,
        wanted: &[bool],
        mut visit: impl FnMut(Entry),
    ) {
        let places: Vec<usize> = (0..wanted.len()).filter(|&place| wanted[place]).collect();
        let matrix = |form, tensor: &Matrix3| {
            self.matrix_of(tile, form, &self.metric(tile, form, tensor, tensors.part), &places)
        };
        let curl = matrix(Form::Face, &tensors.curl);
        let masses: Vec<_> = tensors.mass.iter().map(|tensor| matrix(Form::Edge, tensor)).collect();
        for (i, &row) in places.iter().enumerate() {
            for (at, &column) in (i * places.len()..).zip(&places) {
                let mass = [masses[0][at], masses.get(1).map_or(0.0, |mass| mass[at])];
                visit(Entry { row, column, curl: curl[at], mass });
            }
        }
    }
}

/// The dot product of two slices. It uses four partial sums, which the compiler keeps in one vector
/// register.
pub(crate) fn inner_product(left: &[f64], right: &[f64]) -> f64 {
    let ((lefts, left_rest), (rights, right_rest)) =
        (left.as_chunks::<4>(), right.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (left, right) in lefts.iter().zip(rights) {
        (0..4).for_each(|lane| sums[lane] += left[lane] * right[lane]);
    }
    sums.iter().sum::<f64>() + left_rest.iter().zip(right_rest).map(|(a, b)| a * b).sum::<f64>()
}
