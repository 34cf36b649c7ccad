//! The circuit of a rational model.
//!
//! Each mode is a branch whose current drives one filter for each pole. The filters' outputs add up
//! in a resistor of 1 Ω, whose voltage a source puts back into the branch. Only controlled sources
//! join the ports to the rest, so they are isolated from each other and from ground.
//!
//! There are no inductors, because LTspice gives each a resistance of 1 mΩ unless it is told
//! otherwise in words that the other simulators refuse.

use super::netlist::Netlist;
use crate::data::Modes;
use crate::fit::{CONSTANT, ELASTANCE, INDUCTANCE, LEADING, Pole, Rational};

/// An open port leaks through at least this many ohms, so that a simulator finds an operating point
/// where nothing else sets its voltage.
const LEAK: f64 = 1e15;
/// The leak is also kept below this share of the capacitive current at the lowest frequency.
const LEAK_SHARE: f64 = 1e-8;

/// Something that controls a source.
enum Signal {
    /// The voltage between two nodes, times a factor.
    Voltage(String, String, f64),
    /// The current through an ammeter, times a factor.
    Current(String, f64),
}

impl Signal {
    fn at(node: &str, factor: f64) -> Self {
        Self::Voltage(node.to_owned(), "0".to_owned(), factor)
    }

    /// Adds a current of `gain` times the signal into `node`.
    fn feed(&self, file: &mut Netlist, node: &str, gain: f64) {
        match self {
            _ if gain == 0.0 => {}
            Self::Voltage(plus, minus, own) => file.add('G', &["0", node, plus, minus], gain * own),
            Self::Current(ammeter, own) => file.add('F', &["0", node, ammeter], gain * own),
        }
    }
}

/// `lowest` is the lowest angular frequency of the band.
pub(crate) fn add_model(file: &mut Netlist, modes: &Modes, model: &Rational, lowest: f64) {
    let count = model.modes;
    let own = |mode: usize, term: usize| model.entry(mode, mode).coefficients[term];
    // All open modes leak at one rate. That turns K / s into K / (s + rate), which is passive too.
    let elastances = (0..count).map(|mode| own(mode, ELASTANCE)).filter(|&value| value > 0.0);
    let rate = elastances.fold(LEAK_SHARE * lowest, |rate, elastance| rate.min(elastance / LEAK));
    if !modes.are_ports() {
        add_ports(file, modes);
    }
    for mode in 0..count {
        let number = mode + 1;
        let node = |letter: char| format!("{letter}{number}");
        let (plus, minus) =
            if modes.are_ports() { (node('p'), node('n')) } else { (node('m'), "0".into()) };
        file.comment(&format!(
            "Branch {number}, and what its current adds to the branches' voltages"
        ));
        let ammeter = file.ammeter(&plus, &node('a'));
        let current = Signal::Current(ammeter.clone(), 1.0);
        let feed_all = |file: &mut Netlist, term: usize, [high, low]: [Option<&Signal>; 2]| {
            for other in (0..count).filter(|&other| term != ELASTANCE || other != mode) {
                let entry = model.entry(mode, other);
                let signal = if entry.falls { low } else { high };
                let signal = signal.expect("a filter has the outputs that its entries need");
                signal.feed(file, &format!("s{}", other + 1), entry.coefficients[term]);
            }
        };

        let (mut end, elastance) = (node('a'), own(mode, ELASTANCE));
        if elastance > 0.0 {
            end = node('b');
            file.add('C', &[&node('a'), &end], 1.0 / elastance);
            file.add('R', &[&node('a'), &end], elastance / rate);
            let charge = Signal::Voltage(node('a'), end.clone(), 1.0 / elastance);
            feed_all(file, ELASTANCE, [Some(&charge); 2]);
        }
        file.add('E', &[&end, &minus, &node('s'), "0"], 1.0);
        file.add('R', &[&node('s'), "0"], 1.0);
        feed_all(file, CONSTANT, [Some(&current); 2]);

        let inductance = own(mode, INDUCTANCE);
        if inductance > 0.0 {
            file.add('H', &[&node('d'), "0", &ammeter], 1.0);
            let change = Signal::Current(file.ammeter(&node('d'), &node('e')), 1.0 / inductance);
            file.add('C', &[&node('e'), "0"], inductance);
            feed_all(file, INDUCTANCE, [Some(&change); 2]);
        }

        let needs_high_pass = (0..count).any(|other| !model.entry(mode, other).falls);
        let mut term = LEADING;
        for (index, &pole) in (1..).zip(&model.poles) {
            let [x, y, c] = ['x', 'y', 'c'].map(|letter| format!("{letter}{number}_{index}"));
            current.feed(file, &x, 1.0);
            let high_pass = needs_high_pass.then(|| Signal::Current(file.ammeter(&x, &c), 1.0));
            file.add('C', &[if needs_high_pass { &c } else { &x }, "0"], 1.0 / pole.omega());
            let low_pass = match pole {
                Pole::Real(_) => {
                    file.add('R', &[&x, "0"], 1.0);
                    Signal::at(&x, 1.0)
                }
                // A gyrator and a second capacitor act as an inductor, whose current is y's voltage.
                Pole::Pair { omega, damping } => {
                    file.add('R', &[&x, "0"], omega / damping);
                    file.add('C', &[&y, "0"], 1.0 / omega);
                    Signal::at(&x, 1.0).feed(file, &y, 1.0);
                    Signal::at(&y, 1.0).feed(file, &x, -1.0);
                    feed_all(file, term, [Some(&Signal::at(&x, damping / omega)); 2]);
                    Signal::at(&y, 1.0)
                }
            };
            term += pole.terms();
            feed_all(file, term - 1, [high_pass.as_ref(), Some(&low_pass)]);
        }
    }
}

/// The ideal transformer between the ports and the branches.
fn add_ports(file: &mut Netlist, modes: &Modes) {
    for (number, shares) in (1..).zip(modes.voltages.row_iter()) {
        let [plus, minus, inner, sum] =
            ['p', 'n', 't', 'u'].map(|letter| format!("{letter}{number}"));
        file.comment(&format!("Port {number}, joined to the branches by an ideal transformer"));
        let current = Signal::Current(file.ammeter(&plus, &inner), 1.0);
        file.add('E', &[&inner, &minus, &sum, "0"], 1.0);
        file.add('R', &[&sum, "0"], 1.0);
        for (mode, &share) in (1..).zip(shares.iter()) {
            let branch = format!("m{mode}");
            Signal::at(&branch, 1.0).feed(file, &sum, share);
            current.feed(file, &branch, share);
        }
    }
}
