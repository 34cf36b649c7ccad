//! The Kronecker product of a sparse matrix on a plane and a banded matrix across it.

use multiversion::multiversion;
use num_complex::Complex64;

use crate::Banded;

/// The most reals of one pencil that are summed in registers at once.
const REGISTER_BLOCK: usize = 24;

/// A square matrix on `[point of the plane][entry of its pencil]`.
///
/// A mass matrix takes this form on an extruded patch. One entry of the plane's matrix then
/// multiplies a whole pencil, so the product runs at the speed of dense arithmetic.
#[derive(Debug, Clone)]
pub struct PencilProduct {
    along: Banded,
    offsets: Vec<u32>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

impl PencilProduct {
    /// From the matrix `along` a pencil, and the (row, column, value) entries of the plane's.
    pub fn new(along: Banded, pencils: usize, plane: &[(u32, u32, f64)]) -> Self {
        let mut offsets = vec![0; pencils + 1];
        for &(row, ..) in plane {
            offsets[row as usize + 1] += 1;
        }
        for row in 0..pencils {
            offsets[row + 1] += offsets[row];
        }
        let (mut columns, mut values) = (vec![0; plane.len()], vec![0.0; plane.len()]);
        let mut next = offsets.clone();
        for &(row, column, value) in plane {
            assert!((column as usize) < pencils, "column {column} of {pencils} pencils");
            let at = next[row as usize] as usize;
            (columns[at], values[at]) = (column, value);
            next[row as usize] += 1;
        }
        Self { along, offsets, columns, values }
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        (self.offsets.len() - 1) * self.along.rows()
    }

    /// Sets `output` to the product with `input`.
    pub fn apply(&self, input: &[Complex64], output: &mut [Complex64], scratch: &mut Vec<f64>) {
        let stride = (2 * self.along.rows()).next_multiple_of(4);
        let padded_len = stride * (self.offsets.len() - 1);
        if scratch.len() < padded_len + 8 {
            scratch.resize(padded_len + 8, 0.0);
        }
        // Loads that straddle cache lines would halve the speed.
        let aligned = scratch.as_ptr().align_offset(64).min(8);
        let padded = &mut scratch[aligned..][..padded_len];
        self.along.apply(2, bytemuck::cast_slice(&input[..self.size()]), padded, stride);
        sum_pencils(self, padded, stride, bytemuck::cast_slice_mut(&mut output[..self.size()]));
    }
}

#[multiversion(targets("x86_64+avx512f+avx512vl+avx2+fma", "x86_64+avx2+fma", "aarch64+neon"))]
fn sum_pencils(matrix: &PencilProduct, padded: &[f64], stride: usize, output: &mut [f64]) {
    for start in (0..stride).step_by(REGISTER_BLOCK) {
        match stride - start {
            4 => sum_block::<4>(matrix, padded, stride, start, output),
            8 => sum_block::<8>(matrix, padded, stride, start, output),
            12 => sum_block::<12>(matrix, padded, stride, start, output),
            16 => sum_block::<16>(matrix, padded, stride, start, output),
            20 => sum_block::<20>(matrix, padded, stride, start, output),
            _ => sum_block::<REGISTER_BLOCK>(matrix, padded, stride, start, output),
        }
    }
}

#[inline(always)]
fn sum_block<const LANES: usize>(
    matrix: &PencilProduct,
    padded: &[f64],
    stride: usize,
    start: usize,
    output: &mut [f64],
) {
    let length = 2 * matrix.along.rows();
    assert!(start + LANES <= stride && padded.len() == stride * (matrix.offsets.len() - 1));
    for (row, pencil) in matrix.offsets.windows(2).zip(output.chunks_exact_mut(length)) {
        let entries = row[0] as usize..row[1] as usize;
        let mut sum = [0.0; LANES];
        for (&column, value) in matrix.columns[entries.clone()].iter().zip(&matrix.values[entries])
        {
            let at = column as usize * stride + start;
            // SAFETY: `new` checked that the column names a pencil, and the assertion above that
            // every pencil has these lanes.
            let source = unsafe { padded.get_unchecked(at..at + LANES) };
            for lane in 0..LANES {
                sum[lane] = value.mul_add(source[lane], sum[lane]);
            }
        }
        if start + LANES <= length {
            pencil[start..start + LANES].copy_from_slice(&sum);
        } else {
            pencil[start..start + LANES - 2].copy_from_slice(&sum[..LANES - 2]);
        }
    }
}
