//! Cutting native cells into smaller ones that still conform.
//!
//! A whole mesh goes in, and a finer one comes out, on the same skeleton. `subdivide` cuts cells of
//! all shapes along lattices, `bisect` cuts tetrahedra only where they are too long, and `cut` cuts
//! chosen edges of any cells.

mod bisect;
mod child;
mod cut;
mod edge_classes;
mod lattice;
mod subdivide;

use cotree_element::Shape;

pub(crate) use self::cut::Cut;
pub(crate) use self::edge_classes::{Directed, EdgeClasses};
pub use self::lattice::Pieces;
use super::classes::Classes;
use super::complex::Complex;
use super::list::CellList;
use super::numbered::Cells;
use crate::error::Result;

impl Cells {
    /// The whole mesh with each edge cut into at least `subdivisions`, and into no piece that is
    /// longer than `max_size`; none if that is this mesh. A new cell has its parent's degrees.
    pub(crate) fn refined(
        &self,
        subdivisions: usize,
        max_size: Option<f64>,
    ) -> Result<Option<Self>> {
        let list = if self.total_of(Shape::Tetrahedron) == self.total() {
            let even = subdivide::subdivide(self, subdivisions, None)?;
            let start = even.as_ref().unwrap_or(&self.list);
            max_size.map_or(Ok(None), |size| bisect::bisect(start, size))?.or(even)
        } else {
            subdivide::subdivide(self, subdivisions, max_size)?
        };
        Ok(list.map(|list| self.with_list(list)))
    }

    /// The whole mesh with these edges cut, and those that must be cut with them.
    pub(crate) fn cut(&self, cuts: &[Cut]) -> Result<Self> {
        Ok(self.with_list(cut::cut(self, cuts)?))
    }

    /// The mesh of a finer list of cells, which has kept the indices of the old points.
    fn with_list(&self, list: CellList) -> Self {
        let complex = Complex::new(list);
        let landmarks = self.landmarks.renumbered(&complex.new_points);
        let classes = Classes::new(&complex, &landmarks);
        Self::new(complex, &classes.of_entity, landmarks, self.whole.tolerance)
    }
}
