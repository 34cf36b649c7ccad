//! Runs the built `cotree` as a user would, alone and under `mpirun`.

mod commands;
mod paper;
mod physics;
mod support;
