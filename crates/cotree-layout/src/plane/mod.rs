//! Figures in the plane, made of straight segments and true arcs, and the polygons that follow them.
//!
//! Angles come from `libm`, so that every rank of a job makes the same figures.

mod figure;
mod line;
mod placement;
mod point;
mod polygon;

pub use figure::{Area, Figure, Track};
pub use line::{Segment, Vertex, arc_about, flatten, reversed, segments, signed_area};
pub use placement::Placement;
pub use point::{Bounds, Point, add, angle, cross, distance, dot, polar, scale, sub};
pub use polygon::{Polygon, convex_hull, difference, intersection, union};
