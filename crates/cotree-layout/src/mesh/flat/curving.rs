//! Bends the inner edges along with the borders, so that no triangle folds over.

use rustc_hash::FxHashMap;

use super::triangles::{Border, FlatMesh, edge};
use crate::mesh::outlines::Chain;
use crate::mesh::settings::Scales;
use crate::plane::{Point, add, distance, dot, scale, sub};

/// How often the edges of folded triangles are bent toward each other.
const RELAXATIONS: usize = 30;

fn sides([a, b, c]: [usize; 3]) -> [[usize; 2]; 3] {
    [edge(a, b), edge(b, c), edge(c, a)]
}

/// Returns the curved borders beside the triangles that still fold over.
pub(super) fn curve(mesh: &mut FlatMesh, chains: &[Chain], scales: &Scales) -> Vec<Border> {
    let borders: FxHashMap<_, _> =
        mesh.borders.iter().map(|b| (edge(b.ends[0], b.ends[1]), *b)).collect();
    let fitted = mesh.bulges.clone();
    follow_borders(mesh, &borders);
    let mut folded = Vec::new();
    for _ in 0..RELAXATIONS {
        folded =
            mesh.triangles.iter().map(|t| t.0).filter(|&corners| !mesh.is_sound(corners)).collect();
        for &corners in &folded {
            for (key, bulge) in alike(mesh, corners) {
                let bulge = add(scale(mesh.bulge(key[0], key[1]), 0.75), scale(bulge, 0.25));
                let is_allowed = borders.get(&key).is_none_or(|border| {
                    let leeway =
                        0.5 * scales.leeway * chains[border.chain].clearance(border.middle());
                    !chains[border.chain].is_exact
                        && distance(bulge, fitted.get(&key).copied().unwrap_or_default()) < leeway
                });
                if is_allowed {
                    mesh.set_bulge(key[0], key[1], bulge);
                }
            }
        }
        if folded.is_empty() {
            break;
        }
    }
    let keys = folded.into_iter().filter(|&corners| !mesh.is_sound(corners)).flat_map(sides);
    keys.filter(|key| fitted.contains_key(key)).map(|key| borders[&key]).collect()
}

/// In a thin triangle on a curved border, the other edges take its curvature.
fn follow_borders(mesh: &mut FlatMesh, borders: &FxHashMap<[usize; 2], Border>) {
    let mut sums: FxHashMap<[usize; 2], (Point, f64)> = FxHashMap::default();
    for &(corners, _) in &mesh.triangles {
        let vector = |[a, b]: [usize; 2]| sub(mesh.points[b], mesh.points[a]);
        for border in sides(corners).into_iter().filter(|key| borders.contains_key(key)) {
            let square = dot(vector(border), vector(border));
            let thinness = square / mesh.area(corners);
            for other in sides(corners).into_iter().filter(|key| !borders.contains_key(key)) {
                let share = dot(vector(other), vector(border)) / square;
                if thinness > 1.0 && share.abs() < 1.5 {
                    let (sum, weight) = sums.entry(other).or_default();
                    *sum = add(
                        *sum,
                        scale(mesh.bulge(border[0], border[1]), thinness * share * share),
                    );
                    *weight += thinness;
                }
            }
        }
    }
    for ([a, b], (sum, weight)) in sums {
        let bulge = scale(sum, 1.0 / weight);
        if distance(bulge, [0.0; 2]) > 1e-3 * distance(mesh.points[a], mesh.points[b]) {
            mesh.set_bulge(a, b, bulge);
        }
    }
}

/// The bulges that give a triangle's edges their mean curvature along its longest edge. The triangle
/// is then a straight one that has been sheared, and cannot fold over.
fn alike(mesh: &FlatMesh, corners: [usize; 3]) -> [([usize; 2], Point); 3] {
    let keys = sides(corners);
    let vectors = keys.map(|[a, b]| sub(mesh.points[b], mesh.points[a]));
    let longest =
        vectors.into_iter().fold([0.0; 2], |a, b| if dot(a, a) > dot(b, b) { a } else { b });
    let squares = vectors.map(|vector| dot(vector, longest).powi(2));
    let across = [-longest[1], longest[0]];
    let heights: f64 = keys.iter().map(|&[a, b]| dot(mesh.bulge(a, b), across)).sum();
    let unit = scale(across, heights / dot(across, across) / squares.iter().sum::<f64>());
    [0, 1, 2].map(|i| (keys[i], scale(unit, squares[i])))
}

/// The last resort, which always works: flattens the edges of folded triangles until none is left.
pub(super) fn straighten(mesh: &mut FlatMesh) {
    for round in 0.. {
        let is_curved = |corners| sides(corners).iter().any(|key| mesh.bulges.contains_key(key));
        let folded =
            mesh.triangles.iter().map(|t| t.0).filter(|&t| !mesh.is_sound(t) && is_curved(t));
        let mut keys: Vec<_> = folded.flat_map(sides).collect();
        keys.sort_unstable();
        keys.dedup();
        if keys.is_empty() {
            return;
        }
        let factor = if round < 20 { 0.7 } else { 0.0 };
        keys.into_iter().for_each(|[a, b]| mesh.set_bulge(a, b, scale(mesh.bulge(a, b), factor)));
    }
}
