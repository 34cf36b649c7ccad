//! Gives a problem with an open wall its outer layers.

use std::collections::BTreeSet;

use cotree_geometry::{Face, Layered, Opening, Renumbering};

use crate::open::shells::Needs;
use crate::open::waves::Waves;
use crate::problem::description::{Problem, Wall};
use crate::problem::drive::Drive;
use crate::problem::input_error::{InputError, Subject};
use crate::problem::open_wall::OpenWall;
use crate::problem::surface::SurfaceKind;

/// The largest degree of the layers' native cells on the way outward. A higher one would allow thicker
/// shells than the preconditioner does.
const MOST_DEGREE: usize = 4;

impl Problem {
    /// Whether the problem has an open wall, and its geometry no layers for it yet.
    #[doc(hidden)]
    pub fn needs_layers(&self) -> bool {
        self.open.is_some() && self.geometry.outer_layers().is_none()
    }

    /// The geometry and the mesh with the layers that the open wall needs. Native cells must be the
    /// whole mesh. The layers' tiles must not be cut afterward.
    #[doc(hidden)]
    pub fn outer_layers(&self) -> Result<Layered, InputError> {
        let refused = |message: String| InputError::new(Subject::Walls, message);
        let open = self.open.as_ref().ok_or_else(|| refused("no wall is open".into()))?;
        if !(open.accuracy > 0.0 && open.accuracy < 1.0) {
            let accuracy = open.accuracy;
            return Err(refused(format!("an open wall's accuracy of {accuracy} is not in (0, 1)")));
        }
        if !(open.quiet > 0.0 && open.quiet <= OpenWall::QUIET[1]) {
            let (quiet, most) = (open.quiet, OpenWall::QUIET[1]);
            return Err(refused(format!(
                "an open wall's `quiet` of {quiet} is not in (0, {most}]"
            )));
        }
        let faces = self.open_faces(open)?;
        let materials = self.material_classes();
        let surfaces: Vec<Face> = self.surfaces.iter().flat_map(|of| &of.faces).copied().collect();
        let opening = Opening::new(&self.geometry, &self.mesh, &faces, &materials, &surfaces)
            .map_err(|error| refused(error.to_string()))?;

        let (sizes, mut degree) = (opening.sizes(), self.mesh.degree());
        if self.geometry.is_native() {
            degree = degree.min(MOST_DEGREE);
        }
        let waves = Waves::new(self, open, sizes);
        let is_charged = waves.are_guided
            || self.charge_density.is_some()
            || self.terminals.iter().any(|terminal| terminal.drive != Drive::Ground);
        let needs = Needs { sizes, waves: &waves, degree, accuracy: open.accuracy, is_charged };
        let shells = needs.shells().map_err(|lowest| {
            refused(format!(
                "a conductor or the closed walls guide a wave out through the open wall, and the \
                 layers cannot absorb one below {lowest:.2e} Hz; leave out the lower frequencies, or \
                 end the line inside the model"
            ))
        })?;
        let layered =
            opening.layered(&shells, degree).map_err(|error| refused(error.to_string()))?;
        if waves.range.is_some() {
            self.refuse_endless_sheets(&layered.renumbering)?;
        }
        Ok(layered)
    }

    /// The same problem on what [`Problem::outer_layers`] gave.
    #[doc(hidden)]
    pub fn on_layers(mut self, layered: Layered) -> Self {
        let Layered { geometry, mesh, renumbering, .. } = layered;
        let closed = self.closed_faces();
        self.open.iter_mut().for_each(|open| open.faces.retain(|face| !closed.contains(face)));
        self.move_places(
            |body| vec![renumbering.bodies[body]],
            |face| [&renumbering.faces(face)[..], renumbering.continued(face)].concat(),
        );
        self.walls.extend(renumbering.far.iter().map(|&face| (face, Wall::Metal)));

        let layers = geometry.outer_layers().expect("a layered geometry has layers");
        for region in layers.first_region..geometry.regions().len() {
            let source = layers.source(region);
            self.materials.push(self.materials[source]);
            self.laws.extend(self.laws.get(&source).cloned().map(|laws| (region, laws)));
        }
        (self.geometry, self.mesh) = (geometry, mesh);
        self
    }

    /// The faces that something else than the open wall lies on.
    fn closed_faces(&self) -> BTreeSet<Face> {
        let terminals = self.terminals.iter().map(|terminal| &terminal.faces);
        let surfaces = self.surfaces.iter().map(|surface| &surface.faces);
        let ports = self.ports.iter().map(|port| &port.place.faces);
        let lumped = self.lumped.iter().map(|part| &part.place.faces);
        let placed = terminals.chain(surfaces).chain(ports).chain(lumped).flatten();
        placed.chain(self.walls.keys()).copied().collect()
    }

    /// The faces that are left to the open wall. A port must not touch them, since it would run on to
    /// the ground at infinity.
    fn open_faces(&self, open: &OpenWall) -> Result<Vec<Face>, InputError> {
        let (bodies, closed) = (self.geometry.bodies(), self.closed_faces());
        let exists = |face: &Face| {
            face.patch < bodies.count() && bodies.faces(face.patch).any(|own| own == *face)
        };
        let places =
            self.ports.iter().map(|of| &of.place).chain(self.lumped.iter().map(|of| &of.place));
        if !open.faces.iter().chain(&closed).all(exists)
            || places.flat_map(|place| &place.bodies).any(|&body| body >= bodies.count())
        {
            let message =
                "a wall, a terminal or a port lies on a face or in a body that does not exist";
            return Err(InputError::new(Subject::Walls, message));
        }
        let faces: BTreeSet<Face> =
            open.faces.iter().filter(|face| !closed.contains(face)).copied().collect();
        let entities: BTreeSet<usize> =
            faces.iter().flat_map(|&face| bodies.face_entities(face)).collect();
        let touches = |faces: &[Face]| {
            faces
                .iter()
                .flat_map(|&face| bodies.face_entities(face))
                .any(|at| entities.contains(&at))
        };
        let terminals =
            self.terminals.iter().enumerate().filter(|(_, of)| of.drive != Drive::Ground);
        let terminals =
            terminals.map(|(at, of)| (Subject::Terminal(at), "terminal", &of.name, &of.faces));
        let ports = self.ports.iter().enumerate();
        let ports = ports.map(|(at, of)| (Subject::Port(at), "port", &of.name, &of.place.faces));
        let lumped = self.lumped.iter().enumerate();
        let lumped =
            lumped.map(|(at, of)| (Subject::Lumped(at), "lumped part", &of.name, &of.place.faces));
        match terminals.chain(ports).chain(lumped).find(|(.., faces)| touches(faces)) {
            Some((subject, kind, name, _)) => Err(InputError::new(
                subject,
                format!(
                    "{kind} \"{name}\" lies on the open wall or touches it, and so has no end; give \
                     that side of the model another kind of wall, or drive the part by a port inside it"
                ),
            )),
            None => Ok(faces.into_iter().collect()),
        }
    }

    /// The stretch does not act on sheets, so one that ran on would reflect a wave.
    fn refuse_endless_sheets(&self, renumbering: &Renumbering) -> Result<(), InputError> {
        let endless = self.surfaces.iter().position(|surface| {
            matches!(surface.kind, SurfaceKind::Sheet { .. })
                && surface.faces.iter().any(|&face| !renumbering.continued(face).is_empty())
        });
        let Some(index) = endless else { return Ok(()) };
        let message = format!(
            "sheet \"{}\" ends on the open wall, and cannot run on beyond it where the part radiates; \
             end it inside the model, or make it metal or a region with a thickness",
            self.surfaces[index].name
        );
        Err(InputError::new(Subject::Surface(index), message))
    }
}
