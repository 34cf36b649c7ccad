//! One dense front, and its partial factorisation.

use super::panel::{Panel, STRIP};
use crate::vectorised;

/// The columns of a block. Wider blocks make the products quicker, but hold more of the upper triangle.
const WIDTH: usize = 48 * STRIP;
/// Up to this many columns are factorised one by one, and more by halves and a matrix product.
const FEW: usize = 8;
/// The matrix's diagonal is one, so a pivot below this is rounding, and is raised to it.
const LEAST_PIVOT: f64 = 1e-14;

/// Some columns, each from the row of the first one's diagonal entry down.
struct Block {
    first: usize,
    height: usize,
    values: Vec<f64>,
}

impl Block {
    fn width(&self) -> usize {
        self.values.len() / self.height
    }
}

/// The lower triangle of a symmetric matrix. The pivots come first, and no block holds both a pivot and a
/// column of the border.
pub(super) struct Front {
    pivots: usize,
    blocks: Vec<Block>,
}

impl Front {
    fn with(pivots: usize, border: usize, mut values: impl FnMut(usize) -> Vec<f64>) -> Self {
        let size = pivots + border;
        let spans = [0..pivots, pivots..size].into_iter().flat_map(|part| {
            part.clone().step_by(WIDTH).map(move |first| (first, WIDTH.min(part.end - first)))
        });
        let block = |(first, width)| Block {
            first,
            height: size - first,
            values: values((size - first) * width),
        };
        Self { pivots, blocks: spans.map(block).collect() }
    }

    pub(super) fn zeros(pivots: usize, border: usize) -> Self {
        Self::with(pivots, border, |length| vec![0.0; length])
    }

    pub(super) fn into_values(self) -> Vec<f64> {
        let mut values = Vec::with_capacity(self.blocks.iter().map(|of| of.values.len()).sum());
        self.blocks.into_iter().for_each(|block| values.extend(block.values));
        values
    }

    /// Takes what [`Front::into_values`] gave for an update of this size off the start of `values`.
    pub(super) fn take_from(values: &mut &[f64], size: usize) -> Self {
        Self::with(0, size, |length| {
            values.split_off(..length).expect("it was sent whole").to_vec()
        })
    }

    /// A column, and the row at which it starts.
    #[inline]
    fn column(&mut self, column: usize) -> (&mut [f64], usize) {
        let number = match column.checked_sub(self.pivots) {
            Some(in_border) => self.pivots.div_ceil(WIDTH) + in_border / WIDTH,
            None => column / WIDTH,
        };
        let Block { first, height, values } = &mut self.blocks[number];
        (&mut values[(column - *first) * *height..][..*height], *first)
    }

    /// `rows` has the row and the scale of each of the clique's unknowns.
    pub(super) fn add_clique(&mut self, rows: &[(u32, f64)], triangle: &[f64]) {
        for (j, &(column, of_column)) in rows.iter().enumerate() {
            let (sums, first) = self.column(column as usize);
            for (i, &(row, of_row)) in rows.iter().enumerate().filter(|(_, of)| of.0 >= column) {
                let value = triangle[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)];
                sums[row as usize - first] += value * of_row * of_column;
            }
        }
    }

    /// `rows` has the row of each of the update's, and ascends.
    pub(super) fn add_update(&mut self, rows: &[u32], update: Self) {
        // The rows come in runs, which can be added without looking each one up.
        let ends: Vec<usize> =
            (1..=rows.len()).filter(|&end| rows.get(end) != Some(&(rows[end - 1] + 1))).collect();
        let mut runs = &ends[..];
        for block in update.blocks {
            for (j, values) in (block.first..).zip(block.values.chunks(block.height)) {
                let ((sums, first), mut start) = (self.column(rows[j] as usize), j);
                runs = &runs[usize::from(runs[0] == j)..];
                for &end in runs {
                    let run = &values[start - block.first..end - block.first];
                    let sums = &mut sums[rows[start] as usize - first..];
                    sums.iter_mut().zip(run).for_each(|(sum, value)| *sum += value);
                    start = end;
                }
            }
        }
    }

    /// Eliminates the pivots. Returns their columns, with these `rows`, and the update on the border.
    pub(super) fn factorise(mut self, rows: Vec<u32>) -> (Panel, Self) {
        let mut panel = Panel::new(self.pivots, rows);
        for _ in 0..self.pivots.div_ceil(WIDTH) {
            let mut own = self.blocks.remove(0);
            factorise_columns(&mut own.values, own.height, 0);
            for later in &mut self.blocks {
                subtract_product(
                    &own.values,
                    own.height,
                    &mut later.values,
                    later.height,
                    later.height,
                );
            }
            panel.push(&own.values, own.height, own.width());
        }
        self.blocks.iter_mut().for_each(|block| block.first -= self.pivots);
        (panel, Self { pivots: 0, blocks: self.blocks })
    }
}

/// Factorises some columns of this `height`, the first of which has its diagonal entry in the row `top`.
fn factorise_columns(values: &mut [f64], height: usize, top: usize) {
    let width = values.len() / height;
    if width > FEW {
        let half = (width / 2).next_multiple_of(FEW);
        let (left, right) = values.split_at_mut(half * height);
        factorise_columns(left, height, top);
        subtract_product(left, height, right, height, height - top - half);
        return factorise_columns(right, height, top + half);
    }
    vectorised(
        #[inline(always)]
        move |_| {
            for j in 0..width {
                let (earlier, own) = values.split_at_mut(j * height);
                let own = &mut own[top + j..height];
                for other in earlier.chunks(height) {
                    let (other, factor) = (&other[top + j..], other[top + j]);
                    for (value, entry) in own.iter_mut().zip(other) {
                        *value -= factor * entry;
                    }
                }
                own[0] = own[0].abs().max(LEAST_PIVOT);
                let scale = own[0].sqrt().recip();
                for value in own {
                    *value *= scale;
                }
            }
        },
    );
}

/// C −= A Bᵀ. A is the last `rows` of the `factor`'s columns, C is those of the `target`'s, and B is as many
/// of the first rows of A as the target has columns.
fn subtract_product(
    factor: &[f64],
    height: usize,
    target: &mut [f64],
    target_height: usize,
    rows: usize,
) {
    let (depth, columns) = (factor.len() / height, target.len() / target_height);
    assert!(columns <= rows && rows <= height.min(target_height));
    let (a, c) = (factor[height - rows..].as_ptr(), target[target_height - rows..].as_mut_ptr());
    let [step, target_step] = [height, target_height].map(|height| height as isize);
    // SAFETY: the slices hold whole columns, and the assertion keeps all rows within them.
    unsafe {
        matrixmultiply::dgemm(
            rows,
            depth,
            columns,
            -1.0,
            a,
            1,
            step,
            a,
            step,
            1,
            1.0,
            c,
            1,
            target_step,
        );
    }
}
