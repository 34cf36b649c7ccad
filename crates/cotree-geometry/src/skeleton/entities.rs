//! Where each entity of a skeleton lies, and which others bound it.

use rustc_hash::FxHashSet;

use crate::Point;
use crate::cells::classes::Classes;
use crate::cells::complex::Complex;
use crate::cells::list::{Cell, CellList};
use crate::cells::reference::first_face;
use crate::lists::Lists;
use crate::vector::{bounds, lerp};

/// By entity: the box round its closure, and the other entities in that closure, ascending.
pub(super) fn measure(complex: &Complex, classes: &Classes) -> (Vec<[Point; 2]>, Lists<u32>) {
    let count = classes.members.len();
    let (mut boxes, mut pairs) = (vec![None::<[Point; 2]>; count], FxHashSet::default());
    for (entity, &(at, local)) in complex.homes.iter().enumerate() {
        let (class, cell) = (classes.of_entity[entity], &complex.list.cells[at as usize]);
        let rim = complex.within(entity).map(|other| classes.of_entity[other]);
        pairs.extend(rim.filter(|&other| other != class).map(|other| (class as usize, other)));
        let (own, known) = (reach(&complex.list, cell, local.into()), &mut boxes[class as usize]);
        *known = Some(bounds(own.into_iter().chain(known.unwrap_or(own))));
    }
    let mut pairs: Vec<_> = pairs.into_iter().collect();
    pairs.sort_unstable();
    (boxes.into_iter().flatten().collect(), Lists::grouped(count, pairs.iter().copied()))
}

/// The box round one local entity of a cell.
fn reach(list: &CellList, cell: &Cell, local: usize) -> [Point; 2] {
    let (shape, corners) = (cell.shape, cell.shape.entity_vertices(local));
    match *corners {
        _ if cell.order == 1 => bounds(corners.iter().map(|&v| list.vertex(cell, v))),
        [vertex] => [list.vertex(cell, vertex); 2],
        [a, b] => {
            let place = |n| lerp(shape.vertices()[a], shape.vertices()[b], f64::from(n) / 4.0);
            bounds((0..=4).map(|n| list.map(cell, place(n)).0))
        }
        _ if local + 1 == shape.entity_count() => list.node_box(cell),
        _ => bounds(list.outline(cell, local - first_face(shape))),
    }
}
