//! Each test runs under `mpirun`. On three ranks, the middle one owns nothing.

mod comm;
mod common;
mod direct;
mod gmres;
mod laplacian;
mod multigrid;
