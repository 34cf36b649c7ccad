//! What algebraic multigrid needs of a lowest-order discretisation.

use cotree_geometry::Point;

use crate::dofs::Dofs;
use crate::sheets::SheetFace;
use crate::terms::Matrix3;

/// Lowest-order elements that stand in for a space in its preconditioner: the LOR grid of patches,
/// or the vertices and the Whitney functions of native cells. They have the space's own tiles.
pub trait LowOrder {
    /// Its nodes and edges. Every edge has a tail and a head.
    fn dofs(&self) -> &Dofs;

    /// The position of every local node.
    fn positions(&self) -> Vec<Point>;

    /// The lumped mass of each node of a tile.
    fn node_volumes(&self, tile: usize) -> Vec<f64>;

    /// The place in its tile of each node on a sheet's face, and the node's share of the area.
    fn face_areas(&self, face: &SheetFace) -> Vec<(usize, f64)>;

    /// The Laplacian along a sheet's face, for a thickness of one, as conductances between local nodes.
    fn face_links(&self, face: &SheetFace) -> Vec<([usize; 2], f64)>;

    /// Visits the rows of a tile's nodal Laplacian: the node's place in the tile, its diagonal
    /// entry, and its other entries.
    fn laplacian(
        &self,
        tile: usize,
        tensor: &Matrix3,
        visit: impl FnMut(usize, f64, &[(usize, f64)]),
    );
}
