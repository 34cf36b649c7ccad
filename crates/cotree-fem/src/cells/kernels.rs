//! Products with a table for many cells at once, with one cell in each vector lane.

use std::ops::Range;

use cotree_linalg::{C64, vectorised};

use crate::cells::reference::Table;
use crate::dofs::numbering::Dof;

/// The number of cells in a batch. One complex number for each fills eight AVX2 registers, which is
/// enough to hide the latency of a multiply-add. More would not fit the registers.
pub(crate) const LANES: usize = 16;

/// One complex number for each cell of a batch: the real parts, then the imaginary parts.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Lanes(pub(crate) [[f64; LANES]; 2]);

impl Lanes {
    #[inline]
    pub(crate) fn add(&mut self, factor: f64, other: &Self) {
        for (sum, addend) in self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()) {
            *sum += factor * addend;
        }
    }

    /// Copies one coefficient of each cell out of a field.
    #[inline]
    pub(crate) fn gather(&mut self, dofs: &LaneDofs, field: &[C64]) {
        for (lane, dof) in dofs.dofs.iter().enumerate() {
            let value = field[dof.index()] * dof.sign();
            (self.0[0][lane], self.0[1][lane]) = (value.re, value.im);
        }
        if dofs.absent != 0 {
            for lane in (0..LANES).filter(|lane| dofs.absent >> lane & 1 == 1) {
                (self.0[0][lane], self.0[1][lane]) = (0.0, 0.0);
            }
        }
    }

    /// Adds one integral of each cell to a load.
    #[inline]
    pub(crate) fn scatter_add(&self, dofs: &LaneDofs, load: &mut [C64]) {
        let mut add = |(lane, dof): (usize, &Dof)| {
            load[dof.index()] += C64::new(self.0[0][lane], self.0[1][lane]) * dof.sign();
        };
        let all = dofs.dofs.iter().enumerate();
        match dofs.absent {
            0 => all.for_each(&mut add),
            absent => all.filter(|(lane, _)| absent >> lane & 1 == 0).for_each(&mut add),
        }
    }
}

/// The coefficient of one function of a full element, in each cell of a batch.
#[derive(Clone, Copy)]
pub(crate) struct LaneDofs {
    dofs: [Dof; LANES],
    /// A bit for each lane whose cell lacks the function.
    absent: u16,
}

impl LaneDofs {
    /// The function lacks in every lane.
    pub(crate) fn absent() -> Self {
        Self { dofs: [Dof::default(); LANES], absent: u16::MAX }
    }

    pub(crate) fn set(&mut self, lane: usize, dof: Dof) {
        self.dofs[lane] = dof;
        self.absent &= !(1 << lane);
    }
}

/// A pulled-back tensor for each cell of a batch, as `[packed entry][lane]`.
pub(crate) type LaneMetric = [[f64; LANES]; 6];

/// A matrix without its zeros, by rows.
struct SparseRows {
    starts: Vec<usize>,
    entries: Vec<(usize, f64)>,
}

impl SparseRows {
    fn new(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let (mut starts, mut entries) = (vec![0], Vec::new());
        for row in 0..rows {
            entries.extend(
                (0..columns)
                    .map(|column| (column, entry(row, column)))
                    .filter(|entry| entry.1 != 0.0),
            );
            starts.push(entries.len());
        }
        Self { starts, entries }
    }

    /// `sum` plus one row's product with `input`.
    #[inline(always)]
    fn add_row(&self, row: usize, input: &[Lanes], sum: Lanes, has_fma: bool) -> Lanes {
        let mut sum = sum.0;
        for &(column, value) in &self.entries[self.starts[row]..self.starts[row + 1]] {
            for (sum, x) in sum.as_flattened_mut().iter_mut().zip(input[column].0.as_flattened()) {
                *sum = if has_fma { value.mul_add(*x, *sum) } else { value * x + *sum };
            }
        }
        Lanes(sum)
    }
}

/// The first functions of a [`Table`], ready for products.
pub(crate) struct TableKernel {
    forward: SparseRows,
    backward: SparseRows,
    /// The rows that these functions use.
    pub(crate) rows: usize,
}

impl TableKernel {
    pub(crate) fn new(table: &Table, functions: usize) -> Self {
        let used = |function| table.function(function).iter().rposition(|value| *value != 0.0);
        let rows = (0..functions).filter_map(used).max().map_or(0, |last| last / 3 + 1);
        Self {
            forward: SparseRows::new(3 * rows, functions, |at, function| {
                table.function(function)[at]
            }),
            backward: SparseRows::new(functions, 3 * rows, |function, at| {
                table.function(function)[at]
            }),
            rows,
        }
    }

    /// Sets `at_rows` to `weight` times the metric times the field with these coefficients. `metric`
    /// has one entry for each row, or one for all.
    pub(crate) fn weigh(
        &self,
        coefficients: &[Lanes],
        metric: &[LaneMetric],
        weight: C64,
        at_rows: &mut [Lanes],
    ) {
        vectorised(
            #[inline(always)]
            move |has_fma| {
                for (at, value) in at_rows[..3 * self.rows].iter_mut().enumerate() {
                    *value = self.forward.add_row(at, coefficients, Lanes::default(), has_fma);
                }
                for (vector, g) in at_rows[..3 * self.rows]
                    .as_chunks_mut::<3>()
                    .0
                    .iter_mut()
                    .zip(metric.iter().cycle())
                {
                    let [x, y, z] = *vector;
                    for (result, [a, b, c]) in
                        vector.iter_mut().zip([[0, 5, 4], [5, 1, 3], [4, 3, 2]])
                    {
                        for lane in 0..LANES {
                            let (a, b, c) = (g[a][lane], g[b][lane], g[c][lane]);
                            let re = a * x.0[0][lane] + b * y.0[0][lane] + c * z.0[0][lane];
                            let im = a * x.0[1][lane] + b * y.0[1][lane] + c * z.0[1][lane];
                            result.0[0][lane] = weight.re * re - weight.im * im;
                            result.0[1][lane] = weight.re * im + weight.im * re;
                        }
                    }
                }
            },
        );
    }

    /// Adds the integrals of `at_rows` against some of the functions to `sums`.
    pub(crate) fn add_integrals(
        &self,
        at_rows: &[Lanes],
        functions: &[Range<usize>; 2],
        sums: &mut [Lanes],
    ) {
        vectorised(
            #[inline(always)]
            move |has_fma| {
                for range in functions {
                    for function in range.clone() {
                        sums[function] =
                            self.backward.add_row(function, at_rows, sums[function], has_fma);
                    }
                }
            },
        );
    }
}
