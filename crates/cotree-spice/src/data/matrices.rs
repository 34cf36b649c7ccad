//! Small dense matrices whose rows differ in size by many orders.

use nalgebra::DMatrix;

use crate::C64;

pub(crate) type Real = DMatrix<f64>;
pub(crate) type Complex = DMatrix<C64>;

/// The rows and columns with these numbers.
pub(super) fn block<T: nalgebra::Scalar + Copy>(
    matrix: &DMatrix<T>,
    rows: &[usize],
    columns: &[usize],
) -> DMatrix<T> {
    DMatrix::from_fn(rows.len(), columns.len(), |i, j| matrix[(rows[i], columns[j])])
}

/// Divides entry i, j by the root of `sizes[i] * sizes[j]`.
pub(crate) fn scaled(matrix: &Real, sizes: &[f64]) -> Real {
    matrix.map_with_location(|i, j, value| value / sizes[i].sqrt() / sizes[j].sqrt())
}

/// The eigenvalues of a symmetric matrix, each with its unit vector, ascending.
pub(crate) fn eigen(matrix: Real) -> Vec<(f64, Vec<f64>)> {
    let found = matrix.symmetric_eigen();
    let vectors = found.eigenvectors.column_iter().map(|vector| vector.iter().copied().collect());
    let mut pairs: Vec<_> = found.eigenvalues.iter().copied().zip(vectors).collect();
    pairs.sort_by(|a: &(f64, Vec<f64>), b| a.0.total_cmp(&b.0));
    pairs
}

/// The inverse, with the rows and columns brought to one size first. It is NaN if there is none.
pub(super) fn inverse(matrix: &Complex) -> Complex {
    let size = |i: usize| matrix[(i, i)].norm().sqrt().max(1e-100);
    let scale = |of: &Complex| of.map_with_location(|i, j, value| value / size(i) / size(j));
    if matrix.is_empty() {
        return matrix.clone();
    }
    let inverse = scale(matrix).lu().try_inverse();
    inverse.map_or_else(|| matrix.map(|_| f64::NAN.into()), |inverse| scale(&inverse))
}

/// A M Aᵀ. Entries of M that meet only zeros of A do not count, even if they are NaN.
pub(super) fn congruent(by: &Real, matrix: &Complex) -> Complex {
    let times = |matrix: &Complex| {
        Complex::from_fn(matrix.ncols(), by.nrows(), |column, i| {
            let present = (0..by.ncols()).filter(|&k| by[(i, k)] != 0.0);
            present.map(|k| matrix[(k, column)] * by[(i, k)]).sum()
        })
    };
    times(&times(matrix))
}

/// |Re Z| + |Im Z| in the sense of matrices. It is positive semidefinite, and small for just those
/// currents for which Z is small.
pub(super) fn magnitude(z: &Complex) -> Real {
    let sizes: Vec<f64> = (0..z.nrows()).map(|i| z[(i, i)].norm()).collect();
    let mut sum = Real::zeros(z.nrows(), z.nrows());
    for part in [z.map(|value| value.re), z.map(|value| value.im)] {
        for (value, vector) in eigen(scaled(&part, &sizes)) {
            let entry = |i: usize| vector[i] * sizes[i].sqrt();
            sum += Real::from_fn(z.nrows(), z.nrows(), |i, j| value.abs() * entry(i) * entry(j));
        }
    }
    sum
}
