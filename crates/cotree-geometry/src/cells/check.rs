//! What makes native cells unfit to solve on, alone or together.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::complex::Complex;
use super::list::{Cell, CellList, NONE, sorted_key};
use super::reference::{Place, lagrange, on_face};
use crate::error::{Origin, Result, fault};
use crate::limits::{MAX_CELL_ORDER, MAX_COORDINATE, MIN_LENGTH};
use crate::vector::{
    cross, determinant, distance, is_coordinate, largest, lerp, norm, show, smallest,
};

const MEND_SHAPE: &str =
    "mesh more finely there, or set `Mesh.HighOrderOptimize = 2` for curved elements";
const MEND_JOIN: &str = "join the volumes with BooleanFragments or Coherence";
/// The least that a cell's thickness may be, as a share of its shortest edge. A thin film has a short edge.
/// A cell without one loses digits as the square of this, and can spoil a result far beyond itself.
const LEAST_THICKNESS: f64 = 1e-7;

/// Refuses a cell that has no volume or folds over. Either handedness will do.
pub(crate) fn cell(list: &CellList, at: usize, origin: Origin) -> Result<()> {
    let cell = &list.cells[at];
    let shape = cell.shape;
    if !list.all_nodes(cell).flatten().all(is_coordinate) {
        let what = format!("has a coordinate that is not within ±{MAX_COORDINATE:e} m");
        return fault(origin, at, what, "check the coordinates and the unit");
    }
    let size = list.longest_edge(cell);
    let near = |place| show(list.map(cell, place).0);
    for &[a, b] in shape.edges() {
        let start = list.vertex(cell, a);
        if distance(start, list.vertex(cell, b)) <= MIN_LENGTH.max(1e-12 * size) {
            let what = format!("is degenerate: an edge collapses to the point {}", show(start));
            return fault(origin, at, what, "use a prism, a pyramid or a tetrahedron in its place");
        }
    }
    let tangents = list.relative_map(cell, shape.centre()).1;
    let middle = determinant(tangents);
    // Rounding alone moves a vertex by this much, so a cell that is no thicker is flat.
    let noise = 16.0 * f64::EPSILON * (largest(list.vertex(cell, 0).map(f64::abs)) + size);
    if thickness(tangents) <= noise || middle == 0.0 {
        let what = format!("is degenerate: it has no volume, at {}", near(shape.centre()));
        let mend = "give it a thickness, and write a thin film with enough digits to keep it";
        return fault(origin, at, what, mend);
    }
    let lengths =
        shape.edges().iter().map(|&[a, b]| distance(list.vertex(cell, a), list.vertex(cell, b)));
    if thickness(tangents) <= LEAST_THICKNESS * lengths.fold(size, f64::min) {
        let what =
            format!("is degenerate: its corners lie in a plane, at {}", near(shape.centre()));
        return fault(origin, at, what, "optimise the mesh there, or mesh a thin film with prisms");
    }
    if cell.is_affine {
        return Ok(());
    }
    let samples = lagrange(shape, (2 * usize::from(cell.order)).min(MAX_CELL_ORDER)).points();
    // The samples are moved off the boundary, on which the Jacobian may vanish.
    let mut samples = samples.iter().map(|&place| lerp(place, shape.centre(), 1e-3));
    match samples.find(|&place| determinant(list.relative_map(cell, place).1) / middle <= 0.0) {
        Some(place) => {
            let what = format!("is inverted: its Jacobian changes sign near {}", near(place));
            fault(origin, at, what, MEND_SHAPE)
        }
        None => Ok(()),
    }
}

/// The least height of the box that the tangents span.
fn thickness(tangents: [crate::Point; 3]) -> f64 {
    let areas = (0..3).map(|d| norm(cross(tangents[d], tangents[(d + 1) % 3])));
    determinant(tangents).abs() / largest(areas)
}

/// Refuses cells that overlap, touch without sharing nodes, or fall into separate pieces. `origin`
/// takes a cell's index in the complex. Points within `tolerance` may be one but for rounding.
pub(crate) fn assembly(complex: &Complex, tolerance: f64, origin: Origin) -> Result<()> {
    shared_faces(complex, origin)?;
    shared_edges(complex, tolerance, origin)?;
    let outer: Vec<_> =
        complex.sides().filter(|&(cell, face)| complex.across(cell, face).is_none()).collect();
    split_quadrangles(&complex.list, &outer, origin)?;
    outer_faces(&complex.list, &outer, tolerance, origin)?;
    connected(&complex.list, origin)
}

pub(crate) fn is_right_handed(list: &CellList, cell: &Cell) -> bool {
    determinant(list.relative_map(cell, cell.shape.centre()).1) > 0.0
}

/// A face has at most one cell on each side.
fn shared_faces(complex: &Complex, origin: Origin) -> Result<()> {
    let list = &complex.list;
    let mut on_side = vec![[NONE; 2]; complex.homes.len()];
    for (at, cell) in list.cells.iter().enumerate() {
        let is_right_handed = is_right_handed(list, cell);
        for (face, corners) in cell.shape.faces().iter().enumerate() {
            // Both cells agree on the way round from the lowest vertex to its lower neighbour.
            let vertex = |n: usize| cell.vertices[corners[n % corners.len()]];
            let lowest = (0..corners.len()).min_by_key(|&n| vertex(n)).unwrap_or(0);
            let side = (vertex(lowest + 1) < vertex(lowest + corners.len() - 1)) == is_right_handed;
            let place = &mut on_side[complex.face_entity(at, face)][usize::from(side)];
            let other = std::mem::replace(place, at as u32);
            if other == NONE {
                continue;
            }
            let name = origin(other as usize).0;
            let key = |cell: &Cell| sorted_key::<8>(cell.vertices);
            if key(cell) == key(&list.cells[other as usize]) {
                let what = format!("overlaps {name}: the two have the same nodes");
                return fault(origin, at, what, "remove the volume that is meshed twice");
            }
            let centre = show(list.face_map(cell, face, [0.5, 0.4]).0);
            let what = format!(
                "overlaps {name}: both lie on the same side of the face at {centre}, so one may be inverted"
            );
            return fault(origin, at, what, "remove the overlap, or mesh that volume again");
        }
    }
    Ok(())
}

/// Cells that share the two ends of an edge must agree on the curve between them.
fn shared_edges(complex: &Complex, tolerance: f64, origin: Origin) -> Result<()> {
    let list = &complex.list;
    if list.nodes.is_empty() {
        return Ok(());
    }
    let middle = |cell: &Cell, local: usize| {
        let [a, b] = cell.shape.edges()[local - cell.vertices().len()];
        let [start, end] = [a, b].map(|v| list.vertex(cell, v));
        let place = lerp(cell.shape.vertices()[a], cell.shape.vertices()[b], 0.5);
        let point = if cell.order == 1 { lerp(start, end, 0.5) } else { list.map(cell, place).0 };
        (point, distance(start, end))
    };
    for (at, cell) in list.cells.iter().enumerate() {
        for local in (0..cell.shape.edges().len()).map(|edge| cell.vertices().len() + edge) {
            let (home, home_local) = complex.homes[complex.entities[at][local] as usize];
            if home as usize == at {
                continue;
            }
            let (ours, length) = middle(cell, local);
            let theirs = middle(&list.cells[home as usize], home_local.into()).0;
            if distance(ours, theirs) > tolerance.min(1e-3 * length).max(1e-7 * length) {
                let what = format!(
                    "shares the ends of an edge with {}, but not the curve between them, at {}",
                    origin(home as usize).0,
                    show(ours)
                );
                return fault(
                    origin,
                    at,
                    what,
                    "mesh all volumes at one order, and more finely there",
                );
            }
        }
    }
    Ok(())
}

/// Refuses a triangular face that covers half of a quadrangular one.
pub(crate) fn split_quadrangles(
    list: &CellList,
    sides: &[(usize, usize)],
    origin: Origin,
) -> Result<()> {
    let keys = sides.iter().map(|&(at, face)| {
        let cell = &list.cells[at];
        (cell.key(cell.shape.faces()[face]), at)
    });
    let triangles: FxHashMap<[u32; 4], usize> =
        keys.clone().filter(|(key, _)| key[3] == NONE).collect();
    for (key, at) in keys.filter(|(key, _)| key[3] != NONE) {
        let half = |left_out| sorted_key((0..4).filter(|&n| n != left_out).map(|n| key[n]));
        if let Some(&other) = (0..4).find_map(|left_out| triangles.get(&half(left_out))) {
            let name = origin(other).0;
            let what =
                format!("has a quadrangle against a triangle of {name}, which cannot conform");
            return fault(origin, at, what, "mesh both volumes with tetrahedra, or extrude both");
        }
    }
    Ok(())
}

/// Where on an outer face other cells are looked for: near its middle and near its corners.
const PROBES: [[f64; 2]; 5] = [[0.5, 0.4], [0.12, 0.1], [0.88, 0.1], [0.3, 0.8], [0.7, 0.8]];

/// Cells touch if they are nearer than this share of their size. A larger share would also catch
/// volumes that a rounding error keeps apart, but would refuse a thin film that is left hollow.
const TOUCHING: f64 = 1e-6;

/// No other cell may reach a face that has no neighbour.
fn outer_faces(
    list: &CellList,
    outer: &[(usize, usize)],
    tolerance: f64,
    origin: Origin,
) -> Result<()> {
    let probe = |(at, face): (usize, usize), on: [f64; 2]| {
        let cell = &list.cells[at];
        let (point, tangents) = list.map(cell, on_face(cell.shape, face, on).0);
        (point, thickness(tangents))
    };
    let (points, thicknesses): (Vec<_>, Vec<_>) =
        outer.iter().flat_map(|&side| PROBES.map(|on| probe(side, on))).unzip();
    let mut contact: Option<(usize, usize, Place)> = None;
    list.visit_near(&points, tolerance, |other, id, margin| {
        if contact.is_none() && outer[id / PROBES.len()].0 != other {
            let (place, miss) = list.invert(&list.cells[other], points[id]);
            // A cell's own neighbours stay about a tenth of its thickness from its probes.
            let reach = margin.min(0.005 * thicknesses[id]);
            if miss <= reach.min(TOUCHING * list.longest_edge(&list.cells[other])) {
                contact = Some((id, other, place));
            }
        }
    });
    let Some((id, other, place)) = contact else { return Ok(()) };
    let (shape, name, point) = (list.cells[other].shape, origin(other).0, show(points[id]));
    let weights = super::reference::vertex_weights(shape, place);
    let what = if smallest(weights[..shape.vertices().len()].iter().copied()) > 1e-4 {
        format!("overlaps {name} at {point}")
    } else {
        format!(
            "touches {name} at {point}, but they share no face there \
             (a hanging, non-conforming or unmerged interface)"
        )
    };
    fault(origin, outer[id / PROBES.len()].0, what, MEND_JOIN)
}

fn connected(list: &CellList, origin: Origin) -> Result<()> {
    let mut joined = UnionFind::<u32>::new(list.points.len());
    let mut pieces = list.points.len();
    for pair in list.cells.iter().flat_map(|cell| cell.vertices().windows(2)) {
        pieces -= usize::from(joined.union(pair[0], pair[1]));
    }
    if pieces == 1 {
        return Ok(());
    }
    let is_apart = |cell: &Cell| !joined.equiv(list.cells[0].vertices[0], cell.vertices[0]);
    let stray = list.cells.iter().take_while(|cell| !is_apart(cell)).count();
    let what =
        format!("is not joined to {}: the model is in {pieces} separate pieces", origin(0).0);
    fault(origin, stray, what, &format!("{MEND_JOIN}, and fill any gap with air"))
}
