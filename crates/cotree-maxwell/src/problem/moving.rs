//! Carries a problem's places over to a geometry whose bodies and faces have other numbers.

use cotree_geometry::Face;

use crate::problem::description::Problem;

impl Problem {
    /// Moves the walls, terminals, surfaces, ports and lumped parts, given the new bodies and faces
    /// that make up each old one. The caller replaces the geometry and the mesh.
    #[doc(hidden)]
    pub fn move_places(
        &mut self,
        bodies: impl Fn(usize) -> Vec<usize>,
        faces: impl Fn(Face) -> Vec<Face>,
    ) {
        let move_faces =
            |own: &mut Vec<Face>| *own = own.iter().copied().flat_map(&faces).collect();
        let walls = self.walls.iter();
        self.walls = walls
            .flat_map(|(&old, &wall)| faces(old).into_iter().map(move |new| (new, wall)))
            .collect();
        self.open.iter_mut().for_each(|open| move_faces(&mut open.faces));
        self.terminals.iter_mut().for_each(|terminal| move_faces(&mut terminal.faces));
        self.surfaces.iter_mut().for_each(|surface| move_faces(&mut surface.faces));
        let of_ports = self.ports.iter_mut().map(|port| &mut port.place);
        for place in of_ports.chain(self.lumped.iter_mut().map(|part| &mut part.place)) {
            place.bodies = place.bodies.iter().copied().flat_map(&bodies).collect();
            move_faces(&mut place.faces);
        }
    }
}
