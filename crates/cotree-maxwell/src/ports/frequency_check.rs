//! Refuses a frequency at which a port would have an infinite voltage or current.

use cotree_linalg::C64;

use crate::model::checked::Model;
use crate::ports::modes::PortModes;
use crate::problem::input_error::{InputError, Subject};

impl Model {
    /// Refuses a frequency at which the drives have no finite answer. Only 0 Hz can be one.
    pub fn check_frequency(&self, hertz: f64) -> Result<(), InputError> {
        if !(hertz.is_finite() && hertz >= 0.0) {
            let message =
                format!("a frequency must be finite and not negative, but one is {hertz}");
            return Err(InputError::new(Subject::Model, message));
        }
        self.problem().check_laws(&[hertz])?;
        if hertz > 0.0 {
            return Ok(());
        }
        let basis = PortModes::at(self, hertz);
        let drives = basis.drives();
        let impossible = self.ports().enumerate().find(|&(port, (subject, _, drive))| {
            let is_winding = matches!(subject, Subject::Winding(_));
            basis.is_singular(port) && drive.is_current() != is_winding && drives[port] != C64::ZERO
        });
        let Some((_, (subject, name, _))) = impossible else { return Ok(()) };
        let message = match subject {
            Subject::Winding(_) => format!(
                "winding \"{name}\" has a voltage but no resistance, so its current is infinite at 0 Hz; \
                 give it a resistance, or drive it by a current"
            ),
            _ => format!(
                "terminal \"{name}\" is driven by a current, but no conductor joins it to ground, so \
                 its voltage is infinite at 0 Hz; drive it by a voltage, or leave out 0 Hz"
            ),
        };
        Err(InputError::new(subject, message))
    }
}
