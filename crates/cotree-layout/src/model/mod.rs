//! The [`Layout`]: what the readers and descriptions make, and what the mesher takes.

mod layout;

pub use layout::{AIR, COPPER, Layer, Layout, Material, Pad, Port, Shape, Via};
