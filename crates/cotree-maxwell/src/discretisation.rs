//! A model spread over the ranks.

use cotree_fem::{Block, Space, partition};
use cotree_linalg::Comm;

use crate::Model;

/// One of the two spline spaces.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Basis {
    /// The space of φ.
    Nodal,
    /// The space of A and of the gradient of φ.
    Edge,
}

/// This rank's patches of a [`Model`], and the numbers of their coefficients.
pub struct Discretisation<'a> {
    pub(crate) model: &'a Model,
    pub(crate) space: Space,
}

impl<'a> Discretisation<'a> {
    /// Partitions and numbers the model. Collective.
    pub fn new(comm: &Comm, model: &'a Model) -> Self {
        let problem = model.problem();
        let owners = partition(&problem.geometry, &problem.mesh, comm.size());
        Self { model, space: Space::new(comm, &problem.geometry, &problem.mesh, owners) }
    }

    /// The ranks that share the model.
    pub fn comm(&self) -> &Comm {
        self.space.comm()
    }

    /// This rank's patches, in ascending order.
    pub fn patches(&self) -> Vec<usize> {
        self.space.patches().iter().map(|patch| patch.id).collect()
    }

    /// This rank's owned coefficients, as ascending runs of an order that does not depend on the
    /// ranks.
    pub fn blocks(&self, basis: Basis) -> Vec<Block> {
        match basis {
            Basis::Nodal => self.space.nodes.blocks(),
            Basis::Edge => self.space.edges.blocks(),
        }
    }

    /// The region of each local patch.
    pub(crate) fn regions(&self) -> impl Iterator<Item = usize> {
        self.space.patches().iter().map(|patch| self.model.problem().geometry.region_of(patch.id))
    }
}
