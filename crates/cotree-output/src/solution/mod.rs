//! `solution.h5`: the model, and each frequency's results and coefficients.
//!
//! Adding to an HDF5 file in place can ruin it, and copying it for each frequency takes quadratic
//! time. So each frequency first becomes a file of its own in `solution.parts/`, and `solution.h5`
//! holds only links to those. When all are there, they are copied into one file, once.

mod canonical;
mod coefficients;
mod model;
mod record;
mod saved;
mod setup;
mod snapshots;
mod splines;
mod store;

use std::path::{Path, PathBuf};

use hdf5_metno::{File, Group};

pub(crate) use model::StoredModel;
pub(crate) use record::Record;
pub use saved::SavedRun;
pub use snapshots::MeshLevel;
pub(crate) use snapshots::Snapshots;
pub(crate) use store::Store;

use crate::error::{AtPath, Result};
use crate::files::{names_in, number_in};
use crate::hdf5::{self, Format};

pub(crate) const FILE_NAME: &str = "solution.h5";
pub(crate) const PARTS_FOLDER: &str = "solution.parts";
const MODEL_PART: &str = "model.h5";
const FORMAT: Format = Format { name: "cotree solution", version: 1 };

fn group_name(index: usize) -> String {
    format!("frequencies/{index:04}")
}

/// Relative to the results folder.
fn part_name(index: usize) -> String {
    format!("{PARTS_FOLDER}/{index:04}.h5")
}

/// The indices of the frequencies that have a part in the results folder.
fn parts_in(folder: &Path) -> Result<Vec<usize>> {
    let names = names_in(&folder.join(PARTS_FOLDER))?;
    Ok(names.iter().filter_map(|name| number_in(name, "", ".h5")).collect())
}

/// Whether the results folder has a part or a snapshot, which a new run would lose.
pub(crate) fn holds_solves(folder: &Path) -> Result<bool> {
    Ok(!parts_in(folder)?.is_empty() || Snapshots::of(folder).any()?)
}

/// A `complete` file holds the model and all frequencies by itself.
fn write_header(root: &Group, complete: bool) -> hdf5_metno::Result<()> {
    FORMAT.mark(root)?;
    hdf5::put_attribute(root, "complete", &u8::from(complete))?;
    root.create_group("frequencies").map(drop)
}

/// Opens a solution file or a part on this rank alone, and tells whether it is complete.
fn open(path: &Path) -> Result<(File, bool)> {
    let file = FORMAT.open(path)?;
    let complete = hdf5::get_attribute::<u8>(&file, "complete");
    Ok((file, complete.map_err(|error| FORMAT.refusal(path, error))? != 0))
}

/// Whether the results folder has a solution file of ours that is not complete.
pub(crate) fn is_unfinished(folder: &Path) -> bool {
    matches!(open(&folder.join(FILE_NAME)), Ok((_, false)))
}

/// Where a run's frequencies are: in its complete file, or in the parts beside it.
#[derive(Debug, Clone)]
struct Source {
    file: PathBuf,
    complete: bool,
}

impl Source {
    fn folder(&self) -> &Path {
        self.file.parent().expect("a file has a parent")
    }

    fn path(&self, index: usize) -> PathBuf {
        if self.complete { self.file.clone() } else { self.folder().join(part_name(index)) }
    }

    /// Calls `read` on this rank alone, with the group of one frequency.
    fn read<T>(
        &self,
        index: usize,
        read: impl FnOnce(&Group) -> hdf5_metno::Result<T>,
    ) -> Result<T> {
        let path = self.path(index);
        let (file, _) = open(&path)?;
        file.group(&group_name(index)).and_then(|group| read(&group)).reading(&path)
    }
}
