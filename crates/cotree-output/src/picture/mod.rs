//! Small pictures of the geometry and the fields, for the report and for `cotree check`.
//!
//! In: a problem, and for the fields the coefficients of one frequency. Out: PNG images of the
//! device in three dimensions (`view`) and of the fields on three planes through it (`slice`).
//! `surfaces` and `cut` turn patches and native cells into the triangles that those two paint.

mod cut;
mod places;
mod planes;
mod raster;
mod regions;
mod slice;
mod surfaces;
mod view;

pub(crate) use regions::region_colours;
pub(crate) use slice::{HEAT, Slice, slices};
pub use view::write_picture;
pub(crate) use view::{View, view};
