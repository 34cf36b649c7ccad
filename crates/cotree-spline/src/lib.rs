//! Knots, bases, quadrature and tensor kernels.
//!
//! A tensor is a flat array with its first direction fastest.

mod banded;
mod collocation;
mod knots;
mod pencils;
mod quadrature;

pub use banded::{Banded, contract};
pub use collocation::{BandedInverse, demko_points};
pub use knots::{Family, KnotError, KnotVector, MAX_DEGREE};
pub use pencils::PencilProduct;
pub use quadrature::Quadrature;
