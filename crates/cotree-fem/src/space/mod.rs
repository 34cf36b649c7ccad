//! One interface to both families of elements.
//!
//! In: a geometry and its mesh. Out: this rank's [`Space`], its operators, and its fields at points.

pub(crate) mod curl_term;
pub(crate) mod evaluator;
pub(crate) mod operators;

use std::ops::Deref;

use cotree_geometry::{Face, Geometry, Mesh, Point};
use cotree_linalg::Comm;

use crate::cells::space::CellSpace;
use crate::dofs::Dofs;
use crate::patches::assembly::PatchMatrices;
use crate::patches::face_mass::face_entries;
use crate::patches::partition::partition;
use crate::patches::space::PatchSpace;
use crate::sheets::FaceEntry;
use crate::terms::{Entry, MaterialTensors};

/// The nodal and edge spaces on this rank's tiles, which are numbered from zero.
pub enum Space {
    /// Splines.
    Patches(PatchSpace),
    /// Hierarchical polynomials on native cells.
    Cells(CellSpace),
}

impl Deref for Space {
    type Target = Dofs;

    fn deref(&self) -> &Dofs {
        match self {
            Self::Patches(space) => space,
            Self::Cells(space) => space,
        }
    }
}

impl Space {
    /// Shares the tiles among the ranks, and numbers the functions. Collective.
    pub fn new(comm: &Comm, geometry: &Geometry, mesh: &Mesh) -> Self {
        if mesh.cells().is_some() {
            return Self::Cells(CellSpace::new(comm, geometry, mesh));
        }
        let owners = partition(geometry, mesh, comm.size());
        Self::Patches(PatchSpace::new(comm, geometry, mesh, owners))
    }

    /// The number of this rank's tiles.
    pub fn tile_count(&self) -> usize {
        match self {
            Self::Patches(space) => space.patches().len(),
            Self::Cells(space) => space.cells().len(),
        }
    }

    /// A tile's number among all patches or cells of the model. These numbers ascend.
    pub fn tile_id(&self, tile: usize) -> usize {
        match self {
            Self::Patches(space) => space.patches()[tile].id,
            Self::Cells(space) => space.cells().id(tile) as usize,
        }
    }

    /// The tile with this number in the model, if this rank has it.
    pub fn local_tile(&self, id: usize) -> Option<usize> {
        match self {
            Self::Patches(space) => space.local_patch(id),
            Self::Cells(space) => space.cells().local(id as u64),
        }
    }

    /// The body of the geometry that a tile lies in.
    pub fn body(&self, tile: usize) -> usize {
        match self {
            Self::Patches(space) => space.patches()[tile].id,
            Self::Cells(space) => space.cells().body(tile),
        }
    }

    /// A place for each local node whose function is part of a constant. The edges between them follow the
    /// tiles.
    pub fn node_positions(&self) -> Vec<Point> {
        let (mut positions, mut points) = (vec![[0.0; 3]; self.nodes.layout().len()], Vec::new());
        for tile in 0..self.tile_count() {
            match self {
                Self::Patches(space) => {
                    let patch = &space.patches()[tile];
                    let lines = patch.axes.each_ref().map(|axis| axis.knots.greville());
                    let map = patch.shape.map_grid(lines.each_ref().map(Vec::as_slice));
                    points = map.into_iter().map(|(position, _)| position).collect();
                }
                Self::Cells(space) => {
                    space.cells().nodes(tile, &mut points);
                    points.truncate(space.cells().shape(tile).vertices().len());
                }
            }
            self.nodes
                .map(tile)
                .iter()
                .zip(&points)
                .for_each(|(node, at)| positions[node.index()] = *at);
        }
        positions
    }

    /// The sides of a tile that lie in a face of the geometry, each with that face.
    pub fn faces(&self, tile: usize) -> Vec<(usize, Face)> {
        match self {
            Self::Patches(_) => {
                (0..6).map(|side| (side, Face { patch: self.body(tile), side })).collect()
            }
            Self::Cells(space) => (0..space.cells().shape(tile).faces().len())
                .filter_map(|side| Some((side, space.cells().face(tile, side)?)))
                .collect(),
        }
    }

    /// The mass matrix of the tangential field on one side of a tile, in both triangles.
    pub fn face_entries(&self, tile: usize, side: usize) -> Vec<FaceEntry> {
        match self {
            Self::Cells(space) => space.face_entries(tile, side),
            Self::Patches(space) => {
                let patch = &space.patches()[tile];
                face_entries(patch, patch.tables(), side)
            }
        }
    }

    /// Visits the entries of a tile's edge matrices between its `wanted` places, in both triangles.
    pub fn each_entry(
        &self,
        tile: usize,
        tensors: &MaterialTensors,
        wanted: &[bool],
        mut visit: impl FnMut(Entry),
    ) {
        match self {
            Self::Cells(space) => space.each_entry(tile, tensors, wanted, visit),
            Self::Patches(space) => {
                PatchMatrices::new(&space.patches()[tile], tensors).for_each(|entry| {
                    if wanted[entry.row] && wanted[entry.column] {
                        visit(entry);
                    }
                })
            }
        }
    }
}
