use std::f64::consts::{PI, TAU};

use cotree_layout::plane::{Figure, Point, angle, segments, sub};
use cotree_layout::{COPPER, Coil, CoilShape, Layer, Layout};
use proptest::prelude::*;

use crate::{MM, area, assert_close, conductors, seeded};

fn stack() -> Layout {
    let mut layout = Layout::default();
    for index in 0..7 {
        let z = [0.0, 0.1].map(|z| (z + f64::from(index)) * MM);
        layout.set_layer(Layer::new(format!("L{index}"), z, COPPER)).unwrap();
    }
    layout
}

fn coil(name: &str, layers: &[usize], shape: CoilShape, turns: f64) -> Coil {
    Coil {
        name: name.into(),
        layers: layers.to_vec(),
        return_layer: (layers.len() % 2 == 1).then(|| layers[layers.len() - 1] + 1),
        shape,
        turns,
        width: MM,
        gap: 0.2 * MM,
        outer_diameter: 30.0 * MM,
        centre: [0.0; 2],
        rotation: None,
        via_diameter: None,
    }
}

/// The length of all tracks, and how often they go round the origin together.
fn length_and_turns(layout: &Layout) -> (f64, f64) {
    let lines = layout.shapes.iter().map(|shape| match &shape.figure {
        Figure::Track(track) => &track.line,
        Figure::Area(_) => panic!("a coil is made of tracks"),
    });
    let swept = |from: Point, to: Point| (angle(to) - angle(from) + PI).rem_euclid(TAU) - PI;
    lines.flat_map(|line| segments(line, false)).fold((0.0, 0.0), |(length, turns), own| {
        let halves = swept(own.from, own.point(0.5)) + swept(own.point(0.5), own.to);
        (length + own.length(), turns + halves / TAU)
    })
}

#[test]
fn a_round_coil_has_the_length_and_the_size_of_an_archimedean_spiral() {
    let mut layout = stack();
    layout.add_coils(&[coil("L", &[1, 0], CoilShape::Circle, 5.0)]).unwrap();
    let (length, turns) = length_and_turns(&layout);
    assert_close(length, (10.0 * TAU * (14.5 - 3.0) + 2.0 * 2.4) * MM);
    assert_close(turns, 10.0);
    // Half a turn from the outer end, the edge has come in by half a pitch.
    assert_close(layout.bounds().min[0], -14.4 * MM);
    let [plus, minus] = [&layout.ports[0].plus, &layout.ports[0].minus];
    assert_eq!(
        (&plus.layers[..], &minus.layers[..], sub(plus.at, minus.at)),
        (&[1][..], &[0][..], [0.0; 2])
    );
}

#[test]
fn interleaved_coils_stay_apart_or_are_refused() {
    let pair =
        [coil("A", &[0, 2], CoilShape::Circle, 6.0), coil("B", &[1, 3], CoilShape::Circle, 2.0)];
    let mut layout = stack();
    layout.add_coils(&pair).unwrap();
    assert_eq!(conductors(&layout).list.len(), 2);
    let aligned = pair.map(|own| Coil { rotation: Some(0.0), ..own });
    assert!(stack().add_coils(&aligned).unwrap_err().1.to_string().contains("touches coil `A`"));
    let crowded = stack().add_coils(&[coil("A", &[0, 1], CoilShape::Circle, 12.0)]);
    assert!(crowded.unwrap_err().1.to_string().contains("room for 11.58"));
}

proptest! {
    #![proptest_config(seeded(150))]

    /// A turn that touched its neighbour would enclose a hole, and a loose via would leave two conductors.
    #[test]
    fn any_coil_is_one_conductor_whose_turns_do_not_touch(
        shape in prop::sample::select(vec![
            CoilShape::Circle, CoilShape::Polygon(4), CoilShape::Polygon(6), CoilShape::Polygon(8),
            CoilShape::Rectangle(22.0 * MM), CoilShape::Rectangle(50.0 * MM),
        ]),
        count in 1..=6_usize,
        turns in prop_oneof![(8..56).prop_map(|eighths| f64::from(eighths) / 8.0), 1.0..7.0],
    ) {
        let mut layout = stack();
        layout.add_coils(&[coil("L", &Vec::from_iter(0..count), shape, turns)]).unwrap();
        prop_assert_eq!(conductors(&layout).list.len(), 1);
        for layer in 0..count {
            let copper = layout.painted(layer, 1e-6);
            prop_assert!(copper.len() == 1 && copper[0].rings.len() == 1, "layer {}", layer);
        }
        let (length, wound) = length_and_turns(&layout);
        prop_assert!((wound - turns * count as f64).abs() <= 0.51, "{} turns", wound);
        let covered: f64 = (0..7).map(|layer| area(&layout.painted(layer, 1e-6))).sum();
        prop_assert!((covered / (length * MM) - 1.0).abs() < 0.03);
    }
}
