//! The outer layers, which stand for the space beyond an open wall.
//!
//! A geometry, its mesh and its open faces go in. `wall` collects the tiles' faces on the wall, and
//! `fan` works out the way in which each point of it moves outward. Given the shells' depths, `patches`
//! or `cells` then puts one tile on each of those faces in each shell. Out comes a [`Layered`] model,
//! whose geometry carries its [`OuterLayers`].

mod cells;
mod fan;
mod patches;
mod wall;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use self::fan::Fan;
use self::wall::Wall;
use crate::assembly::{Medium, OuterLayers, WallSizes};
use crate::error::{Result, refuse};
use crate::{Face, Geometry, GeometryError, Label, Mesh};

/// One shell of the outer layers.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct Shell {
    /// How far its outer surface lies beyond the wall, in metres.
    pub depth: f64,
    /// The share of its own energy by which it may err across the way outward. Native cells take the
    /// least degree that allows.
    pub tolerance: f64,
}

/// An open wall that has passed its checks, and can be given layers.
#[doc(hidden)]
pub struct Opening<'a> {
    geometry: &'a Geometry,
    mesh: &'a Mesh,
    wall: Wall,
    fan: Fan,
    sizes: WallSizes,
}

/// Where the bodies and faces of a geometry are, once it has layers.
#[doc(hidden)]
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Renumbering {
    /// By old body.
    pub bodies: Vec<usize>,
    /// The new faces of each old one. It is empty for patches, whose faces keep their numbers.
    faces: BTreeMap<Face, Vec<Face>>,
    /// For an old face that ends on the open wall, the faces in which it runs on.
    continued: BTreeMap<Face, Vec<Face>>,
    /// The faces in which the layers end.
    pub far: Vec<Face>,
}

impl Renumbering {
    /// The new faces that make up an old one.
    pub fn faces(&self, old: Face) -> Vec<Face> {
        self.faces.get(&old).cloned().unwrap_or_else(|| vec![old])
    }

    /// The faces in which an old one runs on through the layers.
    pub fn continued(&self, old: Face) -> &[Face] {
        self.continued.get(&old).map_or(&[], Vec::as_slice)
    }
}

/// A model with its outer layers.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct Layered {
    pub geometry: Geometry,
    pub mesh: Mesh,
    pub renumbering: Renumbering,
    /// For each tile, the tile of the old mesh that it is, or that it stands on.
    pub origins: Vec<u32>,
}

impl<'a> Opening<'a> {
    /// `open` are outer faces. `materials` has a number for each region, which is equal for regions of
    /// one material. `surfaces` are inner faces that must run on through the layers, as interfaces
    /// between materials and closed walls do. Native cells must be the whole mesh.
    pub fn new(
        geometry: &'a Geometry,
        mesh: &'a Mesh,
        open: &[Face],
        materials: &[usize],
        surfaces: &[Face],
    ) -> Result<Self> {
        if geometry.outer_layers().is_some() {
            refuse!("the model has outer layers already");
        }
        if open.is_empty() || !open.iter().all(|&face| geometry.is_outer(face)) {
            refuse!("an open wall needs outer faces, and can have no others");
        }
        let wall = Wall::new(geometry, mesh, open)?;
        let material = |face: Face| materials[geometry.region_of(face.patch)];
        let runs_on = |face: Face| match geometry.bodies().neighbour(face) {
            Some(other) => {
                material(face) != material(other)
                    || surfaces.contains(&face)
                    || surfaces.contains(&other)
            }
            None => true,
        };
        let fan = Fan::new(geometry, &wall, runs_on)?;
        let sizes = fan.sizes(geometry, &wall);
        Ok(Self { geometry, mesh, wall, fan, sizes })
    }

    /// The sizes from which the shells are chosen.
    pub fn sizes(&self) -> &WallSizes {
        &self.sizes
    }

    /// Adds the `shells`. Native cells have `degree` on the way outward, and patches that of the mesh.
    pub fn layered(&self, shells: &[Shell], degree: usize) -> Result<Layered> {
        let old = self.geometry;
        let layers = OuterLayers {
            first_region: old.regions().len(),
            depths: shells.iter().map(|shell| shell.depth).collect(),
            sizes: self.sizes.clone(),
            bounds: old.bounding_box(),
            tolerance: old.tolerance,
        };
        let mut regions = old.regions().to_vec();
        for shell in 1..=shells.len() {
            let name = |of: &Medium| format!("{} (outer layer {shell})", old.regions()[of.region]);
            regions.extend(self.sizes.media.iter().map(name).map(Label::named));
        }
        let layered = match old.is_native() {
            true => cells::layered(self, shells, degree, &layers, regions),
            false => patches::layered(self, &layers, regions),
        };
        let mut layered = layered.map_err(|error| {
            GeometryError::new(format!("the open wall cannot be given layers: {}", error.message))
                .mend("make the model a box or a ball, with air between the part and the wall")
        })?;

        let moved = |faces: &[Face]| -> Vec<Face> {
            faces.iter().flat_map(|&face| layered.renumbering.faces(face)).collect()
        };
        let mut names = old.names.clone();
        names.left_out.iter_mut().for_each(|own| own.inner = moved(&own.inner));
        let boundaries = old.boundaries().iter().map(|(label, of)| (label.clone(), moved(of)));
        layered.geometry =
            layered.geometry.with_names(names).with_outer_layers(layers, boundaries.collect())?;
        Ok(layered)
    }
}

impl Layered {
    /// A model of native cells as bytes for the other ranks, which get only the mesh's outline and no
    /// origins.
    pub fn to_bytes(&self) -> Vec<u8> {
        let parts = (self.geometry.to_bytes(), self.mesh.outline().to_bytes(), &self.renumbering);
        postcard::to_stdvec(&parts).expect("memory can be written to")
    }

    /// The inverse of [`Layered::to_bytes`]. It trusts the bytes, so it must not be given a user's file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let Ok((geometry, mesh, renumbering)) =
            postcard::from_bytes::<(Vec<u8>, Vec<u8>, _)>(bytes)
        else {
            refuse!("the outer layers arrived damaged");
        };
        let (geometry, mesh) = (Geometry::from_bytes(&geometry)?, Mesh::from_bytes(&mesh)?);
        Ok(Self { geometry, mesh, renumbering, origins: Vec::new() })
    }
}
