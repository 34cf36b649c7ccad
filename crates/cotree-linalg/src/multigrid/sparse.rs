//! Compressed rows, and their products with vectors whose entries are `W` real numbers.

/// A real sparse matrix. Its columns are checked once, when it is built, and never in the kernels.
pub(super) struct Sparse {
    offsets: Vec<u32>,
    entries: Vec<Entry>,
    width: usize,
}

/// A column beside its value makes one stream from memory instead of two.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Entry {
    value: f64,
    column: u32,
}

impl Sparse {
    pub(super) fn with_capacity(rows: usize, width: usize, entries: usize) -> Self {
        let mut offsets = Vec::with_capacity(rows + 1);
        offsets.push(0);
        Self { offsets, entries: Vec::with_capacity(entries), width }
    }

    #[inline]
    pub(super) fn push(&mut self, column: usize, value: f64) {
        assert!(column < self.width);
        self.entries.push(Entry { value, column: column as u32 });
    }

    #[inline]
    pub(super) fn end_row(&mut self) {
        self.offsets.push(u32::try_from(self.entries.len()).expect("entries fit 32 bits"));
    }

    /// Ends a row with its entry in `column`, if it has one, moved to the back. A sweep's sum then
    /// waits for the row before only in its last step.
    #[inline]
    pub(super) fn end_row_with(&mut self, column: usize) {
        let row = &mut self.entries[self.offsets[self.offsets.len() - 1] as usize..];
        if let Some(place) = row.iter().position(|entry| entry.column as usize == column) {
            row.swap(place, row.len() - 1);
        }
        self.end_row();
    }

    pub(super) fn finish(mut self) -> Self {
        self.entries.shrink_to_fit();
        self
    }

    pub(super) fn rows(&self) -> usize {
        self.offsets.len() - 1
    }

    pub(super) fn entry_count(&self) -> usize {
        self.entries.len()
    }

    #[inline(always)]
    pub(super) fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let range = self.offsets[row] as usize..self.offsets[row + 1] as usize;
        // SAFETY: offsets ascend, and each was once the length of `entries`, which only grows.
        let entries = unsafe { self.entries.get_unchecked(range) };
        entries.iter().map(|entry| (entry.column as usize, entry.value))
    }

    /// `sum` plus the row's product with `x`.
    #[inline(always)]
    pub(super) fn gather<const W: usize>(
        &self,
        row: usize,
        x: &[[f64; W]],
        mut sum: [f64; W],
    ) -> [f64; W] {
        assert!(x.len() >= self.width);
        for (column, value) in self.row(row) {
            // SAFETY: columns are below the width.
            sum = add_scaled(sum, value, unsafe { x.get_unchecked(column) });
        }
        sum
    }

    /// Adds the transposed row, times `factor`, to `y`.
    #[inline(always)]
    pub(super) fn scatter<const W: usize>(&self, row: usize, factor: [f64; W], y: &mut [[f64; W]]) {
        assert!(y.len() >= self.width);
        for (column, value) in self.row(row) {
            // SAFETY: columns are below the width.
            let target = unsafe { y.get_unchecked_mut(column) };
            *target = add_scaled(*target, value, &factor);
        }
    }
}

#[inline(always)]
pub(super) fn add_scaled<const W: usize>(mut sum: [f64; W], factor: f64, x: &[f64; W]) -> [f64; W] {
    for lane in 0..W {
        sum[lane] += factor * x[lane];
    }
    sum
}

/// The product of a complex number with each pair of lanes.
#[inline(always)]
pub(super) fn times<const W: usize>(factor: crate::C64, x: [f64; W]) -> [f64; W] {
    let mut product = [0.0; W];
    let crossed = [-factor.im, factor.im];
    for lane in 0..W {
        product[lane] = factor.re * x[lane] + crossed[lane & 1] * x[lane ^ 1];
    }
    product
}
