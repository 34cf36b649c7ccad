//! How to solve.

use crate::problem::input_error::{InputError, Subject};

/// The linear system of step 2.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Formulation {
    /// The square system: the cotree rows of W, and gauge rows in place of its tree rows.
    #[default]
    TreeCotree,
    /// W with the gauge condition joined by Lagrange multipliers.
    Lagrange,
    /// W alone, which breaks down at low frequency.
    Original,
}

/// How both steps' systems are solved.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum LinearSolver {
    /// Preconditioned GMRES on matrix-free operators; for the tree-cotree formulation.
    #[default]
    Gmres,
    /// Assembled matrices, factorised by MUMPS.
    Direct,
}

/// The settings of a [`crate::Solver`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The system of step 2.
    pub formulation: Formulation,
    /// Its solver.
    pub solver: LinearSolver,
    /// The relative error that the solver may leave in each port's R, L and C. It also bounds step 2's
    /// relative, preconditioned residual, which tracks the error of A. Step 1's is 100 times smaller.
    pub tolerance: f64,
    /// The most iterations of one step for one port.
    pub max_iterations: usize,
    /// Chooses among the spanning trees. The answer does not depend on it.
    pub tree_seed: u64,
    /// Whether results come with an estimate of the errors of R, L and C.
    pub estimate_errors: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            formulation: Formulation::default(),
            solver: LinearSolver::default(),
            tolerance: 1e-8,
            max_iterations: 500,
            tree_seed: 0,
            estimate_errors: true,
        }
    }
}

impl Settings {
    pub(crate) fn check(&self) -> Result<(), InputError> {
        if !(self.tolerance > 0.0 && self.tolerance < 1.0) {
            let message =
                format!("the tolerance must lie between 0 and 1, but is {}", self.tolerance);
            return Err(InputError::new(Subject::Model, message));
        }
        if self.solver == LinearSolver::Gmres && self.formulation != Formulation::TreeCotree {
            let message =
                "only the tree-cotree formulation has a preconditioner; use solver = \"direct\"";
            return Err(InputError::new(Subject::Model, message));
        }
        Ok(())
    }
}
