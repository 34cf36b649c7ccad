//! An order in which to eliminate the functions of native cells.
//!
//! The mesh's vertices are ordered by nested dissection, and each function goes with the first vertex of
//! the edge, face or cell that it lies in. Only the functions between the vertices of a separator are
//! then left for it, and those form a surface.

use cotree_linalg::dissect;

use crate::cells::space::CellSpace;

impl CellSpace {
    /// For each local nodal function, and each local edge function: its group, by which the pivots of
    /// a [`cotree_linalg::Cholesky`] should ascend. Collective.
    pub fn pivot_groups(&self) -> [Vec<u32>; 2] {
        let (numbers, places) = self.dissect_vertices();
        let numberings = [&self.nodes, &self.edges];
        let mut groups = numberings.map(|numbering| vec![0; numbering.layout().len()]);
        let (mut ids, mut of_entities, mut functions) = (Vec::new(), Vec::new(), [vec![], vec![]]);
        for tile in 0..self.cells().len() {
            let (cells, shape) = (self.cells(), self.cells().shape(tile));
            let corners: Vec<usize> = (0..shape.vertices().len()).collect();
            let place =
                |&corner: &usize| places[numbers[self.nodes.map(tile)[corner].index()] as usize];
            let group = |own: &[usize]| own.iter().map(place).min().unwrap_or(0);
            of_entities.clear();
            of_entities.extend(corners.chunks(1).map(group));
            of_entities.extend(shape.edges().iter().map(|ends| group(ends)));
            of_entities.extend(shape.faces().iter().map(|face| group(face)));
            of_entities.push(group(&corners));

            let id = |&vertex: &u32| cells.mesh_entities()[vertex as usize].first_nodal;
            ids.clear();
            ids.extend(cells.entities(tile)[..corners.len()].iter().map(id));
            let [nodal, edge] = &mut functions;
            self.subset(tile).element.places(&ids, nodal, edge);
            for ((groups, numbering), functions) in
                groups.iter_mut().zip(numberings).zip(&functions)
            {
                for (dof, function) in numbering.map(tile).iter().zip(functions) {
                    groups[dof.index()] = of_entities[usize::from(function.entity)];
                }
            }
        }
        groups
    }

    /// For each local node that is a vertex, its number among all vertices; and by that number, each
    /// vertex's place in the order. Collective.
    fn dissect_vertices(&self) -> (Vec<u32>, Vec<u32>) {
        let (cells, layout) = (self.cells(), self.nodes.layout());
        let vertices = |tile: usize| {
            self.nodes.map(tile)[..cells.shape(tile).vertices().len()].iter().map(|dof| dof.index())
        };
        // The functions on a surface grow as the square of the degree.
        let mut weights = vec![0; layout.len()];
        for tile in 0..cells.len() {
            let degree = u32::from(cells.degrees(tile).into_iter().max().unwrap_or(1));
            vertices(tile).for_each(|node| weights[node] = weights[node].max(degree * degree));
        }
        layout.reduce_ghosts(&mut weights, u32::max);
        let owned: Vec<usize> = (0..layout.owned()).filter(|&node| weights[node] > 0).collect();
        let (first, mut numbers) = (self.comm().offset(owned.len() as u64), vec![0; layout.len()]);
        owned.iter().zip(first as u32..).for_each(|(&node, number)| numbers[node] = number);
        layout.update_ghosts(&mut numbers);

        let mut links = Vec::new();
        for tile in 0..cells.len() {
            for a in vertices(tile).map(|node| numbers[node]) {
                links.extend(vertices(tile).map(|node| [a, numbers[node]]).filter(|[a, b]| a < b));
            }
        }
        links.sort_unstable();
        links.dedup();
        let weights: Vec<u32> = owned.iter().map(|&node| weights[node]).collect();
        let places = dissect(self.comm(), &weights, &links);
        (numbers, places)
    }
}
