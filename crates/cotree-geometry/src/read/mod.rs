//! Geometry files.

mod geopdes;
mod gmsh;
mod text;

use std::fs::File;
use std::io::Read;
use std::path::Path;

pub use text::decode_text;

use crate::error::{Result, refuse};
use crate::limits::MAX_FILE_BYTES;
use crate::{Geometry, GeometryError};

/// Reads a GeoPDEs 2.1 or a Gmsh file, whichever its content shows it to be.
pub fn read_geometry(path: &Path, metres_per_unit: f64) -> Result<Geometry> {
    read_bytes(path)
        .and_then(|bytes| parse_geometry(&bytes, metres_per_unit))
        .map_err(|error| error.in_file(path))
}

/// [`read_geometry`] on a file's content. [`GeometryError::in_file`] adds the name to an error.
pub fn parse_geometry(bytes: &[u8], metres_per_unit: f64) -> Result<Geometry> {
    check_size(bytes.len() as u64)?;
    if !(metres_per_unit > 0.0 && metres_per_unit.is_finite()) {
        refuse!("the unit must be a positive length, not {metres_per_unit:?} m");
    }
    if gmsh::is_binary(bytes) {
        return gmsh::parse(bytes, metres_per_unit);
    }
    let text = decode_text(bytes);
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'));
    if first.is_some_and(|line| line.starts_with('$')) {
        gmsh::parse(text.as_bytes(), metres_per_unit)
    } else {
        geopdes::parse(&text, metres_per_unit)
    }
}

fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |error| GeometryError::new(format!("cannot read the file: {error}"));
    let metadata = path.metadata().map_err(unreadable)?;
    // A pipe or a device could block or never end.
    if !metadata.is_file() {
        refuse!("this is not a regular file");
    }
    check_size(metadata.len())?;
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    let mut file = File::open(path).map_err(unreadable)?.take(MAX_FILE_BYTES as u64 + 1);
    file.read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(bytes)
}

fn check_size(bytes: u64) -> Result<()> {
    if bytes > MAX_FILE_BYTES as u64 {
        refuse!("the file has {bytes} bytes, and the limit is {MAX_FILE_BYTES}");
    }
    Ok(())
}
