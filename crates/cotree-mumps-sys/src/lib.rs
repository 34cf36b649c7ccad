//! Raw bindings to the parallel, double-precision complex MUMPS, 5.3 or later. `MumpsInt` is the
//! integer type of the installed build.
//!
//! The project's `docs/cluster.md` lists the variables that choose the library at build time.

#![allow(missing_docs, non_camel_case_types, clippy::undocumented_unsafe_blocks)]

include!(concat!(env!("OUT_DIR"), "/bindings.rs"));
