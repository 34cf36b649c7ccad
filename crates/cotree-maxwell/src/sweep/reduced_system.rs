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

    /// K or M between the basis vectors, at the frequency of `weights`.
    fn matrix(&self, operator: Operator, weights: &[Weights]) -> DMatrix<C64> {
        let mut sum = DMatrix::zeros(self.kinds.len(), self.kinds.len());
        for (term, matrix) in self.terms.iter().filter(|(term, _)| term.operator == operator) {
            let factor = term.factor(weights);
            sum.zip_apply(matrix, |sum: &mut C64, entry| *sum += entry * factor);
        }
        sum
    }

    /// The columns of the identity that pick one kind.
    fn subspace(&self, kind: Kind) -> DMatrix<C64> {
        let picked: Vec<usize> = (0..self.kinds.len()).filter(|&k| self.kinds[k] == kind).collect();
        DMatrix::identity(self.kinds.len(), self.kinds.len()).select_columns(&picked)
    }

    /// The span of all vector potentials.
    pub(crate) fn vector_subspace(&self) -> DMatrix<C64> {
        self.subspace(Kind::Vector)
    }

    /// The smaller span of the full solutions' complex A themselves.
    pub(crate) fn snapshot_subspace(&self) -> DMatrix<C64> {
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
        DMatrix::from_fn(self.kinds.len(), columns.len(), |row, column| columns[column][row])
    }

    /// Solves both steps at the frequency of `weights`, with A in `subspace`. Returns the coordinates, and
    /// the reactions.
    pub(crate) fn solve(
        &self,
        i_omega: C64,
        weights: &[Weights],
        ports: &PortModes,
        subspace: &DMatrix<C64>,
    ) -> (Coordinates, DMatrix<C64>) {
        let count = self.kinds.len();
        let [curl, mass] = [Operator::Curl, Operator::Mass].map(|of| self.matrix(of, weights));
        let amplitudes = ports.in_terms_of(&self.modes);
        let lifted: Vec<usize> = (0..ports.len()).filter(|&mode| ports.by_voltage(mode)).collect();
        let lifts = DMatrix::from_fn(count, ports.len(), |k, mode| {
            C64::from(lifted.get(k).map_or(0.0, |&lift| amplitudes[(lift, mode)]))
        });
        let loads = DMatrix::from_fn(count, ports.len(), |k, mode| C64::from(self.loads[k][mode]));
        let gradient =
            &lifts + project(&mass, &self.subspace(Kind::Scalar), &(&loads - &mass * &lifts));
        let a = project(&(&curl + &mass * i_omega), subspace, &(&loads - &mass * &gradient));
        let electric = &gradient + &a * i_omega;
        let coupling = loads.transpose() * &electric;
        let reactions = electric.transpose() * &mass * &electric
            + a.transpose() * curl * &a * i_omega
            - coupling.transpose()
            - coupling;
        (Coordinates([gradient, a]), reactions)
    }
}

/// The Galerkin solution of `matrix` x = `loads` in a subspace.
fn project(matrix: &DMatrix<C64>, subspace: &DMatrix<C64>, loads: &DMatrix<C64>) -> DMatrix<C64> {
    let diagonal = (subspace.transpose() * matrix * subspace).diagonal();
    let scaled = subspace
        * DMatrix::from_diagonal(&diagonal.map(|entry| C64::from(modulus(entry).sqrt().recip())));
    let mut reduced = scaled.transpose() * matrix * &scaled;
    reduced.set_diagonal(&(reduced.diagonal() * C64::from(1.0 + REGULARISATION)));
    let solved =
        if diagonal.is_empty() { None } else { reduced.lu().solve(&(scaled.transpose() * loads)) };
    solved.map_or_else(|| DMatrix::zeros(loads.nrows(), loads.ncols()), |solved| scaled * solved)
}
