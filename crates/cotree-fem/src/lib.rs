//! Distributed finite element spaces, their operators and the spanning tree.
//!
//! There are two families of elements: splines on patches, and hierarchical polynomials on native
//! cells. [`Space`], [`Operators`] and [`Evaluator`] hide which one a model has. A *tile* is a patch
//! or a native cell: the part of a model that is integrated at once.
//!
//! A local vector holds a rank's owned coefficients, then its ghosts. Unless a function says
//! otherwise, a *field* (coefficients) must have valid ghosts, and a *load* (integrals against the
//! basis) is valid in its owned entries only.
//!
//! Each module uses only those before it: `stretch`, `terms`, `dofs`, `sheets`, `patches`, `cells`, `space`.

mod cells;
mod dofs;
mod patches;
mod sheets;
mod space;
mod stretch;
mod terms;

pub use cells::blocks::BlockInverses;
pub use cells::partition::cell_owners;
pub use cells::space::CellSpace;
pub use cells::whitney::WhitneySpace;
pub use dofs::low_order::LowOrder;
pub use dofs::numbering::{Block, Dof, Numbering};
pub use dofs::tree::SpanningTree;
pub use dofs::{Dofs, NO_NODE};
pub use patches::assembly::PatchMatrices;
pub use patches::coarse::CoarseSpace;
pub use patches::lor::matrices::LorPatch;
pub use patches::lor::transfer::LorTransfer;
pub use patches::partition::{PatchWork, partition, patch_work};
pub use patches::pattern::GridPattern;
pub use patches::space::{LocalPatch, PatchSpace};
pub use sheets::{FaceEntry, SheetFace, Sheets};
pub use space::Space;
pub use space::curl_term::CurlTerm;
pub use space::evaluator::Evaluator;
pub use space::operators::Operators;
pub use stretch::{Stretch, StretchPart};
pub use terms::{Entry, Form, MaterialTensors, Matrix3, Weights};
