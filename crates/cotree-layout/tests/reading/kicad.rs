use std::f64::consts::PI;

use cotree_layout::{GivenLayer, Layout, Options, Result};

use crate::{MM, area, area_between, assert_close, assert_refused, conductors, file, options};

pub(crate) const NEW: &str = include_str!("../data/new.kicad_pcb");
pub(crate) const OLD: &str = include_str!("../data/old.kicad_pcb");

fn read(text: &str, options: &Options) -> Result<Layout> {
    Layout::read(vec![file("board.kicad_pcb", text)], options)
}

fn with_item(item: &str) -> String {
    NEW.replace("  (gr_rect", &format!("{item}\n(gr_rect"))
}

#[test]
fn the_stack_up_gives_heights_and_materials() {
    let layout = read(NEW, &Options::default()).unwrap();
    let expected = [
        ("F.Cu", [1.71, 1.78], "copper"),
        ("dielectric 1.1", [1.61, 1.71], "P"),
        ("dielectric 1.2", [1.39, 1.61], "P 2"),
        ("Ground", [1.39, 1.41], "copper"),
        ("dielectric 2", [0.37, 1.39], "FR4"),
        ("dielectric 3", [0.07, 0.37], "P"),
        ("B.Cu", [0.0, 0.07], "copper"),
    ];
    for (name, z, region) in expected {
        let layer = &layout.layers[layout.layer(name).unwrap()];
        (0..2).for_each(|side| assert_close(layer.z[side], z[side] * MM));
        assert_eq!(layer.region, region);
    }
    assert_eq!(
        layout.materials.iter().map(|own| own.permittivity).collect::<Vec<_>>(),
        [3.0, 3.5, 4.2]
    );
    assert_close(area(&layout.slab_polygons(1e-8)) / (MM * MM), 600.0 + 50.0 * PI - 6.0);
}

#[test]
fn a_turned_footprint_a_net_tie_and_a_blind_via_join_what_they_should() {
    let layout = read(NEW, &Options::default()).unwrap();
    let conductors = conductors(&layout);
    let pad = |name: &str| layout.pads.iter().find(|pad| pad.name == name).unwrap();
    // With y running down, a quarter turn takes the left pad to the bottom, and stands it upright.
    let bounds = pad("L1.1").bounds();
    for (found, expected) in bounds.min.into_iter().chain(bounds.max).zip([9.75, 11.5, 10.25, 12.5])
    {
        assert_close(found, expected * MM);
    }
    let [first, second, ground] =
        ["L1.1", "L1.2", "J1.1"].map(|name| conductors.of_pad(&layout, pad(name)).unwrap());
    assert!(first == second && first != ground);
    assert_eq!(conductors.list.len(), 3);
    assert_close(conductors.list[first].z[0], 0.37 * MM);
    // The via has no ring on the layer where nothing joins it, so that layer has the zone alone.
    assert_close(area_between(&layout, "In1.Cu", [0.0, 30.0]), 175.0);
    assert_close(area_between(&layout, "B.Cu", [0.0, 10.0]), 2.0 * PI * 0.2);
    assert_close(area_between(&layout, "B.Cu", [20.0, 30.0]), 2.25 + PI * 0.5625);
}

#[test]
fn kicad_5_has_its_own_arcs_zones_drills_and_layer_names() {
    let layout = read(OLD, &Options::default()).unwrap();
    let corner = 0.04 * (1.0 - PI / 4.0);
    let areas = [2.0, 2.0 - 3.0 * corner - 0.045, 3.5 + 0.6 + 0.01 * PI, 0.3 * PI + 0.01 * PI];
    for (window, expected) in
        [[-2.0, 2.0], [3.0, 7.0], [8.0, 15.0], [19.0, 25.0]].into_iter().zip(areas)
    {
        assert_close(area_between(&layout, "top", window), expected);
    }
    let arc =
        layout.shapes.iter().map(|shape| shape.figure.bounds()).find(|own| own.min[0] > 19.0 * MM);
    assert_close(arc.unwrap().max[1], 3.1 * MM);
    assert_close(area_between(&layout, "B.Cu", [-1.0, 5.0]), 12.0 + 1.4 + 0.01 * PI);
    assert_close(layout.vias[0].diameter, 0.4 * MM);
    assert_close(layout.layers[0].z[1], 0.8 * MM);
    assert!(layout.notes[0].contains("no stack-up"));
}

#[test]
fn the_dielectric_follows_the_copper_that_a_case_moves() {
    let layer = |name: &str, source: &str, z: [f64; 2]| GivenLayer {
        name: name.into(),
        source: Some(source.into()),
        z: Some(z.map(|z| z * MM)),
        ..GivenLayer::default()
    };
    let slab = |layers| {
        let layout = read(OLD, &options(|own| own.layers = layers)).unwrap();
        layout.layers[layout.layer("dielectric 1").unwrap()].z.map(|z| (z / MM * 1e6).round() / 1e6)
    };
    assert_eq!(
        slab(vec![layer("a", "F.Cu", [0.0, 0.07]), layer("b", "bottom", [-2.07, -2.0])]),
        [-2.0, 0.0]
    );
    assert_eq!(slab(vec![layer("a", "F.Cu", [0.0, 0.07])]), [-0.73, 0.0]);
    assert_refused(
        read(OLD, &options(|own| own.layers = vec![layer("a", "In1.Cu", [0.0, 1.0])])),
        "`F.Cu`, `B.Cu`",
    );
    assert_refused(
        read(NEW, &options(|own| own.layers = vec![layer("a", "F.Cu", [0.5, 0.6])])),
        "out of order",
    );
}

#[test]
fn chosen_nets_keep_the_copper_of_no_net_that_joins_them() {
    let layout = read(NEW, &options(|own| own.nets = Some(vec!["A".into(), "/B".into()]))).unwrap();
    let whole = read(NEW, &Options::default()).unwrap();
    assert_eq!(conductors(&layout).list.len(), 1);
    assert_close(
        area_between(&layout, "F.Cu", [0.0, 20.0]),
        area_between(&whole, "F.Cu", [0.0, 20.0]),
    );
    assert_refused(read(NEW, &options(|own| own.nets = Some(vec!["C".into()]))), "no net `C`");
}

#[test]
fn copper_that_is_not_understood_is_named() {
    let items = [
        ("(gr_text \"V1\" (at 1 1) (layer \"B.Cu\"))", "the text `V1` on `B.Cu` at line 36"),
        ("(zone (net 3) (layer \"F.Cu\") (fill (thermal_gap 1)))", "not filled"),
        ("(gr_blob (layer \"F.Cu\"))", "`gr_blob`"),
        ("(segment (start 0 0) (end 1 1) (width 1) (layer \"In7.Cu\"))", "no such copper layer"),
        (
            "(gr_line (start 0 0) (end 1 1) (stroke (width 1) (type dash)) (layer \"F.Cu\"))",
            "dashed",
        ),
        ("(footprint a (pad 1 smd star (at 0 0) (size 1 1) (layers F.Cu)))", "`star`"),
        ("(segment (start 0 1e9) (end 1 1) (width 1) (layer F.Cu))", "limit of 1000 m"),
    ];
    for (item, words) in items {
        assert_refused(read(&with_item(item), &Options::default()), words);
    }
    let layout =
        read(&with_item(items[0].0), &options(|own| own.ignore = vec!["text".into()])).unwrap();
    assert!(layout.notes.iter().any(|note| note.contains("`V1`")));
    assert_refused(read(&NEW[..NEW.len() - 3], &Options::default()), "cut short");
    assert_refused(read(&with_item(&"(a".repeat(100)), &Options::default()), "nested deeper");
}

#[test]
fn a_port_on_a_pad_that_is_a_coil_takes_only_its_anchor() {
    let mut layout = read(OLD, &Options::default()).unwrap();
    let [plain, drawn] = [0, 2].map(|index| layout.pads[index].clone());
    assert_eq!(layout.pad_at(String::new(), 0, [0.1 * MM, 0.0]).figures, plain.figures);
    assert_eq!(layout.pad_at(String::new(), 0, [12.0 * MM, 2.0 * MM]).at, [12.0 * MM, 2.0 * MM]);
    layout.add_port("a", plain, drawn).unwrap();
    assert_close(layout.ports[0].minus.bounds().size(), MM);
}

#[test]
fn text_from_windows_reads_the_same() {
    let utf16: Vec<u8> = format!("\u{feff}{}", NEW.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    assert_eq!(
        Layout::read(vec![file("a", utf16)], &Options::default()),
        read(NEW, &Options::default())
    );
}
