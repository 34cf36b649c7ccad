//! MPI-parallel frequency-domain Maxwell solver, from 0 Hz to GHz.
