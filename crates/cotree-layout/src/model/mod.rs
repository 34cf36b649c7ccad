//! The [`Layout`]: what the readers and descriptions make, and what the mesher takes. From it come
//! the polygons that each layer covers, and the [`Conductors`] that its metal forms.

mod checks;
mod conductors;
mod layout;
mod painting;

pub(crate) use checks::{check_figure, check_point, vertex_count};
pub use conductors::{Conductor, Conductors};
pub use layout::{AIR, COPPER, Layer, Layout, Material, Pad, Port, Shape, Via};
pub(crate) use painting::paint;
