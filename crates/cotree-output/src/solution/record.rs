//! Everything that is stored about one frequency, except its coefficients.

use cotree_maxwell::{C64, ErrorEstimate, Network, Results};
use hdf5_metno::{Group, Result};
use serde::{Deserialize, Serialize};

use crate::disk::hdf5;
use crate::error::to_json;
use crate::estimated::Entries;
use crate::fields::probes::VALUES_A_POINT;
use crate::network::Matrix;
use crate::picture::Slice;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Record {
    pub results: Results,
    pub warnings: Vec<String>,
    /// The change on a finer mesh, if one was solved.
    pub estimate: Option<ErrorEstimate>,
    pub seconds: f64,
    pub interpolated: bool,
    pub has_coefficients: bool,
    #[serde(skip)]
    pub winding_currents: Vec<C64>,
    /// The probes' readings, as `[point][value]`.
    #[serde(skip)]
    pub probes: Vec<C64>,
    #[serde(skip)]
    pub slices: Vec<Slice>,
}

impl Record {
    /// A record with the numbers alone.
    pub(crate) fn bare(results: Results, seconds: f64) -> Self {
        let (warnings, estimate, interpolated, has_coefficients) = Default::default();
        let (winding_currents, probes, slices) = Default::default();
        Self {
            results,
            warnings,
            estimate,
            seconds,
            interpolated,
            has_coefficients,
            winding_currents,
            probes,
            slices,
        }
    }

    /// The estimate that is shown: the change on a finer mesh, or else the solver's own.
    pub(crate) fn errors(&self) -> Option<ErrorEstimate> {
        self.estimate.or(self.results.error_estimate)
    }

    pub(crate) fn entries(&self) -> Entries<'_> {
        Entries::new(&self.results, self.errors())
    }

    pub(crate) fn write(&self, group: &Group) -> Result<()> {
        hdf5::put_attribute(group, "frequency_hz", &self.results.frequency)?;
        hdf5::put_text(group, "record", &to_json(self))?;
        hdf5::put_text(group, "slices", &to_json(&self.slices))?;
        hdf5::put_list(group, "winding_currents", &self.winding_currents)?;
        hdf5::put(
            group,
            "probes",
            &[self.probes.len() / VALUES_A_POINT, VALUES_A_POINT],
            &self.probes,
        )?;
        write_network(group, &self.results.network)
    }

    pub(crate) fn read(group: &Group) -> Result<Self> {
        Ok(Self {
            winding_currents: hdf5::get(group, "winding_currents")?,
            probes: hdf5::get(group, "probes")?,
            slices: hdf5::get_json(group, "slices")?,
            ..hdf5::get_json(group, "record")?
        })
    }
}

/// Writes the port matrices as plain arrays for other programs. Cotree itself reads them from the
/// record's JSON text.
fn write_network(group: &Group, network: &Network) -> Result<()> {
    let shape = [network.resistance.len(); 2];
    let real = |matrix: &Matrix| -> Vec<f64> {
        matrix.iter().flatten().map(|value| value.unwrap_or(f64::NAN)).collect()
    };
    let complex = |re: &Matrix, im: &Matrix| -> Vec<C64> {
        real(re).into_iter().zip(real(im)).map(|(re, im)| C64::new(re, im)).collect()
    };
    hdf5::put(group, "impedance", &shape, &complex(&network.resistance, &network.reactance))?;
    hdf5::put(group, "admittance", &shape, &complex(&network.conductance, &network.susceptance))?;
    hdf5::put(group, "inductance", &shape, &real(&network.inductance))?;
    hdf5::put(group, "capacitance", &shape, &real(&network.capacitance))
}
