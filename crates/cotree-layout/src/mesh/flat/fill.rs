//! Fills the faces between the borders with triangles.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use rustc_hash::FxHashMap;
use spade::{Point2, Triangulation};

use super::curving::{curve, straighten};
use super::cuts::Cuts;
use super::triangles::{Border, FlatMesh, edge};
use crate::error::{Error, Result};
use crate::mesh::outlines::{Cdt, Chain, triangulate};
use crate::mesh::settings::Scales;
use crate::plane::{Bounds, Point, Polygon, add, distance, dot, scale, sub};

/// How often borders are cut because a curved triangle folds over. After that they are straightened.
const CURVING_ROUNDS: usize = 4;
/// Each round halves the borders that are in each other's way, so this many reach any scale.
const ROUNDS: usize = 60;
/// A triangle gets a vertex at its circumcentre if the radius is above this many of its shortest
/// edge. A smaller ratio grades more gently, with more cells.
const RADIUS_OVER_EDGE: f64 = 1.6;
/// No such vertex is nearer to a border than this share of the border's length.
const BORDER_ROOM: f64 = 0.35;

pub(in crate::mesh) fn fill(
    chains: &[Chain],
    scales: &Scales,
    max_triangles: usize,
) -> Result<FlatMesh> {
    let mut cuts = Cuts::new(chains, *scales);
    let mut curving_rounds = 0;
    for _ in 0..ROUNDS {
        if !cuts.settle(max_triangles / 2) {
            return Err(crate::mesh::too_intricate(max_triangles));
        }
        let mut mesh = cuts.borders();
        let mut wanted = obstructed(&mesh, chains);
        if wanted.is_empty() {
            let ends = mesh.borders.iter().map(|border| border.ends).collect();
            let Some((mut cdt, crossing)) = triangulate(&mesh.points, ends) else { break };
            wanted = crossed(&cdt, &crossing, &mesh, chains);
            if crossing.is_empty() {
                add_inner_points(&mut cdt, &mesh, scales);
                if !take_triangles(&cdt, &mut mesh, chains) {
                    break;
                }
                let folded = curve(&mut mesh, chains, scales);
                if folded.is_empty() || curving_rounds == CURVING_ROUNDS {
                    straighten(&mut mesh);
                    return Ok(mesh);
                }
                curving_rounds += 1;
                folded.iter().for_each(|border| _ = cuts.add(border.chain, border.middle()));
                continue;
            }
        }
        if wanted.into_iter().filter(|&(chain, station)| cuts.add(chain, station)).count() == 0 {
            break;
        }
    }
    Err(Error::new("the outlines could not be triangulated"))
}

fn peak(border: &Border, chains: &[Chain]) -> (usize, f64) {
    (border.chain, chains[border.chain].fit(border.span).peak.0)
}

/// Cuts for the borders whose chords pass a vertex on the wrong side, or are another's chord too.
/// Without those, and without crossings, the chords part the plane just as the chains do.
fn obstructed(mesh: &FlatMesh, chains: &[Chain]) -> Vec<(usize, f64)> {
    let points = mesh.points.iter().enumerate().map(|(i, &point)| GeomWithData::new(point, i));
    let tree = RTree::bulk_load(points.collect());
    let (mut wanted, mut seen) = (Vec::new(), FxHashMap::default());
    for border in &mesh.borders {
        if let Some(other) = seen.insert(edge(border.ends[0], border.ends[1]), border) {
            let height = |border: &Border| chains[border.chain].fit(border.span).peak.1;
            wanted.push(peak(if height(border) > height(other) { border } else { other }, chains));
        }
        let line = chains[border.chain].stretch(border.span);
        if line.len() == 2 {
            continue;
        }
        let lens = Polygon { rings: vec![line.iter().map(|&(_, point)| point).collect()] };
        let Bounds { min, max } = lens.bounds();
        let mut near = tree.locate_in_envelope(&AABB::from_corners(min, max));
        if let Some(inside) = near.find(|v| !border.ends.contains(&v.data) && lens.holds(*v.geom()))
        {
            let gap = |point: Point| distance(point, *inside.geom());
            let nearest =
                line[1..line.len() - 1].iter().min_by(|a, b| gap(a.1).total_cmp(&gap(b.1)));
            wanted.extend(nearest.map(|&(station, _)| (border.chain, station)));
        }
    }
    wanted
}

/// Cuts for the borders that were left out of a triangulation, and for those that they cross.
fn crossed(
    cdt: &Cdt,
    left_out: &[[usize; 2]],
    mesh: &FlatMesh,
    chains: &[Chain],
) -> Vec<(usize, f64)> {
    let borders: FxHashMap<_, _> =
        mesh.borders.iter().map(|b| (edge(b.ends[0], b.ends[1]), b)).collect();
    let mut wanted = Vec::new();
    for &[a, b] in left_out {
        let [from, to] = [a, b].map(spade::handles::FixedVertexHandle::from_index);
        let others = cdt.get_conflicting_edges_between_vertices(from, to);
        let all =
            others.map(|other| edge(other.from().index(), other.to().index())).chain([edge(a, b)]);
        let bent = all
            .filter_map(|key| borders.get(&key))
            .filter(|b| chains[b.chain].stretch(b.span).len() > 2);
        wanted.extend(bent.map(|border| peak(border, chains)));
    }
    wanted
}

/// Delaunay refinement that leaves the borders alone, and so the long cells between them.
fn add_inner_points(cdt: &mut Cdt, mesh: &FlatMesh, scales: &Scales) {
    let frame = Bounds::of(mesh.points.iter().copied());
    let room = |border: &Border| {
        let [a, b] = border.ends.map(|end| mesh.points[end]);
        let Bounds { min, max } = Bounds::of([a, b]).grown(BORDER_ROOM * distance(a, b));
        GeomWithData::new(Rectangle::from_corners(min, max), [a, b])
    };
    let rooms = RTree::bulk_load(mesh.borders.iter().map(room).collect());
    let has_room = |point: Point| {
        rooms.locate_all_at_point(&point).all(|room| {
            let [a, b] = room.data;
            let share = (dot(sub(point, a), sub(b, a)) / dot(sub(b, a), sub(b, a))).clamp(0.0, 1.0);
            // The room narrows toward the ends, where short borders may follow.
            let room = BORDER_ROOM * distance(a, b) * (4.0 * share * (1.0 - share)).sqrt().max(0.2);
            distance(point, add(a, scale(sub(b, a), share))) > room
        })
    };
    loop {
        let mut wanted = Vec::new();
        for face in cdt.inner_faces() {
            let (centre, square) = face.circumcircle();
            let shortest =
                face.adjacent_edges().iter().map(|e| e.length_2()).fold(f64::INFINITY, f64::min);
            let is_poor =
                square > (RADIUS_OVER_EDGE.powi(2) * shortest).min(0.5 * scales.longest.powi(2));
            if is_poor && frame.holds(centre.into()) && has_room(centre.into()) {
                wanted.push((square, centre, face.fix(), face.vertices().map(|v| v.fix())));
            }
        }
        wanted.sort_by(|a, b| b.0.total_cmp(&a.0));
        let before = cdt.num_vertices();
        for (_, centre, face, corners) in wanted {
            let face = cdt.face(face);
            let is_unchanged = face.vertices().map(|v| v.fix()) == corners;
            if is_unchanged && !cdt.intersects_constraint(face.center(), centre) {
                _ = cdt.insert_with_hint(spade::mitigate_underflow(centre), corners[0]);
            }
        }
        if cdt.num_vertices() == before {
            return;
        }
    }
}

/// Gives each triangle the column of the borders round it. Returns whether they all agree.
fn take_triangles(cdt: &Cdt, mesh: &mut FlatMesh, chains: &[Chain]) -> bool {
    mesh.points = cdt
        .vertices()
        .map(|vertex| <Point2<f64> as Into<Point>>::into(vertex.position()))
        .collect();
    let mut open = Vec::new();
    for border in &mesh.borders {
        let [from, to] = border.ends.map(spade::handles::FixedVertexHandle::from_index);
        let Some(edge) = cdt.get_edge_from_neighbors(from, to) else { return false };
        open.extend([edge, edge.rev()].into_iter().zip(chains[border.chain].sides));
    }
    let mut columns = vec![None; cdt.num_all_faces()];
    while let Some((edge, column)) = open.pop() {
        match columns[edge.face().index()].replace(column) {
            Some(other) if other != column => return false,
            Some(_) => {}
            None if edge.face().is_outer() => {}
            None => {
                let inner =
                    [edge.next(), edge.prev()].into_iter().filter(|e| !e.is_constraint_edge());
                open.extend(inner.map(|side| (side.rev(), column)));
            }
        }
    }
    let triangles = cdt
        .inner_faces()
        .map(|face| Some((face.vertices().map(|v| v.index()), columns[face.index()]?)));
    triangles.collect::<Option<_>>().map(|triangles| mesh.triangles = triangles).is_some()
}
