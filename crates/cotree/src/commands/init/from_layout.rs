//! `cotree init --from`: a case for a board or a chip, which lists what is in its file.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Component, Path, PathBuf};

use cotree_layout::limits::MAX_BYTES;
use cotree_layout::{COPPER, Conductors, File, IGNORE_TEXT, Layout, Options, Pad};

use crate::case::{METAL, gather, read_here};
use crate::failure::Failure;
use crate::wording::{count, number, shorten, table};

/// The terminal shows this many rows of a list. The case file has all.
const SHOWN_ROWS: usize = 24;

/// The files to write, with their names, and what to tell the user.
pub(super) struct Made {
    pub(super) files: Vec<(String, Vec<u8>)>,
    pub(super) listing: String,
}

/// `folder` is where the case will be.
pub(super) fn make(
    path: &Path,
    stackup: Option<&Path>,
    cell: Option<&str>,
    folder: &Path,
) -> Result<Made, Failure> {
    let read =
        |path: &Path| gather(path, &|file| read_here(file, MAX_BYTES)).map_err(Failure::bad_input);
    let files = read(path)?;
    let is_chip = matches!(&files[..], [file] if file.is_gds());
    let stackup =
        stackup.map(Path::to_owned).or_else(|| is_chip.then(|| only_xml_beside(path)).flatten());
    let mut options = Options::default();
    options.stackup = stackup.as_deref().map(read).transpose()?.and_then(|mut files| files.pop());
    options.cell = cell.map(str::to_owned);
    let layout = read_leniently(&files, &mut options).map_err(|error| {
        let mend = if is_chip { "; `init` takes --stackup and --cell" } else { "" };
        Failure::bad_input(format!("{error}{mend}"))
    })?;

    let unit = if is_chip { ("um", 1e-6) } else { ("mm", 1e-3) };
    let is_metal = |region: &str| {
        region == COPPER
            || layout.materials.iter().any(|own| own.name == region && own.conductivity >= METAL)
    };
    let picture = layout.svg(&Conductors::of(&layout, &is_metal), unit);
    let lists = [
        (format!("layers, with z in {}", unit.0), layers(&layout, unit.1)),
        ("nets, with their pads".to_owned(), nets(&layout)),
        (
            format!("{}, with x and y in {}", if is_chip { "labels" } else { "pads" }, unit.0),
            pads(&layout, unit.1),
        ),
    ];
    let listing = |most: usize| {
        let mut text = String::new();
        for (heading, rows) in lists.iter().filter(|(_, rows)| !rows.is_empty()) {
            text += &format!("{heading}:\n{}\n", table(&rows[..rows.len().min(most)]));
            if rows.len() > most {
                text += &format!("  and {} more, in the case file\n", rows.len() - most);
            }
        }
        layout
            .notes
            .iter()
            .fold(text, |text, note| text + "note: " + &note.replace(char::is_control, " ") + "\n")
    };

    let full = path.canonicalize().unwrap_or(path.to_owned());
    let stem = if path.is_dir() { full.file_name() } else { path.file_stem() }
        .unwrap_or("layout".as_ref())
        .to_string_lossy();
    let mut case = format!(
        "[geometry]\nunit = \"{}\"\n\n[geometry.layout]\nfile = {}\n",
        unit.0,
        path_from(folder, path)
    );
    let mut line = |text: String| writeln!(case, "{text}").expect("a string takes any text");
    stackup.into_iter().for_each(|file| line(format!("stackup = {}", path_from(folder, &file))));
    cell.into_iter().for_each(|cell| line(format!("cell = {}", in_quotes(cell))));
    if !options.ignore.is_empty() {
        line(format!(
            "ignore = [\"{IGNORE_TEXT}\"]    # the file does not hold the outlines of its text on copper"
        ));
    }
    let ends = likely_ends(&layout);
    if let Some(net) = ends.and_then(|[pad, _]| pad.net).filter(|_| layout.nets.len() > 1) {
        line(format!(
            "# nets = [{}]    # only these nets' copper, which solves sooner",
            in_quotes(&layout.nets[net])
        ));
    }
    let [plus, minus] = ends.map_or(["\"\"".to_owned(), "\"\"".to_owned()], |ends| {
        ends.map(|pad| pad_value(&layout, pad, unit.1))
    });
    line(format!(
        "\n# Take the # off these four lines, and name the port's two pads from the list below.\n\
         # [[port]]\n# name = \"P1\"\n# plus = {plus}\n# minus = {minus}\n\n\
         [solve]\nfrequencies = {}    # Hz; or a list such as [0, 13.56e6]\nsweep = \"adaptive\"\n",
        if is_chip { CHIP_FREQUENCIES } else { BOARD_FREQUENCIES }
    ));
    listing(usize::MAX).lines().for_each(|text| line(format!("# {text}")));
    let files = vec![
        (format!("{stem}.toml"), case.into_bytes()),
        (format!("{stem}.layers.svg"), picture.into_bytes()),
    ];
    Ok(Made { files, listing: listing(SHOWN_ROWS) })
}

const BOARD_FREQUENCIES: &str = "{ from = 1e3, to = 1e8, points = 101 }";
const CHIP_FREQUENCIES: &str = "{ from = 1e7, to = 3e10, points = 101 }";

/// Reads the layout, and leaves text on copper out if nothing else stands in the way.
fn read_leniently(files: &[File], options: &mut Options) -> cotree_layout::Result<Layout> {
    Layout::read(files.to_vec(), options).or_else(|_| {
        options.ignore.push(IGNORE_TEXT.to_owned());
        Layout::read(files.to_vec(), options)
    })
}

fn only_xml_beside(path: &Path) -> Option<PathBuf> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref());
    let all = folder.read_dir().ok()?.filter_map(|entry| Some(entry.ok()?.path()));
    let mut found = all.filter(|file| {
        file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xml"))
    });
    found.next().filter(|_| found.next().is_none())
}

/// Text as TOML has it, on one line. JSON's escapes are among TOML's.
fn in_quotes(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f")
}

/// The way from the case's folder to a file, in quotes. It is absolute where the user's was, or
/// where a link or `..` in the folder's path could make a relative one wrong.
fn path_from(folder: &Path, file: &Path) -> String {
    let is_plain = folder.components().all(|part| matches!(part, Component::Normal(_)))
        && folder.ancestors().all(|part| !part.is_symlink());
    let file = file.strip_prefix(".").unwrap_or(file);
    let path = match file.strip_prefix(folder) {
        _ if file.is_absolute() => file.to_owned(),
        Ok(inside) => inside.to_owned(),
        Err(_) if is_plain => folder.components().map(|_| Path::new("..")).chain([file]).collect(),
        Err(_) => file.canonicalize().unwrap_or(file.to_owned()),
    };
    in_quotes(&if path.as_os_str().is_empty() { ".".into() } else { path.to_string_lossy() })
}

fn length(metres: f64, unit: f64) -> String {
    number((metres / unit * 1e6).round() / 1e6 + 0.0)
}

fn layers(layout: &Layout, unit: f64) -> Vec<Vec<String>> {
    let used = layout
        .layers
        .iter()
        .zip(layout.used_layers())
        .filter(|(layer, is_used)| *is_used || layer.region == COPPER);
    let mut used: Vec<_> = used.map(|(layer, _)| layer).collect();
    used.sort_by(|a, b| b.z[1].total_cmp(&a.z[1]));
    let rows = used.into_iter().map(|layer| {
        let z = format!("[{}, {}]", length(layer.z[0], unit), length(layer.z[1], unit));
        let source = if layer.fill { "slab" } else { layer.source.as_deref().unwrap_or_default() };
        vec![shorten(&layer.name), z, shorten(&layer.region), shorten(source)]
    });
    rows.collect()
}

fn nets(layout: &Layout) -> Vec<Vec<String>> {
    let mut nets: BTreeMap<&str, Vec<&str>> =
        layout.nets.iter().map(|net| (&**net, Vec::new())).collect();
    for pad in layout.pads.iter().filter(|pad| !pad.name.is_empty()) {
        pad.net
            .into_iter()
            .for_each(|net| nets.entry(&layout.nets[net]).or_default().push(&pad.name));
    }
    let row = |(net, mut pads): (&str, Vec<&str>)| {
        pads.sort_unstable();
        pads.dedup();
        vec![
            shorten(net),
            if pads.len() > 8 {
                count(pads.len() as u64, "pad", "pads")
            } else {
                shorten(&pads.join(" "))
            },
        ]
    };
    nets.into_iter().map(row).collect()
}

/// The pads that have names, or else all.
fn listed_pads(layout: &Layout) -> Vec<&Pad> {
    let has_names = layout.pads.iter().any(|pad| !pad.name.is_empty());
    let mut pads: Vec<_> =
        layout.pads.iter().filter(|pad| !has_names || !pad.name.is_empty()).collect();
    pads.sort_by(|a, b| a.name.cmp(&b.name).then(a.bounds().size().total_cmp(&b.bounds().size())));
    pads
}

fn pads(layout: &Layout, unit: f64) -> Vec<Vec<String>> {
    let row = |pad: &Pad| {
        let layers: Vec<&str> =
            pad.layers.iter().map(|&layer| &*layout.layers[layer].name).collect();
        let at = format!("[{}, {}]", length(pad.at[0], unit), length(pad.at[1], unit));
        let size = (!pad.figures.is_empty()).then(|| {
            let bounds = pad.bounds();
            [0, 1].map(|axis| length(bounds.max[axis] - bounds.min[axis], unit)).join(" x ")
        });
        vec![shorten(&pad.name), at, shorten(&layers.join(" ")), size.unwrap_or_default()]
    };
    listed_pads(layout).into_iter().map(row).collect()
}

/// Two pads for the case to show as an example.
fn likely_ends(layout: &Layout) -> Option<[&Pad; 2]> {
    listed_pads(layout).last_chunk().copied()
}

/// A pad by its name, or by its place if it has none or shares it with a pad elsewhere.
fn pad_value(layout: &Layout, pad: &Pad, unit: f64) -> String {
    let is_namesake = |other: &Pad| other.name == pad.name && other.at != pad.at;
    if !pad.name.is_empty() && !layout.pads.iter().any(is_namesake) {
        return in_quotes(&pad.name);
    }
    let layer = in_quotes(&layout.layers[pad.layers[0]].name);
    format!(
        "{{ layer = {layer}, at = [{}, {}] }}",
        length(pad.at[0], unit),
        length(pad.at[1], unit)
    )
}
