//! Knots, bases, quadrature and tensor kernels.

mod knots;
mod quadrature;

pub use knots::{KnotError, KnotVector, MAX_DEGREE};
pub use quadrature::Quadrature;
