use std::f64::consts::PI;

use cotree_layout::{Layout, Result};

use crate::{area, assert_close, assert_refused, conductors, file, options};

pub(crate) const PROCESS: &str = include_str!("../data/process.xml");
const UM2: f64 = 1e-12;

fn record(kind: u8, data: &[u8]) -> Vec<u8> {
    [&(data.len() as u16 + 4).to_be_bytes()[..], &[kind, 2], data].concat()
}

fn shorts(kind: u8, values: &[u16]) -> Vec<u8> {
    record(kind, &values.iter().flat_map(|value| value.to_be_bytes()).collect::<Vec<_>>())
}

/// Lengths, given in µm, in the file's unit of 1 nm.
fn lengths(kind: u8, values: &[i32]) -> Vec<u8> {
    record(kind, &values.iter().flat_map(|value| (1000 * value).to_be_bytes()).collect::<Vec<_>>())
}

fn element(kind: u8, parts: &[Vec<u8>], points: &[i32]) -> Vec<u8> {
    [record(kind, &[]), parts.concat(), lengths(0x10, points), record(0x11, &[])].concat()
}

fn rectangle(layer: u16, [x0, y0, x1, y1]: [i32; 4]) -> Vec<u8> {
    element(
        0x08,
        &[shorts(0x0d, &[layer]), shorts(0x0e, &[0])],
        &[x0, y0, x1, y0, x1, y1, x0, y1, x0, y0],
    )
}

fn array(cell: &str, counts: [u16; 2], [x, y]: [i32; 2], step: i32) -> Vec<u8> {
    let [across, up] = counts.map(|count| step * i32::from(count));
    element(
        0x0b,
        &[record(0x12, cell.as_bytes()), shorts(0x13, &counts)],
        &[x, y, x + across, y, x, y + up],
    )
}

fn library(cells: &[(&str, Vec<Vec<u8>>)]) -> Vec<u8> {
    const NANOMETRE: u64 = 0x3944_b82f_a09b_5a54;
    let units = record(0x03, &[0x3e41_8937_4bc6_a7f0, NANOMETRE].map(u64::to_be_bytes).concat());
    let cells = cells.iter().flat_map(|(name, elements)| {
        [
            shorts(0x05, &[0; 12]),
            record(0x06, name.as_bytes()),
            elements.concat(),
            record(0x07, &[]),
        ]
        .concat()
    });
    [shorts(0x00, &[600]), units, cells.collect(), record(0x04, &[])].concat()
}

fn read(bytes: Vec<u8>) -> Result<Layout> {
    Layout::read(
        vec![file("a.gds", bytes)],
        &options(|own| own.stackup = Some(file("p.xml", PROCESS))),
    )
}

/// Two strips on each metal, 1 µm apart, each pair joined by an array of 3 × 5 vias.
fn strips() -> Vec<u8> {
    let label = |text: &str, layer, at: [i32; 2]| {
        element(0x0c, &[shorts(0x0d, &[layer]), record(0x19, text.as_bytes())], &at)
    };
    let top = vec![
        rectangle(1, [0, 0, 5, 40]),
        rectangle(1, [6, 0, 11, 40]),
        rectangle(3, [0, 0, 5, 30]),
        rectangle(3, [6, 0, 11, 30]),
        array("plug", [6, 5], [0, 0], 2),
        rectangle(9, [0, 0, 1, 1]),
        label("up", 63, [1, 20]),
        label("down", 1, [11, 20]),
        label("nowhere!", 63, [50, 50]),
    ];
    library(&[("plug", vec![rectangle(2, [0, 0, 1, 1])]), ("chip", top)])
}

#[test]
fn merged_vias_keep_their_conductance_and_join_no_nets() {
    let layout = read(strips()).unwrap();
    let layer = layout.layer("V1 at 33.3 %").unwrap();
    let material =
        layout.materials.iter().find(|own| own.name == layout.layers[layer].region).unwrap();
    let blocks = layout.painted(layer, 1e-9);
    assert_eq!((blocks.len(), conductors(&layout).list.len()), (2, 2));
    assert!((material.conductivity * area(&blocks) / (2e6 * 30.0 * UM2) - 1.0).abs() < 2e-3);
    assert!(layout.painted(layout.layer("V1").unwrap(), 1e-9).is_empty());
    assert!(layout.notes[0].contains("`9/0`"));

    let pads: Vec<_> =
        layout.pads.iter().map(|pad| (&*pad.name, &*layout.layers[pad.layers[0]].name)).collect();
    assert_eq!(pads, [("up", "M2"), ("down", "M1")]);
    let slabs: Vec<_> = layout
        .layers
        .iter()
        .filter(|layer| layer.fill)
        .map(|l| l.z.map(|z| (z * 1e6).round()))
        .collect();
    assert_eq!(slabs, [[-200.0, 0.0], [0.0, 10.0]]);
}

#[test]
fn paths_have_their_ends_and_mitres() {
    for (kind, expected) in [(0, 40.0), (1, 40.0 + 1.25 * PI - 1.0), (2, 44.0), (4, 46.0)] {
        let parts =
            [shorts(0x0d, &[1]), shorts(0x21, &[kind]), lengths(0x0f, &[2]), lengths(0x30, &[3])];
        let layout =
            read(library(&[("ab", vec![element(0x09, &parts, &[0, 0, 10, 0, 10, 10])])])).unwrap();
        assert_close(area(&layout.painted(layout.layer("M1").unwrap(), 1e-11)), expected * UM2);
    }
}

#[test]
fn a_reference_mirrors_then_scales_then_turns() {
    let [two, ninety] = [0x4120_u64 << 48, 0x425a << 48].map(u64::to_be_bytes);
    let parts =
        [record(0x12, b"in"), shorts(0x1a, &[0x8000]), record(0x1b, &two), record(0x1c, &ninety)];
    let cells =
        [("in", vec![rectangle(1, [1, 2, 4, 3])]), ("on", vec![element(0x0a, &parts, &[100, 0])])];
    let bounds = read(library(&cells)).unwrap().bounds();
    for (found, expected) in bounds.min.into_iter().chain(bounds.max).zip([104.0, 2.0, 106.0, 8.0])
    {
        assert_close(found, expected * 1e-6);
    }
}

#[test]
fn loops_huge_arrays_and_missing_cells_are_refused() {
    let dot = || ("aa", vec![rectangle(1, [0, 0, 1, 1])]);
    let of = |cell: &str, count| vec![array(cell, [count; 2], [0, 0], 2)];
    assert_refused(read(library(&[("aa", of("aa", 1)), ("bb", of("aa", 1))])), "refers to itself");
    assert_refused(
        read(library(&[dot(), ("bb", of("aa", 30000)), ("cc", of("bb", 30000))])),
        "more vertices",
    );
    assert_refused(read(library(&[("bb", of("zz", 1))])), "`zz`, which is not in the file");
    assert_refused(read(library(&[dot(), ("bb", vec![])])), "several top cells");
    assert_refused(read(strips()[..200].to_vec()), "cut short");
    assert_refused(
        Layout::read(vec![file("a.gds", strips())], &options(|_| ())),
        "`1/0`, `2/0`, `3/0`, `9/0`",
    );
}
