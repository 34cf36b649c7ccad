//! The readers and the descriptions, against areas and sizes that are known in closed form.

mod coils;
mod exercise;
mod gds;
mod gerber;
mod kicad;
mod mutation;

use cotree_layout::plane::{Figure, Polygon, intersection};
use cotree_layout::{AIR, Conductors, File, Layout, Options};
use proptest::test_runner::{Config, RngSeed};

const MM: f64 = 1e-3;

fn file(name: &str, bytes: impl AsRef<[u8]>) -> File {
    File { name: name.to_owned(), bytes: bytes.as_ref().to_vec() }
}

fn options(set: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    set(&mut options);
    options
}

fn area(polygons: &[Polygon]) -> f64 {
    polygons.iter().map(Polygon::area).sum()
}

/// The area of a layer's shapes between two values of x, in mm².
fn area_between(layout: &Layout, layer: &str, [from, to]: [f64; 2]) -> f64 {
    let window = Figure::rectangle([from * MM, -0.1], [to * MM, 0.1]).polygons(MM);
    area(&intersection(&layout.painted(layout.layer(layer).unwrap(), 1e-8), &window)) / (MM * MM)
}

fn conductors(layout: &Layout) -> Conductors {
    let is_drawn =
        |region: &str| layout.layers.iter().any(|layer| !layer.fill && layer.region == region);
    Conductors::of(layout, &|region| region != AIR && is_drawn(region))
}

#[track_caller]
fn assert_close(value: f64, expected: f64) {
    assert!((value - expected).abs() <= 1e-4 * expected.abs(), "{value} is not {expected}");
}

#[track_caller]
fn assert_refused(read: cotree_layout::Result<Layout>, words: &str) {
    let message = read.map(drop).expect_err("it should be refused").to_string();
    assert!(message.contains(words), "{message}");
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
