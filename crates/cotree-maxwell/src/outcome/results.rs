//! What a solve returns.

use cotree_linalg::{C64, Traffic};
use serde::{Deserialize, Serialize};

use crate::discrete::fields::Fields;
use crate::outcome::estimate::{ErrorEstimate, Indicators};
use crate::ports::network::Network;

/// The answer at one frequency.
#[non_exhaustive]
pub struct Solution {
    /// The numbers, the same on all ranks.
    pub results: Results,
    /// This rank's share of the potentials, with all ports driven as the problem says.
    pub fields: Fields,
    /// Where the error arises in this rank's tiles. Only a full solve with an error estimate has them.
    pub indicators: Option<Indicators>,
}

/// The numbers of a solve. All are finite.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Results {
    /// In Hz.
    pub frequency: f64,
    /// The largest counts over the ports.
    pub iterations: Iterations,
    /// Step 2's relative residual after each iteration, for the port that took most.
    pub residuals: Vec<f64>,
    /// The divergence of κA, relative to the fluxes that it sums.
    pub gauge_residual: f64,
    /// The matrices between the ports.
    pub network: Network,
    /// How far off R, L and C may be. None with no ports, or if the settings ask for no estimate.
    #[serde(default)]
    pub error_estimate: Option<ErrorEstimate>,
    /// All terminals, grounds too, then the windings, then the other ports.
    pub terminals: Vec<PortState>,
    /// By region.
    pub regions: Vec<Power>,
    /// For each magnetic region.
    #[serde(default)]
    pub cores: Vec<CoreState>,
    /// For each winding.
    #[serde(default)]
    pub windings: Vec<WindingState>,
    /// For each lumped part.
    #[serde(default)]
    pub lumped: Vec<LumpedState>,
    /// For each of the problem's surfaces. Perfect conductors have zeros.
    #[serde(default)]
    pub surfaces: Vec<Power>,
    /// The sum of the regions, the lumped parts and the surfaces, with the loss in the windings.
    pub total: Power,
    /// The power that leaves through an open wall, in W; none in a closed model. It is no part of the
    /// total's loss, but the energy that is stored beyond the wall is part of the total's energies.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub radiated: Option<f64>,
    /// Against the problem's exact solution.
    pub errors: Errors,
    /// What this rank sent during step 2's iterations.
    #[serde(skip)]
    pub step_traffic: Traffic,
}

/// Iteration counts. The direct solver counts its solves, and a reduced model makes none.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Iterations {
    /// Of step 1.
    pub eqs: usize,
    /// Of step 2.
    pub maxwell: usize,
}

/// A terminal or winding, with all ports driven as the problem says.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PortState {
    /// Its name.
    pub name: String,
    /// Against ground.
    pub voltage: C64,
    /// Into the model.
    pub current: C64,
}

/// A lumped part, with all ports driven as the problem says.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LumpedState {
    /// Its name.
    pub name: String,
    /// The fall of the voltage along its direction.
    pub voltage: C64,
    /// The current along its direction.
    pub current: C64,
    /// What it loses and stores.
    pub power: Power,
}

/// A winding's wire and its losses in W, with all ports driven as the problem says.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WindingState {
    /// Its name.
    pub name: String,
    /// The length of all its turns inside the model.
    pub wire_length: f64,
    /// Its resistance at 0 Hz.
    pub dc_resistance: f64,
    /// The loss of its current in that resistance.
    pub dc_loss: f64,
    /// What the strands' own currents add to that, by crowding to their surfaces.
    pub skin_loss: f64,
    /// The loss of the eddy currents that the field of all currents drives in its strands.
    pub proximity_loss: f64,
}

/// A magnetic region, with all ports driven as the problem says.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CoreState {
    /// The region.
    pub region: usize,
    /// The largest |B| anywhere in it and at any time, in T. At a sharp inner corner it grows as the
    /// mesh is refined.
    pub peak_flux_density: f64,
    /// The share of its volume that is above its saturation, if it has one.
    pub saturated_share: Option<f64>,
    /// By Steinmetz's law, in W, if it has one. It is part of neither R nor the total loss.
    pub core_loss: Option<f64>,
}

/// Time averages; at 0 Hz the DC values.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Power {
    /// Ohmic, dielectric and magnetic loss, in W.
    pub loss: f64,
    /// In J.
    pub electric_energy: f64,
    /// In J.
    pub magnetic_energy: f64,
}

/// Absolute errors. They are integrated with p + 1 Gauss points along each direction of an element,
/// or p + 2 on native cells.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Errors {
    /// Of A in H(curl).
    pub a_hcurl: Option<f64>,
    /// Of A in L².
    pub a_l2: Option<f64>,
    /// Of B in L².
    pub curl_a_l2: Option<f64>,
    /// Of φ in H¹.
    pub phi_h1: Option<f64>,
}
