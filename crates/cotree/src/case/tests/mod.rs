mod faults;
mod forms;
mod fuzz;
mod meshes;
mod parameters;

use std::path::Path;

use super::text::files::Readers;
use super::{Case, CaseError, DefaultElements};

/// The folder in which the tests' cases find their Gmsh files.
const MESHES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../cotree-geometry/tests/data");

/// A wire in air. The tests count on its line numbers.
const WIRE: &str = r#"[geometry]
unit = "mm"
[[geometry.box]]
region = "air"
min = [0, 0, 0]
max = [10, 3, 3]
[[geometry.box]]
region = "copper"
min = [0, 1, 1]
max = [10, 2, 2]
[mesh]
degree = 2
subdivisions = 2
[[material]]
regions = ["air"]
[[material]]
regions = ["copper"]
conductivity = 5.8e7
[[terminal]]
name = "in"
on = ["xmax"]
region = "copper"
voltage = 1.0
[[terminal]]
name = "out"
on = ["xmin"]
ground = true
[solve]
frequencies = [0, 50]
"#;

fn load(bytes: impl AsRef<[u8]>, overrides: &[&str]) -> Result<Case, CaseError> {
    let overrides: Vec<String> = overrides.iter().map(|&setting| setting.to_owned()).collect();
    let read = |path: &Path| match path.to_str() {
        Some("flat/square.txt") => Ok(b"# nurbs mesh v.2.1\n2 2 1 0 0\n".to_vec()),
        _ => std::fs::read(Path::new(MESHES).join(path))
            .map_err(|_| format!("cannot read {}", path.display())),
    };
    let readers = Readers { comm: None, read: &read };
    Case::from_bytes(
        Path::new("wire.toml"),
        bytes.as_ref(),
        &overrides,
        readers,
        DefaultElements::Native,
    )
}

/// [`WIRE`] with the first `old` replaced.
fn edited(old: &str, new: &str) -> String {
    assert!(WIRE.contains(old), "the case has no {old}");
    WIRE.replacen(old, new, 1)
}

fn refusal(bytes: impl AsRef<[u8]>, overrides: &[&str]) -> String {
    load(bytes, overrides).err().expect("the case is refused").to_string()
}
