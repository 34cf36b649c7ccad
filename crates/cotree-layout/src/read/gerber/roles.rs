//! Tells what each file of a folder is for: by its attributes, by the job file, or by its name.

use crate::read::files::File;

/// A copper layer's place. They sort from the top down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Place {
    Top,
    Inner(usize),
    Bottom,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Copper(Place),
    /// The board's outline. Of several, that of the lowest rank is taken.
    Outline(u8),
    /// Holes, between two copper layers counted from 1 if it is said, and whether they are plated.
    Holes(Option<[usize; 2]>, Option<bool>),
    /// Such as a solder mask.
    Other,
}

/// The value of the attribute `.FileFunction`, in a command or in a comment.
pub(super) fn file_function(text: &str) -> Option<&str> {
    text.split_once("TF.FileFunction,")?.1.split(['*', '\n', '\r']).next()
}

/// The number of a copper layer, counted from 1, in a function such as `Copper,L2,Inr`.
pub(super) fn layer_number(function: &str) -> Option<usize> {
    function.strip_prefix("Copper,L")?.split(',').next()?.parse().ok()
}

pub(super) fn by_function(function: &str) -> Option<Role> {
    let values: Vec<&str> = function.split(',').map(str::trim).collect();
    Some(match values[..] {
        ["Copper", _, "Top", ..] => Role::Copper(Place::Top),
        ["Copper", _, "Bot", ..] => Role::Copper(Place::Bottom),
        ["Copper", ..] => Role::Copper(Place::Inner(layer_number(function)?.saturating_sub(1))),
        ["Profile", ..] => Role::Outline(0),
        [kind @ ("Plated" | "NonPlated" | "MixedPlating"), first, last, ..] => {
            let span = first.parse().ok().zip(last.parse().ok()).map(<[usize; 2]>::from);
            Role::Holes(span, Some(kind == "Plated").filter(|_| kind != "MixedPlating"))
        }
        _ => Role::Other,
    })
}

/// A file's name in small letters, with `_` for what parts its words, and its extension.
fn name_parts(file: &File) -> (String, String) {
    let name = file.base_name().to_lowercase();
    let (stem, extension) = name.rsplit_once('.').unwrap_or((&name, ""));
    (format!("_{}", stem.replace(['-', '.', ' '], "_")), extension.to_owned())
}

/// The number at the end of a text, after one of some prefixes.
fn numbered(text: &str, prefixes: &[&str]) -> Option<usize> {
    let start = text.trim_end_matches(|c: char| c.is_ascii_digit());
    text[start.len()..]
        .parse()
        .ok()
        .filter(|_| prefixes.iter().any(|prefix| start.ends_with(prefix)))
}

/// Whether the name is that of an inner plane from Altium, which shows where the copper is not.
pub(super) fn is_plane(file: &File) -> bool {
    numbered(&format!(".{}", name_parts(file).1), &[".gp"]).is_some()
}

/// The role of a Gerber file, by the names that the common editors give.
pub(super) fn by_name(file: &File) -> Option<Role> {
    const OTHER_EXTENSIONS: [&str; 25] = [
        "gto", "gbo", "gts", "gbs", "gtp", "gbp", "gta", "gba", "gpt", "gpb", "gdl", "gdd", "plc",
        "pls", "stc", "sts", "crc", "crs", "smt", "smb", "sst", "ssb", "spt", "spb", "gma",
    ];
    const OTHER_WORDS: [&str; 19] = [
        "mask",
        "silk",
        "paste",
        "legend",
        "overlay",
        "assembly",
        "fab",
        "courtyard",
        "crtyd",
        "adhes",
        "user",
        "drawing",
        "margin",
        "comments",
        "map",
        "document",
        "cream",
        "stencil",
        "mechanical",
    ];
    let (stem, extension) = name_parts(file);
    let ends = |endings: &[&str]| endings.iter().any(|ending| stem.ends_with(ending));
    let dotted = format!(".{}", extension.strip_suffix('l').unwrap_or(&extension));
    let inner = numbered(&dotted, &[".g", ".gl", ".in", ".ly"]).or_else(|| {
        let prefixes = [
            "_in",
            "_inner",
            "_inner_",
            "_innerlayer",
            "_copper_l",
            "_copper_signal_",
            "_midlayer",
        ];
        numbered(stem.strip_suffix("_cu").unwrap_or(&stem), &prefixes)
    });
    let last_words: String = stem.rsplit('_').take(2).collect::<Vec<_>>().join(" ");
    Some(match &*extension {
        "gtl" | "cmp" | "top" => Role::Copper(Place::Top),
        "gbl" | "sol" | "bot" => Role::Copper(Place::Bottom),
        _ if ends(&["_edge_cuts", "outline", "_profile", "_contour"]) => Role::Outline(1),
        "gko" | "dim" | "oln" => Role::Outline(2),
        "gm1" | "gml" | "gm" | "mil" => Role::Outline(3),
        other
            if OTHER_EXTENSIONS.contains(&other)
                || numbered(&dotted, &[".gm", ".gd", ".gg"]).is_some() =>
        {
            Role::Other
        }
        _ if ends(&[
            "_f_cu",
            "copper_top",
            "top_copper",
            "toplayer",
            "top_layer",
            "signal_top",
        ]) =>
        {
            Role::Copper(Place::Top)
        }
        _ if ends(&[
            "_b_cu",
            "copper_bottom",
            "bottom_copper",
            "bottomlayer",
            "bottom_layer",
            "signal_bot",
        ]) =>
        {
            Role::Copper(Place::Bottom)
        }
        _ if inner.is_some() => Role::Copper(Place::Inner(inner?)),
        _ if is_plane(file) => return None,
        _ if OTHER_WORDS.iter().any(|word| last_words.contains(word)) => Role::Other,
        _ if ends(&["_top", "_front"]) => Role::Copper(Place::Top),
        _ if ends(&["_bottom", "_back"]) => Role::Copper(Place::Bottom),
        _ => return None,
    })
}

/// The role of a drill file by its name. KiCad calls one of blind vias `board-front-in1.drl`.
pub(super) fn holes_by_name(file: &File, copper_count: usize) -> Role {
    let (stem, _) = name_parts(file);
    let layer = |word: &str| match word {
        "front" => Some(1),
        "back" => Some(copper_count),
        _ => word.strip_prefix("in")?.parse::<usize>().ok()?.checked_add(1),
    };
    let words: Vec<&str> = stem.rsplit('_').take(2).collect();
    let span = layer(words[0]).zip(words.get(1).copied().and_then(layer)).map(<[usize; 2]>::from);
    let is_bare =
        ["npth", "nonplated", "non_plated", "unplated"].iter().any(|word| stem.contains(word));
    let is_plated = span.is_some() || ["pth", "plated"].iter().any(|word| words.contains(word));
    Role::Holes(span, (is_bare || is_plated).then_some(!is_bare))
}

pub(super) fn is_gerber(text: &str) -> bool {
    text.contains("%FS") || text.contains("%MO") && text.contains("*FS")
}

pub(super) fn is_excellon(file: &File, text: &str) -> bool {
    let has_line = |is: fn(&str) -> bool| text.split(['\n', '\r']).map(str::trim).any(is);
    let is_hole = |line: &str| {
        line.starts_with('X')
            && line.bytes().skip(1).all(|b| b"0123456789+-.Y".contains(&b))
            && line.contains('Y')
    };
    has_line(|line| line == "M48")
        || has_line(is_hole)
        || matches!(&*name_parts(file).1, "drl" | "xln" | "exc" | "drd")
}
