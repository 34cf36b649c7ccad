//! The sizes past which a layout is refused.

/// The bytes of a layout's files together, after unpacking.
pub const MAX_BYTES: usize = 256 << 20;
/// The files in a folder or a zip archive.
pub const MAX_FILES: usize = 1000;
/// The depth of KiCad's lists, Gerber's blocks and brackets, and GDSII's cells.
pub const MAX_NESTING: usize = 64;
/// The vertices of all shapes, after arrays and repeats are laid out.
pub const MAX_VERTICES: usize = 5_000_000;
/// The layers of a stack-up, with one for each shape that has its own heights.
pub const MAX_LAYERS: usize = 1000;
/// The turns of a spiral on one layer.
pub const MAX_TURNS: usize = 1000;
/// The size of a coordinate or a width, in metres.
pub const MAX_COORDINATE: f64 = 1000.0;
