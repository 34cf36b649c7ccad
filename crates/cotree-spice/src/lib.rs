//! Turns a sweep of port matrices into a SPICE subcircuit. It needs no MPI.
//!
//! The model is a rational matrix Z(s) with stable poles, which is passive at all frequencies and
//! exact at 0 Hz. `data` recombines the ports into modes and says how closely each value must be
//! met, `fit` finds the model, and `circuit` writes it.
//!
//! ```
//! use cotree_spice::{Sample, Subcircuit};
//!
//! // 2 Ω in series with 1 µH.
//! let sample = |hertz: f64| {
//!     let size = 4.0 + (std::f64::consts::TAU * hertz * 1e-6).powi(2);
//!     let [r, l, g, c] = [2.0, 1e-6, 2.0 / size, -1e-6 / size].map(|value| vec![vec![Some(value)]]);
//!     Sample::new(hertz, [&r, &l], [&g, &c])
//! };
//! let samples = [0.0, 1e3, 1e4, 1e5, 1e6].map(sample);
//! let model = Subcircuit::fit(&samples, 1e-3).unwrap();
//! assert_eq!(model.order(), 0);
//! assert!(model.netlist("coil", &["in"], &[]).contains(".subckt coil p1 n1"));
//! ```

mod circuit;
mod data;
mod fit;

use num_complex::Complex64 as C64;

pub use circuit::{SimpleCircuit, Value};
pub use data::{Deviation, Errors, Sample};
use data::{Modes, Target};
use fit::Rational;

/// The fewest frequencies above 0 Hz from which a model can be both fitted and checked.
pub const FEWEST_SAMPLES: usize = 4;

/// Why there is no model.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FitError {
    /// The sweep has this many different frequencies above 0 Hz.
    #[error("a model needs at least {FEWEST_SAMPLES} frequencies above 0 Hz, and there are {0}")]
    TooFewSamples(usize),
    /// A port has no finite impedance at this frequency, or one of zero.
    #[error("the impedance at {0} Hz is zero or not finite")]
    NoImpedance(f64),
    /// Some ports are open at 0 Hz, and the lowest frequency does not show how they are joined.
    #[error("the lowest frequency is too high to show which ports are joined at 0 Hz")]
    StartsTooHigh,
    /// No passive model was found.
    #[error("no passive model comes near these samples")]
    NotPassive,
}

/// A passive model of a sweep.
pub struct Subcircuit {
    modes: Modes,
    model: Rational,
    lowest: f64,
    errors: Errors,
    left_out: Deviation,
    bridge: Option<f64>,
    simple: Option<SimpleCircuit>,
}

impl Subcircuit {
    /// Fits the model of the lowest order whose errors are all within `tolerance`, or else the best
    /// that it finds. The samples may come in any order. With one at 0 Hz, the model is exact there.
    pub fn fit(samples: &[Sample], tolerance: f64) -> Result<Self, FitError> {
        let (dc, samples) = data::sorted(samples)?;
        let modes = Modes::new(dc, &samples)?;
        let target = Target::new(&modes, dc, &samples)?;
        let (model, errors) = fit::passive_model(&target, tolerance).ok_or(FitError::NotPassive)?;
        Ok(Self {
            left_out: fit::error_when_left_out(&target, tolerance, &model, &errors),
            bridge: target.change_below_band(),
            simple: SimpleCircuit::best(dc, &samples, modes.open_count()),
            lowest: samples[0].omega,
            modes,
            model,
            errors,
        })
    }

    /// The number of poles, without those at 0 Hz and at infinity.
    pub fn order(&self) -> usize {
        fit::order(&self.model.poles)
    }

    /// How far the model is from the samples.
    pub fn errors(&self) -> Errors {
        self.errors
    }

    /// How far Z is off at samples that are left out of a fit. Leaving one out doubles the gap, so
    /// the model is usually closer than this between its samples.
    pub fn error_when_left_out(&self) -> Deviation {
        self.left_out
    }

    /// The largest relative change of R, L or C from 0 Hz to the first frequency above it. No sample
    /// shows how that change comes about.
    pub fn change_below_band(&self) -> Option<f64> {
        self.bridge
    }

    /// The familiar small circuit, for one or two ports that have one.
    pub fn simple(&self) -> Option<&SimpleCircuit> {
        self.simple.as_ref()
    }

    /// The model's Z at a frequency above 0 Hz, as `[row][column]`.
    pub fn impedance(&self, hertz: f64) -> Vec<Vec<C64>> {
        let z = self.modes.at_ports(&self.model.at(std::f64::consts::TAU * hertz));
        z.row_iter().map(|row| row.iter().copied().collect()).collect()
    }

    /// The text of a SPICE file with the subcircuit `name`, and `name_simple` if there is a small
    /// circuit. `ports` and `remarks` go into comments, and may be any text.
    pub fn netlist(&self, name: &str, ports: &[&str], remarks: &[String]) -> String {
        let mut file = circuit::Netlist::new(ports, remarks);
        let name = subcircuit_name(name);
        file.subcircuit(&name, |file| {
            circuit::add_model(file, &self.modes, &self.model, self.lowest)
        });
        if let Some(simple) = &self.simple {
            file.subcircuit(&format!("{name}_simple"), |file| simple.add_to(file));
        }
        file.into_text()
    }
}

/// `text` as a name that every SPICE takes: ASCII letters, digits and `_`, with a letter first.
pub fn subcircuit_name(text: &str) -> String {
    let name: String =
        text.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) { name } else { format!("part{name}") }
}
