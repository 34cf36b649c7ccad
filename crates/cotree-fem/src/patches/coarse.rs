//! A small subspace of the edge space, with a few cells along each direction class.

use std::collections::HashMap;
use std::ops::Deref;
use std::rc::Rc;

use cotree_geometry::Geometry;
use cotree_linalg::C64;
use cotree_spline::{Banded, Family, KnotVector, contract};

use crate::dofs::Dofs;
use crate::patches::assembly::PatchMatrices;
use crate::patches::face_mass::face_entries;
use crate::patches::grid::Grid;
use crate::patches::space::{Axis, PatchSpace, number_grid};
use crate::patches::tables::Tables;
use crate::sheets::{FaceEntry, SheetFace};
use crate::terms::{Form, MaterialTensors};

struct CoarseAxis {
    /// `[P or its transpose][nodal or edge]`, where P takes coarse to fine coefficients.
    maps: [[Banded; 2]; 2],
    tables: Tables,
}

impl CoarseAxis {
    /// The coefficients of a coarse function are a hat's values at the Greville points.
    fn new(axis: &Axis, nodes: usize) -> Self {
        let greville = axis.knots.greville();
        let spans = nodes - 1;
        // The coarse knots are evenly spaced in the index of the fine nodes. They then follow any
        // grading, and patches that run in opposite ways agree on them.
        let inner: Vec<f64> = (1..spans)
            .map(|k| {
                let (cell, rest) =
                    (k * (greville.len() - 1) / spans, k * (greville.len() - 1) % spans);
                greville[cell] + (greville[cell + 1] - greville[cell]) * rest as f64 / spans as f64
            })
            .collect();
        let nodal = if nodes == greville.len() {
            Banded::from_rows(nodes, (0..nodes).map(|i| (i, vec![1.0])))
        } else {
            let knots = KnotVector::with_inner(1, &inner).expect("Greville points ascend");
            knots.table(Family::Nodal, &greville)
        };
        let edge = nodal.on_differences();
        let tables = axis.tables.subspace(&nodal, &edge);
        let transposed = [nodal.transposed(), edge.transposed()];
        Self { maps: [[nodal, edge], transposed], tables }
    }
}

/// The subspace, numbered like the space itself. Its gradients are gradients of the fine space.
/// All calls take the fine space that it was made from.
pub struct CoarseSpace {
    dofs: Dofs,
    axes: Vec<[Rc<CoarseAxis>; 3]>,
}

impl Deref for CoarseSpace {
    type Target = Dofs;

    fn deref(&self) -> &Dofs {
        &self.dofs
    }
}

impl CoarseSpace {
    /// With `class_nodes` nodes along each direction class: at least 2, and no more than `fine` has.
    /// Collective.
    pub fn new(fine: &PatchSpace, geometry: &Geometry, class_nodes: &[usize]) -> Self {
        let mut known = HashMap::new();
        let axes = fine.patches().iter().map(|patch| {
            [0, 1, 2].map(|d| {
                let nodes = class_nodes
                    [geometry.topology().direction_class(patch.id, (d + patch.shift) % 3).0];
                let build = || Rc::new(CoarseAxis::new(&patch.axes[d], nodes));
                Rc::clone(known.entry((patch.axes[d].index, nodes)).or_insert_with(build))
            })
        });
        let axes = axes.collect();
        let dofs = number_grid(fine.comm(), geometry, &fine.owners, fine.patches(), class_nodes);
        Self { dofs, axes }
    }

    /// The Galerkin matrices of a local patch.
    pub fn matrices(
        &self,
        space: &PatchSpace,
        local: usize,
        tensors: &MaterialTensors,
    ) -> PatchMatrices<'_> {
        let tables = self.axes[local].each_ref().map(|axis| &axis.tables);
        PatchMatrices::on(&space.patches()[local], tables, tensors)
    }

    /// The Galerkin mass matrix of a sheet's face, like [`SheetFace::entries`].
    pub fn face_entries(&self, space: &PatchSpace, face: &SheetFace) -> Vec<FaceEntry> {
        let tables = self.axes[face.tile].each_ref().map(|axis| &axis.tables);
        face_entries(&space.patches()[face.tile], tables, face.side)
    }

    /// Sets the coarse load to Pᵀ of a fine one. Collective.
    pub fn restrict(&self, space: &PatchSpace, fine: &[C64], coarse: &mut [C64]) {
        let (mut from, mut to, mut scratch) = (Vec::new(), Vec::new(), Vec::new());
        coarse.fill(C64::ZERO);
        for local in 0..self.axes.len() {
            space.edges.gather_share(local, fine, &mut from);
            self.transfer(space, local, 1, &from, &mut to, &mut scratch);
            self.edges.scatter_add(local, C64::ONE, &to, coarse);
        }
        self.edges.add_ghosts(coarse);
    }

    /// Sets the fine field to P of a coarse one.
    pub fn prolong(&self, space: &PatchSpace, coarse: &[C64], fine: &mut [C64]) {
        let (mut from, mut to, mut scratch) = (Vec::new(), Vec::new(), Vec::new());
        for local in 0..self.axes.len() {
            self.edges.gather(local, coarse, &mut from);
            self.transfer(space, local, 0, &from, &mut to, &mut scratch);
            space.edges.scatter(local, &to, fine);
        }
    }

    fn transfer(
        &self,
        space: &PatchSpace,
        local: usize,
        transposed: usize,
        from: &[C64],
        to: &mut Vec<C64>,
        scratch: &mut Vec<f64>,
    ) {
        let axes = &self.axes[local];
        let coarse = Grid(axes.each_ref().map(|axis| axis.tables.node_count()));
        let grids = [coarse, space.patches()[local].grid];
        let (source, target) = (grids[transposed], grids[1 - transposed]);
        to.resize(target.len(Form::Edge), C64::ZERO);
        for c in 0..3 {
            let matrices =
                [0, 1, 2].map(|d| &axes[d].maps[transposed][Form::Edge.family(c, d) as usize]);
            let (from, to) =
                (&from[source.range(Form::Edge, c)], &mut to[target.range(Form::Edge, c)]);
            contract(matrices, from, to, scratch);
        }
    }
}
