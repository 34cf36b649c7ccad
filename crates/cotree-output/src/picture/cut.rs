//! The triangles in which a plane cuts this rank's patches or native cells.

use std::collections::BTreeMap;

use cotree_maxwell::geometry::vector::bounds;
use cotree_maxwell::geometry::{Cells, Patch, Pieces, Shape};
use cotree_maxwell::{Discretisation, Fields, PointFields, Problem};

use super::planes::Plane;
use super::raster::{self, fractions};
use crate::Field;

pub(super) const SHOWN: [(Field, &str); 3] =
    [(Field::B, "T"), (Field::E, "V/m"), (Field::J, "A/m²")];
/// A volume that a plane cuts is sampled about this many pixels apart, with at most [`MOST_CUTS`]
/// along an edge. Finer samples give smoother pictures, at a cost that grows with the cube.
const PIXELS_A_CUT: f64 = 8.0;
const MOST_CUTS: usize = 12;
/// The six tetrahedra that fill a cell. All share the cell's corners 0 and 7, so only the other two
/// corners are listed.
const TETRAHEDRA: [[usize; 2]; 6] = [[1, 3], [1, 5], [2, 3], [2, 6], [4, 5], [4, 6]];

/// A corner of a triangle: its position in pixels, and then the magnitudes of the fields shown.
pub(super) type Vertex = [f32; 2 + SHOWN.len()];

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Triangle {
    pub corners: [Vertex; 3],
    pub region: u32,
}

pub(super) fn triangles(
    problem: &Problem,
    discretisation: &Discretisation,
    fields: &Fields,
    plane: &Plane,
) -> Vec<Triangle> {
    let mut triangles = Vec::new();
    let is_shown = |body: usize| !problem.geometry.is_outside(body);
    let mut emit = |body: usize, corners| {
        triangles.push(Triangle { corners, region: problem.geometry.region_of(body) as u32 });
    };
    if let Some(cells) = discretisation.cells() {
        for ((shape, cuts), members) in cells_on(plane, cells) {
            let pieces = Pieces::new(shape, cuts);
            let tetrahedra = tetrahedra_of(&pieces);
            for cell in members.into_iter().filter(|&cell| is_shown(cells.body(cell))) {
                let id = cells.id(cell) as usize;
                let samples = discretisation.sample_cell(fields, id, &pieces.points);
                for corners in &tetrahedra {
                    cut_tetrahedron(plane, corners.map(|at| &samples[at]), &mut |corners| {
                        emit(cells.body(cell), corners)
                    });
                }
            }
        }
    } else {
        for index in discretisation.patches() {
            let patch = &problem.geometry.patches()[index];
            if is_shown(index) && plane.meets(patch.bounding_box()) {
                let sample = |at: [&[f64]; 3]| discretisation.sample(fields, index, at);
                cut_patch(plane, patch, &sample, &mut |corners| emit(index, corners));
            }
        }
    }
    triangles
}

/// The cells that may show in the picture, by their shape and by the number of cuts along each of
/// their edges.
fn cells_on(plane: &Plane, cells: &Cells) -> BTreeMap<(Shape, usize), Vec<usize>> {
    let (mut found, mut nodes) = (BTreeMap::<_, Vec<usize>>::new(), Vec::new());
    for cell in 0..cells.len() {
        let is_curved = cells.nodes(cell, &mut nodes) > 1;
        let [mut low, mut high] = bounds(nodes.iter().copied());
        if is_curved {
            // A curved cell may bulge out of the box round its nodes.
            let margin = 0.25 * (high[plane.normal] - low[plane.normal]);
            low[plane.normal] -= margin;
            high[plane.normal] += margin;
        }
        if plane.meets([low, high]) {
            let [from, to] = [low, high].map(|corner| plane.pixel(corner));
            let pixels = (to[0] - from[0]).abs().max((to[1] - from[1]).abs());
            // A polynomial of low degree looks smooth with few cuts, however large its cell is.
            let degree = cells.degrees(cell).into_iter().max().map_or(1, usize::from);
            let most = (2 * degree + 2).clamp(MOST_CUTS / 2, MOST_CUTS);
            let cuts = ((pixels / PIXELS_A_CUT).ceil() as usize).clamp(1, most);
            found.entry((cells.shape(cell), cuts)).or_default().push(cell);
        }
    }
    found
}

/// Fills each piece with tetrahedra, from its first corner to the faces that lack it.
fn tetrahedra_of(pieces: &Pieces) -> Vec<[usize; 4]> {
    let mut tetrahedra = Vec::new();
    for (shape, points) in &pieces.cells {
        for face in shape.faces().iter().filter(|face| !face.contains(&0)) {
            let fan = face[1..].windows(2).map(|pair| [0, face[0], pair[0], pair[1]]);
            tetrahedra.extend(fan.map(|corners| corners.map(|corner| points[corner])));
        }
    }
    tetrahedra
}

fn vertex(plane: &Plane, sample: &PointFields) -> Vertex {
    let [x, y] = plane.pixel(sample.position);
    let [b, e, j] = SHOWN.map(|(field, _)| field.magnitude(sample));
    [x, y, b, e, j].map(|value| value as f32)
}

/// Emits triangles that cover the plane's cut through a patch. If the plane is a surface of
/// constant parameter, the fields are evaluated on it, about every 4 pixels. Otherwise they are
/// evaluated on a coarser grid in the volume, whose cells are cut as tetrahedra.
fn cut_patch(
    plane: &Plane,
    patch: &Patch,
    sample: &dyn Fn([&[f64]; 3]) -> Vec<PointFields>,
    emit: &mut dyn FnMut([Vertex; 3]),
) {
    let (centre, tangents) = patch.map([0.5; 3]);
    let pixels = tangents.map(|tangent| {
        let (from, to) =
            (plane.pixel(centre), plane.pixel([0, 1, 2].map(|d| centre[d] + tangent[d])));
        (to[0] - from[0]).hypot(to[1] - from[1])
    });
    let grid = |spacing: f64, most: usize| {
        pixels.map(|length| fractions(((length / spacing).ceil() as usize).clamp(1, most)))
    };
    if let Some((direction, parameter)) = layer_in(plane, patch) {
        let mut at = grid(4.0, 100);
        at[direction] = vec![parameter];
        let samples = sample(at.each_ref().map(Vec::as_slice));
        let vertices: Vec<Vertex> = samples.iter().map(|sample| vertex(plane, sample)).collect();
        let width = at[usize::from(direction == 0)].len();
        raster::triangles(width, vertices.len()).for_each(|at| emit(at.map(|at| vertices[at])));
        return;
    }
    let at = grid(PIXELS_A_CUT, MOST_CUTS);
    let samples = sample(at.each_ref().map(Vec::as_slice));
    let [nu, nv, nw] = at.each_ref().map(Vec::len);
    for cell in (0..nu * nv * (nw - 1)).filter(|at| at % nu + 1 < nu && at / nu % nv + 1 < nv) {
        let corner =
            |bits: usize| &samples[cell + (bits & 1) + nu * ((bits >> 1 & 1) + nv * (bits >> 2))];
        for [second, third] in TETRAHEDRA {
            cut_tetrahedron(plane, [0, second, third, 7].map(corner), emit);
        }
    }
}

/// If the plane is a surface of the patch on which one parameter is constant, returns that
/// parameter's direction and value. The value is found by bisection.
fn layer_in(plane: &Plane, patch: &Patch) -> Option<(usize, f64)> {
    let tangents = patch.map([0.5; 3]).1;
    let rise = |direction: usize| tangents[direction][plane.normal];
    let direction = (0..3).max_by(|&a, &b| rise(a).abs().total_cmp(&rise(b).abs()))?;
    let mut at = [0.5; 3];
    for halving in 2..24 {
        let above = patch.map(at).0[plane.normal] > plane.position;
        at[direction] +=
            0.5_f64.powi(halving) * if above == (rise(direction) > 0.0) { -1.0 } else { 1.0 };
    }
    let (across, parameter) = ([0.0, 0.37, 1.0], [at[direction]]);
    let layer =
        patch.map_grid([0, 1, 2].map(|d| if d == direction { &parameter[..] } else { &across }));
    let off_plane = |at: [f64; 3]| (at[plane.normal] - plane.position).abs();
    let flat = layer.iter().all(|(point, _)| off_plane(*point) < 1e-4 * rise(direction).abs());
    flat.then_some((direction, parameter[0]))
}

fn cut_tetrahedron(
    plane: &Plane,
    mut corners: [&PointFields; 4],
    emit: &mut dyn FnMut([Vertex; 3]),
) {
    let height = |sample: &PointFields| sample.position[plane.normal] - plane.level;
    let below = corners.iter().filter(|corner| height(corner) <= 0.0).count();
    // The edges that the plane crosses, in order around the cut, once the corners are sorted.
    let edges: &[[usize; 2]] = match below {
        1 => &[[0, 1], [0, 2], [0, 3]],
        2 => &[[0, 2], [0, 3], [1, 3], [1, 2]],
        3 => &[[0, 3], [1, 3], [2, 3]],
        _ => return,
    };
    corners.sort_by(|a, b| height(a).total_cmp(&height(b)));
    let crossing = |edge: [usize; 2]| {
        let [from, to] = edge.map(|corner| corners[corner]);
        let share = (height(from) / (height(from) - height(to))) as f32;
        let (from, to) = (vertex(plane, from), vertex(plane, to));
        std::array::from_fn(|entry| from[entry] + share * (to[entry] - from[entry]))
    };
    for pair in edges[1..].windows(2) {
        emit([edges[0], pair[0], pair[1]].map(crossing));
    }
}
