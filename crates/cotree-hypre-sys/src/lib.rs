//! Raw bindings to hypre.
