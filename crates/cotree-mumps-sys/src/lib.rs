//! Raw bindings to complex MUMPS.
