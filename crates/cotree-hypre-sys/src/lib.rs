//! Raw bindings to a small C shim that runs the set-up phase of hypre's BoomerAMG and shows the
//! levels it built. The integer types are those of the installed hypre, 2.26 or later.
//!
//! The project's `docs/cluster.md` lists the variables that choose the library at build time.

#![allow(missing_docs, non_camel_case_types)]

// The shim calls MPI, so MPI must be linked.
use mpi as _;

include!(concat!(env!("OUT_DIR"), "/bindings.rs"));
