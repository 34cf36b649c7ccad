//! A winding as it lies in the mesh, whether it has an outline or follows regions.

use cotree_fem::Evaluator;
use cotree_geometry::Point;
use cotree_geometry::vector::dot;
use cotree_linalg::C64;

use super::flow::Flow;
use super::rule::each_slab;
use crate::discrete::discretisation::Discretisation;
use crate::model::windings::{fill_fault, winding_error};
use crate::problem::input_error::InputError;
use crate::problem::outline::Outline;
use crate::problem::winding::Course;
use crate::problem::wire::Packing;

/// A winding gets a warning if the density of its turns spreads by more than this share of its mean.
/// Sharp corners alone make a spread of about a tenth.
const UNEVEN: f64 = 0.25;
/// This share of a winding may lie beyond an open wall, since one that is flush with a curved wall
/// reaches through it by the error of the wall's shape.
const FLUSH: f64 = 1e-3;

pub(super) enum Path {
    Outline(Outline),
    Flow(Flow),
}

pub(crate) struct LaidWinding {
    pub(super) path: Path,
    /// Its length is that of the whole wire, even where a wall cuts an outline.
    pub(crate) packing: Packing,
}

impl Discretisation<'_> {
    /// Collective.
    pub(crate) fn lay_windings(&self) -> Result<Vec<LaidWinding>, InputError> {
        let problem = self.model.problem();
        let lay = |index: usize| {
            let winding = &problem.windings[index];
            let Course::Regions { axis, .. } = winding.course else {
                let outline = winding.outline().expect("a winding with no regions has an outline");
                if self.crosses_open_wall(&outline) {
                    return Err(
                        "reaches beyond the open wall, where no current can be driven; move \
                                the wall out until it holds the whole winding, or cut the winding \
                                by a metal or a magnetic plane of symmetry"
                            .into(),
                    );
                }
                let (length, density) = (outline.wire_length(), outline.turn_densities()[0]);
                let packing = Packing { length, density, thickness: outline.thickness() };
                return Ok(LaidWinding { path: Path::Outline(outline), packing });
            };
            let flow = Flow::new(self, winding, axis)?;
            let [length, squares, _] = flow.moments;
            let packing = Packing { length, density: squares / length, thickness: f64::INFINITY };
            let fault = self.comm().first_error(fill_fault(winding, packing.density));
            fault.map_or(Ok(LaidWinding { path: Path::Flow(flow), packing }), Err)
        };
        let all = 0..problem.windings.len();
        all.map(|index| lay(index).map_err(|fault| winding_error(problem, index, &fault))).collect()
    }

    /// Whether the turns, or the space that they enclose, reach into the outer layers. Those are too
    /// coarse for a source, and beyond their turn they are not real space. Collective.
    fn crosses_open_wall(&self, outline: &Outline) -> bool {
        let inner_regions = self.model.problem().geometry.inner_regions().len();
        // The length of the wire and the integral of |T|, on one side of the wall.
        let amounts = |is_beyond: bool| {
            let mut sums = [0.0; 2];
            let tiles = 0..self.space.tile_count();
            for tile in tiles.filter(|&tile| (self.region(tile) >= inner_regions) == is_beyond) {
                each_slab(self, outline, tile, |samples| {
                    sums[0] += samples.lengths.iter().sum::<f64>();
                    sums[1] += samples.potentials.iter().map(|&t| dot(t, t).sqrt()).sum::<f64>();
                });
            }
            self.comm().sum(&mut sums);
            sums
        };
        let beyond = amounts(true);
        self.comm().any(beyond != [0.0; 2]) && {
            let within = amounts(false);
            self.comm().any((0..2).any(|k| beyond[k] > FLUSH * within[k]))
        }
    }

    /// The current density of one ampere in a winding, at points of a tile. It is empty if the winding
    /// follows other regions.
    pub(crate) fn winding_density(
        &self,
        winding: usize,
        tile: usize,
        evaluator: &Evaluator<'_>,
    ) -> Vec<Point> {
        match &self.windings[winding].path {
            Path::Outline(outline) => evaluator
                .positions()
                .into_iter()
                .map(|point| outline.current_density(point))
                .collect(),
            Path::Flow(flow)
                if self.model.problem().windings[winding]
                    .regions()
                    .contains(&self.region(tile)) =>
            {
                flow.density(evaluator)
            }
            Path::Flow(_) => Vec::new(),
        }
    }

    /// Whether wire can lie in a tile. An outline that is flush with a core reaches into it by rounding, and
    /// the strands must not then count the core's flux.
    pub(crate) fn takes_wire(&self, tile: usize) -> bool {
        !self.model.problem().is_magnetic(self.region(tile))
    }

    /// What all wires add to ν at points of a tile. It is empty if there are none.
    pub(crate) fn wire_reluctivity(
        &self,
        hertz: f64,
        tile: usize,
        evaluator: &Evaluator<'_>,
    ) -> Vec<C64> {
        let mut sums = Vec::new();
        for (index, (winding, laid)) in
            self.model.problem().windings.iter().zip(&self.windings).enumerate()
        {
            let Some(wire) = winding.wire.filter(|_| self.takes_wire(tile)) else { continue };
            let densities = self.winding_density(index, tile, evaluator);
            if densities.iter().any(|density| *density != [0.0; 3]) {
                let added = wire.added_reluctivity(&laid.packing, hertz) / laid.packing.density;
                sums.resize(densities.len(), C64::ZERO);
                sums.iter_mut()
                    .zip(densities)
                    .for_each(|(sum, j)| *sum += added * dot(j, j).sqrt());
            }
        }
        sums
    }

    /// A warning for each winding whose regions are far from one cross-section throughout.
    pub(crate) fn winding_warnings(&self) -> impl Iterator<Item = String> {
        self.model.problem().windings.iter().zip(&self.windings).filter_map(|(winding, laid)| {
            let Path::Flow(Flow { moments: [first, second, third], .. }) = laid.path else { return None };
            let spread = (third * first / (second * second) - 1.0).sqrt();
            (spread > UNEVEN).then(|| {
                format!(
                    "the density of the turns of winding \"{}\" varies by {:.0} % over its regions; look at \
                     its J, since they may have a neck or a dead end",
                    winding.name,
                    100.0 * spread
                )
            })
        })
    }
}
