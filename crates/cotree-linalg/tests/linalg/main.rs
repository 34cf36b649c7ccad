//! Each test runs under `mpirun`. On three ranks, the middle one owns nothing.

mod cholesky;
mod comm;
mod common;
mod direct;
#[cfg(target_os = "linux")]
mod ending;
mod gmres;
mod laplacian;
mod multigrid;
mod starting;
