//! The passes of a run that refines its mesh, and `passes.h5`, from which such a run is resumed.

use std::path::Path;

use hdf5_metno::Group;
use serde::{Deserialize, Serialize};

use crate::disk::hdf5::{self, Format};
use crate::error::{AtPath, Result, to_json};
use crate::write_atomically;

pub(crate) const FILE_NAME: &str = "passes.h5";
const FORMAT: Format = Format { name: "cotree passes", newest: 1 };

/// The solves on one mesh.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Pass {
    /// The mesh's edge functions.
    pub unknowns: u64,
    /// Its largest degree.
    pub degree: usize,
    /// The largest estimated error at the frequencies that were solved on it.
    pub estimate: f64,
    /// The time for those solves and for making the next mesh.
    pub seconds: f64,
}

/// How far a run has come toward its accuracy.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Passes {
    /// The accuracy.
    pub wanted: f64,
    /// Whether all frequencies are solved, and meet it.
    pub met: bool,
    /// If the run has ended short of it: what was reached, why, and what would help.
    pub shortfall: Option<String>,
    /// The finished passes.
    pub list: Vec<Pass>,
}

/// What `passes.h5` holds.
#[derive(Debug, Clone, Default)]
pub struct StoredPasses {
    /// The caller's state, as JSON.
    pub state: String,
    /// The steps from the starting mesh to the present one, each as bytes.
    pub steps: Vec<Vec<u8>>,
    /// Whether a pass is finished. Until then, a new run in the folder loses nothing.
    pub has_finished_one: bool,
}

impl StoredPasses {
    pub(crate) fn write(&self, folder: &Path) -> Result<()> {
        let path = folder.join(FILE_NAME);
        let image = hdf5::image(|root| {
            FORMAT.mark(root, FORMAT.newest)?;
            hdf5::put_text(root, "state", &self.state)?;
            hdf5::put_attribute(root, "has_finished_one", &u8::from(self.has_finished_one))?;
            let lengths: Vec<usize> = self.steps.iter().map(Vec::len).collect();
            hdf5::put_text(root, "lengths", &to_json(&lengths))?;
            hdf5::put_list(root, "steps", &self.steps.concat())
        });
        write_atomically(&path, &image.writing(&path)?)
    }

    pub(crate) fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE_NAME);
        let read = |root: &Group| -> hdf5_metno::Result<Self> {
            let bytes: Vec<u8> = hdf5::get(root, "steps")?;
            let (mut rest, lengths) = (&bytes[..], hdf5::get_json::<Vec<usize>>(root, "lengths")?);
            let steps = lengths.into_iter().map(|length| Some(rest.split_off(..length)?.to_vec()));
            let steps = steps.collect::<Option<_>>().ok_or("its steps are cut short")?;
            let has_finished_one = hdf5::get_attribute::<u8>(root, "has_finished_one")? != 0;
            Ok(Self { state: hdf5::get_text(root, "state")?, steps, has_finished_one })
        };
        let file = FORMAT.open(&path)?;
        read(&file).map_err(|error| FORMAT.refusal(&path, error))
    }
}
