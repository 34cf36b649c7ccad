//! The mesher keeps each region's volume and each conductor, on plain and on hostile layouts.
//!
//! Every mesh also passes the checks of `cotree-geometry`: no cell folds over, and all conform.

use std::f64::consts::{PI, TAU};

use cotree_geometry::{Geometry, MeshOptions};
use cotree_layout::plane::{Figure, Point, Track, Vertex, add, polar};
use cotree_layout::{COPPER, Coil, CoilShape, Layer, Layout, LayoutMesh, Matter, MeshSettings};

const MM: f64 = 1e-3;
const THICKNESS: f64 = 0.035 * MM;

/// Copper on both sides of a slab without end.
fn board() -> Layout {
    let mut layout = Layout::default();
    layout.layers = vec![
        Layer::new("top", [0.0, THICKNESS], COPPER),
        Layer::new("bottom", [-MM - THICKNESS, -MM], COPPER),
        Layer::slab("core", [-MM, 0.0], "FR4"),
    ];
    layout
}

fn settings(skin_depth: f64) -> MeshSettings {
    let mut settings = MeshSettings::default();
    settings.matter.insert(COPPER.into(), Matter::new(Some(skin_depth), false));
    settings.reach = 0.2;
    settings
}

fn is_copper(geometry: &Geometry, body: usize) -> bool {
    geometry.regions()[geometry.region_of(body)].to_string() == COPPER
}

fn copper_volume(geometry: &Geometry) -> f64 {
    let region = geometry.regions().iter().position(|label| label.to_string() == COPPER);
    geometry.region_volumes()[region.unwrap()]
}

/// By body, the lowest body of copper that it is joined to, if it is of copper.
fn conductors(geometry: &Geometry) -> Vec<Option<usize>> {
    let bodies = geometry.bodies();
    let mut roots = vec![None; bodies.count()];
    for root in 0..bodies.count() {
        let mut open = vec![root];
        while let Some(body) = open.pop() {
            if is_copper(geometry, body) && roots[body].is_none() {
                roots[body] = Some(root);
                let touching =
                    bodies.contacts(body).into_iter().flat_map(|entity| bodies.at(entity));
                open.extend(touching.map(|&other| other as usize));
            }
        }
    }
    roots
}

fn conductor_count(geometry: &Geometry) -> usize {
    conductors(geometry).iter().enumerate().filter(|(body, root)| **root == Some(*body)).count()
}

/// How many faces of bodies the first port has on copper.
fn contacts(made: &LayoutMesh) -> usize {
    let (cells, bodies) = (made.mesh.cells().unwrap(), made.geometry.bodies());
    let mut own: Vec<usize> = made.ports[0].cells.iter().map(|&cell| cells.body(cell)).collect();
    own.sort_unstable();
    own.dedup();
    let beyond =
        own.iter().flat_map(|&body| bodies.faces(body)).filter_map(|face| bodies.neighbour(face));
    beyond.filter(|face| is_copper(&made.geometry, face.patch)).count()
}

#[test]
fn a_ring_keeps_its_volume_in_few_curved_cells() {
    let mut layout = board();
    layout.add_shape(0, Figure::ring([0.0; 2], [9.75 * MM, 10.25 * MM])).unwrap();
    let made = layout.mesh(&settings(0.02 * MM)).unwrap();
    let expected = TAU * 10.0 * MM * 0.5 * MM * THICKNESS;
    assert!((copper_volume(&made.geometry) / expected - 1.0).abs() < 1e-4);
    assert!(0.0 < made.outline_error && made.outline_error < 1e-3, "{}", made.outline_error);
    assert!(made.mesh.cells().unwrap().len() < 8000);
}

#[test]
fn a_five_turn_spiral_starts_with_few_unknowns_at_100_megahertz() {
    let mut layout = board();
    let coil = Coil {
        name: "L".into(),
        layers: vec![0],
        return_layer: Some(1),
        shape: CoilShape::Polygon(8),
        turns: 5.0,
        width: 0.5 * MM,
        gap: 0.4 * MM,
        outer_diameter: 20.0 * MM,
        centre: [0.0; 2],
        rotation: None,
        via_diameter: None,
    };
    layout.add_coils(&[coil]).unwrap();
    let made = layout.mesh(&settings(6.6e-6)).unwrap();
    assert_eq!((conductor_count(&made.geometry), contacts(&made)), (1, 2));
    assert_eq!(made.ports[0].way.direction, [0.0, 0.0, 1.0]);
    let mesh = made.mesh.refined(&MeshOptions::new(2, 1)).unwrap();
    assert!(mesh.function_counts(&made.geometry).1 < 1_000_000);
}

#[test]
fn a_gap_or_a_neck_far_below_the_tolerance_stays() {
    for (width, count) in [(2e-8, 2), (-2e-8, 1)] {
        let mut layout = board();
        layout.add_shape(0, Figure::rectangle([-5.0 * MM, 0.0], [0.0, MM])).unwrap();
        layout.add_shape(0, Figure::rectangle([width, 0.5 * MM], [5.0 * MM, 2.0 * MM])).unwrap();
        layout
            .add_shape(0, Figure::rectangle([-5.0 * MM, 3.0 * MM], [5.0 * MM, 4.0 * MM]))
            .unwrap();
        let made = layout.mesh(&settings(f64::INFINITY)).unwrap();
        assert_eq!(conductor_count(&made.geometry), count + 1);
    }
}

#[test]
fn a_port_bridges_a_track_between_its_pads() {
    for has_track in [false, true] {
        let mut layout = board();
        let places = [[-MM, 0.0], [MM, 0.0]];
        places.iter().for_each(|&at| layout.add_shape(0, Figure::circle(at, 0.4 * MM)).unwrap());
        if has_track {
            layout
                .add_shape(0, Figure::stroke([0.0, -2.0 * MM], [0.0, 2.0 * MM], 0.3 * MM))
                .unwrap();
        }
        let [plus, minus] = places.map(|at| layout.pad_at(format!("{at:?}"), 0, at));
        layout.add_port("P", plus, minus).unwrap();
        let made = layout.mesh(&settings(f64::INFINITY)).unwrap();
        assert_eq!(contacts(&made), 2);
        let cells = made.mesh.cells().unwrap();
        let is_raised =
            made.ports[0].cells.iter().all(|&cell| cells.map(cell, [0.2; 3]).0[2] > THICKNESS);
        assert_eq!(is_raised, has_track);
        assert!(made.ports[0].way.direction[0] < 0.0);
    }
}

/// The line from one pad's corner to the other's runs on from the ends of both.
#[test]
fn a_port_may_overhang_the_ends_of_its_pads() {
    for skin_depth in [0.004, 0.01, 0.03] {
        let mut layout = board();
        let places = [[-1.4 * MM, 0.15 * MM], [1.4 * MM, 0.15 * MM]];
        for [x, _] in places {
            let pad = Figure::rectangle([x - 0.3 * MM, 0.0], [x + 0.3 * MM, 3.0 * MM]);
            layout.add_shape(0, pad).unwrap();
        }
        let [plus, minus] = places.map(|at| layout.pad_at(format!("{at:?}"), 0, at));
        layout.add_port("P", plus, minus).unwrap();
        let made = layout.mesh(&settings(skin_depth * MM)).unwrap();
        assert_eq!(contacts(&made), 2);
        let cells = made.mesh.cells().unwrap();
        assert!((0..cells.len()).all(|cell| cells.aspect(cell) < 1e4));
    }
}

#[test]
fn a_port_lies_in_a_slit_that_a_shape_of_air_has_cut() {
    let mut layout = board();
    let air = layout.own_layer([0.0, THICKNESS], "air").unwrap();
    layout.add_shape(0, Figure::rectangle([-3.0 * MM, 0.0], [3.0 * MM, MM])).unwrap();
    layout.add_shape(air, Figure::rectangle([-0.1 * MM, -MM], [0.1 * MM, 2.0 * MM])).unwrap();
    let [plus, minus] = [-0.4, 0.4].map(|x| layout.pad_at(x.to_string(), 0, [x * MM, 0.5 * MM]));
    layout.add_port("P", plus, minus).unwrap();
    let made = layout.mesh(&settings(f64::INFINITY)).unwrap();
    assert_eq!(contacts(&made), 2);
    let cells = made.mesh.cells().unwrap();
    let height = |&cell: &usize| cells.map(cell, [0.2; 3]).0[2];
    assert!(made.ports[0].cells.iter().map(height).all(|z| 0.0 < z && z < THICKNESS));
}

/// SplitMix64.
struct Random(u64);

impl Random {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        low + (high - low) * ((mixed ^ mixed >> 31) >> 11) as f64 / (1_u64 << 53) as f64
    }

    fn below(&mut self, count: usize) -> usize {
        self.between(0.0, count as f64) as usize
    }

    /// On a coarse grid, so that edges coincide and arcs touch, or else just off it.
    fn length(&mut self, steps: usize) -> f64 {
        let miss = [0.0, 0.0, 1e-8, 1e-7, 1e-6, 1e-5][self.below(6)];
        0.5 * MM * (1 + self.below(steps)) as f64 + miss * self.between(-1.0, 1.0)
    }

    fn point(&mut self) -> Point {
        [self.length(12), self.length(12)]
    }

    fn figure(&mut self) -> Figure {
        let at = self.point();
        match self.below(6) {
            0 => Figure::rectangle(at, add(at, [self.length(6), self.length(6)])),
            1 => Figure::circle(at, self.length(3)),
            2 => Figure::ring(at, [self.length(2), MM + self.length(2)]),
            3 => Figure::stroke(at, self.point(), self.length(2) / 2.0),
            4 => {
                let turn = [PI, -PI / 2.0, 0.01, 4.0][self.below(4)];
                let line = vec![
                    Vertex { at, turn },
                    add(at, [self.length(4), 0.0]).into(),
                    self.point().into(),
                ];
                Figure::Track(Track { line, width: 0.25 * MM })
            }
            _ => {
                let (way, sharpness) =
                    (self.between(0.0, TAU), 10_f64.powf(self.between(-3.0, -1.0)));
                Figure::polygon([
                    at,
                    add(at, polar(4.0 * MM, way)),
                    add(at, polar(3.0 * MM, way + sharpness)),
                ])
            }
        }
    }
}

/// `COTREE_SEEDS=0..1000` tries more layouts.
#[test]
fn random_layouts_with_slivers_tangent_arcs_and_shared_edges_are_meshed() {
    let seeds = std::env::var("COTREE_SEEDS").unwrap_or("0..8".into());
    let (from, to) = seeds.split_once("..").expect("seeds are given as FROM..TO");
    let mut failures = Vec::new();
    for seed in from.parse().unwrap()..to.parse().unwrap() {
        let (mut random, mut layout) = (Random(seed), board());
        for _ in 0..3 + random.below(6) {
            layout.add_shape(random.below(2), random.figure()).unwrap();
        }
        let skin_depth = [f64::INFINITY, f64::INFINITY, 0.05 * MM][random.below(3)];
        let made = match layout.mesh(&settings(skin_depth)) {
            Ok(made) => made,
            Err(error) => {
                failures.push(format!("seed {seed}: {error}"));
                continue;
            }
        };
        let polygons = [0, 1].map(|layer| layout.painted(layer, 1e-9)).concat();
        let volume = THICKNESS * polygons.iter().map(|polygon| polygon.area()).sum::<f64>();
        let error = (copper_volume(&made.geometry) / volume - 1.0).abs();
        if error > 5e-3 {
            failures.push(format!("seed {seed}: the volume is off by {error}"));
        }
        // Whether shapes that touch at a point are joined depends on the rounding, so the conductors
        // are counted with all shapes a little larger and a little smaller.
        let counts = [1.0, -1.0].map(|sign| conductors_if_grown(&layout, sign * 2e-7));
        let count = conductor_count(&made.geometry);
        if counts[0] == counts[1] && count != counts[0] {
            failures.push(format!("seed {seed}: {count} conductors, not {}", counts[0]));
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

/// Moves the outline of each layer's copper outward by `margin`.
fn conductors_if_grown(layout: &Layout, margin: f64) -> usize {
    let mut grown = layout.clone();
    for layer in 0..2 {
        for ring in layout.painted(layer, 5e-8).into_iter().flat_map(|polygon| polygon.rings) {
            let line = ring.iter().chain(&ring[..1]).copied().map(Vertex::from).collect();
            grown
                .add_shape(layer, Figure::Track(Track { line, width: 2.0 * margin.abs() }))
                .unwrap();
            grown.shapes.last_mut().unwrap().erases = margin < 0.0;
        }
    }
    let pieces = [0, 1].map(|layer| grown.painted(layer, 5e-8)).concat();
    pieces.iter().filter(|piece| piece.area() > 1e-10).count()
}
