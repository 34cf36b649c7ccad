//! What a problem tells the mesher about its physics.

use cotree_geometry::{BodyHints, Coil, Face, Hints};

use crate::model::resolution::skinless_faces;
use crate::problem::description::{Problem, Wall};
use crate::problem::winding::Winding;

/// A material with a relative permeability above this guides the flux, so its edges get fine elements
/// from the start. The passes find the edges of weaker ones if they matter.
const CORE: f64 = 3.0;

impl Problem {
    /// The physics that a mesh must follow up to `hertz`.
    #[doc(hidden)]
    pub fn hints(&self, hertz: f64) -> Hints {
        let (geometry, classes) = (&self.geometry, self.material_classes());
        let of_region = |region: usize| BodyHints {
            material: classes[region],
            carries: self.conducts(region)
                || self.materials[region].relative_permeability.largest() > CORE,
            skin_depth: self.skin_depth(region, hertz),
            wavelength: self.wavelength(region, hertz),
        };
        let regions: Vec<BodyHints> = (0..self.materials.len()).map(of_region).collect();
        let bodies = (0..geometry.bodies().count()).map(|body| regions[geometry.region_of(body)]);
        let mut hints = Hints {
            bodies: bodies.collect(),
            skinless: skinless_faces(&self.walls, &self.terminals).into_iter().collect(),
            coils: self.windings.iter().filter_map(coil).collect(),
            ..Hints::default()
        };

        hints.skinless.extend(self.open.iter().flat_map(|open| &open.faces));

        // The current through a gap ends as sharply as that in a conductor.
        let places = || self.ports.iter().map(|port| &port.place);
        let places = || places().chain(self.lumped.iter().map(|part| &part.place));
        for (number, place) in places().enumerate() {
            if !place.bodies.iter().any(|&body| hints.bodies[body].carries) {
                for &body in &place.bodies {
                    hints.bodies[body].material = regions.len() + number;
                    hints.bodies[body].carries = true;
                }
            }
        }
        let kinds = [Wall::ADirichlet, Wall::Metal, Wall::Magnetic];
        let walls: [Vec<Face>; 3] = kinds.map(|kind| {
            self.walls.iter().filter(|(_, wall)| **wall == kind).map(|(&face, _)| face).collect()
        });
        let sets = (walls.iter())
            .chain(self.surfaces.iter().map(|surface| &surface.faces))
            .chain(places().map(|place| &place.faces))
            .chain(self.terminals.iter().map(|terminal| &terminal.faces));
        for (number, faces) in sets.enumerate() {
            let sides =
                faces.iter().flat_map(|&face| [Some(face), geometry.bodies().neighbour(face)]);
            hints.conditions.extend(sides.flatten().map(|face| (face, number)));
        }
        hints
    }
}

fn coil(winding: &Winding) -> Option<Coil> {
    // The model reports a faulty winding later, and one along regions lies in the mesh already.
    let outline = winding.outline().filter(|_| winding.fault().is_none())?;
    Some(Coil {
        bounds: outline.bounds(),
        thickness: outline.thickness(),
        planes: [0, 1, 2].map(|axis| outline.planes(axis)),
    })
}
