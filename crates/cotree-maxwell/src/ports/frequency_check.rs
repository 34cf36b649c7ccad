//! Refuses a frequency at which a port would have an infinite voltage or current, or no way back for it.

use cotree_linalg::C64;

use crate::model::checked::Model;
use crate::model::circuit::cancels;
use crate::model::ports::{Feed, ModelPort};
use crate::problem::input_error::{InputError, Subject};

impl Model {
    /// Refuses a frequency at which the drives have no finite answer, which only 0 Hz can be. A model
    /// whose terminals have no return path has an answer at 0 Hz alone, and one with an open wall at
    /// the frequencies that the wall was made for.
    pub fn check_frequency(&self, hertz: f64) -> Result<(), InputError> {
        if !(hertz.is_finite() && hertz >= 0.0) {
            let message =
                format!("a frequency must be finite and not negative, but one is {hertz}");
            return Err(InputError::new(Subject::Model, message));
        }
        if let Some(fault) = self.outside.as_ref().and_then(|outside| outside.fault(hertz)) {
            return Err(InputError::new(Subject::Walls, fault));
        }
        self.problem().check_laws(&[hertz])?;
        let mut ports = self.ports().zip(&self.circuit.is_open);
        let has_current =
            hertz > 0.0 || ports.any(|(port, open)| matches!(port.feed, Feed::Terminal) && !open);
        if let Some(error) = self.boundary.missing_return.as_ref().filter(|_| has_current) {
            return Err(error.clone());
        }
        if hertz > 0.0 {
            return Ok(());
        }
        let cuts = self.circuit.current_cuts.iter().filter(|cut| !cancels(cut, &self.ports));
        let mut charging = cuts.flatten().map(|&(port, _)| &self.ports[port]);
        if let Some(port) = charging.find(|port| port.given() != C64::ZERO) {
            let ends =
                if matches!(port.feed, Feed::Terminal) { "it to ground" } else { "its ends" };
            let message = format!(
                "{} is driven by a current, but no conductor joins {ends}, so its voltage is infinite at \
                 0 Hz; drive it by a voltage, or leave out 0 Hz",
                port.title()
            );
            return Err(InputError::new(port.subject, message));
        }
        let is_short = |port: &&ModelPort| {
            let Feed::Winding(winding) = port.feed else { return false };
            let winding = &self.problem().windings[winding];
            winding.resistance == 0.0 && winding.wire.is_none()
        };
        let mut shorts = self.ports().filter(is_short);
        shorts
            .find(|port| !port.has_given_current() && port.given() != C64::ZERO)
            .map_or(Ok(()), |port| Err(infinite_current(port)))
    }
}

/// The error for a voltage across no resistance at 0 Hz.
pub(crate) fn infinite_current(port: &ModelPort) -> InputError {
    let message = format!(
        "{} has a voltage but no resistance, so its current is infinite at 0 Hz; give it a resistance, or \
         drive it by a current",
        port.title()
    );
    InputError::new(port.subject, message)
}
