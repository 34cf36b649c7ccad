//! The parts of the discrete equations that all frequencies share.

use cotree_fem::{MaterialTensors, Operators, SpanningTree, Weights};

use crate::discrete::discretisation::Discretisation;
use crate::discrete::sheets::sheets;
use crate::discrete::timings::{Phase, Timings};
use crate::discrete::windings::loads::{WindingLoad, winding_load};
use crate::model::ports::Feed;
use crate::ports::modes::PortModes;
use crate::problem::material::Material;
use crate::problem::settings::Settings;

/// A discretisation with its operators, its spanning tree and its windings' loads.
pub(crate) struct DiscreteModel<'a> {
    pub(crate) discretisation: &'a Discretisation<'a>,
    pub(crate) settings: Settings,
    /// For each medium.
    pub(crate) tensors: Vec<MaterialTensors>,
    pub(crate) operators: Operators<'a>,

    pub(crate) tree: SpanningTree<'a>,
    /// For each local edge, whether it lies on a wall that is not magnetic.
    pub(crate) on_wall: Vec<bool>,
    pub(crate) windings: Vec<WindingLoad>,

    pub(crate) timings: Timings,
}

impl<'a> DiscreteModel<'a> {
    /// Collective.
    pub(crate) fn new(discretisation: &'a Discretisation<'a>, settings: Settings) -> Self {
        let (space, model, timings) =
            (&discretisation.space, discretisation.model, Timings::default());
        let boundary = &model.boundary;
        let on_wall = space.edges.spread(|entity| boundary.piece_of[entity].is_some());
        let tree = timings.time(Phase::Tree, || {
            let roots = space
                .nodes
                .spread(|entity| boundary.piece_of[entity].filter(|_| boundary.is_root[entity]));
            SpanningTree::new(space, &roots, &on_wall, settings.tree_seed)
        });
        let mut tensors: Vec<_> = model.problem().materials.iter().map(Material::tensors).collect();
        tensors.extend(model.parts().sheets.surfaces.iter().map(|_| Material::default().tensors()));
        let (windings, wires): (Vec<_>, Vec<_>) = timings.time(Phase::Sources, || {
            let all = 0..model.problem().windings.len();
            all.map(|winding| winding_load(discretisation, &tree, winding)).unzip()
        });
        let operators = timings.time(Phase::Operators, || {
            Operators::new(space, &tensors)
                .with_sheets(sheets(discretisation))
                .with_curl_terms(wires.into_iter().flatten().collect())
        });
        Self { discretisation, settings, tensors, operators, tree, on_wall, windings, timings }
    }

    /// The weights of K(ν) and M(κ) for each medium, and then those of K for each wire. They are all that
    /// the operators and the reduced model know of the frequency.
    pub(crate) fn weights(&self, hertz: f64) -> Vec<Weights> {
        let model = self.discretisation.model;
        let wires =
            model.problem().windings.iter().zip(&self.windings).filter_map(|(winding, own)| {
                let curl = winding.wire?.added_reluctivity(&own.packing, hertz);
                Some(Weights { curl, ..Weights::default() })
            });
        model.weights(hertz).into_iter().chain(wires).collect()
    }

    /// Puts the impedance of each winding's wire in series with its port.
    pub(crate) fn with_wires(&self, mut modes: PortModes) -> PortModes {
        let model = self.discretisation.model;
        for (port, series) in model.ports().zip(&mut modes.series) {
            if let Feed::Winding(winding) = port.feed
                && let Some(wire) = model.problem().windings[winding].wire
            {
                *series += wire.series(&self.windings[winding].packing, modes.hertz).total();
            }
        }
        modes
    }
}
