//! Tests of the geometry crate, through its public interface.

mod paper;
