//! The lowest-order part of a space on native cells: the vertices' and the Whitney functions.

use cotree_geometry::Point;
use cotree_linalg::C64;

use crate::cells::operators::CellOperators;
use crate::cells::space::CellSpace;
use crate::dofs::Dofs;
use crate::dofs::low_order::LowOrder;
use crate::sheets::SheetFace;
use crate::terms::{Form, MaterialTensors, Matrix3, Weights};

/// The space of degree 1 on the cells of a [`CellSpace`], whose functions are among that space's.
pub struct WhitneySpace {
    space: CellSpace,
    operators: CellOperators,
    /// For each local node, and then each local edge, its index in the whole space.
    places: [Vec<u32>; 2],
}

impl WhitneySpace {
    /// `tensors` has one entry for each region. Collective.
    pub fn new(whole: &CellSpace, tensors: &[MaterialTensors]) -> Self {
        let space = whole.lowest_order();
        let places = [Form::Nodal, Form::Edge].map(|form| {
            let (low, high) = (space.numbering(form), whole.numbering(form));
            let mut places = vec![0; low.layout().len()];
            for tile in 0..space.cells().len() {
                for (low, high) in low.map(tile).iter().zip(high.map(tile)) {
                    places[low.index()] = high.index() as u32;
                }
            }
            places
        });
        Self { operators: CellOperators::new(&space, tensors), space, places }
    }

    /// The space itself.
    pub fn space(&self) -> &CellSpace {
        &self.space
    }

    /// For each local coefficient, its index in the whole space.
    pub fn places(&self, form: Form) -> &[u32] {
        &self.places[usize::from(form != Form::Nodal)]
    }

    /// Copies this space's entries out of a vector of the whole space.
    pub fn restrict(&self, form: Form, whole: &[C64], low: &mut [C64]) {
        low.iter_mut()
            .zip(self.places(form))
            .for_each(|(value, &place)| *value = whole[place as usize]);
    }

    /// Sets a field of the whole space to one of this space.
    pub fn prolong(&self, form: Form, low: &[C64], whole: &mut [C64]) {
        whole.fill(C64::ZERO);
        low.iter()
            .zip(self.places(form))
            .for_each(|(value, &place)| whole[place as usize] = *value);
    }

    /// [`crate::Operators::add`] in this space. Collective.
    pub fn add(&self, weights: &[Weights], field: &[C64], load: &mut [C64]) {
        self.operators.add(&self.space, weights, field, load);
    }
}

/// Adds to Gᵀ M G, between the vertices of a cell, the entry of M between two edges.
fn add_link_entry(
    matrix: &mut [[f64; 8]; 8],
    [tail, head]: [usize; 2],
    other: [usize; 2],
    value: f64,
) {
    matrix[head][other[1]] += value;
    matrix[tail][other[0]] += value;
    matrix[head][other[0]] -= value;
    matrix[tail][other[1]] -= value;
}

impl LowOrder for WhitneySpace {
    fn dofs(&self) -> &Dofs {
        &self.space
    }

    fn positions(&self) -> Vec<Point> {
        let (mut positions, mut nodes) = (vec![[0.0; 3]; self.places[0].len()], Vec::new());
        for tile in 0..self.space.cells().len() {
            self.space.cells().nodes(tile, &mut nodes);
            for (vertex, position) in self.space.nodes.map(tile).iter().zip(&nodes) {
                positions[vertex.index()] = *position;
            }
        }
        positions
    }

    fn node_volumes(&self, tile: usize) -> Vec<f64> {
        let count = self.space.counts(tile).nodal;
        vec![self.space.volume(tile) / count as f64; count]
    }

    fn face_areas(&self, face: &SheetFace) -> Vec<(usize, f64)> {
        let corners = self.space.cells().shape(face.tile).faces()[face.side];
        let share = self.space.face_area(face.tile, face.side) / corners.len() as f64;
        corners.iter().map(|&corner| (corner, share)).collect()
    }

    fn face_links(&self, face: &SheetFace) -> Vec<([usize; 2], f64)> {
        let (shape, map) = (self.space.cells().shape(face.tile), self.space.nodes.map(face.tile));
        let mut matrix = [[0.0; 8]; 8];
        for &(places, value) in &face.entries {
            if let [Some(&row), Some(&column)] =
                places.map(|place| shape.edges().get(place as usize))
            {
                add_link_entry(&mut matrix, row, column, value);
            }
        }
        let corners = shape.faces()[face.side];
        let pairs =
            (0..corners.len()).flat_map(|k| corners[..k].iter().map(move |&low| [corners[k], low]));
        pairs
            .map(|pair| (pair.map(|corner| map[corner].index()), -matrix[pair[0]][pair[1]]))
            .collect()
    }

    /// It is Gᵀ M G, from the mass matrix of the Whitney functions.
    fn laplacian(
        &self,
        tile: usize,
        tensor: &Matrix3,
        mut visit: impl FnMut(usize, f64, &[(usize, f64)]),
    ) {
        let shape = self.space.cells().shape(tile);
        let (edges, vertices) = (shape.edges(), shape.vertices().len());
        let mass = self.space.matrix(tile, Form::Edge, tensor, &Vec::from_iter(0..edges.len()));
        let mut matrix = [[0.0; 8]; 8];
        for (&edge, row) in edges.iter().zip(mass.chunks(edges.len())) {
            for (&other, &value) in edges.iter().zip(row) {
                add_link_entry(&mut matrix, edge, other, value);
            }
        }
        let mut others = Vec::with_capacity(vertices);
        for vertex in 0..vertices {
            others.clear();
            // Entries above the diagonal are read from below it, so that the matrix is symmetric to
            // the last bit.
            let entry = |other: usize| (other, matrix[vertex.max(other)][vertex.min(other)]);
            others.extend((0..vertices).filter(|&other| other != vertex).map(entry));
            visit(vertex, -others.iter().map(|(_, value)| value).sum::<f64>(), &others);
        }
    }
}
