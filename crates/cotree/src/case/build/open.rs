//! Gives a case with an open wall its outer layers.

use cotree_geometry::Layered;
use cotree_maxwell::{InputError, Problem};

use crate::case::error::Fault;
use crate::case::text::files::Readers;

/// Collective. The problem with the layers that its open wall needs, if it has one. Native cells must
/// be whole on the first rank, and the other ranks get their outline.
///
/// It also returns the tile of the given mesh that each new tile is, or stands on. That list is empty
/// in a closed model, and on the ranks that have no cells.
pub(in crate::case) fn with_layers(
    problem: Problem,
    readers: Readers<'_>,
    blame: impl Fn(InputError) -> Fault,
) -> Result<(Problem, Vec<u32>), Fault> {
    if !problem.needs_layers() {
        return Ok((problem, Vec::new()));
    }
    let add = || problem.outer_layers().map_err(&blame);
    let mut layered = if problem.geometry.is_native() {
        let whole = readers.on_first(add)?;
        let bytes = readers.broadcast(whole.as_ref().map(Layered::to_bytes).unwrap_or_default());
        whole.unwrap_or_else(|| Layered::from_bytes(&bytes).expect("ranks run the same program"))
    } else {
        add()?
    };
    let origins = std::mem::take(&mut layered.origins);
    Ok((problem.on_layers(layered), origins))
}
