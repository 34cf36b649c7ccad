//! `cotree init`: the cases of `config/`, carried inside the program, or a case for a layout.

mod from_layout;

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use super::arguments::InitArguments;
use crate::failure::{Exit, Failure};
use crate::wording::{shorten, suggest, table};

/// A case file and the files that go with it, each with its name.
struct Example(&'static [(&'static str, &'static [u8])]);

// `config` in this crate is a link to the project's, which `cargo package` follows.
macro_rules! example {
    ($($file:literal),+) => {
        Example(&[$(($file, include_bytes!(concat!("../../../config/", $file)))),+])
    };
}

const EXAMPLES: &[Example] = &[
    example!("copper_bar.toml"),
    example!("round_wire.toml"),
    example!("coax.toml"),
    example!("capacitor.toml"),
    example!("tuned_loop.toml"),
    example!("microstrip.toml"),
    example!("planar_coil.toml"),
    example!("accurate_coil.toml"),
    example!("planar_transformer.toml"),
    example!("litz_inductor.toml"),
    example!("nfc_antenna.toml", "geometry/antenna.kicad_pcb"),
    example!("round_coil.toml"),
    example!("wireless_power.toml"),
    example!("interleaved_transformer.toml"),
    example!("chip_inductor.toml"),
    example!("gmsh_wire.toml", "geometry/wire.msh", "geometry/wire.geo"),
    example!("team7.toml"),
    example!("transformer.toml", "geometry/transformer.txt"),
    example!("bars.toml"),
    example!("manufactured.toml"),
];

impl Example {
    fn name(&self) -> &'static str {
        self.0[0].0.trim_end_matches(".toml")
    }

    /// The comment on the case's first line.
    fn summary(&self) -> String {
        let text = String::from_utf8_lossy(self.0[0].1);
        text.lines().next().unwrap_or_default().trim_start_matches("# ").to_owned()
    }
}

/// Writes the example or lists them all, and returns what to tell the user.
pub(super) fn run(arguments: &InitArguments) -> Result<String, Failure> {
    if arguments.list {
        let rows =
            EXAMPLES.iter().map(|example| vec![example.name().to_owned(), example.summary()]);
        return Ok(table(&rows.collect::<Vec<_>>()));
    }
    let folder = arguments.output.strip_prefix(".").unwrap_or(&arguments.output);
    if let Some(layout) = &arguments.from {
        let made = from_layout::make(
            layout,
            arguments.stackup.as_deref(),
            arguments.cell.as_deref(),
            folder,
        )?;
        let files: Vec<_> = made.files.iter().map(|(name, bytes)| (&**name, &bytes[..])).collect();
        let (said, case) = (write_all(folder, &files)?, folder.join(files[0].0));
        return Ok(format!(
            "{}{said}next: name a port's two pads in {1}, and run cotree solve {1}",
            made.listing,
            case.display()
        ));
    }
    let wanted = arguments.example.to_lowercase().replace('-', "_");
    let wanted = wanted.trim_end_matches(".toml");
    let Some(example) = EXAMPLES.iter().find(|example| example.name() == wanted) else {
        let choices = suggest(wanted, EXAMPLES.iter().map(Example::name));
        return Err(Failure::bad_input(format!(
            "there is no example `{}`; {choices}",
            shorten(wanted)
        )));
    };

    let (said, case) = (write_all(folder, example.0)?, folder.join(example.0[0].0));
    Ok(format!("{said}next: cotree solve {}\nother examples: cotree init --list", case.display()))
}

/// Writes files, unless one of them is there already, and returns a line about each.
fn write_all(folder: &Path, files: &[(&str, &[u8])]) -> Result<String, Failure> {
    let paths: Vec<_> = files.iter().map(|(name, _)| folder.join(name)).collect();
    if let Some(path) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
        let mend = "move it away, or choose another folder with -o";
        return Err(Failure::bad_input(format!("{} exists already; {mend}", path.display())));
    }
    let mut said = String::new();
    for (path, (_, bytes)) in paths.iter().zip(files) {
        write_new(path, bytes).map_err(|cause| {
            Failure::new(Exit::Other, format!("cannot write {}: {cause}", path.display()))
        })?;
        said += &format!("wrote {}\n", path.display());
    }
    Ok(said)
}

fn write_new(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    // A partly written file is removed, because the next try would refuse to replace it.
    File::create_new(path)?.write_all(bytes).inspect_err(|_| drop(fs::remove_file(path)))
}
