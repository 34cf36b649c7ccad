//! Figures in the plane, made of straight segments and true arcs, and the polygons that follow them.
//!
//! Angles come from `libm`, so that every rank of a job makes the same figures.

mod figure;
mod line;
mod point;

pub use figure::{Area, Figure, Track};
pub use line::{Segment, Vertex, flatten, reversed, segments, signed_area};
pub use point::{Point, add, angle, cross, distance, dot, polar, scale, sub};
