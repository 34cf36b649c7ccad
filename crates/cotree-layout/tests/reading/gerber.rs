use std::f64::consts::PI;
use std::io::Write;

use cotree_layout::{File, GivenLayer, Layout, Options, Result};
use flate2::write::DeflateEncoder;

use crate::{MM, area_between, assert_close, assert_refused, conductors, file, options};

pub(crate) const TOP: &str = include_str!("../data/top.gtl");
pub(crate) const HOLES: &str = include_str!("../data/holes.drl");

fn read(files: &[File]) -> Result<Layout> {
    Layout::read(files.to_vec(), &Options::default())
}

/// A file with round pads of 2 mm at (10, 20) and (30, 20), and more commands before them.
fn pads(start: &str) -> String {
    format!("{start}%FSLAX33Y33*%%MOMM*%%ADD10C,2*%D10*X10000Y20000D03*X30000D03*M02*")
}

#[test]
fn apertures_macros_arcs_regions_and_blocks_have_their_areas() {
    let layout = read(&[file("top.gtl", TOP)]).unwrap();
    let dot = PI / 16.0;
    let areas = [
        2.0 - dot,
        2.0 + PI / 4.0,
        2.0,
        16.0 - PI,
        3.0 * PI,
        2.0 + 1.0 + 1.5 * 3.0_f64.sqrt(),
        3.0 * PI,
        0.75 * PI + dot,
        1.0 + 3.0 + 4.0,
        31.0 + dot,
        2.0 + PI / 4.0,
        6.0,
    ];
    for (column, expected) in areas.into_iter().enumerate() {
        let found = area_between(&layout, "F.Cu", [0.0, 10.0].map(|x| x + 10.0 * column as f64));
        assert!(
            (found / expected - 1.0).abs() < 3e-4,
            "column {column}: {found} is not {expected}"
        );
    }
    // The block is turned about its own origin, so its oval stands upright at x = 105.
    assert_close(area_between(&layout, "F.Cu", [104.5, 105.5]), 2.0 + PI / 4.0);
    assert_eq!((&*layout.pads[0].name, &*layout.nets[0]), ("J1.1", "A"));
}

#[test]
fn inches_and_omitted_zeros_give_the_same_place() {
    for (format, x) in [
        ("LAX24Y24", "5000"),
        ("TAX24Y24", "005"),
        ("LAX26Y26", "+500000"),
        ("LIX24Y24", "2000D02*X3000"),
    ] {
        let text = format!("%FS{format}*MOIN*%%ADD10C,0.1*%D10*X{x}Y0D03*M02*");
        assert_close(read(&[file("a.gtl", text)]).unwrap().pads[0].at[0], 12.7 * MM);
    }
}

#[test]
fn drills_have_repeats_slots_and_plating() {
    let layout = read(&[file("top.gtl", TOP), file("holes.drl", HOLES)]).unwrap();
    let inches: Vec<_> =
        layout.vias.iter().map(|via| via.ends.map(|end| (end[0] / 25.4e-7).round())).collect();
    assert_eq!(inches, [[5900.0; 2], [6000.0; 2], [6100.0; 2], [37500.0, 38000.0]]);
    assert_close(layout.vias[0].diameter, 0.508 * MM);
    assert_close(area_between(&layout, "air", [90.0, 100.0]), 1.016 * 1.27 + PI * 0.508 * 0.508);
}

#[test]
fn a_drill_file_with_no_format_takes_the_one_that_hits_the_pads() {
    for holes in ["X10000Y20000\nX30000", "X1000Y2000\nX3000", "X01Y02\nX03"] {
        let drill = file("a.txt", format!("M48\nMETRIC\nT1C1.0\n%\nT1\n{holes}\nM30\n"));
        let layout = read(&[file("a.gtl", pads("")), file("a.gbl", pads("")), drill]).unwrap();
        assert_close(layout.vias[1].ends[0][0], 30.0 * MM);
        assert_eq!(conductors(&layout).list.len(), 2);
    }
}

#[test]
fn layers_are_told_by_attribute_job_file_name_or_case() {
    let sources = |layout: Layout| {
        layout.layers.into_iter().filter_map(|layer| layer.source).collect::<Vec<_>>()
    };
    let function = |value: &str| pads(&format!("G04 #@! TF.FileFunction,{value}*"));
    let job = r#"{"FilesAttributes": [{"Path": "c.gbr", "FileFunction": "Copper,L2,Inr"}],
        "MaterialStackup": [{"Type": "Copper", "Thickness": 0.05}, {"Type": "Dielectric", "Thickness": 0.2,
        "DielectricConstant": "3.3"}, {"Type": "Copper"}, {"Type": "Dielectric", "Thickness": 0.4}, {"Type": "Copper"}]}"#;
    let files = [
        file("a.gbr", function("Copper,L3,Bot")),
        file("b-F_Cu.gbr", pads("")),
        file("c.gbr", pads("")),
        file("b-F_Mask.gbr", pads("")),
        file("b.gbrjob", job),
        file("notes.txt", "Two boards, please."),
    ];
    let layout = read(&files).unwrap();
    assert_close(layout.layers[0].z[1], 0.72 * MM);
    assert_eq!(layout.materials[0].permittivity, 3.3);
    assert_eq!(sources(layout), ["b-F_Cu.gbr", "c.gbr", "a.gbr"]);
    assert_refused(read(&files[..2]), "3 copper layers, but there are files of 2");
    assert_refused(read(&files[..3]), "cannot tell what layer c.gbr is");

    let unknown =
        vec![file("one.gbr", pads("")), file("two.gbr", pads("")), file("three.gbr", pads(""))];
    let given = |name: &str, z: f64| GivenLayer {
        name: name.into(),
        source: Some(format!("{name}.gbr")),
        z: Some([z * MM, (z + 0.1) * MM]),
        ..GivenLayer::default()
    };
    let options = options(|own| {
        (own.layers, own.ignore) =
            (vec![given("one", 0.0), given("two", 1.0)], vec!["three.gbr".into()])
    });
    let layout = Layout::read(unknown, &options).unwrap();
    assert_eq!(layout.layers[layout.layer("F.Cu").unwrap()].name, "two");
}

#[test]
fn a_negative_plane_is_the_outline_less_its_figures() {
    let outline = "%FSLAX33Y33*%%MOMM*%%ADD10C,0*%D10*X0Y0D02*X40000D01*Y30000D01*X0D01*Y0D01*M02*";
    let plane = file("a.gtl", pads("%TF.FilePolarity,Negative*%"));
    let layout = read(&[plane.clone(), file("a.gko", outline)]).unwrap();
    assert_close(area_between(&layout, "F.Cu", [-1.0, 41.0]), 1200.0 - 2.0 * PI);
    assert_refused(read(&[plane]), "outline");
}

#[test]
fn a_zip_archive_reads_as_its_folder() {
    let files = [file("out/holes.drl", HOLES), file("out/top.gtl", TOP)];
    let mut bytes = Vec::new();
    let mut archive = rawzip::ZipArchiveWriter::new(&mut bytes);
    for own in &files {
        let method = rawzip::CompressionMethod::DEFLATE;
        let (mut entry, config) =
            archive.new_file(own.name.as_str()).compression_method(method).start().unwrap();
        let mut writer = config.wrap(DeflateEncoder::new(&mut entry, flate2::Compression::fast()));
        writer.write_all(&own.bytes).unwrap();
        let (encoder, descriptor) = writer.finish().unwrap();
        encoder.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap();
    assert_eq!(read(&[file("a.zip", &bytes)]).unwrap(), read(&files).unwrap());
    bytes[60] ^= 1;
    assert_refused(read(&[file("a.zip", &bytes)]), "cannot unpack");
}

#[test]
fn what_is_not_understood_or_too_large_is_refused_with_its_line() {
    let cases = [
        ("%MIA1B0*%", "line 1: `%MIA1B0` is not understood"),
        ("%MOMM*%%AMX*6,0,0,1,1,1,1,1,1,0*%%ADD20X*%", "in its macro is not understood"),
        ("%MOMM*%%ADD20Y*%", "macro `Y` is not defined"),
        ("%SRX100000Y100000I1J1*%", "more vertices than the limit"),
        ("%ABD20*%", "ends inside"),
        (&"%ABD20*%".repeat(65), "nested deeper"),
    ];
    for (start, words) in cases {
        assert_refused(read(&[file("a.gtl", pads(start))]), words);
    }
    assert_refused(read(&[file("a.gtl", TOP.replace("M02*", ""))]), "cut short");
    assert_refused(
        read(&[file("a.gtl", TOP), file("a.drl", HOLES.replace("T02", "T03"))]),
        "line 17: tool T3",
    );
}
