//! The field round ports that lie in metal.
//!
//! Such a port is a source in series with its metal, so the field that drives the current there is
//! that of the potentials less the source's own. In an open conductor the two all but cancel. An edge
//! field is therefore stored as the metal has it, and every other medium sees it with the sources'
//! voltages times the gradients of their profiles added. Those gradients are zero on all other parts of
//! the same metal, so whole media can be told apart, and not single tiles.

use std::borrow::Cow;

use cotree_fem::Weights;
use cotree_linalg::C64;

use crate::discrete::discrete_model::DiscreteModel;
use crate::discrete::discretisation::Discretisation;
use crate::model::checked::Model;

/// Media that lie outside the metal of the same ports.
pub(crate) struct MediaGroup {
    /// For each medium, whether it is in the group.
    pub(crate) has: Vec<bool>,
    /// Those ports.
    outside_of: Vec<usize>,
}

/// The groups of a model's media. With no port in metal there is one.
pub(crate) fn media_groups(model: &Model) -> Vec<MediaGroup> {
    // The wires follow the media in every list of weights.
    let wires = model.problem().windings.iter().filter(|winding| winding.wire.is_some()).count();
    let (parts, media) = (model.parts(), model.coefficients(0.0).len() + wires);
    let sites = model
        .ports()
        .enumerate()
        .filter_map(|(port, of)| Some((port, of.site().filter(|site| site.in_metal)?)));
    let metals: Vec<(usize, Vec<usize>)> = sites
        .map(|(port, site)| {
            (port, site.parts(parts).into_iter().map(|part| parts.medium(part)).collect())
        })
        .collect();
    let mut groups: Vec<MediaGroup> = Vec::new();
    for medium in 0..media {
        let outside = metals.iter().filter(|(_, metal)| !metal.contains(&medium));
        let outside_of: Vec<usize> = outside.map(|(port, _)| *port).collect();
        let group =
            groups.iter().position(|group| group.outside_of == outside_of).unwrap_or_else(|| {
                groups.push(MediaGroup { has: vec![false; media], outside_of });
                groups.len() - 1
            });
        groups[group].has[medium] = true;
    }
    groups
}

impl Discretisation<'_> {
    /// A stored edge field as a group of media sees it. `across` has each port's series voltage.
    pub(crate) fn seen_by<'f>(
        &self,
        group: &MediaGroup,
        field: &'f [C64],
        across: &[C64],
    ) -> Cow<'f, [C64]> {
        let mut field = Cow::Borrowed(field);
        for &port in group.outside_of.iter().filter(|&&port| across[port] != C64::ZERO) {
            self.profile(port).gradient.add_to(field.to_mut(), across[port]);
        }
        field
    }

    /// Turns a stored gradient into that of φ, which is what all see that is not a port's metal.
    pub(crate) fn add_series_fields(&self, field: &mut [C64], across: &[C64]) {
        for port in (0..across.len()).filter(|&port| self.model.ports[port].is_in_metal()) {
            self.profile(port).gradient.add_to(field, across[port]);
        }
    }
}

impl DiscreteModel<'_> {
    /// Sets `load` to M times a stored field whose series voltages are `across`. Returns this rank's terms
    /// of the same product tested with each port's unit voltage. The product with another such field is
    /// then that of its edges with `load`, plus that of its voltages with the result. Collective.
    pub(crate) fn weigh(
        &self,
        weights: &[Weights],
        field: &[C64],
        across: &[C64],
        load: &mut [C64],
    ) -> Vec<C64> {
        let (discretisation, mut tested) = (self.discretisation, vec![C64::ZERO; across.len()]);
        let (edges, mut more) = (&discretisation.space.edges, Vec::new());
        for (count, group) in discretisation.groups.iter().enumerate() {
            let own = |(weights, &has): (&Weights, &bool)| {
                weights.scaled(f64::from(has).into(), f64::from(has).into())
            };
            let weights: Vec<Weights> = weights.iter().zip(&group.has).map(own).collect();
            more.resize(if count > 0 { load.len() } else { 0 }, C64::ZERO);
            let product = if count > 0 { &mut more[..] } else { &mut *load };
            self.operators.apply(&weights, &discretisation.seen_by(group, field, across), product);
            for &port in &group.outside_of {
                tested[port] += discretisation.profile(port).gradient.owned_dot(edges, product);
            }
            load.iter_mut().zip(&more).for_each(|(sum, term)| *sum += term);
        }
        tested
    }

    /// [`cotree_fem::Operators::energies`], where `weighed` is a stored field with these series voltages.
    pub(crate) fn energies(
        &self,
        curled: &[C64],
        weighed: &[C64],
        across: &[C64],
    ) -> Vec<[f64; 3]> {
        let mut energies = vec![[0.0; 3]; self.discretisation.groups[0].has.len()];
        for group in &self.discretisation.groups {
            let all = self
                .operators
                .energies(curled, &self.discretisation.seen_by(group, weighed, across));
            (0..all.len())
                .filter(|&medium| group.has[medium])
                .for_each(|medium| energies[medium] = all[medium]);
        }
        energies
    }
}
