//! Distributed vectors and matrices, complex GMRES, multigrid and direct solves.
