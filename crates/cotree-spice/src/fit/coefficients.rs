//! With the poles fixed, each entry's coefficients solve a weighted linear least-squares problem.

use super::poles::Pole;
use super::rational::{CONSTANT, ELASTANCE, LEADING, Rational, Series, terms};
use crate::C64;
use crate::data::{Entry, Real, Target};

/// The penalty on coefficients, as a share of their terms' sizes. It keeps terms that the samples
/// cannot tell apart from cancelling each other with huge coefficients. More would bias the fit.
const PENALTY: f64 = 1e-8;

/// The part of the target that a fit sees.
#[derive(Clone)]
pub(super) struct View<'a> {
    pub(super) target: &'a Target<'a>,
    /// The numbers of the points, ascending.
    pub(super) points: Vec<usize>,
    /// How much the errors of R, L and C count beside those of Z.
    pub(super) emphasis: f64,
}

/// The terms of some poles, at each point of a view.
pub(super) type Table = Vec<[Vec<C64>; 2]>;

/// One entry's least-squares problem, solved.
pub(super) struct Solved {
    /// The places of the coefficients that are free.
    pub(super) free: Vec<usize>,
    /// R of the problem's QR factors: a change x of the free coefficients adds |R x|² to the cost.
    pub(super) factor: Real,
    pub(super) cost: f64,
}

pub(super) struct Fit {
    pub(super) model: Rational,
    pub(super) solved: Vec<Solved>,
}

impl Fit {
    pub(super) fn cost(&self) -> f64 {
        self.solved.iter().map(|entry| entry.cost).sum()
    }
}

/// The constant term, if it is not free. High-pass terms vanish at 0 Hz, so it is the resistance.
pub(super) fn fixed_constant(entry: &Entry) -> Option<f64> {
    entry.resistance.filter(|_| !entry.falls)
}

impl View<'_> {
    pub(super) fn table(&self, poles: &[Pole]) -> Table {
        self.points.iter().map(|&point| terms(poles, self.target.points[point].omega)).collect()
    }

    /// What the free terms must add up to, at each point.
    pub(super) fn values(&self, entry: &Entry) -> Vec<C64> {
        let value = |&point: &usize| self.target.points[point].z[(entry.row, entry.column)];
        self.points
            .iter()
            .map(|point| value(point) - fixed_constant(entry).unwrap_or(0.0))
            .collect()
    }

    /// Takes the weighted columns of an entry's free terms, and then `extra` further columns, whose
    /// values `further` gives by point and column. Returns the free terms' places, R of the QR
    /// factors, and the further columns' lengths.
    pub(super) fn factorise(
        &self,
        entry: &Entry,
        table: &Table,
        extra: usize,
        further: impl Fn(usize, usize) -> C64,
    ) -> (Vec<usize>, Real, Vec<f64>) {
        let is_free = |&term: &usize| match term {
            CONSTANT => fixed_constant(entry).is_none(),
            ELASTANCE => entry.open,
            _ => true,
        };
        let free: Vec<usize> = (0..table[0][0].len()).filter(is_free).collect();
        let (rows, columns) = (2 * self.points.len(), free.len() + extra);
        let mut matrix = Real::zeros((rows + free.len()).max(columns), columns);
        for (k, &point) in self.points.iter().enumerate() {
            let [real, imaginary] = entry.weights(point, self.emphasis);
            let own = free.iter().map(|&term| table[k][usize::from(entry.falls)][term]);
            for (column, value) in own.chain((0..extra).map(|j| further(k, j))).enumerate() {
                matrix[(2 * k, column)] = real * value.re;
                matrix[(2 * k + 1, column)] = imaginary * value.im;
            }
        }
        let lengths: Vec<f64> =
            matrix.column_iter().map(|column| column.norm().max(1e-150)).collect();
        for column in 0..free.len() {
            matrix[(rows + column, column)] = PENALTY * lengths[column];
        }
        let lengths = lengths[free.len()..].to_vec();
        (free, matrix.qr().unpack_r(), lengths)
    }

    /// The best coefficients for these poles.
    pub(super) fn fit(&self, poles: &[Pole]) -> Fit {
        let table = self.table(poles);
        let solve = |entry: &Entry| {
            let values = self.values(entry);
            let (free, whole, _) = self.factorise(entry, &table, 1, |k, _| values[k]);
            let count = free.len();
            let factor = whole.view((0, 0), (count, count)).into_owned();
            let found = solve_upper(&factor, (0..count).map(|row| whole[(row, count)]).collect());
            let mut coefficients = vec![0.0; table[0][0].len()];
            coefficients[CONSTANT] = fixed_constant(entry).unwrap_or(0.0);
            free.iter().zip(found).for_each(|(&term, value)| coefficients[term] = value);
            let cost = whole[(count, count)].powi(2);
            (Series { falls: entry.falls, coefficients }, Solved { free, factor, cost })
        };
        let (entries, solved) = self.target.entries.iter().map(solve).unzip();
        let modes = self.target.mode_count();
        Fit { model: Rational { modes, poles: poles.to_vec(), entries }, solved }
    }
}

/// Makes each entry of low-pass terms exact at 0 Hz, by a change to its largest term there.
pub(super) fn restore_resistances(model: &mut Rational, target: &Target) {
    let mut present = vec![CONSTANT];
    for pole in &model.poles {
        present.push(present.last().map_or(0, |&last| last.max(LEADING - 1)) + pole.terms());
    }
    for (series, entry) in model.entries.iter_mut().zip(&target.entries) {
        let Some(ohms) = entry.resistance.filter(|_| entry.falls) else { continue };
        let own = &mut series.coefficients;
        let missing = ohms - present.iter().map(|&term| own[term]).sum::<f64>();
        let largest = present.iter().max_by(|&&a, &&b| own[a].abs().total_cmp(&own[b].abs()));
        own[*largest.expect("there is a constant")] += missing;
    }
}

/// Solves R x = b.
pub(super) fn solve_upper(factor: &Real, right: Vec<f64>) -> Vec<f64> {
    let mut vector = nalgebra::DVector::from_vec(right);
    factor.solve_upper_triangular_unchecked_mut(&mut vector);
    vector.data.into()
}

/// Solves Rᵀ x = b.
pub(super) fn solve_transposed(factor: &Real, right: Vec<f64>) -> Vec<f64> {
    let mut vector = nalgebra::DVector::from_vec(right);
    factor.tr_solve_upper_triangular_unchecked_mut(&mut vector);
    vector.data.into()
}
