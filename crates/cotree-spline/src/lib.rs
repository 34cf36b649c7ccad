//! Knots, bases, quadrature and tensor kernels.
//!
//! A tensor is a flat array with its first direction fastest.

mod banded;
mod collocation;
mod contraction;
mod knots;
mod pencils;
mod point_basis;
mod quadrature;
mod simd;

pub use banded::Banded;
pub use contraction::contract;
pub use knots::{Family, KnotError, KnotVector, MAX_DEGREE};
pub use pencils::PencilProduct;
pub use point_basis::PointBasis;
pub use quadrature::Quadrature;
