//! Folders for when the user names none: `base`, `base-2`, `base-3` and so on.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::{fs, io};

use cotree_maxwell::Comm;

use crate::failure::{Exit, Failure};
use crate::ranks::from_root;

/// Collective. The last folder of the series if `reuse` is set, or else a new one after it.
pub(super) fn numbered(comm: &Comm, base: &Path, reuse: bool) -> Result<PathBuf, Failure> {
    let choose = || {
        let last = last_number(base);
        let path = if reuse { Ok(member(base, last.max(1))) } else { create_after(base, last) };
        let path = path.map_err(|cause| {
            format!("cannot create {}: {cause}; choose another folder with -o", base.display())
        })?;
        Ok(path.into_os_string().into_vec())
    };
    let path = from_root(comm, choose).map_err(|message| Failure::new(Exit::Other, message))?;
    Ok(OsString::from_vec(path).into())
}

fn member(base: &Path, number: u64) -> PathBuf {
    let mut path = base.as_os_str().to_owned();
    if number > 1 {
        path.push(format!("-{number}"));
    }
    path.into()
}

/// Where the unbroken series ends; 0 if it has not begun. A case named `coil-2024` is no part of
/// `coil`'s.
fn last_number(base: &Path) -> u64 {
    (1..).take_while(|&number| member(base, number).exists()).last().unwrap_or(0)
}

/// Creating a folder is atomic, so jobs that start together get one each.
fn create_after(base: &Path, last: u64) -> io::Result<PathBuf> {
    base.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut number = last;
    loop {
        number += 1;
        let path = member(base, number);
        match fs::create_dir(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            result => return result.map(|()| path),
        }
    }
}
