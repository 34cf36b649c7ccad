//! The sizes past which a case is refused. Those of geometries and meshes are in
//! `cotree_geometry::limits`.

pub(crate) const CASE_BYTES: usize = 8 << 20;
pub(crate) const CASE_KEYS: usize = 200_000;
pub(crate) const EXPRESSION_LENGTH: usize = 100_000;
pub(crate) const EXPRESSION_DEPTH: usize = 100;
pub(crate) const FREQUENCIES: usize = 100_000;
pub(crate) const HERTZ: f64 = 1e16;
/// The magnitude of a voltage or a current. Losses grow with its square, and must not overflow.
pub(crate) const DRIVE: f64 = 1e30;
pub(crate) const ITERATIONS: usize = 1_000_000;
/// The number of `[[boundary]]` tables, and likewise of `[[terminal]]` and of `[[winding]]` tables.
pub(crate) const TABLES: usize = 1000;
/// The rows of a material's table, and the poles of its Debye law.
pub(crate) const TABLE_ROWS: usize = 100_000;
/// The coils of a layout.
pub(crate) const COILS: usize = 100;
/// The variants of one `--vary` job.
pub(crate) const VARIANTS: usize = 10_000;
/// The points of all probes together.
pub(crate) const PROBE_POINTS: usize = 1_000_000;
/// The cells into which a field file cuts an element along one direction.
pub(crate) const SAMPLES: usize = 100;
/// The ranks for which `cotree check` estimates the memory.
pub(crate) const RANKS: usize = 1_000_000;
