//! How the pictures mark ports, lumped parts, terminals and conducting surfaces.

use std::collections::HashMap;

use cotree_maxwell::geometry::{Face, Geometry, Point};
use cotree_maxwell::{Direction, Place, Problem};

use super::raster;

pub(super) const TERMINAL: [u8; 3] = [60, 66, 78];
pub(super) const PORT: [u8; 3] = [250, 30, 200];
pub(super) const LUMPED: [u8; 3] = [20, 215, 225];
pub(super) const SURFACE: [u8; 3] = [190, 198, 210];
/// An arrow's length in pixels. It does not follow the port's size, so that a tiny port is found.
pub(super) const ARROW_LENGTH: f64 = 56.0;

fn places(problem: &Problem) -> impl Iterator<Item = (&Place, Direction, [u8; 3])> {
    let ports = problem.ports.iter().map(|port| (&port.place, port.direction, PORT));
    ports.chain(problem.lumped.iter().map(|part| (&part.place, part.direction, LUMPED)))
}

/// Whether a face lies on the user's wall, beyond which there is nothing or the outer layers.
pub(super) fn is_on_wall(geometry: &Geometry, face: Face) -> bool {
    let is_inside = |face: Face| !geometry.is_outside(face.patch);
    is_inside(face) != geometry.bodies().neighbour(face).is_some_and(is_inside)
}

/// The faces that have a colour of their own, from both sides, each with whether it is drawn even
/// where it bounds no solid.
pub(super) fn marked_faces(problem: &Problem) -> HashMap<Face, ([u8; 3], bool)> {
    let (geometry, all) = (&problem.geometry, problem.geometry.bodies());
    let wall_area = |faces: &[Face]| -> f64 {
        let on_wall = faces.iter().filter(|&&face| is_on_wall(geometry, face));
        on_wall.map(|&face| all.face_area(face)).sum()
    };
    let whole = wall_area(&all.each_once((0..all.count()).flat_map(|body| all.faces(body))));
    let mut marked = HashMap::new();
    let mut mark = |faces: &[Face], colour: [u8; 3]| {
        // What covers much of the wall would hide the device.
        let is_small = [PORT, LUMPED].contains(&colour)
            || (colour == SURFACE && wall_area(faces) < 0.25 * whole);
        for &face in faces {
            let entry = (colour, is_small || !is_on_wall(geometry, face));
            let sides = [face].into_iter().chain(all.neighbour(face));
            marked.extend(
                sides.filter(|side| !geometry.is_outside(side.patch)).map(|side| (side, entry)),
            );
        }
    };
    problem.surfaces.iter().for_each(|surface| mark(&surface.faces, SURFACE));
    problem.terminals.iter().for_each(|terminal| mark(&terminal.faces, TERMINAL));
    for (place, _, colour) in places(problem) {
        let is_within = |other: Face| place.bodies.contains(&other.patch);
        let faces = place.bodies.iter().flat_map(|&body| all.faces(body));
        let surface = faces.filter(|&face| !all.neighbour(face).is_some_and(is_within));
        mark(&surface.chain(place.faces.iter().copied()).collect::<Vec<_>>(), colour);
    }
    marked
}

/// The way of the current through a port or a lumped part.
pub(super) struct Arrow {
    pub centre: Point,
    pub direction: Point,
    pub colour: [u8; 3],
}

pub(super) fn arrows(problem: &Problem) -> Vec<Arrow> {
    let all = problem.geometry.bodies();
    let arrow = |(place, direction, colour): (&Place, Direction, [u8; 3])| {
        let Direction::Along(direction) = direction else { return None };
        let [low, high] = all.extent(&place.bodies, &place.faces);
        Some(Arrow { centre: [0, 1, 2].map(|d| 0.5 * (low[d] + high[d])), direction, colour })
    };
    places(problem).filter_map(arrow).collect()
}

/// Calls `paint` with each pixel of an arrow whose middle is at `centre`.
pub(super) fn fill_arrow(
    size: [usize; 2],
    centre: [f64; 2],
    [x, y]: [f64; 2],
    mut paint: impl FnMut(usize),
) {
    let (length, half) = (x.hypot(y).max(f64::MIN_POSITIVE), 0.5 * ARROW_LENGTH);
    let at = |[along, across]: [f64; 2]| {
        [
            centre[0] + (along * x - across * y) / length,
            centre[1] + (along * y + across * x) / length,
        ]
    };
    let neck = half - 14.0;
    let triangles = [
        [[-half, -1.5], [neck, -1.5], [neck, 1.5]],
        [[-half, -1.5], [neck, 1.5], [-half, 1.5]],
        [[neck, -7.0], [half, 0.0], [neck, 7.0]],
    ];
    for corners in triangles {
        raster::fill(size, corners.map(at), |pixel, _| paint(pixel));
    }
}
