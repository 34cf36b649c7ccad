//! A model spread over the ranks.

use std::cell::RefCell;

use cotree_fem::{Block, Space};
use cotree_geometry::Cells;
use cotree_linalg::{C64, Comm};

use crate::discrete::profile::Profile;
use crate::discrete::series::{MediaGroup, media_groups};
use crate::discrete::windings::laid::LaidWinding;
use crate::model::checked::Model;
use crate::model::ports::ModelPort;
use crate::problem::input_error::InputError;

/// One of the two finite element spaces.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Basis {
    /// The space of φ.
    Nodal,
    /// The space of A and of the gradient of φ.
    Edge,
}

/// This rank's patches or cells of a [`Model`], and the numbers of their coefficients.
pub struct Discretisation<'a> {
    pub(crate) model: &'a Model,
    pub(crate) space: Space,
    /// For each of the model's ports that has a place.
    profiles: Vec<Option<Profile>>,
    pub(crate) groups: Vec<MediaGroup>,
    pub(crate) windings: Vec<LaidWinding>,
    /// Why the windings could not be laid. There are then none, and no solver can be made.
    pub(crate) fault: Option<InputError>,
    /// Room for an edge field of which only one tile's coefficients are set and read.
    pub(crate) edge_room: RefCell<Vec<C64>>,
}

impl<'a> Discretisation<'a> {
    /// Partitions and numbers the model. Collective.
    pub fn new(comm: &Comm, model: &'a Model) -> Self {
        let problem = model.problem();
        let space = Space::new(comm, &problem.geometry, &problem.mesh);
        let profile = |port: &ModelPort| {
            let profile = Profile::new(model, &space, port.site()?, port.strap(problem));
            Some(
                profile
                    .expect("the Laplacian of a port is small, and definite between its two ends"),
            )
        };
        let profiles = model.ports().map(profile).collect();
        let groups = media_groups(model);
        let (windings, fault, edge_room) = Default::default();
        let mut made = Self { model, space, profiles, groups, windings, fault, edge_room };
        match made.lay_windings() {
            Ok(windings) => made.windings = windings,
            Err(fault) => made.fault = Some(fault),
        }
        made
    }

    pub(crate) fn profile(&self, port: usize) -> &Profile {
        self.profiles[port].as_ref().expect("the port has a place")
    }

    /// The ranks that share the model.
    pub fn comm(&self) -> &Comm {
        self.space.comm()
    }

    /// This rank's patches, or its native cells, in ascending order.
    pub fn patches(&self) -> Vec<usize> {
        (0..self.space.tile_count()).map(|tile| self.space.tile_id(tile)).collect()
    }

    /// This rank's native cells, in the order of [`Discretisation::patches`]; none on patches.
    pub fn cells(&self) -> Option<&Cells> {
        match &self.space {
            Space::Cells(space) => Some(space.cells()),
            Space::Patches(_) => None,
        }
    }

    /// This rank's owned coefficients, as ascending blocks of an order that does not depend on the
    /// ranks.
    pub fn blocks(&self, basis: Basis) -> Vec<Block> {
        match basis {
            Basis::Nodal => self.space.nodes.blocks(),
            Basis::Edge => self.space.edges.blocks(),
        }
    }

    /// The region of a tile.
    pub(crate) fn region(&self, tile: usize) -> usize {
        self.model.problem().geometry.region_of(self.space.body(tile))
    }
}
