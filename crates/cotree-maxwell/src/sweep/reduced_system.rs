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
    /// A potential with no voltage on any port.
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
    /// `[vector][winding]`.
    winding_loads: Vec<Vec<f64>>,
    /// The coordinates of each full solution's A, as far as the basis reached then.
    pub(crate) snapshots: Vec<DVector<C64>>,
}

impl ReducedSystem {
    pub(crate) fn new(modes: PortModes, terms: Vec<Term>) -> Self {
        let terms = terms.into_iter().map(|term| (term, DMatrix::zeros(0, 0))).collect();
        Self { modes, kinds: Vec::new(), terms, winding_loads: Vec::new(), snapshots: Vec::new() }
    }

    /// Takes in a new basis vector. `column` gives a term between it and each vector, itself last.
    pub(crate) fn push(
        &mut self,
        kind: Kind,
        winding_loads: Vec<f64>,
        mut column: impl FnMut(&Term) -> Vec<C64>,
    ) {
        let last = self.kinds.len();
        self.kinds.push(kind);
        self.winding_loads.push(winding_loads);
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
        let (count, terminals) = (self.kinds.len(), ports.terminals());
        let [curl, mass] = [Operator::Curl, Operator::Mass].map(|of| self.matrix(of, weights));
        let amplitudes = ports.in_terms_of(&self.modes);
        let lifts = DMatrix::from_fn(count, ports.len(), |k, port| {
            C64::from(if k < terminals { amplitudes[(k, port)] } else { 0.0 })
        });
        let windings = DMatrix::from_fn(count, ports.len(), |k, port| {
            let winding = port.checked_sub(terminals).filter(|_| self.kinds[k] == Kind::Vector);
            C64::from(winding.map_or(0.0, |winding| self.winding_loads[k][winding]))
        });
        let gradient = &lifts - project(&mass, &self.subspace(Kind::Scalar), &(&mass * &lifts));
        let a = project(&(&curl + &mass * i_omega), subspace, &(&windings - &mass * &gradient));
        let electric = &gradient + &a * i_omega;
        let coupling = windings.transpose() * &a;
        let reactions = electric.transpose() * &mass * &electric
            + (a.transpose() * curl * &a - coupling.transpose() - coupling) * i_omega;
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
