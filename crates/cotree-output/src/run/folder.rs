//! Taking hold of a results folder.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use cotree_maxwell::{Comm, Model};

use crate::digest::costs::Meter;
use crate::disk::files::{DRAFT_PREFIX, names_in, number_in};
use crate::disk::hdf5::SharedFile;
use crate::error::{AtPath, OutputError, Result, on_root};
use crate::fields::{names, vtk};
use crate::passes::{self, StoredPasses};
use crate::solution::{self, PARTS_FOLDER, Store, StoredModel};
use crate::{Plan, SavedRun, Start, digest};

const LOCK_NAME: &str = ".lock";

/// A results folder that exists, can be written, and is locked until this is dropped.
pub struct Folder {
    pub(crate) world: Comm,
    pub(crate) path: PathBuf,
    pub(crate) meter: Meter,
    /// Rank 0 holds it. The system lets go of it however the process ends.
    _lock: Option<File>,
    warning: Option<String>,
}

impl Folder {
    /// Collective. Creates and locks the folder, and tries whether all ranks can write into it.
    /// Call it before any heavy work.
    pub fn claim(world: &Comm, path: &Path) -> Result<Self> {
        let (lock, warning) = on_root(world, || lock(path))?.unzip();
        SharedFile::rehearse(world, path)?;
        let (path, meter) = (path.to_owned(), Meter::start());
        Ok(Self { world: world.clone(), path, meter, _lock: lock, warning: warning.flatten() })
    }

    /// On rank 0, why the folder could not be locked, if it could not.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    /// Collective. The run that wrote here before, if it saved a frequency or a snapshot.
    pub fn earlier(&self) -> Result<Option<SavedRun>> {
        let look = || Ok(self.path.join(solution::FILE_NAME).exists() && self.holds_results()?);
        let there = on_root(&self.world, look)? == Some(true);
        self.world.any(there).then(|| SavedRun::open(&self.world, &self.path)).transpose()
    }

    /// Collective. The store of a new run, or that of the earlier one. Adds the folder's warning to
    /// the plan.
    pub(super) fn store(&mut self, model: &Model, plan: &mut Plan, start: Start) -> Result<Store> {
        plan.check()?;
        vtk::check_samples(plan.samples)?;
        plan.warnings.extend(self.warning.take());
        let (stored, mesh) = (StoredModel::new(model, plan), &model.problem().mesh);
        let earlier = if start == Start::Resume { self.earlier()? } else { None };
        let store = match earlier {
            Some(earlier) => {
                let store = earlier.resume(&self.world, &stored, mesh)?;
                on_root(&self.world, || self.remove(is_draft))?;
                store
            }
            None => {
                let store = Store::new(&self.path, stored, mesh);
                on_root(&self.world, || {
                    self.empty(start, |name| plan.passes.is_some() && name == passes::FILE_NAME)
                })?;
                store.create(&self.world)?;
                store
            }
        };
        Ok(store)
    }

    /// Collective. Removes the earlier results, or refuses if there are any and `start` keeps them.
    pub fn clear(&self, start: Start) -> Result<()> {
        on_root(&self.world, || self.empty(start, |_| false)).map(drop)
    }

    fn empty(&self, start: Start, stays: impl Fn(&str) -> bool) -> Result<()> {
        if start != Start::Overwrite && self.holds_results()? {
            return Err(OutputError::Occupied(self.path.display().to_string()));
        }
        self.remove_results(stays)
    }

    pub(super) fn remove_results(&self, stays: impl Fn(&str) -> bool) -> Result<()> {
        // First the files that tell a later run that there is something to resume.
        self.remove(|name| {
            [passes::FILE_NAME, solution::FILE_NAME].contains(&name) && !stays(name)
        })?;
        self.remove(|name| {
            (is_result(name) || is_draft(name) || name == PARTS_FOLDER) && !stays(name)
        })
    }

    /// Whether there is anything to lose. A run that saved no solve leaves nothing.
    fn holds_results(&self) -> Result<bool> {
        if solution::holds_solves(&self.path)? {
            return Ok(true);
        }
        if self.path.join(passes::FILE_NAME).exists() {
            return Ok(
                StoredPasses::read(&self.path).map_or(true, |passes| passes.has_finished_one)
            );
        }
        if self.path.join(PARTS_FOLDER).exists() && solution::is_unfinished(&self.path) {
            return Ok(false);
        }
        // A link to a field file that the user has removed does not count.
        Ok(names_in(&self.path)?
            .iter()
            .any(|name| is_result(name) && self.path.join(name).exists()))
    }

    fn remove(&self, goes: impl Fn(&str) -> bool) -> Result<()> {
        for folder in [self.path.join(PARTS_FOLDER), self.path.clone()] {
            for name in names_in(&folder)?.iter().filter(|name| goes(name)) {
                let path = folder.join(name);
                let remove =
                    if name == PARTS_FOLDER { fs::remove_dir_all } else { fs::remove_file };
                remove(&path).while_trying("remove", &path)?;
            }
        }
        Ok(())
    }
}

/// The lock, and a warning if the file system has none to give.
fn lock(folder: &Path) -> Result<(File, Option<String>)> {
    fs::create_dir_all(folder).while_trying("create the folder", folder)?;
    let mut options = File::options();
    options.write(true).create(true).truncate(false);
    let file = options.open(folder.join(LOCK_NAME)).while_trying("write to", folder)?;
    let warning = match file.try_lock() {
        Ok(()) => None,
        Err(TryLockError::WouldBlock) => {
            return Err(OutputError::Locked(folder.display().to_string()));
        }
        Err(TryLockError::Error(cause)) => Some(format!(
            "the results folder cannot be locked ({cause}), so nothing keeps a second job out of it"
        )),
    };
    Ok((file, warning))
}

fn is_draft(name: &str) -> bool {
    name.starts_with(DRAFT_PREFIX)
}

fn is_result(name: &str) -> bool {
    name == solution::FILE_NAME
        || digest::FILE_NAMES.contains(&name)
        || names::is_field_file(name)
        || number_in(name, "network.s", "p").is_some()
}
