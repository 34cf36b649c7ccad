//! One full solve of an adaptive sweep, in a form that can be stored.

use cotree_linalg::{C64, Traffic};

use crate::discrete::fields::Fields;
use crate::discrete::system::System;
use crate::outcome::results::Iterations;
use crate::solve::excitation::{Effort, Excitation};

/// All that a [`crate::AdaptiveSweep`] needs of one full solve.
pub struct Snapshot {
    /// In Hz.
    pub frequency: f64,
    /// This rank's share of the potentials of one unit excitation for each port. Their
    /// [`Fields::winding_currents`] must be stored with them.
    pub excitations: Vec<Fields>,
    /// As in [`crate::Results`].
    pub iterations: Iterations,
    /// As in [`crate::Results`].
    pub residuals: Vec<f64>,
    traffic: Traffic,
}

impl Snapshot {
    /// A snapshot from the stored parts of an earlier one.
    pub fn new(
        frequency: f64,
        excitations: Vec<Fields>,
        iterations: Iterations,
        residuals: Vec<f64>,
    ) -> Self {
        Self { frequency, excitations, iterations, residuals, traffic: Traffic::default() }
    }

    /// Collective.
    pub(crate) fn of(system: &System<'_>, excitations: Vec<Excitation>, effort: Effort) -> Self {
        let (frequency, Effort { iterations, residuals, traffic }) = (system.hertz, effort);
        let fields = |Excitation { phi, gradient, a, mut across }| {
            // Terminals and windings alone have no such voltages, and their snapshots store none.
            across.retain(|_| system.model().ports().any(|port| port.site().is_some()));
            system.discrete.discretisation.fields(frequency, phi, gradient, a, across)
        };
        let excitations = excitations.into_iter().map(fields).collect();
        Self { frequency, excitations, iterations, residuals, traffic }
    }

    pub(crate) fn into_parts(self) -> (Vec<Excitation>, Effort) {
        let Self { excitations, iterations, residuals, traffic, .. } = self;
        let ports = excitations.len();
        let excitation = |Fields { phi, grad_phi, a, amplitudes: mut across, .. }| {
            across.resize(ports, C64::ZERO);
            Excitation { phi, gradient: grad_phi, a, across }
        };
        (
            excitations.into_iter().map(excitation).collect(),
            Effort { iterations, residuals, traffic },
        )
    }
}
