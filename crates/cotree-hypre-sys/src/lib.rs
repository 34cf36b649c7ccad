//! Raw bindings to a small C shim that runs the set-up phase of hypre's BoomerAMG and shows the
//! levels it built. The integer types are those of the installed hypre, 2.26 or later.
//!
//! | Variable at build time | Meaning | Default |
//! |---|---|---|
//! | `HYPRE_DIR` | prefix with `include` and `lib` or `lib64` | the system's |
//! | `HYPRE_INCLUDE_DIR` | folder of `HYPRE.h` | under the prefix |
//! | `HYPRE_LIBS` | all `-l` and `-L` flags | `-lHYPRE` |
//!
//! hypre and MUMPS must use BLAS libraries of one integer width. Debian's `libhypre64` loads a
//! 64-bit BLAS under the usual symbol names, which MUMPS then calls and fails in; preloading the
//! usual one (`LD_PRELOAD=libopenblas.so.0`) avoids that.

#![allow(missing_docs, non_camel_case_types)]

// The shim calls MPI, so MPI must be linked.
use mpi as _;

include!(concat!(env!("OUT_DIR"), "/shim.rs"));
