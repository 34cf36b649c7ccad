//! The windings' edge loads, and the terms that their wires add to K.

use cotree_fem::{CurlTerm, Form, SpanningTree};
use cotree_geometry::vector::dot;
use cotree_linalg::C64;

use super::laid::Path;
use super::rule::each_slab;
use crate::discrete::discretisation::Discretisation;
use crate::discrete::quadrature::{element_breaks, gauss_points};
use crate::problem::wire::Packing;

/// A wire counts as wholly inside the model if quadrature finds its length to within this share. Its exact
/// length is then used.
const WHOLE_WIRE: f64 = 5e-3;

pub(crate) struct WindingLoad {
    /// Of one ampere.
    pub(crate) load: Vec<C64>,
    /// Its length is that of the wire inside the model.
    pub(crate) packing: Packing,
}

/// A winding's load and, if it has a wire, its curl-curl matrix weighted by the density of its turns over
/// their mean density. Collective.
pub(crate) fn winding_load(
    discretisation: &Discretisation<'_>,
    tree: &SpanningTree<'_>,
    index: usize,
) -> (WindingLoad, Option<CurlTerm>) {
    let (space, laid) = (&discretisation.space, &discretisation.windings[index]);
    let (mut load, mut packing) = (space.edges.zeros(), laid.packing);
    let mut term = discretisation.model.problem().windings[index].wire.map(|_| CurlTerm::default());
    let mut add_wire = |tile: usize, evaluator: &_, lengths: Vec<f64>| {
        if let Some(term) = term.as_mut().filter(|_| discretisation.takes_wire(tile)) {
            let volumes: Vec<f64> =
                lengths.iter().map(|length| length / laid.packing.density).collect();
            term.add(tile, evaluator, &volumes);
        }
    };
    match &laid.path {
        Path::Outline(outline) => {
            let mut length = [0.0];
            for tile in 0..space.tile_count() {
                each_slab(discretisation, outline, tile, |samples| {
                    let values: Vec<_> =
                        samples.potentials.iter().map(|t| t.map(C64::from)).collect();
                    samples.evaluator.add_vector_load(Form::Face, &values, &mut load);
                    length[0] += samples.lengths.iter().sum::<f64>();
                    add_wire(tile, &samples.evaluator, samples.lengths);
                });
            }
            space.edges.add_ghosts(&mut load);
            space.comm().sum(&mut length);
            if space.comm().any((length[0] / packing.length - 1.0).abs() > WHOLE_WIRE) {
                packing.length = length[0];
            }
        }
        Path::Flow(flow) => {
            let regions = discretisation.model.problem().windings[index].regions();
            for tile in (0..space.tile_count())
                .filter(|&tile| regions.contains(&discretisation.region(tile)))
            {
                for (evaluator, weights) in
                    gauss_points(discretisation, tile, element_breaks(discretisation, tile))
                {
                    let lengths = flow.density(&evaluator).into_iter().zip(weights);
                    add_wire(
                        tile,
                        &evaluator,
                        lengths.map(|(j, weight)| dot(j, j).sqrt() * weight).collect(),
                    );
                }
            }
            // The current of an open winding returns along the tree in the wall, where its way does not matter.
            load.clone_from(&flow.load);
            tree.balance(&mut load);
        }
    }
    (WindingLoad { load, packing }, term)
}
