//! Tests of the geometry crate, through its public interface.

mod adapted;
mod cells;
mod common;
mod exercise;
mod faults;
mod geopdes;
mod gmsh;
mod mesh;
mod mutation;
mod patch;
mod shapes;
mod topology;
