//! The parts of the discrete equations that all frequencies share.

use cotree_fem::{MaterialTensors, Operators, SpanningTree};
use cotree_linalg::C64;

use crate::discrete::discretisation::Discretisation;
use crate::discrete::sheets::sheets;
use crate::discrete::timings::{Phase, Timings};
use crate::discrete::winding_load::winding_load;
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
    /// For one ampere in each winding.
    pub(crate) winding_loads: Vec<Vec<C64>>,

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
        let operators = timings.time(Phase::Operators, || {
            Operators::new(space, &tensors).with_sheets(sheets(discretisation))
        });
        let winding_loads = timings.time(Phase::Sources, || {
            model
                .problem()
                .windings
                .iter()
                .map(|winding| winding_load(discretisation, winding))
                .collect()
        });
        Self { discretisation, settings, tensors, operators, tree, on_wall, winding_loads, timings }
    }
}
