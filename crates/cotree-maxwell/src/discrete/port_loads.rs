//! What each mode of the ports puts into the two steps.
//!
//! A voltage mode starts from a *lift*: a potential that has its voltages. A current mode has an edge
//! load, and across a gap that load also has a divergence on the port's two ends.

use cotree_linalg::C64;

use crate::discrete::profile::Sparse;
use crate::discrete::system::{Nodal, System};
use crate::discrete::vectors::{add_scaled, owned_dot};
use crate::model::ports::Feed;

/// A sum of the currents on a port's ends that is this close to a whole number of amperes is that number.
/// Any rest would charge a floating conductor, and toward 0 Hz it would give a voltage without bound.
const WHOLE: f64 = 1e-9;

/// A potential with the voltages of one mode.
pub(crate) struct Lift {
    pub(crate) phi: Vec<C64>,
    /// As [`crate::discrete::series`] stores it.
    pub(crate) gradient: Vec<C64>,
    /// The series voltage of each port in metal.
    pub(crate) across: Vec<C64>,
}

fn snapped(value: C64) -> C64 {
    if (value.re - value.re.round()).abs() < WHOLE { value.re.round().into() } else { value }
}

impl System<'_> {
    /// The ports that a mode excites, with their voltages or currents.
    fn ports_of(&self, mode: usize) -> impl Iterator<Item = (usize, C64)> {
        let amplitudes =
            (0..self.ports.len()).map(move |port| (port, self.ports.at_ports[(port, mode)]));
        amplitudes
            .filter(|(_, amplitude)| *amplitude != 0.0)
            .map(|(port, amplitude)| (port, amplitude.into()))
    }

    /// The lift of a voltage mode. Where the mode raises an island, its gradient is formed in whole
    /// numbers, and is exactly zero in all of that island's metal. Collective.
    pub(crate) fn lift(&self, mode: usize) -> Lift {
        let (space, model, discretisation) =
            (self.space(), self.model(), self.discrete.discretisation);
        let (mut phi, mut gradient) = (space.nodes.zeros(), space.edges.zeros());
        let mut across = vec![C64::ZERO; self.ports.len()];
        if !model.ports[mode].is_in_metal() {
            let basis = self.basis(Nodal::Scalar);
            basis.add_indicator_gradient(basis.islands.mode(mode), C64::ONE, &mut gradient);
            return Lift {
                phi: basis.values(phi, Some(basis.islands.mode(mode))),
                gradient,
                across,
            };
        }
        let in_metal = self.ports_of(mode).filter(|(port, _)| model.ports[*port].is_in_metal());
        in_metal.for_each(|(port, voltage)| across[port] = voltage);
        let Some(island) = self.ports.raised(mode) else {
            discretisation.profile(mode).gradient.add_to(&mut gradient, -C64::ONE);
            return Lift { phi, gradient, across };
        };
        let (islands, in_constant) = (model.islands_at_rest(true), space.in_constant());
        let is_raised = space.nodes.spread(|entity| islands.holds(island, entity));
        (0..phi.len())
            .for_each(|node| phi[node] = f64::from(is_raised[node] && in_constant[node]).into());
        let sites = || {
            model
                .ports()
                .enumerate()
                .filter(|(_, of)| of.is_in_metal())
                .filter_map(|(port, of)| Some((port, of.site()?)))
        };
        for (port, site) in sites() {
            let is_minus_raised = islands.holds(island, site.ends[0][0]);
            for &(node, value) in &discretisation.profile(port).potential.0 {
                phi[node] = f64::from(is_minus_raised && in_constant[node]) + across[port] * value;
            }
        }
        space.add_gradient(&phi, &mut gradient);
        for (port, _) in sites() {
            discretisation
                .profile(port)
                .gradient
                .0
                .iter()
                .for_each(|&(edge, _)| gradient[edge] = C64::ZERO);
        }
        Lift { phi, gradient, across }
    }

    /// Adds the edge load of a current mode.
    pub(crate) fn add_current(&self, mode: usize, load: &mut [C64]) {
        for (port, current) in self.ports_of(mode) {
            match self.model().ports[port].feed {
                Feed::Winding(winding) => {
                    add_scaled(load, current, &self.discrete.windings[winding].load)
                }
                _ => self.discrete.discretisation.profile(port).current.add_to(load, current),
            }
        }
    }

    /// This rank's terms of a mode's edge load tested with a field; zero for a voltage mode.
    pub(crate) fn current_dot(&self, mode: usize, field: &[C64]) -> C64 {
        let (edges, discrete) = (&self.space().edges, self.discrete);
        let term = |(port, current): (usize, C64)| {
            current
                * match self.model().ports[port].feed {
                    Feed::Winding(winding) => {
                        owned_dot(edges, &discrete.windings[winding].load, field)
                    }
                    _ => discrete.discretisation.profile(port).current.owned_dot(edges, field),
                }
        };
        if self.ports.by_voltage(mode) { C64::ZERO } else { self.ports_of(mode).map(term).sum() }
    }

    /// The modes of the ports across gaps, each with its divergence. Collective.
    pub(crate) fn gap_sources(&self) -> Vec<GapSource> {
        let (nodes, basis) = (&self.space().nodes, self.basis(Nodal::Scalar));
        let is_gap = |&mode: &usize| self.model().ports[mode].gap().is_some();
        let source = |mode: usize| {
            let mut load = nodes.zeros();
            for (port, current) in self.ports_of(mode) {
                self.discrete.discretisation.profile(port).contacts.add_to(&mut load, current);
            }
            let mut rows = basis.test(&load);
            let anchors = basis.floating.iter().filter_map(|indicator| indicator.anchor);
            anchors.for_each(|anchor| rows[anchor] = snapped(rows[anchor]));
            let [contacts, rows] =
                [load, rows].map(|values| Sparse::of(&values, |node| values[node] != C64::ZERO));
            GapSource { mode, contacts, rows }
        };
        (0..self.ports.len()).filter(is_gap).map(source).collect()
    }
}

/// The divergence of the current of one mode of the ports across gaps.
pub(crate) struct GapSource {
    pub(crate) mode: usize,
    /// On the plain nodal functions.
    contacts: Sparse,
    /// In the basis of step 1.
    pub(crate) rows: Sparse,
}

impl GapSource {
    /// The voltage across the mode of a `lift` plus a `potential` in the basis of step 1. The potential of
    /// a floating conductor can be huge, and only in that basis does it drop out of a loop. Collective.
    pub(crate) fn voltage(&self, system: &System<'_>, lift: &[C64], potential: &[C64]) -> C64 {
        let nodes = &system.space().nodes;
        let mut sums =
            [self.contacts.owned_dot(nodes, lift), self.rows.owned_dot(nodes, potential)];
        system.space().comm().sum(&mut sums);
        snapped(sums[0]) + sums[1]
    }
}
