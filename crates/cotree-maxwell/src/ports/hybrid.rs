//! From the reactions between the modes to Z, Y and the ports' voltages and currents.
//!
//! The reactions form a *hybrid* matrix. It takes the voltages of the ports that are excited by voltages,
//! and the currents of the others, to the currents of the former and the negated voltages of the latter.
//! It is symmetric. A source has one more row and column, and the amplitude one.

use cotree_linalg::{C64, modulus};
use nalgebra::DMatrix;

use crate::model::checked::Model;
use crate::model::circuit::cancels;
use crate::model::ports::Ending;
use crate::ports::modes::PortModes;
use crate::ports::network::Network;
use crate::ports::wide::Wide;
use crate::problem::material::i_omega;

/// At 0 Hz, a ratio of two voltages or two currents that is this close to a whole number is that
/// number. The error of a reaction is far smaller, and no real divider comes as close.
const WHOLE: f64 = 1e-12;

/// The state of all ports, when they are driven as the problem says.
pub(crate) struct Response {
    /// Of each mode.
    pub(crate) amplitudes: Vec<C64>,
    /// Of each port. At 0 Hz these keep their terms in ω, which [`PortModes::cleaned`] removes.
    pub(crate) voltages: Vec<C64>,
    pub(crate) currents: Vec<C64>,
}

/// The ports that the user drives, all by currents or all by voltages, in real combinations.
#[derive(Default)]
pub(crate) struct View {
    /// `[mode][combination]`: the modes' amplitudes for a unit of each combination.
    pub(crate) amplitudes: DMatrix<C64>,
    /// Z or Y between the combinations.
    pub(crate) matrix: DMatrix<C64>,
}

/// A hybrid matrix between the ports, by rows.
#[derive(Clone)]
struct Hybrid(Vec<Vec<Wide>>);

impl Hybrid {
    /// With each lumped part and each winding's wire in its port, and with the pivots of all ports that
    /// the user does not drive exchanged. None if a number is not finite.
    fn closed(model: &Model, modes: &PortModes, reactions: &DMatrix<C64>) -> Option<Self> {
        let (count, size) = (modes.len(), reactions.nrows());
        let modal = |row: usize, column: usize| {
            let mut value = reactions[(row, column)];
            // Otherwise rounding would leave a leak between conductors that only lumped parts join.
            let is_ratio =
                row.max(column) < count && modes.by_voltage(row) != modes.by_voltage(column);
            if modes.hertz == 0.0 && is_ratio && (value.re.abs() - 1.0).abs() < WHOLE {
                value.re = value.re.round();
            }
            Wide::new(value)
        };
        let rows = (0..size).map(|row| (0..size).map(|column| modal(row, column)).collect());
        let mut matrix: Vec<Vec<Wide>> = rows.collect::<Option<_>>()?;
        let share = |mode: usize, port: usize| {
            if mode.max(port) < count {
                modes.from_ports[(mode, port)]
            } else {
                f64::from(mode == port)
            }
        };
        // Each pass takes the columns from modes to ports, and transposes.
        for _ in 0..2 {
            let entry = |row: &[Wide], port| {
                Wide::combination((0..size).map(|mode| (share(mode, port), &row[mode])))
            };
            matrix =
                (0..size).map(|port| matrix.iter().map(|row| entry(row, port)).collect()).collect();
        }

        let mut hybrid = Self(matrix);
        for (index, port) in model.ports().enumerate() {
            let mut impedance = modes.series[index];
            if let Ending::Lumped(part) = port.ending {
                impedance += model.problem().lumped[part].impedance(i_omega(modes.hertz));
            }
            let term = match port.ending {
                Ending::Lumped(_) if port.by_voltage() => Wide::new(impedance)?.inverse()?,
                _ => Wide::new(-impedance)?,
            };
            hybrid.0[index][index] = &hybrid.0[index][index] + &term;
        }
        hybrid.exchange(model.port_names().len()..count)?;
        Some(hybrid)
    }

    /// Exchanges the roles of x and y at each pivot of y = F x. Afterward the matrix takes the pivots' y
    /// and the others' x to the pivots' −x and the others' y. It stays symmetric. None if a pivot is zero.
    fn exchange(&mut self, pivots: impl Iterator<Item = usize>) -> Option<()> {
        for pivot in pivots {
            let (column, inverse) = (self.0[pivot].clone(), self.0[pivot][pivot].inverse()?);
            let scaled: Vec<Wide> = column.iter().map(|entry| entry * &inverse).collect();
            for (i, j) in (0..column.len()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                self.0[i][j] = match (i == pivot, j == pivot) {
                    (true, true) => -&inverse,
                    (true, false) => scaled[j].clone(),
                    (false, true) => scaled[i].clone(),
                    (false, false) => &self.0[i][j] - &(&scaled[i] * &column[j]),
                };
                self.0[j][i] = self.0[i][j].clone();
            }
        }
        Some(())
    }

    /// Whole combinations of the first `count` inputs, between which no large entry hides a small one. Each
    /// takes whole multiples of the largest one off the others, as Gauss's elimination would.
    fn separated(&self, count: usize) -> Vec<Vec<f64>> {
        let mut left: Vec<Vec<f64>> =
            (0..count).map(|k| (0..count).map(|j| f64::from(j == k)).collect()).collect();
        let mut done = Vec::new();
        loop {
            let sizes = left.iter().map(|own| modulus(self.between(own, own))).enumerate();
            let Some((largest, _)) = sizes.max_by(|a, b| a.1.total_cmp(&b.1)) else { return done };
            let pivot = left.remove(largest);
            let inverse = self.between(&pivot, &pivot).finv();
            for other in &mut left {
                let multiple = (self.between(other, &pivot) * inverse).re.round();
                if multiple.is_finite() {
                    other.iter_mut().zip(&pivot).for_each(|(own, pivot)| *own -= multiple * pivot);
                }
            }
            done.push(pivot);
        }
    }

    /// One row times a combination of the first inputs.
    fn times(&self, row: usize, combination: &[f64]) -> Wide {
        Wide::combination(combination.iter().copied().zip(&self.0[row]))
    }

    fn between(&self, left: &[f64], right: &[f64]) -> C64 {
        let used = left.iter().enumerate().filter(|(_, share)| **share != 0.0);
        let rows: Vec<(f64, Wide)> =
            used.map(|(row, &share)| (share, self.times(row, right))).collect();
        Wide::combination(rows.iter().map(|(share, row)| (*share, row))).rounded()
    }

    /// The leading square, after exchanging `pivots` in it.
    fn square(&self, count: usize, pivots: impl Iterator<Item = usize>) -> Option<DMatrix<C64>> {
        let mut square = Self(self.0[..count].iter().map(|row| row[..count].to_vec()).collect());
        square.exchange(pivots)?;
        Some(DMatrix::from_fn(count, count, |row, column| square.0[row][column].rounded()))
    }
}

impl PortModes {
    /// Z and Y between the ports that the user drives.
    pub(crate) fn network(&self, model: &Model, reactions: &DMatrix<C64>) -> Network {
        let (count, hybrid) = (model.port_names().len(), Hybrid::closed(model, self, reactions));
        let [impedance, admittance] = [true, false].map(|by_voltage| {
            let pivots = (0..count).filter(|&port| self.by_voltage(port) == by_voltage);
            let square = hybrid.as_ref().and_then(|hybrid| hybrid.square(count, pivots));
            square.unwrap_or_else(|| DMatrix::repeat(count, count, C64::from(f64::NAN)))
        });
        let admittance = admittance.map_with_location(|row, column, value| {
            if self.by_voltage(row) == self.by_voltage(column) { value } else { -value }
        });
        let is_open = |port: usize| {
            self.is_infinite(impedance[(port, port)])
                || (self.hertz == 0.0 && model.circuit.is_open[port])
        };
        let [resistance, reactance, inductance] = self.parts(&-&impedance, is_open);
        let [conductance, susceptance, capacitance] =
            self.parts(&admittance, |port| self.is_infinite(admittance[(port, port)]));
        Network { resistance, reactance, inductance, conductance, susceptance, capacitance }
    }

    /// The views for given currents and for given voltages. Each leaves out the combinations that have no
    /// finite entry in its matrix.
    pub(crate) fn views(&self, model: &Model, reactions: &DMatrix<C64>) -> [View; 2] {
        let (driven, closed) = (model.port_names().len(), Hybrid::closed(model, self, reactions));
        let view = |by_voltage: bool, sign: f64| {
            let mut hybrid = closed.clone()?;
            let is_exchanged = |port: usize| port >= driven || self.by_voltage(port) == by_voltage;
            hybrid.exchange((0..driven).filter(|&port| is_exchanged(port)))?;
            let mut kept = hybrid.separated(driven);
            kept.retain(|own| !self.is_infinite(hybrid.between(own, own)));
            let mut amplitudes = DMatrix::zeros(self.len(), kept.len());
            for (column, own) in kept.iter().enumerate() {
                let input = |port: usize| match is_exchanged(port) {
                    true => Some(-&hybrid.times(port, own)),
                    false => Wide::new(own[port].into()),
                };
                let inputs: Vec<Wide> = (0..self.len()).map(input).collect::<Option<_>>()?;
                for mode in 0..self.len() {
                    let shares = self.from_ports.row(mode);
                    amplitudes[(mode, column)] =
                        Wide::combination(shares.iter().copied().zip(&inputs)).rounded();
                }
            }
            let entry = |i: usize, j: usize| sign * hybrid.between(&kept[i], &kept[j]);
            Some(View { amplitudes, matrix: DMatrix::from_fn(kept.len(), kept.len(), entry) })
        };
        [view(true, -1.0), view(false, 1.0)].map(Option::unwrap_or_default)
    }

    /// Whether a value grows as 1 / iω, and this is 0 Hz. A finite one is real but for terms in ω.
    fn is_infinite(&self, value: C64) -> bool {
        self.hertz == 0.0 && value.im.abs() > value.re.abs().max(1.0)
    }

    /// The real part, the imaginary part, and the latter over ω.
    fn parts(
        &self,
        matrix: &DMatrix<C64>,
        infinite: impl Fn(usize) -> bool,
    ) -> [Vec<Vec<Option<f64>>>; 3] {
        let (omega, ports) = (i_omega(self.hertz).im, 0..matrix.nrows());
        let parts = |value: C64| [self.cleaned(value).re, self.cleaned(value).im, value.im / omega];
        [0, 1, 2].map(|part| {
            let entry = |row, column| {
                let value: C64 = matrix[(row, column)];
                (!infinite(row) && !infinite(column) && value.is_finite())
                    .then(|| parts(value)[part])
            };
            ports
                .clone()
                .map(|row| ports.clone().map(|column| entry(row, column)).collect())
                .collect()
        })
    }

    /// Drives all ports as the problem says. None if a reaction is not finite, or nothing limits a drive.
    pub(crate) fn respond(&self, model: &Model, reactions: &DMatrix<C64>) -> Option<Response> {
        let (ports, driven) = (&model.ports, model.port_names().len());
        let mut hybrid = Hybrid::closed(model, self, reactions)?;
        // Where the user prescribes what the matrix gives, the two change places.
        let is_exchanged = |port: usize| {
            port >= driven || ports[port].has_given_current() == self.by_voltage(port)
        };
        hybrid.exchange((0..driven).filter(|&port| is_exchanged(port)))?;

        let mut given: Vec<Wide> =
            ports.iter().map(|port| Wide::new(port.given())).collect::<Option<_>>()?;
        // Currents that cancel but for rounding are made to cancel. Otherwise the rest would charge an
        // open conductor to a huge voltage.
        for cut in model.circuit.current_cuts.iter().filter(|cut| cancels(cut, ports)) {
            let largest = cut
                .iter()
                .max_by(|a, b| modulus(ports[a.0].given()).total_cmp(&modulus(ports[b.0].given())));
            let &(port, sign) = largest.expect("a cut has a port");
            let sum = Wide::combination(cut.iter().map(|&(port, own)| (sign * own, &given[port])));
            given[port] = &given[port] - &sum;
        }
        for port in (0..driven).filter(|&port| is_exchanged(port) && !self.by_voltage(port)) {
            given[port] = -&given[port];
        }
        given.resize(reactions.nrows(), Wide::new(C64::ONE)?);

        let (mut inputs, mut voltages, mut currents) = (Vec::new(), Vec::new(), Vec::new());
        for (index, port) in ports.iter().enumerate() {
            let terms = hybrid.0[index].iter().zip(&given);
            let found = terms.fold(Wide::zero(), |sum, (entry, given)| &sum + &(entry * given));
            let (input, output) = if is_exchanged(index) {
                (-&found, given[index].clone())
            } else {
                (given[index].clone(), found)
            };
            let (mut voltage, mut current) = match self.by_voltage(index) {
                true => (input.rounded(), output.rounded()),
                false => (-output.rounded(), input.rounded()),
            };
            match port.ending {
                Ending::Lumped(part) => {
                    let impedance = model.problem().lumped[part].impedance(i_omega(self.hertz));
                    if self.by_voltage(index) {
                        current = -voltage * impedance.finv();
                    } else {
                        voltage = -current * impedance;
                    }
                }
                _ if port.has_given_current() => current = port.given(),
                _ => {}
            }
            inputs.push(input);
            voltages.push(voltage);
            currents.push(current);
        }
        let amplitude = |mode: usize| {
            let amplitude =
                Wide::combination(self.from_ports.row(mode).iter().copied().zip(&inputs));
            let unit = self.natural_amplitude(mode);
            // The voltage across a superconductor is a term in ω, and yet it sets the current.
            if self.hertz == 0.0 && !(unit == C64::ONE && model.problem().has_superconductor()) {
                unit * self.cleaned(amplitude.rounded() * unit.finv())
            } else {
                amplitude.rounded()
            }
        };
        Some(Response { amplitudes: (0..self.len()).map(amplitude).collect(), voltages, currents })
    }
}
