//! The port matrices at one frequency.

use std::f64::consts::TAU;

use super::matrices::Complex;
use crate::{C64, FEWEST_SAMPLES, FitError};

/// The angular frequency that stands for 0 Hz. Far below any pole, it lets the limits of L and C
/// be imaginary parts like those of any other sample.
const VANISHING_OMEGA: f64 = 1e-24;

/// Z and Y between the ports, at one frequency.
#[derive(Debug, Clone)]
pub struct Sample {
    pub(crate) hertz: f64,
    pub(crate) omega: f64,
    /// An entry is NaN where it has no finite value.
    pub(crate) z: Complex,
    pub(crate) y: Complex,
}

impl Sample {
    /// Takes R and L of Z = R + iωL, and G and C of Y = G + iωC, as symmetric matrices. An entry is
    /// `None` where it has no finite value. At 0 Hz, L and C are the limits.
    pub fn new(
        hertz: f64,
        impedance: [&[Vec<Option<f64>>]; 2],
        admittance: [&[Vec<Option<f64>>]; 2],
    ) -> Self {
        let omega = if hertz == 0.0 { VANISHING_OMEGA } else { TAU * hertz };
        let matrix = |[real, slope]: [&[Vec<Option<f64>>]; 2]| {
            Complex::from_fn(real.len(), real.len(), |i, j| match (real[i][j], slope[i][j]) {
                (Some(real), Some(slope)) => C64::new(real, omega * slope),
                _ => C64::new(f64::NAN, f64::NAN),
            })
        };
        Self { hertz, omega, z: matrix(impedance), y: matrix(admittance) }
    }

    pub(crate) fn ports(&self) -> usize {
        self.z.nrows()
    }
}

/// The sample at 0 Hz, and the others ascending, with each frequency once.
pub(crate) fn sorted(samples: &[Sample]) -> Result<(Option<&Sample>, Vec<&Sample>), FitError> {
    let mut others: Vec<&Sample> = samples.iter().filter(|sample| sample.hertz > 0.0).collect();
    others.sort_by(|a, b| a.hertz.total_cmp(&b.hertz));
    others.dedup_by_key(|sample| sample.hertz);
    if others.len() < FEWEST_SAMPLES {
        return Err(FitError::TooFewSamples(others.len()));
    }
    let is_sound = |z: &Complex| {
        !z.is_empty()
            && z.iter().all(|value| value.is_finite())
            && (0..z.nrows()).all(|port| z[(port, port)] != C64::ZERO)
    };
    match others.iter().find(|sample| !is_sound(&sample.z)) {
        Some(sample) => Err(FitError::NoImpedance(sample.hertz)),
        None => Ok((samples.iter().find(|sample| sample.hertz == 0.0), others)),
    }
}
