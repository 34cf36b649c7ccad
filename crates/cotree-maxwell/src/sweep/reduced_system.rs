//! Both steps projected on a reduced basis: small dense matrices, of which every rank has a copy.
//!
//! The steps stay apart, each with a basis of its own, so the reduced model is as stable toward
//! 0 Hz as the full one. Real bases keep it symmetric and passive.

use cotree_fem::Weights;
use cotree_linalg::{C64, modulus};
use nalgebra::{DMatrix, DVector};

use crate::ports::modes::PortModes;
use crate::sweep::terms::{Operator, Term};

/// A new vector is left out if less than this share of it lies outside the basis. A smaller value would
/// add the solver's own error as a basis vector, and a larger one would limit the model's accuracy.
pub(crate) const DEPENDENT: f64 = 1e-7;
/// The diagonal of a reduced matrix is raised by this share. That keeps the matrix regular where the
/// energy of some combination is lost in rounding, and changes no other.
const REGULARISATION: f64 = 1e-14;

/// What a basis vector stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A potential with a unit voltage on one mode.
    Lift,
    /// A potential with no voltage on any port that is excited by one.
    Scalar,
    /// A vector potential.
    Vector,
}

/// The coordinates of the gradient and of A for each port, as columns.
pub(crate) struct Coordinates(pub(crate) [DMatrix<C64>; 2]);

/// Some combinations of the basis vectors.
pub(crate) struct Subspace {
    /// Their coordinates.
    columns: DMatrix<C64>,
    /// Each term between them.
    terms: Vec<DMatrix<C64>>,
}

pub(crate) struct ReducedSystem {
    /// The modes that the lifts belong to.
    pub(crate) modes: PortModes,
    /// Of each basis vector.
    kinds: Vec<Kind>,
    /// Each term of K and M, with its matrix between the basis vectors.
    terms: Vec<(Term, DMatrix<C64>)>,
    /// `[vector][mode]`: the current of a mode tested with the vector; zero for a voltage mode.
    loads: Vec<Vec<f64>>,
    /// The coordinates of each full solution's A, as far as the basis reached then.
    pub(crate) snapshots: Vec<DVector<C64>>,
}

impl ReducedSystem {
    pub(crate) fn new(modes: PortModes, terms: Vec<Term>) -> Self {
        let terms = terms.into_iter().map(|term| (term, DMatrix::zeros(0, 0))).collect();
        Self { modes, kinds: Vec::new(), terms, loads: Vec::new(), snapshots: Vec::new() }
    }

    /// Takes in a new basis vector. `column` gives a term between it and each vector, itself last.
    pub(crate) fn push(
        &mut self,
        kind: Kind,
        loads: Vec<f64>,
        mut column: impl FnMut(&Term) -> Vec<C64>,
    ) {
        let last = self.kinds.len();
        self.kinds.push(kind);
        self.loads.push(loads);
        for (term, matrix) in &mut self.terms {
            matrix.resize_mut(last + 1, last + 1, C64::ZERO);
            for (k, value) in column(term).into_iter().enumerate() {
                (matrix[(k, last)], matrix[(last, k)]) = (value, value);
            }
        }
    }

    /// The sum of `matrices`, one for each term, with the factors of `curl` · K + `mass` · M at the
    /// frequency of `weights`.
    fn sum<'m>(
        &self,
        matrices: impl Iterator<Item = &'m DMatrix<C64>>,
        weights: &[Weights],
        [curl, mass]: [C64; 2],
    ) -> DMatrix<C64> {
        let scaled = self.terms.iter().zip(matrices).map(|((term, _), matrix)| {
            let factor = if term.operator == Operator::Curl { curl } else { mass };
            matrix * (factor * term.factor(weights))
        });
        scaled.reduce(|sum, term| sum + term).expect("a model has a curl-curl term")
    }

    /// The span of the basis vectors of one kind.
    fn subspace(&self, kind: Kind) -> Subspace {
        let picked: Vec<usize> = (0..self.kinds.len()).filter(|&k| self.kinds[k] == kind).collect();
        let block = |(_, matrix): &(Term, DMatrix<C64>)| {
            matrix.select_rows(&picked).select_columns(&picked)
        };
        let columns = DMatrix::identity(self.kinds.len(), self.kinds.len()).select_columns(&picked);
        Subspace { columns, terms: self.terms.iter().map(block).collect() }
    }

    /// The span of all vector potentials.
    pub(crate) fn vector_subspace(&self) -> Subspace {
        self.subspace(Kind::Vector)
    }

    /// The smaller span of the full solutions' complex A themselves.
    pub(crate) fn snapshot_subspace(&self) -> Subspace {
        let mut columns: Vec<DVector<C64>> = Vec::new();
        for snapshot in &self.snapshots {
            let mut column = snapshot.clone().resize_vertically(self.kinds.len(), C64::ZERO);
            for earlier in columns.iter().chain(&columns) {
                column -= earlier * earlier.dotc(&column);
            }
            if column.norm() > DEPENDENT * snapshot.norm() {
                columns.push(column.normalize());
            }
        }
        let columns =
            DMatrix::from_fn(self.kinds.len(), columns.len(), |row, column| columns[column][row]);
        let terms =
            self.terms.iter().map(|(_, matrix)| columns.tr_mul(&(matrix * &columns))).collect();
        Subspace { columns, terms }
    }

    /// Solves both steps at the frequency of `weights`, with A in `subspace`. Returns the coordinates, and
    /// the reactions.
    pub(crate) fn solve(
        &self,
        i_omega: C64,
        weights: &[Weights],
        ports: &PortModes,
        subspace: &Subspace,
    ) -> (Coordinates, DMatrix<C64>) {
        let count = self.kinds.len();
        let [curl, mass] = [[C64::ONE, C64::ZERO], [C64::ZERO, C64::ONE]]
            .map(|factors| self.sum(self.terms.iter().map(|(_, matrix)| matrix), weights, factors));
        let project = |subspace: &Subspace, factors, loads: DMatrix<C64>| {
            let matrix = self.sum(subspace.terms.iter(), weights, factors);
            &subspace.columns * solve_scaled(matrix, subspace.columns.tr_mul(&loads))
        };
        let amplitudes = ports.in_terms_of(&self.modes);
        let lifted: Vec<usize> = (0..ports.len()).filter(|&mode| ports.by_voltage(mode)).collect();
        let lifts = DMatrix::from_fn(count, ports.len(), |k, mode| {
            C64::from(lifted.get(k).map_or(0.0, |&lift| amplitudes[(lift, mode)]))
        });
        let loads = DMatrix::from_fn(count, ports.len(), |k, mode| C64::from(self.loads[k][mode]));
        let gradient = &lifts
            + project(&self.subspace(Kind::Scalar), [C64::ZERO, C64::ONE], &loads - &mass * &lifts);
        let a = project(subspace, [C64::ONE, i_omega], &loads - &mass * &gradient);
        let electric = &gradient + &a * i_omega;
        let coupling = loads.transpose() * &electric;
        let reactions = electric.transpose() * &mass * &electric
            + a.transpose() * curl * &a * i_omega
            - coupling.transpose()
            - coupling;
        (Coordinates([gradient, a]), reactions)
    }
}

/// The solution of `matrix` x = `loads`, with the diagonal scaled to one; zero if there is none.
fn solve_scaled(matrix: DMatrix<C64>, loads: DMatrix<C64>) -> DMatrix<C64> {
    let scales = matrix.diagonal().map(|entry| modulus(entry).sqrt().recip());
    let by_rows =
        |values: DMatrix<C64>| values.map_with_location(|row, _, value| value * scales[row]);
    let scaled = matrix.map_with_location(|row, column, entry| {
        entry
            * scales[row]
            * scales[column]
            * if row == column { 1.0 + REGULARISATION } else { 1.0 }
    });
    let zeros = DMatrix::zeros(loads.nrows(), loads.ncols());
    let solved = if scales.is_empty() { None } else { scaled.lu().solve(&by_rows(loads)) };
    solved.map_or(zeros, by_rows)
}
