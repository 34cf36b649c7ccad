//! What the user describes.
//!
//! In: nothing but a geometry and a mesh. Out: a [`Problem`](crate::Problem) with its materials, walls,
//! terminals and windings, and the [`Settings`](crate::Settings) of the solver. Nothing is checked yet.

pub(crate) mod description;
pub(crate) mod drive;
pub(crate) mod input_error;
pub(crate) mod law;
pub(crate) mod material;
pub(crate) mod material_laws;
mod moving;
pub(crate) mod open_wall;
pub(crate) mod outline;
pub(crate) mod port;
pub(crate) mod regions;
pub(crate) mod settings;
pub(crate) mod surface;
pub(crate) mod table;
pub(crate) mod winding;
pub(crate) mod wire;
