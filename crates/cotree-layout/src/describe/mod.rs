//! Adds to a layout what a user describes: layers, shapes, vias, coils and ports.
//!
//! In: a layout, empty or read from a file, and sizes in metres. Out: the same layout with more in
//! it, or an error that says what does not fit.

mod coil;
mod parts;
mod spiral;

pub use coil::Coil;
pub use spiral::CoilShape;
