//! Raw bindings to the parallel, double-precision complex MUMPS, 5.3 or later. `MumpsInt` is the
//! integer type of the installed build.
//!
//! | Variable at build time | Meaning | Default |
//! |---|---|---|
//! | `MUMPS_DIR` | prefix with `include` and `lib` or `lib64` | the system's |
//! | `MUMPS_INCLUDE_DIR` | folder of `zmumps_c.h` | under the prefix |
//! | `MUMPS_LIBS` | all `-l` and `-L` flags | `-lzmumps -lmumps_common` |
//!
//! A static MUMPS needs its own dependencies in `MUMPS_LIBS`, such as
//! `-lpord -lscalapack -lopenblas -lmpi_mpifh -lgfortran`.

#![allow(missing_docs, non_camel_case_types, clippy::undocumented_unsafe_blocks)]

include!(concat!(env!("OUT_DIR"), "/mumps.rs"));
