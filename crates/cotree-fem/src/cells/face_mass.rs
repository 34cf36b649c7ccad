//! The mass matrix of the tangential field on one face of a native cell.

use cotree_geometry::Point;
use cotree_geometry::vector::{cross, dot, sub};
use cotree_spline::Quadrature;

use crate::cells::space::CellSpace;
use crate::sheets::{FaceEntry, face_metric};

/// A function whose tangential part is below this on a face of the reference cell has none there.
const NO_TRACE: f64 = 1e-10;

/// A Gauss point on a face of a cell.
struct FacePoint {
    reference: Point,
    weight: f64,
    /// The cell's tangents along the two directions of the face.
    tangents: [Point; 2],
}

impl CellSpace {
    /// The two directions of a face in the reference cell, and its Gauss points.
    fn face_points(&self, tile: usize, face: usize) -> ([Point; 2], Vec<FacePoint>) {
        let (element, cells) = (&self.subset(tile).element, self.cells());
        let shape = element.shape();
        let corners: Vec<Point> =
            shape.faces()[face].iter().map(|&k| shape.vertices()[k]).collect();
        let spans = [1, corners.len() - 1].map(|k| sub(corners[k], corners[0]));
        let degree = element.degrees().into_iter().max().map_or(1, usize::from);
        let rule = Quadrature::gauss(degree + 1 + usize::from(!cells.is_affine(tile)), &[0.0, 1.0]);
        let line = || rule.points.iter().zip(&rule.weights);
        let points = line().flat_map(|first| line().map(move |second| (first, second)));
        let points = points.map(|((&s, first), (&t, second))| {
            // A triangle is a square with one side collapsed.
            let width = if corners.len() == 3 { 1.0 - t } else { 1.0 };
            let reference =
                [0, 1, 2].map(|x| corners[0][x] + s * width * spans[0][x] + t * spans[1][x]);
            let along = cells.map(tile, reference).1;
            let tangents =
                spans.map(|span| [0, 1, 2].map(|x| (0..3).map(|d| span[d] * along[d][x]).sum()));
            FacePoint { reference, weight: first * second * width, tangents }
        });
        (spans, points.collect())
    }

    /// The area of a face of a tile.
    pub(crate) fn face_area(&self, tile: usize, face: usize) -> f64 {
        let area = |FacePoint { weight, tangents: [first, second], .. }| {
            let normal = cross(first, second);
            weight * dot(normal, normal).sqrt()
        };
        self.face_points(tile, face).1.into_iter().map(area).sum()
    }

    /// The entries ascend by row.
    pub(crate) fn face_entries(&self, tile: usize, face: usize) -> Vec<FaceEntry> {
        let (element, (spans, points)) = (&self.subset(tile).element, self.face_points(tile, face));
        let [mut values, mut curls] = [(); 2].map(|()| vec![[0.0; 3]; element.counts().edge()]);
        // For each function, its two covariant components at each point.
        let mut traces = vec![Vec::with_capacity(points.len()); values.len()];
        for point in &points {
            element.edge(point.reference, &mut values, &mut curls);
            for (trace, value) in traces.iter_mut().zip(&values) {
                trace.push(spans.map(|span| dot(span, *value)));
            }
        }
        let metric: Vec<[f64; 3]> = points
            .iter()
            .map(|point| face_metric(point.tangents).map(|g| g * point.weight))
            .collect();
        let has_trace = |&place: &usize| traces[place].iter().flatten().any(|x| x.abs() > NO_TRACE);
        let places: Vec<usize> = (0..traces.len()).filter(has_trace).collect();
        let entry = |row: usize, column: usize| {
            let terms = traces[row].iter().zip(&traces[column]).zip(&metric).map(|((u, v), g)| {
                g[0] * (u[0] * v[0]) + g[1] * (u[1] * v[1]) + g[2] * (u[0] * v[1] + u[1] * v[0])
            });
            ([row as u32, column as u32], terms.sum())
        };
        places
            .iter()
            .flat_map(|&row| places.iter().map(move |&column| (row, column)))
            .map(|(row, column)| entry(row, column))
            .collect()
    }
}
