//! The factor's columns of one front, stored so that a solve reads them as one stream.

use pulp::{Arch, Simd, WithSimd};

use crate::C64;

/// The columns that one pass over a vector serves. More would not leave their sums in registers.
pub(super) const STRIP: usize = 4;
/// The rows that are taken at once. They fill a vector register in double precision.
const LANES: usize = 8;

type Tile = [[f32; LANES]; STRIP];
/// The real and the imaginary parts of a front's rows.
pub(super) type Room = [Vec<f64>; 2];

pub(super) struct Panel {
    pivots: usize,
    /// The local index of each row, with the pivots first.
    rows: Vec<u32>,
    /// For each strip, its own rows as `[column][row]`, with one over each diagonal entry.
    triangles: Vec<[[f32; STRIP]; STRIP]>,
    /// For each strip in turn, the rows below it. Both kinds are padded with zeros.
    tiles: Vec<Tile>,
}

impl Panel {
    /// With no columns yet.
    pub(super) fn new(pivots: usize, rows: Vec<u32>) -> Self {
        let (strips, mut panel) = (
            pivots.div_ceil(STRIP),
            Self { pivots, rows, triangles: Vec::new(), tiles: Vec::new() },
        );
        panel.triangles.reserve_exact(strips);
        panel.tiles.reserve_exact((0..strips).map(|strip| panel.below(strip).1).sum());
        panel
    }

    /// The first row below a strip, and the number of its tiles.
    #[inline(always)]
    fn below(&self, strip: usize) -> (usize, usize) {
        let first = self.pivots.min(STRIP * (strip + 1));
        (first, (self.rows.len() - first).div_ceil(LANES))
    }

    /// Appends columns, each from the row of the first one's diagonal entry down. Only the last ones may
    /// end within a strip.
    pub(super) fn push(&mut self, values: &[f64], height: usize, width: usize) {
        for (top, columns) in (0..).step_by(STRIP).zip(values.chunks(STRIP * height)) {
            let (first, start) = (width.min(top + STRIP), self.tiles.len());
            let mut triangle = [[0.0; STRIP]; STRIP];
            self.tiles.resize(start + (height - first).div_ceil(LANES), Tile::default());
            for (j, column) in columns.chunks(height).enumerate() {
                triangle[j][j] = column[top + j].recip() as f32;
                (top + j + 1..first).for_each(|row| triangle[j][row - top] = column[row] as f32);
                for (tile, run) in self.tiles[start..].iter_mut().zip(column[first..].chunks(LANES))
                {
                    tile[j].iter_mut().zip(run).for_each(|(entry, value)| *entry = *value as f32);
                }
            }
            self.triangles.push(triangle);
        }
    }

    fn gather(&self, values: &[C64], [re, im]: &mut Room) {
        for (part, of) in [(re, 0), (im, 1)] {
            part.clear();
            let value = |&row: &u32| [values[row as usize].re, values[row as usize].im][of];
            part.extend(self.rows.iter().map(value).chain([0.0; LANES]));
        }
    }

    fn scatter(&self, count: usize, [re, im]: &Room, values: &mut [C64]) {
        for ((&row, &re), &im) in self.rows[..count].iter().zip(re).zip(im) {
            values[row as usize] = C64::new(re, im);
        }
    }

    /// This front's step of the solve with the factor.
    pub(super) fn forward(&self, values: &mut [C64], room: &mut Room) {
        self.gather(values, room);
        Arch::new().dispatch(Forward(self, room));
        self.scatter(self.rows.len(), room, values);
    }

    /// Its step of the solve with the transposed factor.
    pub(super) fn backward(&self, values: &mut [C64], room: &mut Room) {
        self.gather(values, room);
        Arch::new().dispatch(Backward(self, room));
        self.scatter(self.pivots, room, values);
    }
}

/// A tile's column in double precision.
#[inline(always)]
fn widened(column: &[f32; LANES]) -> [f64; LANES] {
    let mut wide = [0.0; LANES];
    for lane in 0..LANES {
        wide[lane] = column[lane].into();
    }
    wide
}

/// `sums += left * right`, lane by lane. The compiler does not find these vectors by itself.
#[inline(always)]
fn add_products<S: Simd>(
    simd: S,
    left: &[f64; LANES],
    right: &[f64; LANES],
    sums: &mut [f64; LANES],
) {
    let (left, right) = (S::as_simd_f64s(left).0, S::as_simd_f64s(right).0);
    for (k, sum) in S::as_mut_simd_f64s(sums).0.iter_mut().enumerate() {
        *sum = simd.mul_add_e_f64s(left[k], right[k], *sum);
    }
}

struct Forward<'a>(&'a Panel, &'a mut Room);

impl WithSimd for Forward<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(panel, room) = self;
        let mut tiles = &panel.tiles[..];
        for (strip, triangle) in panel.triangles.iter().enumerate() {
            let ((first, count), mut negated) = (panel.below(strip), [[[0.0; LANES]; STRIP]; 2]);
            for part in 0..2 {
                let own = &mut room[part][STRIP * strip..][..STRIP];
                for j in 0..first - STRIP * strip {
                    own[j] *= f64::from(triangle[j][j]);
                    for i in j + 1..STRIP {
                        own[i] -= f64::from(triangle[j][i]) * own[j];
                    }
                    negated[part][j] = [-own[j]; LANES];
                }
            }
            let (own, [re, im]) = (tiles.split_off(..count).unwrap_or_default(), &mut *room);
            let (re, im) = (re[first..].as_chunks_mut().0, im[first..].as_chunks_mut().0);
            for row in 0..own.len().min(re.len()).min(im.len()) {
                let mut sums = [re[row], im[row]];
                for j in 0..STRIP {
                    let column = widened(&own[row][j]);
                    add_products(simd, &column, &negated[0][j], &mut sums[0]);
                    add_products(simd, &column, &negated[1][j], &mut sums[1]);
                }
                [re[row], im[row]] = sums;
            }
        }
    }
}

struct Backward<'a>(&'a Panel, &'a mut Room);

impl WithSimd for Backward<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(panel, room) = self;
        let mut tiles = &panel.tiles[..];
        for (strip, triangle) in panel.triangles.iter().enumerate().rev() {
            let ((first, count), mut sums) = (panel.below(strip), [[[0.0; LANES]; STRIP]; 2]);
            let own = tiles.split_off(tiles.len() - count..).unwrap_or_default();
            let (re, im) = (room[0][first..].as_chunks().0, room[1][first..].as_chunks().0);
            // Upward, so that the whole solve reads the memory in one direction.
            for row in (0..own.len().min(re.len()).min(im.len())).rev() {
                for j in 0..STRIP {
                    let column = widened(&own[row][j]);
                    add_products(simd, &column, &re[row], &mut sums[0][j]);
                    add_products(simd, &column, &im[row], &mut sums[1][j]);
                }
            }
            let mut below = [[0.0; STRIP]; 2];
            for part in 0..2 {
                for j in 0..STRIP {
                    for &sum in S::as_simd_f64s(&sums[part][j]).0 {
                        below[part][j] += simd.reduce_sum_f64s(sum);
                    }
                }
            }
            for part in 0..2 {
                let own = &mut room[part][STRIP * strip..][..STRIP];
                for j in (0..first - STRIP * strip).rev() {
                    let mut rest = own[j] - below[part][j];
                    for i in j + 1..STRIP {
                        rest -= f64::from(triangle[j][i]) * own[i];
                    }
                    own[j] = rest * f64::from(triangle[j][j]);
                }
            }
        }
    }
}
