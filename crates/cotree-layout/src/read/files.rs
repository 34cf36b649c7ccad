//! Files, their text, and zip archives of them.

use std::borrow::Cow;
use std::io::Read;

use flate2::bufread::DeflateDecoder;
use rawzip::{CompressionMethod, ZipArchive};

use crate::error::{Error, Result};
use crate::limits::{MAX_BYTES, MAX_FILES};

/// A file that has been read into memory.
#[derive(Clone, Debug)]
pub struct File {
    /// Its name, after those of any folders inside the layout's own, with `/` between them.
    pub name: String,
    /// Its content.
    pub bytes: Vec<u8>,
}

impl File {
    /// Whether it starts with GDSII's header record.
    pub fn is_gds(&self) -> bool {
        self.bytes.starts_with(&[0, 6, 0, 2])
    }

    /// Its text. A byte order mark says how it is encoded. Without one it is UTF-8, or else Latin-1.
    pub(super) fn text(&self) -> Cow<'_, str> {
        let is_utf8 = std::str::from_utf8(&self.bytes).is_ok();
        (if is_utf8 { encoding_rs::UTF_8 } else { encoding_rs::WINDOWS_1252 }).decode(&self.bytes).0
    }

    pub(super) fn is_called(&self, name: &str) -> bool {
        is_called(&self.name, name)
    }

    pub(super) fn base_name(&self) -> &str {
        self.name.rsplit('/').next().unwrap_or_default()
    }
}

/// Whether a user means a file by this name, which may leave off its folders.
pub(super) fn is_called(path: &str, name: &str) -> bool {
    let [path, name] =
        [path, name].map(|text| format!("/{}", text.replace('\\', "/").to_lowercase()));
    path.ends_with(&name)
}

/// The files in a zip archive if that is all there is, and else the files themselves. Hidden files
/// are left out, and the rest is sorted by name.
pub(super) fn unpacked(files: Vec<File>) -> Result<Vec<File>> {
    let mut files = match &files[..] {
        [archive] if archive.bytes.starts_with(b"PK") => {
            unzip(&archive.bytes).map_err(|error| error.within(&archive.name))?
        }
        _ => files,
    };
    files.retain(|file| !file.base_name().starts_with('.'));
    files.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(files)
}

fn unzip(bytes: &[u8]) -> Result<Vec<File>> {
    let broken = |cause: &dyn std::fmt::Display| Error::new(format!("cannot unpack it: {cause}"));
    let archive = ZipArchive::from_slice(bytes).map_err(|cause| broken(&cause))?;
    let (mut files, mut room) = (Vec::new(), MAX_BYTES as u64);
    for header in archive.entries() {
        let header = header.map_err(|cause| broken(&cause))?;
        if header.is_dir() {
            continue;
        } else if files.len() == MAX_FILES {
            return Err(Error::new(format!("it has more files than the limit of {MAX_FILES}")));
        }
        let size = header.uncompressed_size_hint();
        room = room.checked_sub(size).ok_or_else(|| {
            Error::new(format!("it unpacks to more than the limit of {} MB", MAX_BYTES >> 20))
        })?;
        let entry = archive.get_entry(header.wayfinder()).map_err(|cause| broken(&cause))?;
        let content: Box<dyn Read> = match header.compression_method() {
            CompressionMethod::STORE => Box::new(entry.data()),
            CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(entry.data())),
            other => {
                return Err(broken(&format_args!("it is compressed by {other}, not by Deflate")));
            }
        };
        // Reading stops just past the stated size, and the check of the size then fails.
        let mut bytes = Vec::new();
        (entry.verifying_reader(content.take(size + 1)).read_to_end(&mut bytes))
            .map_err(|cause| broken(&cause))?;
        let name = String::from_utf8_lossy(header.file_path().as_ref()).replace('\\', "/");
        files.push(File { name, bytes });
    }
    Ok(files)
}
