//! How one property of a material follows the frequency.

use std::f64::consts::TAU;
use std::fmt;
use std::sync::Arc;

use cotree_linalg::C64;

use crate::problem::material::i_omega;
use crate::problem::table::interpolate;

/// Rows of a table must differ in frequency by this share, and a frequency this close to the table counts
/// as inside it. It is far above the rounding of a range of frequencies.
const SAME_FREQUENCY: f64 = 1e-9;

/// A complex value x' − i x'' as a function of the frequency. All frequencies are in Hz.
#[derive(Clone)]
#[non_exhaustive]
pub enum Law {
    /// Frequencies that ascend, each with its value. The law is smooth between them, and keeps the
    /// nearest value outside.
    Table(Vec<(f64, C64)>),
    /// `infinite` + Σ step / (1 + i f / pole).
    Debye {
        /// The value far above all poles.
        infinite: f64,
        /// Each pole's frequency and step.
        poles: Vec<[f64; 2]>,
    },
    /// The law of Djordjevic and Sarkar: poles that are spread evenly over the logarithm of a band,
    /// inside which the loss tangent is almost constant.
    WidebandDebye {
        /// x' at the frequency `at`.
        value: f64,
        /// x'' / x' there.
        loss_tangent: f64,
        /// The frequency of those two.
        at: f64,
        /// The lowest and the highest pole.
        band: [f64; 2],
    },
    /// Any function of the angular frequency.
    Function {
        /// What stands for it in messages and in stored results.
        text: String,
        /// At 0 Hz it is called with a tiny ω.
        function: Arc<dyn Fn(f64) -> C64>,
    },
}

impl fmt::Debug for Law {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Table(rows) => write!(formatter, "Table({rows:?})"),
            Self::Debye { infinite, poles } => write!(formatter, "Debye({infinite}, {poles:?})"),
            Self::WidebandDebye { value, loss_tangent, at, band } => {
                write!(formatter, "WidebandDebye({value}, {loss_tangent}, {at}, {band:?})")
            }
            Self::Function { text, .. } => write!(formatter, "Function({text:?})"),
        }
    }
}

/// The wideband Debye law with no constant part, and a step of one for each factor of e in its band.
fn spread_poles([low, high]: [f64; 2], hertz: f64) -> C64 {
    let size = libm::hypot(high, hertz) / libm::hypot(low, hertz);
    C64::new(libm::log(size), libm::atan2(hertz, high) - libm::atan2(hertz, low))
}

/// The constant part and the step of the wideband Debye law that has this value at `at`.
fn fit_poles(value: f64, loss_tangent: f64, at: f64, band: [f64; 2]) -> (f64, f64) {
    let shape = spread_poles(band, at);
    let step = -value * loss_tangent / shape.im;
    (value - step * shape.re, step)
}

impl Law {
    /// The value at a frequency.
    pub fn at(&self, hertz: f64) -> C64 {
        // The term in iω of a conductivity is an inductance, which 0 Hz must keep.
        let omega = i_omega(hertz).im;
        match *self {
            Self::Table(ref rows) => interpolate(rows, hertz),
            Self::Debye { infinite, ref poles } => {
                let term = |&[pole, step]: &[f64; 2]| step / C64::new(1.0, omega / (TAU * pole));
                infinite + poles.iter().map(term).sum::<C64>()
            }
            Self::WidebandDebye { value, loss_tangent, at, band } => {
                let (infinite, step) = fit_poles(value, loss_tangent, at, band);
                infinite + step * spread_poles(band, omega / TAU)
            }
            Self::Function { ref function, .. } => function(omega),
        }
    }

    /// Whether it has an imaginary part as it is written. That of a function is not known.
    pub(crate) fn has_loss(&self) -> bool {
        match self {
            Self::Table(rows) => rows.iter().any(|row| row.1.im != 0.0),
            Self::Debye { .. } | Self::WidebandDebye { .. } => true,
            Self::Function { .. } => false,
        }
    }

    /// If it is a table that does not reach this frequency, the frequency of its nearest row.
    pub(crate) fn ends_short_of(&self, hertz: f64) -> Option<f64> {
        let Self::Table(rows) = self else { return None };
        let nearest = hertz.clamp(rows[0].0, rows[rows.len() - 1].0);
        ((nearest - hertz).abs() > SAME_FREQUENCY * nearest).then_some(nearest)
    }

    /// Why it has no values, whatever property it is of.
    pub(crate) fn fault(&self) -> Option<String> {
        let is_frequency = |hertz: f64| hertz.is_finite() && hertz > 0.0;
        match *self {
            Self::Table(ref rows) => table_fault(rows),
            Self::Debye { infinite, ref poles } => {
                let is_valid = |&[pole, step]: &[f64; 2]| is_frequency(pole) && step.is_finite();
                (!infinite.is_finite() || !poles.iter().all(is_valid))
                    .then(|| "needs finite numbers, and poles above 0 Hz".into())
            }
            Self::WidebandDebye { value, loss_tangent, at, band: [low, high] } => {
                if !(is_frequency(low) && is_frequency(high) && low < at && at < high) {
                    return Some(format!(
                        "is given at {at:e} Hz, which must lie inside its band of {low:e} to {high:e} Hz"
                    ));
                }
                let infinite = fit_poles(value, loss_tangent, at, [low, high]).0;
                (!(infinite > 0.0 && infinite.is_finite())).then(|| {
                    format!(
                        "would fall to {infinite:.3} at {high:e} Hz with this loss tangent; end its band \
                         lower, or give Debye poles"
                    )
                })
            }
            Self::Function { .. } => None,
        }
    }
}

fn table_fault(rows: &[(f64, C64)]) -> Option<String> {
    if rows.len() < 2 {
        return Some("needs a table of at least two rows".into());
    }
    if !rows.iter().all(|(hertz, value)| hertz.is_finite() && *hertz >= 0.0 && value.is_finite()) {
        return Some("needs a table of finite numbers, with no negative frequency".into());
    }
    let pair = rows.windows(2).find(|pair| pair[1].0 <= pair[0].0 * (1.0 + SAME_FREQUENCY))?;
    Some(if pair[1].0 < pair[0].0 {
        format!("needs frequencies that ascend, but {:e} Hz follows {:e} Hz", pair[1].0, pair[0].0)
    } else {
        format!("has two rows at {:e} Hz; keep one", pair[0].0)
    })
}
