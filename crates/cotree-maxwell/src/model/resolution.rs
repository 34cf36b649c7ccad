//! Warns where a mesh does not resolve the skin depth or the wavelength.
//!
//! The limits lie where the impedance of a slab or of a line is about 1 % off, or several per cent at
//! degree 1. Tighter limits would warn about meshes that are good enough.

use std::collections::{BTreeMap, BTreeSet};

use cotree_geometry::Face;

use crate::model::checked::Model;
use crate::model::surface_warnings::surface_warnings;
use crate::problem::description::{Problem, Terminal, Wall};

/// A wavelength needs this many elements, divided by the degree.
const INTERVALS_A_WAVELENGTH: f64 = 10.0;

/// A layer of elements in a conductor, and how thick it may be.
#[derive(Clone, Copy)]
struct Layer {
    thickness: f64,
    enough: f64,
}

impl Layer {
    fn excess(&self) -> f64 {
        self.thickness / self.enough
    }
}

impl Model {
    /// What the mesh does not resolve at this frequency, and what is not solved as it was written.
    pub fn warnings(&self, hertz: f64) -> Vec<String> {
        [mesh_warnings(self, hertz), self.warnings_on_any_mesh(hertz)].concat()
    }

    /// Those of [`Model::warnings`] that no finer mesh would end.
    #[doc(hidden)]
    pub fn warnings_on_any_mesh(&self, hertz: f64) -> Vec<String> {
        let mut warnings = self.table_warnings(hertz);
        warnings.extend(self.wire_warnings(hertz));
        warnings.extend(surface_warnings(self, hertz));
        warnings
    }
}

fn mesh_warnings(model: &Model, hertz: f64) -> Vec<String> {
    let Problem { geometry, mesh, materials, walls, terminals, .. } = model.problem();
    let skinless = BTreeSet::from_iter(skinless_faces(walls, terminals));
    let kinds = model.problem().material_classes();
    let material = |face: Face| kinds[geometry.region_of(face.patch)];
    let has_skin = |&face: &Face| match geometry.bodies().neighbour(face) {
        Some(other) => material(other) != material(face),
        None => !skinless.contains(&face),
    };
    let (depths, wavelengths): (Vec<f64>, Vec<f64>) =
        model.coefficients(hertz).iter().map(|of| (of.skin_depth, of.wavelength)).unzip();
    let (degree, diameter) = (mesh.degree() as f64, model.diameter());
    let mut worst: Vec<Option<Layer>> = vec![None; materials.len()];
    let mut longest = vec![0.0f64; materials.len()];
    for body in (0..geometry.bodies().count()).filter(|&body| !geometry.is_outside(body)) {
        let region = geometry.region_of(body);
        if wavelengths[region] < INTERVALS_A_WAVELENGTH * diameter {
            longest[region] = longest[region].max(mesh.largest_element(geometry, body));
        }
        if thickest_layer(degree, depths[region], 0.0) < diameter {
            let faces = geometry.bodies().faces(body);
            let layers = faces
                .filter(has_skin)
                .flat_map(|face| layers_under(model.problem(), face, depths[region]));
            worst[region] =
                layers.chain(worst[region]).max_by(|a, b| a.excess().total_cmp(&b.excess()));
        }
    }

    let mut warnings = Vec::new();
    for (region, label) in geometry.regions().iter().enumerate() {
        let (depth, wavelength) = (depths[region], wavelengths[region]);
        if let Some(Layer { thickness, enough }) =
            worst[region].filter(|layer| layer.excess() > 1.0)
        {
            warnings.push(format!(
                "at {hertz} Hz the skin depth in region {label} is {depth:.3e} m, but elements near its \
                 surface are {thickness:.3e} m thick; the losses need {enough:.3e} m or less there"
            ));
        }
        let enough = wavelength * degree / INTERVALS_A_WAVELENGTH;
        if longest[region] > enough {
            warnings.push(format!(
                "at {hertz} Hz the wavelength in region {label} is {wavelength:.3e} m, but its elements \
                 are up to {:.3e} m long; waves need {enough:.3e} m or less",
                longest[region]
            ));
        }
    }
    warnings
}

/// How thick a layer of elements may be if it begins `depth` under the surface. Its error grows as its
/// thickness to the power of the degree, and falls with the current that is left at that depth.
fn thickest_layer(degree: f64, skin_depth: f64, depth: f64) -> f64 {
    skin_depth * (0.85 * degree - 0.6).max(0.6) * (depth / (degree * skin_depth)).exp()
}

/// The layers of elements in a body, from one of its faces inward.
fn layers_under(problem: &Problem, face: Face, skin_depth: f64) -> impl Iterator<Item = Layer> {
    let Problem { geometry, mesh, .. } = problem;
    mesh.layers(geometry, face).into_iter().scan(0.0, move |depth, thickness| {
        let enough = thickest_layer(mesh.degree() as f64, skin_depth, *depth);
        *depth += thickness;
        Some(Layer { thickness, enough })
    })
}

/// The outer faces under which no current crowds: terminals, and metal and magnetic walls. They are
/// what [`MeshOptions::exempt_faces`](cotree_geometry::MeshOptions::exempt_faces) should list.
pub fn skinless_faces(walls: &BTreeMap<Face, Wall>, terminals: &[Terminal]) -> Vec<Face> {
    let walls = walls.iter().filter(|(_, wall)| matches!(wall, Wall::Metal | Wall::Magnetic));
    let terminals = terminals.iter().flat_map(|terminal| &terminal.faces);
    walls.map(|(face, _)| face).chain(terminals).copied().collect()
}
