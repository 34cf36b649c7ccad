//! A quick measure of what a grid costs to factorise, from its size and shape alone.
//!
//! Nested dissection cuts a grid across its longest way. A slab or a rod has a small cross-section
//! there, and is far cheaper than a cube of as many cells.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cotree_geometry::Geometry;

use crate::islands::VERTEX_SLOTS;

/// The cells of a patch along each direction.
fn patch_cells(geometry: &Geometry, along_sheets: &[usize], patch: usize) -> [usize; 3] {
    [0, 1, 2].map(|d| along_sheets[geometry.topology().sheet(patch, d).0])
}

pub(crate) fn cell_count(geometry: &Geometry, along_sheets: &[usize]) -> f64 {
    let of_patch = |patch| patch_cells(geometry, along_sheets, patch).map(|n| n as f64);
    (0..geometry.patches().len()).map(|patch| of_patch(patch).iter().product::<f64>()).sum()
}

/// The cells of a cube whose factorisation takes as long as that of this grid.
pub(crate) fn equivalent_cube(geometry: &Geometry, along_sheets: &[usize]) -> f64 {
    let cells = cell_count(geometry, along_sheets);
    let end = farthest(geometry, along_sheets, geometry.topology().placement(0, 0).entity).1;
    let length = farthest(geometry, along_sheets, end).0 as f64;
    let cross_section = cells / length.max(cells.cbrt());
    (cells * cross_section.powf(1.5)).sqrt()
}

/// The most cells that lie between `start` and another vertex, and that vertex. A path may cross
/// cells diagonally.
fn farthest(geometry: &Geometry, along_sheets: &[usize], start: usize) -> (usize, usize) {
    let topology = geometry.topology();
    let mut distances = vec![usize::MAX; topology.entity_count()];
    let (mut queue, mut last) = (BinaryHeap::from([Reverse((0, start))]), (0, start));
    distances[start] = 0;
    while let Some(Reverse((distance, vertex))) = queue.pop() {
        if distance > distances[vertex] {
            continue;
        }
        last = (distance, vertex);
        for patch in topology.patches_at(vertex).iter().map(|&patch| patch as usize) {
            let cells = patch_cells(geometry, along_sheets, patch);
            let corners = VERTEX_SLOTS.map(|slot| topology.placement(patch, slot).entity);
            let from = corners.iter().position(|&corner| corner == vertex).unwrap_or(0);
            for (to, corner) in corners.into_iter().enumerate() {
                let crossed = (0..3).filter(|d| (from ^ to) >> d & 1 == 1).map(|d| cells[d]);
                let further = distance + crossed.max().unwrap_or(0);
                if further < distances[corner] {
                    distances[corner] = further;
                    queue.push(Reverse((further, corner)));
                }
            }
        }
    }
    last
}
