//! Patches in a field file: hexahedra on a grid of samples in each.

use std::ops::Range;

use cotree_maxwell::geometry::Shape;
use cotree_maxwell::geometry::vector::determinant;
use cotree_maxwell::{Discretisation, Fields, Model};

use super::writer::{Counts, POINTS_A_ROUND, Writer};
use crate::error::Result;

/// Collective. Adds this rank's patches to the file that `start` creates.
pub(super) fn write(
    model: &Model,
    discretisation: &Discretisation,
    fields: &Fields,
    samples: Option<usize>,
    start: impl FnOnce(Counts) -> Result<Writer>,
) -> Result<Writer> {
    let patches = discretisation.patches().into_iter();
    let patches = patches.filter(|&patch| !model.problem().geometry.is_outside(patch));
    let grids: Vec<Grid> = patches.map(|patch| Grid::new(model, patch, samples)).collect();
    let counts = grids.iter().map(Grid::counts).fold(Counts::default(), Counts::plus);
    let slabs = grids.iter().flat_map(|grid| grid.slabs().map(move |slab| (grid, slab)));
    Ok(start(counts)?.add_all(slabs, |writer, (grid, layers)| {
        let [u, v, w] = &grid.parameters;
        grid.add_cells(writer, layers.clone());
        writer.add_points(&discretisation.sample(fields, grid.patch, [u, v, &w[layers]]));
    }))
}

/// The samples of one patch.
struct Grid {
    patch: usize,
    region: usize,
    left_handed: bool,
    parameters: [Vec<f64>; 3],
}

impl Grid {
    fn new(model: &Model, patch: usize, samples: Option<usize>) -> Self {
        let (geometry, mesh) = (&model.problem().geometry, &model.problem().mesh);
        let shape = &geometry.patches()[patch];
        let parameters = std::array::from_fn(|direction| {
            let breaks = mesh.knots(geometry, patch, direction).breaks();
            let curved = shape.knots()[direction].degree() > 1;
            let fewest = if curved { 6 } else { 1 }.max(mesh.degree());
            let cuts = samples.unwrap_or(fewest.div_ceil(breaks.len() - 1));
            let inner = breaks.windows(2).flat_map(|span| {
                (0..cuts).map(move |cut| span[0] + (span[1] - span[0]) * cut as f64 / cuts as f64)
            });
            inner.chain([1.0]).collect()
        });
        let left_handed = determinant(shape.map([0.5; 3]).1) < 0.0;
        Self { patch, region: geometry.region_of(patch), left_handed, parameters }
    }

    fn size(&self) -> [usize; 3] {
        self.parameters.each_ref().map(Vec::len)
    }

    fn counts(&self) -> Counts {
        let [nu, nv, nw] = self.size();
        let cells = (nu - 1) * (nv - 1) * (nw - 1);
        Counts { points: nu * nv * nw, cells, corners: 8 * cells }
    }

    /// Runs of layers along the third direction, each small enough for one round.
    fn slabs(&self) -> impl Iterator<Item = Range<usize>> {
        let [nu, nv, nw] = self.size();
        let step = (POINTS_A_ROUND / (nu * nv)).max(1);
        (0..nw).step_by(step).map(move |first| first..nw.min(first + step))
    }

    /// Adds the cells below these layers of points, which are to be added next.
    fn add_cells(&self, writer: &mut Writer, layers: Range<usize>) {
        let [nu, nv, _] = self.size();
        let first_point = writer.next_point() - layers.start * nu * nv;
        let ring = if self.left_handed { [0, nu, nu + 1, 1] } else { [0, 1, nu + 1, nu] };
        for k in layers.start.max(1)..layers.end {
            for j in 0..nv - 1 {
                for i in 0..nu - 1 {
                    let corners = [k - 1, k].map(|layer| {
                        ring.map(|step| first_point + i + nu * (j + nv * layer) + step)
                    });
                    writer.add_cell(Shape::Hexahedron, corners.into_iter().flatten(), self.region);
                }
            }
        }
    }
}
