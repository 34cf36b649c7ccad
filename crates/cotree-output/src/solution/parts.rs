//! The names and headers of the solution file and of its parts, and where to find a frequency.

use std::path::{Path, PathBuf};

use hdf5_metno::{File, Group};

use crate::disk::files::{names_in, number_in};
use crate::disk::hdf5::{self, Format};
use crate::error::{AtPath, Result};

pub(crate) const FILE_NAME: &str = "solution.h5";
pub(crate) const PARTS_FOLDER: &str = "solution.parts";
pub(super) const MODEL_PART: &str = "model.h5";
const FORMAT: Format = Format { name: "cotree solution", newest: 3 };

pub(super) fn group_name(index: usize) -> String {
    format!("frequencies/{index:04}")
}

/// The path of a frequency's part, relative to the results folder.
pub(super) fn part_name(index: usize) -> String {
    format!("{PARTS_FOLDER}/{index:04}.h5")
}

/// The indices of the frequencies that have a part in the results folder.
pub(super) fn parts_in(folder: &Path) -> Result<Vec<usize>> {
    let names = names_in(&folder.join(PARTS_FOLDER))?;
    Ok(names.iter().filter_map(|name| number_in(name, "", ".h5")).collect())
}

/// Marks a solution file or a part. A file is `complete` if it holds the model and all frequencies
/// itself, with no links to parts.
pub(super) fn write_header(root: &Group, version: u32, complete: bool) -> hdf5_metno::Result<()> {
    FORMAT.mark(root, version)?;
    hdf5::put_attribute(root, "complete", &u8::from(complete))?;
    root.create_group("frequencies").map(drop)
}

/// Opens a solution file or a part on this rank alone, and tells whether it is complete.
pub(super) fn open(path: &Path) -> Result<(File, bool)> {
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
pub(super) struct Source {
    pub file: PathBuf,
    pub complete: bool,
}

impl Source {
    pub(super) fn folder(&self) -> &Path {
        self.file.parent().expect("a file has a parent")
    }

    /// The file that holds the group `model`.
    pub(super) fn model_path(&self) -> PathBuf {
        match self.complete {
            true => self.file.clone(),
            false => self.folder().join(PARTS_FOLDER).join(MODEL_PART),
        }
    }

    pub(super) fn path(&self, index: usize) -> PathBuf {
        if self.complete { self.file.clone() } else { self.folder().join(part_name(index)) }
    }

    /// Calls `read` on this rank alone, with the group of one frequency.
    pub(super) fn read<T>(
        &self,
        index: usize,
        read: impl FnOnce(&Group) -> hdf5_metno::Result<T>,
    ) -> Result<T> {
        let path = self.path(index);
        let (file, _) = open(&path)?;
        file.group(&group_name(index)).and_then(|group| read(&group)).reading(&path)
    }
}
