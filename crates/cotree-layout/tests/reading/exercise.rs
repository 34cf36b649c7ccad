//! What must hold for any bytes. The fuzzer in `tests/fuzz` uses this too.

use cotree_layout::{AIR, Conductors, File, Layout, Options};

/// Beyond this many shapes, clipping would take most of the time, and find nothing new.
const MOST_SHAPES: usize = 300;
const PAD: &str = "%FSLAX33Y33*%%MOMM*%%ADD10C,90*%D10*X0Y0D03*M02*";

/// Reads the bytes as each kind of file. What is accepted has finite conductors and a picture.
pub(crate) fn exercise(bytes: &[u8]) {
    let file = |name: &str, bytes: &[u8]| File { name: name.to_owned(), bytes: bytes.to_vec() };
    let mut options = Options::default();
    let mut files = vec![file("a.gtl", bytes)];
    if bytes.starts_with(b"<") {
        options.stackup = files.pop();
    } else if files[0].is_gds() {
        options.stackup = Some(file("a.xml", include_bytes!("../data/process.xml")));
    } else if bytes.starts_with(b"M48") || bytes.starts_with(b"{") {
        files = vec![
            file("a.gtl", PAD.as_bytes()),
            file(if bytes[0] == b'{' { "a.gbrjob" } else { "a.drl" }, bytes),
        ];
    } else if bytes.starts_with(b"%") {
        files = vec![file("a.gtl", PAD.as_bytes()), file("a.gko", bytes)];
    }
    let Ok(layout) = Layout::read(files, &options) else { return };
    assert!(layout.layers.iter().all(|layer| layer.z[0] < layer.z[1]));
    if layout.shapes.len() + layout.vias.len() <= MOST_SHAPES {
        let conductors = Conductors::of(&layout, &|region| region != AIR && region != "FR4");
        assert!(conductors.list.iter().all(|conductor| conductor.volume.is_finite()));
        layout.svg(&conductors, ("mm", 1e-3));
    }
}
