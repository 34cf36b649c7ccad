//! The built-in shapes, against the published model and closed forms.

use std::f64::consts::PI;

use cotree_geometry::shapes::*;
use cotree_geometry::{Face, Geometry, Mesh, MeshOptions, read_geometry};

use crate::common::*;

/// Whether one region joins two boundaries through faces.
fn connects(geometry: &Geometry, from: &str, to: &str) -> bool {
    let mut reached: Vec<usize> = boundary(geometry, from).iter().map(|face| face.patch).collect();
    let (region, mut next) = (geometry.region_of(reached[0]), 0);
    while let Some(&patch) = reached.get(next) {
        next += 1;
        for other in (0..6).filter_map(|side| geometry.topology().neighbour(Face { patch, side })) {
            if geometry.region_of(other.patch) == region && !reached.contains(&other.patch) {
                reached.push(other.patch);
            }
        }
    }
    boundary(geometry, to).iter().all(|face| reached.contains(&face.patch))
}

#[test]
fn the_published_models_have_the_published_sizes() {
    for (name, patches, edges) in
        [("planar_coil.txt", 144, 590_326), ("transformer.txt", 180, 736_054)]
    {
        let geometry = read_geometry(&config(name), 1.0).unwrap();
        let mesh = Mesh::new(&geometry, &MeshOptions::new(2, 10)).unwrap();
        assert_eq!((geometry.patches().len(), mesh.function_counts(&geometry).1), (patches, edges));
    }
}

#[test]
fn the_default_coil_is_the_published_one() {
    let published = read_geometry(&config("planar_coil.txt"), 1.0).unwrap();
    assert_same(&PlanarCoil::default().build().unwrap(), &published, 1.0, 1e-15);
}

#[test]
fn both_layouts_hold_the_same_track() {
    for turns in [1, 2, 5] {
        for (layout, patches) in [
            (CoilLayout::Mitred, 36 * (turns + 1)),
            (CoilLayout::Boxes, 3 * (4 * turns + 3) * (4 * turns + 5)),
        ] {
            let mut coil = PlanarCoil::default();
            (coil.turns, coil.width, coil.gap, coil.thickness, coil.margin) =
                (turns, 2.0, 0.5, 0.1, 7.0);
            coil.layout = layout;
            let geometry = coil.build().unwrap();
            assert_eq!(geometry.patches().len(), patches);
            // The centre line's straight runs, in pitches, are 2n, then 2n + 1, 2n, 2n, 2n - 1, ..., 1, 1.
            let n = turns as f64;
            let length = 2.5 * (2.0 * n * (2.0 * n + 1.0) + 2.0 * n + 2.0 * n + 1.0) + 2.0 + 7.0;
            assert_close(volumes(&geometry)[1], length * 2.0 * 0.1 + 2.0 * 2.0 * 7.0, 1e-12);
            assert!(connects(&geometry, "in", "out"));
        }
    }
}

#[test]
fn round_shapes_have_exact_volumes_and_named_ends() {
    let mut wire = RoundWire::new(2.0, 5.0);
    wire.air_radius = Some(3.0);
    let mut coax = Coax::new(2.0, 3.0, 5.0);
    coax.shield_thickness = Some(1e-6);
    let shield = (2.0 * 3.0 + 1e-6) * 1e-6;
    let cases = [
        (wire.build(), vec![("", 4.0), ("air_", 5.0)]),
        (coax.build(), vec![("inner_", 4.0), ("dielectric_", 5.0), ("shield_", shield)]),
    ];
    for (geometry, regions) in cases {
        let geometry = geometry.unwrap();
        for (region, (prefix, area)) in regions.into_iter().enumerate() {
            assert_close(volumes(&geometry)[region], PI * area * 5.0, 1e-8);
            for (end, upper) in [("in", false), ("out", true)] {
                let mut faces = geometry.faces_on_plane(2, upper);
                faces.retain(|face| geometry.region_of(face.patch) == region);
                assert_eq!(boundary(&geometry, &format!("{prefix}{end}")), faces);
            }
        }
        assert_eq!(boundary(&geometry, "side").len(), 4);
        assert_close(geometry.bounding_box()[1][0], 3.0, 1e-6);
    }
}

fn transformer() -> PlanarTransformer {
    let windings = vec![
        SpiralWinding::new("primary", 3, 1.0, 0.5, 0.1),
        SpiralWinding::new("secondary", 1, 4.0, 0.5, 0.2),
    ];
    PlanarTransformer::new(windings, 8.0, 0.25, 2.0)
}

#[test]
fn transformer_windings_run_from_wall_to_wall() {
    let mut transformer = transformer();
    let mut core = Core::new(1.5);
    core.gap = 0.05;
    transformer.core = Some(core);
    let geometry = transformer.build().unwrap();
    let (volumes, wall) = (volumes(&geometry), 8.25 + 2.0);
    for (at, winding) in transformer.windings.iter().enumerate() {
        let (n, width, pitch) = (winding.turns as f64, winding.width, winding.width + winding.gap);
        // Turn i is a square of half side r + i pitch; the last runs on to the wall.
        let r = 4.0 + 0.5 * width;
        let spiral =
            8.0 * n * r + 4.0 * n * (n - 1.0) * pitch + wall - (r + n * pitch) + 0.5 * width;
        let expected = (spiral + wall - 4.0) * width * winding.thickness + width * width * 0.25;
        assert_close(volumes[2 + at], expected, 1e-12);
        let [start, end] = ["in", "out"].map(|end| format!("{}_{end}", winding.name));
        assert!(connects(&geometry, &start, &end));
        for face in [start, end].iter().flat_map(|name| boundary(&geometry, name)) {
            assert_close(centre(&geometry, face)[0], [wall, -wall][at], 1e-14);
        }
    }
    let height = 5.0 * 0.25 + 2.0 * (0.1 + 0.2);
    let core = 7.5 * (7.5 * (height - 0.05) + 2.0 * 1.5 * (height + 2.0 * 9.75));
    assert_close(volumes[4], core, 1e-12);
    assert_eq!(geometry.regions()[4].to_string(), "core");
}

#[test]
fn bad_parameters_are_named() {
    let coil = |set: fn(&mut PlanarCoil)| {
        let mut coil = PlanarCoil::default();
        set(&mut coil);
        coil.build()
    };
    refused(coil(|coil| coil.turns = 0), "turns");
    refused(coil(|coil| coil.turns = usize::MAX), "turns");
    refused(coil(|coil| coil.gap = -1.0), "gap");
    refused(coil(|coil| coil.width = f64::NAN), "width");
    refused(coil(|coil| (coil.turns, coil.layout) = (1000, CoilLayout::Boxes)), "limit");
    refused(Coax::new(2.0, 1.0, 1.0).build(), "outer_radius must be larger than inner_radius");
    let changed = |set: fn(&mut PlanarTransformer)| {
        let mut transformer = transformer();
        set(&mut transformer);
        transformer.build()
    };
    refused(changed(|t| t.window = 4.0), "winding secondary");
    refused(changed(|t| t.windings[1].name = "primary".into()), "name");
    refused(changed(|t| t.windings.clear()), "at least one winding");
}
