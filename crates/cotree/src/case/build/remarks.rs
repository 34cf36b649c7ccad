//! What a user should know about a case that is accepted.

use cotree_maxwell::Problem;
use serde::{Deserialize, Serialize};

use crate::wording::shorten;

/// A conductor whose volume is off by more than this share gets a warning, since its resistance is
/// off by as much. A smaller share would warn of meshes whose other errors are larger.
const FACETING: f64 = 0.01;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(in crate::case) struct Remarks {
    /// Where the results may not be what the user meant. They are kept with the results.
    pub(in crate::case) warnings: Vec<String>,
    /// How the case was understood, where it could have been otherwise.
    pub(in crate::case) notes: Vec<String>,
}

impl Remarks {
    pub(super) fn extend(&mut self, other: Self) {
        self.warnings.extend(other.warnings);
        self.notes.extend(other.notes);
    }

    /// Warns of each curved conductor that a first-order mesh has turned into a polyhedron.
    pub(super) fn add_faceted_conductors(&mut self, problem: &Problem) {
        let geometry = &problem.geometry;
        for region in 0..problem.materials.len() {
            let share = geometry.faceting(region);
            if problem.conducts(region) && share.abs() > FACETING {
                self.warnings.push(format!(
                    "region `{}` is curved, but the first-order mesh has flat faces that cut it {}: its \
                     volume, and so its resistance, is about {:.0} % off; mesh it with `gmsh -order 2`, \
                     since refining it here keeps the flat faces",
                    shorten(&geometry.regions()[region].to_string()),
                    if share > 0.0 { "short" } else { "too large" },
                    100.0 * share.abs()
                ));
            }
        }
    }
}
