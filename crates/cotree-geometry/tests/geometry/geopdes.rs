//! GeoPDEs files, as they are saved and as they go wrong.

use cotree_geometry::{Geometry, GeometryError, Label, parse_geometry, read_geometry};

use crate::common::*;

/// Two cubes; the second has its directions swapped and one reversed.
const CUBES: &str = include_str!("../data/cubes.txt");

fn parse(text: &str) -> Result<Geometry, GeometryError> {
    parse_geometry(text.as_bytes(), 1.0)
}

/// The sample with one line, counted from 1, replaced.
fn with_line(number: usize, new: &str) -> String {
    CUBES
        .lines()
        .zip(1..)
        .map(|(line, at)| format!("{}\n", if at == number { new } else { line }))
        .collect()
}

/// `text` in the encodings and line ends that editors use.
pub(crate) fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    vec![
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|c| c as u8).collect(),
        text.replace('\n', "\r").into_bytes(),
        format!("\n\n{}", text.replace('\n', " \t\n\n  ").trim_end()).into_bytes(),
    ]
}

#[test]
fn weights_units_and_labels_are_read() {
    for unit in [1e-9, 1.0, 1e3] {
        let geometry = parse_geometry(CUBES.as_bytes(), unit).unwrap();
        assert_eq!(geometry.regions(), [Label::numbered(1), Label::new("copper bar", 5)]);
        assert_close(volumes(&geometry)[1], 1.5 * unit.powi(3), 1e-12);
        assert_eq!(
            boundary(&geometry, "1"),
            [false, true].map(|upper| geometry.faces_on_plane(0, upper)[0])
        );
    }
}

#[test]
fn one_patch_with_no_records_has_a_region_and_numbered_sides() {
    let ring = parse(include_str!("../data/ring.txt")).unwrap();
    assert_eq!(ring.regions(), [Label::numbered(1)]);
    assert_close(volumes(&ring)[0], 3.0 * std::f64::consts::PI, 1e-6);
    let numbers: Vec<_> = ring.boundaries().iter().filter_map(|(label, _)| label.number).collect();
    assert_eq!(numbers, [3, 4, 5, 6]);
}

#[test]
fn saved_forms_give_the_same_geometry() {
    let mut forms = saved_forms(CUBES);
    let spellings = ["5.0D-01", "+.5", "0.5d0", "5000e-4"];
    forms.extend(spellings.map(|half| CUBES.replace("0.5", half).into_bytes()));
    forms.push(CUBES.to_lowercase().replace(' ', "\t").into_bytes());
    forms.push(with_line(10, "0 0 1 1 # wrapped\n0 0 1 0.1+001").into_bytes());
    for form in forms {
        assert_same(&parse_geometry(&form, 1.0).unwrap(), &parse(CUBES).unwrap(), 1.0, 0.0);
    }
}

#[test]
fn the_transformer_survives_rounding_and_scaling() {
    let text = std::fs::read_to_string(config("transformer.txt")).unwrap();
    let clean = parse(&text).unwrap();
    for scale in [1e-7 / 3.0, 1.0 / 7.0, 1e5 / 9.0] {
        let mut in_patch = usize::MAX;
        let lines = text.lines().enumerate().map(|(at, line)| {
            in_patch = if line.starts_with("PATCH") { 0 } else { in_patch.saturating_add(1) };
            if !(6..9).contains(&in_patch) {
                return format!("{line}\n");
            }
            // Patches alternate between six and seven digits.
            let round = |word: &str| {
                format!("{:.*e} ", 5 + at / 10 % 2, word.parse::<f64>().unwrap() * scale)
            };
            line.split(' ').map(round).chain(["\n".into()]).collect()
        });
        assert_same(&parse(&lines.collect::<String>()).unwrap(), &clean, scale, 1e-5);
    }
}

#[test]
fn errors_name_the_line_and_the_cause() {
    let cases = [
        (2, "2 2 2 1 2", 2, "2D"),
        (2, "3 3 99999999999 1 2", 2, "limit"),
        (2, "3 3 3 1 2", 23, "expected PATCH 3"),
        (2, "3 3 2 0 2", 23, "expected SUBDOMAIN 1"),
        (2, "Point(1) = {0, 0, 0};", 2, "Gmsh can mesh"),
        (4, "1 11 1", 4, "degree 11"),
        (5, "2 2 1", 5, "exceed its degree"),
        (5, "9999999999 9999999999 2", 5, "limit"),
        (6, "0 1 0 1", 6, "must not decrease"),
        (9, "0 0,5 0 0,5 0 0,5 0 0,5", 9, "decimal point"),
        (9, "0 0.5 0 0.5 0 0.5 0", 9, "expected 8 numbers"),
        (9, "0 0.5 0 0.5 0 nan 0 0.5", 9, "\"nan\""),
        (9, "0 0.5 0 0.5 0 0.5 0.9 0.5", 3, "patch 1 is inverted"),
        (9, "0 0.4 0 0.4 0 0.4 0 0.4", 24, "non-conforming"),
        (11, "0 0 0 0 0 0 0 0", 3, "patch 1 is degenerate"),
        (12, "1 1 1 0 1 1 1 1", 12, "weight"),
        (25, "3 1", 25, "no patch 3"),
        (25, "2 7", 25, "no side 7"),
        (26, "1 1 1", 24, "it is -1 -1 1"),
        (28, "1 2", 30, "subdomains 1 and copper bar"),
        (28, "", 3, "in no subdomain"),
        (29, "SUBDOMAIN 1", 29, "stands twice"),
        (32, "1", 34, "expected BOUNDARY"),
        (33, "1 2", 33, "no outer face"),
    ];
    for (changed, new, line, words) in cases {
        assert_eq!(refused(parse(&with_line(changed, new)), words).line, Some(line), "{new}");
    }
    let legacy: Vec<u8> = with_line(29, "SUBDOMAIN Würfel").chars().map(|c| c as u8).collect();
    refused(parse_geometry(&legacy, 1.0), "UTF-8");
    refused(parse(&with_line(29, "\u{1b}[32mSUBDOMAIN 5")), "control character");
    let padded = parse(&with_line(29, "SUBDOMAIN 5 copper\u{a0}bar\0")).unwrap();
    assert_eq!(padded.regions()[1], Label::new("copper bar", 5));
}

#[test]
fn a_span_so_short_that_derivatives_overflow_is_refused() {
    let ring = include_str!("../data/ring.txt").replace("0 0 0 1 1 2", "0 0 0 1e-320 1 2");
    refused(parse(&ring), "two knots differ by less than");
}

#[test]
fn truncated_files_are_refused() {
    refused(parse(""), "empty");
    // A file may end after its subdomains, since boundaries are not counted.
    for kept in (2..34).filter(|&kept| kept != 30) {
        let text: Vec<&str> = CUBES.lines().take(kept).collect();
        assert_eq!(refused(parse(&text.join("\n")), "truncated").line, Some(kept));
    }
}

#[test]
fn errors_name_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cubes.txt");
    refused(read_geometry(&path, 1.0), "cubes.txt: cannot read");
    refused(read_geometry(folder.path(), 1.0), "not a regular file");
    std::fs::write(&path, with_line(4, "1 0 1")).unwrap();
    refused(read_geometry(&path, 1.0), "cubes.txt:4: degree 0");
    std::fs::File::create(&path).unwrap().set_len(1 << 31).unwrap();
    refused(read_geometry(&path, 1.0), "the limit is 1073741824");
}
