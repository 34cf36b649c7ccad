//! `solution.h5`: the model, and each frequency's results and coefficients.
//!
//! Adding to an HDF5 file in place can ruin it, and copying it for each frequency takes quadratic
//! time. So each frequency first becomes a file of its own in `solution.parts/`, and `solution.h5`
//! holds only links to those. When all are there, they are copied into one file, once.

mod canonical;
mod model;
mod record;
mod saved;
mod setup;
mod splines;
mod store;

use std::path::{Path, PathBuf};

use cotree_maxwell::{Basis, C64};
use hdf5_metno::{File, Group};

pub(crate) use model::StoredModel;
pub(crate) use record::Record;
pub use saved::SavedRun;
pub(crate) use store::Store;

use crate::error::{AtPath, OutputError, Result};
use crate::files::{names_in, number_in};
use crate::hdf5;

pub(crate) const FILE_NAME: &str = "solution.h5";
pub(crate) const PARTS_FOLDER: &str = "solution.parts";
const MODEL_PART: &str = "model.h5";
const FORMAT: &str = "cotree solution";
const FORMAT_VERSION: u32 = 1;
const COEFFICIENTS: [(&str, Basis); 3] =
    [("phi", Basis::Nodal), ("grad_phi", Basis::Edge), ("a", Basis::Edge)];

fn group_name(index: usize) -> String {
    format!("frequencies/{index:04}")
}

/// Relative to the results folder.
fn part_name(index: usize) -> String {
    format!("{PARTS_FOLDER}/{index:04}.h5")
}

/// The indices of the frequencies that have a part in the results folder.
pub(crate) fn parts_in(folder: &Path) -> Result<Vec<usize>> {
    let names = names_in(&folder.join(PARTS_FOLDER))?;
    Ok(names.iter().filter_map(|name| number_in(name, "", ".h5")).collect())
}

/// Marks a file as ours. A `complete` one holds the model and all frequencies by itself.
fn write_header(root: &Group, complete: bool) -> hdf5_metno::Result<()> {
    hdf5::put_attribute(root, "format", &hdf5::text(FORMAT))?;
    hdf5::put_attribute(root, "format_version", &FORMAT_VERSION)?;
    hdf5::put_attribute(root, "cotree_version", &hdf5::text(env!("CARGO_PKG_VERSION")))?;
    hdf5::put_attribute(root, "complete", &u8::from(complete))?;
    root.create_group("frequencies").map(drop)
}

/// Opens one of our files on this rank alone, and tells whether it is complete.
fn open(path: &Path) -> Result<(File, bool)> {
    let invalid = |why: String| OutputError::Invalid(format!("{}: {why}", path.display()));
    // The system names the cause more plainly than HDF5 does.
    std::fs::File::open(path).map_err(|error| invalid(error.to_string()))?;
    let header = File::open(path).and_then(|file| {
        let version: u32 = file.attr("format_version")?.read_scalar()?;
        let complete: u8 = file.attr("complete")?.read_scalar()?;
        Ok((file, version, complete))
    });
    match header {
        Ok((file, FORMAT_VERSION, complete)) => Ok((file, complete != 0)),
        Ok((_, version, _)) => Err(invalid(format!(
            "it has format version {version}, and this cotree reads version {FORMAT_VERSION}"
        ))),
        Err(error) => Err(invalid(format!("not a {FORMAT} file, or a damaged one ({error})"))),
    }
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

/// These rows of a coefficient vector, which must have `total` in all.
fn read_rows(
    group: &Group,
    name: &str,
    total: usize,
    rows: std::ops::Range<usize>,
) -> hdf5_metno::Result<Vec<C64>> {
    let dataset = group.dataset(name)?;
    if dataset.shape() != [total] {
        return Err(format!("{name} has {} entries, and the mesh {total}", dataset.size()).into());
    }
    if rows.is_empty() {
        return Ok(Vec::new());
    }
    Ok(dataset.read_slice_1d(rows)?.into_raw_vec_and_offset().0)
}
