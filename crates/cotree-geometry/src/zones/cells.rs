//! Makes bodies of the native cells that lie in zones, and faces of the cells' faces there.

use std::collections::{BTreeMap, BTreeSet};

use super::found::Held;
use super::zone::Fitted;
use crate::cells::complex::Complex;
use crate::cells::list::NONE;
use crate::skeleton::{Marks, Skeleton};
use crate::vector::bounds;
use crate::{Cells, Face, Geometry, Mesh, Point};

/// Why a face of a cell is marked.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Mark {
    /// It lay in this face of the geometry.
    Earlier(Face),
    /// It lies in this zone, on this one of its planes.
    Plane(usize, usize),
}

/// The same cells on a new skeleton. `tiles` are the boxes round the cells.
pub(super) fn regroup(
    geometry: &Geometry,
    cells: &Cells,
    tiles: &[[Point; 2]],
    zones: &[Fitted],
) -> (Geometry, Option<Mesh>, Vec<Held>) {
    let mut complex = Complex::in_order(cells.list.clone(), Vec::new(), Vec::new());
    let (mut marks, mut numbers) = (Marks::default(), BTreeMap::new());
    let mut mark = |at: usize, face: usize, why: Mark| {
        let (cell, next) = (&cells.list.cells[at], numbers.len() as u32);
        let number = *numbers.entry(why).or_insert(next);
        let own = marks.entry(cell.key(cell.shape.faces()[face])).or_default();
        if let Err(place) = own.binary_search(&number) {
            own.insert(place, number);
        }
    };
    for (at, face) in complex.sides() {
        cells.face(at, face).into_iter().for_each(|whole| mark(at, face, Mark::Earlier(whole)));
    }
    let mut zones_of_cell: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    let mut contents = Vec::new();
    for (index, zone) in zones.iter().enumerate() {
        let content = Content::new(geometry, &complex, tiles, zone);
        content.cells.iter().for_each(|&at| zones_of_cell.entry(at).or_default().push(index));
        content.faces.iter().for_each(|&(at, face, on)| mark(at, face, Mark::Plane(index, on)));
        contents.push(content);
    }

    // The skeleton makes its bodies of the cells of one group.
    let (mut regions, mut groups) = (Vec::new(), BTreeMap::new());
    for (at, cell) in complex.list.cells.iter_mut().enumerate() {
        let body = cell.body as usize;
        cell.body = *groups.entry((body, zones_of_cell.get(&at))).or_insert_with(|| {
            regions.push(geometry.region_of(body));
            regions.len() as u32 - 1
        });
        cell.sides = [NONE; 6];
    }
    let tolerance = geometry.tolerance;
    let (mut skeleton, classes, landmarks) = Skeleton::new(&mut complex, &marks, tolerance);
    skeleton.bodies.iter_mut().for_each(|body| body.region = regions[body.region]);
    let new = Cells::new(complex, &classes, landmarks, tolerance);

    let mut parts: BTreeMap<Face, BTreeSet<Face>> = BTreeMap::new();
    for (at, face) in (0..new.len()).flat_map(|at| (0..6).map(move |face| (at, face))) {
        if let Some(old) = cells.face(at, face) {
            parts.entry(old).or_default().extend(new.face(at, face));
        }
    }
    let geometry = geometry.with_skeleton(skeleton, |old| parts[&old].iter().copied().collect());
    let held = zones.iter().zip(contents).map(|(zone, Content { cells, faces, mut held })| {
        held.bodies = Vec::from_iter(BTreeSet::from_iter(cells.iter().map(|&at| new.body(at))));
        if zone.flat_axis().is_some() {
            held.faces = faces.iter().filter_map(|&(at, face, _)| new.face(at, face)).collect();
        }
        held
    });
    let held = held.collect();
    (geometry, Some(Mesh::from_cells(new)), held)
}

/// The cells of one zone.
#[derive(Default)]
struct Content {
    cells: Vec<usize>,
    /// The cells' faces on the zone's planes, each as its cell, its local face and the plane.
    faces: Vec<(usize, usize, usize)>,
    /// All that does not depend on the new skeleton.
    held: Held,
}

impl Content {
    fn new(geometry: &Geometry, complex: &Complex, tiles: &[[Point; 2]], zone: &Fitted) -> Self {
        let (list, mut content) = (&complex.list, Self::default());
        for (at, cell) in list.cells.iter().enumerate().filter(|(at, _)| zone.touches(tiles[*at])) {
            content.held.is_touched = true;
            let faces = 0..cell.shape.faces().len();
            let face_box = |face: usize| bounds(list.outline(cell, face));
            if let Some(axis) = zone.flat_axis() {
                for face in faces {
                    let (own, across) = (face_box(face), complex.across(at, face));
                    let ends = |ends: [u32; 2]| bounds(ends.map(|end| list.points[end as usize]));
                    let edges = complex.rim(at, face).map(|(edge, own)| (edge, ends(own)));
                    if zone.holds(own) && across.is_none_or(|other| at < other) {
                        content.faces.push((at, face, 2 * axis));
                        content.held.edges.extend(edges);
                    } else if across.is_none()
                        && own[1][axis] - own[0][axis] > 2.0 * zone.slack[axis]
                    {
                        content.held.wall_edges.extend(edges.map(|(edge, _)| edge));
                    }
                }
            } else if let Some(metal) = zone.metal {
                let points: Vec<Point> = list.all_nodes(cell).collect();
                let is_held = zone.slices(metal, geometry.region_of(cell.body as usize), &points);
                content.cells.extend(is_held.then_some(at));
            } else if zone.holds(tiles[at]) {
                content.cells.push(at);
                let on_plane = |face| Some((at, face, zone.plane_of(face_box(face), None)?));
                content.faces.extend(faces.filter_map(on_plane));
            }
        }
        content
    }
}
