//! Native cells in a field file: each is cut along a lattice into pieces of its own shape. Only a
//! pyramid also has tetrahedra among its pieces.

use std::collections::BTreeMap;

use cotree_maxwell::geometry::vector::{determinant, sub};
use cotree_maxwell::geometry::{Cells, Pieces, Shape};
use cotree_maxwell::{Discretisation, Fields, Model};

use super::writer::{Counts, Writer};
use crate::error::Result;

/// By default cells are cut only so far that the file has at most this many pieces. More would show
/// the fields within large cells better, but a piece takes about 200 bytes at each frequency.
const USUAL_PIECES: u64 = 250_000;
/// By default a curved cell has at least this many cuts along an edge, so that it looks round.
const CURVED_CUTS: usize = 4;
/// The points of one cell that are sampled at once. More would save calls, but the solver tabulates
/// all of a cell's functions at all of them.
const POINTS_A_CALL: usize = 2048;

/// Collective. Adds this rank's `cells` to the file that `start` creates.
pub(super) fn write(
    model: &Model,
    discretisation: &Discretisation,
    cells: &Cells,
    fields: &Fields,
    samples: Option<usize>,
    start: impl FnOnce(Counts) -> Result<Writer>,
) -> Result<Writer> {
    let (geometry, degree) = (&model.problem().geometry, model.problem().mesh.degree());
    let [straight, curved] = [degree, degree.max(CURVED_CUTS)]
        .map(|wanted| samples.unwrap_or_else(|| affordable_cuts(wanted, cells.total())));
    // Cells that are cut alike are written together, so that they share one table of the functions.
    let (mut alike, mut nodes) = (BTreeMap::<_, Vec<usize>>::new(), Vec::new());
    for cell in (0..cells.len()).filter(|&cell| !geometry.is_outside(cells.body(cell))) {
        let cuts = if cells.nodes(cell, &mut nodes) > 1 { curved } else { straight };
        alike.entry((cells.shape(cell), cuts)).or_default().push(cell);
    }
    let alike: Vec<(Pieces, Vec<usize>)> = (alike.into_iter())
        .map(|((shape, cuts), members)| (right_handed_pieces(shape, cuts), members))
        .collect();
    let counts = alike.iter().map(|(pieces, members)| Counts {
        points: members.len() * pieces.points.len(),
        cells: members.len() * pieces.cells.len(),
        corners: members.len() * pieces.cells.iter().map(|(_, of)| of.len()).sum::<usize>(),
    });
    let writer = start(counts.fold(Counts::default(), Counts::plus))?;
    let all =
        alike.iter().flat_map(|(pieces, members)| members.iter().map(move |&at| (pieces, at)));
    Ok(writer.add_all(all, |writer, (pieces, cell)| {
        let (first, region) = (writer.next_point(), geometry.region_of(cells.body(cell)));
        let is_mirrored = determinant(cells.map(cell, cells.shape(cell).centre()).1) < 0.0;
        for (shape, points) in &pieces.cells {
            let corner = |k: usize| first + points[if is_mirrored { mirror(*shape)[k] } else { k }];
            writer.add_cell(*shape, (0..points.len()).map(corner), region);
        }
        for points in pieces.points.chunks(POINTS_A_CALL) {
            writer.add_points(&discretisation.sample_cell(fields, cells.id(cell) as usize, points));
        }
    }))
}

fn affordable_cuts(wanted: usize, cells: u64) -> usize {
    (1..=wanted).rfind(|&cuts| cells * (cuts as u64).pow(3) <= USUAL_PIECES).unwrap_or(1)
}

fn right_handed_pieces(shape: Shape, cuts: usize) -> Pieces {
    let mut pieces = Pieces::new(shape, cuts);
    for (shape, corners) in &mut pieces.cells {
        let from_first = shape.edges().iter().filter(|[from, _]| *from == 0);
        let mut steps =
            from_first.map(|&[_, to]| sub(pieces.points[corners[to]], pieces.points[corners[0]]));
        if determinant([(); 3].map(|()| steps.next().expect("three edges meet there"))) < 0.0 {
            *corners = mirror(*shape).iter().map(|&corner| corners[corner]).collect();
        }
    }
    pieces
}

/// The order of a shape's vertices that gives its mirror image.
fn mirror(shape: Shape) -> &'static [usize] {
    match shape {
        Shape::Tetrahedron => &[0, 2, 1, 3],
        Shape::Prism => &[0, 2, 1, 3, 5, 4],
        Shape::Pyramid => &[0, 3, 2, 1, 4],
        Shape::Hexahedron => &[0, 3, 2, 1, 4, 7, 6, 5],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn large_meshes_are_cut_less() {
        assert_eq!([100, 20_000, 1_000_000].map(|cells| affordable_cuts(3, cells)), [3, 2, 1]);
    }
}
