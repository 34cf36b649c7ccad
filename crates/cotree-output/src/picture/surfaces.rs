//! The surfaces that a picture of the device shows: those of its solids, windings, ports and sheets.

use std::collections::BTreeSet;

use cotree_maxwell::geometry::{Cells, Face, Point, Shape};
use cotree_maxwell::{Comm, Problem, Winding};

use super::places::{SURFACE, TERMINAL, is_on_wall, marked_faces};
use super::raster::fractions;
use super::regions::{region_colours, solid_regions};
use crate::cells::once_each;

pub(super) const WINDING: [u8; 3] = [230, 180, 40];
/// Faces are outlined only up to this number, because more outlines would hide the faces.
const MOST_OUTLINES: usize = 3000;
/// Curved faces of cells are cut until there are about this many pieces. More would look rounder,
/// and take longer to gather and to paint.
const CURVED_PIECES: usize = 50_000;

/// A grid of points, `width` to a row.
pub(super) struct Surface {
    pub points: Vec<Point>,
    pub width: usize,
    pub colour: [u8; 3],
    /// A line is drawn where this changes. If it is 0 everywhere, nothing is outlined.
    pub outline: u32,
}

/// Collective. The surfaces, on rank 0.
pub(super) fn surfaces(comm: &Comm, problem: &Problem) -> Vec<Surface> {
    let (geometry, bodies) = (&problem.geometry, problem.geometry.bodies());
    let (mut solid, marked) = (solid_regions(problem), marked_faces(problem));
    let is_inside = |(face, (colour, _)): (&Face, &([u8; 3], bool))| {
        [SURFACE, TERMINAL].contains(colour) && !is_on_wall(geometry, *face)
    };
    if !solid[..geometry.inner_regions().len()].contains(&false) && marked.iter().any(is_inside) {
        // The conductors are surfaces, which the regions round them would hide.
        solid.fill(false);
    }
    let is_solid = |body: usize| solid[geometry.region_of(body)];
    let is_shown = |face: &Face| {
        let is_bare = bodies.neighbour(*face).is_none_or(|to| !is_solid(to.patch));
        (is_solid(face.patch) && is_bare) || marked.get(face).is_some_and(|&(_, always)| always)
    };
    let grids = match problem.mesh.cells() {
        Some(cells) => cell_faces(comm, cells, is_shown),
        None if comm.rank() > 0 => Vec::new(),
        None => {
            let faces = (0..bodies.count()).flat_map(|body| bodies.faces(body));
            faces.filter(is_shown).map(|face| patch_face(problem, face)).collect()
        }
    };

    // Where the cells' faces are too many to outline, the geometry's faces may not be.
    let faces = Vec::from_iter(grids.iter().map(|grid| grid.face).collect::<BTreeSet<_>>());
    let (count, colours) = (grids.len(), region_colours(problem));
    let surface = |(index, Grid { face, points, width }): (usize, Grid)| Surface {
        points,
        width,
        colour: marked.get(&face).map_or(colours[geometry.region_of(face.patch)], |own| own.0),
        outline: match count <= MOST_OUTLINES {
            true => index as u32,
            false => faces.partition_point(|&other| other < face) as u32,
        },
    };
    let mut surfaces: Vec<Surface> = grids.into_iter().enumerate().map(surface).collect();
    let tracks = problem.windings.iter().flat_map(winding_surfaces);
    surfaces
        .extend(tracks.zip(count as u32..).map(|(track, outline)| Surface { outline, ..track }));
    if faces.len() > MOST_OUTLINES {
        surfaces.iter_mut().for_each(|surface| surface.outline = 0);
    }
    surfaces
}

/// Points on a face of the geometry, `width` to a row.
struct Grid {
    face: Face,
    points: Vec<Point>,
    width: usize,
}

fn patch_face(problem: &Problem, face: Face) -> Grid {
    let patch = &problem.geometry.patches()[face.patch];
    let mut at = patch.knots().each_ref().map(|knots| match knots.function_count() {
        2 => fractions(1),
        functions => fractions((4 * functions).min(64)),
    });
    at[face.side / 2] = vec![(face.side % 2) as f64];
    let points = patch.map_grid(at.each_ref().map(Vec::as_slice));
    let points = points.into_iter().map(|(point, _)| point).collect();
    Grid { face, points, width: at[usize::from(face.side < 2)].len() }
}

/// Collective. The faces of cells that lie in a shown face of the geometry, on rank 0.
fn cell_faces(comm: &Comm, cells: &Cells, is_shown: impl Fn(&Face) -> bool) -> Vec<Grid> {
    let all = once_each(comm, cells)
        .flat_map(|cell| (0..cells.shape(cell).faces().len()).map(move |local| (cell, local)));
    let shown: Vec<_> = all
        .filter_map(|(cell, local)| Some((cell, local, cells.face(cell, local).filter(&is_shown)?)))
        .collect();
    let mut count = [shown.len() as u64];
    comm.sum(&mut count);
    let cuts = (CURVED_PIECES / count[0].max(1) as usize).isqrt().clamp(1, 12);
    let (mut headers, mut points) = (Vec::new(), Vec::new());
    for (cell, local, face) in shown {
        let shares = fractions(if cells.is_affine(cell) { 1 } else { cuts });
        headers.push([face.patch, face.side, shares.len()]);
        for &t in &shares {
            let place = |&s: &f64| on_face(cells.shape(cell), local, s, t);
            points.extend(shares.iter().map(|s| cells.map(cell, place(s)).0));
        }
    }
    let mut points = comm.gather(&points).into_iter();
    let grid = |[patch, side, width]: [usize; 3]| Grid {
        face: Face { patch, side },
        points: points.by_ref().take(width * width).collect(),
        width,
    };
    comm.gather(&headers).into_iter().map(grid).collect()
}

/// The reference point on a face. A triangle is a square whose side t = 1 is collapsed.
fn on_face(shape: Shape, face: usize, s: f64, t: f64) -> Point {
    let corners = shape.faces()[face];
    let [a, b, c, d] = [0, 1, 2, 3].map(|n| shape.vertices()[corners[n.min(corners.len() - 1)]]);
    [0, 1, 2].map(|x| (1.0 - t) * (a[x] + s * (b[x] - a[x])) + t * (d[x] + s * (c[x] - d[x])))
}

/// The surfaces of a winding that follows no region.
fn winding_surfaces(winding: &Winding) -> Vec<Surface> {
    let lines = winding.outline().map(|outline| outline.lines()).unwrap_or_default();
    let between = |pair: &[Vec<Point>]| Surface {
        width: pair[0].len(),
        points: pair.concat(),
        colour: WINDING,
        outline: 0,
    };
    lines.windows(2).map(between).collect()
}
