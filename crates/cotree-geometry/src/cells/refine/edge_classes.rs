//! The edges of a mesh that must be cut together.

use cotree_element::{EntityKind, Shape};
use petgraph::unionfind::UnionFind;

use crate::cells::numbered::Cells;
use crate::vector::distance;

/// An edge with a sense: twice its entity, plus one if it runs from its higher point to its lower.
pub(crate) type Directed = u32;

/// The opposite edges of a quadrangle are cut alike, which sorts the directed edges into classes. In
/// a mesh of tetrahedra each is a class by itself. In an extruded mesh a class is all edges across one
/// layer, or those of a column, or of a strip of columns.
pub(crate) struct EdgeClasses {
    /// By directed edge, the one that stands for its class.
    classes: Vec<Directed>,
    /// By entity: of a triangle's edges, that with the higher rank is cut first. Edges that one
    /// cut of a cell divides in two triangles share their rank, so both triangles keep one order.
    pub(super) ranks: Vec<(u64, u32)>,
}

impl Cells {
    /// The edge of a cell from its local vertex `a` to `b`.
    pub(crate) fn directed(&self, cell: usize, [a, b]: [usize; 2]) -> Directed {
        let own = &self.list.cells[cell];
        let local = own.shape.edges().iter().position(|&ends| ends == [a.min(b), a.max(b)]);
        let entity = self.entities(cell)[own.vertices().len() + local.expect("it is an edge")];
        2 * entity + u32::from(own.vertices[a] > own.vertices[b])
    }

    /// The distance between the ends of a cell's edge.
    pub(crate) fn edge_length(&self, cell: usize, [a, b]: [usize; 2]) -> f64 {
        let own = &self.list.cells[cell];
        distance(self.list.vertex(own, a), self.list.vertex(own, b))
    }

    pub(crate) fn is_edge(&self, edge: Directed) -> bool {
        self.mesh_entities.get(edge as usize / 2).is_some_and(|of| of.kind == EntityKind::Edge)
    }
}

impl EdgeClasses {
    pub(crate) fn new(cells: &Cells) -> Self {
        let count = cells.mesh_entities.len();
        let (mut classes, mut stacks) = (UnionFind::<u32>::new(2 * count), UnionFind::new(count));
        for cell in 0..cells.len() {
            let shape = cells.shape(cell);
            for face in shape.faces().iter().filter(|face| face.len() == 4) {
                for [near, far] in [[[0, 1], [3, 2]], [[0, 3], [1, 2]]] {
                    let [near, far] = [near, far].map(|ends| ends.map(|v| face[v]));
                    let [a, b] = [near, far].map(|ends| cells.directed(cell, ends));
                    classes.union(a, b);
                    classes.union(a ^ 1, b ^ 1);
                    let is_level = shape.vertices()[near[0]][2] == shape.vertices()[near[1]][2];
                    if shape != Shape::Hexahedron && is_level {
                        stacks.union(a / 2, b / 2);
                    }
                }
            }
        }
        // Cutting the longest edge first gives the roundest pieces.
        let (stacks, mut lengths) = (stacks.into_labeling(), vec![0; count]);
        for cell in 0..cells.len() {
            for &ends in cells.shape(cell).edges() {
                let longest =
                    &mut lengths[stacks[cells.directed(cell, ends) as usize / 2] as usize];
                *longest = cells.edge_length(cell, ends).to_bits().max(*longest);
            }
        }
        let ranks = stacks.into_iter().map(|stack| (lengths[stack as usize], stack)).collect();
        Self { classes: classes.into_labeling(), ranks }
    }

    /// The directed edge that stands for the class of `edge`.
    pub(crate) fn class(&self, edge: Directed) -> Directed {
        self.classes[edge as usize]
    }
}
