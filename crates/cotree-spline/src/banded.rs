//! One-dimensional banded matrices, applied along a direction of a tensor.

use std::ops::Range;

use bytemuck::Pod;
use multiversion::multiversion;

/// A matrix whose rows each hold one run of entries.
#[derive(Debug, Clone, PartialEq)]
pub struct Banded {
    columns: usize,
    width: usize,
    /// The column of each row's first stored entry.
    first: Vec<usize>,
    /// `[row][width]`, padded with zeros.
    values: Vec<f64>,
}

impl Banded {
    /// From each row's first column and entries.
    pub fn from_rows(columns: usize, rows: impl IntoIterator<Item = (usize, Vec<f64>)>) -> Self {
        let mut rows: Vec<_> = rows.into_iter().collect();
        for (first, run) in &mut rows {
            let leading = run.iter().take_while(|&&value| value == 0.0).count();
            run.drain(..leading);
            *first += leading;
            while run.pop_if(|value| *value == 0.0).is_some() {}
        }
        let width = rows.iter().map(|(_, run)| run.len()).max().unwrap_or(0).max(1);
        let mut values = vec![0.0; rows.len() * width];
        let mut first = Vec::with_capacity(rows.len());
        for ((start, run), stored) in rows.iter().zip(values.chunks_mut(width)) {
            let shifted = (*start).min(columns - width);
            stored[start - shifted..][..run.len()].copy_from_slice(run);
            first.push(shifted);
        }
        Self { columns, width, first, values }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.first.len()
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// One entry; zero outside the band.
    pub fn get(&self, row: usize, column: usize) -> f64 {
        match column.checked_sub(self.first[row]) {
            Some(k) if k < self.width => self.values[row * self.width + k],
            _ => 0.0,
        }
    }

    /// The columns from a row's first to its last entry that is not zero.
    pub fn support(&self, row: usize) -> Range<usize> {
        let run = &self.values[row * self.width..][..self.width];
        let start = run.iter().position(|&value| value != 0.0).unwrap_or(0);
        let end = run.iter().rposition(|&value| value != 0.0).map_or(0, |last| last + 1);
        self.first[row] + start..self.first[row] + end
    }

    /// The transpose.
    pub fn transposed(&self) -> Self {
        let mut runs = vec![(0, Vec::new()); self.columns];
        for row in 0..self.rows() {
            for column in self.support(row) {
                let (first, run) = &mut runs[column];
                if run.is_empty() {
                    *first = row;
                }
                run.resize(row - *first, 0.0);
                run.push(self.get(row, column));
            }
        }
        Self::from_rows(self.rows(), runs)
    }

    /// The product `self · right`.
    pub fn times(&self, right: &Self) -> Self {
        let rows = (0..self.rows()).map(|row| {
            let inner = self.support(row);
            let start = inner.clone().map(|k| right.support(k).start).min().unwrap_or(0);
            let end = inner.clone().map(|k| right.support(k).end).max().unwrap_or(0);
            let entry = |j| inner.clone().map(|k| self.get(row, k) * right.get(k, j)).sum();
            (start, (start..end).map(entry).collect())
        });
        Self::from_rows(right.columns, rows)
    }

    /// For a map A whose rows sum to one, the map A₁ of differences: A₁ d = d A.
    pub fn on_differences(&self) -> Self {
        let rows = (1..self.rows()).map(|row| {
            let (before, after) = (self.support(row - 1), self.support(row));
            let (start, end) = (before.start.min(after.start), before.end.max(after.end));
            let mut sum = 0.0;
            let run = (start..end - 1).map(|column| {
                sum += self.get(row - 1, column) - self.get(row, column);
                sum
            });
            (start, run.collect())
        });
        Self::from_rows(self.columns - 1, rows)
    }

    /// Maps `input[outer][column][inner]` to `output[outer][row][inner]`.
    ///
    /// `stride` is the distance between two `outer` blocks of the output, which may be padded.
    pub(crate) fn apply(&self, inner: usize, input: &[f64], output: &mut [f64], stride: usize) {
        apply_any_width(self, inner, input, output, stride);
    }
}

/// Applies one matrix along each direction of `input`, whose entries are real or complex.
pub fn contract<T: Pod>(
    matrices: [&Banded; 3],
    input: &[T],
    output: &mut [T],
    scratch: &mut Vec<f64>,
) {
    let lanes = size_of::<T>() / size_of::<f64>();
    let (from, to) = (matrices.map(Banded::columns), matrices.map(Banded::rows));
    // The first direction is the slow one to contract, so it gets the smaller tensor.
    let order = if to[1] * to[2] >= from[1] * from[2] { [0, 1, 2] } else { [2, 1, 0] };
    let mut shapes = [from; 4];
    for (stage, &direction) in order.iter().enumerate() {
        shapes[stage + 1] = shapes[stage];
        shapes[stage + 1][direction] = to[direction];
    }
    let sizes = shapes.map(|shape| lanes * shape.iter().product::<usize>());
    if scratch.len() < sizes[1] + sizes[2] {
        scratch.resize(sizes[1] + sizes[2], 0.0);
    }
    let stage = |stage: usize, input: &[f64], output: &mut [f64]| {
        let direction = order[stage];
        let inner = lanes * shapes[stage][..direction].iter().product::<usize>();
        let (input, output) = (&input[..sizes[stage]], &mut output[..sizes[stage + 1]]);
        matrices[direction].apply(inner, input, output, inner * to[direction]);
    };
    let (first, second) = scratch.split_at_mut(sizes[1]);
    stage(0, bytemuck::cast_slice(input), first);
    stage(1, first, second);
    stage(2, second, bytemuck::cast_slice_mut(output));
}

#[multiversion(targets("x86_64+avx512f+avx512vl+avx2+fma", "x86_64+avx2+fma", "aarch64+neon"))]
fn apply_any_width(
    matrix: &Banded,
    inner: usize,
    input: &[f64],
    output: &mut [f64],
    stride: usize,
) {
    // A width known to the compiler unrolls the sums.
    match matrix.width {
        2 => apply_rows(matrix, 2, inner, input, output, stride),
        3 => apply_rows(matrix, 3, inner, input, output, stride),
        4 => apply_rows(matrix, 4, inner, input, output, stride),
        5 => apply_rows(matrix, 5, inner, input, output, stride),
        width => apply_rows(matrix, width, inner, input, output, stride),
    }
}

#[inline(always)]
fn apply_rows(
    matrix: &Banded,
    width: usize,
    inner: usize,
    input: &[f64],
    output: &mut [f64],
    stride: usize,
) {
    let blocks = input.chunks_exact(inner * matrix.columns).zip(output.chunks_exact_mut(stride));
    for (input, output) in blocks {
        let rows = matrix.values.chunks_exact(width).zip(&matrix.first);
        if inner == 2 {
            for ((weights, &first), output) in rows.zip(output.chunks_exact_mut(2)) {
                weighted_sum::<2>(weights, &input[2 * first..][..2 * width], 2, 0, output);
            }
            continue;
        }
        for ((weights, &first), output) in rows.zip(output.chunks_exact_mut(inner)) {
            let input = &input[inner * first..][..inner * width];
            let mut done = 0;
            while let Some(next) = weighted_sum::<8>(weights, input, inner, done, output) {
                done = next;
            }
            done = weighted_sum::<4>(weights, input, inner, done, output).unwrap_or(done);
            done = weighted_sum::<2>(weights, input, inner, done, output).unwrap_or(done);
            weighted_sum::<1>(weights, input, inner, done, output);
        }
    }
}

/// Sums `LANES` entries of the rows of `input`, from `start` on, if that many are left.
#[inline(always)]
fn weighted_sum<const LANES: usize>(
    weights: &[f64],
    input: &[f64],
    inner: usize,
    start: usize,
    output: &mut [f64],
) -> Option<usize> {
    if start + LANES > inner {
        return None;
    }
    let mut sum = [0.0; LANES];
    for (k, weight) in weights.iter().enumerate() {
        let row = &input[k * inner + start..][..LANES];
        for lane in 0..LANES {
            sum[lane] = weight.mul_add(row[lane], sum[lane]);
        }
    }
    output[start..start + LANES].copy_from_slice(&sum);
    Some(start + LANES)
}
