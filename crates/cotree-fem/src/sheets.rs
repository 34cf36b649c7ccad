//! The mass term of thin conductors that lie on faces of tiles.
//!
//! A sheet carries only the tangential part of a field. It is treated as a slab of some nominal
//! thickness, so that its weight has the unit of a region's, and follows the regions' weights in the
//! same list.

use cotree_geometry::Point;
use cotree_geometry::vector::{cross, dot};
use cotree_linalg::C64;

use crate::dofs::numbering::Numbering;
use crate::dofs::{Dofs, NO_NODE};
use crate::terms::Weights;

/// One entry of the mass matrix of a tile's face: two places in the tile, and the integral of the
/// product of their functions' tangential parts.
pub type FaceEntry = ([u32; 2], f64);

/// A face of a tile that a sheet covers.
pub struct SheetFace {
    /// The tile.
    pub tile: usize,
    /// The side of the geometry's patch, or the face of the native cell's shape.
    pub side: usize,
    /// The caller's number for the face of the geometry that it lies in.
    pub part: usize,
    /// The sheet's place in the lists of weights.
    pub medium: usize,
    /// The part of the sheet's nominal thickness that this tile has. An inner face has two tiles.
    pub thickness: f64,
    /// Its mass matrix for a thickness of one, in both triangles, without the signs of the edges.
    pub entries: Vec<FaceEntry>,
}

/// This rank's share of all sheets.
#[derive(Default)]
pub struct Sheets {
    /// By ascending tile.
    faces: Vec<SheetFace>,
    /// Whether any rank has a face. If not, no call needs a message.
    exists: bool,
}

/// For a face with these two tangents, the metric that takes the covariant components of two fields
/// to the product of their tangential parts times the area: the entries 00, 11 and 01.
pub(crate) fn face_metric([first, second]: [Point; 2]) -> [f64; 3] {
    let normal = cross(first, second);
    let area = dot(normal, normal).sqrt();
    let scale = if area > 0.0 { 1.0 / area } else { 0.0 };
    [dot(second, second), dot(first, first), -dot(first, second)].map(|entry| scale * entry)
}

impl Sheets {
    /// `faces` must ascend by tile. Collective.
    pub fn new(dofs: &Dofs, faces: Vec<SheetFace>) -> Self {
        Self { exists: dofs.comm().any(!faces.is_empty()), faces }
    }

    /// This rank's faces.
    pub fn faces(&self) -> &[SheetFace] {
        &self.faces
    }

    /// Those of one tile.
    pub fn of_tile(&self, tile: usize) -> &[SheetFace] {
        let start = self.faces.partition_point(|face| face.tile < tile);
        let count = self.faces[start..].iter().take_while(|face| face.tile == tile).count();
        &self.faces[start..start + count]
    }

    /// Visits this rank's terms of the weighted product with a field, each with its medium and its
    /// local row. `edges` may be of a subspace whose functions are the first ones of each tile.
    fn each_term(
        &self,
        edges: &Numbering,
        weight: impl Fn(usize) -> C64,
        field: impl Fn(usize) -> C64,
        mut visit: impl FnMut(usize, usize, C64),
    ) {
        for face in &self.faces {
            let (map, weight) = (edges.map(face.tile), face.thickness * weight(face.medium));
            for &(places, value) in face.entries.iter().filter(|_| weight != C64::ZERO) {
                if let [Some(row), Some(column)] = places.map(|place| map.get(place as usize)) {
                    let entry = value * row.sign() * column.sign();
                    visit(face.medium, row.index(), weight * (entry * field(column.index())));
                }
            }
        }
    }

    /// Adds the sheets' part of M `field` to a load. `edges` may be of the lowest-order part of native
    /// cells. Collective.
    pub fn add(&self, edges: &Numbering, weights: &[Weights], field: &[C64], load: &mut [C64]) {
        if self.exists {
            load[edges.layout().owned()..].fill(C64::ZERO);
            let weight = |medium: usize| weights[medium].mass[0];
            self.each_term(edges, weight, |edge| field[edge], |_, row, term| load[row] += term);
            edges.add_ghosts(load);
        }
    }

    /// This rank's terms of M (G `nodal` + g) on the sheets, by local edge; none if the model has no
    /// sheet. `add_more` adds g to a vector, and `scratch` is room for that.
    pub(crate) fn fluxes(
        &self,
        dofs: &Dofs,
        weights: &[Weights],
        nodal: &[C64],
        scratch: &mut [C64],
        add_more: Option<impl Fn(&mut [C64])>,
    ) -> Option<Vec<(usize, C64)>> {
        if !self.exists {
            return None;
        }
        scratch.fill(C64::ZERO);
        dofs.add_gradient(nodal, scratch);
        add_more.into_iter().for_each(|add_more| add_more(scratch));
        let mut fluxes: Vec<(usize, C64)> = Vec::new();
        let add = |_, row: usize, term: C64| match fluxes.last_mut() {
            Some((last, sum)) if *last == row => *sum += term,
            _ => fluxes.push((row, term)),
        };
        self.each_term(&dofs.edges, |medium| weights[medium].mass[0], |edge| scratch[edge], add);
        Some(fluxes)
    }

    /// Adds Gᵀ of the result of [`Sheets::fluxes`] to a nodal load. Collective.
    pub(crate) fn add_divergence(dofs: &Dofs, fluxes: &[(usize, C64)], load: &mut [C64]) {
        load[dofs.nodes.layout().owned()..].fill(C64::ZERO);
        for &(edge, flux) in fluxes {
            for (node, sign) in dofs.ends()[edge].into_iter().zip([-1.0, 1.0]) {
                if node != NO_NODE {
                    load[node as usize] += sign * flux;
                }
            }
        }
        dofs.nodes.add_ghosts(load);
    }

    /// Visits this rank's terms of the Hermitian form xᴴ M x, before the weights, with their media.
    pub(crate) fn each_energy(
        &self,
        edges: &Numbering,
        field: &[C64],
        mut visit: impl FnMut(usize, f64),
    ) {
        let add = |medium, row: usize, term: C64| visit(medium, (field[row].conj() * term).re);
        self.each_term(edges, |_| C64::ONE, |edge| field[edge], add);
    }
}
