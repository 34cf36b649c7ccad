//! The combinations of ports that are excited one by one.
//!
//! The unit excitations are *modes*, and not single ports. Where one conductor joins several terminals
//! and no ground, one mode raises them all together. The admittance of that mode is tiny, and would be
//! lost in a sum over the terminals. For the same reason, ports in metal get a mode that raises the
//! conductor between them. Ports across gaps are driven by currents, so theirs is the mirror image: as
//! few modes as possible charge a conductor, and the others send a current round a loop.
//!
//! Mode k is a voltage if port k is excited by one, and otherwise a current.

use cotree_linalg::C64;
use nalgebra::{DMatrix, DVector};

use crate::model::checked::Model;
use crate::model::equipotentials::Role;
use crate::model::islands::{Island, Islands};
use crate::model::ports::{Feed, ModelPort};
use crate::problem::material::{VANISHING_OMEGA, i_omega};

/// The modes at one frequency. Only those of the terminals depend on it.
#[derive(Clone)]
pub(crate) struct PortModes {
    pub(crate) hertz: f64,
    /// Column k has the ports' voltages or currents for a unit amplitude of mode k. All are whole numbers.
    pub(crate) at_ports: DMatrix<f64>,
    /// The inverse of that, which has whole numbers too.
    pub(crate) from_ports: DMatrix<f64>,
    /// For each port, the impedance in series with it that the fields do not hold.
    pub(crate) series: Vec<C64>,
    modes: Vec<Mode>,
}

#[derive(Clone)]
struct Mode {
    by_voltage: bool,
    /// Whether its current passes through insulators.
    insulated: bool,
    /// For a mode of ports in metal, the one of [`Model::islands_at_rest`] that it raises.
    raised: Option<usize>,
}

impl PortModes {
    /// For a caller that has no islands at hand.
    pub(crate) fn at(model: &Model, hertz: f64) -> Self {
        Self::new(model, &Islands::new(model, &model.boundary.scalar, hertz), hertz)
    }

    pub(crate) fn new(model: &Model, islands: &Islands, hertz: f64) -> Self {
        let count = model.ports.len();
        let mode = |port: &ModelPort| Mode {
            by_voltage: port.by_voltage(),
            insulated: false,
            raised: None,
        };
        let mut modes: Vec<Mode> = model.ports().map(mode).collect();
        let mut voltages = DMatrix::identity(count, count);
        for port in (0..count).filter(|&port| matches!(model.ports[port].feed, Feed::Terminal)) {
            modes[port].insulated = islands.list[islands.mode(port)].insulated;
            voltages.set_column(port, &terminal_voltages(model, islands, islands.mode(port)));
        }
        for in_metal in [true, false] {
            let is_own =
                |port: &ModelPort| port.site().is_some_and(|site| site.in_metal == in_metal);
            if !model.ports().any(is_own) {
                continue;
            }
            let at_rest = model.islands_at_rest(in_metal);
            for (port, island, pattern) in weakest_islands(model, at_rest, in_metal) {
                modes[port].insulated = at_rest.list[island].insulated;
                modes[port].raised = in_metal.then_some(island);
                let on_terminals = f64::from(in_metal) * terminal_voltages(model, at_rest, island);
                voltages.set_column(port, &(pattern + on_terminals));
            }
        }
        // The currents of the modes are the dual basis of their voltages.
        let inverse =
            voltages.clone().try_inverse().expect("the modes are independent").map(f64::round);
        let by_kind = |voltages: &DMatrix<f64>, dual: &DMatrix<f64>| {
            DMatrix::from_fn(count, count, |row, column| match modes[column].by_voltage {
                true => voltages[(row, column)],
                false => dual[(column, row)],
            })
        };
        let (at_ports, from_ports) = (by_kind(&voltages, &inverse), by_kind(&inverse, &voltages));
        let series = model.ports().map(|port| port.resistance(model.problem()).into()).collect();
        Self { hertz, at_ports, from_ports, series, modes }
    }

    pub(crate) fn len(&self) -> usize {
        self.modes.len()
    }

    pub(crate) fn by_voltage(&self, mode: usize) -> bool {
        self.modes[mode].by_voltage
    }

    /// Whether a mode only charges conductors, however low the frequency.
    pub(crate) fn is_insulated(&self, mode: usize) -> bool {
        self.modes[mode].insulated
    }

    /// Whether a mode has no current at 0 Hz for a finite voltage, and this is 0 Hz.
    pub(crate) fn is_static(&self, mode: usize) -> bool {
        self.hertz == 0.0 && self.is_insulated(mode)
    }

    /// See [`Mode::raised`].
    pub(crate) fn raised(&self, mode: usize) -> Option<usize> {
        self.modes[mode].raised
    }

    /// The factor that an amplitude of a mode has at low frequency if the potentials are real: iω for
    /// the current that charges a conductor, and otherwise one.
    pub(crate) fn natural_amplitude(&self, mode: usize) -> C64 {
        if self.is_insulated(mode) && !self.by_voltage(mode) {
            i_omega(self.hertz)
        } else {
            C64::ONE
        }
    }

    /// Each mode, as a column of amplitudes of `other`'s modes.
    pub(crate) fn in_terms_of(&self, other: &Self) -> DMatrix<f64> {
        &other.from_ports * &self.at_ports
    }

    /// At 0 Hz, sets to zero a part that is there only because [`VANISHING_OMEGA`] is not zero.
    pub(crate) fn cleaned(&self, value: C64) -> C64 {
        let noise = if self.hertz == 0.0 { VANISHING_OMEGA * value.norm().max(1.0) } else { 0.0 };
        let part = |part: f64, most: f64| if part.abs() <= most * noise { 0.0 } else { part };
        // The margins lie between the terms in ω and the smallest real values. A conductance can be
        // tiny, so the real part has the smaller margin.
        C64::new(part(value.re, 1e3), part(value.im, 1e10))
    }
}

/// By port, the terminals' voltages when an island is raised by one volt.
fn terminal_voltages(model: &Model, islands: &Islands, island: usize) -> DVector<f64> {
    let mut voltages = DVector::zeros(model.ports.len());
    // The equipotentials after ground are the first islands.
    for (own, role) in model.boundary.scalar.roles[1..].iter().enumerate() {
        if let Role::Port(port) = *role {
            voltages[port] =
                f64::from(islands.chain(Some(own as u32)).any(|holder| holder == island));
        }
    }
    voltages
}

/// The worst connected islands that put independent voltages on the ports in metal, or on those across
/// gaps. Each comes after a port of its own, and before those voltages.
fn weakest_islands(
    model: &Model,
    islands: &Islands,
    in_metal: bool,
) -> Vec<(usize, usize, DVector<f64>)> {
    // A port across a gap sees the terminals shorted, so only floating islands can take a charge.
    let is_free = |island: &Island| in_metal || matches!(island.role, Some(Role::Floating(_)));
    let mut order: Vec<usize> =
        (0..islands.list.len()).rev().filter(|&k| is_free(&islands.list[k])).collect();
    order.sort_by(|&a, &b| {
        let [a, b] = [a, b].map(|island| &islands.list[island]);
        b.insulated.cmp(&a.insulated).then(a.outer_kappa.total_cmp(&b.outer_kappa))
    });
    let (mut chosen, mut reduced) = (Vec::new(), Vec::<(usize, DVector<f64>)>::new());
    for island in order {
        let across = |port: &ModelPort| match port.site().filter(|site| site.in_metal == in_metal) {
            Some(site) => {
                let [minus, plus] =
                    site.ends.each_ref().map(|end| f64::from(islands.holds(island, end[0])));
                plus - minus
            }
            None => 0.0,
        };
        let pattern = DVector::from_iterator(model.ports.len(), model.ports().map(across));
        let rest = reduced.iter().fold(pattern.clone(), |rest, (port, earlier)| {
            let factor = rest[*port] / earlier[*port];
            rest - earlier * factor
        });
        if let Some(port) = rest.iter().position(|voltage| *voltage != 0.0) {
            reduced.push((port, rest));
            chosen.push((port, island, pattern));
        }
    }
    chosen
}
