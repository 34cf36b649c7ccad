//! Reads a layout's file, or the files of its folder.

use std::path::{Path, PathBuf};

use cotree_layout::File;
use cotree_layout::limits::{MAX_BYTES, MAX_FILES};

use crate::case::error::{Fault, Key};
use crate::case::text::files::Readers;

/// Editors put Gerber and drill files in folders side by side. Looking deeper finds old copies.
const FOLDER_DEPTH: usize = 2;

type Reader<'a> = &'a dyn Fn(&Path) -> Result<Vec<u8>, String>;

/// Collective. The first rank reads the files, and all get them.
pub(super) fn read(
    name: &str,
    key: &Key,
    case_path: &Path,
    readers: Readers<'_>,
) -> Result<Vec<File>, Fault> {
    let beside = |name: &str| case_path.parent().unwrap_or(Path::new("")).join(name);
    let first = readers.on_first(|| {
        // A case from Windows has backslashes between folders.
        let path =
            if beside(name).exists() { beside(name) } else { beside(&name.replace('\\', "/")) };
        gather(&path, readers.read).map_err(|error| {
            key.fault(format!("{error}; the path starts from the case file's folder"))
        })
    })?;
    let mut files = first.unwrap_or_default();
    let count = readers.broadcast(files.len().to_le_bytes().to_vec());
    let count = usize::from_le_bytes(count.try_into().expect("ranks run the same program"));
    files.resize(count, File { name: String::new(), bytes: Vec::new() });
    let shared = |File { name, bytes }| File {
        name: String::from_utf8_lossy(&readers.broadcast(name.into_bytes())).into_owned(),
        bytes: readers.broadcast(bytes),
    };
    Ok(files.into_iter().map(shared).collect())
}

/// A file, or the files in a folder and in the folders directly inside it.
pub(crate) fn gather(path: &Path, read: Reader<'_>) -> Result<Vec<File>, String> {
    let mut paths = Vec::new();
    if path.is_dir() {
        list(path, "", FOLDER_DEPTH, &mut paths)?;
    } else {
        paths.push((
            path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            path.to_owned(),
        ));
    }
    let size: u64 =
        paths.iter().filter_map(|(_, path)| path.metadata().ok()).map(|data| data.len()).sum();
    if size > MAX_BYTES as u64 {
        return Err(format!(
            "{} is larger than the limit of {} MB",
            path.display(),
            MAX_BYTES >> 20
        ));
    } else if paths.is_empty() {
        return Err(format!("there are no files in {}", path.display()));
    }
    paths.into_iter().map(|(name, path)| Ok(File { name, bytes: read(&path)? })).collect()
}

fn list(
    folder: &Path,
    prefix: &str,
    depth: usize,
    paths: &mut Vec<(String, PathBuf)>,
) -> Result<(), String> {
    let unreadable = |cause| format!("cannot read {}: {cause}", folder.display());
    for entry in folder.read_dir().map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
        // A folder of results may lie beside the Gerber files, and can be very large.
        if name.starts_with('.') || path.join("solution.h5").exists() {
            continue;
        } else if path.is_dir() && depth > 1 {
            list(&path, &format!("{prefix}{name}/"), depth - 1, paths)?;
        } else if !path.is_dir() {
            paths.push((format!("{prefix}{name}"), path));
        }
        if paths.len() > MAX_FILES {
            return Err(format!(
                "{} has more files than the limit of {MAX_FILES}",
                folder.display()
            ));
        }
    }
    Ok(())
}
