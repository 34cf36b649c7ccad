//! Lines the borders with strips of thin triangles, for the skin effect and the fields at edges.
//!
//! A *sector* is the fan of triangles round a vertex from one border to the next. To line it, the
//! fan is moved to a new vertex a little way in, and a triangle fills the gap along each border. A
//! sector with no room stays as it is, and the strip tapers toward it, so this cannot fail.

use rustc_hash::FxHashMap;

use super::triangles::FlatMesh;
use crate::plane::{Point, add, angle, cross, distance, dot, polar, scale, sub};

/// Each strip ends this many times further from the border than the one before. A smaller ratio
/// makes more strips, which need a lower degree.
const GROWTH: f64 = 4.0;
/// A strip leaves at least this share of the triangle on its border, so both sides of a track fit.
const LEFT_OF_TRIANGLE: f64 = 0.6;
/// A strip is no deeper than this share of the longer of its two borders at a vertex.
const DEEPEST: f64 = 0.3;
/// A new vertex is put on an edge only if that has at least this sine against both borders.
const LEAST_SINE: f64 = 0.2;

/// The sector at `vertex` runs counter-clockwise from the border to `ahead` to the one from `behind`.
struct Sector {
    vertex: usize,
    ahead: usize,
    behind: usize,
    depth: f64,
}

/// `depths` has the depth of the first strip on the left and on the right of each border.
pub(in crate::mesh) fn add_strips(mesh: &mut FlatMesh, depths: &[[f64; 2]]) {
    let mut lining = Lining { left_of: FxHashMap::default(), mesh };
    (0..lining.mesh.triangles.len()).for_each(|triangle| lining.register(triangle));
    let sectors = lining.sectors(depths);
    // The deepest strips come first, and each later one is put between them and the border.
    for round in (0..12).rev() {
        let wanted = sectors.iter().filter_map(|sector| {
            let depth = sector.depth * GROWTH.powi(round);
            let places = lining.places(sector, depth);
            Some((sector, places.into_iter().find(|&place| lining.has_room(sector, place))?))
        });
        for (sector, place) in wanted.collect::<Vec<_>>() {
            lining.line(sector, place);
        }
    }
}

struct Lining<'a> {
    mesh: &'a mut FlatMesh,
    /// By directed edge, the triangle on its left.
    left_of: FxHashMap<[usize; 2], usize>,
}

impl Lining<'_> {
    fn register(&mut self, triangle: usize) {
        let [a, b, c] = self.mesh.triangles[triangle].0;
        self.left_of.extend([[a, b], [b, c], [c, a]].map(|key| (key, triangle)));
    }

    /// The third corner of the triangle on the left of an edge.
    fn apex(&self, from: usize, to: usize) -> Option<usize> {
        Some(
            self.mesh.triangles[*self.left_of.get(&[from, to])?].0.iter().sum::<usize>()
                - from
                - to,
        )
    }

    fn sectors(&self, depths: &[[f64; 2]]) -> Vec<Sector> {
        let directed = self.mesh.borders.iter().zip(depths).flat_map(|(border, depths)| {
            let [a, b] = border.ends;
            [([a, b], depths[0]), ([b, a], depths[1])]
        });
        let depth_of: FxHashMap<[usize; 2], f64> = directed.clone().collect();
        let sector = |([vertex, ahead], depth): ([usize; 2], f64)| {
            let mut behind = self.apex(vertex, ahead)?;
            while !depth_of.contains_key(&[behind, vertex]) {
                behind = self.apex(vertex, behind)?;
            }
            let depth = depth.min(depth_of[&[behind, vertex]]);
            depth.is_finite().then_some(Sector { vertex, ahead, behind, depth })
        };
        directed.filter_map(sector).collect()
    }

    /// The far ends of the sector's edges, in order.
    fn rim(&self, sector: &Sector) -> Vec<usize> {
        let next = |&at: &usize| self.apex(sector.vertex, at).filter(|_| at != sector.behind);
        std::iter::successors(Some(sector.ahead), next).collect()
    }

    /// Places for the new vertex: on the mitre, or else on an edge that runs near it.
    fn places(&self, sector: &Sector, depth: f64) -> Vec<Point> {
        let at = self.mesh.points[sector.vertex];
        let longer = [sector.ahead, sector.behind].map(|end| distance(at, self.mesh.points[end]));
        if depth > DEEPEST * longer[0].max(longer[1]) {
            return Vec::new();
        }
        let [first, last] =
            [sector.ahead, sector.behind].map(|end| self.mesh.tangent(sector.vertex, end));
        let half = libm::atan2(cross(first, last), dot(first, last))
            .rem_euclid(std::f64::consts::TAU)
            / 2.0;
        if half < 0.3 {
            return Vec::new();
        }
        let mitre = polar(depth / libm::sin(half.min(2.4)), angle(first) + half);
        let rim = self.rim(sector);
        let along = rim[1..rim.len() - 1].iter().filter_map(|&end| {
            let way = self.mesh.tangent(sector.vertex, end);
            let is_near = dot(way, mitre) > cross(way, mitre).abs() * 0.7;
            // An edge that runs on from a border would give a strip of no depth.
            let leaves = |border: Point| {
                cross(border, way).abs() > LEAST_SINE * (dot(border, border) * dot(way, way)).sqrt()
            };
            (is_near && leaves(first) && leaves(last))
                .then(|| scale(way, dot(mitre, mitre) / dot(way, mitre)))
        });
        [mitre].into_iter().chain(along).map(|offset| add(at, offset)).collect()
    }

    fn has_room(&self, sector: &Sector, place: Point) -> bool {
        let (rim, points) = (self.rim(sector), &self.mesh.points);
        rim.windows(2).all(|pair| {
            let left = cross(sub(points[pair[0]], place), sub(points[pair[1]], place));
            let is_on_border = pair[0] == sector.ahead || pair[1] == sector.behind;
            left > if is_on_border { LEFT_OF_TRIANGLE } else { 0.2 }
                * self.mesh.area([sector.vertex, pair[0], pair[1]])
        })
    }

    /// Does nothing if a triangle would fold over.
    fn line(&mut self, sector: &Sector, place: Point) {
        let (rim, old, new) = (self.rim(sector), sector.vertex, self.mesh.points.len());
        self.mesh.points.push(place);
        for &end in &rim {
            let [before, after] =
                [old, new].map(|v| sub(self.mesh.points[end], self.mesh.points[v]));
            // An arc's bulge grows with its radius, as its chord does.
            let factor = (dot(before, after) / dot(before, before)).clamp(0.0, 1.5);
            self.mesh.set_bulge(new, end, scale(self.mesh.bulge(old, end), factor));
        }
        let strips = [[old, sector.ahead, new], [sector.behind, old, new]];
        let fan = rim.windows(2).map(|pair| [new, pair[0], pair[1]]);
        if !fan.chain(strips).all(|corners| self.mesh.is_sound(corners)) {
            rim.iter().for_each(|&end| self.mesh.set_bulge(new, end, [0.0; 2]));
            self.mesh.points.pop();
            return;
        }
        let column = self.mesh.triangles[self.left_of[&[old, sector.ahead]]].1;
        for pair in rim.windows(2) {
            let triangle = self.left_of[&[old, pair[0]]];
            self.mesh.triangles[triangle].0 = [new, pair[0], pair[1]];
            self.register(triangle);
        }
        for corners in strips {
            self.mesh.triangles.push((corners, column));
            self.register(self.mesh.triangles.len() - 1);
        }
        rim[1..rim.len() - 1].iter().for_each(|&end| self.mesh.set_bulge(old, end, [0.0; 2]));
    }
}
