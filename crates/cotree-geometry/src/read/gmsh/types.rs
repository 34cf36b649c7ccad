//! Gmsh's numbers for the types of element.

use cotree_element::Shape;

use crate::GeometryError;
use crate::error::Result;
use crate::limits::MAX_CELL_ORDER;
use crate::read::nodes::node_count;

#[derive(Clone, Copy)]
pub(super) enum Kind {
    PointOrLine,
    Surface { corners: usize },
    Volume(Shape),
}

/// The types of one shape by order: the complete ones, and the serendipity ones.
type Numbers = [[i64; MAX_CELL_ORDER]; 2];

const POINT: i64 = 15;
const LINES: [i64; MAX_CELL_ORDER] = [1, 8, 26, 27, 28];
const TRIANGLES: Numbers = [[2, 9, 21, 23, 25], [2, 9, 20, 22, 24]];
const QUADRANGLES: Numbers = [[3, 10, 36, 37, 38], [3, 16, 39, 40, 41]];
const VOLUMES: [(Shape, Numbers); 4] = [
    (Shape::Tetrahedron, [[4, 11, 29, 30, 31], [4, 11, 137, 32, 33]]),
    (Shape::Prism, [[6, 13, 90, 91, 106], [6, 18, 111, 112, 113]]),
    (Shape::Pyramid, [[7, 14, 118, 119, 120], [7, 19, 125, 126, 127]]),
    (Shape::Hexahedron, [[5, 12, 92, 93, 94], [5, 17, 99, 100, 101]]),
];

impl Kind {
    /// The kind and the number of nodes of a type.
    pub(super) fn of(number: i64) -> Result<(Self, usize)> {
        let order_in = |numbers: &[i64]| numbers.iter().position(|&n| n == number).map(|at| at + 1);
        let find = |[complete, serendipity]: &Numbers| {
            order_in(complete)
                .map(|order| (order, true))
                .or(order_in(serendipity).map(|order| (order, false)))
        };
        let volume = VOLUMES.iter().find_map(|(shape, numbers)| Some((*shape, find(numbers)?)));
        if let Some((shape, (order, is_complete))) = volume {
            Ok((Self::Volume(shape), node_count(shape, order, is_complete)))
        } else if let Some((p, is_complete)) = find(&TRIANGLES) {
            Ok((
                Self::Surface { corners: 3 },
                if is_complete { (p + 1) * (p + 2) / 2 } else { 3 * p },
            ))
        } else if let Some((p, is_complete)) = find(&QUADRANGLES) {
            Ok((Self::Surface { corners: 4 }, if is_complete { (p + 1) * (p + 1) } else { 4 * p }))
        } else if let Some(order) = order_in(&LINES).or((number == POINT).then_some(0)) {
            Ok((Self::PointOrLine, order + 1))
        } else {
            let message =
                format!("element type {number} is unknown, or of an order above {MAX_CELL_ORDER}");
            Err(GeometryError::new(message)
                .mend(format!("mesh with `-order {MAX_CELL_ORDER}` or less")))
        }
    }
}

/// The type of a complete volume element.
pub(super) fn volume_type(shape: Shape, order: usize) -> i64 {
    VOLUMES.iter().find(|(own, _)| *own == shape).expect("all shapes are listed").1[0][order - 1]
}

/// The type of a complete triangle or quadrangle.
pub(super) fn surface_type(corners: usize, order: usize) -> i64 {
    (if corners == 3 { TRIANGLES } else { QUADRANGLES })[0][order - 1]
}
