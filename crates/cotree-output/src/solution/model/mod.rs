//! The group `model` of a solution file.
//!
//! In: a model and its plan. Out: the same as plain data, from which the problem can be built
//! again, and by which a resumed run notices that the model has changed.

mod cells;
mod compare;
mod forms;
mod laws;
mod outside;
mod places;
mod setup;
mod splines;
mod windings;

use std::error::Error;
use std::path::Path;

use cotree_maxwell::geometry::{Face, Geometry, Mesh, Restored};
use cotree_maxwell::{Basis, Comm, Model, Problem};
use hdf5_metno::Group;

use crate::disk::hdf5;
use crate::error::to_json;
use crate::{Plan, Probe};
pub(crate) use cells::CellShares;
use compare::{first_unequal, nearly_equal};
use setup::Setup;
use splines::Splines;

#[derive(Debug, Clone)]
pub(crate) struct StoredModel {
    pub case: String,
    pub frequencies: Vec<f64>,
    ports: Vec<String>,
    probes: Vec<Probe>,
    /// The numbers of nodal and of edge functions.
    function_counts: Vec<u64>,
    elements: Elements,
    setup: Setup,
}

#[derive(Debug, Clone)]
enum Elements {
    Patches(Splines),
    /// The cells themselves are too large for one rank, and are written as [`CellShares`].
    Native {
        body_regions: Vec<u32>,
    },
}

/// A geometry with its mesh and, for native cells, its [`Restored::faces`].
pub(super) type Meshed = (Geometry, Mesh, Vec<(Face, Face)>);

impl StoredModel {
    pub(crate) fn new(model: &Model, plan: &Plan) -> Self {
        let problem = model.problem();
        let (geometry, mesh) = (&problem.geometry, &problem.mesh);
        let (nodal, edge) = mesh.function_counts(geometry);
        let elements = if geometry.is_native() {
            let bodies = 0..geometry.bodies().count();
            let body_regions = bodies.map(|body| geometry.region_of(body) as u32).collect();
            Elements::Native { body_regions }
        } else {
            Elements::Patches(Splines::new(geometry, mesh))
        };
        Self {
            case: plan.case.clone(),
            frequencies: plan.frequencies.clone(),
            ports: model.port_names().into_iter().map(String::from).collect(),
            probes: plan.probes.clone(),
            function_counts: vec![nodal, edge],
            elements,
            setup: Setup::new(problem),
        }
    }

    pub(super) fn is_native(&self) -> bool {
        matches!(self.elements, Elements::Native { .. })
    }

    /// The oldest version of the format that can hold this model, so that older readers still open
    /// all that they can.
    pub(super) fn format_version(&self) -> u32 {
        if self.setup.needs_version_3() { 3 } else { 1 + u32::from(self.is_native()) }
    }

    pub(super) fn function_count(&self, basis: Basis) -> usize {
        self.function_counts[usize::from(basis == Basis::Edge)] as usize
    }

    /// Collective. What [`StoredModel::write`] leaves out of `mesh`, for all ranks to write.
    pub(super) fn cell_shares(&self, comm: &Comm, mesh: &Mesh) -> crate::error::Result<CellShares> {
        match mesh.cells() {
            Some(cells) => CellShares::new(comm, cells, self.function_counts[0]),
            None => Ok(CellShares::default()),
        }
    }

    pub(super) fn write(&self, root: &Group) -> hdf5_metno::Result<()> {
        let group = root.create_group("model")?;
        hdf5::put_text(&group, "case", &self.case)?;
        hdf5::put_list(&group, "frequencies_hz", &self.frequencies)?;
        let ports: Vec<_> = self.ports.iter().map(|name| hdf5::text(name)).collect();
        hdf5::put_list(&group, "ports", &ports)?;
        hdf5::put_text(&group, "probes", &to_json(&self.probes))?;
        hdf5::put_list(&group, "function_counts", &self.function_counts)?;
        hdf5::put_text(&group, "setup", &to_json(&self.setup))?;
        match &self.elements {
            Elements::Patches(splines) => splines.write(&group),
            Elements::Native { body_regions } => {
                hdf5::put_list(&root.create_group(cells::GROUP)?, "regions", body_regions)
            }
        }
    }

    pub(super) fn read(root: &Group) -> hdf5_metno::Result<Self> {
        let group = root.group("model")?;
        let ports: Vec<hdf5_metno::types::VarLenUnicode> = hdf5::get(&group, "ports")?;
        let elements = match group.link_exists("cells") {
            true => Elements::Native { body_regions: hdf5::get(&group, "cells/regions")? },
            false => Elements::Patches(Splines::read(&group)?),
        };
        Ok(Self {
            case: hdf5::get_text(&group, "case")?,
            frequencies: hdf5::get(&group, "frequencies_hz")?,
            ports: ports.iter().map(ToString::to_string).collect(),
            probes: hdf5::get_json(&group, "probes")?,
            function_counts: hdf5::get(&group, "function_counts")?,
            elements,
            setup: hdf5::get_json(&group, "setup")?,
        })
    }

    /// Builds the geometry and the whole mesh again. `path` is the file that holds this model.
    pub(super) fn meshed(&self, path: &Path) -> Result<Meshed, Box<dyn Error>> {
        let (regions, boundaries) = (self.setup.regions(), self.setup.boundaries());
        let marked = |geometry| match &self.setup.outside {
            Some(outside) => outside.mark(geometry),
            None => Ok(geometry),
        };
        match &self.elements {
            Elements::Patches(splines) => {
                let (geometry, mesh) = splines.build(regions, boundaries)?;
                Ok((marked(geometry)?, mesh, Vec::new()))
            }
            Elements::Native { body_regions } => {
                let file = hdf5::open(path)?;
                let Restored { geometry, mesh, faces, .. } =
                    cells::restore(&file, body_regions, regions, boundaries)?;
                if self.function_counts != <[u64; 2]>::from(mesh.function_counts(&geometry)) {
                    return Err("the cells do not have the stored number of functions".into());
                }
                Ok((marked(geometry)?, mesh, faces))
            }
        }
    }

    pub(super) fn problem(&self, (geometry, mesh, faces): Meshed) -> Problem {
        let mut problem = self.setup.problem(geometry, mesh);
        if self.is_native() {
            problem.move_places(
                |stored| Restored::bodies_in(&faces, stored),
                |stored| Restored::faces_in(&faces, stored).collect(),
            );
        }
        problem
    }

    /// Names the first part in which this model differs from `other`. The texts of the cases are
    /// not compared, since a changed comment changes no result, and native cells are compared by
    /// [`CellShares::are_in`].
    pub(super) fn difference(&self, other: &Self) -> Option<&'static str> {
        let own = first_unequal([
            ("frequencies", nearly_equal(&self.frequencies, &other.frequencies)),
            ("probes", self.probes == other.probes),
            ("number of unknowns", self.function_counts == other.function_counts),
        ]);
        let elements = match (&self.elements, &other.elements) {
            (Elements::Patches(own), Elements::Patches(other)) => own.difference(other),
            (Elements::Native { body_regions: own }, Elements::Native { body_regions: other }) => {
                (own != other).then_some("geometry")
            }
            _ => Some("family of elements"),
        };
        elements.or(self.setup.difference(&other.setup)).or(own)
    }
}
